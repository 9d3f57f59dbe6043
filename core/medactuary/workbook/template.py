"""An empty workbook for a method's data, which explains each column and checks entries as they are typed."""

import io
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from medactuary.analysis import InputTable, Kind, Method, Role
from medactuary.workbook.atomic import atomic_write
from medactuary.workbook.cells import MOST_ROWS, put
from medactuary.workbook.layout.sheet import RESERVED_NAME
from medactuary.workbook.xlsx.schema import STYLES, fonts_in_order
from medactuary.workspace.description import contents, need

_REQUIRED, _OPTIONAL = PatternFill("solid", fgColor="0B4F7C"), PatternFill("solid", fgColor="DCE8F1")
_GUIDE_WIDTHS = (18, 16, 38, 70)
_LARGEST = 1e300
_MOST_MESSAGE = 255  # Excel calls a file with a longer prompt damaged
_HOW = (
    "Fill in one sheet per table, one row per record, under the headers given. Dark headers are required. "
    "Optional columns and sheets may stay empty or be deleted. Then open this workbook in MedActuary."
)


def write_template(method: Method, path: Path) -> None:
    book = Workbook()
    guide = book.worksheets[0]
    _write_guide(guide, method)
    for table in method.tables:
        _write_table(book.create_sheet(_sheet_name(table)), table)
    book.save(draft := io.BytesIO())
    with (
        atomic_write(path) as temporary,
        ZipFile(draft) as parts,
        ZipFile(temporary, "w", ZIP_DEFLATED) as archive,
    ):
        for name in parts.namelist():
            archive.writestr(name, fonts_in_order(parts.read(name)) if name == STYLES else parts.read(name))


def _sheet_name(table: InputTable) -> str:
    return f"{table.name} data" if table.name == RESERVED_NAME else table.name


def _headers(role: Role) -> tuple[str, ...]:
    """A role that takes several columns starts with the usual ones."""
    return role.usual or (role.name,)


def _write_guide(sheet: Worksheet, method: Method) -> None:
    sheet.title = "Guide"
    sheet.sheet_view.showGridLines = False
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True  # type: ignore[union-attr]
    for number, width in enumerate(_GUIDE_WIDTHS, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    put(sheet, 1, 1, f"{method.title}: data template").font = Font(size=16, bold=True, color="0B4F7C")
    _paragraph(sheet, 2, method.question)
    _paragraph(sheet, 3, _HOW)
    row = 5
    for table in method.tables:
        title = f"Sheet '{_sheet_name(table)}': {table.title}{'' if table.required else ' (optional)'}"
        put(sheet, row, 1, title).font = Font(size=12, bold=True)
        _paragraph(sheet, row + 1, table.help)
        for column, heading in enumerate(("Column", "Needed", "Holds", "Meaning"), 1):
            cell = put(sheet, row + 2, column, heading)
            cell.font, cell.fill = Font(bold=True), _OPTIONAL
        row += 3
        for role in table.roles:
            for column, text in enumerate(
                (", ".join(_headers(role)), need(table, role), contents(role), role.help), 1
            ):
                put(sheet, row, column, text).alignment = Alignment(wrap_text=True, vertical="top")
            row += 1
        row += 1


def _paragraph(sheet: Worksheet, row: int, text: str) -> None:
    put(sheet, row, 1, text).alignment = Alignment(wrap_text=True, vertical="top")
    sheet.merge_cells(start_row=row, end_row=row, start_column=1, end_column=len(_GUIDE_WIDTHS))
    # Excel does not fit the height of merged cells.
    sheet.row_dimensions[row].height = 15 * (len(text) // sum(_GUIDE_WIDTHS) + 1) + 2


def _write_table(sheet: Worksheet, table: InputTable) -> None:
    sheet.freeze_panes = "A2"
    columns = [(role, header) for role in table.roles for header in _headers(role)]
    for number, (role, header) in enumerate(columns, 1):
        letter, needed = get_column_letter(number), role.required or role.name in table.one_of
        cell = put(sheet, 1, number, header)
        cell.font = Font(bold=True, color="FFFFFF" if needed else "000000")
        cell.fill = _REQUIRED if needed else _OPTIONAL
        sheet.column_dimensions[letter].width = max(16, len(header) + 4)
        if role.kind in (Kind.LABEL, Kind.PERIOD):  # or Excel turns 007 into 7, and 5-9 into a date
            sheet.column_dimensions[letter].number_format = "@"
        if role.kind is Kind.DATE:  # a period such as 2024 must not show as a day in 1905
            sheet.column_dimensions[letter].number_format = "General" if role.or_period else "yyyy-mm-dd"
        validation = _validation(role)
        validation.showInputMessage = validation.showErrorMessage = True
        validation.promptTitle = validation.errorTitle = header[:32]
        validation.prompt = _shortened(role.help)
        validation.error = _shortened(f"Enter {contents(role)}.")
        validation.add(f"{letter}2:{letter}{MOST_ROWS}")
        sheet.add_data_validation(validation)


def _validation(role: Role) -> DataValidation:
    if role.kind is Kind.FLAG:
        return DataValidation(type="list", formula1='"yes,no"', allow_blank=True)
    if role.kind is Kind.DATE and not role.or_period:
        return DataValidation(type="date", operator="greaterThanOrEqual", formula1="1", allow_blank=True)
    if role.kind is not Kind.NUMBER:
        return DataValidation(allow_blank=True)
    low = -_LARGEST if role.minimum is None else role.minimum
    high = _LARGEST if role.maximum is None else role.maximum
    return DataValidation(
        type="decimal", operator="between", formula1=f"{low:.15G}", formula2=f"{high:.15G}", allow_blank=True
    )


def _shortened(text: str) -> str:
    return text if len(text) <= _MOST_MESSAGE else text[: _MOST_MESSAGE - 1] + "…"
