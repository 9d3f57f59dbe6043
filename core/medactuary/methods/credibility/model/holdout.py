"""The hold-out test: predict each segment's last period from the earlier ones, refitting any trend."""

from dataclasses import dataclass, replace

import numpy as np

from medactuary.methods.credibility.model.hachemeister import TrendFit
from medactuary.methods.credibility.model.panel import Nesting, Panel
from medactuary.methods.credibility.model.rating import Basis, Rating, rate
from medactuary.numerics import Floats, Progress, normal_quantile, ratio, silent


@dataclass(frozen=True, eq=False)
class Holdout:
    """One value for each segment; NaN where the earlier periods are too few to fit."""

    # The time of the period that was held out, and how many groups have both it and earlier ones.
    time: Floats
    groups: Floats
    # The exposure-weighted root mean squared error of "credibility", "own", "collective" and any "manual".
    errors: dict[str, Floats]
    actual_to_expected: Floats
    # The share of groups inside their prediction intervals.
    covered: Floats

    def against(self, rival: str) -> float:
        """Credibility's error over a rival's, with each segment counted by its groups; NaN if untested."""
        ours, theirs = self.errors["credibility"], self.errors[rival]
        shares = ratio(np.stack([ours, theirs]) ** 2, ours**2 + theirs**2, 0.5)
        return float(np.sqrt(ratio(*np.nansum(shares * self.groups, axis=1))))


def hold_out(panel: Panel, whole: Rating, basis: Basis, progress: Progress = silent) -> Holdout:
    """`panel` is the experience before trending, and `whole` its rating from all the periods."""
    segments = panel.segments
    last = segments.highest(panel.time)
    panel = replace(panel, time=panel.time - last[segments.owner] + 1)
    manual = np.full(panel.cells.size, np.nan) if whole.manual is None else whole.manual
    if whole.growth is not None:
        # Manual rates are for the rating period, so they are taken back to the period held out.
        back = np.nan_to_num(whole.growth) * (np.nan_to_num(last, neginf=0) - basis.periods_ahead)
        manual = manual * np.exp(back)[panel.groups.owner]
    earlier = rate(panel.only(panel.time < 1), manual, replace(basis, periods_ahead=1), progress)
    fit, own = earlier.fit, earlier.fit.own

    tested = (panel.time == 1) & (own.exposure > 0)[panel.cells.owner]
    tested &= (earlier.rated & whole.rated)[segments.owner]
    group, exposure, actual = panel.cells.owner[tested], panel.exposure[tested], panel.rate[tested]
    cases = Nesting(segments.owner[tested], segments.size)
    collective = fit.collective if isinstance(fit, TrendFit) else panel.groups.mean(own.mean, own.exposure)
    predictions = {
        "credibility": fit.estimate[group],
        "own": earlier.alone[group],
        "collective": collective[cases.owner],
    }
    if whole.manual is not None:
        predictions["manual"] = fit.complement[group]
    errors = {
        name: np.sqrt(ratio(cases.total(exposure * (actual - predicted) ** 2), cases.total(exposure)))
        for name, predicted in predictions.items()
    }

    expected = predictions["credibility"]
    width = normal_quantile(basis.level) * np.sqrt(fit.error[group] ** 2 + fit.within[cases.owner] / exposure)
    inside = np.abs(actual - expected) <= width + 1e-9 * np.abs(actual)
    return Holdout(
        last,
        cases.total(exposure > 0),
        errors,
        ratio(cases.total(exposure * actual), cases.total(exposure * expected)),
        ratio(cases.total(inside), cases.total(np.isfinite(width))),
    )
