"""The plan's cost over time: its seasons, whether the latest periods are complete, and a chart of it."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import (
    GREY,
    Axis,
    Band,
    Chart,
    Check,
    Column,
    Fix,
    Format,
    Layer,
    Line,
    Notice,
    Part,
    Points,
    Spans,
    Table,
    listed,
    show,
    show_level,
    show_money,
)
from medactuary.methods.premium.data.completion import leaving_out
from medactuary.methods.premium.model.plan_level import PlanLevel
from medactuary.methods.premium.report.charts import time_axis
from medactuary.methods.premium.report.results import Results

_MONTHS = "January February March April May June July August September October November December"


def over_time(results: Results) -> Iterator[Part]:
    yield from _completeness(results)
    calibrated = results.prices.calibrated
    if calibrated and results.basis.seasons > 1:
        yield _seasons_table(results, calibrated.plan)
    if results.pattern.level.series.seasons > 1 and (
        results.basis.seasons == 1 or results.leading != "calibrated"
    ):
        yield _seasons_check(results)
    yield _cost_chart(results)


def _completeness(results: Results) -> Iterator[Check | Notice]:
    pattern, periods, title = results.pattern, results.short_periods, "Latest periods"
    if pattern.latest is None:
        return
    if not periods:
        text = (
            f"The latest cost is {show(pattern.latest, Format.PERCENT, 0)} of what the periods before it "
            "suggest, which is no sign of missing claims."
        )
        yield Check("complete", title, "pass", text)
        return
    shares = ", ".join(
        f"{show(item.share, Format.PERCENT, 0)} in '{label}'"
        for item, label in zip(pattern.short, periods, strict=True)
    )
    text = (
        f"The history looks incomplete: against what the earlier periods suggest, the cost is {shares}. "
        "Unless the cost has really fallen, late claims are missing and the premium is not to be used."
    )
    remedy = (
        "Check the completion factors of"
        if results.table.has("completion")
        else "Give completion factors for"
    )
    advice = f"{remedy} {listed(periods)}, or leave {'it' if len(periods) == 1 else 'them'} out."
    fix = leaving_out(periods, results.left_out)
    row = int(results.history.rows[..., results.history.periods.index(periods[-1])].max())
    yield Check("complete", title, "caution", text, advice, fix)
    yield Notice("incomplete", "warning", f"{text} {advice}", results.table.locate(row, "amount"), fix)


def _season_names(results: Results, seasons: int) -> list[str]:
    per_year = results.timeline.per_year
    if per_year == 12:
        return _MONTHS.split()
    if per_year:
        return [f"{'Quarter' if per_year == 4 else 'Part'} {number + 1}" for number in range(seasons)]
    first = int(results.history.steps[0])
    return [
        f"As period {results.timeline.label(first + (season - first) % seasons)}" for season in range(seasons)
    ]


def _seasons_table(results: Results, plan: PlanLevel) -> Table:
    effects, errors = plan.season_effects()
    ahead = np.bincount(results.future.steps % len(effects), minlength=len(effects))
    columns = [
        (Column("season", "Season", Format.TEXT), _season_names(results, len(effects))),
        (Column("effect", "Against the year's average", Format.PERCENT, simulated=True), np.expm1(effects)),
        (Column("std_error", "Standard error", Format.PERCENT, simulated=True), errors),
        (Column("periods", "Periods in the horizon", Format.COUNT), ahead),
    ]
    note = (
        "Posterior means, drawn towards zero where the history is short or noisy. The chance that there are "
        f"seasons at all is {show(plan.chance_of_seasons, Format.PERCENT, 0)}."
    )
    return Table.of("seasons", "Seasons in the calibrated approach", columns, note=note)


def _seasons_check(results: Results) -> Check:
    """For a headline premium that has no seasons in it."""
    if not results.pattern.seasonal:
        return Check(
            "seasons", "Seasons", "pass", "The history shows no clear seasons, and the premium has none."
        )
    effects = np.expm1(results.pattern.level.season_effects()[0])
    names, dearest, cheapest = _season_names(results, len(effects)), effects.argmax(), effects.argmin()
    text = (
        f"The cost has seasons: {names[dearest]} is {show(effects[dearest], Format.PERCENT)} above the "
        f"year's average, and {names[cheapest]} {show(-effects[cheapest], Format.PERCENT)} below. The "
        "premium does not allow for them; with the recommended settings, the calibrated one does."
    )
    fix = Fix.of("Allow for seasons", approaches="calibrated", seasons=str(len(effects)))
    return Check(
        "seasons",
        "Seasons",
        "caution",
        text,
        "Allow for seasons, or the premium is too low in dear periods.",
        fix,
    )


def _cost_chart(results: Results) -> Chart:
    history, quote = results.history, results.prices.quotes[results.leading]
    steps, axis = time_axis(results)
    past, ahead = (
        np.searchsorted(steps, x).astype(np.float64) for x in (history.steps, results.future.steps)
    )
    cost = history.amount.sum(axis=(0, 1)) / history.insured.sum(axis=0)
    lower, mean, premium = (
        np.full(len(ahead), values[-1]) for values in (quote.lower, quote.mean, quote.premium)
    )
    band, several = f"{show_level(2 * results.basis.level - 1)} band", len(ahead) > 1
    layers: list[Layer] = [
        Line("", past, cost, GREY),
        Points("Observed" if history.completion is None else "Completed", past, cost, GREY),
        (Band if several else Spans)(band, ahead, lower, premium),
        (Line if several else Points)(f"Expected cost {show_money(mean[0])}", ahead, mean),
        (Line if several else Points)(f"Premium {show_money(premium[0])}", ahead, premium, 1),
    ]
    if (short := np.isin(history.periods, results.short_periods)).any():
        layers.append(Points("Looks incomplete", past[short], cost[short], 4))
    y = Axis("Cost per insured per period", Format.MONEY)
    note = f"The forecast is the {results.leading} approach's, for the average over the horizon."
    return Chart("cost", "Past cost and the premium", axis, y, tuple(layers), note=note)
