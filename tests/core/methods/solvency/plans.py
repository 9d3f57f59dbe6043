"""Plans for the tests: invented ones with known parameters, and MEPS 2018."""

import json
from functools import cache
from math import inf

import numpy as np
import pandas as pd

import medactuary
from medactuary.analysis import silent
from medactuary.methods.solvency import METHOD
from medactuary.methods.solvency.model.fast.engine import simulate_fast
from medactuary.methods.solvency.model.literal import simulate_literally
from medactuary.methods.solvency.model.terms import Terms
from medactuary.methods.solvency.run import Steps
from medactuary.workspace.loading import load_workspace
from medactuary_resources import EXAMPLES
from support import REFERENCE

THETA = 0.8
QUICK = {"risks": "process", "precision": 0.05, "years": 200}


def invented(size=2000, seed=1, *, theta=THETA, sigma=None):
    """Three branches; costs are gamma, or lognormal with this sigma. Branch c has no cap."""
    rng = np.random.default_rng(seed)
    age, sex = rng.integers(0, 85, size), rng.choice(["F", "M"], size)
    prone = rng.gamma(theta, 1 / theta, size) if theta else 1
    member = np.repeat(np.arange(size), rng.poisson(np.exp(0.02 * (age - 45)) * prone))
    branch = rng.choice(3, len(member), p=[0.6, 0.3, 0.1])
    ratio = rng.lognormal(-(sigma**2) / 2, sigma, len(member)) if sigma else rng.gamma(0.8, 1.25, len(member))
    amount = np.array([100, 300, 3000])[branch] * np.exp(0.008 * (age[member] - 45)) * ratio
    family = np.sort(rng.integers(0, size // 2, size))
    benefits = {
        "branch": ["a", "b", "c"],
        "deductible": [20, 50, 300],
        "coinsurance": [0.1, 0.2, 0.1],
        "episode_cap": [500, None, None],
        "family_cap": [400, 1500, None],
    }
    return {
        "members": pd.DataFrame({"member": np.arange(size), "family": family, "age": age, "sex": sex}),
        "episodes": pd.DataFrame({"member": member, "branch": np.array([*"abc"])[branch], "amount": amount}),
        "benefits": pd.DataFrame(benefits),
    }


def with_portfolio(tables, size):
    return {**tables, "portfolio": tables["members"].iloc[:size]}


@cache
def meps():
    files = {
        "members": "meps2018_members",
        "episodes": "meps2018_episodes",
        "benefits": "benefit_terms",
        "portfolio": "small_plan_members",
    }
    return load_workspace(METHOD, {name: EXAMPLES / f"{file}.csv" for name, file in files.items()}).inputs


@cache
def from_r():
    """See tests/reference/solvency/make.R."""
    return json.loads((REFERENCE / "solvency" / "answers.json").read_text(encoding="utf-8"))


def basis_for(tables, mapping=None, **options):
    workspace = load_workspace(METHOD, tables, mapping=mapping, options=options)
    return Steps(workspace.inputs, workspace.options).basis(silent)


def fast(basis, seed=1, precision=0.05):
    rng = np.random.default_rng(seed)
    return simulate_fast(basis.plan, basis.risks, basis.questions, precision, rng=rng, progress=silent)[0]


def literal(basis, years, seed=1):
    rng = np.random.default_rng(seed)
    return simulate_literally(basis.plan, basis.risks, basis.questions, years, rng=rng, progress=silent)


def terms_of(
    deductible=0,
    coinsurance=0,
    episode_cap=inf,
    member_deductible=0,
    member_cap=inf,
    family_cap=inf,
    copay=0,
    **more,
):
    """The same in each of two branches."""
    given = deductible, coinsurance, episode_cap, member_deductible, member_cap, family_cap, copay
    return Terms(*(np.full(2, value, dtype=float) for value in given), **more)


def run(tables, mapping=None, **options):
    return medactuary.run("solvency", tables, mapping=mapping, options=QUICK | options)
