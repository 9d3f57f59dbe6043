"""Formats, encodings, damage and limits. The frozen workbooks come from tests/reference/importing/make.py."""

import contextlib
import random
import re
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from medactuary.analysis import Cancelled, InputError, InputTable, Kind, Role
from medactuary.importing import import_table, open_book
from medactuary.importing.files import limits
from support.tables import (
    CLEAN,
    EXPERIENCE,
    HEADER,
    ROWS,
    lines,
    notice,
    read,
    rows_of,
    values,
    warnings,
    workbook,
)

FROZEN = Path(__file__).parents[2] / "reference" / "importing"
WORKBOOKS = ["sheet.xls", "sheet.xlsm", "sheet.ods", "sheet.xlsb", "xlsb_by_libreoffice.xlsx"]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def saved(tmp_path):
    def saved(content, name="data.csv"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return saved


@pytest.fixture
def rewritten(tmp_path):
    """The plain workbook, with the XML of its sheet changed."""

    def rewritten(change):
        plain = workbook(tmp_path / "plain.xlsx", Data=[HEADER, *ROWS])
        with ZipFile(plain) as old, ZipFile(tmp_path / "changed.xlsx", "w", ZIP_DEFLATED) as new:
            for name in old.namelist():
                new.writestr(name, change(old.read(name).decode()) if name == SHEET else old.read(name))
        return tmp_path / "changed.xlsx"

    return rewritten


def refusal(path):
    with pytest.raises(InputError) as caught:
        read(path)
    assert caught.value.place.file == path.name
    return caught.value


@pytest.mark.parametrize("name", WORKBOOKS)
def test_every_format_gives_values_merges_codes_hidden_cells_and_errors(name):
    table = read(FROZEN / name, range="A:F")
    assert rows_of(table) == [
        ["00007", "2021", 10, 100.5, "North"],
        ["00007", "2022", 20, 210.25, "North"],
        ["00042", "2021", 30, 330, "Süd"],
        ["00042", "2022", 40, 450.75, "Süd"],
    ]
    assert [notice(table, code).place.cell for code in ("hidden-rows", "hidden-columns")] == ["A4", "F1"]
    problem = read(FROZEN / name, settings={"map.amount": "faulty"}, range="A:F").problem
    assert (problem.place.cell, problem.code, "#DIV/0!" in problem.text) == ("F3", "excel-error", True)


@pytest.mark.parametrize("name", WORKBOOKS[:4])
def test_named_ranges(name):
    assert len(rows_of(read(FROZEN / name, range="top"))) == 2


def test_libreoffice_finds_the_same_table_in_the_xlsb():
    ours, theirs = (
        [named for named in open_book(FROZEN / name).names if named.table] for name in WORKBOOKS[-2:]
    )
    assert ours == theirs
    assert [(named.name, str(named.area)) for named in ours] == [("Claims", "B1:E5")]


def test_the_format_does_not_change_the_fingerprint(tmp_path, saved):
    sources = [lines(HEADER, *ROWS, separator="\t"), workbook(tmp_path / "a.xlsx", Data=[HEADER, *ROWS])]
    sources.append(saved(lines(HEADER, *ROWS, separator=";").replace(".", ",").encode(), "text.xls"))
    assert len({read(source).record.fingerprint for source in sources} - {""}) == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize(
    ("separator", "ending"), [(",", "\n"), (";", "\r\n"), ("\t", "\r"), ("|", "\n"), (" ", "\n")]
)
def test_encodings_and_separators(saved, encoding, separator, ending):
    text = lines(HEADER, *ROWS, separator=separator).replace("West", "Žďár").replace("\n", ending)
    table = read(saved(text.encode(encoding)))
    assert (rows_of(table)[-1], warnings(table)) == (["Žďár", *CLEAN[-1][1:]], [])


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("cp1252", ["Zürich", "Genève", "Bâle"]),
        ("cp1252", ["São Paulo", "Goiânia", "Ceará"]),
        ("cp1250", ["Plzeňský", "Vysočina", "Ústecký"]),
        ("cp1250", ["Łódź", "Śląskie", "Kraków"]),
        ("mac-roman", ["Zürich", "Genève", "Bâle"]),
        ("cp1251", ["Московская область", "Татарстан", "Новосибирск"]),
    ],
)
def test_a_legacy_code_page_is_guessed_aloud(saved, encoding, labels):
    path = saved(lines(HEADER, *([label, 2020, 1, 2] for label in labels)).encode(encoding))
    table = read(path)
    assert values(table) == labels
    assert "encoding=" in notice(table, "encoding-guessed").text
    assert warnings(read(path, encoding=encoding)) == []


def test_bytes_that_fit_no_one_encoding(saved):
    content = lines(HEADER, ["Zürich", 2020, 1, 2], ["Genève", 2020, 1, 2]).encode() + b"B\xe2le,2020,1,2\n"
    path = saved(content)
    assert (read(path).problem.code, read(path).problem.place.cell) == ("encoding", "A4")
    assert values(read(path, settings={"keep.group": "Zürich"})) == ["Zürich"]
    with pytest.raises(InputError, match="Line 4"):
        read(path, encoding="utf-8")


def test_quotes_and_a_declared_separator():
    text = 'sep=;\ngroup;period;exposure;amount\n"A; ""B""\nC";2020;1;2\n5" pipe;2020;1;2\n'
    table = read(text)
    assert (values(table), table.checked.locate(1, "group").cell) == (['A; "B"\nC', '5" pipe'], "A3")


@pytest.mark.parametrize("header", ["cost\n", "Cost, net\n", "Claims\n\ncost\n"])
def test_one_column_of_decimal_commas_is_one_column(header):
    spec = InputTable("t", "T", "", (Role("cost", Kind.NUMBER, "", synonyms=("cost net",)),))
    assert values(read(header + "12,5\n1 300,75\n14\n", spec)) == [12.5, 1300.75, 14]


