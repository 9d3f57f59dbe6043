"""The chosen trending and model, applied to a panel; and what becomes of segments that cannot be fitted."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from medactuary.methods.credibility.model.blending import Fit, buhlmann_straub, limited_fluctuation
from medactuary.methods.credibility.model.evolutionary import evolutionary, rescaled
from medactuary.methods.credibility.model.hachemeister import TrendFit, hachemeister
from medactuary.methods.credibility.model.hierarchical import hierarchical
from medactuary.methods.credibility.model.market import Market, market_of
from medactuary.methods.credibility.model.panel import Panel
from medactuary.methods.credibility.model.trending import fitted_growth, trended
from medactuary.numerics import Bools, Floats, Ints, Progress, normal_quantile, portion, ratio, silent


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
    # The periods in a year; 1 where they are only numbered.
    per_year: int
    # How many of the latest periods are used; None for all.
    window: int | None

    @property
    def trends_first(self) -> bool:
        """Whether costs are trended before the fit; the trend model takes them as they are."""
        return self.model == "evolutionary" or (self.trending != "none" and self.model != "trend")

    @property
    def rate_is_given(self) -> bool:
        return self.trends_first and self.trending == "given"

    @property
    def projects(self) -> bool:
        """Whether the estimates are at the cost level of the rating period."""
        return self.trends_first or self.model == "trend"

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
    # The index that the evolutionary model follows.
    market: Market | None
    # For each segment, the relative standard error of that index in the rating period; else 0.
    relative_market_error: Floats
    # For each segment, the factor that makes the evolutionary estimates add up to the market's forecast.
    balancing: Floats
    # For each group, the trend from the latest renewal to its own.
    to_renewal: Floats

    @property
    def adjustment(self) -> Floats:
        """For each group, what its blend was multiplied by."""
        return self.to_renewal * self.balancing[self.panel.groups.owner]

    @property
    def market_error(self) -> Floats:
        """For each group, the part of its standard error that the whole segment shares."""
        return np.abs(self.fit.estimate) * self.relative_market_error[self.panel.groups.owner]

    def range_on(self, groups: Ints, exposure: Floats) -> "Forecast":
        """The actual costs of these groups in the rating period, on this exposure."""
        segment, shared = self.panel.groups.owner[groups], self.market_error[groups]
        noise = self.adjustment[groups] ** 2 * ratio(self.fit.within[segment], exposure)
        own = np.sqrt(np.maximum(self.fit.error[groups] ** 2 - shared**2, 0) + noise)
        freedom = np.full(self.panel.groups.size, np.inf) if self.market is None else self.market.freedom
        return Forecast(self.fit.estimate[groups], own, shared, freedom[segment])


@dataclass(frozen=True, eq=False)
class Forecast:
    """Costs still to be seen, with the two standard deviations of each: its own, and the market's."""

    expected: Floats
    own: Floats
    shared: Floats
    # The market's is estimated from a few periods, and so has Student's distribution.
    freedom: Floats

    def reach(self, level: float) -> Floats:
        """Half the width of the range that holds the cost with this probability."""
        if not self.shared.any():
            return normal_quantile(level) * self.own
        freedom, which = np.unique(self.freedom, return_inverse=True)
        student = special.stdtrit(freedom, (1 + level) / 2)[which]
        return np.hypot(normal_quantile(level) * self.own, student * self.shared)


