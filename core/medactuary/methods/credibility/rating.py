"""The chosen trending and model, applied to a panel; and what becomes of segments that cannot be fitted."""

import math
from dataclasses import dataclass, replace

import numpy as np

from medactuary.analysis import Bools, Floats, Progress, ratio, silent
from medactuary.methods.credibility.blending import Fit, buhlmann_straub, limited_fluctuation
from medactuary.methods.credibility.declaration import CredibilityOptions
from medactuary.methods.credibility.hachemeister import TrendFit, hachemeister
from medactuary.methods.credibility.hierarchical import hierarchical
from medactuary.methods.credibility.panel import Panel
from medactuary.methods.credibility.trending import fitted_growth, trended


@dataclass(frozen=True, eq=False)
class Rating:
    # Completed and trended.
    panel: Panel
    fit: Fit
    # For each segment: its logarithmic growth in a period, if trending was asked for; NaN if none fits.
    growth: Floats | None
    # For each group, the manual rate, if that is the complement.
    manual: Floats | None
    # For each group: what its own experience alone says of the rating period; NaN if it has none.
    alone: Floats
    # For each segment: whether credibility was applied, or else whether its only group stands alone.
    rated: Bools
    lone: Bools


def given_growth(options: CredibilityOptions, per_year: int | None) -> float:
    return math.log1p(options.trend_rate) / (per_year or 1)


def rate(
    panel: Panel,
    manual: Floats,
    options: CredibilityOptions,
    per_year: int | None,
    progress: Progress = silent,
) -> Rating:
    """Estimate every group's cost `options.periods_ahead` after the panel's time 0."""
    growth = None
    if options.trends_first:
        if options.trending == "fitted":
            growth = fitted_growth(panel, options.periods_ahead, progress)
        else:
            growth = np.full(panel.groups.size, given_growth(options, per_year))
        panel = trended(panel, growth, options.periods_ahead)
    progress(1.0, "Fitting the model")
    used = manual if options.uses_manual else None
    fit = _fit(panel, used, options)

    groups, own = panel.groups, fit.own
    seen = own.exposure > 0
    # The variance of `alone` is s² times the leverage.
    alone, leverage = np.where(seen, own.mean, np.nan), ratio(1, own.exposure)
    if isinstance(fit, TrendFit):
        distance = options.periods_ahead - fit.lines.centre
        alone, leverage = alone + fit.lines.slope * distance, leverage + ratio(distance**2, fit.lines.spread)

    count = groups.total(seen)
    lone = count == 1
    if options.model == "limited-fluctuation" and used is not None:
        # The one model that needs no other groups, given a manual rate to lean on.
        lone &= groups.total(seen & np.isfinite(used) & np.isfinite(fit.estimate)) == 0
    rated = (count > 0) & ~lone & (groups.total(seen & np.isnan(fit.estimate)) == 0)
    if not rated.all():
        kept, standing = rated[groups.owner], lone[groups.owner] & seen
        error = np.sqrt(fit.within[groups.owner] * leverage)
        fit = replace(
            fit,
            collective=np.where(rated, fit.collective, np.nan),
            z=np.where(kept, fit.z, np.nan),
            complement=np.where(kept, fit.complement, np.nan),
            estimate=np.select([kept, standing], [fit.estimate, alone], np.nan),
            error=np.select([kept, standing], [fit.error, error], np.nan),
        )
    return Rating(panel, fit, growth, used, alone, rated, lone)


def _fit(panel: Panel, manual: Floats | None, options: CredibilityOptions) -> Fit:
    if options.model == "hierarchical":
        return hierarchical(panel, estimator=options.estimator)
    if options.model == "trend":
        return hachemeister(panel, estimator=options.estimator, ahead=options.periods_ahead)
    if options.model == "limited-fluctuation":
        return limited_fluctuation(
            panel,
            full_exposure=options.full_exposure,
            probability=options.probability,
            tolerance=options.tolerance,
            complement=options.complement,
            manual=manual,
        )
    return buhlmann_straub(panel, estimator=options.estimator, complement=options.complement, manual=manual)
