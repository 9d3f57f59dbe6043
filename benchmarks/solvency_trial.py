"""Solvency out of sample: fit on half of the MEPS families, and price the other half.

The truth is the terms applied to that other half's own episodes, settled here without the product's code.
Each figure is ours over the truth: the mean over the splits, and in brackets the root mean square of its log.
The simplest rival is the first half's own experience per member. Both halves of a split are used in turn, so
the luck of the split cancels in the mean, but not in the brackets.

    solvency_trial.py [SPLITS]
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from medactuary.methods.solvency import METHOD
from medactuary.workspace.loading import load_workspace
from medactuary_resources import EXAMPLES

SETTINGS: dict[str, dict[str, Any]] = {
    "example terms": {},
    "no terms": {},
    "annual deductible 2,500": {"annual_deductible": 2500},
    "retention 100,000": {"specific_retention": 100_000},
}
MEMBERS = pd.read_csv(EXAMPLES / "meps2018_members.csv")[["member_id", "family_id", "age", "sex"]]
EPISODES = pd.read_csv(EXAMPLES / "meps2018_episodes.csv").query("amount > 0")
BENEFITS = pd.read_csv(EXAMPLES / "benefit_terms.csv")


def episodes_of(members: pd.DataFrame) -> pd.DataFrame:
    return EPISODES[["member_id", "branch", "amount"]][EPISODES.member_id.isin(members.member_id)]


def experienced(members: pd.DataFrame, setting: str, scale: float = 1) -> "pd.Series[float]":
    """What these members cost, for a plan `scale` times as large."""
    rows, options = episodes_of(members).merge(members).merge(BENEFITS), SETTINGS[setting]
    paid, family = rows.amount, [rows.family_id, rows.branch]
    if setting == "example terms":
        own = np.maximum(rows.coinsurance * paid, rows.deductible)
        paid = (paid - own).clip(0, rows.episode_cap.fillna(np.inf))
        paid *= (rows.family_cap / paid.groupby(family).transform("sum")).clip(upper=1).fillna(1)
    elif deductible := options.get("annual_deductible"):
        paid = paid * (1 - deductible / paid.groupby(rows.member_id).transform("sum")).clip(lower=0)
    year = paid.groupby(rows.member_id).sum().reindex(members.member_id, fill_value=0).to_numpy()
    kept = np.minimum(year, options.get("specific_retention", np.inf))
    # The members are given, so what their age and sex explain is no part of the spread.
    alike = pd.Series(kept, members.index).groupby([members.age // 10, members.sex]).transform("mean")
    sd = np.sqrt(scale * np.sum((kept - alike).groupby(members.family_id).sum() ** 2))
    totals = {"mean": kept.sum() * scale, "sd": sd, "recovery": (year - kept).sum() * scale}
    return pd.concat([paid.groupby(rows.branch).sum() * scale, pd.Series(totals)])


def modelled(fit: pd.DataFrame, test: pd.DataFrame, setting: str, model: str) -> "pd.Series[float]":
    tables = {"members": fit, "episodes": episodes_of(fit), "portfolio": test}
    tables |= {"benefits": BENEFITS} if setting == "example terms" else {}
    options = {"model": model, "risks": "process", "precision": "2%", **SETTINGS[setting]}
    workspace = load_workspace(METHOD, tables, options=options)
    report = METHOD.run(workspace.inputs, workspace.options)
    year, paid = (
        report.table("distribution").iloc[0],
        report.table("branches").set_index("branch").reimbursement,
    )
    totals = {"mean": year["mean"], "sd": year["sd"], "recovery": paid.sum() - year["mean"]}
    return pd.concat([paid, pd.Series(totals)])


def halves(splits: int) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    family = pd.factorize(MEMBERS.family_id)[0]
    for seed in range(splits):
        first = (np.random.default_rng(seed).permutation(family.max() + 1) % 2 == 0)[family]
        yield from ((MEMBERS[first], MEMBERS[~first]), (MEMBERS[~first], MEMBERS[first]))


def trial(setting: str, splits: int) -> None:
    found = defaultdict(list)
    for fit, test in halves(splits):
        found["truth"].append(experienced(test, setting))
        found["own experience"].append(experienced(fit, setting, len(test) / len(fit)))
        for model in ("episodes", "member-years"):
            found[model].append(modelled(fit, test, setting, model))
    truth = pd.DataFrame(found.pop("truth"))
    shown = ["mean", "sd", "recovery"][: 2 + ("specific_retention" in SETTINGS[setting])]
    for name, rows in found.items():
        ours = pd.DataFrame(rows)[[*BENEFITS.branch, *shown]]
        ratios, scatter = (
            ours.mean() / truth.mean(),
            (ours / truth).map(np.log, na_action="ignore").pow(2).mean() ** 0.5,
        )
        worst = str((ratios[BENEFITS.branch] - 1).abs().idxmax())
        figures = (f"{figure} {ratios[figure]:.2f} ({scatter[figure]:.3f})" for figure in (*shown, worst))
        print(f"{setting:<24} {name:<15} {'   '.join(figures)}", flush=True)


if __name__ == "__main__":
    for each in SETTINGS:
        trial(each, int(sys.argv[1]) if len(sys.argv) > 1 else 5)
