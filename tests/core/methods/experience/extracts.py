"""Small extracts for the tests, written as text."""

from io import StringIO

import numpy as np
import pandas as pd

import medactuary
from reference.experience import invented
from support import REFERENCE

LINES = "member,claim,line,incurred,paid_date,amount"


def frame(header, *rows):
    return pd.read_csv(StringIO("\n".join([header, *rows])), dtype=str, keep_default_na=False)


def study(lines, spans=("A,2025-01-01,",), *, header=LINES, cover="member,start,end", **options):
    """Of 2025, unless the options say otherwise."""
    options = {"since": "2025-01-01", "valuation": "2025-12-31"} | options
    return medactuary.experience(frame(header, *lines), eligibility=frame(cover, *spans), **options)


def plan(members=600, seed=3, **choices):
    return invented.extracts(members, seed, **choices)


def published(name, **options):
    """RAA: the Reinsurance Association of America. Taylor and Ashe (1983). Merz and Wüthrich (2008)."""
    return medactuary.experience(REFERENCE / "data" / f"{name}.csv", **options)


def months(count, first="2023-01"):
    return pd.period_range(first, periods=count, freq="M").astype(str)


def triangle(square, labels=None):
    """The known cells of an array of payments by period and lag."""
    square = np.asarray(square, dtype=float)
    period, lag = np.nonzero(np.add.outer(*map(np.arange, square.shape)) < len(square))
    labels = np.asarray(months(len(square)) if labels is None else labels)
    return pd.DataFrame({"incurred": labels[period], "lag": lag, "amount": square[period, lag]})


def enrolment(members):
    return pd.DataFrame({"period": months(len(members)), "members": members})


def column(report, table, name):
    """By the table's first column."""
    rows = report.table(table)
    return dict(zip(rows.iloc[:, 0], rows[name], strict=True))


def total(report, name):
    return report.table("totals")[name].item()
