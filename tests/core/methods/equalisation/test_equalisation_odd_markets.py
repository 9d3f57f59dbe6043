"""Markets that the paper does not have in mind: each is handled or named."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from core.methods.equalisation.markets import arrays, column, frame, run
from medactuary import InputError
from medactuary.methods.equalisation.model import equalise
from support.reports import notices, statuses


def test_a_single_year_leaves_out_the_credibility_schemes_and_says_which_rates_are_true():
    report = run(frame(*arrays(1)).drop(columns="year"))
    arbitrage = report.table("arbitrage")
    assert arbitrage["scheme"].tolist() == ["market-empirical", "pairwise-empirical", "full", "none"]
    assert set(arbitrage["year"]) == {"All"}
    assert set(arbitrage["rates"]) == {"empirical"}
    assert {"no-credibility-rates", "empirical-rates-as-true", "no-pooled-classes"} <= set(notices(report))


def test_an_insurer_with_nobody_in_a_class_still_bears_its_share_of_it():
    report = run(frame([[[100, 0], [100, 100]]], [[[1_000, 0], [1_000, 7_000]]]))
    assert column(report, "market-empirical") == pytest.approx([30, 30])
    assert "'F0'" in notices(report)["nobody-in-class"].text


def test_insurers_take_part_only_in_their_own_years():
    market = frame(*arrays(1, years=3))
    market = market[~market[["insurer", "year"]].apply(tuple, axis=1).isin([("F1", 2001), ("F2", 2003)])]
    report = run(market, {"settlement_year": "2001"})
    assert report.table("settlement")["insurer"].tolist() == ["F0", "F2", "F3", "F4"]
    assert "Entering: 'F1'. Leaving: 'F2'" in notices(report)["insurers-enter-or-leave"].text
    alone = run(market[market["year"] == 2003])
    assert column(report, "pairwise-empirical", year="2003") == pytest.approx(
        column(alone, "pairwise-empirical")
    )


def test_benefits_with_no_exposure_stay_with_the_insurer():
    market = frame(*arrays(1))
    late = pd.DataFrame([[2001, "Gone", "c0", 0, 1234.5], [2001, "F1", "c7", 0, 100]], columns=market.columns)
    report = run(pd.concat([market, late]))
    notice = notices(report)["benefits-without-exposure"]
    assert "1,334.50" in notice.text
    assert (notice.level, notice.place.row) == ("warning", 15)
    assert sorted(report.table("unequalised")["benefits"]) == [100, 1234.5]
    pd.testing.assert_frame_equal(report.table("schemes"), run(market).table("schemes"))


def test_a_market_with_no_class_in_common_is_cut_and_each_part_balances():
    exposure, benefits = arrays(1, insurers=5, classes=4)
    for values in (exposure, benefits):
        values[:, :2, 2:] = values[:, 2:, :2] = 0
    report = run(frame(exposure, benefits), {"scheme": "pairwise-empirical"})
    assert "'F0' and 'F1'; 'F2', 'F3' and 'F4'" in notices(report)["market-cut"].text
    assert statuses(report)["one-market"] == "fail"
    part = run(frame(exposure[:, :2], benefits[:, :2]))
    assert column(report, "pairwise-empirical")[:2] == pytest.approx(column(part, "pairwise-empirical"))
    assert statuses(run(frame(exposure, benefits)))["one-market"] == "caution"


@pytest.mark.parametrize(
    ("scheme", "options", "weights"),
    [
        ("pairwise-empirical", {"closed_funds": "F0,F1,F2"}, None),
        ("pairwise-empirical", {}, {"insurer": ["F1"], "other_insurer": ["F2"], "weight": [1]}),
        ("market-empirical", {}, {"insurer": ["F0"], "factor": [0]}),
    ],
)
def test_an_insurer_that_the_weights_cut_off_is_named_and_keeps_its_cost(scheme, options, weights):
    tables = {"weights": pd.DataFrame(weights)} if weights else {}
    report = run(frame(*arrays(1, insurers=3)), {"scheme": scheme, **options}, **tables)
    assert ": 'F0';" in notices(report)["market-cut"].text
    assert column(report, scheme, "transfer")[0] == 0
    assert statuses(report)["balance"] == "pass"


def test_choices_that_do_not_reach_the_settlement_are_named():
    weights = pd.DataFrame({"insurer": "F1", "other_insurer": "F2", "year": [2001, 1999], "factor": 2})
    report = run(frame(*arrays(1)), {"closed_funds": "F1,F3"}, weights=weights)
    assert {"closed-funds-unused", "weights-do-not-settle", "weights-unused"} <= set(notices(report))


def test_treatments_for_some_years_or_for_none_in_particular():
    market = frame(*arrays(1, years=2))
    treatments = frame(*arrays(2)).rename(columns={"class": "treatment", "exposure": "episodes"})
    some = run(market, treatments=treatments)
    assert set(column(some, "usage", "year")) == {"2001"}
    assert "'2002'" in notices(some)["years-without-treatments"].text
    every = run(market, treatments=treatments.drop(columns="year"))
    assert set(column(every, "usage", "year")) == {"2001", "2002"}
    assert "treatments-for-every-year" in notices(every)


def test_several_columns_make_one_class_in_every_table():
    market = frame(*arrays(1, classes=4))
    split = market.drop(columns="class").assign(sex=["F", "F", "M", "M"] * 5, age_band=["0-64", "65+"] * 10)
    weights = pd.DataFrame({"insurer": ["F1", "F2"], "factor": [3, 2]})
    one = run(market, {"pooled_classes": "c1,c3"}, weights=weights.assign(**{"class": ["c3", None]}))
    two = run(
        split,
        {"pooled_classes": ["F / 65+", "M / 65+"]},
        {"class": ["sex", "age_band"]},
        weights=weights.assign(sex=["M", None], age_band=["65+", None]),
    )
    pd.testing.assert_frame_equal(one.table("schemes"), two.table("schemes"))


@pytest.mark.parametrize(
    ("options", "words", "option"),
    [
        ({"scheme": "market-credibility"}, "two years", "scheme"),
        ({"scheme": "pooled-classes"}, "classes to pool", "pooled_classes"),
        ({"scheme": "mixed"}, "treatments", "scheme"),
        ({"scheme": "partial"}, "rating class", "scheme"),
        ({"pooled_classes": "old"}, "no class 'old'", "pooled_classes"),
        ({"closed_funds": "F11"}, "Did you mean 'F1'", "closed_funds"),
        ({"settlement_year": "1999"}, "no year '1999'", "settlement_year"),
    ],
)
def test_options_that_the_data_cannot_meet_are_refused(options, words, option):
    with pytest.raises(InputError, match=words) as refusal:
        run(frame(*arrays(1)), options)
    assert refusal.value.place.option == option


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        ({"insurer": ["F1", "F2"], "other_insurer": ["F2", "F1"], "factor": [1, 2]}, "different factor"),
        ({"insurer": ["F1", "Nobody"], "weight": [1, 2]}, "no insurer 'Nobody'"),
        ({"insurer": ["F1", "F1"], "year": [None, "2001"], "weight": [1, 2]}, "market has none"),
    ],
)
def test_bad_weights_are_refused_at_their_cell(weights, words):
    with pytest.raises(InputError, match=words) as refusal:
        run(frame(*arrays(1)).drop(columns="year"), weights=pd.DataFrame(weights))
    assert (refusal.value.place.table, refusal.value.place.row) == ("weights", 1)


@pytest.mark.parametrize(("exposure", "words"), [(0, "No row has any exposure"), (1e-17, "too small")])
def test_exposure_that_cannot_be_divided_by_is_refused(exposure, words):
    with pytest.raises(InputError, match=words):
        run(frame([[[exposure], [0]]], [[[500], [0]]]))


def test_a_column_of_identifiers_mapped_as_the_class_is_refused():
    market = frame(*arrays(1, insurers=3000, classes=1))
    with pytest.raises(InputError, match="9,000,000 cells"):
        run(market.assign(**{"class": market["insurer"]}))


def test_thousands_of_insurers_need_no_matrix_of_pairs_and_get_readable_charts():
    market = frame(*arrays(1, years=2, insurers=5000, classes=2))
    tracemalloc.start()
    report = run(market)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5000**2 * 8 / 4
    assert max(len(chart.x.labels) for chart in report.charts) <= 30
    with pytest.raises(InputError, match="allow 2,500 insurers"):
        run(market, {"closed_funds": "F1,F2"})


def test_a_scheme_that_makes_matters_worse_is_flagged():
    # The same members, but one insurer pays twice the benefits.
    report = run(frame([[[10, 10], [10, 10]]], [[[100, 200], [200, 400]]]), {"scheme": "full"})
    assert statuses(report)["sensible"] == "caution"


def test_the_checks_catch_a_wrong_scheme(monkeypatch):
    right = equalise.market_scheme

    def wrong(*arguments):
        allocation = right(*arguments)
        return replace(allocation, unit_costs=allocation.unit_costs * 1.2)

    monkeypatch.setattr(equalise, "market_scheme", wrong)
    found = statuses(run(frame(*arrays(1))))
    assert [found[code] for code in ("balance", "statements", "optimal")] == ["fail"] * 3


# The last four once broke a check through rounding.
@pytest.mark.parametrize("seed", [*range(14), 89, 143, 151, 243])
def test_any_ragged_market_gets_finite_figures_that_balance(seed):
    rng = np.random.default_rng(seed)
    shape, extras = rng.integers(1, 5, 3), seed % 2
    counts, amounts = [0, 0, 0.25, 1, 40, 1e7], [0, 0, -50, 0.01, 100, 100, 3e4, 1e10]
    market = frame(rng.choice(counts, shape), rng.choice(amounts, shape))
    tables = (
        {"treatments": market.rename(columns={"class": "treatment", "exposure": "episodes"})}
        if extras
        else {}
    )
    report = run(market.assign(rating_class=market.index % 2) if extras else market, **tables)
    assert np.isfinite(report.table("schemes")[["unit_cost", "transfer"]]).all(axis=None)
    assert np.isfinite(report.table("arbitrage")["residual"]).all()
    assert all(np.isfinite(headline.value) for headline in report.headlines)
    assert "fail" not in statuses(report).values()


@pytest.mark.parametrize("unit", [1e3, 1e6, 1e9])
def test_benefits_in_large_units_are_warned_that_cents_are_coarse(unit):
    exposure, benefits = arrays(1)
    assert "coarse-rounding" not in notices(run(frame(exposure, benefits)))
    assert notices(run(frame(exposure, benefits / unit / 10)))["coarse-rounding"].level == "warning"


def test_statements_that_add_up_by_construction_are_not_counted_as_a_check():
    assert "statements" not in statuses(run(frame(*arrays(1)), {"scheme": "full"}))
