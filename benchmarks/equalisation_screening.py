"""How often the screening of submissions finds a planted fault, and how often it stops a sound market.

Markets are drawn from the real yearly costs of MEPS members, so that large claims fall as they do in life.
Run: python benchmarks/equalisation_screening.py
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

import medactuary
from measure import record
from medactuary_resources import EXAMPLES

MARKETS, INSURERS = 40, 10
OLDEST = ["F 75", "M 75"]


def costs_by_class() -> dict[str, np.ndarray]:
    members = pd.read_csv(EXAMPLES / "meps2018_members.csv")
    band = pd.cut(
        members["age"], [0, 35, 50, 65, 75, 200], right=False, labels=["17", "35", "50", "65", "75"]
    )
    return {
        name: rows.to_numpy()
        for name, rows in members["total_expense"].groupby(members["sex"] + " " + band.astype(str))
    }


def market(costs: dict[str, np.ndarray], size: int, years: int, rng: np.random.Generator) -> pd.DataFrame:
    """Insurers differ in size, mix of ages, benefit level and growth. Fund 0 has the typical size."""
    rows = []
    for insurer in range(INSURERS):
        members = size * rng.lognormal(0, 1 if insurer else 0)
        tilt, level, growth = rng.normal(0, [0.2, 0.12, 0.08])
        for at, (name, known) in enumerate(costs.items()):
            share = len(known) / sum(map(len, costs.values())) * np.exp(tilt * (at % 5 - 2))
            for year in range(years):
                count = rng.poisson(members * share * np.exp(growth * year + rng.normal(0, 0.03)))
                paid = known[rng.integers(len(known), size=count)].sum() * np.exp(level + 0.04 * year)
                rows.append((f"Fund {insurer}", name, 2020 + year, float(count), paid))
    return pd.DataFrame(rows, columns=["insurer", "class", "year", "exposure", "benefits"])


def scaled(column: str, factor: float, classes: list[str] | None) -> Callable[[pd.DataFrame], pd.DataFrame]:
    def plant(frame: pd.DataFrame) -> pd.DataFrame:
        rows = (frame["insurer"] == "Fund 0") & (frame["year"] == frame["year"].max())
        rows &= frame["class"].isin(classes or frame["class"])
        return (
            frame.assign(**{column: frame[column].mask(rows, frame[column] * factor)})
            if factor
            else frame[~rows]
        )

    return plant


FAULTS = {
    "one exposure ten times too large": scaled("exposure", 10, ["F 65"]),
    "one exposure a tenth": scaled("exposure", 0.1, ["F 65"]),
    "one amount ten times too large": scaled("benefits", 10, ["F 65"]),
    "the oldest classes missing": scaled("exposure", 0, OLDEST),
    "one insurer's exposure in months": scaled("exposure", 12, None),
    "one insurer's benefits in thousands": scaled("benefits", 0.001, None),
}


def screened(frame: pd.DataFrame) -> tuple[bool, bool]:
    """Whether the settlement is held up, and whether Fund 0 heads the list of suspects."""
    # The screening does not depend on the credibility rates, so one step of their fit will do.
    report = medactuary.run("equalisation", {"market": frame}, options={"iterations": 1})
    stopped = any(check.code == "screening" and check.status != "pass" for check in report.checks)
    listed = [table.frame for table in report.tables if table.name == "suspects"]
    return stopped, bool(listed) and listed[0]["insurer"].iloc[0] == "Fund 0"


if __name__ == "__main__":
    costs = costs_by_class()
    for years in (1, 2):
        for size in (1_000, 30_000):
            rng = np.random.default_rng(years * size)
            markets = [market(costs, size, years, rng) for _ in range(MARKETS)]
            print(f"{MARKETS} markets of {INSURERS} insurers with about {size:,} members, {years} year(s)")
            record("  sound markets held up", 100 * np.mean([screened(one)[0] for one in markets]), "%")
            for name, plant in FAULTS.items():
                record(
                    f"  listed first: {name}",
                    100 * np.mean([screened(plant(one))[1] for one in markets]),
                    "%",
                )
