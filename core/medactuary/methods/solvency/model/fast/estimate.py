"""Step 6: the figures and their errors, from the family-years simulated so far.

An error has two parts: the jackknife over the replicates, which sees every random step, and an allowance for
what is approximated when parameter or trend risk is included. Sample 0 has all replicates, and each other
sample leaves one out.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from medactuary.methods.solvency.model.fast.convolution import SCORES, Convolution, variance
from medactuary.methods.solvency.model.fast.donor_error import donor_errors
from medactuary.methods.solvency.model.fast.doubts import Doubt, Inaccurate
from medactuary.methods.solvency.model.fast.family_years import FamilyYears
from medactuary.methods.solvency.model.fast.mixture import NODE, Mixture, Years
from medactuary.methods.solvency.model.measures import (
    Figures,
    Outcome,
    Questions,
    across,
    allocate,
    figures_of,
)
from medactuary.methods.solvency.model.member_years.plan import DonorPlan
from medactuary.numerics import Progress, in_batches, ratio

# Allowances are shares of the distance from the mean. The first is the lattice's error on normal
# quantiles, for each risk after the first; the second is the most, with that for the parabolas.
_LATTICE_ALLOWANCE, _MOST_ALLOWANCE = 0.001, 0.02
# The donors' error is known by three cumulants only. The allowance for that goes with its skewness squared.
_SKEW_ALLOWANCE = 0.02
# The most that the other directions may add to the variance.
_MOST_CORRECTION = 0.06
# When process and parameter risk both exceed this share of the mean, it matters whether frequency or cost
# is off, which one direction cannot tell: plans of 20 to 40 members were out by four errors.
_MOST_OF_BOTH = 0.2
_WORDS = "Combining the families"


class Estimate:
    def __init__(self, family_years: FamilyYears, mixture: Mixture, level: float, progress: Progress) -> None:
        plan, self._mixture = family_years.plan, mixture
        self._cover, self._process = plan.terms.annual.aggregate, "process" in mixture.names
        self._years = family_years.years * family_years.replicates
        self._branch_means = family_years.branch_means()
        self._means = self._branch_means[:, :, 2].sum(axis=2)
        if not np.all(self._means > 0):
            raise Inaccurate(Doubt.SELDOM_PAYS)
        self._donors, self._covariances = [], family_years.branch_covariances()
        if isinstance(plan, DonorPlan) and "parameter" in mixture.names:
            self._donors = donor_errors(plan, family_years.influence / family_years.years)

        samples, excess = family_years.distributions(), family_years.excess_variances()
        grid = family_years.knots, family_years.sizes
        # Of what is retained in the fitted state, and of the claims.
        self._variances = [[variance(sample[at], *grid) - excess[at] for at in (0, -1)] for sample in samples]
        # [sample, state, score], and each branch's part of a year, [branch, score].
        self._deviations = np.zeros((len(samples), mixture.shaped, len(SCORES)))
        self._amounts = np.tile(self._branch_means[0, 0, 2][:, None], len(SCORES))
        for state in range(mixture.shaped if self._process else 0):
            progress(0.0, _WORDS)
            total = Convolution(samples[0][state], *grid, excess[state], min(1e-4, (1 - level) / 50))
            chances = [sample[state] for sample in samples]
            self._deviations[:, state] = list(in_batches(total.quantiles, chances, progress, _WORDS))
            if state == 0:
                self._amounts = total.branch_amounts(chances[0], family_years.branch_histogram)
        # Why the approximations are not good enough, if they are not.
        self._allowance, self.doubt = self._judged()

    def outcome(self, questions: Questions, progress: Progress) -> tuple[Outcome, Figures]:
        """With the part of its errors that more simulation would reduce."""
        figures, errors, sampling = self._answers(questions, progress)
        gross, order = self._by_risk(0)[-1].ranked()
        by_branch = None
        if self._donors:
            shares, donors = ratio(self._covariances, self._covariances.sum(), 0), self._donors[0]
            by_branch = np.outer(shares, donors.sd * donors.scores(SCORES))
        parts = self._mixture.parts(self._branch_means[0, :, 2], self._amounts, by_branch)
        net = gross.net_of(self._cover)
        allocation = allocate(net, parts[:, order], questions.shortfall_levels)
        outcome = Outcome(figures, errors, net, allocation, self._years, lambda *a: self._answers(*a)[:2])
        return outcome, sampling

    def _answers(self, questions: Questions, progress: Progress) -> tuple[Figures, Figures, Figures]:
        figures = partial(self._figures, questions)
        best, *left_out = in_batches(figures, range(len(self._means)), progress, _WORDS)
        sampling = across(left_out, lambda values: values.std(axis=0) * np.sqrt(len(left_out) - 1))
        if not self._allowance:
            return best, sampling, sampling
        others = [sampling, best, figures(0, correction=0.5), figures(0, stretch=self._allowance)]
        errors = across(
            others, lambda each: np.sqrt(each[0] ** 2 + np.sum((each[2:] - each[1]) ** 2, axis=0))
        )
        return best, errors, sampling

    def _by_risk(self, sample: int, correction: float = 1) -> list[Years]:
        donors = self._donors[sample] if self._donors else None
        return self._mixture.by_risk(self._means[sample], self._deviations[sample], donors, correction)

    def _figures(
        self, questions: Questions, sample: int, correction: float = 1, stretch: float = 0
    ) -> Figures:
        by_risk = [years.ranked()[0] for years in self._by_risk(sample, correction)]
        if stretch:
            by_risk = [replace(d, values=d.values + stretch * (d.values - d.mean)) for d in by_risk]
        paid, retained = self._mixture.expected(self._branch_means[sample, :, 1:], correction)
        scale, (own_variance, claims_variance) = by_risk[-1].mean / retained.sum(), self._variances[sample]
        branches = np.maximum(paid, retained) * scale, retained * scale
        claims = self._branch_means[sample, 0, 0].sum(), np.sqrt(max(claims_variance, 0))
        found = figures_of(by_risk, self._cover, questions, branches, claims)
        if not self._process or (np.isfinite(self._cover.retention) and np.isinf(self._cover.limit)):
            return found
        # Under a very heavy tail, part of the variance lies beyond the lattice's last year.
        risk_sd = np.sqrt(found.risk_sd**2 + max(own_variance - by_risk[0].sd ** 2, 0))
        return replace(found, sd=risk_sd[-1], risk_sd=risk_sd)

    def _judged(self) -> tuple[float, Doubt | None]:
        """The allowance for approximation, and any doubt."""
        mixture, sensitivity, means = self._mixture, self._mixture.sensitivity, self._means[0]
        if mixture.names == ("process",):
            return 0.0, None
        by_risk = [years.ranked()[0] for years in self._by_risk(0)]
        gross, allowance = by_risk[-1], _LATTICE_ALLOWANCE * max(len(by_risk) - 1, 1)
        allowance += 0.5 * mixture.bend(means) / (NODE * gross.sd) if gross.sd else 0
        if allowance > _MOST_ALLOWANCE:
            return allowance, Doubt.SHARP_BEND
        if sensitivity:
            scattered = sensitivity.scatter * gross.mean**2 > _MOST_CORRECTION * gross.sd**2
            if scattered or (self._process and abs(sensitivity.inflation) > _MOST_CORRECTION):
                return allowance, Doubt.MANY_DIRECTIONS
            spreads = by_risk[0].sd / means[0], mixture.spread("parameter", means)
            if self._process and min(spreads) > _MOST_OF_BOTH:
                return allowance, Doubt.SMALL_AND_UNCERTAIN
        if self._donors and gross.sd:
            allowance += _SKEW_ALLOWANCE * (self._donors[0].skewness * self._donors[0].sd / gross.sd) ** 2
        return allowance, Doubt.FEW_LARGE_DONORS if allowance > _MOST_ALLOWANCE else None
