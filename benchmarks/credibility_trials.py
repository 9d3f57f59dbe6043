"""Evolutionary credibility against "last period times trend" on simulated portfolios, out of sample.

Run: python benchmarks/credibility_trials.py
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from medactuary.methods.credibility.model.panel import Nesting, Panel
from medactuary.methods.credibility.model.rating import Basis, rate
from medactuary_resources import EXAMPLES

GROUPS_IN_ALL = 6_000
BASIS = Basis(
    "evolutionary", "unbiased", "credibility-weighted", "fitted", 0, 1, 0.95, None, 0.9, 0.05, 1, None
)
# The standard deviation of a year's new drift, and the share of it that is left a year later.
DRIFTS = {"none": (0.0, 0.0), "fading": (0.04, 0.7), "random walk": (0.04, 1.0)}
_MOST_DRAWN = 300


def luck(members: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A group's cost over its expectation: real MEPS members' costs, or a gamma like their mean if many."""
    costs = pd.read_csv(EXAMPLES / "meps2018_members.csv")["total_expense"].to_numpy()
    costs = costs / costs.mean()
    found = rng.gamma(members / costs.var(), costs.var() / members)
    few = members[members <= _MOST_DRAWN].astype(np.int64)
    totals = np.bincount(np.repeat(np.arange(len(few)), few), rng.choice(costs, few.sum()))
    found[members <= _MOST_DRAWN] = totals / few
    return found


def portfolios(groups: int, years: int, size: float, drift: str) -> tuple[np.ndarray, np.ndarray]:
    """Costs per member and members, with a row for each group of every portfolio."""
    rng, shape, (shock, kept) = np.random.default_rng(1), (GROUPS_IN_ALL, years), DRIFTS[drift]
    members = np.ceil(size * rng.lognormal(0, 0.8, (shape[0], 1)) * rng.lognormal(0, 0.1, shape))
    moved = rng.normal(0, shock, shape)
    for year in range(1, years):
        moved[:, year] += kept * moved[:, year - 1]
    market = np.cumsum(rng.normal(0.05, 0.015, (shape[0] // groups, years)), axis=1).repeat(groups, axis=0)
    return 3000 * np.exp(market + rng.normal(0, 0.15, (shape[0], 1)) + moved) * luck(members, rng), members


def trial(groups: int, years: int, size: float, drift: str) -> dict[str, float]:
    costs, members = portfolios(groups, years + 1, size, drift)
    every, count = np.arange(GROUPS_IN_ALL), GROUPS_IN_ALL // groups
    group, year = np.divmod(np.arange(GROUPS_IN_ALL * years), years)
    cells, levels = Nesting(group, GROUPS_IN_ALL), (Nesting(every // groups, count),)
    panel = Panel(cells, levels, year + 1.0 - years, members[group, year], costs[group, year])

    # The rival, written out on its own: the market's growth is its mean over the last five years.
    weight, cost = (values[:, :-1].reshape(count, groups, years) for values in (members, costs))
    growth = np.log(
        np.divide(*((weight[..., 1:] * part).sum(axis=1) for part in (cost[..., 1:], cost[..., :-1])))
    )
    rival = costs[:, -2] * np.exp(growth[:, -5:].mean(axis=1)).repeat(groups)

    def error(expected: np.ndarray) -> float:
        return np.sqrt(members[:, -1] @ (costs[:, -1] - expected) ** 2)

    no_manual = np.full(GROUPS_IN_ALL, np.nan)
    forecast = rate(panel, no_manual, BASIS).range_on(every, members[:, -2])
    classical = rate(panel, no_manual, replace(BASIS, model="buhlmann-straub")).fit.estimate

    def error_in_total(expected: np.ndarray) -> float:
        return np.std((members[:, -1] * (costs[:, -1] - expected)).reshape(count, groups).sum(axis=1))

    return {
        "evolutionary": error(forecast.expected) / error(rival),
        "Bühlmann-Straub": error(classical) / error(rival),
        "evolutionary, in total": error_in_total(forecast.expected) / error_in_total(rival),
        "in 95% range": np.mean(np.abs(costs[:, -1] - forecast.expected) <= forecast.reach(0.95)),
    }


if __name__ == "__main__":
    print("Error as a multiple of that of last period times trend")
    rows = {
        (groups, years, size, drift): trial(groups, years, size, drift)
        for groups, years in ((50, 8), (10, 3))
        for size in (30, 1_000, 30_000, 1_000_000)
        for drift in DRIFTS
    }
    print(pd.DataFrame(rows).T.rename_axis(["groups", "years", "members", "drift"]).round(3).to_string())
