"""What must hold in any market."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.methods.equalisation.markets import (
    arrays,
    column,
    frame,
    market_terms,
    minimised,
    pair_terms,
    paper_weights,
    rates,
    run,
)
from medactuary.methods.equalisation.declaration import SCHEMES
from medactuary.methods.equalisation.model.cents import in_cents
from support.reports import statuses

few = settings(max_examples=12)
seeds = st.integers(0, 10_000)
sizes = {"insurers": st.integers(3, 9), "classes": st.integers(2, 9)}


def everything(seed, scale=1.0):
    """Tables for which all ten schemes can be computed."""
    market = pd.concat(
        frame(*arrays(seed + k, years=3, empty=0.2)).assign(rating_class=region)
        for k, region in enumerate("NS")
    )
    treatments = frame(*arrays(seed + 2, years=3)).rename(
        columns={"class": "treatment", "exposure": "episodes"}
    )
    return market.assign(benefits=market["benefits"] * scale), treatments


def exact_sum(amounts):
    """As a reader would add the printed figures."""
    return sum(Decimal(repr(float(amount))) for amount in amounts)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("scale", [1, 3e5])
def test_transfers_and_statements_add_up_to_the_cent(scheme, scale):
    market, treatments = everything(len(scheme), scale)
    report = run(market, {"scheme": scheme, "pooled_classes": "c1"}, treatments=treatments)
    transfers = report.table("schemes").groupby(["year", "scheme"])["transfer"]
    assert transfers.ngroups == 30
    assert scale == 1 or transfers.max().max() > 1e11
    assert all(exact_sum(amounts) == 0 for _, amounts in transfers)
    statements = report.table("statements").groupby("insurer", sort=False)
    for (_, lines), transfer in zip(statements, column(report, scheme, "transfer", year="2003"), strict=True):
        assert exact_sum(lines["amount"].dropna()) == exact_sum([transfer])
        assert lines["transfer"].iloc[-1] == transfer
        mix = lines.dropna(subset="rate")
        assert np.allclose(
            mix["amount"], (mix["market_mix"] - mix["exposure"]) * mix["rate"], rtol=0, atol=0.011
        )
    assert "fail" not in statuses(report).values()


@given(st.lists(st.floats(-1e11, 1e11), min_size=1, max_size=30))
def test_rounding_moves_no_amount_by_more_than_a_cent(amounts):
    amounts = np.array([*amounts, -sum(amounts)])
    cents = in_cents(amounts, 0)
    assert cents.sum() == 0
    assert np.abs(cents - amounts * 100).max() < 1.1


def test_the_odd_cent_goes_to_the_largest_remainder():
    assert in_cents(np.array([0.102, 0.104, 0.103, -0.309]), 0).tolist() == [10, 11, 10, -31]


@few
@given(seeds, st.sampled_from([0, 0.3]), *sizes.values())
def test_the_four_optimal_schemes_minimise_their_measures(seed, empty, insurers, classes):
    exposure, benefits = arrays(seed, 3, insurers, classes, empty)
    report = run(frame(exposure, benefits))
    n, cost = exposure[-1], benefits[-1].sum()
    for kind in ("empirical", "credibility"):
        drawing = np.zeros_like(n)
        drawing[n > 0] = report.table("rates")[kind]
        measures = {
            "market": market_terms(n, drawing, n, cost / n.sum()),
            "pairwise": pair_terms(paper_weights(n), drawing),
        }
        for name, terms in measures.items():
            expected = minimised(n.sum(axis=1), cost, terms)
            assert column(report, f"{name}-{kind}", year="2003") == pytest.approx(expected, rel=1e-9)
    weights, rows, gaps = measures["pairwise"]
    residual = np.sqrt(np.average((rows @ column(report, "none", year="2003") - gaps) ** 2, weights=weights))
    assert column(report, "none", "residual", "arbitrage", "2003") == pytest.approx([residual])


@few
@given(seeds, st.sampled_from(["factor", "weight"]), *sizes.values())
def test_general_weights_and_closed_funds_minimise_their_measures(seed, role, insurers, classes):
    (n,), (paid,) = arrays(seed, 1, insurers, classes, 0.2)
    rng = np.random.default_rng(seed)
    alone, pairs = rng.uniform(0.1, 3, n.shape), rng.uniform(0.1, 3, (insurers, *n.shape))
    pairs += pairs.transpose(1, 0, 2)
    rows = [(f"F{i}", None, f"c{x}", value) for (i, x), value in np.ndenumerate(alone)]
    rows += [(f"F{i}", f"F{j}", f"c{x}", value) for (i, j, x), value in np.ndenumerate(pairs)]
    weights = pd.DataFrame(rows, columns=["insurer", "other_insurer", "class", role])
    report = run(frame(n[None], paid[None]), {"closed_funds": "F1,F2"}, weights=weights)

    alone *= n if role == "factor" else n > 0
    pairs *= paper_weights(n) if role == "factor" else paper_weights(n) > 0
    pairs[1, 2] = pairs[2, 1] = 0
    members, cost, drawing = n.sum(axis=1), paid.sum(), rates(n, paid)
    expected = minimised(members, cost, market_terms(alone, drawing, n, cost / n.sum()))
    assert column(report, "market-empirical") == pytest.approx(expected, rel=1e-9)
    expected = minimised(members, cost, pair_terms(pairs, drawing))
    assert column(report, "pairwise-empirical") == pytest.approx(expected, rel=1e-9)


def test_a_particular_weight_wins_over_a_general_one():
    exposure, benefits = arrays(3, years=2)
    rows = [("F1", "F0", "c2", 2002, 7), ("F0", "F1", "c2", None, 5), ("F0", "F1", None, 2002, 3)]
    rows += [("F0", "F1", None, None, 2)]
    weights = pd.DataFrame(
        rows, columns=["insurer", "other_insurer", "class", "year", "factor"], dtype=object
    )
    report = run(frame(exposure, benefits), weights=weights)
    for year, n, paid, factors in zip(
        ("2001", "2002"), exposure, benefits, ([2, 2, 5], [3, 3, 7]), strict=True
    ):
        pairs = paper_weights(n)
        pairs[[0, 1], [1, 0]] *= factors
        expected = minimised(n.sum(axis=1), paid.sum(), pair_terms(pairs, paid / n))
        assert column(report, "pairwise-empirical", year=year) == pytest.approx(expected, rel=1e-9)


@few
@given(seeds, st.sampled_from([0, 0.25, 1]), st.sampled_from(["", "F1,F2"]), *sizes.values())
def test_usage_and_mixed_schemes_minimise_their_measures(seed, share, closed, insurers, classes):
    (n,), (paid,) = arrays(seed, 1, insurers, classes, 0.2)
    (episodes,), (charged,) = arrays(seed + 1, 1, insurers, 4, 0.2)
    table = frame(episodes[None], charged[None]).rename(columns={"exposure": "episodes"})
    table["treatment"], table["class"] = ["hip", "eye"] * insurers * 2, ["c0", "c0", "c1", "c1"] * insurers
    report = run(frame(n[None], paid[None]), {"usage_share": share, "closed_funds": closed}, treatments=table)

    v, w = paper_weights(n), paper_weights(episodes)
    if closed:
        v[[1, 2], [2, 1]] = w[[1, 2], [2, 1]] = 0
    members, drawing, per_episode = n.sum(axis=1), rates(n, paid), rates(episodes, charged)
    assert column(report, "usage") == pytest.approx(
        minimised(members, paid.sum(), pair_terms(w, per_episode))
    )
    both = pair_terms(v / v.sum() * (1 - share), drawing), pair_terms(w / w.sum() * share, per_episode)
    assert column(report, "mixed") == pytest.approx(minimised(members, paid.sum(), *both))


@few
@given(seeds, st.sampled_from(["", "F1,F2"]), *sizes.values())
def test_partial_community_rating_minimises_its_measure(seed, closed, insurers, classes):
    (n,), (paid,) = arrays(seed, 1, 2 * insurers, classes, 0.2)
    market = frame(n[None], paid[None])
    row = np.repeat(np.arange(2 * insurers), classes)
    market["insurer"], market["rating_class"] = [f"F{i}" for i in row // 2], [f"y{y}" for y in row % 2]
    report = run(market, {"closed_funds": closed})
    v = paper_weights(n)
    if closed:
        v[2:4, 4:6] = v[4:6, 2:4] = 0
    expected = minimised(n.sum(axis=1), paid.sum(), pair_terms(v, rates(n, paid)))
    assert report.table("rating_classes")["unit_cost"].to_numpy() == pytest.approx(expected)
    transfers = (n.sum(axis=1) * expected - paid.sum(axis=1)).reshape(-1, 2).sum(axis=1)
    assert column(report, "partial", "transfer") == pytest.approx(transfers, abs=0.011)


def test_the_simple_schemes_and_the_split_by_hand():
    market = frame([[[90, 10], [50, 50]]], [[[9_000, 6_000], [6_400, 24_000]]])
    report = run(market, {"pooled_classes": "c1"})
    # The market pays 110 and 500 in the two classes, and 227 on average.
    assert column(report, "pooled-classes") == pytest.approx([90 + 150, 64 + 150])
    assert column(report, "full") == pytest.approx([227, 227])
    assert column(report, "none") == pytest.approx([150, 304])
    assert column(report, "market-empirical", "transfer").tolist() == [7_800, -7_800]
    split = report.table("components")[["average", "benefit", "profile"]].to_numpy()
    assert split == pytest.approx(np.array([[227, 1, -78], [227, -1, 78]]))


@few
@given(seeds)
def test_identical_profiles_give_no_transfer_under_the_market_empirical_scheme(seed):
    exposure, benefits = arrays(seed)
    exposure = exposure[:, :1] * np.arange(1, 6)[:, None]
    assert not column(run(frame(exposure, benefits)), "market-empirical", "transfer").any()


@settings(max_examples=5)
@given(seeds)
def test_the_order_of_rows_does_not_matter(seed):
    market, treatments = everything(seed)
    twin = market[market["insurer"] == "F1"].assign(insurer="Twin")  # its remainders tie with those of F1
    market = pd.concat([market, twin])
    first, second = (
        run(market.sample(frac=1, random_state=k), treatments=treatments.sample(frac=1, random_state=k))
        for k in (1, 2)
    )
    for table in first.tables:
        pd.testing.assert_frame_equal(table.frame, second.table(table.name), check_exact=True)
