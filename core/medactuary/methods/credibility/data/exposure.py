"""Exposure may be in any unit, but it must be one unit. And a very small one may be a single person."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import Bools, CheckedTable, Floats, Notice, counted, ratio, remembered, show
from medactuary.methods.credibility.data.experience import Experience
from medactuary.methods.credibility.model.panel import Panel

# About twelve, with room for a year's growth; a slipped digit falls in it too.
_MONTHS = (7.0, 20.0)
# On less exposure than this, one claim can do as much.
_TELLING = 30
_FEW_PEOPLE = 5


def exposure_notices(table: CheckedTable, history: Experience) -> list[Notice]:
    if not table.has("exposure"):
        return []
    return remembered(
        "credibility exposure",
        [table],
        history.policy_years,
        lambda: [
            *_change_of_unit(table, history),
            *_other_unit(table, history),
            *_few_people(table, history),
        ],
    )


def _twelvefold(times: Floats) -> Bools:
    low, high = _MONTHS
    return ((times > low) & (times < high)) | ((times < 1 / low) & (times > 1 / high))


def _alike(times: Floats) -> Bools:
    return (times > 0.5) & (times < 2)


def _change_of_unit(table: CheckedTable, history: Experience) -> Iterator[Notice]:
    panel = history.panel
    follows = np.diff(panel.cells.owner) == 0
    cells = 1 + np.flatnonzero(follows & _twelvefold(panel.exposure[1:] / panel.exposure[:-1]))
    cells = cells[_alike(ratio(history.amount[cells], history.amount[cells - 1]))]
    cells = cells[np.minimum(panel.exposure[cells], panel.exposure[cells - 1]) >= _TELLING]
    if not len(cells):
        return
    cell = cells[np.argmax(np.abs(history.amount[cells]))]
    text = (
        f"The exposure of '{history.names.group(panel.cells.owner[cell])}' goes from "
        f"{show(panel.exposure[cell - 1])} to {show(panel.exposure[cell])} in "
        f"{history.period(panel.time[cell])}, while its total cost hardly moves."
    )
    if len(cells) > 1:
        text += f" The same is found in {counted(len(cells) - 1, 'other place')}."
    text += " Check for a slipped digit, or for member months mixed with members."
    yield Notice("exposure-jump", "warning", text, table.locate(int(history.row[cell]), "exposure"))


def _other_unit(table: CheckedTable, history: Experience) -> Iterator[Notice]:
    if not (odd := _always_twelvefold(history.panel)).any():
        return
    group = int(odd.argmax())
    others = f" and {counted(int(odd.sum()) - 1, 'other group')}" if odd.sum() > 1 else ""
    text = (
        f"In every period, the cost per unit of '{history.names.group(group)}'{others} is out by a factor of "
        "about twelve, while the rest are alike. Check that exposure is not in months for some groups and in "
        "members for others."
    )
    yield Notice("exposure-unit", "warning", text, table.locate(int(history.names.row[group]), "exposure"))


def _always_twelvefold(panel: Panel) -> Bools:
    """Against the median group, in segments where three groups in four are near that."""
    cells, groups = panel.cells, panel.groups
    periods, mean = cells.total(panel.exposure > 0), cells.mean(panel.rate, panel.exposure)
    count = groups.total(periods > 0).astype(np.int64)
    order = np.lexsort((mean, periods == 0, groups.owner))
    median = mean[order[np.searchsorted(groups.owner, groups.owner) + count[groups.owner] // 2]]
    usual = (groups.total(_alike(ratio(mean, median))) >= 0.75 * count)[groups.owner]
    always = cells.total(_twelvefold(ratio(panel.rate, median[cells.owner]))) == periods
    return usual & always & (periods > 1)


def _few_people(table: CheckedTable, history: Experience) -> Iterator[Notice]:
    in_months = "month" in " ".join(table.headers.get("exposure", ())).casefold()
    of_one = 12 / (history.timeline.per_year or 1) if in_months else 1
    if (few := history.panel.exposure < _FEW_PEOPLE * of_one).any():
        text = (
            f"Exposure suggests fewer than {_FEW_PEOPLE} people in {counted(int(few.sum()), 'period')} of "
            "a group, so a cost may be one person's. Merge such groups before the workbook leaves the firm."
        )
        yield Notice("few-people", "info", text, table.locate(int(history.row[few.argmax()]), "exposure"))
