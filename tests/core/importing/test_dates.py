from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from medactuary.analysis import InputTable, Kind, Role
from medactuary.importing import Recipe, SourceTable, check_source
from support.tables import column, lines, notice, read, warnings, workbook

SPANS = InputTable(
    "spans",
    "Spans",
    "",
    (Role("member", Kind.LABEL, ""), Role("start", Kind.DATE, ""), Role("end", Kind.DATE, "", blank="open")),
)
HEADER = ["member", "start", "end"]


def days(table, role="x"):
    assert table.problem is None, table.problem
    assert table.checked.frame[role].dtype == "datetime64[s]"
    return table.checked.dates(role).tolist()


@pytest.mark.parametrize(
    "spelling",
    ["%Y-%m-%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d%b%Y", "%d%b%Y:13:05:00", "%B %d, %Y",
     "%Y-%m-%dT23:59:59Z", "%Y/%m/%d 00:00:00.000", "%m/%d/%Y 1:05:00 PM", "%d-%b-%Y", "%a, %d %B %Y"],
)  # fmt: skip
@settings(max_examples=10)
@given(st.lists(st.dates(date(1900, 1, 1), date(2100, 1, 1)), max_size=4))
def test_any_spelling_gives_the_day(spelling, some):
    some = [*some, date(9999, 12, 31)]
    table = column(Kind.DATE, [day.strftime(spelling) for day in some])
    assert days(table) == some
    assert table.record.fingerprint == column(Kind.DATE, some).record.fingerprint


def test_day_numbers_are_those_that_excel_and_sas_publish():
    """Microsoft's help for DATE gives 39448 as 1 January 2008; SAS counts from 1 January 1960."""
    excel = column(Kind.DATE, [39448.0, 39448.99, 61.0, 2958465.0])
    assert days(excel) == [date(2008, 1, 1), date(2008, 1, 1), date(1900, 3, 1), date.max]
    assert days(column(Kind.DATE, [0.0, -1.0, 21915.0])) == [
        date(1960, 1, 1),
        date(1959, 12, 31),
        date(2020, 1, 1),
    ]
    # 31 January and 29 February, which a day more or less would move into other months; then the firsts.
    assert column(Kind.PERIOD, [39478.0, 39507.0]).checked.labels("x") == ("2008-01", "2008-02")
    assert column(Kind.PERIOD, [39448.0, 39479.0]).checked.labels("x") == ("2008-01", "2008-02")


def test_other_dates_tell_births_in_excel_from_recent_days_in_sas():
    assert days(read(lines(HEADER, ["a", 21915, 45292]), SPANS), "start") == [date(1959, 12, 31)]
    sas = read(lines(HEADER, ["a", 21915, 22280]), SPANS)
    assert days(sas, "start") == [date(2020, 1, 1)] and set(warnings(sas)) == {"day-numbers"}
    mixed = lines(HEADER, ["a", 21915, "2024-01-01"])
    assert read(mixed, SPANS).problem.fix.settings == (("spans:day_numbers", "excel"),)
    assert days(read(mixed, SPANS, day_numbers="excel"), "start") == [date(1959, 12, 31)]


def test_date_cells_lose_their_time_and_a_blank_is_missing(tmp_path):
    rows = [HEADER, ["a", datetime(2024, 2, 29, 23, 30), None], ["b", date(2024, 3, 1), date.max]]
    table = read(workbook(tmp_path / "spans.xlsx", spans=rows), SPANS)
    assert days(table, "start") == [date(2024, 2, 29), date(2024, 3, 1)]
    assert days(table, "end") == [None, date.max]


def test_the_order_comes_from_the_column_then_a_choice_then_the_file():
    assert days(column(Kind.DATE, ["01/02/2024", "01/13/2024"], {"dates": "dmy"}))[0] == date(2024, 1, 2)
    assert column(Kind.DATE, ["01/02/2024"]).problem.code == "ambiguous-date"
    assert days(column(Kind.DATE, ["01/02/2024"], {"dates": "mdy"})) == [date(2024, 1, 2)]
    table = read(lines(HEADER, ["a", "01/02/2024", "31/12/2024"]), SPANS)
    assert days(table, "start") == [date(2024, 2, 1)] and notice(table, "date-order").fix


@pytest.mark.parametrize("odd", ["2023-02-29", "soon", "2024-01", "2024", "01/13/2024", "0001-01-01"])
def test_what_is_no_date_is_refused_at_its_cell(odd):
    rows = [["a", "13/01/2024", ""], ["b", "14/01/2024", ""], ["c", odd, ""]]
    problem = read(lines(HEADER, *rows), SPANS).problem
    assert (problem.code, problem.place.cell) == ("not-a-date", "B4") and odd in problem.text


def test_doubtful_centuries_and_swapped_months_are_pointed_at():
    short = column(Kind.DATE, ["15-Jul-45", "15-Jul-24"])
    assert days(short) == [date(1945, 7, 15), date(2024, 7, 15)] and warnings(short) == ["two-digit-years"]
    assert warnings(column(Kind.DATE, [date(2024, 5, 1), "13/01/2024"])) == ["dates-half-converted"]


def test_copies_are_equal_in_unused_columns_too():
    rows = [["a", "2024-01-01", "", note] for note in (1, 2, 1, "x", "", "x", "")]
    table = read(lines([*HEADER, "note"], *rows), SPANS)
    assert np.flatnonzero(table.checked.copies(np.arange(len(table.checked)))).tolist() == [2, 5, 6]


@pytest.mark.parametrize(
    "cells", [[1981.0, 1983.0], ["2001-01", "2001-02"], [202401.0], [20241.0], [1.0, 2.0]]
)
def test_a_role_may_take_periods_in_place_of_days(cells):
    table = column(Kind.DATE, cells, or_period=True)
    assert warnings(table) == [] and len(table.checked.timelines["x"].steps) == len(cells)
    assert days(column(Kind.DATE, [39448.0, None], or_period=True, blank="open")) == [date(2008, 1, 1), None]


def test_a_data_frames_year_0_is_refused_at_its_row():
    starts = np.array(["2024-01-01", "0000-01-01"], dtype="datetime64[s]")
    frame = pd.DataFrame({"member": ["A", "B"], "start": starts, "end": None})
    source = SourceTable.from_frame(frame, "spans")
    problem = check_source(source, SPANS, Recipe()).problem
    assert (problem.code, problem.place.cell) == ("not-a-date", "B3")