def test_shifted_cells_and_open_quotes_are_not_read_past(saved):
    text = lines(HEADER, *ROWS)
    assert refusal(saved(text.replace("1310", "1,310").encode())).place.cell == "E3"
    assert refusal(saved(text.replace("South", '"South', 1).encode())).place.cell == "A4"
    memos = lines([*HEADER, "memo"], *([*row, 1] for row in ROWS))
    assert warnings(read(memos.replace("1310,", ""))) == ["uneven-rows"]


def test_a_long_file_keeps_its_rows_in_line_across_pieces():
    rows = [[f"G{n}", 2020, n, "" if n == 9000 else f"{n}.50"] for n in range(10_000)]
    table = read(lines(["Title"], HEADER, *rows))
    assert table.problem.place.cell == "D9003"
    assert table.source.columns[3][-1] == 9999.5


def without_addresses(xml):
    return re.sub(r' r="[A-Z]*[0-9]+"', "", xml)


def prefixed(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


@pytest.mark.parametrize("spelling", [str, without_addresses, prefixed, lambda xml: xml.replace('"', "'")])
@pytest.mark.parametrize(
    ("cell", "code"),
    [
        ('t="e"><v>#REF!</v>', "excel-error"),
        ("><f>A1*2</f><v></v>", "unsaved-formula"),
        ('><f t="shared" si="0"/>', "unsaved-formula"),
        ("><f>A1*2</f><v>0</v>", "unsaved-formula"),  # the workbook asks to be calculated on opening
        ('t="str"><f>""</f><v></v>', "blank-cell"),
    ],
)
def test_what_looks_blank_gets_a_second_look(rewritten, spelling, cell, code):
    path = rewritten(lambda xml: spelling(re.sub(r't="n"><v>470310.1</v>', cell, xml)))
    problem = read(path).problem
    assert (problem.code, problem.place.cell) == (code, "D5")


def test_formulas_with_values_are_values(rewritten):
    path = rewritten(
        lambda xml: xml.replace("<v>455</v>", "<f>1-1</f><v>0</v>").replace("<v>410", "<f>1</f><v>410")
    )
    assert [row[2] for row in rows_of(read(path))][2:4] == [410, 0]


def test_a_wrong_size_or_formatting_to_the_last_cell_changes_nothing(rewritten):
    far = '<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    path = rewritten(lambda xml: xml.replace("A1:D7", "A1:B2").replace("</sheetData>", far))
    assert rows_of(read(path)) == CLEAN
    assert open_book(path).grid("Data").height == 7


def test_a_value_in_the_last_cell_is_refused_before_it_is_unpacked(rewritten):
    far = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    assert (
        "row 1,048,576 and column XFD"
        in refusal(rewritten(lambda xml: xml.replace("</sheetData>", far))).text
    )


def test_an_archive_out_of_all_proportion(rewritten, monkeypatch):
    monkeypatch.setattr(limits, "ANY_PACKING_BELOW", 1 << 20)
    assert "out of all proportion" in refusal(rewritten(lambda xml: xml + " " * (1 << 22))).text


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_ROWS", "MOST_COLUMNS", "MOST_TEXT_CELLS"])
def test_past_a_limit(saved, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 3)
    assert refusal(saved(lines(HEADER, *ROWS).encode())).code == "too-large"


def test_files_that_cannot_be_read_are_named_as_what_they_are(saved, tmp_path):
    assert refusal(FROZEN / "password.xlsm").code == "password"
    assert refusal(tmp_path / "absent.csv").code == refusal(tmp_path).code == "no-file"
    assert refusal(saved(b"")).code == refusal(saved(b"\n \n")).code == "empty"
    for content, words in [
        (b"%PDF-1.7", "PDF"),
        (b"<html><table>", "web page"),
        (bytes(range(256)), "binary"),
    ]:
        assert words in refusal(saved(content, "export.xls")).text
    with ZipFile(tmp_path / "data.zip", "w") as archive:
        archive.writestr("data.csv", "x")
        archive.writestr("more.csv", "x")
    assert "zip archive" in refusal(tmp_path / "data.zip").text


@pytest.mark.parametrize("name", WORKBOOKS[:4])
def test_a_damaged_workbook_never_crashes(saved, name):
    content, rng = (FROZEN / name).read_bytes(), random.Random(1)
    assert refusal(saved(content[: len(content) // 2], name)).code == "damaged"
    for _ in range(15):
        at = rng.randrange(len(content))
        with contextlib.suppress(InputError):
            read(saved(content[:at] + rng.randbytes(4) + content[at + 4 :], name))


def test_cancel_works_at_every_step_and_leaves_the_book_usable(tmp_path):
    path, fractions = workbook(tmp_path / "book.xlsx", Data=[HEADER, *ROWS]), []
    import_table(open_book(path), EXPERIENCE, progress=lambda fraction, step: fractions.append(fraction))
    assert fractions == sorted(fractions)
    for stop in range(0, len(fractions), 4):
        book, calls = open_book(path), iter(range(stop))

        def progress(fraction, step, calls=calls):
            if next(calls, None) is None:
                raise Cancelled

        with pytest.raises(Cancelled):
            import_table(book, EXPERIENCE, progress=progress)
        assert rows_of(import_table(book, EXPERIENCE)) == CLEAN


def test_a_book_does_not_need_its_file(tmp_path):
    book = open_book(path := workbook(tmp_path / "book.xlsx", Data=[HEADER, *ROWS]))
    path.unlink()
    assert rows_of(import_table(book, EXPERIENCE)) == CLEAN
