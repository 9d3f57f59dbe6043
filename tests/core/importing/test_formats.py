"""The same table in the formats of databases and reporting tools.

experience.sas7bdat.gz holds ROWS, as ReadStat writes them.
"""

import bz2
import gzip
import lzma
import random
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from zipfile import ZipFile
from zoneinfo import ZoneInfo

import pyarrow as pa
import pyarrow.parquet
import pytest

from medactuary.analysis import InputError
from medactuary.importing import open_book
from medactuary.importing.files import limits
from support.tables import CLEAN, HEADER, ROWS, lines, read, rows_of, warnings, workbook

TEXT = lines(HEADER, *ROWS)
SAS = gzip.decompress(Path(__file__).with_name("experience.sas7bdat.gz").read_bytes())


def page(rows):
    cells = "".join(f"<tr>{''.join(f'<td><b>{cell}</b>&nbsp;' for cell in row)}\n" for row in rows)
    return f"<html><body><table><tr><td><table>{cells}</table></table>"


def spreadsheet(rows, doctype=""):
    def cell(value):
        kind = "String" if isinstance(value, str) else "Number"
        return f'<Cell><Data ss:Type="{kind}">{value}</Data><Comment><Data>9</Data></Comment></Cell>'

    body = "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in rows)
    body = body.replace("<Row><Cell>", '<Row><Cell ss:Index="2">').replace("<Row>", '<Row ss:Index="3">', 1)
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?>{doctype}<Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="Data"><Table>{body}</Table></Worksheet></Workbook>'
    )


def parquet(columns):
    sink = pa.BufferOutputStream()
    pyarrow.parquet.write_table(pa.table(columns), sink)
    return sink.getvalue().to_pybytes()


FILES = {
    "gzip": gzip.compress(TEXT.encode()),
    "bzip2": bz2.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
    "sas": SAS,
    "parquet": parquet(dict(zip(HEADER, zip(*ROWS, strict=True), strict=True))),
    "page": page([HEADER, *ROWS]).encode(),
    "page in UTF-16": page([HEADER, *ROWS]).encode("utf-16"),
    "spreadsheet": spreadsheet([HEADER, *ROWS]).encode(),
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "data.xls").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "data.xls"

    return save


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_same_table(saved, name):
    table = read(saved(FILES[name]))
    assert rows_of(table) == CLEAN and warnings(table) == []


@pytest.mark.parametrize("name", FILES)
def test_damaged_files_give_a_table_or_an_input_error(saved, name):
    rng, refused = random.Random(name), 0
    for _ in range(12):
        content = bytearray(FILES[name][: rng.choice([None, rng.randrange(40, len(FILES[name]))])])
        content[rng.randrange(len(content))] = rng.randrange(256)
        try:
            refused += read(saved(content)).problem is not None
        except InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize("name", FILES)
def test_each_format_has_the_limits(saved, name, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 4)
    monkeypatch.setattr(limits, "MOST_SHEET_CELLS", 16)
    with pytest.raises(InputError, match="more than"):
        open_book(saved(FILES[name]))


def test_packing_out_of_all_proportion_is_refused(saved, monkeypatch):
    monkeypatch.setattr(limits, "ANY_PACKING_BELOW", 1 << 20)
    with pytest.raises(InputError, match="out of all proportion"):
        open_book(saved(gzip.compress(b"0" * (1 << 22))))


def test_one_table_in_a_zip(tmp_path):
    with ZipFile(tmp_path / "data.zip", "w") as archive:
        archive.write(workbook(tmp_path / "data.xlsx", data=[HEADER, *ROWS]), "export/data.xlsx")
        archive.writestr("README.txt", "About")
    assert rows_of(read(tmp_path / "data.zip")) == CLEAN


