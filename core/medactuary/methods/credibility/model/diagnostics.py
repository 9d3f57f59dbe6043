"""What the data say about the model's assumptions, segment by segment."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from medactuary.methods.credibility.model.blending import Fit
from medactuary.methods.credibility.model.evolutionary import EvolutionaryFit
from medactuary.methods.credibility.model.hachemeister import TrendFit, own_lines
from medactuary.methods.credibility.model.panel import Panel
from medactuary.methods.credibility.model.rating import Rating
from medactuary.methods.credibility.model.variances import Own, credibility
from medactuary.numerics import Bools, Floats, Ints, ratio

# The `error_uncertainty` beyond which intervals cover noticeably less than they claim.
UNCERTAIN = 0.15


@dataclass(frozen=True, eq=False)
class Drift:
    """A slope in time that the groups of a segment share."""

    # In a period, as a share of the mean cost.
    growth: Floats
    # The share of the within variance that it makes up.
    share: Floats
    tested: Bools
    # Both beyond chance and large enough to matter.
    found: Bools


def drift_in(panel: Panel, own: Own) -> Drift:
    """An F test of one slope for all of a segment's groups, each about its own mean."""
    groups, lines = panel.groups, own_lines(panel, own)
    slope = groups.mean(lines.slope, lines.spread)
    share = np.minimum(ratio(slope**2 * groups.total(lines.spread), groups.total(own.squares), 0.0), 1)
    freedom = _within_freedom(panel, own) - 1
    tested = freedom > 0
    chance = np.where(tested, special.betainc(np.maximum(freedom, 1) / 2, 0.5, 1 - share), np.nan)
    growth = ratio(slope, np.abs(groups.mean(own.mean, own.exposure)), 0.0)
    # Even a trend that the noise dwarfs leaves the estimates behind the next period's costs.
    lag = np.abs(growth) * (1 - groups.mean(lines.centre, own.exposure))
    return Drift(growth, share, tested, _beyond_chance(chance) & ((share > 0.05) | (lag > 0.02)))


def dominant_cells(panel: Panel, fit: Fit) -> tuple[Ints, Floats]:
    """Cells that alone make up most of their segment's within variance, beyond chance; and their shares."""
    own, group, segments = fit.own, panel.cells.owner, panel.segments
    gap = panel.rate - own.mean[group]
    leverage, terms, squares = panel.exposure / own.exposure[group], 1, own.squares
    if isinstance(fit, TrendFit):
        time = panel.time - fit.lines.centre[group]
        gap = gap - fit.lines.slope[group] * time
        leverage = leverage + ratio(panel.exposure * time**2, fit.lines.spread[group], 0.0)
        terms, squares = 2, fit.lines.squares
    # What the sum of squares would lose with the cell.
    loss = ratio(panel.exposure * gap**2, np.where(leverage < 1 - 1e-9, 1 - leverage, 0.0), 0.0)
    share = np.minimum(ratio(loss, panel.groups.total(squares)[segments.owner], 0.0), 1)
    cells = np.flatnonzero(share > 0.5)
    cells = cells[np.lexsort((-np.abs(gap[cells]), -share[cells].round(9)))]
    cells = cells[np.unique(segments.owner[cells], return_index=True)[1]]
    freedom = panel.groups.total(np.maximum(own.periods - terms, 0))[segments.owner[cells]] - 1
    chance = special.betainc(np.maximum(freedom, 1) / 2, 0.5, 1 - share[cells])
    cells = cells[(freedom > 1) & (chance < 0.001 / len(share))]
    return cells, share[cells]


def error_uncertainty(panel: Panel, fit: Fit) -> Floats:
    """Roughly how far, as a share, a typical standard error may be out because the variances are estimates.

    A mean squared error is about a (1 - Z), which moves with a to the power 1 - Z and with s² to the power
    Z. The estimate of a has about Σ Z² degrees of freedom.
    """
    if isinstance(fit, EvolutionaryFit):
        return fit.uncertainty
    own, groups = fit.own, panel.groups
    z = credibility(own.exposure, fit.within[groups.owner], np.fmax(fit.between, 0)[groups.owner])
    count, freedom = groups.total(own.exposure > 0), _within_freedom(panel, own)

    def uncertainty(used: Floats, best: Floats, freedom: Floats) -> Floats:
        typical = ratio(groups.total(used), count)
        from_between = np.where(typical == 1, 0.0, ratio((1 - typical) ** 2, groups.total(best**2), np.inf))
        return np.sqrt((from_between + ratio(typical**2, freedom, np.inf)) / 2)

    if isinstance(fit, TrendFit):
        freedom = groups.total(np.maximum(own.periods - 2, 0))
        return np.maximum(uncertainty(fit.z, z, freedom), uncertainty(fit.z_slope, fit.z_slope, freedom))
    return uncertainty(fit.z, z, freedom)


def balance(rating: Rating) -> tuple[Floats, Floats]:
    """For each segment: the total cost, and what credible costs give for the same exposure; NaN with no Z."""
    panel, fit = rating.panel, rating.fit
    own, groups, credible = fit.own, panel.groups, fit.estimate / rating.adjustment
    if isinstance(fit, TrendFit):
        credible = fit.level + fit.slope * (fit.lines.centre - fit.centre[groups.owner])
    credible = np.where(np.isnan(fit.z), np.nan, credible)
    if isinstance(fit, EvolutionaryFit):  # its estimates are not meant for the past
        latest, segments = panel.exposure * panel.current, panel.segments
        return segments.total(latest * panel.rate), segments.total(latest * credible[panel.cells.owner])
    return groups.total(own.exposure * own.mean), groups.total(own.exposure * credible)


def _within_freedom(panel: Panel, own: Own) -> Floats:
    return panel.groups.total(np.maximum(own.periods - 1, 0))


def _beyond_chance(chance: Floats) -> Bools:
    """The p-values that stand out alone, and those under 5% if there are too many of them for luck."""
    count, small = max(int(np.sum(~np.isnan(chance))), 1), chance < 0.05
    many = small.any() and special.bdtrc(int(small.sum()) - 1, count, 0.05) < 0.001
    return small if many else chance < 0.01 / count
