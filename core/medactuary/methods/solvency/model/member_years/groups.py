"""The expected yearly cost in each branch, and groups of members who are alike in it."""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.solvency.model.experience import Experience
from medactuary.methods.solvency.model.three_part import fewest_episodes
from medactuary.numerics import Floats, Ints, Progress
from medactuary.numerics.glm import Fit, fit_means

FEWEST_IN_GROUP, _MOST_GROUPS = 250, 20
# An expected cost is held within this factor of those fitted.
_REACH = 2.0


@dataclass(frozen=True, eq=False)
class YearlyCosts:
    """A log-linear fit for each branch, as a multiple of the branch's mean cost per member-year."""

    fits: tuple[Fit, ...]
    # [2, branch, 1]
    bounds: Floats

    def relative(self, design: Floats) -> Floats:
        """[branch, cell]"""
        logs = np.array([fit.coefficients for fit in self.fits]) @ design.T
        return np.exp(np.clip(logs, self.bounds[0], self.bounds[1]))


def fit_yearly_costs(experience: Experience, progress: Progress) -> YearlyCosts:
    """A branch with too few claimants for the covariates costs every member the same."""
    design, cell, claimants = experience.members.design, experience.cell, experience.claimants
    exposure = np.asarray(np.bincount(experience.members.cell, experience.members.exposure), dtype=float)
    slot = experience.branch * len(design) + cell
    totals = np.bincount(slot, experience.amount, experience.branches * len(design)).reshape(-1, len(design))
    fits = []
    for branch, total in enumerate(totals):
        progress(branch / len(totals), "Fitting the yearly costs")
        # In units of one claimant, in which a coefficient that the data do not pin down is recognised.
        people = max(claimants[branch], 1)
        shares = total / total.sum() if total.any() else exposure / exposure.sum()
        flat = people < fewest_episodes(design)
        fits.append(fit_means(design, people * exposure / exposure.sum(), people * shares, flat=flat))
    logs = np.array([fit.coefficients for fit in fits]) @ design.T
    bounds = np.array([logs.min(axis=1) - np.log(_REACH), logs.max(axis=1) + np.log(_REACH)])
    return YearlyCosts(tuple(fits), bounds[:, :, None])


@dataclass(frozen=True, eq=False)
class _Cut:
    """The members of `group` who lie beyond `threshold` along `axis` make a new group."""

    group: int
    axis: Floats
    threshold: float
    gain: float


@dataclass(frozen=True, eq=False)
class Grouping:
    """Cut number n makes group n, so the same cuts place next year's members."""

    cuts: tuple[_Cut, ...]

    def groups(self, relative: Floats) -> Ints:
        points, group = np.sqrt(relative), np.zeros(relative.shape[1], dtype=np.int64)
        for new, cut in enumerate(self.cuts, 1):
            group[(group == cut.group) & (cut.axis @ points > cut.threshold)] = new
        return group


def find_grouping(relative: Floats, exposure: Floats) -> Grouping:
    """Keep cutting in two the group that this makes most alike. No draws are made, and no group is small."""
    points, cells = np.sqrt(relative), [np.arange(len(exposure))]
    best, cuts = [_best_cut(0, points, exposure)], list[_Cut]()
    while len(cells) < _MOST_GROUPS and (cut := max(best, key=lambda cut: cut.gain)).gain > 0:
        own = cells[cut.group]
        beyond = cut.axis @ points[:, own] > cut.threshold
        cells[cut.group] = own[~beyond]
        cells.append(own[beyond])
        cuts.append(cut)
        best.append(cut)
        for group in (cut.group, len(cuts)):
            best[group] = _best_cut(group, points[:, cells[group]], exposure[cells[group]])
    return Grouping(tuple(cuts))


def _best_cut(group: int, points: Floats, exposure: Floats) -> _Cut:
    """Across the first principal axis, where the two sides' means differ most."""
    mean = points @ exposure / exposure.sum()
    centred = points - mean[:, None]
    axis = np.linalg.eigh((centred * exposure) @ centred.T)[1][:, -1]
    # Libraries differ in an eigenvector's sign, and the sign numbers the groups.
    axis = axis * np.sign(axis[np.argmax(np.abs(axis).round(6))])
    order = np.argsort(axis @ centred, kind="stable")
    along, weight = (axis @ centred)[order], exposure[order]
    below, above = np.cumsum(weight)[:-1], np.cumsum(weight[::-1])[::-1][1:]
    allowed = (np.minimum(below, above) > FEWEST_IN_GROUP - 1e-6) & (np.diff(along) > 1e-6)
    if not allowed.any():
        return _Cut(group, axis, np.inf, 0)
    gains = np.cumsum(weight * along)[:-1] ** 2 * (1 / below + 1 / above) * allowed
    at = int(np.argmax(gains))
    return _Cut(group, axis, float(axis @ mean + (along[at] + along[at + 1]) / 2), float(gains[at]))
