import pytest

from medactuary.analysis import Kind
from support.tables import HEADER, column, lines, notice, read, values, warnings

TURN = ["2019-11", "2019-12", "2020-01", "2020-02"]


def periods(cells, **settings):
    return column(Kind.PERIOD, cells, settings)


@pytest.mark.parametrize(
    "cells",
    [
        # SAS counts from 1 January 1960, so 1 January 2020 is 60 * 365 + 15 leap days.
        [21854.0, 21884.0, 21915.0, 21946.0],
        ["01NOV2019:00:00:00", "01DEC2019:00:00:00", "01JAN2020:00:00:00", "01FEB2020:00:00:00"],
        [1911.0, 1912.0, 2001.0, 2002.0],
        [1119.0, 1219.0, 120.0, 220.0],
        [11911.0, 11912.0, 12001.0, 12002.0],
        [112019.0, 122019.0, 12020.0, 22020.0],
        ["011.2019", "012.2019", "001.2020", "002.2020"],
        [2019011.0, 2019012.0, 2020001.0, 2020002.0],
        ["2019/011", "2019/012", "2020/001", "2020/002"],
        ["2019-P11", "2019-P12", "P01 2020", "P02 2020"],
        ["19/11", "19/12", "20/01", "20/02"],
        [2019305.0, 2019335.0, 2020001.0, 2020032.0],
        [11.2019, 12.2019, 1.202, 2.202],
        [
            "11/01/2019 - 11/30/2019",
            "12/01/2019-12/31/2019",
            "1/1/2020 to 1/31/2020",
            "02/01/2020 – 02/29/2020",
        ],
        ["20191101-20191130", "20191201-20191231", "2020-01-01 - 2020-01-31", "2020-02-01/2020-02-29"],
    ],
)
def test_codes_for_months(cells):
    table = periods(cells)
    assert values(table) == TURN and warnings(table) == []


@pytest.mark.parametrize(
    ("cells", "wanted"),
    [
        (["3.2022", "4.2022", "1.2023"], ["2022-Q3", "2022-Q4", "2023-Q1"]),
        (["III/2022", "IV/2022", "I/2023"], ["2022-Q3", "2022-Q4", "2023-Q1"]),
        (["Oct-Dec 2022", "Jan-Mar 2023"], ["2022-Q4", "2023-Q1"]),
        ([201201.0, 210101.0], ["2020-12", "2021-01"]),
        ([223.0, 224.0, 231.0], ["2022-Q3", "2022-Q4", "2023-Q1"]),
        (["2019/20 Q4", "Q1 FY2020-21"], ["2019/20 Q4", "2020/21 Q1"]),
        (["Jul 2019 - Jun 2020", "Jul 2020 - Jun 2021"], ["2019", "2020"]),
        (["01.07.2019 - 30.06.2020"], ["2019"]),
        (["2,021", "2,022"], ["2021", "2022"]),
        ([2001.0, 2002.0, 2003.0], ["2001", "2002", "2003"]),
        ([2411.0, 2412.0, 2501.0], ["2024-11", "2024-12", "2025-01"]),
    ],
)
def test_other_lengths_follow_one_another(cells, wanted):
    table = periods(cells)
    assert values(table) == wanted and warnings(table) == []


def test_what_stays_in_doubt_is_warned_of_and_can_be_set():
    assert warnings(periods(["1.2022", "2.2022"])) == ["read-as-months"]
    assert values(periods(["1.2022", "2.2022"], periods="quarters")) == ["2022-Q1", "2022-Q2"]
    assert values(periods([2001.0, 2002.0], periods="months")) == TURN[2:]
    assert values(periods([1912.0, 2001.0], periods="numbers")) == ["1912", "2001"]
    assert values(periods(["2020-01-05", "2020-01-09", "2020-02-01"], periods="months")) == [
        TURN[2],
        *TURN[2:],
    ]
    assert "read-as-months" in warnings(periods([202204.0, 202301.0]))
    assert values(periods(["04.2022", "01.2023"], periods="quarters")) == ["2022-Q4", "2023-Q1"]
    assert values(periods([21915 * 86400.0, 21946 * 86400.0])) == TURN[2:]
    assert warnings(periods(["012.2020", "013.2020"])) == ["special-periods"]
    assert "periods-as-counts" in warnings(periods([500.0, 531.0, 560.0]))
    assert "uneven-periods" in warnings(periods(["Jan 2020 - Dec 2020", "Jan 2021 - Jun 2021"]))
    assert periods([2020.0, 2021.0], periods="quarters").problem.code == "bad-setting"


def test_policy_years_dated_by_renewal():
    rows = [
        [group, f"{year}-{month}-01", 1, 1]
        for group, month in (("a", "01"), ("b", "04"))
        for year in (2020, 2021)
    ]
    assert notice(read(lines(HEADER, *rows)), "policy-years").fix.flags == "--read experience:periods=years"
    table = read(lines(HEADER, *rows), periods="years")
    assert table.checked.labels("period") == ("2020", "2021") and warnings(table) == []
