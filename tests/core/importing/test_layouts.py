"""Where the table lies, and what shape it has."""

from datetime import date
from importlib.resources import files

import pandas as pd
import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table

from medactuary.analysis import InputError, InputTable, Kind, Role
from medactuary.importing import import_table, match_sheets, open_book
from medactuary.methods.premium import METHOD as PREMIUM
from support.tables import CLEAN, EXPERIENCE, HEADER, ROWS, lines, notice, read, rows_of, warnings, workbook

FOREIGN = ["Kanton", "Jahr", "Bestand", "Kosten"]
TO_FOREIGN = {f"map.{role}": header for role, header in zip(HEADER, FOREIGN, strict=True)}
AMOUNTS = InputTable(
    "amounts", "Amounts", "", (*EXPERIENCE.roles[:2], Role("amount", Kind.NUMBER, "", synonyms=("value",)))
)
BY_GROUP = [(first[0], first[2:], second[2:]) for first, second in zip(ROWS[::2], ROWS[1::2], strict=True)]


@pytest.fixture(params=["text", "xlsx"])
def file(request, tmp_path):
    def made(*rows):
        return lines(*rows) if request.param == "text" else workbook(tmp_path / "book.xlsx", Data=rows)

    return made


@pytest.mark.parametrize(("header", "settings"), [(HEADER, {}), (FOREIGN, TO_FOREIGN)])
def test_titles_notes_and_blank_rows_and_columns(file, header, settings):
    def spread(row):
        return [None, *row[:2], None, *row[2:]]

    above = [["Claims by region"], ["Client:", "Acme"], ["Version:", 3], []]
    body = [spread(header), [], *map(spread, ROWS[:3]), [], *map(spread, ROWS[3:])]
    table = read(file(*above, *body, ["Source: ledger", "March"], [], ["Unaudited"]), settings=settings)
    assert (rows_of(table), warnings(table)) == (CLEAN, [])
    assert table.checked.locate(3, "amount").cell == "F11"
    assert notice(table, "notes-below").place.cell == "A14"


@pytest.mark.parametrize(
    "rows",
    [
        [["x", "cost"], ["a) Dental", 5], ["b) Optical", 7], ["c) Other", 9]],
        [["x", "sex", "age", "family"], ["A", "F"], [], ["B", "M"], ["C", "-"]],
        [["x", "age"], ["A", 30], ["B", 40], ["C", None]],
        [["x"], ["A"], [], ["B"], ["C"]],
    ],
)
def test_thin_rows_of_data_are_not_taken_for_notes(file, rows):
    assert len(rows_of(read(file(*rows), InputTable("t", "T", "", (Role("x", Kind.LABEL, ""),))))) == 3


def test_a_first_row_of_words_is_not_swallowed_by_the_headers(file):
    assert read(file(HEADER, ["East", "soon", "none", "none"], *ROWS)).problem.place.row == 0


def test_headers_over_several_rows(file):
    header = [
        ["Kanton", "Jahr", "Versicherten-", "Kosten", None],
        [None, None, "bestand", "brutto", "netto"],
        [None, None, 1, 2, 3],
    ]
    source = read(file(*header, *([*row, 5] for row in ROWS))).source
    assert source.headers == ("Kanton", "Jahr", "Versichertenbestand 1", "Kosten brutto 2", "Kosten netto 3")
    assert len(source) == 6


def test_no_headers(file):
    table = read(file(*ROWS), settings={f"map.{role}": f"Column {n}" for n, role in enumerate(HEADER, 1)})
    assert rows_of(table) == CLEAN


def test_repeated_headers_and_a_second_table(file):
    table = read(
        file(
            HEADER,
            *ROWS[:3],
            [],
            HEADER,
            *ROWS[3:],
            [],
            ["Targets"],
            ["Unit", "Year", "Low", "High"],
            ["X", 2021, 1, 2],
        )
    )
    assert (rows_of(table), warnings(table)) == (CLEAN, ["repeated-headers", "second-table"])


def test_ruled_lines_of_a_query_tool():
    assert (
        rows_of(read(lines(HEADER, ["-----"] * 4, *ROWS, [], ["(6 rows affected)"], separator="|"))) == CLEAN
    )


