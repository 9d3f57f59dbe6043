"""Hachemeister's model: each group has a straight line in time, which leans on the collective's line."""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.credibility.model.blending import Fit
from medactuary.methods.credibility.model.panel import Panel, beyond_rounding
from medactuary.methods.credibility.model.variances import Own, between_groups, own_experience
from medactuary.numerics import Bools, Floats, ratio

# A group's level and slope are weighed separately up to this squared correlation of their errors.
_CENTRED = 0.25
# The least within variance, as a share of the data's mean square: lines that fit exactly still get a Z.
_LEAST_NOISE = 1e-24


@dataclass(frozen=True, eq=False)
class OwnLines:
    """Each group's weighted least-squares line, which passes through its own mean."""

    # The group's weighted mean of time, and Σ w (t - centre)².
    centre: Floats
    spread: Floats
    # Zero for a group with fewer than two periods.
    slope: Floats
    # Σ w (x - line)²
    squares: Floats


@dataclass(frozen=True, eq=False)
class TrendFit(Fit):
    """`z` and `between` are those of the level; `collective` and the estimates are for the rating period."""

    lines: OwnLines
    # For each segment: its weighted centre of time, at which levels are stated, and its line.
    centre: Floats
    collective_level: Floats
    collective_slope: Floats
    between_slope: Floats
    # For each group: its own level, then its credible line.
    own_level: Floats
    off_centre: Bools
    z_slope: Floats
    level: Floats
    slope: Floats


def own_lines(panel: Panel, own: Own) -> OwnLines:
    cells = panel.cells
    centre = cells.mean(panel.time, panel.exposure)
    time, gap = panel.time - centre[cells.owner], panel.rate - own.mean[cells.owner]
    spread = cells.total(panel.exposure * time**2) * (own.periods > 1)
    slope = ratio(cells.total(panel.exposure * time * gap), spread, 0.0) * (own.squares > 0)
    squares = cells.total(panel.exposure * (gap - slope[cells.owner] * time) ** 2)
    return OwnLines(centre, spread, slope, beyond_rounding(squares, own.exposure, own.mean))


def hachemeister(panel: Panel, *, estimator: str = "unbiased", ahead: float = 1.0) -> TrendFit:
    """Credible line = collective + Z (own - collective), for the pair (level, slope) and a 2 × 2 matrix Z.

    Z = A (A + s² M⁻¹)⁻¹, where A holds the two between variances and M = Σ w (1, t)(1, t)ᵀ, with t counted
    from the segment's centre. For a group whose history is centred there too, M is taken as diagonal, as
    actuar takes it for all. A group that joined late or left early keeps the whole of M: its line is
    extended to reach the centre, and the diagonal alone would trust that far too much.
    """
    own, groups, segment = own_experience(panel), panel.groups, panel.groups.owner
    lines = own_lines(panel, own)
    within = ratio(groups.total(lines.squares), groups.total(np.maximum(own.periods - 2, 0)))
    centre = groups.mean(lines.centre, own.exposure)
    offset = lines.centre - centre[segment]
    own_pair = np.stack([own.mean - lines.slope * offset, lines.slope], axis=1)

    m0, m2 = own.exposure, lines.spread + own.exposure * offset**2
    centred = m0 * offset**2 <= _CENTRED * m2
    m1 = np.where(centred, 0.0, m0 * offset)
    determinant = m0 * np.where(centred, m2, lines.spread)
    # Each coefficient's weight is s² over its variance.
    between = between_groups(own_pair[:, 0], ratio(determinant, m2, 0.0), within, groups, estimator)
    between_slope = between_groups(own_pair[:, 1], ratio(determinant, m0, 0.0), within, groups, estimator)
    a = np.maximum(np.stack([between, between_slope], axis=1), 0)[segment]

    scale = ratio(groups.total(own.squares + m0 * own.mean**2), groups.total(own.periods), 0.0)
    noise = np.maximum(within, np.where(scale > 0, _LEAST_NOISE * scale, 1.0))
    r0, r1 = a.T / noise[segment]
    # s² (A + s² M⁻¹)⁻¹, in a form that holds for a singular M too: a group with one period, or none.
    precision = _symmetric(r1 * determinant + m0, m1, r0 * determinant + m2)
    precision /= (r0 * r1 * determinant + r0 * m0 + r1 * m2 + 1)[:, None, None]
    z = np.stack([r0, r1], axis=1)[:, :, None] * precision

    p0, p1, p2 = (groups.total(precision[:, row, column]) for row, column in ((0, 0), (0, 1), (1, 1)))
    inverse = ratio(_symmetric(p2, -p1, p0), (p0 * p2 - p1**2)[:, None, None])
    collective = _times(
        inverse, np.stack([groups.total(part) for part in _times(precision, own_pair).T], axis=1)
    )
    pair = collective[segment] + _times(z, own_pair - collective[segment])

    # The estimate puts the weights `mine` on the group's own pair and `theirs` on the collective's.
    at = np.stack([np.ones(groups.size), ahead - centre], axis=1)
    mine = _times(z.transpose(0, 2, 1), at[segment])
    theirs = at[segment] - mine
    sampling = ratio(mine[:, 0] ** 2, m0, 0.0) + ratio(
        (mine[:, 1] - mine[:, 0] * offset) ** 2, lines.spread, 0.0
    )
    sampling += np.sum(theirs * _times(inverse[segment], theirs), axis=1)
    square = within[segment] * sampling + np.sum(a * theirs**2, axis=1)
    projected = np.sum(at * collective, axis=1)
    return TrendFit(
        own=own,
        collective=projected,
        within=within,
        between=between,
        z=z[:, 0, 0],
        complement=projected[segment],
        estimate=np.sum(at[segment] * pair, axis=1),
        error=np.sqrt(np.maximum(square, 0)),
        lines=lines,
        centre=centre,
        collective_level=collective[:, 0],
        collective_slope=collective[:, 1],
        between_slope=between_slope,
        own_level=own_pair[:, 0],
        off_centre=~centred,
        z_slope=z[:, 1, 1],
        level=pair[:, 0],
        slope=pair[:, 1],
    )


def _symmetric(first: Floats, off: Floats, last: Floats) -> Floats:
    return np.stack([first, off, off, last], axis=1).reshape(-1, 2, 2)


def _times(matrices: Floats, pairs: Floats) -> Floats:
    return matrices[:, :, 0] * pairs[:, :1] + matrices[:, :, 1] * pairs[:, 1:]