def test_the_types_of_parquet(saved):
    columns = {
        "id": [12345678901234567, None],
        "code": pa.array(["007", "7"]).dictionary_encode(),
        "day": [date(2024, 2, 29), None],
        "local": [datetime(2024, 1, 1, tzinfo=ZoneInfo("Europe/Prague")), None],
        "single": pa.array([0.1, None], pa.float32()),
        "money": [Decimal("1.081"), None],
        "list": [[1], None],
    }
    grid = open_book(saved(parquet(columns))).grid("")
    wanted = ["12345678901234567", "007", "2024-02-29", "2024-01-01", 0.1, 1.081, "(several values)"]
    assert [grid.value(1, at) for at in range(7)] == wanted
    assert [grid.text(2, at) for at in range(7)] == ["", "7", "", "", "", "", ""]


def test_markup_keeps_merged_cells_and_addresses_and_reads_no_other_file(saved, tmp_path):
    merged = page([HEADER, *(row[row[1] == 2022 :] for row in ROWS)])
    for name in ("North", "South", "West"):
        merged = merged.replace(f"<td><b>{name}", f"<td rowspan=2><b>{name}")
    assert rows_of(read(saved(merged))) == CLEAN
    assert read(saved(spreadsheet([HEADER, ["a", 2020, 1, "x"], *ROWS]))).problem.place.cell == "E4"
    (tmp_path / "other.txt").write_text("fetched")
    doctype = f'<!DOCTYPE Workbook [<!ENTITY x SYSTEM "{(tmp_path / "other.txt").as_uri()}">]>'
    assert open_book(saved(spreadsheet([["a&x;"]], doctype))).grid("Data").text(2, 1) == "a"


@pytest.mark.parametrize("sign", "~^:¦!\x01")
def test_rarer_separators_are_found(saved, sign):
    rows = [[f"{row[0]}, Inc", *row[1:]] for row in ROWS]
    assert [row[1:] for row in rows_of(read(saved(lines(HEADER, *rows, separator=sign))))] == [
        row[1:] for row in CLEAN
    ]


def test_any_sign_can_be_set_as_the_separator():
    assert rows_of(read(lines(HEADER, *ROWS, separator="$"), separator="$")) == CLEAN


@pytest.mark.parametrize("title", ["", "Claims by region, all years together\n\n", "The SAS System\n"])
@pytest.mark.parametrize("ruler", ["", "------------ ------ --------- --------------\n"])
def test_fixed_width(title, ruler):
    body = "".join(f"{g + ' side':12} {p:<6} {e:>9,} {a:>14,.2f}\n" for g, p, e, a in ROWS)
    head = "group        period  exposure         amount\n"
    table = read(f"{title}{head}{ruler}{body}\n(6 rows affected)\n")
    assert rows_of(table) == [[f"{group} side", *rest] for group, *rest in CLEAN] and warnings(table) == []


def test_fixed_width_never_cuts_a_value_in_two():
    head = "group period exposure amount\n----- ------ -------- ------\n"
    table = read(f"{head}a     2020   1        2\nb     2020   1234567890 2\n")
    assert rows_of(table)[1] == ["b", "2020", 1234567890, 2]


@pytest.mark.parametrize("subtotals", ["top", "bottom", "none"])
def test_a_compact_pivot(tmp_path, subtotals):
    rows = [["Row Labels", "Sum of exposure", "Sum of amount"]]
    for pair in zip(ROWS[::2], ROWS[1::2], strict=True):
        sums = [pair[0][at] + pair[1][at] for at in (2, 3)]
        rows += [[pair[0][0], *sums * (subtotals == "top")], *(row[1:] for row in pair)]
        rows += [[f"{pair[0][0]} Total", *sums]] * (subtotals == "bottom")
    rows.append(["Grand Total", *(sum(row[at] for row in ROWS) for at in (2, 3))])
    rows[0].append("Remarks")
    rows[2].append("new")
    table = read(workbook(tmp_path / "pivot.xlsx", data=rows))
    assert rows_of(table) == CLEAN and warnings(table) == []


def test_a_pivot_of_averages_is_refused():
    text = "Row Labels,exposure,amount\na,5,7\n2020,4,6\n2021,6,8\nb,15,17\n2020,14,16\n2021,16,18\n"
    with pytest.raises(InputError, match="Tabular Form"):
        read(text)
