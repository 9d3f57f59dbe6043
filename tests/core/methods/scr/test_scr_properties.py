"""What holds for any insurer."""

import numpy as np
import pandas as pd
import pytest

from core.methods.scr.insurers import MARKET, Insurer, amounts_in, random_insurer
from medactuary.methods.scr.model.default import loss_variance
from medactuary.methods.scr.report.names import RATIOS

pytestmark = pytest.mark.parametrize("seed", range(6))


def test_the_unit_of_money_and_the_order_of_rows_play_no_part(seed):
    insurer = random_insurer(seed)
    large = insurer.scaled(1e6)
    shuffled = {name: frame.sample(frac=1, random_state=seed) for name, frame in large.tables.items()}
    expected = insurer.amounts()
    expected[~expected.index.isin(RATIOS)] *= 1e6
    pd.testing.assert_series_equal(Insurer(shuffled, large.options).amounts(), expected, rtol=1e-6)


def test_the_parts_add_up_and_the_limits_hold(seed):
    insurer = random_insurer(seed)
    report, entered = insurer.run(), insurer.options
    amounts, tree = amounts_in(report), report.table("tree")
    depths = tree["figure"].str.count("·").to_numpy()
    for at in np.flatnonzero(np.diff(depths) > 0):
        branch = np.cumprod(depths[at + 1 :] > depths[at]).astype(bool)
        parts = tree["amount"][at + 1 :][branch & (depths[at + 1 :] == depths[at] + 1)]
        assert parts.sum() == pytest.approx(tree["amount"][at])
        assert parts.max() <= tree["amount"][at] * (1 + 1e-12) or at == 0
    totals = next(layer for layer in report.charts[0].layers if layer.label == "Total")
    assert totals.high == pytest.approx(amounts[["health", "bscr", "scr"]].to_numpy())

    assert 0.25 * amounts["scr"] <= amounts["mcr"] <= max(0.45 * amounts["scr"], entered["floor"])
    assert amounts["operational"] <= 0.3 * amounts["bscr"]
    funds = report.table("own_funds").set_index("tier")
    unrestricted, restricted, tier2, tier3, whole = funds["for_scr"].iloc[:5] * (1 - 1e-12)
    assert restricted <= 0.2 * (unrestricted + restricted) * (1 + 1e-12)
    assert tier2 + tier3 <= 0.5 * amounts["scr"] and tier3 <= 0.15 * amounts["scr"]
    assert amounts["eligible_for_mcr"] * (1 - 1e-9) <= whole <= funds.loc["All tiers", "available"]

    change = report.table("rule_sets").set_index("figure")["change"][["SCR", "MCR", "Risk margin"]]
    assert report.table("causes")[["scr", "mcr", "risk_margin"]].sum().tolist() == pytest.approx(
        change.tolist()
    )


def test_more_risk_never_needs_less_capital(seed):
    insurer = random_insurer(seed)
    scr = insurer.amounts()["scr"]
    # A larger rise in rates can lower the correlations, so that one is left out.
    for what in (MARKET[1 + seed], ("segments", "last_premium"), ("accidents", "death"), "other_receivables"):
        assert insurer.scaled(1.5, only=what).amounts()["scr"] >= scr


def test_the_variance_of_default_is_that_of_article_201_term_by_term(seed):
    rng = np.random.default_rng(seed)
    losses, chances = rng.uniform(0, 9, 12), rng.choice([0, 0.0001, 0.0024, 0.042], 12)
    names = [(loss, p, p * (1 - p)) for loss, p in zip(losses, chances, strict=True) if p]
    between = sum(u * v * a * b / (1.25 * (p + q) - p * q) for a, p, u in names for b, q, v in names)
    within = sum(1.5 * u * a**2 / (2.5 - p) for a, p, u in names)
    assert loss_variance(losses, chances) == pytest.approx(between + within)
