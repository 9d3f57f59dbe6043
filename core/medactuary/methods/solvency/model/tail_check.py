"""The model check for costly member-years: what lies above a few amounts, and in the stop-loss layer."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from medactuary.methods.solvency.model.episodes import Sample, States, member_payments
from medactuary.methods.solvency.model.model_check import over_years
from medactuary.methods.solvency.model.plan import Plan
from medactuary.methods.solvency.model.terms import StopLoss
from medactuary.numerics import Floats, Progress

# A round amount is sought with about each of these shares of the members above it, and at least so many.
_SHARES, _FEWEST_ABOVE = (0.05, 0.01, 0.002), 20
_WORK, _MOST_YEARS = 1_500_000, 100


@dataclass(frozen=True, eq=False)
class Layers:
    """What members are paid in each layer in one year."""

    members: Floats
    amount: Floats
    # How far the amount strays by chance, and its standard error from simulation.
    sd: Floats
    error: Floats


def layers_to_check(paid: Floats, specific: StopLoss) -> tuple[StopLoss, ...]:
    """From what each observed member is paid. The stop-loss layer, if any, is the last."""
    falling = np.sort(paid[paid > 0])[::-1]
    ranks = [max(int(share * len(paid)), _FEWEST_ABOVE) for share in _SHARES]
    amounts = falling[[rank for rank in ranks if rank < len(falling)]] * (1 - 1e-9)
    unit = 10 ** np.floor(np.log10(amounts))
    layers = [StopLoss(float(start)) for start in np.unique(np.floor(amounts / unit) * unit)]
    return (*layers, specific) if np.isfinite(specific.retention) else tuple(layers)


def observed_layers(paid: Floats, layers: tuple[StopLoss, ...]) -> Layers:
    members, amount, squares = _sums(paid, layers)
    return Layers(
        members, amount, np.sqrt(np.maximum(squares - amount**2 / len(paid), 0)), np.zeros(len(layers))
    )


def modelled_layers(plan: Plan, layers: tuple[StopLoss, ...], rng: Generator, progress: Progress) -> Layers:
    def sums(sample: Sample, states: States) -> Floats:
        return _sums(member_payments(plan, states, 0, sample.lives, sample.drawn).paid.sum(axis=0), layers)

    years = min(int(np.ceil(_WORK / plan.family_work.sum())), _MOST_YEARS)
    members, amount, squares = np.sum(list(over_years(plan, years, sums, rng, progress)), axis=0) / years
    sd = np.sqrt(np.maximum(squares - amount**2 / len(plan.cell), 0))
    return Layers(members, amount, sd, sd / np.sqrt(years))


def _sums(paid: Floats, layers: tuple[StopLoss, ...]) -> Floats:
    """[members, amount, its square; layer]"""
    inside = [layer.recovery(paid[paid > layer.retention]) for layer in layers]
    return np.array([(len(each), each.sum(), each @ each) for each in inside]).reshape(-1, 3).T
