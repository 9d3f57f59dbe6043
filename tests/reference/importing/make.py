"""Writes one invented sheet in every workbook format. Needs LibreOffice, and msoffcrypto-tool.

LibreOffice saves the xls, xlsm and ods. It does not save xlsb, so that one is put together here record by
record, and LibreOffice's reading of it is kept beside it as xlsb_by_libreoffice.xlsx.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path
from struct import pack
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
from msoffcrypto.format.ooxml import OOXMLFile
from openpyxl.workbook.defined_name import DefinedName

HERE = Path(__file__).parent
ROWS = [
    ["segment", "group", "period", "exposure", "amount", "faulty"],
    ["North", 7, 2021, 10, 100.5, 1],
    [None, 7, 2022, 20, 210.25, "#DIV/0!"],
    ["Süd", 42, 2021, 30, 330.0, 3],
    ["Süd", 42, 2022, 40, 450.75, 4],
]
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def convert(source, to, target, folder):
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", to, "--outdir", folder / "out", source], check=True
    )
    shutil.move(folder / "out" / f"{source.stem}.{to}", HERE / target)


def write_xlsx(path):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Data"
    for row in ROWS:
        sheet.append(["=1/0" if value == "#DIV/0!" else value for value in row])
    for cell in sheet["B"][1:]:
        cell.number_format = "00000"
    sheet.merge_cells("A2:A3")
    sheet.row_dimensions[4].hidden = sheet.column_dimensions["F"].hidden = True
    book.defined_names["top"] = DefinedName("top", attr_text="Data!$A$1:$E$3")
    book.save(path)


def record(kind, data=b""):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    return number(kind) + number(len(data)) + data


def text(words):
    return pack("<I", len(words)) + words.encode("utf-16-le")


def cell(column, value):
    head = pack("<II", column, column == 1)
    if value == "#DIV/0!":
        return record(3, head + b"\x07")
    return record(6, head + text(value)) if isinstance(value, str) else record(5, head + pack("<d", value))


def links(*targets):
    entries = (
        f'<Relationship Id="rId{n}" Type="{OFFICE}/{kind}" Target="{to}"/>'
        for n, (kind, to) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{PACKAGE}/relationships">{"".join(entries)}</Relationships>'


def write_xlsb(path):
    none = b"\xff" * 4
    area = b"\x3b" + pack("<HIIHH", 0, 0, 2, 0, 4)
    workbook = [
        record(131), record(153, bytes(8) + text("")),
        record(143), record(156, pack("<II", 0, 1) + text("rId1") + text("Data")), record(144),
        record(353), record(357), record(362, pack("<4I", 1, 0, 0, 0)), record(354),
        record(39, bytes(5) + none + text("top") + pack("<I", len(area)) + area + bytes(4) + none),
        record(132),
    ]  # fmt: skip
    sheet = [
        record(129), record(148, pack("<4I", 0, 4, 0, 5)),
        record(390), record(60, pack("<4IH", 5, 5, 2304, 0, 1)), record(391), record(145),
    ]  # fmt: skip
    for number, row in enumerate(ROWS):
        sheet.append(record(0, pack("<IIHBBBI", number, 0, 300, 0, 0x10 * (number == 3), 0, 0)))
        sheet += [cell(column, value) for column, value in enumerate(row) if value is not None]
    sheet += [
        record(146), record(177, pack("<I", 1)), record(176, pack("<4I", 1, 2, 0, 0)), record(178),
        record(660, pack("<I", 1)), record(661, text("rId1")), record(662), record(130),
    ]  # fmt: skip
    styles = [
        record(278), record(615, pack("<I", 1)), record(44, pack("<H", 164) + text("00000")), record(616),
        record(626, pack("<I", 1)), record(47, pack("<HH12x", 0xFFFF, 0)), record(627),
        record(617, pack("<I", 2)),
        record(47, pack("<HH12x", 0, 0)), record(47, pack("<HH10xH", 0, 164, 1)), record(618), record(279),
    ]  # fmt: skip
    table = pack("<9I", 0, 4, 1, 4, 0, 1, 1, 0, 0) + none * 6 + bytes(4) + text("Claims") * 2 + none * 4
    types = "".join(
        f'<Override PartName="/xl/{part}.bin" ContentType="application/vnd.ms-excel.{kind}"/>'
        for part, kind in [("workbook", "sheet.binary.macroEnabled.main"), ("worksheets/sheet1", "worksheet")]
    )
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types">{types}</Types>',
        "_rels/.rels": links(("officeDocument", "xl/workbook.bin")),
        "xl/_rels/workbook.bin.rels": links(("worksheet", "worksheets/sheet1.bin"), ("styles", "styles.bin")),
        "xl/worksheets/_rels/sheet1.bin.rels": links(("table", "../tables/table1.bin")),
        "xl/workbook.bin": b"".join(workbook),
        "xl/worksheets/sheet1.bin": b"".join(sheet),
        "xl/styles.bin": b"".join(styles),
        "xl/tables/table1.bin": record(343, table) + record(344),
    }
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    write_xlsx(source := folder / "sheet.xlsx")
    for extension in ("xls", "xlsm", "ods"):
        convert(source, extension, f"sheet.{extension}", folder)
    write_xlsb(HERE / "sheet.xlsb")
    convert(HERE / "sheet.xlsb", "xlsx", "xlsb_by_libreoffice.xlsx", folder)
    with (HERE / "sheet.xlsm").open("rb") as plain, (HERE / "password.xlsm").open("wb") as locked:
        OOXMLFile(plain).encrypt("example", locked)
