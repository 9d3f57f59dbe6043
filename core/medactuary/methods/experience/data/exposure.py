"""Member months in the periods of the study, from the eligibility or else from the enrolment."""

import numpy as np

from medactuary.analysis import CheckedTable, Fix, Floats, InputError, Inputs, Ints, Notice, Progress, listed
from medactuary.methods.experience.data.columns import months_in
from medactuary.methods.experience.data.eligibility import Eligibility
from medactuary.methods.experience.data.timing import Clock
from medactuary.methods.experience.data.window import Window


def exposed_from(inputs: Inputs, eligibility: Eligibility | None, clock: Clock) -> int | None:
    """The first period with members."""
    if eligibility is None:
        return int(_enrolment_steps(inputs["enrolment"], clock)[0].min()) if "enrolment" in inputs else None
    table = inputs["claims"]
    if clock.months is None or (table.has("member") and clock.months > 1):
        text = f"Claims by {clock.noun} cannot be matched with spans of cover."
        remedy = "Give claims by day or calendar month, or give the enrolment in place of the eligibility."
        raise InputError("periods-differ", text, remedy, table.locate(0, "incurred"))
    return eligibility.first_month // clock.months


def exposure_of(
    inputs: Inputs, eligibility: Eligibility | None, window: Window, matched: bool, progress: Progress
) -> tuple[Floats | None, list[Notice]]:
    """Member months by period, group and class."""
    if eligibility is None:
        if "enrolment" not in inputs:
            return None, []
        table, notices = inputs["enrolment"], []
        months = _enrolled(table, window).reshape(-1, 1, 1)
        if window.clock.per_year is None:
            notices.append(
                Notice("numbered-periods", "info", "Periods that are only numbered count as months.")
            )
    else:
        table, notices = eligibility.table, list(eligibility.notices)
        if "enrolment" in inputs:
            text = "The member months come from the eligibility, so the enrolment is not used."
            notices.append(Notice("enrolment-unused", "warning", text, inputs["enrolment"].place))
        if matched:
            months = eligibility.membership.member_months(window.months, progress)
        else:
            text = (
                "The claims name no member, so they are not checked against cover and have no group or class."
            )
            notices.append(Notice("no-members", "warning", text, inputs["claims"].place))
            cover, counting = eligibility.membership.cover, eligibility.membership.counting
            each = np.array([cover.counted(month, counting)[1].sum() for month in window.months])
            months = each.reshape(len(window), -1).sum(axis=1).reshape(-1, 1, 1)
    months[window.served :] = 0
    if not months.any():
        text = f"Nobody is covered in the study, {window.span(0, len(window))}."
        raise InputError("no-cover", text, "Check its dates, and how months are counted.", table.place)
    return months, notices


def _enrolment_steps(table: CheckedTable, clock: Clock) -> tuple[Ints, int]:
    """Each row's period of the triangle, and how many rows make one."""
    timeline = table.timelines["period"]
    steps, months = timeline.steps[table.codes("period")], months_in(timeline)
    if months and clock.months and clock.months % months == 0:
        return steps * months // clock.months, clock.months // months
    if months is None and clock.months is None and timeline.per_year == clock.per_year:
        return steps, 1
    text = (
        f"The enrolment has periods such as {timeline.label(int(steps[0]))}, "
        f"but the claims are by {clock.noun}."
    )
    remedy = "Give the members for the periods of the claims, or for shorter ones."
    raise InputError("periods-differ", text, remedy, table.locate(0, "period"))


def _enrolled(table: CheckedTable, window: Window) -> Floats:
    """Member months by period."""
    steps, parts = _enrolment_steps(table, window.clock)
    inside = (steps >= window.first) & (steps <= window.last)
    at = steps[inside] - window.first
    if len(missing := np.flatnonzero(np.bincount(at, minlength=len(window))[: window.served] < parts)):
        fix = None
        if missing[-1] + 1 < window.served:
            fix = Fix.of(f"Start in {window.labels[missing[-1] + 1]}", since=window.labels[missing[-1] + 1])
        text = f"The enrolment lacks members for {listed(window.labels[at] for at in missing)}."
        raise InputError("enrolment-short", text, "Add them, or shorten the study.", table.place, fix)
    return np.bincount(at, table.numbers("members")[inside], len(window)) / parts * window.clock.length
