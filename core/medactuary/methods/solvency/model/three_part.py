"""The three parts together: how many episodes a member has, in which branch, and what each costs."""

from dataclasses import dataclass, replace

import numpy as np

from medactuary.methods.solvency.model.cost_shapes import CostShape, Empirical, Gamma, Lognormal
from medactuary.methods.solvency.model.experience import Experience
from medactuary.numerics import Bools, Floats, Ints, Progress
from medactuary.numerics.glm import (
    Fit,
    Groups,
    fit_branches,
    fit_counts,
    fit_gamma,
    fit_lognormal,
    log_shares,
)

_EPISODES_PER_COEFFICIENT = 10
# A mean cost is held within this factor of those fitted where the branch has episodes.
_COST_REACH = 2.0


@dataclass(frozen=True, eq=False)
class CountModel:
    """One count per member with `split` into branches, or one count per branch and no split."""

    fits: tuple[Fit, ...]
    split: Fit | None
    thin: Bools
    # Of every member's episodes by branch, so that the two kinds can be compared.
    aic: float

    @property
    def theta(self) -> Floats:
        return np.array([fit.dispersion for fit in self.fits])

    def frequency(self, design: Floats) -> Floats:
        """Expected episodes in a full year, [branch, cell] (equation 4)."""
        logs = np.array([fit.coefficients for fit in self.fits]) @ design.T
        return np.exp(logs if self.split is None else logs + log_shares(self.split.coefficients, design))


@dataclass(frozen=True, eq=False)
class CostModel:
    fits: tuple[Fit, ...]
    shapes: tuple[CostShape, ...]
    thin: Bools
    # The least and greatest log mean cost of each branch, [2, branch, 1].
    bounds: Floats

    @property
    def aic(self) -> float:
        """Of the branches with a fit of their own. Empirical costs have none."""
        own = [fit.aic for fit, thin in zip(self.fits, self.thin, strict=True) if not thin]
        return sum(own) if own and not isinstance(self.shapes[0], Empirical) else np.nan

    def cost(self, design: Floats) -> Floats:
        """The mean cost of an episode, [branch, cell]."""
        logs = np.array([fit.coefficients for fit in self.fits]) @ design.T
        return np.exp(np.clip(logs, self.bounds[0], self.bounds[1]))


def fewest_episodes(design: Floats) -> int:
    """A branch with fewer is thin, and a plan with fewer is fitted without covariates."""
    return _EPISODES_PER_COEFFICIENT * design.shape[1]


def fit_count_model(experience: Experience, kind: str, progress: Progress) -> CountModel:
    members, branches = experience.members, experience.branches
    design, size = members.design, len(members.exposure)
    groups = Groups.of(members.cell, members.exposure)
    thin = np.bincount(experience.branch) < fewest_episodes(design)
    if kind == "per-branch":
        fits = []
        for branch in range(branches):
            progress(branch / branches, "Fitting the counts")
            counts = np.bincount(experience.member[experience.branch == branch], minlength=size)
            fits.append(fit_counts(design, groups, counts.astype(float), flat=bool(thin[branch])))
        return CountModel(tuple(fits), None, thin, sum(fit.aic for fit in fits))
    progress(0.0, "Fitting the counts")
    counts = np.bincount(experience.member, minlength=size)
    count = fit_counts(design, groups, counts.astype(float), flat=counts.sum() < fewest_episodes(design))
    episodes = np.bincount(
        experience.branch * len(design) + experience.cell, minlength=branches * len(design)
    )
    split = fit_branches(design, episodes.reshape(branches, -1).astype(float), thin, progress)
    by_branch = np.bincount(experience.branch * size + experience.member)
    orderings = _log_factorials(counts) - _log_factorials(by_branch)
    return CountModel((count,), split, thin, count.aic + split.aic - 2 * orderings)


