"""The model check for the costliest member-years and for stop-loss recoveries."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from medactuary.analysis import (
    Bools,
    Check,
    Column,
    Fix,
    Floats,
    Format,
    Ints,
    Part,
    Status,
    Table,
    ratio,
    show_money,
)
from medactuary.methods.solvency.model.comparison import MEMBER_YEARS, Comparison
from medactuary.methods.solvency.model.member_years.plan import DonorPlan
from medactuary.methods.solvency.model.plan import Plan
from medactuary.methods.solvency.model.tail_check import Layers
from medactuary.methods.solvency.report.parts import (
    against,
    gap_column,
    recommending,
    with_error,
    with_notice,
)
from medactuary.methods.solvency.report.results import Results

# A gap counts if it is both material and more than chance explains. A recovery off by this factor fails.
_MATERIAL, _DEVIATIONS, _GROSS = 0.15, 2.5, 1.5
# With fewer observed members above the retention, the data say next to nothing of a recovery.
_FEWEST_ABOVE = 10


def tail_check(results: Results) -> Iterator[Part]:
    comparison, covered = results.comparison, np.isfinite(results.plan.terms.annual.specific.retention)
    if not comparison.layers:
        return
    model, rival = comparison.tails[results.used], comparison.tails.get(MEMBER_YEARS)
    yield _table(comparison, model, covered)
    rival_close = ~_off(comparison, rival) if rival else np.zeros(len(comparison.layers), dtype=bool)
    if tails := len(comparison.layers) - covered:
        yield from with_notice(recommending(_costliest(comparison, model, tails), all(rival_close[:tails])))
    if covered:
        rival_passes = rival_close[-1] and comparison.observed.members[-1] >= _FEWEST_ABOVE
        yield from with_notice(recommending(_recovery(comparison, model, results.plan), rival_passes))


def _gaps(comparison: Comparison, model: Layers) -> Floats:
    return ratio(model.amount, comparison.observed.amount) - 1


def _off(comparison: Comparison, model: Layers) -> Bools:
    actual = comparison.observed.amount
    chance = _DEVIATIONS * np.hypot(model.sd, model.error)
    return np.abs(model.amount - actual) > np.maximum(_MATERIAL * actual, chance)


def _costliest(comparison: Comparison, model: Layers, count: int) -> Check:
    """Of the first so many layers, which leave out the stop-loss."""
    check = partial(Check, "tail", "Costliest member-years")
    gaps, off = _gaps(comparison, model)[:count], _off(comparison, model)[:count]
    at = int(np.argmax(np.abs(gaps) * off)) if off.any() else count - 1
    text = f"Above {show_money(comparison.layers[at].retention)} a member, the model pays "
    text += f"{against(gaps[at])} the terms pay on the observed years"
    if not off.any():
        return check("pass", f"{text}. Each layer is within 15%, or within chance.")
    advice = "Do not price stop-loss, caps or high deductibles with this model."
    return check("caution", f"{text}, which chance does not explain.", advice)


def _recovery(comparison: Comparison, model: Layers, plan: Plan) -> Check:
    check, observed = partial(Check, "recovery", "Stop-loss recovery"), comparison.observed
    if observed.members[-1] < _FEWEST_ABOVE:
        text = f"Fewer than {_FEWEST_ABOVE} observed members reach the retention, so the data say little "
        text += "of what the specific stop-loss recovers. It may be several times the figure shown."
        untried = isinstance(plan, DonorPlan) and not plan.donors.tail
        fix = Fix.of("Try a Pareto tail", tail="pareto") if untried else None
        return check("caution", text, "Do not price the stop-loss from these data.", fix)
    gap, error = np.nan_to_num(_gaps(comparison, model)[-1]), ratio(observed.sd, observed.amount, 0)[-1]
    text = f"The model recovers {against(gap)} the stop-loss would have on the observed years, "
    text += f"whose own sampling error is {error:.0%}."
    if not _off(comparison, model)[-1]:
        return check("pass", text)
    status: Status = "caution" if 1 / _GROSS < 1 + gap < _GROSS else "fail"
    return check(status, text, "Do not use the stop-loss recovery, or the cost net of it.")


def _people(comparison: Comparison) -> Ints:
    """Those above each amount, or if fewer those between it and a neighbour, whose sum is a difference."""
    above = comparison.observed.members.astype(np.int64)
    between = np.abs(above[:, None] - above)
    return np.where(between > 0, np.minimum(between, above[:, None]), above[:, None]).min(axis=1)


def _table(comparison: Comparison, model: Layers, covered: bool) -> Table:
    observed, thresholds = comparison.observed, [layer.retention for layer in comparison.layers]
    kinds = ["paid above"] * (len(comparison.layers) - covered) + ["stop-loss recovery"] * int(covered)
    sampling = "How far the actual figure strays by chance, judged from the observed members."
    columns = [
        (Column("layer", "Layer", Format.TEXT), kinds),
        (Column("threshold", "Per member and year", Format.MONEY), thresholds),
        (Column("members", "Members above", Format.COUNT), observed.members),
        (Column("modelled_members", "Modelled members", simulated=True), model.members),
        (Column("actual", "Actual", Format.MONEY), observed.amount),
        (Column("sampling_error", "Sampling error", Format.MONEY, sampling), observed.sd),
        *with_error("modelled", "Modelled", model.amount, model.error),
    ]
    for choice, each in comparison.tails.items():
        columns.append((gap_column(choice), _gaps(comparison, each)))
    note = "For the members of the data, with no trend. A gap counts above 15% and 2.5 standard deviations."
    title = "Model check of the costliest years"
    return Table.of("tail_check", title, columns, note=note, people=_people(comparison))
