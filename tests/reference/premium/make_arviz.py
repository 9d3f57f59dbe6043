"""Freezes ArviZ's diagnostics of some awkward chains. Run it here, where `pip install "arviz<1"` was run."""

import json
from pathlib import Path

import arviz as az
import numpy as np

rng = np.random.default_rng(2006)


def autoregressive(memory, chains=4, draws=300):
    values = rng.standard_normal((chains, draws))
    for draw in range(1, draws):
        values[:, draw] += memory * values[:, draw - 1]
    return values


CASES = {
    "independent": autoregressive(0),
    "slow": autoregressive(0.97),
    "mildly slow": autoregressive(0.6),
    "antithetic": autoregressive(-0.6),
    "one chain apart": autoregressive(0.3) + np.array([[0], [0], [0], [1]]),
    "one chain wider": autoregressive(0) * np.array([[1], [1], [1], [3]]),
    "drifting": autoregressive(0.2) + np.linspace(0, 2, 300),
    "heavy tails": rng.standard_cauchy((3, 301)),
    "ties": np.repeat(autoregressive(0.3, draws=100), 3, axis=1),
    "counts": rng.poisson(2, (4, 300)).astype(float),
    "short": autoregressive(0.5, chains=2, draws=21),
}
answers = {}
for name, values in CASES.items():
    draws = values.round(3)
    answers[name] = {
        "rhat": float(az.rhat(draws, method="rank")),
        "ess_bulk": float(az.ess(draws, method="bulk")),
        "ess_tail": float(az.ess(draws, method="tail")),
        "quantile_error": np.asarray(az.mcse(draws, method="quantile", prob=0.975)).item(),
        "draws": draws.tolist(),
    }
text = json.dumps({"arviz": az.__version__, "cases": answers}, separators=(",", ":"))
Path("arviz.json").write_text(text + "\n", encoding="utf-8")
