"""The scenarios and the goal seek as parts of a report."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from medactuary.analysis import (
    Axis,
    Bars,
    Chart,
    Column,
    Format,
    Headline,
    Ints,
    Marker,
    Notice,
    Part,
    Table,
    counted,
    listed,
    show,
)
from medactuary.workspace.goal_seek import Sought
from medactuary.workspace.scenario_runs import Outcome, Outcomes
from medactuary.workspace.scenarios import Variation
from medactuary.workspace.varying import Lever

_VERDICTS = {"pass": "Passed", "caution": "Use with care", "fail": "Failed"}
_OWN_COLUMNS = ("headline", "value", "error", "scenario", "base", "change", "status")
_MOST_BARS = 60


def scenario_parts(outcomes: Outcomes) -> Iterator[Part]:
    if outcomes.cases:
        figures = _figures(outcomes)
        yield _side_by_side(outcomes, figures)
        yield _one_row_per_figure(outcomes, figures)
        for figure in figures:
            yield from _against_base(outcomes, figure)
        for figure in figures:
            yield from _tornado(outcomes, figure)
        yield from _notices(outcomes)
    if outcomes.sought:
        yield from _goal(outcomes.sought, outcomes.levers[outcomes.sought.goal.name])


def _figures(outcomes: Outcomes) -> list[Headline]:
    """The headlines that are numbers, each as the first run that has it gives it."""
    found: dict[str, Headline] = {}
    for outcome in (outcomes.base, *outcomes.cases):
        for name, headline in outcome.headlines.items():
            if not isinstance(headline.value, str):
                found.setdefault(name, headline)
    return list(found.values())


def _value(outcome: Outcome, figure: Headline) -> float:
    headline = outcome.headlines.get(figure.name)
    return math.nan if headline is None or isinstance(headline.value, str) else float(headline.value)


def _error(outcome: Outcome, figure: Headline) -> float:
    headline = outcome.headlines.get(figure.name)
    return math.nan if headline is None or headline.error is None else headline.error


def _title(outcomes: Outcomes, outcome: Outcome) -> str:
    changes = (
        f"{_short_label(outcomes, name)} {outcomes.levers[name].worded(text)}"
        for name, text in outcome.case.changes
    )
    return outcome.case.title or ", ".join(changes)


def _short_label(outcomes: Outcomes, name: str) -> str:
    """Without its table or other bracket, unless that is all that tells two apart."""
    short = {key: lever.label.partition(" (")[0] for key, lever in outcomes.levers.items()}
    return short[name] if list(short.values()).count(short[name]) == 1 else outcomes.levers[name].label


def _fewest_people(outcomes: Outcomes) -> int | None:
    every = (item for outcome in (outcomes.base, *outcomes.cases) for item in outcome.headlines.values())
    return min((item.people for item in every if item.people is not None), default=None)


def _people(outcomes: Outcomes, rows: int) -> Ints | None:
    fewest = _fewest_people(outcomes)
    return None if fewest is None else np.full(rows, fewest)


def _simulated(outcomes: Outcomes, figure: Headline) -> bool:
    return any(math.isfinite(_error(outcome, figure)) for outcome in (outcomes.base, *outcomes.cases))


def _side_by_side(outcomes: Outcomes, figures: list[Headline]) -> Table:
    rows = [outcomes.base, *outcomes.cases]
    columns: list[tuple[Column, Any]] = [
        (Column("scenario", "Scenario", Format.TEXT), [_title(outcomes, row) for row in rows])
    ]
    for figure in figures:
        # A label may name a level or a segment, and those can differ between scenarios.
        labels = {row.headlines[figure.name].label for row in rows if figure.name in row.headlines}
        title = figure.label if len(labels) == 1 else figure.name.replace("_", " ").capitalize()
        column = Column(figure.name, title, figure.format, simulated=_simulated(outcomes, figure))
        columns.append((column, [_value(row, figure) for row in rows]))
    verdicts = [_VERDICTS[row.status] if row.headlines else "Cannot run" for row in rows]
    columns.append((Column("status", "Checks", Format.TEXT), verdicts))
    note = "Every scenario has the base's data, options and random seed, but for what it changes."
    note += "" if outcomes.fully_checked else " The model's fit is checked on the base alone."
    return Table.of("scenario_figures", "Scenarios", columns, note=note, people=_people(outcomes, len(rows)))


def _one_row_per_figure(outcomes: Outcomes, figures: list[Headline]) -> Table:
    rows = [(outcome, figure) for outcome in outcomes.cases for figure in figures]
    simulated = any(_simulated(outcomes, figure) for figure in figures)
    values = np.array([_value(*row) for row in rows])
    base = np.array([_value(outcomes.base, figure) for _, figure in rows])
    varied = [
        (
            Column(
                f"option:{name}" if name in _OWN_COLUMNS else name, outcomes.levers[name].label, Format.TEXT
            ),
            [dict(outcome.case.changes).get(name, "") for outcome, _ in rows],
        )
        for name in outcomes.scenarios.names
    ]
    return Table.of(
        "scenarios",
        "Scenarios, figure by figure",
        [
            *varied,
            (Column("headline", "Figure", Format.TEXT), [figure.name for _, figure in rows]),
            (Column("value", "Value", simulated=simulated, error="error" * simulated), values),
            (Column("error", "Simulation error", simulated=simulated), [_error(*row) for row in rows]),
            (Column("scenario", "Scenario", Format.TEXT), [_title(outcomes, outcome) for outcome, _ in rows]),
            (Column("base", "Base", simulated=simulated), base),
            (Column("change", "Change from the base", simulated=simulated), values - base),
            (Column("status", "Checks", Format.TEXT), [outcome.status for outcome, _ in rows]),
        ],
        detail=True,
        people=_people(outcomes, len(rows)),
    )


def _against_base(outcomes: Outcomes, figure: Headline) -> Iterator[Chart]:
    cases = [outcome for outcome in outcomes.cases if math.isfinite(_value(outcome, figure))][:_MOST_BARS]
    if not cases:
        return
    values, base = np.array([_value(case, figure) for case in cases]), _value(outcomes.base, figure)
    marker = [Marker("Base", base)] if math.isfinite(base) else []
    legend, labels = _bar_labels(outcomes, cases)
    cut = f"The first {_MOST_BARS} scenarios." if len(outcomes.cases) > _MOST_BARS else ""
    yield Chart(
        "scenarios",
        "Scenarios against the base",
        Axis("", labels=labels),
        Axis(figure.label, figure.format),
        (Bars("", np.arange(len(cases), dtype=float), values), *marker),
        view=figure.label,
        note=f"{legend} {cut}".strip(),
        horizontal=True,
        people=_fewest_people(outcomes),
    )


def _bar_labels(outcomes: Outcomes, cases: list[Outcome]) -> tuple[str, tuple[str, ...]]:
    """An axis has little room, so names that every bar would repeat are given once, in the note."""
    varied = {tuple(name for name, _ in outcome.case.changes) for outcome in cases}
    if len(varied) > 1 or any(outcome.case.title for outcome in cases):
        return "", tuple(_title(outcomes, outcome) for outcome in cases)
    levers = outcomes.levers
    labels = (" · ".join(levers[name].worded(text) for name, text in item.case.changes) for item in cases)
    return f"Each bar is named by: {' · '.join(levers[name].label for name in varied.pop())}.", tuple(labels)


def _central_value(variation: Variation, lever: Lever) -> str:
    at_base = (text for text in variation.values if lever.is_base(text))
    return next(at_base, variation.values[(len(variation.values) - 1) // 2])


def _centre(outcomes: Outcomes) -> Outcome:
    """The run that single changes start from. Among crossed scenarios it is one of them."""
    scenarios = outcomes.scenarios
    if not scenarios.crossed or len(scenarios.variations) < 2:
        return outcomes.base
    changes = tuple(
        (item.name, _central_value(item, outcomes.levers[item.name])) for item in scenarios.variations
    )
    return next(outcome for outcome in outcomes.cases if outcome.case.changes == changes)


def _single_changes(outcomes: Outcomes, centre: Outcome) -> dict[str, list[tuple[str, Outcome]]]:
    found: dict[str, list[tuple[str, Outcome]]] = {}
    for outcome in outcomes.cases:
        differing = set(outcome.case.changes) - set(centre.case.changes)
        if len(differing) == 1 and len(outcome.case.changes) == max(len(centre.case.changes), 1):
            name, text = differing.pop()
            found.setdefault(name, []).append((text, outcome))
    return found


def _tornado(outcomes: Outcomes, figure: Headline) -> Iterator[Chart]:
    centre = _centre(outcomes)
    middle, swings = _value(centre, figure), []
    for name, changes in _single_changes(outcomes, centre).items():
        lever = outcomes.levers[name]
        ends = [(_value(outcome, figure), lever.worded(text)) for text, outcome in changes]
        if ends := [end for end in ends if math.isfinite(end[0])]:
            (low, lowest), (high, highest) = min(ends), max(ends)
            label = f"{_short_label(outcomes, name)}: {' to '.join(dict.fromkeys((lowest, highest)))}"
            swings.append((label, min(low, middle), max(high, middle)))
    if not swings or not math.isfinite(middle):
        return
    labels, lows, highs = zip(*sorted(swings, key=lambda swing: swing[1] - swing[2]), strict=True)
    places = np.arange(len(swings), dtype=float)
    at_base = centre.headlines is outcomes.base.headlines
    start = "the base" if at_base else f"the central scenario ({_title(outcomes, centre)})"
    yield Chart(
        "tornado",
        "One change at a time",
        Axis("", labels=labels),
        Axis(f"{figure.label}: change", figure.format),
        (
            Bars("Lower", places, np.array(lows) - middle),
            Bars("Higher", places, np.array(highs) - middle, colour=1),
        ),
        view=figure.label,
        note=f"Each bar moves one thing away from {start}, where the figure is "
        f"{show(middle, figure.format)}. The value for its lower end is named first.",
        horizontal=True,
        stacked=True,
        people=_fewest_people(outcomes),
    )


def _notices(outcomes: Outcomes) -> Iterator[Notice]:
    if refused := [outcome for outcome in outcomes.cases if not outcome.headlines]:
        titles = listed((_title(outcomes, outcome) for outcome in refused), 3)
        text = f"{counted(len(refused), 'scenario')} cannot run: {titles}. {refused[0].remark}"
        yield Notice("scenario-refused", "warning", text)
    failing = [outcome for outcome in outcomes.cases if outcome.headlines and outcome.status == "fail"]
    if failing and outcomes.base.status != "fail":
        titles = listed((_title(outcomes, outcome) for outcome in failing), 3)
        text = f"A check fails in {counted(len(failing), 'scenario')}: {titles}. {failing[0].remark}"
        yield Notice("scenario-fails", "info", text)
    for name, changes in _single_changes(outcomes, centre := _centre(outcomes)).items():
        moved = [outcome for _, outcome in changes if outcome.headlines is not centre.headlines]
        if moved and all(_values(outcome) == _values(centre) for outcome in moved):
            text = f"{outcomes.levers[name].label} changes no headline with the other choices as they are."
            yield Notice("scenario-idle", "warning", text)


def _values(outcome: Outcome) -> dict[str, float | str]:
    return {name: headline.value for name, headline in outcome.headlines.items()}


def _goal(sought: Sought, lever: Lever) -> Iterator[Part]:
    best, goal = sought.nearest, sought.goal
    figure, simulated = best.headline, best.headline.error is not None
    target, at = show(goal.target, figure.format), show(best.value, lever.format)
    if sought.reached:
        yield Notice("goal-reached", "info", f"{figure.label} is {target} with {lever.label} at {at}.")
    else:
        low, high = (show(end(trial.value for trial in sought.trials), lever.format) for end in (min, max))
        why = "jumps past" if sought.bracketed else "does not reach"
        text = (
            f"{figure.label} {why} {target} with {lever.label} from {low} to {high}. It is nearest at {at}."
        )
        yield Notice("goal-missed", "warning", text)
    answer = Column("value", "At", lever.format, simulated=simulated, error="error" * simulated)
    yield Table.of(
        "goal_seek",
        "Goal seek",
        [
            (Column("figure", "Figure", Format.TEXT), figure.label),
            (Column("target", "Target", figure.format), goal.target),
            (Column("varied", "Varied", Format.TEXT), lever.label),
            (answer, best.value if sought.reached else math.nan),
            (Column("error", "Simulation error", lever.format, simulated=simulated), sought.error),
            (Column("reached", "Figure reached", figure.format, simulated=simulated), figure.value),
            (Column("status", "Checks", Format.TEXT), _VERDICTS[best.status]),
        ],
        people=None if figure.people is None else np.array([figure.people]),
    )
