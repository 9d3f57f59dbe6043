"""Step 1: simulated family-years. Given the parameters, families are independent, so each is a sample.

The claims before annual terms, whose mean is exact, are a control variate for what is paid.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from medactuary.methods.solvency.model.episodes import (
    Batch,
    Payments,
    Sample,
    States,
    batches_of,
    family_payments,
)
from medactuary.methods.solvency.model.fast.doubts import Doubt, Inaccurate
from medactuary.methods.solvency.model.plan import Plan, Rates
from medactuary.numerics import Floats, Ints, Progress, in_batches, ratio

_STRATA = 44
_SIZE_CLASSES = 4
# A family's total is shared between two knots, which stand 2% apart.
_KNOT_STEP, _KNOTS = 0.02, 1500

Draw = Callable[[Batch, Generator], Sample]


@dataclass(frozen=True, eq=False)
class _Tally:
    """What one batch adds."""

    histograms: Floats
    branch_histogram: Floats
    branch_sums: Floats
    family_sums: Floats
    rounding: Floats
    products: Floats
    # For each donor, how far the families that were given its year lie above their expected cost.
    influence: Floats | float


class FamilyYears:
    """The first state of the world is the fitted one. A `series` is what the plan retains in each state,
    and last the claims in the first. Replicates are independent parts, left out in turn to find errors."""

    def __init__(
        self, plan: Plan, rates: list[Rates], draw: Draw, replicates: int, donors: int, progress: Progress
    ) -> None:
        """`donors` is their number where their influence is wanted, and else 0."""
        self.plan, self.replicates, self._states, self._draw = plan, replicates, States.of(rates), draw
        expected = plan.expected_in_each(rates, progress)
        self.exact_claims = expected.sum(axis=2)
        means = plan.by_family(expected[0].sum(axis=0) / plan.cell_exposure)
        if not means.sum() > 0:
            raise Inaccurate(Doubt.SELDOM_PAYS)
        self._expected, self._stratum = means, _strata(means, np.diff(plan.starts))
        self.sizes = np.bincount(self._stratum).astype(float)
        self._unit = means.mean() / 100
        self.knots = self._unit * np.expm1(_KNOT_STEP * np.arange(_KNOTS))

        series, strata = len(rates) + 1, len(self.sizes)
        # In each replicate.
        self.years = 0
        self._histograms = np.zeros((replicates, series, _KNOTS, strata))
        self._branch_sums = np.zeros((replicates, len(rates), 3, plan.branches))
        self.branch_histogram = np.zeros((plan.branches, _KNOTS, strata))
        self._family_sums = np.zeros((series, 2, plan.families))
        self._rounding = np.zeros(series)
        self._products = np.zeros((3, plan.branches))
        self.influence = np.zeros((replicates, donors))
        self._reach = self._blocks = 0

    def grow(self, years: int, rng: Generator, progress: Progress) -> None:
        """Add this many years of every family to each replicate."""
        batches = []
        for replicate in range(self.replicates):
            batches += [(replicate, batch) for batch in batches_of(self.plan, years, block=self._blocks)]
            self._blocks = batches[-1][1].block + 1
        work = list(zip(batches, rng.spawn(len(batches)), strict=True))
        tallies = in_batches(
            lambda job: self._tally(job[0][1], job[1]), work, progress, "Simulating families"
        )
        for (replicate, batch), tally in zip(batches, tallies, strict=True):
            self._reach = max(self._reach, tally.histograms.shape[1])
            self._histograms[replicate, :, : tally.histograms.shape[1]] += tally.histograms
            self.branch_histogram[:, : tally.branch_histogram.shape[1]] += tally.branch_histogram
            self._branch_sums[replicate] += tally.branch_sums
            self._family_sums[:, :, batch.first : batch.last] += tally.family_sums
            self._rounding += tally.rounding
            self._products += tally.products
            self.influence[replicate] += tally.influence
        self.years += years

    def distributions(self) -> list[Floats]:
        """The chance of each [series, knot, stratum]: from all replicates, then without each replicate."""
        parts = self._histograms[:, :, : self._reach]
        whole = parts.sum(axis=0)
        rests = [whole, *(np.maximum(whole - part, 0) for part in parts)]
        return [rest / rest.sum(axis=1, keepdims=True) for rest in rests]

    def branch_means(self) -> Floats:
        """[sample, state, (claims, paid, retained), branch], for the samples of `distributions`.

        The claims are as simulated; the other two are corrected by the claims' error.
        """
        whole = self._branch_sums.sum(axis=0)
        rests = (whole - self._branch_sums) / (self.replicates - 1)
        means = np.array([whole / self.replicates, *rests]) / self.years
        slopes = ratio(self._products[1:], self._products[0], 1)
        error = means[:, :, :1] - self.exact_claims[:, None]
        means[:, :, 1:] = np.maximum(means[:, :, 1:] - slopes * error, 0)
        return means

    def excess_variances(self) -> Floats:
        """For each series, the variance that pooling unlike families and rounding to knots have added."""
        years, stratum = self.years * self.replicates, self._stratum
        excess = self._rounding / years
        for series, (total, squares) in enumerate(self._family_sums):
            mean = total / years
            noise = (squares / years - mean**2) / (years - 1) * (1 - 1 / self.sizes[stratum])
            excess[series] += np.sum((mean - (np.bincount(stratum, mean) / self.sizes)[stratum]) ** 2 - noise)
        return excess

    def branch_covariances(self) -> Floats:
        """Of what the plan retains in each branch with its total, in the fitted state."""
        chances = self.branch_histogram / (self.years * self.replicates * self.sizes)
        means = self.knots @ chances
        return (self.knots**2 @ chances - means * means.sum(axis=0)) @ self.sizes

    def _tally(self, batch: Batch, rng: Generator) -> _Tally:
        plan, years, sample = self.plan, batch.years, self._draw(batch, rng)
        families, lives, drawn, weights = sample.families, sample.lives, sample.drawn, sample.weights
        states = range(len(self._states.costs))
        base = family_payments(plan, self._states, 0, lives, drawn)
        sums, series = [], []
        for state in states:
            each = family_payments(plan, self._states, state, lives, drawn) if state else base
            sums.append([each.claims @ weights, each.paid @ weights, each.retained @ weights])
            series.append(each.retained.sum(axis=0))
        amounts = np.minimum([*series, base.claims.sum(axis=0)], self.knots[-2])

        # Sharing an amount between two knots keeps its mean, and adds a variance that is known.
        knot = (np.log1p(amounts / self._unit) / _KNOT_STEP).astype(np.int64)
        below, above = amounts - self.knots[knot], self.knots[knot + 1] - amounts
        upper, strata = weights * below / (below + above), len(self.sizes)
        slots, reach = knot * strata + self._stratum[families], int(knot.max()) + 2

        def histogram(at: int, times: Floats | float = 1.0) -> Floats:
            lower: Floats = np.asarray(np.bincount(slots[at], (weights - upper[at]) * times, reach * strata))
            both = lower + np.bincount(slots[at] + strata, upper[at] * times, reach * strata)
            return both.reshape(reach, -1)

        by_year = amounts[:, : (batch.last - batch.first) * years].reshape(len(amounts), years, -1)
        shares = base.retained / np.where(series[0] > 0, series[0], 1)
        return _Tally(
            np.array([histogram(at) for at in range(len(amounts))]),
            np.array([histogram(0, share) for share in shares]),
            np.array(sums),
            np.stack([by_year.sum(axis=1), (by_year**2).sum(axis=1)], axis=1),
            (below * above) @ weights,
            _products(base, weights),
            self._influence(sample, series[0]),
        )

    def _influence(self, sample: Sample, retained: Floats) -> Floats | float:
        if sample.donor is None or not self.influence.size:
            return 0.0
        expected, weights = self._expected[sample.families], sample.weights
        surplus = weights * (retained - expected * ratio(retained @ weights, expected @ weights, 0))
        by_donor = np.bincount(sample.donor, surplus[sample.lives.family], self.influence.shape[1])
        return np.asarray(by_donor, dtype=float)


def _products(payments: Payments, weights: Floats) -> Floats:
    """The sums that give, for each branch, the regression of paid and of retained on claims."""
    claims = payments.claims * weights
    centred = (claims - claims.mean(axis=1, keepdims=True)) * weights
    amounts = payments.claims, payments.paid, payments.retained
    return np.array([np.einsum("jf,jf->j", centred, each) for each in amounts])


def _strata(means: Floats, sizes: Ints) -> Ints:
    """Group families of like size and expected claims, each group with about as much of the claims."""
    if len(means) <= _STRATA:
        return np.arange(len(means))
    size_class = np.minimum(sizes, _SIZE_CLASSES)
    order = np.lexsort((means, size_class))
    band = np.empty(len(means), dtype=np.int64)
    band[order] = (np.cumsum(means[order]) - means[order] / 2) / means.sum() * _STRATA
    return np.unique(band + size_class * (_STRATA + 1), return_inverse=True)[1]
