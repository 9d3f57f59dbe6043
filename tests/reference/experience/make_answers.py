"""The outside answers of the example: a count day by day, then the chainladder package (0.10.1).

It also writes the example's triangle and enrolment. Run it where chainladder is installed:
python tests/reference/experience/make_answers.py
"""

import csv
from collections import Counter, defaultdict
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import chainladder
import numpy as np
import pandas as pd

EXAMPLES = Path(__file__).parents[3] / "resources" / "medactuary_resources" / "examples"
VALUATION = date(2025, 12, 31)
MONTHS = [f"{year}-{month:02}" for year in (2023, 2024, 2025) for month in range(1, 13)]


def rows_of(name):
    return list(csv.DictReader((EXAMPLES / name).read_text().splitlines()))


covered = defaultdict(set)
for span in rows_of("invented_eligibility.csv"):
    start, end = date.fromisoformat(span["start"]), date.fromisoformat(span["end"] or str(VALUATION))
    covered[span["member"]] |= {str(start + timedelta(day)) for day in range((end - start).days + 1)}
members = Counter(month for days in covered.values() for month in {day[:7] for day in days})

net, cells = Counter(), Counter()
for line in {tuple(row.values()): row for row in rows_of("invented_claims.csv")}.values():
    if line["incurred"] in covered[line["member"]]:
        net[line["claim"]] += Decimal(line["amount"])
        cells[line["incurred"][:7], line["paid_date"][:7]] += Decimal(line["amount"])
print("member months", members.total(), "paid", net.total(), "claims", sum(cost > 0 for cost in net.values()))

square = [(origin, paid, cells[origin, paid]) for origin in MONTHS for paid in MONTHS if paid >= origin]
frame = pd.DataFrame(square, columns=["origin", "paid", "amount"]).astype({"amount": float})
# Totals to date, since the package takes an increment of 0 for a missing one.
frame["amount"] = frame.groupby("origin")["amount"].cumsum()
triangle = chainladder.Triangle(frame, origin="origin", development="paid", columns="amount", cumulative=True)
mack = chainladder.MackChainladder().fit(
    chainladder.Development(sigma_interpolation="mack").fit_transform(triangle)
)
print("reserve", mack.ibnr_.sum(), "error", mack.total_mack_std_err_.to_numpy().item())
print("first factor", mack.ldf_.values.ravel()[0])

# The package has no one-year error. This is Merz and Wüthrich's (2008) result, term by term, on its fit.
to_date, last = triangle.values[0, 0], len(MONTHS) - 1
ultimate = mack.ultimate_.values.ravel()
relative = np.nan_to_num((mack.X_.sigma_.values.ravel()[:last] / mack.ldf_.values.ravel()[:last]) ** 2)
volume = [to_date[: last - lag, lag].sum() for lag in range(last)]
total = 0.0
for period in range(1, last + 1):
    reached = last - period
    shared = relative[reached] / volume[reached]
    for lag in range(reached + 1, last):
        newest = to_date[last - lag, lag]
        shared += newest / (volume[lag] + newest) * relative[lag] / volume[lag]
    total += ultimate[period] ** 2 * (relative[reached] / to_date[period, reached] + shared)
    total += 2 * ultimate[period] * ultimate[period + 1 :].sum() * shared
print("error over the next month", total**0.5)

lines = [
    f"{origin},{MONTHS.index(paid) - MONTHS.index(origin)},{amount}\n"
    for origin, paid, amount in square
    if amount
]
(EXAMPLES / "invented_triangle.csv").write_text("incurred,lag,amount\n" + "".join(lines))
(EXAMPLES / "invented_enrolment.csv").write_text(
    "period,members\n" + "".join(f"{m},{members[m]}\n" for m in MONTHS)
)
