"""The completion, against published answers, sums by hand, and plans whose unpaid claims are known."""

import numpy as np
import pandas as pd
import pytest

import medactuary
from core.methods.experience.extracts import column, enrolment, months, published, total, triangle
from medactuary import InputError
from support.libreoffice import working_differences
from support.reports import check, notice

PATTERN = np.array([0.04, 0.56, 0.25, 0.1, 0.05])


def noisy(seed, periods=36):
    """A square of payments, whose first lag is erratic as in health plans."""
    shapes = np.array([3, 150, 60, 20, 8])
    return 1000 * PATTERN * np.random.default_rng(seed).gamma(shapes, 1 / shapes, (periods, 5))


@pytest.mark.parametrize(
    ("name", "expected", "within"),
    [
        # Mack (1994), Measuring the variability of chain ladder reserve estimates.
        ("raa", {"reserve": 52_135, "std_error": 26_909}, 0.5),
        # Mack (1993). The one-year error is from a separate script.
        ("taylor_ashe", {"reserve": 18_680_856, "std_error": 2_447_095, "one_year_error": 1_778_968}, 0.5),
        # Merz and Wüthrich (2008).
        ("mw2008", {"reserve": 2_237_826, "std_error": 108_401, "one_year_error": 81_080}, 1),
    ],
)
def test_published_triangles(name, expected, within):
    report = published(name)
    assert dict(report.table("reserves").iloc[0][list(expected)]) == pytest.approx(expected, abs=within)
    assert report.headline("reserve").value == pytest.approx(expected["reserve"], abs=within)


def test_macks_error_for_each_year_of_raa():
    found = published("raa").table("period_reserves")["std_error"]
    assert list(found) == pytest.approx([0, 206, 623, 747, 1469, 2002, 2209, 5358, 6333, 24566], abs=0.5)


def test_an_empty_past_cell_is_zero_and_not_missing():
    cells = triangle([[0, 100], [50, 50], [10, 0]])
    assert column(medactuary.experience(cells[cells["amount"] > 0]), "factors", "factor")["0"] == 4


def test_the_three_methods_by_hand():
    """Paid 40 at a completion of 4%, with 10 members who cost 150 each."""
    square = np.tile([60.0, 1440.0], (15, 1))
    square[-1, 0] = 40
    report = medactuary.experience(triangle(square), enrolment=enrolment([10] * 15))
    final = {"chain-ladder": 1000, "bornhuetter-ferguson": 1480, "per-member": 1500}
    assert column(report, "reserves", "reserve") == pytest.approx(
        {name: cost - 40 for name, cost in final.items()}
    )


@pytest.mark.parametrize(
    ("options", "factor"),
    [
        ({}, (20 + 60 + 40 + 400) / (10 + 20 + 10 + 40)),
        ({"average": "simple"}, (2 + 3 + 4 + 10) / 4),
        ({"average": "medial"}, 3.5),
        ({"window": 2}, 440 / 50),
        ({"factors": ["0=1.5"]}, 1.5),
    ],
)
def test_averages_and_own_factors(options, factor):
    cells = triangle([[10, 10], [20, 40], [10, 30], [40, 360], [7, 0]], range(2021, 2026))
    report = medactuary.experience(cells, tail=1.1, **options)
    assert report.headline("reserve").value == pytest.approx(520 * 0.1 + 7 * (factor * 1.1 - 1))


def test_the_layouts_of_one_triangle_agree():
    cells = triangle(noisy(0, 8), range(2018, 2026))
    to_date = cells.assign(amount=cells.groupby("incurred")["amount"].cumsum())
    expected = total(medactuary.experience(cells), "reserve")
    for same, options in (
        (to_date, {"amounts": "cumulative"}),
        (cells.assign(lag=cells["lag"] + 1), {}),
        (cells.assign(lag=12 * cells["lag"] + 12), {}),
        (cells.assign(lag=cells["incurred"] + cells["lag"]), {}),
        (cells.assign(paid_date=cells["incurred"] + cells["lag"]).drop(columns="lag"), {}),
    ):
        assert total(medactuary.experience(same, **options), "reserve") == pytest.approx(expected)
    mistaken = medactuary.experience(to_date)
    assert (mistaken.status, notice(mistaken, "looks-cumulative").fix.flags) == (
        "fail",
        "--set amounts=cumulative",
    )


