"""An invented health plan's two extracts, of any size. Run it to write the example.

python tests/reference/experience/invented.py, then make_answers.py
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

START, VALUATION = np.datetime64("2023-01-01"), np.datetime64("2025-12-31")
DAYS = int((VALUATION - START).astype(int)) + 1
GROUPS = ("Airport", "Bakery", "Brewery", "College", "Council", "Dairy", "Foundry", "Harbour", "Hotels")
GROUPS += ("Orchards", "Printers", "Railway")
# Growth in a year, of the number of claims and of their size.
USE_TREND, PRICE_TREND = 0.02, 0.05


@dataclass(frozen=True)
class Branch:
    # Claims in a year at age 40, and their growth with each year of age.
    frequency: float
    ageing: float
    median: float
    sigma: float
    # The median days until payment.
    delay: float
    # The swing of the seasons, and the day of the year at which they peak.
    swing: float
    peak: int


BRANCHES = {
    "Doctor": Branch(1.3, 0.010, 140, 0.6, 30, 0.20, 25),
    "Hospital": Branch(0.09, 0.022, 3200, 0.9, 58, 0.06, 40),
    "Outpatient": Branch(0.55, 0.016, 520, 0.8, 42, 0.12, 320),
    "Pharmacy": Branch(1.0, 0.020, 75, 0.7, 9, 0.15, 10),
}


@dataclass(frozen=True)
class Extracts:
    claims: pd.DataFrame
    eligibility: pd.DataFrame
    # What was incurred but not paid at the valuation date.
    unpaid: float


def extracts(members: int, seed: int, use: float = 1.0, faults: bool = True) -> Extracts:
    """`use` multiplies the number of claims."""
    rng = np.random.default_rng(seed)
    people = _people(members, rng)
    lines = _lines(people, rng, use)
    unpaid = float(lines["amount"][lines["paid"] >= DAYS].sum())
    lines = lines[lines["paid"] < DAYS]
    if faults:
        lines = _with_faults(lines, people, rng)
    lines = lines.sort_values("paid", kind="stable")
    claims = pd.DataFrame(
        {
            "claim": lines["claim"].to_numpy() + 100_001,
            "line": lines["line"].to_numpy(),
            "member": lines["member"].to_numpy() + 1001,
            "branch": pd.Categorical.from_codes(lines["branch"].to_numpy(), pd.Index(BRANCHES)),
            "incurred": START + lines["day"].to_numpy(),
            "paid_date": START + lines["paid"].to_numpy(),
            "amount": lines["amount"].to_numpy(),
        }
    )
    return Extracts(claims, _spans(people, rng), unpaid)


def _people(count: int, rng: np.random.Generator) -> pd.DataFrame:
    """Families join and leave together."""
    family = np.repeat(np.arange(count), rng.choice([1, 2, 3, 4], count, p=[0.4, 0.27, 0.18, 0.15]))[:count]
    position = np.arange(count) - np.searchsorted(family, family)
    sizes = np.geomspace(1, 6, len(GROUPS))[rng.permutation(len(GROUPS))]
    group = rng.choice(len(GROUPS), count, p=sizes / sizes.sum())[family]
    older = rng.normal(0, 5, len(GROUPS))[group]
    adult = np.clip(rng.uniform(21, 66, count)[family] + older + rng.normal(0, 2, count), 19, 74)
    age = np.where(position < 2, adult, rng.uniform(0.5, 17, count))
    joins = np.where(rng.random(count) < 0.72, 0, rng.integers(0, DAYS, count))[family]
    leaves = joins + 30 + rng.exponential(4200, count).astype(int)[family]
    level = rng.lognormal(0, 0.17, len(GROUPS))[group] * rng.gamma(1.6, 1 / 1.6, count)
    columns = {"family": family, "group": group, "age": age, "joins": joins, "leaves": leaves, "level": level}
    return pd.DataFrame(columns | {"female": rng.random(count) < 0.51})


def _lines(people: pd.DataFrame, rng: np.random.Generator, use: float) -> pd.DataFrame:
    joins, age = people["joins"].to_numpy(), people["age"].to_numpy()
    days = np.minimum(people["leaves"].to_numpy(), DAYS - 1) - joins + 1
    level = people["level"].to_numpy() * np.where(people["female"], 1.1, 0.9) * use
    parts = []
    for code, branch in enumerate(BRANCHES.values()):
        # Claims are drawn at twice the rate, then thinned by season, trend and ageing.
        rate = 2 * branch.frequency * level * np.exp(branch.ageing * (age - 40))
        member = np.repeat(np.arange(len(people)), rng.poisson(rate * days / 365.25))
        day = joins[member] + (rng.random(len(member)) * days[member]).astype(int)
        years = day / 365.25
        season = 1 + branch.swing * np.cos(2 * np.pi * (years - branch.peak / 365.25))
        kept = 2 * rng.random(len(day)) < season * (1 + USE_TREND) ** years
        member, day, years = member[kept], day[kept], years[kept]
        cost = rng.lognormal(np.log(branch.median), branch.sigma, len(day)) * (1 + PRICE_TREND) ** years
        delay = np.minimum(rng.lognormal(np.log(branch.delay), 0.65, len(day)), 420).astype(int) + 1
        columns = {"member": member, "branch": code, "day": day, "paid": day + delay, "amount": cost.round(2)}
        parts.append(pd.DataFrame(columns))
    claims = pd.concat(parts).sort_values("day", kind="stable", ignore_index=True)
    claims = claims.assign(claim=claims.index, line=1)

    second = claims[(claims["amount"] > 300) & (rng.random(len(claims)) < 0.4)]
    second = second.assign(line=2, amount=(second["amount"] * rng.uniform(0.1, 0.45, len(second))).round(2))
    claims.loc[second.index, "amount"] = (claims["amount"][second.index] - second["amount"]).round(2)
    # Some lines are reversed, and most of those are paid again for less.
    undone = claims[rng.random(len(claims)) < 0.02]
    undone = undone.assign(paid=undone["paid"] + rng.integers(10, 70, len(undone)))
    again = undone[rng.random(len(undone)) < 0.7]
    again = again.assign(amount=(again["amount"] * rng.uniform(0.6, 0.98, len(again))).round(2))
    return pd.concat([claims, second, undone.assign(amount=-undone["amount"]), again], ignore_index=True)


def _with_faults(lines: pd.DataFrame, people: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Rows that were loaded twice, claims of strangers, and claims after cover had ended."""

    def some(among: pd.DataFrame, share: float) -> pd.DataFrame:
        return among.iloc[rng.choice(len(among), min(round(share * len(lines)), len(among)), replace=False)]

    paying = lines[(lines["amount"] > 0) & (lines["line"] == 1)]
    strangers = some(paying, 0.0006)
    strangers = strangers.assign(member=len(people) + 500 + np.arange(len(strangers)))
    late = some(paying[people["leaves"].to_numpy()[paying["member"]] < DAYS - 100], 0.001)
    ended = people["leaves"].to_numpy()[late["member"]]
    late = late.assign(day=ended + rng.integers(1, 40, len(late)), paid=ended + 60)
    new = pd.concat([strangers, late], ignore_index=True)
    return pd.concat([lines, some(paying, 0.001), new.assign(claim=lines["claim"].max() + 1000 + new.index)])