def test_a_range_fits_a_longer_file_if_it_is_open_and_warns_if_it_is_not(file):
    source = file(["x", 1], *([None, *row] for row in [HEADER, *ROWS]))
    for cells in ("B2", "b2:e", "$B$2:$E$8"):
        assert rows_of(read(source, range=cells)) == CLEAN
    table = read(source, range="B2:E6")
    assert (len(rows_of(table)), warnings(table)) == (4, ["rows-below-range"])
    for cells in ("E8:B2", "nowhere", "Z99"):
        with pytest.raises(InputError, match=cells):
            read(source, range=cells)


def test_guesses_are_not_frozen_into_the_recipe():
    recipe = read(lines(["Title"], HEADER, *ROWS[:2])).recipe
    assert rows_of(read(lines(["Title"], ["Subtitle"], HEADER, *ROWS), settings=recipe.settings())) == CLEAN


def test_merged_cells_are_filled_and_point_at_their_real_cell(tmp_path):
    def dress(book):
        for cells in ("A2:A3", "C4:C5"):
            book.active.merge_cells(cells)

    table = read(workbook(tmp_path / "book.xlsx", dress, Data=[HEADER, *ROWS]))
    assert (rows_of(table)[1], table.checked.locate(1, "group").cell) == (CLEAN[1], "A2")
    assert notice(table, "merged-number").place.cell == "C4"


def test_excel_tables_and_named_ranges(tmp_path):
    def dress(book):
        book["Data"].add_table(Table(displayName="Claims", ref="D1:G7"))
        book.defined_names["north"] = DefinedName("north", attr_text="'Data'!$D$1:$G$3")

    rows = [["group", "amount", None, *HEADER], *(["x", 1, None, *row] for row in ROWS), ["x", 1]]
    path = workbook(tmp_path / "book.xlsx", dress, Cover=[["Hello"]], Data=rows)
    assert (
        rows_of(read(path, sheet="Data"))
        == rows_of(read(path, range="claims"))
        == rows_of(read(path))
        == CLEAN
    )
    assert rows_of(read(path, range="North")) == CLEAN[:2]


@pytest.mark.parametrize(
    "years", [(2021, 2022), ("Y2021", "Y2022"), (date(2021, 12, 31), date(2022, 12, 31))]
)
def test_periods_across(file, years):
    rows = [[group, first[1], second[1], first[1] + second[1]] for group, first, second in BY_GROUP]
    table = read(file(["Claims"], ["group", *years, "Total"], *rows), AMOUNTS)
    assert rows_of(table) == [[*row[:2], row[3]] for row in CLEAN]
    assert [table.checked.locate(3, role).cell for role in ("group", "period", "amount")] == [
        "A4",
        "C2",
        "C4",
    ]


@pytest.mark.parametrize(
    "header",
    [
        [[None, 2021, None, 2022, None], ["group", "exposure", "amount", "exposure", "amount"]],
        [["group", "exposure", "amount", "exposure", "amount"], [None, 2021, 2021, 2022, 2022]],
        [["group", "exposure_2021", "amount_2021", "2022 exposure", "2022 amount"]],
    ],
)
def test_periods_and_measures_across(file, header):
    assert (
        rows_of(read(file(*header, *([group, *first, *second] for group, first, second in BY_GROUP))))
        == CLEAN
    )


def test_classes_across_by_choice_and_blank_cells(file):
    source = file(["period", "North", "South"], [2021, 1, 2], [2022, 3, None])
    table = read(source, AMOUNTS, {"map.group": "class"}, unpivot="B:")
    assert rows_of(table) == [["North", "2021", 1], ["South", "2021", 2], ["North", "2022", 3]]
    assert notice(table, "blanks-across").place.cell == "C3"
    assert read(file(["group", 2021, 2022], ["A", 1, "x"]), AMOUNTS).problem.place.cell == "C2"
    assert (
        read(file(["group", 2021, 2022], ["A", 1, 2]), AMOUNTS, unpivot="none").problem.code
        == "unmapped-role"
    )