def test_the_backtest_knows_only_what_was_known_then():
    square, members = noisy(1), np.linspace(90, 120, 36)
    row = medactuary.experience(triangle(square), enrolment=enrolment(members)).table("backtest").iloc[-6]
    periods = list(months(36)).index(row["valuation"]) + 1
    known = triangle(square[:periods])
    then = medactuary.experience(known, enrolment=enrolment(members[:periods]))
    assert list(row.iloc[2:]) == pytest.approx(list(then.table("reserves")["reserve"]))
    assert row["outcome"] == pytest.approx(square[:periods].sum() - known["amount"].sum())


def test_out_of_sample_the_choice_beats_the_chain_ladder_and_its_range_holds():
    misses, held = [], []
    for seed in range(40):
        square = noisy(seed)
        report = medactuary.experience(triangle(square))
        unpaid, reserve = square.sum() - total(report, "paid"), total(report, "reserve")
        misses.append(np.array([reserve, column(report, "reserves", "reserve")["chain-ladder"]]) / unpaid - 1)
        held.append(abs(np.log(unpaid / reserve)) <= np.log(report.headline("reserve_upper").value / reserve))
    chosen, chain_ladder = np.abs(misses).mean(axis=0)
    assert chosen < chain_ladder / 3
    assert 0.8 <= np.mean(held) < 1


@pytest.mark.parametrize(("swing", "used"), [(0.02, False), (0.3, True)])
def test_on_thin_months_the_chain_ladder_must_win_clearly(swing, used):
    """With an exact pattern it never misses, while the others miss by the swing of the cost."""
    report = medactuary.experience(
        triangle(np.outer(np.random.default_rng(5).lognormal(7, swing, 36), PATTERN))
    )
    assert column(report, "reserves", "mean_error")["chain-ladder"] == pytest.approx(0, abs=1e-9)
    assert column(report, "reserves", "used")["chain-ladder"] == used
    assert check(report, "completion").status == "pass"


def test_a_worse_method_is_told_of_the_better_one():
    found = check(medactuary.experience(triangle(noisy(2)), reserving="chain-ladder"), "backtest")
    assert found.status != "pass"
    assert (
        check(medactuary.experience(triangle(noisy(2)), **dict(found.fix.settings)), "backtest").status
        == "pass"
    )


def test_a_period_that_cannot_be_completed_fails_and_the_fix_works():
    square = noisy(3) * [0, 0, 0, 1, 1]
    found = check(medactuary.experience(triangle(square), until="2025-12"), "completion")
    assert found.status == "fail"
    fixed = medactuary.experience(triangle(square), until="2025-12", **dict(found.fix.settings))
    assert total(fixed, "reserve") == pytest.approx(square.sum() - total(fixed, "paid"), rel=0.3)


def test_years_without_members_have_only_the_chain_ladder():
    with pytest.raises(InputError, match="needs the members") as raised:
        published("raa", reserving="per-member")
    assert raised.value.fix.flags == "--set reserving=chain-ladder"


def test_trend_and_seasons_are_found_and_carried_forward():
    time = np.arange(48)
    cost = 100 * 1.08 ** (time / 12) * np.exp(0.1 * np.cos(time * np.pi / 6))
    square = np.outer(cost * np.random.default_rng(0).lognormal(0, 0.002, 48), PATTERN)
    report, level = (
        medactuary.experience(
            triangle(square), enrolment=enrolment([1] * 48), reserving="per-member", **options
        )
        for options in ({}, {"projection": "level"})
    )
    assert report.headline("trend").value == pytest.approx(0.08, abs=0.001)
    assert list(report.table("seasons")["factor"]) == pytest.approx(
        np.exp(0.1 * np.cos(time[:12] * np.pi / 6)), rel=0.004
    )
    unpaid = square.sum() - total(report, "paid")
    assert total(report, "reserve") == pytest.approx(unpaid, rel=0.005)
    assert total(level, "reserve") < 0.92 * unpaid


def test_a_spreadsheet_gets_the_same_figures(whole, tmp_path):
    own = medactuary.experience(triangle(noisy(4, 12)), window=4, factors=["1=1.3"], tail=1.02)
    for report, steps in (
        (whole, {"reserve.std_error", "reserve.next", "reserve.per_member", "factors.variance"}),
        (published("raa"), {"reserve.std_error", "reserve.next", "factors.variance"}),
        (own, {"reserve.bornhuetter_ferguson", "factors.factor"}),
    ):
        found = pd.Series(working_differences(report, tmp_path))
        assert steps <= set(found.index)
        assert found.max() < 1e-9, found
