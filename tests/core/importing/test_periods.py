from datetime import date, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from medactuary.analysis import InputTable, Kind, Role
from support.tables import column, notice, read, values, warnings

MONTHS = [date(2000, month, 1).strftime("%B") for month in range(1, 13)]
SPELLINGS = {
    12: [
        lambda y, n: f"{y}-{n:02}", lambda y, n: f"{n:02}/{y}", lambda y, n: float(y * 100 + n),
        lambda y, n: f"{MONTHS[n - 1]} {y}", lambda y, n: f"{MONTHS[n - 1][:3].upper()}-{y % 100:02}",
        lambda y, n: f"{y}M{n:02}", lambda y, n: date(y, n, 1), lambda y, n: f"1.{n}.{y}",
        lambda y, n: date(y + n // 12, n % 12 + 1, 1) - timedelta(1), lambda y, n: f"{n}/15/{y}",
        lambda y, n: f"{y}-{n:02}-01T00:00:00", lambda y, n: f"{MONTHS[n - 1][:3]} 1, {y}",
        lambda y, n: float((date(y, n, 1) - date(1899, 12, 30)).days), lambda y, n: f"{y}{n:02}01",
    ],
    4: [
        lambda y, n: f"{y}Q{n}", lambda y, n: f"Q{n} {y}", lambda y, n: f"{n}Q{y % 100:02}",
        lambda y, n: f"q{n}-{y % 100:02}", lambda y, n: f"{y}KW0{n}", lambda y, n: datetime(y, 3 * n, 28),
    ],
    2: [lambda y, n: f"H{n} {y}", lambda y, n: f"{y}-S{n}"],
    1: [
        lambda y, n: float(y), lambda y, n: f"Y{y}", lambda y, n: f"FY{y % 100:02}", lambda y, n: f"{y}*",
        lambda y, n: date(y, 12, 31), lambda y, n: f"{y}/{(y + 1) % 100:02}", lambda y, n: f"{y}-{y + 1}",
        lambda y, n: f"01/07/{y}",
    ],
}  # fmt: skip


def periods(cells, **chosen):
    return column(Kind.PERIOD, cells, chosen)


@pytest.mark.parametrize(
    ("per_year", "spell"), [(k, spell) for k, found in SPELLINGS.items() for spell in found]
)
@settings(max_examples=8)
@given(year=st.integers(1975, 2035), start=st.integers(0, 11), order=st.permutations(range(4)))
def test_any_spelling_in_any_order_sorts_in_time(per_year, spell, year, start, order):
    steps = [year * per_year + start + offset for offset in order]
    table = periods([spell(step // per_year, step % per_year + 1) for step in steps])
    assert warnings(table) == []
    timeline = table.checked.timelines["x"]
    assert timeline.per_year == per_year
    assert timeline.steps[table.checked.codes("x")].tolist() == steps
    assert tuple(map(timeline.label, timeline.steps)) == table.checked.labels("x")


@given(
    st.lists(st.dates(date(1950, 1, 1), date(2049, 12, 31)), min_size=1, max_size=5),
    st.sampled_from(["dmy", "mdy"]),
)
def test_dates_in_figures_are_read_right_or_refused(days, order):
    texts = [day.strftime("%d/%m/%Y" if order == "dmy" else "%m/%d/%Y") for day in days]
    table = periods(texts)
    if table.problem:
        assert table.problem.code == "ambiguous-date"
        table = periods(texts, dates=order)
    assert values(table) == values(periods(days))


@given(st.lists(st.text("0123456789-/. QMWJanFY*", min_size=1, max_size=10), min_size=1, max_size=3))
def test_no_text_crashes(texts):
    table = periods(texts)
    assert table.problem or len(table.checked.timelines["x"].steps) == len(table.checked.labels("x"))


@pytest.mark.parametrize(
    ("cells", "labels"),
    [
        (["März 2020", "févr. 2020", "ene-20"], ["2020-01", "2020-02", "2020-03"]),
        (["2011-12", "2010-11"], ["2010/11", "2011/12"]),
        (["2011-12", "2012-01"], ["2011-12", "2012-01"]),
        ([2020.11, 2020.1, 2020.09], ["2020-09", "2020-10", "2020-11"]),
        (["2021-1", "2020-4"], ["2020-Q4", "2021-Q1"]),
        (["01/21", "12/20"], ["2020-12", "2021-01"]),
        (["2021-W01", "2020-W53"], ["2020-W53", "2021-W01"]),
        ([date(2024, 1, 8), date(2024, 1, 1)], ["2024-W01", "2024-W02"]),
        (["Jan-20", date(2020, 2, 1)], ["2020-01", "2020-02"]),
        ([10.0, 9.0, "11"], ["9", "10", "11"]),
        (["Year 10", "Year 9"], ["Year 9", "Year 10"]),
        (["Mar", "January", "feb"], ["Jan", "Feb", "Mar"]),
        (["Nov", "Dec", "Jan"], ["Nov", "Dec", "Jan"]),
        (["Q2", "Q1", "Q3"], ["Q1", "Q2", "Q3"]),
        (["Nov/98", "Dec", "Jan/99", "Feb", "Marc"], ["1998-11", "1998-12", "1999-01", "1999-02", "1999-03"]),
    ],
)
def test_labels(cells, labels):
    table = periods(cells)
    assert warnings(table) == []
    assert list(table.checked.labels("x")) == labels


def test_an_ambiguous_date_is_quoted_with_its_readings():
    cells = ["01/02/2024", "01/03/2024"]
    problem = periods(cells).problem
    assert problem.text == "'01/02/2024' can be 2024-02-01 or 2024-01-02."
    assert "dates=dmy" in problem.remedy
    assert values(periods(cells, dates="dmy")) == ["2024-02", "2024-03"]
    assert periods(["25/02/2024"], dates="mdy").problem.code == "not-a-period"
    assert periods(["20-01-15", "20-02-15"]).problem.code == "ambiguous-date"


def test_other_dates_or_a_long_run_of_months_settle_the_order_with_a_notice():
    spec = InputTable("t", "T", "", (Role("x", Kind.PERIOD, ""),))
    table = read("x,paid\n01/02/2024,28/02/2024\n01/03/2024,04/04/2024\n", spec)
    assert values(table) == ["2024-02", "2024-03"]
    table = periods([f"{step % 12 + 1}/1/{2020 + step // 12}" for step in range(14)])
    assert values(table)[-1] == "2021-02"
    assert "dates=dmy" in notice(table, "date-order").fix.flags


@pytest.mark.parametrize(
    "cells",
    [
        [2020.0, 2021.0, "2O22"],
        [2020.0, 2021.0, 202.0],
        [2020.0, 2021.0, "2022-Q1"],
        ["2020-01", "2020-02", "2020-13"],
        [1.0, 2.0, "three"],
        ["2021-01-31", "2021-03-31", "2021-02-30"],
    ],
)
def test_a_period_unlike_the_others_stops_at_its_cell(cells):
    assert periods(cells).problem.place.cell == "A4"


def test_gaps_are_noticed_and_the_timeline_goes_beyond_the_data():
    table = periods(["2020-11", "2021-02", "2021-04"])
    assert "3 periods with no rows: '2020-12 to 2021-01' and '2021-03'" in notice(table, "period-gap").text
    assert table.checked.timelines["x"].label(2022 * 12) == "2022-01"


def test_periods_of_no_known_length_are_warned_of():
    assert warnings(periods([date(2024, 1, 1), date(2024, 1, 5)])) == ["daily-periods"]
    table = periods(["Before", "After"])
    assert (table.checked.labels("x"), warnings(table)) == (("Before", "After"), ["period-order"])
