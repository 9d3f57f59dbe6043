"""The observed costs up to the highest cap, and several simple tails beyond it.

Below that cap a capped cost passes its weight to the larger ones (Kaplan and Meier), so no model is needed.
Only the costs at that cap are extended, by each tail in turn. The answer is the median over the tails, and
the range holds the interval of every one. They are not ranked by AIC, which judges the body of the costs.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from medactuary.methods.severity.model.correction import Correction
from medactuary.methods.severity.model.empirical import survival
from medactuary.methods.severity.model.group import Group
from medactuary.methods.severity.model.limits import Prices, price
from medactuary.methods.severity.model.lognormal import Lognormal
from medactuary.methods.severity.model.tails import Tail, fit_tail
from medactuary.numerics import Floats, normal_quantile, ratio

# Each tail's family, and whether it is fitted to the upper half of the uncapped costs only.
TAILS = (("lognormal", False), ("weibull", False), ("lognormal", True), ("weibull", True), ("pareto", True))
_FEWEST_IN_UPPER_HALF = 5
# Beyond this the delta method says nothing more: at 95% a tail may already add seven times its estimate.
_LARGEST_RELATIVE_ERROR = 1
_NO_LIMIT = np.array([np.inf])


@dataclass(frozen=True, eq=False)
class ByTail:
    """A figure as [tail, limit], with its standard error from the costs and its interval."""

    value: Floats
    error: Floats
    lower: Floats
    upper: Floats

    @property
    def median(self) -> Floats:
        return np.median(self.value, axis=0)

    @property
    def whole_error(self) -> Floats:
        """With the spread between the tails."""
        return np.sqrt(np.mean(self.error**2 + (self.value - self.median) ** 2, axis=0))

    @property
    def range(self) -> tuple[Floats, Floats]:
        return self.lower.min(axis=0), self.upper.max(axis=0)


@dataclass(frozen=True, eq=False)
class Splice:
    group: Group
    level: float
    lognormal: Lognormal
    # In the order of TAILS; none if nothing is capped.
    tails: tuple[Tail, ...]
    # Each cost's share of the distribution: 0 if it was capped below the highest cap.
    weights: Floats

    @property
    def share_at_cap(self) -> float:
        return float(self.weights[self.group.at_highest_cap].sum())

    def layers(self, limits: Floats) -> Floats:
        """[tail, limit]: what each tail adds to a cost at the highest cap."""
        return np.array([tail.layers(limits) for tail in self.tails] or [np.zeros(len(limits))])

    def limited_means(self, limits: Floats, base: int | None = None) -> ByTail:
        """E min(X, limit), or its ratio to that of `limits[base]`."""
        observed = np.array([self.weights @ np.minimum(self.group.costs, limit) for limit in limits])
        layers, share, z = self.layers(limits), self.share_at_cap, normal_quantile(self.level)

        def figure(added: Floats) -> Floats:
            means = observed + share * added
            return means if base is None else means / means[..., [base]]

        value = figure(layers)
        modelled = value - figure(np.zeros(len(limits)))
        of_tails = [tail.error(lambda moved: figure(moved.layers(limits))) for tail in self.tails]
        error = np.array(of_tails) if self.tails else np.zeros_like(value)
        sampling = np.array([self._sampling_errors(limits, added, base) for added in layers])
        # Both parts are skewed to the right, so the interval of each is symmetric in logarithms.
        reach = z * np.minimum(ratio(error, np.abs(modelled), 0), _LARGEST_RELATIVE_ERROR)
        down, up = (
            np.hypot(value * np.expm1(side * z * sampling / value), modelled * np.expm1(side * reach))
            for side in (-1, 1)
        )
        floor = observed * np.exp(-z * sampling / value) if base is None else 0
        return ByTail(value, np.hypot(sampling, error), np.maximum(value - down, floor), value + up)

    def prices(self, limits: Floats, base: int) -> Prices:
        means, factors = self.limited_means(limits), self.limited_means(limits, base)
        (lower, upper), (factor_lower, factor_upper) = means.range, factors.range
        costs, at_cap = self.group.costs, self.group.at_highest_cap
        above = np.array([self.weights[costs > limit].sum() for limit in limits])
        if self.tails:
            reached = np.median([tail.share_above(limits) for tail in self.tails], axis=0)
            above += np.where(
                (limits >= costs[at_cap][0]) & np.isfinite(limits), self.share_at_cap * reached, 0
            )
        else:
            # The costs say nothing of the layer above their largest, so the range allows the lognormal's.
            # That layer starts at a round amount, or it could be solved for the largest cost.
            unit = 10 ** np.floor(np.log10(costs[-1]))
            fitted = price(self.lognormal, np.append(costs[-1] // unit * unit, limits), 0).limited_mean
            unseen = np.maximum(fitted[1:] - fitted[0], 0)
            upper = upper + unseen
            factor_upper = factor_upper + np.maximum(unseen - unseen[base], 0) / means.median[base]
        figures = (above, means.median, means.whole_error, factors.median, factors.whole_error)
        return Prices(*figures, lower, upper, factor_lower, factor_upper)

    def correction(self) -> Correction:
        """Each capped cost becomes the average of all that lies beyond it."""
        group, mean, layer = self.group, self.unlimited_mean, np.median(self.layers(_NO_LIMIT), axis=0)
        completed = group.costs + group.at_highest_cap * layer
        beyond = ratio(_from_the_top(self.weights * completed), _from_the_top(self.weights))
        corrected = np.where(group.at_highest_cap, completed, beyond)[group.capped]
        unknown = np.full(len(corrected), np.nan)
        errors = (self._sampling_errors(_NO_LIMIT, layer, None)[0], mean.whole_error[0])
        return Correction(self.lognormal, corrected, unknown, unknown, mean.median[0], *errors)

    @cached_property
    def unlimited_mean(self) -> ByTail:
        return self.limited_means(_NO_LIMIT)

    def _sampling_errors(self, limits: Floats, layers: Floats, base: int | None) -> Floats:
        """By Greenwood's formula, with the tail taken as known."""
        costs, at_cap, weights = self.group.costs, self.group.at_highest_cap, self.weights
        later = np.arange(len(costs) - 1, 0, -1.0)
        counts, left = (weights[:-1] > 0) / (later * (later + 1)), _from_the_top(weights)[1:]
        unit = None if base is None else np.minimum(costs, limits[base]) + at_cap * layers[base]
        errors = np.empty(len(limits))
        for place, (limit, layer) in enumerate(zip(limits, layers, strict=True)):
            paid = np.minimum(costs, limit) + at_cap * layer
            if unit is not None:
                paid = (paid - unit * (weights @ paid) / (weights @ unit)) / (weights @ unit)
            errors[place] = np.sqrt(counts @ (_from_the_top(weights * paid)[1:] - paid[:-1] * left) ** 2)
        if base is not None:
            errors[base] = 0
        return errors


def splice(group: Group, lognormal: Lognormal, level: float) -> Splice:
    costs, capped, at_cap = group.costs, group.capped, group.at_highest_cap
    weights = -np.diff(survival(capped & ~at_cap), prepend=1)
    if not at_cap.any():
        return Splice(group, level, lognormal, (), weights)
    exact, cap = costs[~capped], float(costs[at_cap][0])
    # Just above the median, since a common fee there would pass for a steep fall.
    middle = float(np.median(exact)) * (1 + 1e-9)
    halved = len(np.unique(exact[exact >= middle])) >= _FEWEST_IN_UPPER_HALF
    # Even the fits to all costs start at the smallest, so that a file of large claims does not mislead them.
    tails = (
        fit_tail(family, costs, capped, middle if upper else costs[0], cap)
        for family, upper in TAILS
        if halved or not upper
    )
    return Splice(group, level, lognormal, tuple(tails), weights)


def _from_the_top(values: Floats) -> Floats:
    return np.cumsum(values[::-1])[::-1]
