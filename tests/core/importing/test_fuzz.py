"""Seeded random input: the parsers give a value or an InputError, and the two text readers agree."""

import csv
import io
import random

import pytest

from medactuary.analysis import InputError, Kind
from medactuary.importing import Book, Recipe, book_from_text, import_table
from medactuary.importing.files import blocks
from medactuary.importing.texts import texts_from
from medactuary.importing.values.label_order import _natural, natural_order
from support.tables import EXPERIENCE, column

NUMBER_BITS = [*"0123456789", *".,-+()%' e€$", "000", "CR", "1e308", "NULL", "¹", "٣", "\xa0", "<"]
PERIOD_BITS = [*"012349-/. QW²", "20", "2020", "9999", "12", "31", "00", "FY", "Jan", " - ", ":00:00"]
CELLS = ["1", "-2.50", "0", "007", "0.5", "5.", ".5", "-", "1e3", "1/2", "", "a", " b ", "é", '"c,d"',
         '"e""f"', '="01"', "1234567890123456", "-0.0", "\xa0"]  # fmt: skip
ODD_CELLS = ['"two\nlines"', ' "g,h"', 'i"j', '"k"l', "m,n", "\n", '"\r"']


def soup(rng, bits, most):
    return "".join(rng.choices(bits, k=rng.randint(1, most)))


@pytest.mark.parametrize(
    ("kind", "bits"), [(Kind.NUMBER, NUMBER_BITS), (Kind.PERIOD, PERIOD_BITS), (Kind.DATE, PERIOD_BITS)]
)
def test_any_cells_give_values_or_an_input_error(kind, bits):
    rng = random.Random(1)
    outcomes = set()
    for _ in range(250):
        first = soup(rng, bits, 6)
        alike = ["".join(rng.choice("0123") if s.isdigit() and rng.random() < 0.3 else s for s in first)]
        table = column(kind, [first, *alike * rng.randint(0, 1)], blank="none")
        assert (table.checked is None) == isinstance(table.problem, InputError)
        outcomes.add(table.checked is None)
    assert outcomes == {True, False}


def test_any_codes_under_any_settings_give_periods_or_an_input_error():
    rng = random.Random(5)
    shapes = [
        "dddd",
        "ddd",
        "2dddd",
        "1dddd",
        "dddddd",
        "20dd0dd",
        "0dd.20dd",
        "d.20dd",
        "20dd/dd Qd",
        "dd-dd",
        "d/d/20dd - d/dd/20dd",
        "1ddddddd00",
        "2²dd",
    ]
    read = 0
    for _ in range(400):
        shape = rng.choice(shapes)
        cells = [
            "".join(rng.choice("0011249") if s == "d" else s for s in shape) for _ in range(rng.randint(1, 3))
        ]
        settings = {
            "periods": rng.choice(["", "", "years", "quarters", "months", "numbers"]),
            "day_numbers": rng.choice(["", "", "sas", "excel"]),
        }
        read += column(Kind.PERIOD, cells, settings).checked is not None
    assert 100 < read < 350


def test_any_range_gives_rows_or_an_input_error():
    rng = random.Random(6)
    ends = [
        "",
        "1",
        "2020",
        "2020-01",
        "2020-W05",
        "2020-02-30",
        "Q1",
        "1e5",
        "9" * 30,
        "2019/20",
        "1/2/03",
        "-.5",
    ]
    pools = [
        ["1", "2020.5"],
        ["2020-01-31", "NULL"],
        ["2020-Q1", "2020-Q2"],
        ["Jan", "Feb"],
        ["a", "1"],
        ["21915"],
    ]
    outcomes = set()
    for _ in range(200):
        table = column(Kind.LABEL, rng.choice(pools), {"keep.x": "..".join(rng.choices(ends, k=2))})
        outcomes.add(table.problem and table.problem.code)
    assert {None, "no-rows", "bad-setting"} <= outcomes


def test_any_text_gives_a_table_or_an_input_error():
    rng = random.Random(2)
    bits = [
        *',;\t|~: "\n\r\n\n',
        "   ",
        "1",
        "2020",
        "a",
        "1,5",
        "group",
        "period",
        "exposure",
        "amount",
        "---",
    ]
    read = 0
    for _ in range(250):
        try:
            table = import_table(book_from_text(soup(rng, bits, 40), "pasted"), EXPERIENCE)
        except InputError:
            continue
        read += 1
        assert (table.checked is None) == isinstance(table.problem, InputError)
    assert read > 100


def test_arrow_and_python_cut_any_text_as_the_csv_module_does(monkeypatch):
    monkeypatch.setattr(blocks, "FIRST_BLOCK", 5)
    monkeypatch.setattr(blocks, "BLOCK", 30)
    even, cut = blocks._even_block, []
    monkeypatch.setattr(blocks, "_even_block", lambda *given: cut.append(even(*given)) or cut[-1])
    rng = random.Random(3)
    for _ in range(60):
        pools = [rng.sample(CELLS, 3) + rng.sample(ODD_CELLS, rng.random() < 0.3) for _ in range(3)]
        end = rng.choice(["\n", "\r\n", "\r"])
        text = end.join(",".join(map(rng.choice, pools)) for _ in range(15)) + end * rng.randint(0, 1)
        grid = Book("file", None, text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))).grid(
            "", Recipe(separator="comma", encoding="cp1252")
        )
        rows = list(csv.reader(io.StringIO(text, newline=""), skipinitialspace=True))
        assert grid.lengths.tolist() == [len(row) for row in rows]
        wanted = [[cell.strip().replace('="01"', "01") for cell in row] for row in rows]
        assert [[grid.text(r, c) for c in range(len(row))] for r, row in enumerate(rows)] == wanted
    assert 40 < sum(block is None for block in cut) < len(cut) - 40


@pytest.mark.parametrize("shape", ["M{}", "{:04}", "é{}", "C-{:02}-{:03}", "{:02} to {:02}", "{}x{}"])
def test_the_quick_orders_of_ids_are_the_natural_one(shape):
    rng = random.Random(4)
    ids = list({shape.format(rng.randrange(99), rng.randrange(99)): None for _ in range(200)})
    assert [ids[at] for at in natural_order(texts_from(ids))] == sorted(ids, key=_natural)
