"""Our fits beside those of statsmodels, on the same design."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.linalg import LinAlgError

from medactuary.methods.solvency.model.cost_shapes import Lognormal
from medactuary.methods.solvency.model.experience import Experience
from medactuary.methods.solvency.model.member_years.groups import YearlyCosts
from medactuary.methods.solvency.model.three_part import CostModel, CountModel
from medactuary.numerics import Floats, Ints, Progress, glm_peer, portion
from medactuary.numerics.glm import Fit, log_shares

# Rows times coefficients; beyond this statsmodels would take many minutes or gigabytes.
_MOST_WORK = 1e8


@dataclass(frozen=True)
class Opinion:
    """NaN where statsmodels has no such model, or did not fit it."""

    part: str
    # -1 for all branches.
    branch: int
    # The largest relative difference in a fitted mean.
    difference: float
    dispersion: float
    peer_dispersion: float


@dataclass(frozen=True, eq=False)
class _Refit:
    part: str
    branch: int
    fit: Fit
    # The cell of each row, and statsmodels' fit of those rows' design; None for a fit that borrows.
    cell: Ints
    peer: Callable[[Floats], tuple[Floats, float]] | None


def refit_with_statsmodels(
    experience: Experience,
    counts: CountModel,
    costs: CostModel,
    yearly: YearlyCosts | None,
    progress: Progress,
) -> tuple[Opinion, ...]:
    """`yearly` is fitted to the episodes of known cost."""
    refits, found = list(_refits(experience, counts, costs, yearly, progress)), []
    for done, refit in enumerate(refits):
        progress(done / len(refits), "Refitting with statsmodels")
        found.append(_opinion(refit, experience.members.design))
    return tuple(found)


def _refits(
    experience: Experience,
    counts: CountModel,
    costs: CostModel,
    yearly: YearlyCosts | None,
    progress: Progress,
) -> Iterator[_Refit]:
    members, known = experience.members, experience.of_known_cost()
    for branch, fit in enumerate(counts.fits, -1 if counts.split else 0):
        own = experience.member[(experience.branch == branch) | (branch < 0)]
        episodes = np.bincount(own, minlength=len(members.cell)).astype(float)
        peer = glm_peer.poisson if np.isinf(fit.dispersion) else glm_peer.negative_binomial
        yield _Refit("count", branch, fit, members.cell, _given(peer, episodes, members.exposure))
    if counts.split and experience.branches > 1:
        split = partial(glm_peer.multinomial, branch=experience.branch, progress=portion(progress, 0, 0))
        yield _Refit("branch", -1, counts.split, experience.cell, None if counts.thin.any() else split)
    for branch, fit in enumerate(costs.fits):
        cost = glm_peer.lognormal if isinstance(costs.shapes[branch], Lognormal) else glm_peer.gamma
        rows = known.branch == branch
        peer_cost = None if costs.thin[branch] else _given(cost, known.amount[rows])
        yield _Refit("severity", branch, fit, known.cell[rows], peer_cost)
    for branch, fit in enumerate(yearly.fits if yearly else ()):
        rows, exposure = known.branch == branch, np.minimum(members.exposure, 1)
        if rows.any():
            costs_by_member = np.bincount(known.member[rows], known.amount[rows], len(exposure))
            relative = costs_by_member / costs_by_member.sum() * exposure.sum()
            yield _Refit(
                "yearly cost", branch, fit, members.cell, _given(glm_peer.poisson, relative, exposure)
            )


def _given(
    peer: Callable[..., tuple[Floats, float]], *data: Floats
) -> Callable[[Floats], tuple[Floats, float]]:
    return lambda design: peer(design, *data)


def _opinion(refit: _Refit, design: Floats) -> Opinion:
    """A fit that a prior holds is not one of maximum likelihood, so there is nothing to compare."""
    fit, difference, dispersion = refit.fit, np.nan, np.nan
    if refit.peer and not fit.held.any() and len(refit.cell) * fit.fitted.sum() <= _MOST_WORK:
        logs = log_shares(fit.coefficients, design) if fit.fitted.ndim > 1 else design @ fit.coefficients
        columns = np.atleast_2d(fit.fitted).any(axis=0)
        with (
            warnings.catch_warnings(action="ignore"),
            np.errstate(all="ignore"),
            suppress(ValueError, LinAlgError),
        ):
            means, dispersion = refit.peer(design[:, columns][refit.cell])
            difference = float(np.abs(means / np.exp(logs[..., refit.cell]) - 1).max())
    ours = fit.dispersion if refit.part in ("count", "severity") else np.nan
    return Opinion(refit.part, refit.branch, difference, ours, dispersion)
