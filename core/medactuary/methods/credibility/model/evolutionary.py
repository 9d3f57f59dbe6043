"""Evolutionary credibility: a group's cost has a lasting level and a part that drifts.

Recent periods then say more about the next than old ones. With no drift it is Bühlmann-Straub.
"""

from dataclasses import dataclass, replace

import numpy as np

from medactuary.methods.credibility.model.blending import Fit
from medactuary.methods.credibility.model.kalman import Structure, Turns, Update, updates
from medactuary.methods.credibility.model.likelihood import most_likely, nudged, slopes, structure_of
from medactuary.methods.credibility.model.panel import Panel
from medactuary.methods.credibility.model.variances import Own, own_experience
from medactuary.numerics import Floats, Progress, ratio, silent

# The parameters of a larger segment are estimated from an even sample of its groups.
MOST_GROUPS = 2_500
# The least variance, as a share of the mean squared cost: data with no scatter at all still get a Z.
_LEAST_VARIANCE = 1e-8


@dataclass(frozen=True, eq=False)
class EvolutionaryFit(Fit):
    """`between` is the variance of the lasting levels, and `z` the sum of a group's weights."""

    # For each segment.
    drifting: Floats
    persistence: Floats
    # How far, as a share, a typical standard error may be out because the parameters are estimates.
    uncertainty: Floats
    # For each cell: its weight in the estimate, and its distance from its forecast in standard deviations.
    weight: Floats
    surprise: Floats
    # For each group, its costs averaged with those weights; NaN if it has none.
    weighted: Floats


def evolutionary(panel: Panel, *, ahead: float = 1.0, progress: Progress = silent) -> EvolutionaryFit:
    """Estimate the parameters, and each group's cost at the time `ahead`."""
    own, groups, segment = own_experience(panel), panel.groups, panel.segments.owner
    count = panel.segments.total(panel.exposure > 0)
    cost_unit = np.sqrt(
        ratio(groups.total(own.squares + own.exposure * own.mean**2), groups.total(own.exposure), 0.0)
    )
    cost_unit[cost_unit == 0] = 1
    exposure_unit = np.exp(ratio(panel.segments.total(np.log(panel.exposure)), count, 0.0))
    scaled = replace(
        panel, rate=panel.rate / cost_unit[segment], exposure=panel.exposure / exposure_unit[segment]
    )

    sample = _sample(scaled, own)
    turns = Turns.of(sample)
    parameters, covariance = most_likely(turns, _start(sample), progress)
    lasting, drifting, within, persistence = structure_of(parameters)
    # One period of each group cannot tell a difference between groups from chance.
    square = np.where(np.isnan(own.within), np.nan, cost_unit**2)
    structure = Structure(lasting * square, drifting * square, within * square * exposure_unit, persistence)
    fit = filtered(panel, structure, ahead, own)
    return replace(fit, uncertainty=_uncertainty(turns, parameters, covariance))


def rescaled(fit: EvolutionaryFit, panel: Panel, factor: Floats, ahead: float) -> EvolutionaryFit:
    """The fit to `panel`, whose costs are those of the fit times a factor for each segment."""
    variances = (variance * factor**2 for variance in (fit.between, fit.drifting, fit.within))
    structure = Structure._make([*variances, fit.persistence])
    return replace(filtered(panel, structure, ahead, own_experience(panel)), uncertainty=fit.uncertainty)


