from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from medactuary.analysis import InputTable, Kind, Role
from medactuary.importing import fifteen_digits
from support.tables import column, notice, read, values

COSTS = InputTable("costs", "Costs", "", (Role("cost", Kind.NUMBER, ""),))


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1,234.50", 1234.5), ("1.234,50", 1234.5), ("1 234,5", 1234.5), ("1\u202f234\xa0567", 1234567),
        ("1'234.5", 1234.5), ("1’234’567", 1234567), ("12,34,567", 1234567), ("1.234.567", 1234567),
        (" $1,481,250.50 ", 1481250.5), ("12,50 €", 12.5), ("CHF 12.-", 12), ("R$ 1.000,25", 1000.25),
        ("(1,200.00)", -1200), ("$ (3.5)", -3.5), ("($3.5)", -3.5), ("-£4", -4), ("45-", -45), ("−7", -7),
        ("12.5%", 0.125), ("7 %", 0.07), ("(2%)", -0.02), ("1.5E+03", 1500), ("1,5e-2", 0.015), (".5", 0.5),
        ("+8", 8), ("0,125", 0.125), ("1234.567", 1234.567), ("007", 7), ("１２", 12), (" $ -   ", 0),
    ],
)  # fmt: skip
def test_a_number_is_read_however_it_is_written(text, number):
    assert values(column(Kind.NUMBER, [text])) == [number]


@pytest.mark.parametrize(
    "cell",
    [
        "165O980", "1,23,4", "1.2.3", "12 34", "1,2345.6", "--5", "(5", "-(5)", "5%%", "n/a", "-", "nan",
        "inf", "1e999", "12¹", "1_000", "0x10", "5k", "1$2", "10-20", "<5",
        "1 234.567,8", True, date(2020, 1, 1), np.inf,
    ],
)  # fmt: skip
def test_anything_else_stops_at_its_cell(cell):
    problem = column(Kind.NUMBER, [1.0, cell, 3.0]).problem
    assert (problem.code, problem.place.cell) == ("not-a-number", "A3")


@given(
    st.lists(st.integers(-(10**13), 10**13), min_size=1, max_size=8),
    st.sampled_from([(".", ","), (".", ""), (".", "'"), (".", " "), (",", "."), (",", "\xa0"), (",", "")]),
    st.sampled_from(["{}", "${}", "{} €", "EUR {}", " {} "]),
    st.sampled_from(["-{}", "({})", "{}-", "−{}"]),
    st.integers(0, 4),
)
def test_a_column_is_read_right_or_refused_and_the_setting_then_settles_it(
    units, marks, money, minus, places
):
    numbers = [Decimal(unit).scaleb(-places) for unit in units]
    signs = str.maketrans({".": marks[0], ",": marks[1]})
    texts = [
        (minus if n < 0 else "{}").format(money.format(f"{abs(n):,f}".translate(signs))) for n in numbers
    ]
    table = column(Kind.NUMBER, texts)
    if table.problem:
        assert table.problem.code == "ambiguous-number"
        table = column(Kind.NUMBER, texts, {"decimal": marks[0]})
    assert values(table) == [float(number) for number in numbers]


@given(st.text("0123456789.,' -+()%$eE€x", min_size=1, max_size=12))
def test_no_text_crashes_and_python_agrees_wherever_it_reads_one(text):
    table = column(Kind.NUMBER, [text], {"decimal": "point"})
    try:
        expected = float(text)
    except ValueError:
        assert table.problem or np.isfinite(values(table)[0])
    else:
        assert (
            values(table) == [pytest.approx(expected, rel=1e-14)] if abs(expected) < 1e100 else table.problem
        )


@given(st.lists(st.floats(-1e300, 1e300), max_size=20))
def test_fifteen_digits_survive_being_written_and_rounded_again(numbers):
    rounded = fifteen_digits(np.array(numbers))
    assert (
        rounded.tolist()
        == [float(f"{number:.15g}") for number in rounded]
        == fifteen_digits(rounded).tolist()
    )
    np.testing.assert_allclose(rounded, numbers, rtol=6e-15, atol=1e-320)


