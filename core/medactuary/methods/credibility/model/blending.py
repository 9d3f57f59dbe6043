"""The models that give each group one Z and one complement: Bühlmann-Straub and limited fluctuation."""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.credibility.model.panel import Nesting, Panel
from medactuary.methods.credibility.model.variances import Own, between_groups, credibility, own_experience
from medactuary.numerics import Floats, normal_quantile, ratio


@dataclass(frozen=True, eq=False)
class Fit:
    """What every model gives. NaN marks what a segment's data cannot tell."""

    own: Own
    # For each segment. `between` is as estimated; a negative one was used as zero.
    collective: Floats
    within: Floats
    between: Floats
    # For each group. `error` is the root mean squared error about the group's true expected cost.
    z: Floats
    complement: Floats
    estimate: Floats
    error: Floats


@dataclass(frozen=True, eq=False)
class LimitedFit(Fit):
    # For each segment, the exposure that earns Z = 1.
    standard: Floats


def buhlmann_straub(
    panel: Panel,
    *,
    estimator: str = "unbiased",
    complement: str = "credibility-weighted",
    manual: Floats | None = None,
) -> Fit:
    """Z x̄ + (1 - Z) m, with Z = w / (w + s²/a). A group's `manual` rate, unless NaN, takes the place of m."""
    own, groups = own_experience(panel), panel.groups
    between = between_groups(own.mean, own.exposure, own.within, groups, estimator)
    z = credibility(own.exposure, own.within[groups.owner], np.maximum(between, 0)[groups.owner])
    return _blend(own, groups, between, z, complement, manual)


def limited_fluctuation(
    panel: Panel,
    *,
    full_exposure: float | None = None,
    probability: float = 0.9,
    tolerance: float = 0.05,
    complement: str = "credibility-weighted",
    manual: Floats | None = None,
) -> LimitedFit:
    """Z = √(w / standard), at most 1. Unless it is given, the standard is (quantile / tolerance)² s² / x̄²."""
    own, groups = own_experience(panel), panel.groups
    if full_exposure is None:
        variation = ratio(own.within, groups.mean(own.mean, own.exposure) ** 2)
        standard = (normal_quantile(probability) / tolerance) ** 2 * np.where(own.within == 0, 0.0, variation)
    else:
        standard = np.full(groups.size, full_exposure)
    z = np.sqrt(ratio(own.exposure, np.maximum(standard[groups.owner], own.exposure), 0.0))
    # Z does not use the between variance, but the standard errors do.
    between = between_groups(own.mean, own.exposure, own.within, groups, "unbiased")
    return LimitedFit(**vars(_blend(own, groups, between, z, complement, manual)), standard=standard)


def _blend(
    own: Own, groups: Nesting, between: Floats, z: Floats, complement: str, manual: Floats | None
) -> Fit:
    segment = groups.owner
    by_exposure = (groups.total(z) == 0) | (complement == "exposure-weighted")
    weight = np.where(by_exposure[segment], own.exposure, z)
    share = ratio(weight, groups.total(weight)[segment])
    collective = groups.total(share * own.mean)

    # The error is Z (x̄ - truth) + (1 - Z)(m - truth), and x̄ has its share in m. With Bühlmann-Straub's Z and
    # the credibility-weighted m, its mean square comes to a (1 - Z)(1 + (1 - Z) / ΣZ).
    a = np.maximum(between, 0)[segment]
    noise = ratio(own.within[segment], own.exposure, 0.0)
    other = collective[segment]
    distance = groups.total(share**2 * (a + noise))[segment] + a * (1 - 2 * share)
    if manual is not None:
        given = ~np.isnan(manual)
        other = np.where(given, manual, other)
        distance = np.where(given, manual_variance(own, groups, manual)[segment], distance)
        share = np.where(given, 0.0, share)
    square = z**2 * noise + 2 * z * (1 - z) * share * noise + (1 - z) ** 2 * distance
    estimate = z * own.mean + (1 - z) * other
    return Fit(own, collective, own.within, between, z, other, estimate, np.sqrt(np.maximum(square, 0)))


def manual_variance(own: Own, groups: Nesting, manual: Floats) -> Floats:
    """For each segment, the mean squared gap between the groups' true costs and their manual rates."""
    weight = np.where(np.isnan(manual), 0.0, own.exposure)
    squares = groups.total(weight * (own.mean - np.nan_to_num(manual)) ** 2)
    return np.maximum(ratio(squares - groups.total(weight > 0) * own.within, groups.total(weight)), 0)
