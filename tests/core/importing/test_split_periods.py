import pytest

from medactuary.importing import Recipe, book_from_text, import_table
from medactuary.methods import method_named

SPEC = method_named("credibility").tables[0]


def read(header, cells, period):
    rows = "".join(f"A,{pair},10,{50 + at}\n" for at, pair in enumerate(cells))
    book = book_from_text(f"group,{header},exposure,amount\n{rows}", "pasted")
    return import_table(book, SPEC, Recipe(mapping={"period": (period,)}))


@pytest.mark.parametrize(
    ("part", "cells", "periods"),
    [
        ("Month", ["2011,11", "2011,12", "2012,1"], ["2011-11", "2011-12", "2012-01"]),
        ("Month", ["2022,Dec", "2023,January"], ["2022-12", "2023-01"]),
        ("Quarter", ["2022,4", "2023,Q1"], ["2022-Q4", "2023-Q1"]),
    ],
)
def test_a_year_and_its_part_make_one_period(part, cells, periods):
    assert read(f"Year,{part}", cells, f"Year and {part}").checked.frame["period"].tolist() == periods


def test_months_without_their_years_get_a_warning():
    notices = read("year,month", ["2022,1", "2023,1"], "month").notices
    assert ("warning", "period-in-two-columns") in [(notice.level, notice.code) for notice in notices]


@pytest.mark.parametrize("cells", [["2022,1", ",2"], ["2022,12", "2023,13"], ["2022,2022-01"]])
def test_cells_that_make_no_period_are_not_joined(cells):
    assert "year and month" not in read("year,month", cells, "year").source.headers