def test_a_stray_separator_is_quoted_with_the_setting_that_settles_it():
    text = "cost\n380\n492\n1.081\n699\n"
    problem = read(text, COSTS).problem
    assert problem.place.cell == "A4"
    assert "'1.081'" in problem.text
    assert "decimal=comma" in problem.remedy
    assert values(read(text, COSTS, decimal="comma"))[2] == 1081
    assert values(read(text, COSTS, decimal="point"))[2] == 1.081


def test_the_rest_of_the_file_is_evidence_but_not_against_a_stray_separator():
    table = read("cost;other\n1.200;3,5\n410;4\n", COSTS)
    assert values(table) == [1200, 410]
    assert "'1.200'" in notice(table, "decimal-mark").text
    assert values(read("cost,other\n1.250,3.5\n2,4\n", COSTS)) == [1.25, 2]
    assert read("cost,other\n1.081,3.5\n410,4\n699,5\n", COSTS).problem.code == "ambiguous-number"
    assert read("cost;a;b\n1.200;3,5;3.5\n", COSTS).problem.code == "ambiguous-number"


def test_each_column_has_its_own_mark():
    spec = InputTable("t", "T", "", (Role("a", Kind.NUMBER, ""), Role("b", Kind.NUMBER, "")))
    frame = read("a;b\n1.200;1.200\n3,5;3.5\n", spec).checked.frame
    assert frame.to_dict("list") == {"a": [1200, 3.5], "b": [1.2, 3.5]}


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        (["1,5", "2,5", "3.5"], "mixed-decimals"),
        (["$1", "$2", "€3"], "mixed-units"),
        (["10%", "20%", 30.0], "mixed-units"),
        ([1.0, 2.0, None], "blank-cell"),
        ([1.0, 2.0, "#N/A"], "excel-error"),
        ([1.0, 2.0, -1.0], "out-of-range"),
        ([1.0, 2.0, 101.0], "out-of-range"),
    ],
)
def test_the_odd_one_out_is_named(cells, code):
    problem = column(Kind.NUMBER, cells, minimum=0, maximum=100).problem
    assert (problem.code, problem.place.cell, problem.place.row) == (code, "A4", 2)


def test_a_blank_may_have_a_meaning_but_an_error_is_no_blank():
    assert np.isnan(values(column(Kind.NUMBER, [1.0, None], blank="no cap"))[1])
    assert column(Kind.NUMBER, [1.0, "#REF!"], blank="no cap").problem.code == "excel-error"


def test_a_header_in_thousands_is_pointed_out():
    assert notice(read("Cost ($000s)\n5\n", COSTS), "scaled-column").level == "warning"


def test_flags():
    cells = ["Yes", "n", True, False, 1.0, 0.0, "WAHR", "non"]
    assert values(column(Kind.FLAG, cells)) == [True, False] * 4
    assert column(Kind.FLAG, ["x", None], blank="no").checked.frame["x"].isna().tolist() == [False, True]
    assert values(column(Kind.FLAG, ["O", "N"])) == [True, False]
    for odd in (2.0, "maybe", "O"):
        assert column(Kind.FLAG, [1.0, odd]).problem.code == "not-a-flag"


def test_a_column_of_either_kind_never_turns_into_labels_by_a_slip():
    assert values(column(Kind.EITHER, [31.0, "41", 7.0])) == [31, 41, 7]
    assert values(column(Kind.EITHER, ["F", "M"])) == ["F", "M"]
    assert values(column(Kind.EITHER, [0.0, "1-4", "5-9"])) == ["0", "1-4", "5-9"]
    assert values(column(Kind.EITHER, ["01", "12"])) == ["01", "12"]
    problem = column(Kind.EITHER, [31.0, 41.0, "4O", 7.0]).problem
    assert (problem.place.cell, "labels=x" in problem.remedy) == ("A4", True)
    assert values(column(Kind.EITHER, [3.0, 1.0], {"labels": "x"})) == ["3", "1"]
