"""Invented member-level data with ids, amounts and dates that occur nowhere else, and a search for them."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from medactuary.methods import method_named
from medactuary.workspace.loading import load_workspace

MEMBERS = 240
WORDS = ("Jones", "Zq7", "1931-07-19", "19 July 1931")
# The largest cost of two groups and of all, the only one of a group or branch, a reversal, and one filtered.
AMOUNTS = (43_719.37, 61_283.91, 987_653.21, 7_391.83, 5_317.59, 8_642.17)
_NUMBER = re.compile(r"(?<![\w.])\d{1,3}(?:,\d{3})+(?:\.\d+)?(?!\d)|(?<![\w.])\d+\.\d+(?![\w.])")


def leaks(text):
    """What was planted and is in this text: to the cent, rounded as in a sentence, or as a logarithm."""
    tokens = set(_NUMBER.findall(text))
    numbers = np.array([float(token.replace(",", "")) for token in tokens] or [0.0])
    found = [word for word in WORDS if word in text]
    for amount in AMOUNTS:
        exact = np.abs(numbers - amount).min() < 0.004 or np.abs(numbers - np.log(amount)).min() < 1e-10
        found += [amount] if exact or f"{amount:,.0f}" in tokens else []
    return found


def _ids():
    return np.array(["Jones' Mary", *(f"Zq7{number:03}" for number in range(1, MEMBERS))])


def _costs():
    """About five for each member. The first six are the planted ones, and the first member's come first."""
    rng = np.random.default_rng(3)
    rows = 5 * MEMBERS
    frame = pd.DataFrame(
        {
            "member": _ids()[np.append([1, 2, 0, 3, 4, 5], rng.integers(6, MEMBERS, rows - 6))],
            "branch": np.append(["a", "b", "c", "rare", "a", "b"], rng.choice(["a", "b", "c"], rows - 6)),
            "amount": np.append(AMOUNTS, rng.lognormal(5, 1, rows - 6).round(2)),
        }
    )
    frame.loc[4, "amount"] *= -1
    return frame


def _severity(limited):
    costs = _costs().rename(columns={"branch": "group", "amount": "cost"})
    if limited:
        costs["limit"] = np.where(costs.index % 3 == 2, 1000, np.nan)
        costs.loc[2, "limit"] = np.nan
        costs["cost"] = np.fmin(costs["cost"], costs["limit"])
    options = {"negatives": "leave-out", "resamples": 200}
    return {"costs": costs}, options, {"costs:drop.member": "Zq7005"}


def _solvency():
    ids = _ids()
    members = pd.DataFrame(
        {
            "member": ids,
            "family": [f"Zq7F{number // 2}" for number in range(MEMBERS)],
            "age": 20 + np.arange(MEMBERS) % 50,
            "sex": ["X", *np.resize(["F", "M"], MEMBERS - 1)],
            "born": ["1931-07-19", *["1980-01-01"] * (MEMBERS - 1)],
        }
    )
    stranger = pd.DataFrame({"member": ["Zq7999"], "branch": "a", "amount": 120.0})
    episodes = pd.concat([_costs(), stranger], ignore_index=True)
    episodes = episodes[episodes["member"].isin(ids)]
    read = {"episodes:drop.amount": str(AMOUNTS[-1])}
    return {"members": members, "episodes": episodes}, {"years": 2000, "negative_amounts": "net"}, read


def _experience():
    rng, ids, costs = np.random.default_rng(4), _ids(), _costs()
    eligibility = pd.DataFrame(
        {
            "member": ids,
            "start": "2022-01-01",
            "end": "2024-12-31",
            "birth": ["1931-07-19", *(f"{1960 + number % 40}-03-01" for number in range(1, MEMBERS))],
            "sex": np.resize(["F", "M"], MEMBERS),
            "group": ["Alone", *np.resize(["North", "South", "West"], MEMBERS - 1)],
        }
    )
    incurred = np.datetime64("2022-01-01") + rng.integers(0, 1000, len(costs))
    claims = costs.assign(
        incurred=incurred.astype(str),
        paid_date=(incurred + rng.integers(0, 90, len(costs))).astype(str),
        claim=[f"Zq7C{number}" for number in range(len(costs))],
    )
    claims.loc[5, "member"] = "Zq7999"  # not among the members
    return {"claims": claims, "eligibility": eligibility}, {}, {}


CASES = {
    "severity": lambda: _severity(False),
    "severity, capped": lambda: _severity(True),
    "solvency": _solvency,
    "experience": _experience,
}


def planted(case, folder, *, recommended=False):
    """A computed workspace, read from files that also name a member in their title and their note."""
    frames, options, read = CASES[case]()
    files = {name: Path(folder, f"{name}.csv") for name in frames}
    for name, frame in frames.items():
        files[name].write_text(f"For Jones' firm\n\n{frame.to_csv(index=False)}\nNote: one is Jones'\n")
    workspace = load_workspace(method_named(case.partition(",")[0]), files, options=options, read=read)
    return (workspace.as_recommended(keeping=options) if recommended else workspace).computed()
