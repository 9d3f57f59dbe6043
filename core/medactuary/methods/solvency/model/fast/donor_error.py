"""Parameter risk under the member-year model: the Bayesian bootstrap of the donors, by its cumulants."""

from dataclasses import dataclass

import numpy as np

from medactuary.methods.solvency.model.member_years.plan import DonorPlan
from medactuary.numerics import Floats


@dataclass(frozen=True)
class DonorError:
    """Of the plan's expected cost, because the donors are a sample."""

    sd: float
    skewness: float
    # How much the process variance rises with one standard deviation of it.
    coupling: float

    def scores(self, z: Floats) -> Floats:
        """The standardised error at these normal scores, as a gamma variable after Wilson and Hilferty."""
        root = z / 6 - self.skewness / 36
        return 2 * root * (3 + self.skewness * root * (3 + self.skewness * root))


def donor_errors(plan: DonorPlan, influence: Floats) -> list[DonorError]:
    """From `influence[replicate, donor]` per year: from all replicates, then without each."""
    donors = plan.donors
    means = np.add.reduceat(influence, donors.starts[:-1], axis=1) / donors.sizes
    own = influence - np.repeat(means, donors.sizes, axis=1)
    uses = np.maximum([len(members) for members in plan.grouped], 1) / donors.sizes
    # n draws from an urn of m donors have (m + n) / (m + 1) times the variance of independent ones.
    shrink = np.repeat((donors.sizes - 1 / uses).clip(min=0) / (donors.sizes + 1), donors.sizes)
    per_use = np.repeat(1 / uses, donors.sizes)

    def error(first: Floats, second: Floats, third: Floats, count: int) -> DonorError:
        """Products of different replicates only, so that their noise adds nothing on average."""
        square = first * first
        variance = float((square - second) @ shrink) / (count * (count - 1))
        cubes = (first * (square - 3 * second) + 2 * third) / (count * (count - 1) * (count - 2))
        if variance <= 0:
            return DonorError(0, 0, 0)
        sd = variance**0.5
        return DonorError(sd, 2 * float(cubes.sum()) / sd**3, float(cubes @ per_use) / sd)

    first, second, third = own.sum(axis=0), np.sum(own * own, axis=0), np.sum(own * own * own, axis=0)
    rests = (error(first - one, second - one * one, third - one * one * one, len(own) - 1) for one in own)
    return [error(first, second, third, len(own)), *rests]