@pytest.fixture
def brazil():
    return pd.read_csv(files("medactuary_resources") / "examples" / "brazil_plans.csv")


def appendix(frame, measure):
    """Laid out like Tables A1 to A3 of Migon and Penna (2006)."""
    classes = list(frame["age_class"].unique())
    rows = [[f"Table of {measure}"], [], ["Month", "Age Class"], [None, *range(1, 8)]]
    for plan, part in frame.groupby("plan"):
        rows.append([plan])
        wide = part.pivot(index="month", columns="age_class", values=measure)[classes]
        for at, (month, figures) in enumerate(wide.iterrows()):
            spelling = "%b/%y" if not at or month.endswith("01") else "%b"
            rows.append([pd.Timestamp(month).strftime(spelling), *figures])
    return rows


def test_one_sheet_per_measure_as_in_the_paper(tmp_path, brazil):
    measures = ["insured", "claims", "amount"]
    path = workbook(tmp_path / "book.xlsx", **{name.title(): appendix(brazil, name) for name in measures})
    table = read(path, PREMIUM.tables[0], {"keep.section": "SHC"})
    expected = brazil[brazil["plan"] == "SHC"]
    numbers = [str(code + 1) for code in pd.factorize(expected["age_class"])[0]]
    assert (
        rows_of(table)
        == expected.assign(age_class=numbers)[["age_class", "month", *measures]].to_numpy().tolist()
    )
    place = table.checked.locate(8, "claims")
    assert (place.sheet, place.cell) == ("Claims", "C31")
    assert match_sheets(open_book(path), PREMIUM.tables) == {"history": "Insured"}


def test_measures_are_joined_by_label_not_by_position(tmp_path):
    lives = [["group", 2021, 2022], *([group, first[0], second[0]] for group, first, second in BY_GROUP)]
    paid = [["group", 2022, 2021], *([group, second[1], first[1]] for group, first, second in BY_GROUP[::-1])]
    path = workbook(tmp_path / "book.xlsx", Lives=lives, Paid=paid, Short=paid[:-1])
    assert (
        rows_of(read(path, settings={"map.exposure": "Lives", "map.amount": "Paid"}, measures="lives,paid"))
        == CLEAN
    )
    with pytest.raises(InputError, match="'Short' has no cell for 'North' and '2021'"):
        read(path, measures="Lives,Short")


def test_one_sheet_per_year(tmp_path):
    first = [["group", "exposure", "amount"], *([group, *figures] for group, figures, _ in BY_GROUP)]
    second = [
        ["Title"],
        ["Amount", "Exposure", "Group"],
        *([*figures[::-1], group] for group, _, figures in BY_GROUP),
    ]
    path = workbook(tmp_path / "book.xlsx", **{"2021": first, "2022": second})
    table = read(path, settings={"map.period": "sheet"}, stack="2021,2022")
    assert sorted(rows_of(table)) == CLEAN
    assert str(table.checked.locate(5, "amount")) == "book.xlsx, sheet '2022', cell A5"


def test_sheets_are_matched_by_name_then_by_headers(tmp_path):
    history = [["class", "period", "insured", "claims", "amount"], ["A", 1, 5, 2, 100]]
    plan = [row[:3] for row in history]

    def matched(**sheets):
        return match_sheets(open_book(workbook(tmp_path / "book.xlsx", **sheets)), PREMIUM.tables)

    assert matched(Guide=[["Read me"]], Next=plan, Past=history) == {"history": "Past", "plan": "Next"}
    assert matched(Other=history, HISTORY=history, plan=plan[:1]) == {"history": "HISTORY"}
    assert matched(A=[["x"]], B=[]) == {"history": "A"}


def test_a_guess_among_fitting_sheets_is_warned_of(tmp_path):
    path = workbook(tmp_path / "book.xlsx", Old=[HEADER, *ROWS[:2]], New=[HEADER, *ROWS])
    assert "sheet=New" in notice(import_table(open_book(path), EXPERIENCE), "other-sheets").text
    assert warnings(read(path, sheet="new")) == []
    with pytest.raises(InputError, match="'Old' and 'New'"):
        read(path, sheet="Newer")
