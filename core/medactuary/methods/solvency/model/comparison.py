"""Every model held against the observed episodes."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.random import Generator

from medactuary.methods.solvency.model.episodes import totals
from medactuary.methods.solvency.model.experience import Experience
from medactuary.methods.solvency.model.member_years.donors import Donors
from medactuary.methods.solvency.model.member_years.plan import DonorPlan
from medactuary.methods.solvency.model.model_check import (
    ModelCheck,
    check_model,
    like_for_like,
    observed_payments,
    without_stop_loss,
)
from medactuary.methods.solvency.model.plan import Plan
from medactuary.methods.solvency.model.tail_check import (
    Layers,
    layers_to_check,
    modelled_layers,
    observed_layers,
)
from medactuary.methods.solvency.model.terms import StopLoss, Terms
from medactuary.methods.solvency.model.three_part import CostModel, CountModel
from medactuary.numerics import Progress, portion, ratio

# The names of a count model and a cost model.
Choice = tuple[str, str]
MEMBER_YEARS: Choice = ("member-years", "member-years")


@dataclass(frozen=True, eq=False)
class Models:
    counts: Mapping[str, CountModel]
    costs: Mapping[str, CostModel]
    # The pair that stands for the paper's model.
    paper: Choice
    # Of the episodes of known cost; None if there are too few.
    donors: Donors | None


@dataclass(frozen=True, eq=False)
class Comparison:
    means: dict[Choice, ModelCheck]
    layers: tuple[StopLoss, ...]
    observed: Layers
    # For the paper's model and the member-year model.
    tails: dict[Choice, Layers]


def compare_models(
    experience: Experience, models: Models, terms: Terms, rng: Generator, progress: Progress
) -> Comparison:
    gross, family = without_stop_loss(terms), experience.members.family
    by_member = observed_payments(experience, gross)
    by_family, paid = totals(by_member, family, int(family.max()) + 1), by_member.sum(axis=0)
    layers = layers_to_check(paid, terms.annual.specific)

    def plan_of(choice: Choice) -> Plan:
        if choice == MEMBER_YEARS and models.donors:
            return DonorPlan.of(experience.members, models.donors, gross, trend=0)
        return like_for_like(experience, models.counts[choice[0]], models.costs[choice[1]], gross)

    choices = list(product(models.counts, models.costs)) + [MEMBER_YEARS] * bool(models.donors)
    means, tails, for_tails = {}, {}, np.random.default_rng(rng.integers(2**63))
    for at, choice in enumerate(choices):
        plan, share = plan_of(choice), portion(progress, at / len(choices), (at + 1) / len(choices))
        means[choice] = check_model(plan, by_family, rng, portion(share, 0, 0.5))
        if choice in (models.paper, MEMBER_YEARS):
            tails[choice] = modelled_layers(plan, layers, for_tails, portion(share, 0.5, 1))
    return Comparison(means, layers, observed_layers(paid, layers), tails)


@dataclass(frozen=True)
class SamplingErrors:
    """As shares of each figure: how far it may be off because the data are one sample of members."""

    retained: float
    # NaN if no observed member reaches the retention.
    recovery: float
    members_above: int
    # The costliest member's share of the squares of what the plan retains.
    top_share: float


def sampling_errors(experience: Experience, terms: Terms, trend: float) -> SamplingErrors:
    """From how the observed families differ, with their costs at next year's level."""
    paid, family = observed_payments(experience, terms, trend).sum(axis=0), experience.members.family
    recovered = terms.annual.specific.recovery(paid)
    amounts = totals(np.array([paid - recovered, recovered]), family, int(family.max()) + 1)
    retained, recovery = ratio(amounts.std(axis=1) * np.sqrt(amounts.shape[1]), amounts.sum(axis=1))
    squares = (paid - recovered) ** 2
    top_share = float(ratio(squares.max(), squares.sum(), 0))
    return SamplingErrors(float(retained), float(recovery), int(np.count_nonzero(recovered)), top_share)