def _spans(people: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Some members' cover is in two rows, which overlap."""
    split = people[
        (people["leaves"].clip(upper=DAYS) - people["joins"] > 400) & (rng.random(len(people)) < 0.06)
    ]
    whole = people.assign(leaves=people["leaves"].mask(people.index.isin(split.index), people["joins"] + 250))
    rows = pd.concat([whole, split.assign(joins=split["joins"] + 200)]).sort_index(kind="stable")
    end = START + rows["leaves"].to_numpy()
    return pd.DataFrame(
        {
            "member": rows.index + 1001,
            "family": rows["family"].to_numpy() + 1,
            "group": np.array(GROUPS)[rows["group"]],
            "sex": np.where(rows["female"], "F", "M"),
            "birth": START - (rows["age"].to_numpy() * 365.25).astype(int),
            "start": START + rows["joins"].to_numpy(),
            "end": np.where(end < VALUATION, end, np.datetime64("NaT")),
        }
    )


if __name__ == "__main__":
    from medactuary_resources import EXAMPLES

    plan = extracts(3000, seed=2)
    plan.claims.to_csv(EXAMPLES / "invented_claims.csv", index=False, lineterminator="\n")
    plan.eligibility.to_csv(EXAMPLES / "invented_eligibility.csv", index=False, lineterminator="\n")
    print(f"{len(plan.claims):,} lines; unpaid at the valuation date: {plan.unpaid:,.2f}")
