"""Scenarios against separate runs, and the goal seek against algebra, on a method with known answers."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from medactuary.analysis import (
    Check,
    Format,
    Headline,
    InputError,
    InputTable,
    Kind,
    Method,
    Options,
    Report,
    Role,
    option,
    remembered,
    seed_option,
)
from medactuary.workspace.loading import load_workspace
from medactuary.workspace.scenarios import Case, Goal, Scenarios, Variation


@dataclass(frozen=True)
class PriceOptions(Options):
    trend: float = option(0.05, "Trend", "", unit="%", minimum=-0.5, maximum=1)
    fee: float = option(10.0, "Fee", "", unit="money", minimum=0)
    units: int = option(1, "Units", "", minimum=1)
    unused: bool = option(False, "Unused", "")
    seed: int = seed_option()


COSTS = InputTable("costs", "Costs", "", (Role("cost", Kind.NUMBER, ""),))
TERMS = InputTable(
    "terms",
    "Terms",
    "",
    (
        Role("branch", Kind.LABEL, ""),
        Role("deductible", Kind.NUMBER, "", minimum=0, synonyms=("excess",)),
        Role("rebate", Kind.NUMBER, "", required=False, blank="none"),
    ),
)
METHOD = Method(
    "price", "Price", "", (COSTS, TERMS), PriceOptions, "price_method", lambda *_: True, (), (), ""
)
FITS = []


def run(inputs, options, *, rng, progress):
    costs, terms = inputs["costs"], inputs["terms"]
    total = remembered("fit", [costs], (), lambda: FITS.append(1) or costs.numbers("cost").sum())
    if options.fee == 13:
        raise InputError("unlucky", "The fee is unlucky.", "Change it.")
    rebate = np.nansum(terms.numbers("rebate")) if terms.has("rebate") else 0
    price = options.units * (
        total * (1 + options.trend) - terms.numbers("deductible").sum() - rebate + options.fee
    )
    return Report(
        (
            Headline("Price", price, Format.MONEY, "", name="price"),
            Headline("Noisy price", price + rng.normal(0, 5), Format.MONEY, "", 5.0, name="noisy"),
            Headline("Kind", "dear", Format.TEXT, "", name="kind"),
        ),
        (Check("sign", "Sign", "pass" if price > 0 else "fail", ""),),
    )


@pytest.fixture(autouse=True, scope="module")
def runner():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            "medactuary.analysis.method.import_module", lambda name: type("Runner", (), {"run": run})
        )
        yield


def base():
    """The price is 1000 * 1.05 - 30 + 10 = 1030."""
    terms = pd.DataFrame({"branch": ["a", "b", "Total"], "Excess": [10, 20, 30]})
    return load_workspace(METHOD, {"costs": pd.DataFrame({"cost": [400, 600]}), "terms": terms})


def report_with(**scenarios):
    return replace(base(), scenarios=Scenarios(**scenarios)).computed().result.report


def values(report, headline="price"):
    return report.table("scenarios").query("headline == @headline")["value"].tolist()


GRID = (Variation("terms:excess", ("0", "250", "600")), Variation("trend", ("3%", "0.05", "9%")))


def test_names_are_crossed_with_one_fit_and_the_same_draws():
    FITS.clear()
    report = report_with(variations=GRID)
    expected = [
        1000 * (1 + trend) - 2 * excess + 10 for excess in (0, 250, 600) for trend in (0.03, 0.05, 0.09)
    ]
    assert values(report) == pytest.approx(expected)
    assert np.ptp(np.subtract(values(report, "noisy"), expected)) < 1e-9
    assert FITS == [1]
    assert list(report.table("scenarios"))[:5] == ["terms:excess", "trend", "headline", "value", "error"]
    assert report.table("scenario_figures")["status"].tolist() == ["Passed"] * 7 + ["Failed"] * 3
    assert report.headline("price").value == 1030


@pytest.mark.parametrize(
    ("crossed", "centre", "lows", "highs"),
    [(False, 1030, [-140, 1010], [1060, 1070]), (True, 560, [-140, 540], [1060, 600])],
)
def test_the_tornado_moves_one_thing_at_a_time_widest_first(crossed, centre, lows, highs):
    report = report_with(variations=GRID[::-1], crossed=crossed)
    chart = next(chart for chart in report.charts if chart.name == "tornado")
    lower, higher = chart.layers
    assert [*(centre + lower.y), *(centre + higher.y)] == pytest.approx([*lows, *highs])
    assert f"{centre:,}" in chart.note
    assert chart.x.labels == ("Deductible: 600 to 0", "Trend: 3% to 9%")
    assert ("central scenario" in chart.note) == crossed


def test_named_cases_scale_a_column_or_add_one():
    cases = (
        Case("Double", (("terms:deductible", "*2"), ("fee", "*2"))),
        Case("Rebate", (("terms:rebate", "5"),)),
    )
    report = report_with(cases=cases)
    assert values(report) == pytest.approx([1010, 1020])
    assert report.table("scenario_figures")["scenario"].tolist() == ["Base", "Double", "Rebate"]


def test_an_idle_or_refused_scenario_is_named():
    report = report_with(variations=(Variation("unused", ("yes",)), Variation("fee", ("13",))), crossed=False)
    assert [notice.code for notice in report.notices if notice.level == "warning"] == [
        "scenario-refused",
        "scenario-idle",
    ]
    assert np.isnan(values(report)[1])


@pytest.mark.parametrize(
    ("variation", "words"),
    [
        (Variation("trnd", ("1",)), "Did you mean trend"),
        (Variation("trend", ("3",)), "Trend cannot be '3'"),
        (Variation("terms:branch", ("1",)), "Vary one of deductible, rebate"),
        (Variation("terms:deductible", ("-1",)), "from 0"),
        (Variation("terms:rebate", ("*2",)), "cannot be scaled"),
        (Variation("fee", tuple(map(str, range(201)))), "200 is the most"),
    ],
)
def test_a_slip_is_refused_before_any_run(variation, words):
    FITS.clear()
    with pytest.raises(InputError, match=words):
        report_with(variations=(variation,))
    assert not FITS


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.floats(-0.45, 0.95))
def test_the_goal_seek_inverts_the_price(trend):
    found = report_with(goal=Goal("price", 1000 * (1 + trend) - 20, "trend")).table("goal_seek")
    assert found["value"][0] == pytest.approx(trend, abs=1e-5)


def test_the_goal_carries_the_simulation_error_over():
    found = report_with(goal=Goal("noisy", 700, "terms:deductible", 0, 1000)).table("goal_seek")
    assert found["error"][0] == pytest.approx(5 / 2)


@pytest.mark.parametrize(
    ("goal", "words"),
    [(Goal("price", 1e6, "trend"), "does not reach"), (Goal("price", 2500, "units", 1, 9), "jumps past")],
)
def test_a_goal_that_is_missed_gives_no_value(goal, words):
    report = report_with(goal=goal)
    assert np.isnan(report.table("goal_seek")["value"][0])
    assert report.notices[-1].level == "warning" and words in report.notices[-1].text


def test_a_change_of_scenarios_outdates_the_result_and_survives_storing():
    scenarios = Scenarios(GRID, False, (Case("A", (("fee", "1"),)),), Goal("price", 1, "fee", None, 5))
    assert Scenarios.from_content(scenarios.content()) == scenarios
    assert replace(base().computed(), scenarios=scenarios).outdated
