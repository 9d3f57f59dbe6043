"""From laid-out sheets to an xlsx file: openpyxl makes the frame, and the cells are streamed into it."""

import io
import re
from collections.abc import Iterator, Mapping
from html import escape
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl.utils import column_index_from_string, quote_sheetname
from openpyxl.workbook import Workbook
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from medactuary.analysis import Progress
from medactuary.importing import address, letters
from medactuary.workbook.cells import escaped, printable
from medactuary.workbook.layout.records import RECORD_SHEET, Record, empty_record_sheet, record_sheet
from medactuary.workbook.layout.sheet import Sheet
from medactuary.workbook.layout.styles import NAVY
from medactuary.workbook.layout.whole import Layout
from medactuary.workbook.xlsx.cell_writer import CellWriter
from medactuary.workbook.xlsx.chart_facts import chart_facts, drawn_on
from medactuary.workbook.xlsx.own_sheets import OwnSheets
from medactuary.workbook.xlsx.package import Package, parts_crc
from medactuary.workbook.xlsx.schema import MOST_WIDTH, STYLES, fonts_in_order
from medactuary.workspace.filing import Cover

_TABS = {"result": "0072B2", "working": "009E73", "settings": "E69F00", "input": "E69F00"}
_GREY = "98A2B3"
_PORTRAIT_UP_TO = 125  # characters across
_ONE_PAGE_UP_TO = 230
_ZIP64_FROM = 15_000_000  # cells; only then, as old versions of Excel dislike it
_SERIES = re.compile(r"<(num|str)Ref><f>([^<]+)</f></(?:num|str)Ref>")


def write_workbook(
    layout: Layout, cover: Cover, own: OwnSheets | None, path: Path, progress: Progress
) -> None:
    if own and own.names:
        workbook = own.workbook()
    else:
        workbook = Workbook()
        workbook.remove(workbook.worksheets[0])
    record = empty_record_sheet()
    first = own.leading if own else 0
    for at, sheet in enumerate(layout.sheets):
        progress(0.0, "Formatting the sheets")
        _set_up(workbook.create_sheet(sheet.name, first + at), sheet, cover)
    _set_up(workbook.create_sheet(RECORD_SHEET), record, cover)
    if own:
        own.define_names(workbook)
    workbook.active = first
    workbook.views[0].firstSheet = 0
    workbook.calculation.fullCalcOnLoad = True
    workbook.properties.creator = printable(cover.author)[:255] or "MedActuary"
    workbook.properties.title = printable(cover.entity)[:255] or None
    cells = CellWriter(workbook, layout.sheets)
    frame = io.BytesIO()
    workbook.save(frame)
    with ZipFile(frame) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=2) as archive:
        package = Package(source)
        parts = {name: source.read(name) for name in source.namelist()}
        frames = {
            name: parts.pop(package.sheets[name].part)
            for name in (*(sheet.name for sheet in layout.sheets), RECORD_SHEET)
        }
        figures = {f"'{sheet.name}'": sheet for sheet in layout.sheets}
        parts |= {
            name: _with_figures(parts[name], figures) for name in parts if name.startswith("xl/charts/chart")
        }
        parts[STYLES] = fonts_in_order(parts[STYLES])
        drawn = {
            sheet.name: [chart_facts(chart) for chart in drawn_on(package, sheet.name)]
            for sheet in layout.sheets
            if sheet.charts
        }
        if own:
            own.carry(package, parts, progress)
        for name in sorted(parts):  # [Content_Types].xml comes first
            archive.writestr(name, parts[name])
        total, done = sum(map(_size, layout.sheets)), 0
        for sheet in layout.sheets:
            for rows in _stream(archive, package.sheets[sheet.name].part, frames[sheet.name], sheet, cells):
                done += rows * len(sheet.widths)
                progress(done / total, f"Writing '{sheet.name}'")
        last = (Record("drawn", "", drawn), Record("parts", "", {"crc": parts_crc(archive, "")}))
        record = record_sheet([*layout.records, *last], progress)
        for _ in _stream(archive, package.sheets[RECORD_SHEET].part, frames[RECORD_SHEET], record, cells):
            progress(1.0, "Writing the record")


def _size(sheet: Sheet) -> int:
    return len(sheet) * len(sheet.widths)


def _stream(archive: ZipFile, part: str, frame: bytes, sheet: Sheet, cells: CellWriter) -> Iterator[int]:
    top, tail = re.split(r"<sheetData\b[^>]*/>|<sheetData>.*</sheetData>", frame.decode(), flags=re.DOTALL)
    area = f"A1:{address(len(sheet) - 1, max(len(sheet.widths), 1) - 1)}"
    top = re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="{area}"', top)
    # Labels such as 2020 are meant as text.
    ignored = f'<ignoredErrors><ignoredError sqref="{area}" numberStoredAsText="1"/></ignoredErrors>'
    tail = re.sub(r"(?=<drawing\b|</worksheet>)", ignored, tail, count=1)
    with archive.open(part, "w", force_zip64=_size(sheet) > _ZIP64_FROM) as stream:
        stream.write(f"{top}<sheetData>".encode())
        for rows, text in cells.rows(sheet):
            stream.write(text.encode())
            yield rows
        stream.write(f"</sheetData>{tail}".encode())


