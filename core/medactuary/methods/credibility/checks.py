"""The method's tests of its own result."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from medactuary.analysis import Bools, Check, Format, Ints, Notice, Status, counted, ratio, show, show_level
from medactuary.methods.credibility.diagnostics import UNCERTAIN, dominant_cells, drift_in, error_uncertainty
from medactuary.methods.credibility.experience import cost_role
from medactuary.methods.credibility.study import Study, spanned

Findings = Iterator[Check | Notice]

_BALANCED = 0.01
_NEARLY_AS_GOOD = 1.05


def checks_of(study: Study) -> list[Check | Notice]:
    """The checks, each followed by a notice if its finding asks for a change of data or options."""
    tests = (_balance, _holdout, _coverage, _errors, _trend, _outliers, _negatives)
    return [finding for test in tests for finding in test(study)]


def _status(doubtful: object) -> Status:
    return "caution" if doubtful else "pass"


def _balance(study: Study) -> Findings:
    total, credible = study.balance
    gap = np.where(study.rating.rated, ratio(credible - total, np.abs(total), 0.0), 0.0)
    off = np.abs(gap) > _BALANCED
    if off.any():
        text = (
            f"The credible costs miss the total cost by {spanned(gap[off], Format.PERCENT)}"
            f"{study.in_segments(off)}. The balance table has the factor that would restore it."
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


def _holdout(study: Study) -> Findings:
    holdout = study.holdout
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
        text += f" Own experience or the collective did clearly better{study.in_segments(beaten)}."
    worse = not all(value <= _NEARLY_AS_GOOD for value in relative.values())
    yield Check("holdout", "Hold-out test", _status(worse), text)


def _coverage(study: Study) -> Findings:
    holdout, level = study.holdout, study.options.level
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
        where = study.in_segments(segments[apart]) if apart.any() else ""
        text += f" Costs{where} move in ways that the model leaves out, so its intervals are too narrow."
    yield Check("coverage", "Hold-out ranges", _status(doubtful), text)


def _errors(study: Study) -> Findings:
    uncertainty = error_uncertainty(study.rating.panel, study.fit)
    loose = study.rating.rated & ~(uncertainty <= UNCERTAIN)
    if loose.any():
        text = (
            f"The groups{study.in_segments(loose)} are too few, or differ too little, to pin down the "
            "variances. Z may be well out, and the standard errors, which take the variances as known, are "
            "likely to be too small."
        )
    else:
        worst = max(uncertainty[study.rating.rated].max(), 0.01)
        text = (
            f"The variances are estimated well enough to give a typical standard error to about {worst:.0%}."
        )
    yield Check("variances", "Enough experience", _status(loose.any()), text)


def _trend(study: Study) -> Findings:
    if study.options.model == "trend" or study.options.trending == "fitted":
        return
    drift, trended = drift_in(study.rating.panel, study.fit.own), study.rating.growth is not None
    if not drift.tested.any():
        return
    found = drift.found & study.rating.rated
    if not found.any():
        text = f"No material trend {'is left in' if trended else 'was found in'} the costs."
        yield Check("trend", "Trend", "pass", text)
        return
    rates = spanned(study.trend_rates(drift.growth[found]), Format.PERCENT)
    finding = (
        f"Costs {'still ' * trended}trend by about {rates} {study.trend_unit}{study.in_segments(found)}. "
        f"That makes up {spanned(drift.share[found], Format.PERCENT)} of the within variance."
    )
    yield Check("trend", "Trend", "caution", finding)
    remedy = "Change the trend rate, or fit it" if trended else "Set trending, or use the trend model"
    text = (
        f"{finding} Untreated trend inflates the within variance, which lowers Z, and leaves the estimates "
        f"at past cost levels. {remedy}."
    )
    yield Notice("untreated-trend", "warning", text)


def _outliers(study: Study) -> Findings:
    panel = study.rating.panel
    cells, shares = dominant_cells(panel, study.fit)
    if not len(cells):
        yield Check("outliers", "Outliers", "pass", "No single cost is so unusual that it sets Z.")
        return
    cell = cells[shares.argmax()]
    text = (
        f"The cost of '{study.names.group(panel.cells.owner[cell])}' in period "
        f"{study.experience.period(panel.time[cell])}"
        f"{study.in_segments(panel.segments.owner[[cell]])} alone makes up {shares.max():.0%} of the within "
        "variance, which lowers every group's Z."
    )
    if len(cells) > 1:
        text += f" The same is found in {counted(len(cells) - 1, 'other segment')}."
    place = study.table.locate(int(study.experience.row[cell]), cost_role(study.table))
    yield Check("outliers", "Outliers", "caution", text)
    yield Notice("dominant-cost", "warning", f"{text} Check it, or pool large claims first.", place)


def _negatives(study: Study) -> Findings:
    if (negative := study.fit.estimate < 0).any():
        text = f"The credible cost is below zero for {study.some_groups(negative)}. Do not use it as a rate."
        yield Check("negative-estimate", "Negative costs", "fail", text)
        yield Notice("negative-estimate", "warning", text)
