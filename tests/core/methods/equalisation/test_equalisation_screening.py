"""Suspect cells, the spending that comes back and the settled year, against reruns on changed data."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import medactuary
from core.methods.equalisation.markets import column, frame, run
from support.reports import check, notice, statuses


def sound(years=3, insurers=6, seed=1):
    """Large insurers whose mixes of ages differ, and stay much as they are from year to year."""
    rng = np.random.default_rng(seed)
    age, shape = np.linspace(-1, 1, 5), (years, insurers, 5)
    exposure = rng.lognormal(9, 0.7, (insurers, 1)) * np.exp(rng.normal(0, 0.4, (insurers, 1)) * age)
    exposure = np.round(exposure * rng.lognormal(0, 0.02, shape))
    rate = 2000 * np.exp(age) * rng.lognormal(0, 0.08, shape[1:]) * 1.04 ** np.arange(years)[:, None, None]
    return exposure, np.round(rng.gamma(exposure / 6, 6 * rate), 2)


def transfers(report):
    return report.table("settlement")["transfer"].to_numpy()


@pytest.mark.parametrize("years", [1, 3])
@pytest.mark.parametrize(
    ("classes", "times", "fault", "words"),
    [
        (3, (10, 1), "exposure", "an exposure of"),
        (3, (0.1, 1), "exposure", "an exposure of"),
        (3, (1, 10), "benefits", "benefits of"),
        (4, (0, 0), "missing", "nobody in 'c4'"),
        (slice(None), (12, 1), "exposure", "in months"),
        (slice(None), (1, 0.001), "benefits", "in thousands"),
    ],
)
def test_a_planted_fault_is_named_and_priced(years, classes, times, fault, words):
    exposure, benefits = sound(years)
    right = transfers(run(frame(exposure, benefits)))
    exposure[-1, 2, classes] *= times[0]
    benefits[-1, 2, classes] *= times[1]
    report = run(frame(exposure, benefits).query("exposure > 0"))
    assert statuses(report)["screening"] == "caution"
    assert words in notice(report, "suspect-submission").text
    suspects = report.table("suspects")
    assert set(zip(suspects["insurer"], suspects["fault"], strict=True)) == {("F2", fault)}
    assert suspects["moved"].is_monotonic_decreasing
    # The expected figures undo most of what the fault did.
    error = np.abs(report.table("at_stake")["replaced"] - right).sum()
    assert error < (0.2 if years > 1 else 0.6) * np.abs(transfers(report) - right).sum()


@pytest.mark.parametrize("scheme", ["market-empirical", "full", "pairwise-credibility"])
def test_what_is_at_stake_is_what_a_rerun_gives(scheme):
    exposure, benefits = sound()
    benefits[-1, 1, 0] *= 10
    wrong = frame(exposure, benefits)
    report = run(wrong, {"scheme": scheme})
    (cell,) = report.table("suspects").itertuples()
    row = notice(report, "suspect-submission").place.row
    wrong.loc[row, "benefits"] = cell.expected_benefits
    rerun = transfers(run(wrong, {"scheme": scheme}))
    assert_allclose(report.table("at_stake")["replaced"], rerun, atol=0.02)
    if scheme != "pairwise-credibility":
        assert cell.moved == pytest.approx(np.abs(rerun - transfers(report)).sum() / 2, abs=0.1)


def test_sound_markets_a_merger_and_a_newcomer_are_not_suspect():
    for seed in range(8):
        exposure, benefits = sound(2, 8, seed)
        for figures in (exposure, benefits):
            figures[1, 0] += figures[1, 1]
            figures[1, 1] = figures[0, 7] = 0
        assert statuses(run(frame(exposure, benefits), {"iterations": 1}))["screening"] == "pass"


def test_an_insurer_that_sent_nothing_is_missed():
    exposure, benefits = sound()
    report = run(frame(exposure, benefits).query("not (insurer == 'F4' and year == 2003)"))
    assert "'F4' has no rows in 2003" in notice(report, "suspect-submission").text


def test_an_earlier_fault_holds_up_only_the_schemes_that_use_that_year():
    exposure, benefits = sound()
    exposure[1, 2, 3] *= 10
    empirical = run(frame(exposure, benefits))
    assert statuses(empirical)["screening"] == "pass"
    assert empirical.table("suspects")["year"].tolist() == ["2002"]
    assert (
        statuses(run(frame(exposure, benefits), {"scheme": "market-credibility"}))["screening"] == "caution"
    )


def test_a_confirmed_insurer_settles_as_submitted():
    exposure, benefits = sound()
    exposure[-1, 2, 4] = benefits[-1, 2, 4] = 0
    queried, confirmed = (run(frame(exposure, benefits), {"confirmed_insurers": who}) for who in ("F1", "F2"))
    assert (statuses(queried)["screening"], statuses(confirmed)["screening"]) == ("caution", "pass")
    assert_allclose(transfers(confirmed), transfers(queried))


def test_two_insurers_in_one_year_are_said_not_to_be_screened():
    report = run(frame(*sound(1, 2)))
    assert "screening" not in statuses(report) and notice(report, "not-screened")


def test_a_suspect_cell_is_shared_out_over_the_rating_classes():
    exposure, benefits = sound(2)
    rows = pd.concat(
        [frame(exposure * part, benefits * part).assign(rating_class=str(part)) for part in (0.3, 0.7)]
    )
    options, lost = {"scheme": "partial"}, "insurer == 'F2' and `class` == 'c4' and year == 2002"
    right, report = transfers(run(rows, options)), run(rows.query(f"not ({lost})"), options)
    assert abs(report.table("at_stake")["replaced"][2] - right[2]) < 0.1 * abs(
        transfers(report)[2] - right[2]
    )


def test_what_comes_back_agrees_with_the_closed_forms_and_with_a_rerun():
    exposure, benefits = sound()
    market, options = frame(exposure, benefits), {"pooled_classes": "c4"}
    report = run(market, options)
    shares = report.table("payback_by_insurer").sort_values("insurer").set_index("scheme")
    others = 1 - exposure[-1].sum(axis=1) / exposure[-1].sum()
    assert_allclose(shares.loc["full", "share"], others, atol=1e-8)
    pooled = benefits[-1, :, 4] / benefits[-1].sum(axis=1)
    assert_allclose(shares.loc["pooled-classes", "share"], others * pooled, atol=1e-8)
    assert not shares.loc["none", "share"].any()

    held = report.table("parameters").query("parameter in ('phi', 'lambda')").drop(columns=["year", "given"])
    extra = 0.01 * benefits[-1, 3].sum()
    for years, name in ((np.s_[-1:], "share"), (np.s_[:], "lasting")):
        more = benefits.copy()
        more[years, 3] *= 1.01
        rerun = run(frame(exposure, more), options, parameters=held)
        for scheme, found in shares.query("insurer == 'F3'")[name].items():
            before, after = (column(one, scheme, "transfer", year="2003")[3] for one in (report, rerun))
            assert found == pytest.approx((before - after) / extra, abs=1e-5)


def test_a_year_settles_as_it_would_have_at_the_time():
    exposure, benefits = sound(4)
    exposure[:2, 5] = benefits[:2, 5] = 0
    market, options = frame(exposure, benefits), {"scheme": "market-credibility", "settlement_year": "2002"}
    at_the_time = transfers(run(market.query("year <= 2002 and exposure > 0"), options))
    released = run(market, options)
    assert np.abs(transfers(released) - at_the_time).max() > 1000
    assert notice(released, "later-years").fix.settings == (("later_years", "no"),)
    report = medactuary.run("equalisation", {"market": market}, options=options, recommended=True)
    assert_allclose(transfers(report), at_the_time, atol=0.02)
    assert report.table("arbitrage_by_year")["year"].tolist() == ["2001", "2002"]


def test_member_months_are_questioned_and_converted():
    market = frame(*sound(1))
    months = market.assign(member_months=market["exposure"] * 12).drop(columns="exposure")
    mapping = {"exposure": "member_months"}
    assert notice(run(months, mapping=mapping), "exposure-unit").fix.settings == (
        ("exposure_unit", "months"),
    )
    report = medactuary.run("equalisation", {"market": months}, mapping=mapping, recommended=True)
    assert report.headline("average_cost").value == pytest.approx(run(market).headline("average_cost").value)


def test_rates_that_give_no_headline_leave_the_verdict_alone():
    market = frame(*sound()).assign(rating_class="all")
    empirical, partial = (run(market, {"iterations": 1, "scheme": name}) for name in ("full", "partial"))
    assert empirical.status == "caution" and "the transfers do not depend" in empirical.verdict
    assert check(partial, "convergence").status == "caution" and partial.status == "pass"


def test_a_cell_that_may_be_one_person_is_pointed_out():
    exposure, benefits = sound(1)
    exposure[0, 1, 0], benefits[0, 1, 0] = 1, 700
    assert notice(run(frame(exposure, benefits)), "few-people").place.row == 5
