"""The method's tests of its own result."""

import numpy as np
from scipy import special

from medactuary.analysis import Check, Format, Notice, Status, counted, show, show_level
from medactuary.methods.credibility.diagnostics import UNCERTAIN, dominant_cells, error_uncertainty
from medactuary.methods.credibility.experience import cost_role
from medactuary.methods.credibility.panel import ratio
from medactuary.methods.credibility.study import Study, spanned

_BALANCED = 0.01
_NEARLY_AS_GOOD = 1.05


def checks_of(study: Study) -> tuple[list[Check], list[Notice]]:
    """The checks, and as notices too those findings that ask for a change of data or options."""
    pairs = [_outliers(study)]
    if study.options.model != "trend" and study.options.trending != "fitted" and study.drift.tested.any():
        pairs.insert(0, _trend(study))
    checks = [_balance(study), *_holdout(study), _errors(study), *(check for check, _ in pairs)]
    if (negative := study.fit.estimate < 0).any():
        text = f"The credible cost is below zero for {study.some_groups(negative)}. Do not use it as a rate."
        checks.append(Check("negative-estimate", "Negative costs", "fail", text))
        return checks, [
            *(notice for _, notice in pairs if notice),
            Notice("negative-estimate", "warning", text),
        ]
    return checks, [notice for _, notice in pairs if notice]


def _status(doubtful: object) -> Status:
    return "caution" if doubtful else "pass"


def _balance(study: Study) -> Check:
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
    return Check("balance", "Balance", _status(off.any()), text)


def compared(relative: float) -> str:
    """An error as a multiple of another, in words that go before "that of"."""
    if np.isnan(relative) or relative >= 10:
        return "over ten times"
    if abs(relative - 1) < 0.0005:
        return "the same as"
    return f"{abs(relative - 1):.1%} {'below' if relative < 1 else 'above'}"


def _holdout(study: Study) -> list[Check]:
    holdout, level = study.holdout, study.options.level
    if not holdout.groups.any():
        text = "Not made: without the last period there is too little experience to fit the model."
        return [Check("holdout", "Hold-out test", "caution", text)]
    rivals = {"own": "own experience", "collective": "the collective", "manual": "the manual rates"}
    relative = {words: holdout.against(name) for name, words in rivals.items() if name in holdout.errors}
    parts = [f"{compared(value)} that of {words}" for words, value in relative.items()]
    text = f"Predicting the last period, credibility's error is {', '.join(parts[:-1])} and {parts[-1]}."
    errors = holdout.errors
    beaten = errors["credibility"] > _NEARLY_AS_GOOD * np.minimum(errors["own"], errors["collective"])
    if beaten.any() and np.count_nonzero(holdout.groups) > 1:
        text += f" Own experience or the collective did clearly better{study.in_segments(beaten)}."
    worse = not all(value <= _NEARLY_AS_GOOD for value in relative.values())
    checks = [Check("holdout", "Hold-out test", _status(worse), text)]

    known = ~np.isnan(holdout.covered)
    if count := int(holdout.groups[known].sum()):
        inside = round(float(np.sum((holdout.covered * holdout.groups)[known])))
        short = inside < (level - 0.05) * count and special.bdtr(inside, count, level) < 0.01
        text = (
            f"{inside:,} of {count:,} costs in the last period fell in their predicted {show_level(level)} "
            "range."
        )
        if short:
            text += " Costs move in ways that the model leaves out, so its intervals are too narrow."
        checks.append(Check("coverage", "Hold-out ranges", _status(short), text))
    return checks


def _errors(study: Study) -> Check:
    uncertainty = error_uncertainty(study.rating.panel, study.fit)
    loose = study.rating.rated & ~(uncertainty <= UNCERTAIN)
    if loose.any():
        text = (
            f"There are too few groups or periods{study.in_segments(loose)} to pin down the variances. Z "
            "may be "
            "well out, and the standard errors, which take the variances as known, are likely to be too "
            "small."
        )
    else:
        worst = max(uncertainty[study.rating.rated].max(), 0.01)
        text = (
            f"The variances are estimated well enough to give a typical standard error to about {worst:.0%}."
        )
    return Check("variances", "Enough experience", _status(loose.any()), text)


def _trend(study: Study) -> tuple[Check, Notice | None]:
    drift, trended = study.drift, study.rating.growth is not None
    found = drift.found & study.rating.rated
    if not found.any():
        text = f"No material trend {'is left in' if trended else 'was found in'} the costs."
        return Check("trend", "Trend", "pass", text), None
    rates = spanned(study.trend_rates(drift.growth[found]), Format.PERCENT)
    finding = (
        f"Costs {'still ' * trended}trend by about {rates} {study.trend_unit}{study.in_segments(found)}. "
        "That makes up "
        f"{spanned(drift.share[found], Format.PERCENT)} of the within variance."
    )
    advice = (
        "Untreated trend inflates the within variance, which lowers Z, and leaves the estimates at past "
        "cost levels. "
        + (
            "Change the trend rate, or fit it."
            if trended
            else "Set trending to a fitted or given rate, or use the trend model."
        )
    )
    return Check("trend", "Trend", "caution", finding), Notice(
        "untreated-trend", "warning", f"{finding} {advice}"
    )


def _outliers(study: Study) -> tuple[Check, Notice | None]:
    panel = study.rating.panel
    cells, shares = dominant_cells(panel, study.fit)
    if not len(cells):
        return Check("outliers", "Outliers", "pass", "No single cost is so unusual that it sets Z."), None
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
    notice = Notice("dominant-cost", "warning", f"{text} Check it, or pool large claims first.", place)
    return Check("outliers", "Outliers", "caution", text), notice