def fit_cost_model(experience: Experience, kind: str, progress: Progress) -> CostModel:
    """Empirical costs are the gamma model's means times the ratios that were observed about them."""
    design, priced = experience.members.design, experience.priced
    cell, branch, amount = experience.cell[priced], experience.branch[priced], experience.amount[priced]
    size = np.bincount(branch, minlength=experience.branches)
    rows = np.split(np.argsort(branch.astype(np.int16), kind="stable"), np.cumsum(size)[:-1])
    thin = size < fewest_episodes(design)
    fit = fit_lognormal if kind == "lognormal" else fit_gamma
    own = {}
    for at in np.flatnonzero(~thin).tolist():
        progress(at / len(rows), "Fitting the costs")
        own[at] = fit(design, cell[rows[at]], amount[rows[at]])
    ratios = {
        at: amount[rows[at]] / np.exp((design @ found.coefficients)[cell[rows[at]]])
        for at, found in (own.items() if kind == "empirical" else ())
    }
    if thin.any():
        # All branches together, each as a multiple of its own mean cost.
        relative = amount / (np.bincount(branch, amount)[branch] / size[branch])
        flat = len(cell) < fewest_episodes(design)
        pooled = fit(design * (np.arange(design.shape[1]) == 0) if flat else design, cell, relative)
        # Each branch's own mean has used up a degree of freedom.
        freedom = len(cell) - int(pooled.fitted.sum())
        unbiased = pooled.dispersion * freedom / max(freedom - int(np.count_nonzero(size)) + 1, 1)
        effect = np.exp((design @ pooled.coefficients)[cell])
        # The middle branch lends its spread; the largest would swamp an average.
        lender = sorted(own, key=lambda at: own[at].dispersion)[len(own) // 2] if own else -1
        pooled = replace(pooled, dispersion=own[lender].dispersion if own else unbiased)
        spread = np.expm1(min(pooled.dispersion, 5)) if kind == "lognormal" else pooled.dispersion
        for at in np.flatnonzero(thin).tolist():
            part = rows[at] if size[at] else np.arange(len(cell))
            level = float(np.mean(amount[part] / effect[part]))
            own[at] = _borrowed(pooled, design[cell[part]].mean(axis=0), level, spread / max(size[at], 1))
            ratios[at] = ratios.get(lender, relative / effect)
    fits = tuple(own[at] for at in range(len(rows)))
    shapes = tuple(_shape(kind, found, ratios.get(at)) for at, found in enumerate(fits))
    bounds = [
        _bounds(design @ found.coefficients, cell if thin[at] else cell[rows[at]])
        for at, found in enumerate(fits)
    ]
    return CostModel(fits, shapes, thin, np.array(bounds).T[:, :, None])


def _borrowed(pooled: Fit, centre: Floats, level: float, level_variance: float) -> Fit:
    """A thin branch: its own level at its own `centre` of covariates, and the slopes of all branches."""
    coefficients, to_slopes = pooled.coefficients.copy(), np.eye(len(centre))
    coefficients[0] += np.log(level)
    to_slopes[0] -= centre
    covariance = to_slopes @ pooled.covariance @ to_slopes.T
    covariance[0, 0] += np.log1p(level_variance)
    return replace(pooled, coefficients=coefficients, covariance=covariance)


def _shape(kind: str, fit: Fit, ratios: Floats | None) -> CostShape:
    if kind == "empirical" and ratios is not None:
        return Empirical(np.sort(ratios) / ratios.mean())
    return Lognormal(float(np.sqrt(fit.dispersion))) if kind == "lognormal" else Gamma(1 / fit.dispersion)


def _bounds(logs: Floats, cells: Ints) -> tuple[float, float]:
    return logs[cells].min() - np.log(_COST_REACH), logs[cells].max() + np.log(_COST_REACH)


def _log_factorials(counts: Ints) -> float:
    times = np.bincount(counts)[1:]
    return float(times @ np.cumsum(np.log(np.arange(1, len(times) + 1))))
