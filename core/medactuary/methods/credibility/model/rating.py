"""The chosen trending and model, applied to a panel; and what becomes of segments that cannot be fitted."""

from dataclasses import dataclass, replace

import numpy as np

from medactuary.methods.credibility.model.blending import Fit, buhlmann_straub, limited_fluctuation
from medactuary.methods.credibility.model.hachemeister import TrendFit, hachemeister
from medactuary.methods.credibility.model.hierarchical import hierarchical
from medactuary.methods.credibility.model.panel import Panel
from medactuary.methods.credibility.model.trending import fitted_growth, trended
from medactuary.numerics import Bools, Floats, Progress, ratio, silent


@dataclass(frozen=True)
class Basis:
    """The choices that the estimates rest on."""

    model: str
    estimator: str
    complement: str
    trending: str
    # Logarithmic, in a period.
    given_growth: float
    periods_ahead: float
    level: float
    full_exposure: float | None
    probability: float
    tolerance: float

    @property
    def trends_first(self) -> bool:
        """Whether costs are trended before the fit; the trend model takes them as they are."""
        return self.trending != "none" and self.model != "trend"

    @property
    def projects(self) -> bool:
        """Whether the estimates are at the cost level of the rating period."""
        return self.trending != "none" or self.model == "trend"

    @property
    def has_complement(self) -> bool:
        return self.model in ("buhlmann-straub", "limited-fluctuation")

    @property
    def uses_manual(self) -> bool:
        return self.has_complement and self.complement == "manual"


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


def rate(panel: Panel, manual: Floats, basis: Basis, progress: Progress = silent) -> Rating:
    """Estimate every group's cost `basis.periods_ahead` after the panel's time 0."""
    growth = None
    if basis.trends_first:
        if basis.trending == "fitted":
            growth = fitted_growth(panel, basis.periods_ahead, progress)
        else:
            growth = np.full(panel.groups.size, basis.given_growth)
        panel = trended(panel, growth, basis.periods_ahead)
    progress(1.0, "Fitting the model")
    used = manual if basis.uses_manual else None
    fit = _fit(panel, used, basis)

    groups, own = panel.groups, fit.own
    seen = own.exposure > 0
    # The variance of `alone` is s² times the leverage.
    alone, leverage = np.where(seen, own.mean, np.nan), ratio(1, own.exposure)
    if isinstance(fit, TrendFit):
        distance = basis.periods_ahead - fit.lines.centre
        alone, leverage = alone + fit.lines.slope * distance, leverage + ratio(distance**2, fit.lines.spread)

    count = groups.total(seen)
    lone = count == 1
    if basis.model == "limited-fluctuation" and used is not None:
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


def _fit(panel: Panel, manual: Floats | None, basis: Basis) -> Fit:
    if basis.model == "hierarchical":
        return hierarchical(panel, estimator=basis.estimator)
    if basis.model == "trend":
        return hachemeister(panel, estimator=basis.estimator, ahead=basis.periods_ahead)
    if basis.model == "limited-fluctuation":
        return limited_fluctuation(
            panel,
            full_exposure=basis.full_exposure,
            probability=basis.probability,
            tolerance=basis.tolerance,
            complement=basis.complement,
            manual=manual,
        )
    return buhlmann_straub(panel, estimator=basis.estimator, complement=basis.complement, manual=manual)
