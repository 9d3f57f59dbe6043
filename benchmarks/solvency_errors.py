"""Whether the fast engine's errors are honest, on the plans that are hardest for it.

For each plan it gives the scatter of VaR 99.5% and ES 99% over seeds, against the error that was reported,
and their gap to a long literal simulation in standard errors. With parameter or trend risk the reported
error includes an allowance for approximation, so the scatter should be below it.

    solvency_errors.py [SEEDS [YEARS [PLAN ...]]]
"""

import sys
from typing import Any

import numpy as np
import pandas as pd

from measure import record
from medactuary.analysis import silent
from medactuary.methods.solvency import METHOD
from medactuary.methods.solvency.model.engines import Effort, simulate
from medactuary.methods.solvency.model.measures import Outcome
from medactuary.methods.solvency.options import SolvencyOptions
from medactuary.methods.solvency.report.results import Basis
from medactuary.methods.solvency.run import Steps
from medactuary.workspace.loading import load_workspace

ALL = "process,parameter,trend"
DONORS = {"model": "member-years"}
DESIGN = {"annual_deductible": 500, "annual_coinsurance": 0.2, "family_out_of_pocket": 2000}
# The members of the data and of next year, the σ of log cost, and the options.
PLANS: dict[str, tuple[int, int, float, dict[str, Any]]] = {
    "small": (6000, 60, 1.0, {"risks": "process"}),
    "heavy-tail": (12_000, 150, 2.0, {"risks": "process", "severity_model": "lognormal"}),
    "heavy-tail-all-risks": (
        12_000,
        150,
        1.5,
        {"risks": ALL, "severity_model": "lognormal", "trend_sd": 0.1},
    ),
    "stop-loss": (
        6000,
        200,
        1.0,
        {"risks": ALL, "specific_retention": 2000, "annual_deductible": 200, "trend_sd": 0.1},
    ),
    "little-data": (300, 300, 1.0, {"curves": "linear", "severity_model": "empirical", "annual_cap": 5000}),
    "donors-small": (6000, 60, 1.0, DONORS),
    "donors-all": (1500, 1500, 1.0, DONORS | {"risks": ALL, "trend_sd": 0.05}),
    "donors-heavy-tail": (1500, 1500, 1.5, DONORS),
    "donors-pareto": (6000, 300, 1.5, DONORS | {"tail": "pareto", "specific_retention": 30_000}),
    "donors-design": (1000, 3000, 1.0, DONORS | DESIGN),
}


def invented(size: int, next_year: int, sigma: float) -> dict[str, pd.DataFrame]:
    """About one episode a member, so that the literal simulation can run for long. Branch c has no cap."""
    rng = np.random.default_rng(1)
    age = rng.integers(0, 85, size)
    member = np.repeat(np.arange(size), rng.negative_binomial(0.8, 0.8 / (0.8 + np.exp(0.02 * (age - 45)))))
    branch = rng.choice(3, len(member), p=[0.55, 0.3, 0.15])
    amount = np.array([100, 300, 3000])[branch] * rng.lognormal(
        0.008 * (age[member] - 45) - sigma**2 / 2, sigma
    )
    family = np.sort(rng.integers(size // 2, size=size))
    members = pd.DataFrame({"member": np.arange(size), "family": family, "age": age})
    again = np.arange(next_year)
    next_members = members.iloc[again % size].assign(
        member=again, family=lambda m: m.family + again // size * size
    )
    terms = {"deductible": [20, 50, 300], "coinsurance": 0.1, "family_cap": [400, 1500, None]}
    return {
        "members": members,
        "episodes": pd.DataFrame({"member": member, "branch": np.array([*"abc"])[branch], "amount": amount}),
        "benefits": pd.DataFrame({"branch": [*"abc"], **terms}),
        "portfolio": next_members,
    }


def outcome_of(basis: Basis, options: SolvencyOptions, seed: int) -> Outcome:
    effort, rng = Effort(options.engine, options.precision, options.years or 0), np.random.default_rng(seed)
    simulation = simulate(basis.plan, basis.risks, basis.questions, effort, rng=rng, progress=silent)
    if simulation.engine != options.engine:
        print(f"Seed {seed} was handed over: {simulation.doubt}.")
    return simulation.outcome


def trial(name: str, seeds: int, years: int) -> None:
    size, next_year, sigma, changes = PLANS[name]
    options = SolvencyOptions(precision=0.02, years=10_000).updated(changes)
    basis = Steps(load_workspace(METHOD, invented(size, next_year, sigma)).inputs, options).basis(silent)
    fast = [outcome_of(basis, options, seed) for seed in range(seeds)]
    literal = outcome_of(basis, options.updated({"engine": "literal", "years": years}), seeds)
    for measure, at in (("VaR", 0), ("ES", 2)):
        values = np.array([outcome.figures.capital[at] for outcome in fast])
        reported = np.sqrt(np.mean([outcome.errors.capital[at] ** 2 for outcome in fast]))
        gap = (values.mean() - literal.figures.capital[at]) / np.hypot(reported, literal.errors.capital[at])
        record(f"{name}, {measure}: reported error", 100 * reported / values.mean(), "%")
        record("  scatter over seeds", values.std(ddof=1) / reported, "errors", "about 1, or less")
        record(
            f"  gap to the literal simulation (±{literal.errors.capital[at] / values.mean():.2%})",
            gap,
            "errors",
            "within 3",
        )


if __name__ == "__main__":
    seeds, years = (
        int(sys.argv[at]) if len(sys.argv) > at else usual for at, usual in ((1, 20), (2, 100_000))
    )
    for plan in sys.argv[3:] or PLANS:
        trial(plan, seeds, years)
