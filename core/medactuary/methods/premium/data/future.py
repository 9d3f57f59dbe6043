"""The periods that the premium covers, and who is insured in them."""

import numpy as np

from medactuary.analysis import (
    ALL,
    CheckedTable,
    Fix,
    Floats,
    InputError,
    Ints,
    Notice,
    Place,
    Timeline,
    counted,
    listed,
)
from medactuary.methods.premium.data.history import class_labels
from medactuary.methods.premium.model.history import Future, History

_FARTHEST = 1200


def held_at_last(history: History, timeline: Timeline, horizon: int) -> tuple[Future, list[Notice]]:
    """The periods after the table's last, whether or not that was left out."""
    steps = timeline.steps[-1] + np.arange(1, horizon + 1)
    last = history.insured[:, -1]
    future = Future(_labels(timeline, steps), steps, np.tile(last[:, None], horizon), history.observed)
    notices = []
    if closed := [history.classes[group] for group in np.flatnonzero(last == 0)]:
        text = (
            f"No premium is given for {listed(closed)}: nobody is insured there in the last period, "
            f"'{history.periods[-1]}'. Give a membership plan to price a class that will reopen."
        )
        notices.append(Notice("class-closed", "warning", text))
    return future, notices


def as_planned(
    history: History, timeline: Timeline, plan: CheckedTable, horizon: int
) -> tuple[Future, list[Notice]]:
    """The first periods of the membership plan that follow the history."""
    steps, notices = _plan_steps(history, timeline, plan)
    ahead = np.flatnonzero(steps > history.steps[-1])
    if len(ahead) < horizon:
        raise InputError(
            "plan-too-short",
            f"The membership plan has {counted(len(ahead), 'period')} after '{history.periods[-1]}', "
            f"and the horizon is {horizon}.",
            "Add the missing periods to the plan" + (", or shorten the horizon." if len(ahead) else "."),
            plan.place,
            Fix.of("Shorten the horizon", horizon=str(len(ahead))) if len(ahead) else None,
        )
    chosen = ahead[:horizon]
    labels = _labels(timeline, steps[chosen])
    if steps[chosen[-1]] - history.steps[-1] > _FARTHEST:
        text = f"The plan's period '{labels[-1]}' lies more than {_FARTHEST:,} periods after the history."
        raise InputError("plan-periods", text, "Check the periods of both tables.", plan.place)
    if len(steps) > horizon:
        text = f"Of the plan's {len(steps):,} periods, the horizon takes '{labels[0]}' to '{labels[-1]}'."
        notices.append(Notice("plan-longer", "info", text, Place(option="horizon")))

    insured = _plan_insured(history, plan)[:, chosen]
    if history.classes != (ALL,) and not plan.has("class"):
        text = f"The membership plan has no classes, so it is spread over them as in '{history.periods[-1]}'."
        notices.append(Notice("plan-without-classes", "info", text, plan.place))
    if (missing := np.isnan(insured) & (history.insured[:, -1:] > 0)).any():
        group, period = np.argwhere(missing)[0]
        period_label = plan.labels("period")[chosen[period]]
        text = f"The membership plan has no row for class '{history.classes[group]}' in '{period_label}'."
        raise InputError(
            "plan-incomplete", text, "Add the row, with 0 if nobody will be insured.", plan.place
        )
    future = Future(labels, steps[chosen], np.nan_to_num(insured), history.observed)
    if not len(future.priced):
        text = "The membership plan insures nobody within the horizon."
        raise InputError("no-insured", text, "Check the column mapped to insured.", plan.place)
    if closed := [history.classes[group] for group in np.flatnonzero(future.insured.sum(axis=1) == 0)]:
        text = f"No premium is given for {listed(closed)}: the membership plan insures nobody there."
        notices.append(Notice("class-closed", "info", text, plan.place))
    return future, notices


def _labels(timeline: Timeline, steps: Ints) -> tuple[str, ...]:
    return tuple(timeline.label(int(step)) for step in steps)


def _dated(timeline: Timeline) -> bool:
    """Months and quarters without a year count from 0."""
    return timeline.per_year is not None and bool(timeline.steps[-1] > 1000)


def _plan_steps(history: History, timeline: Timeline, plan: CheckedTable) -> tuple[Ints, list[Notice]]:
    own = plan.timelines["period"]
    if own.per_year and timeline.per_year and own.per_year != timeline.per_year:
        text = (
            f"The membership plan has {counted(own.per_year, 'period')} a year, "
            f"and the history has {timeline.per_year}."
        )
        remedy = "Give the plan in periods of the same length as the history's."
        raise InputError("plan-periods", text, remedy, plan.locate(0, "period"))
    if _dated(own) and _dated(timeline):
        return own.steps, []
    numbered_on = own.steps[0] > history.steps[0] and own.steps[-1] > history.steps[-1]
    if own.per_year == timeline.per_year and not _dated(own) and numbered_on:
        return own.steps, []
    text = (
        "The membership plan's periods cannot be placed against the history's, so its first, "
        f"'{plan.labels('period')[0]}', is taken to follow straight on."
    )
    steps = own.steps - own.steps[0] + timeline.steps[-1] + 1
    return steps, [Notice("plan-follows-on", "warning", text, plan.locate(0, "period"))]


def _plan_insured(history: History, plan: CheckedTable) -> Floats:
    """[class, period of the plan]; NaN where it has no row."""
    period, people = plan.codes("period"), plan.numbers("insured")
    if history.classes == (ALL,) or not plan.has("class"):
        return np.outer(history.insured[:, -1] / history.insured[:, -1].sum(), np.bincount(period, people))
    insured = np.full((len(history.classes), len(plan.labels("period"))), np.nan)
    insured[_plan_classes(history, plan), period] = people
    return insured


def _plan_classes(history: History, plan: CheckedTable) -> Ints:
    """Each row's class in the history."""
    known = {label: group for group, label in enumerate(history.classes) if history.insured[group].any()}
    labels = class_labels(plan)
    groups = np.array([known.get(label, -1) for label in labels])[plan.codes("class")]
    if (groups < 0).any():
        raise InputError(
            "plan-class-unknown",
            f"The plan has classes with no history: {listed(x for x in labels if x not in known)}.",
            "Spell them as the history does, or remove their rows.",
            plan.first(groups < 0, "class"),
        )
    return groups