def _set_up(target: Worksheet, sheet: Sheet, cover: Cover) -> None:
    """Everything about a sheet except its cells."""
    for at, width in enumerate(sheet.widths):
        target.column_dimensions[letters(at)].width = min(width, MOST_WIDTH)
    target.sheet_properties.tabColor = _GREY if sheet.printed_rows else _TABS.get(sheet.kind, NAVY)
    target.sheet_view.showGridLines = bool(sheet.body)
    target.sheet_view.tabSelected = sheet.kind == "cover"
    if sheet.header_row is not None:
        wide = bool(sheet.body) and sum(sheet.widths) > _PORTRAIT_UP_TO and sheet.widths[0] < 40
        target.freeze_panes = address(sheet.header_row + 1, int(wide))
        if wide:
            target.print_title_cols = "A:A"
        target.print_title_rows = f"{sheet.header_row + 1}:{sheet.header_row + 1}"
    for row, cells in enumerate(sheet.head):
        for at, cell in enumerate(cells):
            place = address(row, at)
            if cell.span > 1:
                target.merge_cells(f"{place}:{address(row, at + cell.span - 1)}")
            if cell.link:
                target[place].hyperlink = Hyperlink(place, location=f"{quote_sheetname(cell.link)}!A1")
            if cell.hint:
                target.add_data_validation(
                    DataValidation(sqref=place, prompt=printable(cell.hint)[:255], showInputMessage=True)
                )
            if 0 < len(choices := ",".join(cell.choices)) < 254:
                target.add_data_validation(
                    DataValidation("list", f'"{choices}"', sqref=place, showErrorMessage=True)
                )
    for row, chart in sheet.charts:
        target.add_chart(chart, address(row, 0))
    for area, rule in sheet.colour_scales:
        target.conditional_formatting.add(area, rule)
    _set_up_printing(target, sheet, cover)


def _set_up_printing(target: Worksheet, sheet: Sheet, cover: Cover) -> None:
    width = sum(sheet.widths)
    target.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    target.page_setup.paperSize = 9  # A4
    target.page_setup.orientation = "portrait" if width <= _PORTRAIT_UP_TO else "landscape"
    target.page_setup.fitToWidth, target.page_setup.fitToHeight = -int(-width // _ONE_PAGE_UP_TO), 0
    target.page_margins = PageMargins(left=0.6, right=0.6, top=0.8, bottom=0.8, header=0.4, footer=0.4)
    if sheet.printed_rows:
        target.print_area = f"A1:{address(sheet.printed_rows - 1, min(len(sheet.widths), 8) - 1)}"
        target.page_setup.fitToWidth = 1
    for row in sheet.breaks:
        target.row_breaks.append(Break(row))
    assert target.oddHeader is not None and target.oddFooter is not None
    # An ampersand starts a code there.
    target.oddHeader.left.text = printable(cover.entity)[:80].replace("&", "&&") or None
    target.oddHeader.right.text = printable(cover.valuation_date)[:30].replace("&", "&&") or None
    target.oddHeader.center.text = sheet.mark or None
    target.oddFooter.left.text, target.oddFooter.right.text = "&A", "Page &P of &N"


def _with_figures(chart: bytes, sheets: Mapping[str, Sheet]) -> bytes:
    """A chart with a copy of its figures, as Excel saves it: Protected View and previews draw from that."""

    def cached(found: re.Match[str]) -> str:
        name, _, area = found[2].rpartition("!")
        if name not in sheets or not sheets[name].printed_rows:  # a chart of the user's
            return found[0]
        at = column_index_from_string(area.split("$")[1]) - 1
        values = sheets[name].body[at].values.tolist() if ":" in area else [sheets[name].head[-1][at].value]
        points = "".join(
            f'<pt idx="{index}"><v>{escape(escaped(str(value)), quote=False)}</v></pt>'
            for index, value in enumerate(values)
            if value is not None and value == value
        )
        cache = f'<{found[1]}Cache><ptCount val="{len(values)}"/>{points}</{found[1]}Cache>'
        return f"<{found[1]}Ref><f>{found[2]}</f>{cache}</{found[1]}Ref>"

    # openpyxl takes "none" for no value, so it cannot say that a named point stays on one line.
    text = chart.decode().replace("<dLbls><txPr><a:bodyPr ", '<dLbls><txPr><a:bodyPr wrap="none" ')
    return _SERIES.sub(cached, text).encode()
