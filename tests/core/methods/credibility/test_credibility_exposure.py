"""Exposure in mixed units or of very few people, and a completion column under its usual names."""

import numpy as np
import pandas as pd
import pytest

from support.reports import notice, notices


@pytest.fixture
def book():
    rng = np.random.default_rng(1)
    group, year = np.divmod(np.arange(32), 4)
    members = np.round(rng.uniform(200, 900, 8)[group] * rng.uniform(0.9, 1.1, 32))
    cost = members * rng.uniform(2500, 4000, 8)[group] * rng.uniform(0.9, 1.1, 32)
    return pd.DataFrame({"group": group, "period": 2020 + year, "exposure": members, "amount": cost})


def in_months(book, rows):
    return book.assign(exposure=book["exposure"] * np.where(rows, 12, 1))


def test_one_unit_throughout_is_no_fault(rated, book):
    for frame in (book, in_months(book, True)):
        assert not {"exposure-jump", "exposure-unit", "few-people"} & set(notices(rated(frame)))


def test_a_year_in_months_is_questioned(rated, book):
    found = notice(rated(in_months(book, book["period"] == 2023)), "exposure-jump")
    assert "in 2023" in found.text and "7 other places" in found.text and found.place.row % 4 == 3


def test_a_group_in_months_is_questioned(rated, book):
    assert "'5'" in notice(rated(in_months(book, book["group"] == 5)), "exposure-unit").text


def test_twelve_member_months_may_be_one_person(rated, book):
    book = in_months(book, True).rename(columns={"exposure": "member_months"})
    book.loc[6, ["member_months", "amount"]] = 12, 3000
    assert notice(rated(book), "few-people").place.row == 6


@pytest.mark.parametrize("header", ["% Complete", "Pct complete"])
def test_a_share_complete_is_used(rated, book, header):
    report = rated(book.assign(**{header: 0.8}))
    assert report.table("preparation")["prepared"][0] == pytest.approx(book["amount"].sum() / 0.8)
