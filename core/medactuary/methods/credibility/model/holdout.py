"""The hold-out test: predict a period of each segment from the earlier ones, refitting any trend."""

from dataclasses import dataclass, replace

import numpy as np

from medactuary.methods.credibility.model.hachemeister import TrendFit
from medactuary.methods.credibility.model.panel import Nesting, Panel
from medactuary.methods.credibility.model.rating import Basis, Rating, rate
from medactuary.numerics import Bools, Floats, Ints, Progress, ratio, silent


@dataclass(frozen=True, eq=False)
class Split:
    """One period of each segment, and the experience from which it is to be predicted."""

    # For each segment, the time of that period in the whole panel. In `past` it would be 1.
    time: Floats
    past: Panel
    # Its cells in the whole panel, for the groups that have a past.
    cells: Ints

    @classmethod
    def of(cls, panel: Panel, back: int, window: int | None) -> "Split":
        """`back` periods before the last."""
        time = np.nan_to_num(panel.segments.highest(panel.time), neginf=0) - back
        since = panel.time - time[panel.segments.owner] + 1
        past = replace(panel, time=since).only((since < 1) & (since > -(window or np.inf)))
        known = past.cells.total(past.exposure) > 0
        return cls(time, past, np.flatnonzero((since == 1) & known[panel.cells.owner]))

    def rated(self, manual: Floats, growth: Floats | None, basis: Basis, progress: Progress) -> Rating:
        if growth is not None:
            # Manual rates are for the rating period, so they are taken back to the period held out.
            back = np.nan_to_num(growth) * (self.time - basis.periods_ahead)
            manual = manual * np.exp(back)[self.past.groups.owner]
        return rate(self.past, manual, replace(basis, periods_ahead=1), progress)


@dataclass(frozen=True, eq=False)
class Holdout:
    """The last period. One value for each segment; NaN where the earlier periods are too few to fit."""

    # The time of the period that was held out, and how many groups have both it and earlier ones.
    time: Floats
    groups: Floats
    # The exposure-weighted root mean squared error of "credibility", "own", "collective" and any "manual".
    errors: dict[str, Floats]
    actual_to_expected: Floats
    # The share of groups inside their prediction intervals.
    covered: Floats

    def against(self, rival: str) -> float:
        return relative_error(self.errors["credibility"], self.errors[rival], self.groups)


def relative_error(ours: Floats, theirs: Floats, counts: Floats) -> float:
    """One error over another, with each segment counted by its cases, whatever its unit; NaN if untested."""
    shares = ratio(np.stack([ours, theirs]) ** 2, ours**2 + theirs**2, 0.5)
    return float(np.sqrt(ratio(*np.nansum(shares * counts, axis=1))))


def root_mean_square(cases: Nesting, exposure: Floats, actual: Floats, predicted: Floats) -> Floats:
    return np.sqrt(ratio(cases.total(exposure * (actual - predicted) ** 2), cases.total(exposure)))


def inside(actual: Floats, expected: Floats, reach: Floats) -> Bools:
    return np.abs(actual - expected) <= reach + 1e-9 * np.abs(actual)


def hold_out(
    panel: Panel, manual: Floats, whole: Rating, basis: Basis, progress: Progress = silent
) -> Holdout:
    """`panel` is all the experience before trending, and `whole` the rating that is being tested."""
    split = Split.of(panel, 0, basis.window)
    earlier = split.rated(manual, whole.growth, basis, progress)
    fit, own, segment = earlier.fit, earlier.fit.own, panel.segments.owner

    tested = split.cells[(earlier.rated & whole.rated)[segment[split.cells]]]
    group, exposure, actual = panel.cells.owner[tested], panel.exposure[tested], panel.rate[tested]
    cases = Nesting(segment[tested], panel.groups.size)
    collective = fit.collective if isinstance(fit, TrendFit) else panel.groups.mean(own.mean, own.exposure)
    forecast, to_renewal = earlier.range_on(group, exposure), earlier.to_renewal[group]
    predictions = {
        "credibility": forecast.expected,
        "own": earlier.alone[group] * to_renewal,
        "collective": collective[cases.owner] * to_renewal,
    }
    if basis.uses_manual:
        predictions["manual"] = fit.complement[group] * to_renewal
    reach = forecast.reach(basis.level)
    return Holdout(
        split.time,
        cases.total(exposure > 0),
        {name: root_mean_square(cases, exposure, actual, found) for name, found in predictions.items()},
        ratio(cases.total(exposure * actual), cases.total(exposure * forecast.expected)),
        ratio(cases.total(inside(actual, forecast.expected, reach)), cases.total(np.isfinite(reach))),
    )
