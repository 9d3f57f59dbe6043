"""The model check for the costliest member-years and for stop-loss recoveries."""

from collections.abc import Iterator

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
from medactuary.methods.solvency.model.tail_check import Layers
from medactuary.methods.solvency.report.parts import recommending, with_error, with_notice
from medactuary.methods.solvency.report.results import Results

# A gap counts if it is both material and more than chance explains. A recovery off by this factor fails.
_MATERIAL, _DEVIATIONS, _GROSS = 0.15, 2.5, 1.5
# With fewer observed members above the retention, the data say next to nothing of a recovery.
_FEWEST_ABOVE = 10


def tail_check(results: Results) -> Iterator[Part]:
    comparison, covered = results.comparison, np.isfinite(results.plan.terms.annual.specific.retention)
    if not comparison.layers:
        return
    yield _table(results, covered)
    rival = comparison.tails.get(MEMBER_YEARS)
    rival_off = _off(comparison, rival) if rival else np.ones(len(comparison.layers), dtype=bool)
    if tails := len(comparison.layers) - covered:
        yield from with_notice(recommending(_costliest(results, tails), not rival_off[:tails].any()))
    if covered:
        enough = comparison.observed.members[-1] >= _FEWEST_ABOVE
        yield from with_notice(recommending(_recovery(results), enough and not rival_off[-1]))


def _gaps(comparison: Comparison, model: Layers) -> Floats:
    return ratio(model.amount, comparison.observed.amount) - 1


def _off(comparison: Comparison, model: Layers) -> Bools:
    actual = comparison.observed.amount
    chance = _DEVIATIONS * np.hypot(model.sd, model.error)
    return np.abs(model.amount - actual) > np.maximum(_MATERIAL * actual, chance)


def _against(gap: float) -> str:
    return f"{abs(gap):.0%} {'more' if gap > 0 else 'less'} than"


def _costliest(results: Results, count: int) -> Check:
    comparison, model, title = (
        results.comparison,
        results.comparison.tails[results.used],
        "Costliest member-years",
    )
    gaps, off = _gaps(comparison, model)[:count], _off(comparison, model)[:count]
    at = int(np.argmax(np.abs(gaps) * off)) if off.any() else count - 1
    text = (
        f"Above {show_money(comparison.layers[at].retention)} a member, the model pays {_against(gaps[at])} "
    )
    text += "the terms pay on the observed years"
    if not off.any():
        return Check("tail", title, "pass", f"{text}. Each layer is within 15%, or within chance.")
    advice = "Do not price stop-loss, caps or high deductibles with this model."
    return Check("tail", title, "caution", f"{text}, which chance does not explain.", advice)


def _recovery(results: Results) -> Check:
    comparison, model, title = (
        results.comparison,
        results.comparison.tails[results.used],
        "Stop-loss recovery",
    )
    if comparison.observed.members[-1] < _FEWEST_ABOVE:
        text = f"Fewer than {_FEWEST_ABOVE} observed members reach the retention, so the data say little "
        text += "of what the specific stop-loss recovers. It may be several times the figure shown."
        stress = results.used == MEMBER_YEARS and not (results.models.donors and results.models.donors.tail)
        fix = Fix.of("Try a Pareto tail", tail="pareto") if stress else None
        return Check("recovery", title, "caution", text, "Do not price the stop-loss from these data.", fix)
    gap, error = (
        _gaps(comparison, model)[-1],
        comparison.observed.sd[-1] / max(comparison.observed.amount[-1], 1e-300),
    )
    text = (
        f"The model recovers {_against(np.nan_to_num(gap))} the stop-loss would have on the observed years, "
    )
    text += f"whose own sampling error is {error:.0%}."
    if not _off(comparison, model)[-1]:
        return Check("recovery", title, "pass", text)
    status: Status = "caution" if 1 / _GROSS < 1 + gap < _GROSS else "fail"
    return Check("recovery", title, status, text, "Do not use the stop-loss recovery, or the cost net of it.")


def _people(comparison: Comparison) -> Ints:
    """Those above each amount, or if fewer those between it and a neighbour, whose sum is a difference."""
    above = comparison.observed.members.astype(np.int64)
    between = np.abs(above[:, None] - above)
    return np.where(between > 0, np.minimum(between, above[:, None]), above[:, None]).min(axis=1)


def _table(results: Results, covered: bool) -> Table:
    comparison, observed, model = (
        results.comparison,
        results.comparison.observed,
        results.comparison.tails[results.used],
    )
    kinds = ["paid above"] * (len(comparison.layers) - covered) + ["stop-loss recovery"] * int(covered)
    sampling = "How far the actual figure strays by chance, judged from the observed members."
    columns = [
        (Column("layer", "Layer", Format.TEXT), kinds),
        (
            Column("threshold", "Per member and year", Format.MONEY),
            [layer.retention for layer in comparison.layers],
        ),
        (Column("members", "Members above", Format.COUNT), observed.members),
        (Column("modelled_members", "Modelled members", simulated=True), model.members),
        (Column("actual", "Actual", Format.MONEY), observed.amount),
        (Column("sampling_error", "Sampling error", Format.MONEY, sampling), observed.sd),
        *with_error("modelled", "Modelled", model.amount, model.error),
    ]
    for choice, each in comparison.tails.items():
        name, title = (
            ("member_years", "member-years") if choice == MEMBER_YEARS else ("paper", "paper's model")
        )
        columns.append(
            (Column(f"{name}_gap", f"Gap, {title}", Format.PERCENT, simulated=True), _gaps(comparison, each))
        )
    note = "For the members of the data, with no trend. A gap counts above 15% and 2.5 standard deviations."
    return Table.of(
        "tail_check", "Model check of the costliest years", columns, note=note, people=_people(comparison)
    )
