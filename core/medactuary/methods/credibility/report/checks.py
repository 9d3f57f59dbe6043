"""The method's tests of its own result."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from medactuary.analysis import Bools, Check, Format, Ints, Notice, Status, counted, ratio, show, show_level
from medactuary.methods.credibility.data.experience import cost_role
from medactuary.methods.credibility.model.diagnostics import (
    UNCERTAIN,
    dominant_cells,
    drift_in,
    error_uncertainty,
)
from medactuary.methods.credibility.report.results import Results, spanned

Findings = Iterator[Check | Notice]

_BALANCED = 0.01
_NEARLY_AS_GOOD = 1.05


def checks(results: Results) -> Findings:
    """The checks, each followed by a notice if its finding asks for a change of data or basis."""
    for test in (_balance, _holdout, _coverage, _errors, _trend, _outliers, _negatives):
        yield from test(results)


def _status(doubtful: object) -> Status:
    return "caution" if doubtful else "pass"


def _balance(results: Results) -> Findings:
    total, credible = results.balance
    gap = np.where(results.rating.rated, ratio(credible - total, np.abs(total), 0.0), 0.0)
    off = np.abs(gap) > _BALANCED
    if off.any():
        text = (
            f"The credible costs miss the total cost by {spanned(gap[off], Format.PERCENT)}"
            f"{results.in_segments(off)}. The balance table has the factor that would restore it."
        )
    elif (worst := np.abs(gap).max()) > 1e-9:
        text = f"The credible costs reproduce the total cost to within {show(worst, Format.PERCENT)}."
    else:
        text = "The credible costs reproduce the total cost exactly."
    yield Check("balance", "Balance", _status(off.any()), text)


def compared(relative: float) -> str:
    """An error as a multiple of another, in words that go before "that of"."""
    if np.isnan(relative) or relative >= 10:
        return "over ten times"
    if abs(relative - 1) < 0.0005:
        return "the same as"
    return f"{abs(relative - 1):.1%} {'below' if relative < 1 else 'above'}"


def _holdout(results: Results) -> Findings:
    holdout = results.holdout
    if not holdout.groups.any():
        text = "Not made: without the last period there is too little experience to fit the model."
        yield Check("holdout", "Hold-out test", "caution", text)
        return
    rivals = {"own": "own experience", "collective": "the collective", "manual": "the manual rates"}
    relative = {words: holdout.against(name) for name, words in rivals.items() if name in holdout.errors}
    parts = [f"{compared(value)} that of {words}" for words, value in relative.items()]
    text = f"Predicting the last period, credibility's error is {', '.join(parts[:-1])} and {parts[-1]}."
    errors = holdout.errors
    beaten = errors["credibility"] > _NEARLY_AS_GOOD * np.minimum(errors["own"], errors["collective"])
    if beaten.any() and np.count_nonzero(holdout.groups) > 1:
        text += f" Own experience or the collective did clearly better{results.in_segments(beaten)}."
    worse = not all(value <= _NEARLY_AS_GOOD for value in relative.values())
    yield Check("holdout", "Hold-out test", _status(worse), text)


def _coverage(results: Results) -> Findings:
    holdout, level = results.holdout, results.basis.level
    segments = np.flatnonzero(~np.isnan(holdout.covered))
    if not len(segments):
        return
    count = holdout.groups[segments].astype(np.int64)
    inside = np.round(holdout.covered[segments] * count).astype(np.int64)

    def short(inside: Ints, count: Ints) -> Bools:
        return (inside < (level - 0.05) * count) & (special.bdtr(inside, count, level) < 0.01 / len(count))

    apart = short(inside, count)
    doubtful = apart.any() or short(inside.sum(keepdims=True), count.sum(keepdims=True)).any()
    text = (
        f"{inside.sum():,} of {count.sum():,} costs in the last period fell in their predicted "
        f"{show_level(level)} range."
    )
    if doubtful:
        where = results.in_segments(segments[apart]) if apart.any() else ""
        text += f" Costs{where} move in ways that the model leaves out, so its intervals are too narrow."
    yield Check("coverage", "Hold-out ranges", _status(doubtful), text)


def _errors(results: Results) -> Findings:
    uncertainty = error_uncertainty(results.rating.panel, results.fit)
    loose = results.rating.rated & ~(uncertainty <= UNCERTAIN)
    if loose.any():
        text = (
            f"The groups{results.in_segments(loose)} are too few, or differ too little, to pin down the "
            "variances. Z may be well out, and the standard errors, which take the variances as known, are "
            "likely to be too small."
        )
    else:
        worst = max(uncertainty[results.rating.rated].max(), 0.01)
        text = (
            f"The variances are estimated well enough to give a typical standard error to about {worst:.0%}."
        )
    yield Check("variances", "Enough experience", _status(loose.any()), text)


def _trend(results: Results) -> Findings:
    if results.basis.model == "trend" or results.basis.trending == "fitted":
        return
    drift, trended = drift_in(results.rating.panel, results.fit.own), results.rating.growth is not None
    if not drift.tested.any():
        return
    found = drift.found & results.rating.rated
    if not found.any():
        text = f"No material trend {'is left in' if trended else 'was found in'} the costs."
        yield Check("trend", "Trend", "pass", text)
        return
    rates = spanned(results.trend_rates(drift.growth[found]), Format.PERCENT)
    finding = (
        f"Costs {'still ' * trended}trend by about {rates} {results.trend_unit}{results.in_segments(found)}. "
        f"That makes up {spanned(drift.share[found], Format.PERCENT)} of the within variance."
    )
    yield Check("trend", "Trend", "caution", finding)
    remedy = "Change the trend rate, or fit it" if trended else "Set trending, or use the trend model"
    text = (
        f"{finding} Untreated trend inflates the within variance, which lowers Z, and leaves the estimates "
        f"at past cost levels. {remedy}."
    )
    yield Notice("untreated-trend", "warning", text)


def _outliers(results: Results) -> Findings:
    panel = results.rating.panel
    cells, shares = dominant_cells(panel, results.fit)
    if not len(cells):
        yield Check("outliers", "Outliers", "pass", "No single cost is so unusual that it sets Z.")
        return
    cell = cells[shares.argmax()]
    text = (
        f"The cost of '{results.names.group(panel.cells.owner[cell])}' in period "
        f"{results.experience.period(panel.time[cell])}"
        f"{results.in_segments(panel.segments.owner[[cell]])} alone makes up {shares.max():.0%} of the "
        "within variance, which lowers every group's Z."
    )
    if len(cells) > 1:
        text += f" The same is found in {counted(len(cells) - 1, 'other segment')}."
    place = results.table.locate(int(results.experience.row[cell]), cost_role(results.table))
    yield Check("outliers", "Outliers", "caution", text)
    yield Notice("dominant-cost", "warning", f"{text} Check it, or pool large claims first.", place)


def _negatives(results: Results) -> Findings:
    if (negative := results.fit.estimate < 0).any():
        text = (
            f"The credible cost is below zero for {results.some_groups(negative)}. Do not use it as a rate."
        )
        yield Check("negative-estimate", "Negative costs", "fail", text)
        yield Notice("negative-estimate", "warning", text)
