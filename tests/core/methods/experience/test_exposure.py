"""Member months, ages and classes: worked examples, and a count day by day."""

from collections import Counter
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import medactuary
from core.methods.experience.extracts import column, enrolment, frame, study, total, triangle
from medactuary import InputError
from support.reports import notice
from support.tables import workbook

CLAIM = ("A,1,1,2025-02-10,2025-03-01,100",)


@pytest.mark.parametrize(
    ("counting", "expected"),
    [("any", 3), ("first", 2), ("fifteenth", 1), ("last", 2), ("days", 12 / 31 + 1 + 10 / 31)],
)
def test_part_months(counting, expected):
    report = study(CLAIM, ["A,2025-01-20,2025-03-10"], counting=counting)
    assert total(report, "member_months") == pytest.approx(expected)


@pytest.mark.parametrize(
    "spans",
    [
        ["A,2025-01-01,2025-06-30", "A,2025-04-01,2025-12-31"],
        ["A,2019-01-01,2030-12-31"],
        ["A,2025-01-01,9999-12-31"],
        ["A,2025-01-01,", "A,2025-03-01,2025-03-31"],
        ["A,2025-01-01,", "B,2025-06-01,2025-02-01"],
    ],
)
def test_overlaps_and_open_ends_make_one_year(spans):
    assert total(study(CLAIM, spans), "member_months") == 12


def test_a_gap_stays_a_gap():
    """The example of the Tuva project's guide to member months."""
    spans = ["A,2022-01-01,2022-06-15", "A,2022-08-10,"]
    report = study(["A,1,1,2022-02-10,2022-03-01,100"], spans, since="2022", valuation="2023-01-31")
    assert total(report, "member_months") == 12
    assert column(report, "by_period", "member_months")["2022-07"] == 0


def test_the_later_start_takes_shared_months():
    spans = ["A,2025-04-01,2025-12-31,Gold", "A,2025-01-01,2025-06-30,Basic"]
    report = study([*CLAIM, "A,2,1,2025-05-10,2025-06-01,7"], spans, cover="member,start,end,class")
    assert column(report, "by_class", "member_months") == {"Basic": 3, "Gold": 9}
    assert column(report, "by_class", "paid") == {"Basic": 100, "Gold": 7}
    assert notice(report, "plans-overlap").place.row == 0


def test_a_span_that_ends_before_it_starts_is_listed():
    report = study(CLAIM, ["A,2025-01-01,", "B,2025-06-01,2025-02-01"])
    assert notice(report, "backward-spans").place.row == 1
    assert report.table("left_out")[["member", "reason"]].to_numpy().tolist() == [["B", "ends-before-start"]]


@pytest.mark.parametrize(
    ("birth", "age_at", "younger"),
    [
        ("1960-07-15", "month", 7),
        ("1960-07-01", "month", 6),
        ("1960-02-29", "month", 2),
        ("1960-07-15", "year-start", 12),
        ("1960-07-15", "mid-year", 12),
        ("1960-07-01", "mid-year", 0),
        ("1960-07-15", "year-end", 0),
    ],
)
def test_age_last_birthday(birth, age_at, younger):
    spans = [f"A,2025-01-01,,{birth}", "B,2025-01-01,,2000-01-01"]
    report = study(CLAIM, spans, cover="member,start,end,birth", age_bands=[60, 65], age_at=age_at)
    months = Counter(column(report, "by_class", "member_months"))
    assert (months["60-64"], months["65+"], months["0-59"]) == (younger, 12 - younger, 12)


def test_a_claim_has_the_age_of_its_member_month():
    lines = ["A,1,1,2025-07-31,2025-08-01,1", "A,2,1,2025-08-01,2025-08-01,20"]
    report = study(lines, ["A,2025-01-01,,1960-07-15"], cover="member,start,end,birth", age_bands=[65])
    assert column(report, "by_class", "paid") == {"0-64": 1, "65+": 20}


@pytest.mark.parametrize("seed", range(3))
def test_against_a_count_day_by_day(seed):
    rng, day = np.random.default_rng(seed), lambda number: date(2024, 10, 1) + timedelta(int(number))
    starts = rng.choice(480, 60, replace=False)
    spans = [
        (f"M{rng.integers(15)}", day(at), day(at + rng.integers(200)), f"G{rng.integers(3)}") for at in starts
    ]
    holder = {}
    for member, start, end, group in sorted(spans, key=lambda span: span[1]):
        holder |= {(member, each): group for each in pd.date_range(start, end) if each.year == 2025}
    claims = [(f"M{rng.integers(15)}", day(at), at) for at in rng.integers(92, 457, 200)]
    months, paid = Counter(), Counter()
    for (_, each), group in holder.items():
        months[group] += 1 / each.days_in_month
    for member, when, amount in claims:
        paid[holder.get((member, pd.Timestamp(when)))] += amount

    def run(counting):
        lines, rows = ([",".join(map(str, row)) for row in table] for table in (claims, spans))
        return study(
            lines, rows, header="member,incurred,amount", cover="member,start,end,group", counting=counting
        )

    report = run("days")
    assert column(report, "reconciliation", "amount")["used"] == paid.total() - paid.pop(None)
    assert column(report, "by_group", "paid") == paid
    assert column(report, "by_group", "member_months") == pytest.approx(months)
    assert total(run("any"), "member_months") == len({(member, each.month) for member, each in holder})
    assert total(run("fifteenth"), "member_months") == sum(each.day == 15 for _, each in holder)


@pytest.mark.parametrize("as_cell", [float, lambda serial: date(2025, 1, 1) + timedelta(serial - 45658)])
def test_excel_dates_are_right_to_the_day(as_cell, tmp_path):
    """In Excel, 45658 is 1 January 2025. A day either way moves a claim out of its month and its cover."""
    first, last = as_cell(45689), as_cell(45716)
    path = workbook(
        tmp_path / "extracts.xlsx",
        claims=[
            ["member", "incurred", "paid_date", "amount"],
            ["A", first, last, 1],
            ["A", last, as_cell(45717), 20],
        ],
        eligibility=[["member", "start", "end"], ["A", first, last]],
    )
    report = medactuary.experience(path, valuation="2025-03-31", counting="days")
    assert total(report, "member_months") == 1
    assert report.table("triangle").to_numpy().tolist() == [
        ["2025-02", "0", 1],
        ["2025-02", "1", 20],
        ["2025-03", "0", 0],
    ]


def test_one_row_for_each_member_month():
    spans = frame("member,year_month", "A,202501", "A,202502", "A,202504", "B,202502")
    report = medactuary.experience(
        frame("member,incurred,amount", "A,2025-02-03,5"), eligibility=spans, valuation="2025-04"
    )
    assert list(column(report, "by_period", "member_months").values()) == [2, 0, 1]


def test_an_enrolment_with_a_gap_is_refused_with_a_later_start():
    with pytest.raises(InputError, match="lacks members for '2023-02'") as raised:
        medactuary.experience(triangle(np.ones((4, 2))), enrolment=enrolment([5] * 4).drop(index=1))
    assert raised.value.fix.settings == (("since", "2023-03"),)
