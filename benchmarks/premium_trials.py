"""The recommended premium on real histories, out of sample, against the simplest rivals.

    python benchmarks/premium_trials.py [FOLDER]

FOLDER may hold a plan's monthly triangle, which cannot ship: us_medical.csv (origin, development, paid) and
us_medical_members.csv (origin, members). Every forecast is one period ahead, from the earlier ones alone.
Errors and interval scores of costs are averages, as shares of the history's median cost.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import t as student

import medactuary
from medactuary_resources import EXAMPLES

QUICK = {"approaches": "calibrated", "draws": 500, "horizon": 1}
EVERY_FIFTH = slice(None, None, 5)
Histories = list[pd.DataFrame]


def real_histories() -> Iterator[tuple[str, Histories]]:
    brazil = pd.read_csv(EXAMPLES / "brazil_plans.csv").rename(
        columns={"age_class": "class", "month": "period"}
    )
    plans = [rows.drop(columns="plan") for _, rows in brazil.groupby("plan")]
    yield "Brazilian plans", plans
    yield "the same without counts", [rows.drop(columns="claims") for rows in plans]
    yield (
        "and without classes",
        [rows.groupby("period")[["insured", "amount"]].sum().reset_index() for rows in plans],
    )
    names = {"state": "class", "year": "period", "enrollees": "insured", "spending": "amount"}
    cms = pd.read_csv(EXAMPLES / "cms_state_payer_year.csv").rename(columns=names).query("insured > 0")
    yield "US payers, states as classes", [rows.drop(columns="payer") for _, rows in cms.groupby("payer")]
    states = [rows.drop(columns=["payer", "class"]) for _, rows in cms.groupby(["payer", "class"])]
    yield "every fifth state alone", states[EVERY_FIFTH]
    yield "states that shrank", [rows for rows in states if rows.insured.iloc[-1] < rows.insured.iloc[0]]


def rival(cost: np.ndarray) -> tuple[float, float, float]:
    """The last period times the average trend, with Student's band from the past changes."""
    changes = np.diff(np.log(cost))
    reach = student.ppf(0.975, len(changes) - 1) * changes.std(ddof=1) * np.sqrt(1 + 1 / len(changes))
    mean, lower, upper = cost[-1] * np.exp(changes.mean() + np.array([0, -reach, reach]))
    return mean, lower, upper


def forecasts(rows: pd.DataFrame, **options: object) -> pd.DataFrame:
    report = medactuary.run("premium", {"history": rows}, options=QUICK | options, recommended=True)
    ours = report.table("backtest_periods").assign(by="recommended")
    totals = rows.groupby("period")[["amount", "insured"]].sum()
    cost, periods = (totals.amount / totals.insured).to_numpy(), list(totals.index.astype(str))
    theirs = ours.assign(by="last times trend")
    theirs[["mean", "lower", "upper"]] = [rival(cost[: periods.index(period)]) for period in ours.period]
    return pd.concat([ours, theirs]).assign(usual=ours.actual.median())


def show_costs(name: str, tests: pd.DataFrame) -> None:
    missed = (tests.lower - tests.actual).clip(lower=0) + (tests.actual - tests.upper).clip(lower=0)
    figures = tests.assign(
        held=missed == 0,
        exceeded=tests.actual > tests.upper,
        error=(tests["mean"] - tests.actual).abs() / tests.usual,
        score=(tests.upper - tests.lower + 40 * missed) / tests.usual,
    )
    for by, rows in figures.groupby("by", sort=False):
        print(
            f"{name}, {by}: held {rows.held.sum()} of {len(rows)}, exceeded {rows.exceeded.sum()}, "
            f"error {rows.error.mean():.2%}, interval score {rows.score.mean():.1%}"
        )


def show_growth(name: str, histories: Histories) -> None:
    """The total insured three periods ahead, from every third period."""
    found = []
    for rows in histories:
        totals = rows.groupby("period").insured.sum()
        for origin in range(6, len(totals) - 2, 3):
            known, actual = rows[rows.period < totals.index[origin]], totals.iloc[origin + 2]
            found.append(("last value", abs(totals.iloc[origin - 1] / actual - 1), np.nan))
            for growth in ("recent", "logistic", "gompertz"):
                options = QUICK | {"growth": growth, "horizon": 3, "backtest_most": 0, "draws": 250}
                last = (
                    medactuary.run("premium", {"history": known}, options=options)
                    .table("membership")
                    .iloc[-1]
                )
                found.append((growth, abs(last["median"] / actual - 1), last.lower <= actual <= last.upper))
    for by, rows in pd.DataFrame(found, columns=["by", "error", "held"]).groupby("by", sort=False):
        held = "" if by == "last value" else f", held {rows.held.astype(int).sum()} of {len(rows)}"
        print(f"{name}, insured by {by}: error {rows.error.mean():.2%}{held}")


def looks_incomplete(rows: pd.DataFrame) -> bool:
    options = QUICK | {"backtest_most": 0, "draws": 20}
    report = medactuary.run("premium", {"history": rows}, options=options, recommended=True)
    return any(notice.code == "incomplete" for notice in report.notices)


def show_late_claims(name: str, histories: Histories) -> None:
    """How often the warning comes on histories as they were, and with the last period 85% paid."""
    found = []
    for rows in histories:
        for period in sorted(set(rows.period))[6::3]:
            known = rows[rows.period <= period]
            short = known.assign(amount=known.amount * np.where(known.period == period, 0.85, 1))
            found.append((looks_incomplete(known), looks_incomplete(short)))
    sound, short = np.sum(found, axis=0)
    print(f"{name}: of {len(found)}, {sound} look incomplete as they are and {short} if 85% paid")


def show_triangle(folder: Path) -> None:
    cells, members = (pd.read_csv(folder / f"us_medical{end}.csv") for end in ("", "_members"))
    paid = cells.pivot(index="origin", columns="development", values="paid").cumsum(axis=1).to_numpy()
    plan = members.set_axis(["period", "insured"], axis=1)
    mature = int(np.isfinite(paid[:, 6]).sum())
    final = plan.iloc[:mature].assign(amount=paid[:mature, 6])
    show_costs("a US plan by month", forecasts(final))
    show_costs("the same without seasons", forecasts(final, seasons=1))
    share = np.nansum(paid[:12, :7], axis=0) / paid[:12, 6].sum()
    warned, errors = [], []
    for count in range(13, mature):
        lag = np.minimum(np.arange(count)[::-1], 6)
        known = plan.iloc[:count].assign(amount=paid[np.arange(count), lag])
        warned.append(looks_incomplete(known))
        options = QUICK | {"backtest_most": 0}
        reports = [
            medactuary.run("premium", {"history": rows}, options=options, recommended=True)
            for rows in (known, known.assign(completion=share[lag]))
        ]
        actual = paid[count, 6] / plan.insured[count]
        errors.append([abs(report.headline("expected_cost").value / actual - 1) for report in reports])
    as_paid, completed = np.mean(errors, axis=0)
    print(
        f"the same as paid at each month's end: {sum(warned)} of {len(warned)} look incomplete; "
        f"error {as_paid:.1%} as paid and {completed:.1%} with completion factors"
    )


if __name__ == "__main__":
    if sys.argv[1:]:
        show_triangle(Path(sys.argv[1]))
    every = dict(real_histories())
    for title, group in every.items():
        show_costs(title, pd.concat(map(forecasts, group)))
    for title in ("Brazilian plans", "every fifth state alone", "states that shrank"):
        show_late_claims(title, every[title])
        show_growth(title, every[title])
