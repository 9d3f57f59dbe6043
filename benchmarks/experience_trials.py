"""The reserve against what came of it: on invented plans, and on a real triangle if one is given.

    python benchmarks/experience_trials.py [--plans 200] [--triangle CLAIMS.csv MEMBERS.csv]

The real files have the columns origin, development and paid; and origin and members.
"""

import argparse
import runpy
from collections import Counter

import numpy as np
import pandas as pd

import medactuary
from experience import INVENTED
from measure import record
from medactuary import Report


def outcome(report: Report, unpaid: float) -> dict[str, float]:
    """Each method's miss, and whether the range held."""
    reserves, reserve = report.table("reserves"), float(report.headline("reserve").value)
    found = dict(zip(reserves["method"], reserves["reserve"] / unpaid - 1, strict=True))
    found["as chosen"] = reserve / unpaid - 1
    if any(table.name == "backtest" and len(table.frame) >= 6 for table in report.tables):
        found["held"] = abs(np.log(unpaid / reserve)) <= np.log(
            float(report.headline("reserve_upper").value) / reserve
        )
    return found


def summarise(title: str, outcomes: list[dict[str, float]]) -> None:
    found = pd.DataFrame(outcomes).astype(float)
    held = found.pop("held").dropna()
    print(title)
    for name, misses in found.items():
        record(f"  {name}: mean miss (bias {misses.mean():+.1%})", 100 * misses.abs().mean(), "%")
    record(f"  the 90% range held, of {len(held)}", 100 * held.mean(), "%", "about 90")


def invented(plans: int, members: int) -> None:
    extracts, outcomes, alarms = runpy.run_path(str(INVENTED))["extracts"], [], Counter[str]()
    for seed in range(1000, 1000 + plans):
        plan = extracts(members, seed, faults=False)
        report = medactuary.experience(plan.claims, eligibility=plan.eligibility)
        outcomes.append(outcome(report, plan.unpaid))
        alarms.update(check.title for check in report.checks if check.status != "pass")
        alarms.update(notice.code for notice in report.notices if notice.level != "info")
    summarise(f"{plans} invented plans of {members:,} members", outcomes)
    for title, count in alarms.items():
        record(f"  not passed, or warned of: {title}", 100 * count / plans, "%")


def real(claims: str, members: str) -> None:
    """Valued with no later cell, at each month from the 13th that has half of the lags after it."""
    cells, enrolment = pd.read_csv(claims), pd.read_csv(members)
    period = pd.factorize(cells["origin"], sort=True)[0]
    paid_in, lags = period + cells["development"], cells["development"].max()
    for projection in ("seasonal", "level"):
        outcomes = []
        for last in range(12, paid_in.max() - lags // 2 + 1):
            report = medactuary.experience(cells[paid_in <= last], enrolment=enrolment, projection=projection)
            outcomes.append(outcome(report, cells["paid"][(period <= last) & (paid_in > last)].sum()))
        summarise(f"The real triangle at {len(outcomes)} valuations, carried forward: {projection}", outcomes)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plans", type=int, default=200)
    parser.add_argument("--triangle", nargs=2)
    given = parser.parse_args()
    if given.triangle:
        real(*given.triangle)
    for size, count in ((3000, given.plans), (30_000, given.plans // 4)):
        invented(count, size)
