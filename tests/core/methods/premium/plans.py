"""Real and simulated plans for the premium's tests."""

import json
import os
from functools import cache

import numpy as np
import pandas as pd

import medactuary
from medactuary.methods.premium.model.history import Future, History
from medactuary_resources import EXAMPLES
from support import REFERENCE

CLOSED_FORMS = "normal,semi-predictive"
# The simulation studies are run this many times larger for the figures in the manual.
TRIALS = int(os.environ.get("MEDACTUARY_TRIALS", "1"))


def reference(name):
    return json.loads((REFERENCE / "premium" / name).read_text(encoding="utf-8"))


def brazil(plan):
    rows = pd.read_csv(EXAMPLES / "brazil_plans.csv").query("plan == @plan").drop(columns="plan")
    return rows.rename(columns={"age_class": "class", "month": "period"}).reset_index(drop=True)


@cache
def default_report(plan):
    return medactuary.run("premium", {"history": brazil(plan)})


def run(history, plan=None, **options):
    """With few draws and no backtest, unless asked."""
    tables = {"history": history} | ({} if plan is None else {"plan": plan})
    return medactuary.run("premium", tables, options={"draws": 500, "backtest_most": 0, **options})


def premiums(report, column="premium"):
    return report.table("premiums").pivot(index="class", columns="approach", values=column)


def simulated(rng, periods, *, classes=6, insured=300, effect=0.0, drift=0.0, trend=0.0, dispersion=1):
    """[class, period] insured, claims and amounts. With the last four left alone, the paper's model."""
    people = np.round(insured * rng.uniform(0.4, 1.6, (classes, 1)) * np.linspace(0.6, 1, periods))
    frequency, size = rng.lognormal(np.log(0.25), 0.4, (classes, 1)), rng.lognormal(4, 0.3, (classes, 1))
    factor = np.exp(rng.normal(0, effect, periods) + rng.normal(trend, drift, periods).cumsum())
    clusters = rng.poisson(people * frequency * factor**0.7 / dispersion)
    return (
        people,
        clusters * float(dispersion),
        rng.standard_gamma(clusters) * dispersion * size * factor**0.3,
    )


def frame(insured, claims, amount):
    group, period = np.indices(np.shape(insured)).reshape(2, -1)
    figures = {"insured": np.ravel(insured), "claims": np.ravel(claims), "amount": np.ravel(amount)}
    return pd.DataFrame({"class": [f"c{number}" for number in group], "period": period + 1, **figures})


def small_plan(periods=8, seed=0, **details):
    return frame(*simulated(np.random.default_rng(seed), periods, **{"classes": 3, **details}))


def split(insured, claims, amount, horizon):
    """The history, the future, and the cost per insured that came about in each class and in the plan."""
    classes, steps = tuple(map(str, range(len(insured)))), np.arange(insured.shape[1])
    rows = np.zeros((1, *insured.shape), dtype=np.int64)
    whole = History(
        ("All",),
        classes,
        tuple(map(str, steps)),
        steps,
        insured,
        insured[None],
        claims[None],
        amount[None],
        rows,
    )
    history = whole.before(len(steps) - horizon)
    people, cost = insured[:, -horizon:].sum(axis=1), amount[:, -horizon:].sum(axis=1)
    future = Future((), steps[-horizon:], insured[:, -horizon:], history.observed)
    return history, future, np.append(cost / people, cost.sum() / people.sum())