def rate(panel: Panel, manual: Floats, basis: Basis, progress: Progress = silent) -> Rating:
    """Estimate every group's cost `basis.periods_ahead` after the panel's time 0."""
    growth: Floats | None
    if basis.model == "evolutionary":
        panel, fit, market, shared, to_renewal = _with_the_market(panel, basis, progress)
        growth, used = market.growth, None
    else:
        market, shared = None, np.zeros(panel.groups.size)
        panel, growth = _trended(panel, basis, portion(progress, 0, 0.3))
        panel, to_renewal = _at_one_date(panel, growth, basis)
        used = manual / to_renewal if basis.uses_manual else None
        fit = _fit(panel, used, basis, portion(progress, 0.3, 1))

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
    kept, standing = rated[groups.owner], lone[groups.owner] & seen
    balancing = np.ones(groups.size) if market is None else np.where(rated, _balancing(panel, fit), 1.0)
    adjustment = to_renewal * balancing[groups.owner]
    estimate = adjustment * np.select([kept, standing], [fit.estimate, alone], np.nan)
    error = np.select([kept, standing], [fit.error, np.sqrt(fit.within[groups.owner] * leverage)], np.nan)
    fit = replace(
        fit,
        collective=np.where(rated, fit.collective, np.nan),
        z=np.where(kept, fit.z, np.nan),
        complement=np.where(kept, fit.complement, np.nan),
        estimate=estimate,
        error=np.hypot(adjustment * error, estimate * shared[groups.owner]),
    )
    return Rating(panel, fit, growth, used, alone, rated, lone, market, shared, balancing, to_renewal)


def _with_the_market(
    panel: Panel, basis: Basis, progress: Progress
) -> tuple[Panel, Fit, Market, Floats, Floats]:
    """The groups are fitted against the market's index, and then tell how much of that index is chance.

    Also gives the relative error of the market's forecast, and each group's trend to its renewal.
    """
    ahead, segments = basis.periods_ahead, panel.segments

    def prepared(market: Market) -> tuple[Panel, Floats]:
        return _at_one_date(
            replace(panel, rate=panel.rate * market.factors(panel, ahead)), market.growth, basis
        )

    rough = market_of(panel, basis.per_year, basis.given_growth if basis.rate_is_given else None)
    indexed, _ = prepared(rough)
    fit = evolutionary(indexed, ahead=ahead, progress=progress)
    within = np.nan_to_num(ratio(fit.within, segments.mean(indexed.rate, panel.exposure) ** 2, 0.0))
    market, smoothing = rough.smoothed(panel, within, trend_is_given=basis.rate_is_given)
    final, to_renewal = prepared(market)
    factor = np.exp(market.level_at(ahead) - rough.level_at(ahead))
    error = np.sqrt(smoothing.variance(market.years_to(ahead)))
    return final, rescaled(fit, final, factor, ahead), market, error, to_renewal


def _trended(panel: Panel, basis: Basis, progress: Progress) -> tuple[Panel, Floats | None]:
    if not basis.trends_first:
        return panel, None
    if basis.rate_is_given:
        growth = np.full(panel.groups.size, basis.given_growth)
    else:
        growth = fitted_growth(panel, basis.periods_ahead, progress)
    return trended(panel, growth, basis.periods_ahead), growth


def _at_one_date(panel: Panel, growth: Floats | None, basis: Basis) -> tuple[Panel, Floats]:
    """Policy years are compared at one date. Also gives the trend from there to each group's renewal."""
    if panel.renewal is None or not basis.projects:
        return panel, np.ones(panel.cells.size)
    yearly = fitted_growth(panel, basis.periods_ahead) if growth is None else growth
    to_renewal = np.exp(np.nan_to_num(yearly)[panel.groups.owner] * panel.renewal)
    return replace(panel, rate=panel.rate / to_renewal[panel.cells.owner]), to_renewal


def _balancing(panel: Panel, fit: Fit) -> Floats:
    """The market's forecast is for the groups of the last period, so their estimates must add up to it."""
    exposure = panel.exposure * panel.current
    cost, credible = (
        panel.segments.total(exposure * rate) for rate in (panel.rate, fit.estimate[panel.cells.owner])
    )
    return np.where((cost > 0) & (credible > 0), ratio(cost, credible), 1.0)


def _fit(panel: Panel, manual: Floats | None, basis: Basis, progress: Progress) -> Fit:
    progress(0, "Fitting the model")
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
