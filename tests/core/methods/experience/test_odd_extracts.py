"""Whatever the extracts and the options, there is a report that adds up, or an InputError."""

import numpy as np
import pandas as pd
import pytest

import medactuary
from core.methods.experience.extracts import column, total
from medactuary import InputError

CHOICES = {
    "since": ["2024-03", "2023-01-15"],
    "valuation": ["2024-06-30", "2025-Q4", "2027"],
    "until": ["2024-05", "2030"],
    "reserving": ["chain-ladder", "bornhuetter-ferguson", "per-member"],
    "classes": [[], ["age", "sex"]],
    "counting": ["first", "fifteenth", "last", "days"],
    "amounts": ["restated"],
    "duplicates": ["all", "none"],
    "uncovered": ["counted"],
    "average": ["simple", "medial"],
    "window": [1, 3],
    "factors": [["0=0.5"]],
    "tail": [0.9, 1.5],
    "recent": [1, 24],
    "base": [1],
    "maturity": [0, 1],
    "threshold": [0.01, 1e9],
    "pool_groups": [True],
    "group_period": ["month", "quarter"],
    "class_period": ["quarter", "year"],
}


def odd(seed):
    """A few or many lines, with blanks, refunds, early and late dates, and some columns missing."""
    rng = np.random.default_rng(seed)
    lines, members, days = rng.choice([1, 4, 30, 500]), rng.choice([1, 3, 40]), rng.choice([20, 200, 1000])

    def dates(offsets):
        return np.datetime64("2024-01-01") + offsets.astype(int)

    def spoilt(columns, optional):
        rows = pd.DataFrame(columns)
        for name in optional:
            rows[name] = rows[name].mask(rng.random(len(rows)) < rng.choice([0, 0, 0.2]))
        return rows.drop(columns=[name for name in optional if rng.random() < 0.15])

    served, start = rng.integers(0, days, lines), rng.integers(-200, days // 2, 2 * members)
    claims = {
        "incurred": dates(served),
        "amount": (
            rng.lognormal(4, 2, lines) * np.where(rng.random(lines) < rng.choice([0, 0.1, 0.6]), -1, 1)
        ).round(),
        "paid_date": dates(served + rng.choice([-5, 0, 70]) + rng.exponential(rng.choice([1, 60]), lines)),
        "member": rng.integers(0, members + 1, lines),
        "claim": rng.integers(0, 2 * lines, lines),
        "line": rng.integers(1, 3, lines),
        "branch": rng.choice(["All", "Unknown", "=x"], lines),
    }
    spans = {
        "member": np.arange(2 * members) // 2,
        "start": dates(start),
        "end": dates(start + rng.integers(-20, 1200, len(start))),
        "birth": dates(rng.integers(-30_000, 300, len(start))),
        "sex": rng.choice(["F", "M"], len(start)),
        "group": rng.choice(["a", "b", "c"], len(start)),
    }
    options = {
        name: values[rng.integers(len(values))] for name, values in CHOICES.items() if rng.random() < 0.12
    }
    if rng.random() < 0.85:
        options["eligibility"] = spoilt(spans, list(spans)[2:])
    return spoilt(claims, list(claims)[2:]), options


def holds_together(seed):
    claims, options = odd(seed)
    try:
        report = medactuary.experience(claims, **options)
    except InputError as error:
        assert error.remedy
        return False
    read, *others = report.table("reconciliation")["amount"]
    assert read == pytest.approx(claims["amount"].sum()) == sum(others)
    assert total(report, "paid") == pytest.approx(column(report, "reconciliation", "amount")["used"])
    assert report.table("by_period")["incurred"].sum() == pytest.approx(total(report, "incurred"), abs=1e-6)
    assert np.isfinite([headline.value for headline in report.headlines]).all()
    assert all(check.advice for check in report.checks if check.status != "pass")
    for table in report.tables:
        assert not np.isinf(table.frame.select_dtypes(float)).any(axis=None), table.name
        assert table.people is None or len(table.people) == len(table.frame)
    return True


def test_odd_extracts():
    assert sum(map(holds_together, range(40))) > 20