def filtered(panel: Panel, structure: Structure, ahead: float, own: Own) -> EvolutionaryFit:
    """The best linear estimate for known parameters, with the collective by generalised least squares."""
    turns, groups, group = Turns.of(panel), panel.groups, panel.cells.owner
    steps = list(updates(turns, structure))
    surprise, unlearnt, variance = np.zeros((3, len(panel.rate)))
    for turn, step in zip(turns.turns, steps, strict=True):
        surprise[turn.cells], unlearnt[turn.cells], variance[turn.cells] = step[:3]
    precision = panel.segments.total(unlearnt**2 / variance)
    collective = ratio(panel.segments.total(unlearnt * surprise / variance), precision)

    distance = (ahead - panel.cells.highest(panel.time))[turns.groups]
    left = structure.persistence[turns.segment] ** distance
    weight = _weights(turns, steps, left, len(panel.rate))
    z, own_part = panel.cells.total(weight), panel.cells.total(weight * panel.rate)
    square = (structure.lasting + structure.drifting)[groups.owner]
    square[turns.groups] = _forecast_variance(turns, steps, structure, left)
    complement = collective[groups.owner]
    return EvolutionaryFit(
        own=own,
        collective=collective,
        within=structure.within,
        between=structure.lasting,
        z=z,
        complement=complement,
        estimate=own_part + (1 - z) * complement,
        error=np.sqrt(np.maximum(square, 0) + ratio((1 - z) ** 2, precision[groups.owner])),
        drifting=structure.drifting,
        persistence=structure.persistence,
        uncertainty=np.zeros(groups.size),
        weight=weight,
        surprise=(surprise - complement[group] * unlearnt) / np.sqrt(variance),
        weighted=ratio(own_part, z),
    )


def _weights(turns: Turns, steps: list[Update], left: Floats, cells: int) -> Floats:
    """Going back in time, what each cost still adds to the forecast. `left` is what remains of the drift."""
    weight, of_level, of_drift = np.zeros(cells), np.ones_like(left), left.copy()
    for turn, step in zip(turns.turns[::-1], steps[::-1], strict=True):
        taking = slice(len(turn.cells))
        weight[turn.cells] = share = of_level[taking] * step.to_lasting + of_drift[taking] * step.to_drifting
        of_level[taking] -= share
        of_drift[taking] = (of_drift[taking] - share) * step.kept
    return weight


def _forecast_variance(turns: Turns, steps: list[Update], structure: Structure, left: Floats) -> Floats:
    drifting = np.take(structure.drifting, turns.segment, axis=-1)
    errors = np.zeros((3, *drifting.shape))
    for turn, step in zip(turns.turns, steps, strict=True):
        errors[..., : len(turn.cells)] = step.errors
    of_level, of_drift, of_both = errors
    return of_level + 2 * left * of_both + left**2 * of_drift + (1 - left**2) * drifting


def _sample(panel: Panel, own: Own) -> Panel:
    seen, groups = own.exposure > 0, panel.groups
    count = groups.total(seen)
    if count.max() <= MOST_GROUPS:
        return panel
    # In order of exposure, so that groups of every size are in it.
    order = np.lexsort((-own.exposure, groups.owner))
    rank = np.arange(len(order)) - np.searchsorted(groups.owner, groups.owner)
    kept = np.zeros(len(order), dtype=bool)
    kept[order] = rank % np.ceil(np.maximum(count, 1) / MOST_GROUPS)[groups.owner] == 0
    return panel.only(kept[panel.cells.owner])


def _start(panel: Panel) -> Floats:
    """Half of the differences between groups lasts; half of the change between periods is noise."""
    own, segments, seen = own_experience(panel), panel.segments, np.minimum(panel.exposure, 1)
    means = own.mean[panel.cells.owner]
    between = segments.mean((means - segments.mean(means, seen)[segments.owner]) ** 2, seen)
    follows = np.diff(panel.cells.owner, prepend=-1) == 0
    change = segments.mean(np.diff(panel.rate, prepend=0) ** 2, np.minimum(seen, np.roll(seen, 1)) * follows)
    variances = np.stack([between / 2 + change / 20, change / 8, change / 4]) + _LEAST_VARIANCE
    return np.vstack([np.log(variances), np.full(segments.size, 1.5)])


def _uncertainty(turns: Turns, parameters: Floats, covariance: Floats) -> Floats:
    """The delta method, for the mean logarithm of the groups' standard errors one period on."""
    structure = structure_of(nudged(parameters))
    left = structure.persistence[:, turns.segment]
    square = _forecast_variance(turns, list(updates(turns, structure)), structure, left)
    moves = turns.total(slopes(np.log(np.maximum(square, 1e-300)) / 2))
    typical = ratio(moves, turns.total(np.ones(len(turns.groups))))
    return np.sqrt(np.einsum("is,sij,js->s", typical, covariance, typical))
