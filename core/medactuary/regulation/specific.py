"""The undertaking-specific σ for premium risk."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from medactuary.numerics import Floats
from medactuary.regulation.rule_sets import RuleSet


@dataclass(frozen=True)
class SpecificSigma:
    """`delta` mixes a variance that grows with the premium (0) and with its square (1)."""

    delta: float
    gamma: float
    estimate: float
    credibility: float
    sigma: float


def specific_sigma(rules: RuleSet, segment: str, premium: Floats, losses: Floats) -> SpecificSigma:
    """Annex XVII B: maximum likelihood for lognormal losses, blended with the standard σ."""
    from scipy.optimize import minimize_scalar  # slow to import, and seldom needed

    years, logs = len(premium), np.log(losses / premium)

    def fitted(delta: float, gamma: float) -> tuple[float, float]:
        """The criterion to minimise, and the estimate of σ."""
        pi = 1 / np.log1p(((1 - delta) * premium.mean() / premium + delta) * np.exp(2 * gamma))
        log_ratio = (years / 2 + pi @ logs) / pi.sum()
        return pi @ (logs + 1 / (2 * pi) - log_ratio) ** 2 - np.log(pi).sum(), np.exp(gamma + log_ratio)

    def best_gamma(delta: float) -> float:
        bounds, options = (-20, 10), {"xatol": 1e-10}
        return float(minimize_scalar(lambda g: fitted(delta, g)[0], bounds=bounds, options=options).x)  # type: ignore[call-overload]

    def profile(delta: float) -> float:
        return fitted(delta, best_gamma(delta))[0]

    # The profile can have a minimum at each end, so a grid picks the place to refine. With a level
    # premium it is flat, and rounding makes the choice the same on every machine.
    grid = np.linspace(1, 0, 21)
    values = np.round([profile(delta) for delta in grid], 9)
    delta = float(grid[np.argmin(values)])
    near = minimize_scalar(profile, bounds=(max(delta - 0.05, 0), min(delta + 0.05, 1)))
    delta = float(near.x) if near.fun < values.min() - 1e-8 else delta
    gamma = best_gamma(delta)
    estimate = float(fitted(delta, gamma)[1])
    credibility = rules.credibility[min(years - rules.fewest_years, len(rules.credibility) - 1)]
    standard = rules[f"premium_sigma.{segment}"]
    sigma = credibility * estimate * sqrt((years + 1) / (years - 1)) + (1 - credibility) * standard
    return SpecificSigma(delta, gamma, estimate, credibility, sigma)
