"""Family-years under the paper's model, drawn so that the tail is seen however heavy it is.

Some are given an extra, large episode, and all are weighted back by their exact likelihood ratio.
"""

from functools import cached_property

import numpy as np
from numpy.random import Generator

from medactuary.methods.solvency.model.episodes import Batch, Lives, Sample, States, draw_episodes
from medactuary.methods.solvency.model.plan import EpisodePlan, Plan, Rates
from medactuary.numerics import Floats

# Family-years with a large episode, for each plain one.
_LARGE_SHARE = 0.15


def episode_ceilings(plan: Plan) -> Floats:
    """The most that one episode of each branch can cost the plan."""
    terms, annual = plan.terms, plan.terms.annual
    retention = annual.specific.retention if np.isinf(annual.specific.limit) else np.inf
    most = np.minimum(np.minimum(terms.member_cap, terms.family_cap), min(annual.cap, retention))
    deductible = annual.deductible or annual.family_deductible or 0
    return most / max(1 - annual.coinsurance, 0.01) + terms.member_deductible + deductible


class LargeEpisodes:
    def __init__(self, plan: EpisodePlan, rates: list[Rates]) -> None:
        self._plan, self._states = plan, States.of(rates)
        # Large episodes go to branches and cells in proportion to what they add to the variance.
        self._squares = plan.claim_moments(plan.rates.cost, episode_ceilings(plan))[1]

    def draw(self, batch: Batch, rng: Generator) -> Sample:
        """Plain family-years, then those with a large episode, and the weight of each."""
        plan, plain, first, last, years = self._plan, batch.families, batch.first, batch.last, batch.years
        members = slice(plan.starts[first], plan.starts[last])
        pull = np.cumsum(plan.exposure[members] * self._cell_pull[plan.cell[members]])
        if pull[-1] == 0:
            lives = Lives.of(plan, plain)
            return Sample(plain, lives, draw_episodes(plan, self._states, lives, rng), np.ones(len(plain)))
        # Their members are more prone, by 1/θ; where that makes them long, there are fewer of them.
        extra = plan.exposure[members] ** 2 @ self._cell_surge[plan.cell[members]] / pull[-1]
        affordable = years * plan.family_work[first:last].sum() / max(extra, 1)
        count = int(np.ceil(min(_LARGE_SHARE * len(plain), affordable)))
        chosen = members.start + np.searchsorted(pull, pull[-1] * rng.random(count))
        cell, family = plan.cell[chosen], np.searchsorted(plan.starts, chosen, side="right") - 1
        bounds = np.cumsum(self._states.frequency[:, cell] * self._squares[:, cell], axis=0)
        branch = np.sum(bounds < bounds[-1] * rng.random(count), axis=0)
        families = np.concatenate([plain, family])
        lives = Lives.of(plan, families)
        life = np.searchsorted(lives.family, len(plain) + np.arange(count)) + chosen - plan.starts[family]
        drawn = draw_episodes(plan, self._states, lives, rng, (life, branch))
        # The second kind of draw favours a family-year in proportion to the sum of this over its episodes.
        favour = sum(
            np.bincount(each.family, score[each.cell] * each.ratio**2, len(families))
            for each, score in zip(drawn, self._scores, strict=True)
        )
        return Sample(families, lives, drawn, 1 / (1 + count / years * np.asarray(favour) / pull[-1]))

    @cached_property
    def _cell_pull(self) -> Floats:
        return np.sum(self._states.frequency * self._squares, axis=0)

    @cached_property
    def _cell_surge(self) -> Floats:
        """The episodes that come with a large one, times the cell's pull."""
        frequency, theta = self._states.frequency, self._plan.theta[:, None]
        streams = frequency.sum(axis=0) if len(theta) == 1 else frequency
        return np.sum(frequency * self._squares * streams / theta, axis=0)

    @cached_property
    def _scores(self) -> Floats:
        return self._squares / np.array([shape.moment_above(2, np.zeros(1)) for shape in self._plan.shapes])
