"""Small markets for the tests, and a minimiser that knows none of the paper's theorems."""

import numpy as np
import pandas as pd
from scipy.linalg import lstsq, null_space

import medactuary


def arrays(seed, years=1, insurers=5, classes=3, empty=0.0):
    """Exposure and benefits by year, insurer and class. The first class and insurer are never empty."""
    rng = np.random.default_rng(seed)
    shape = (years, insurers, classes)
    exposure = np.round(rng.lognormal(6, 1, (insurers, 1)) * rng.lognormal(0, 0.6, shape)) + 1
    exposure[:, 1:, 1:] *= rng.random((years, insurers - 1, classes - 1)) >= empty
    level = rng.lognormal(7, 0.7, classes) * rng.lognormal(0, 0.15, shape[1:])
    return exposure, np.round(rng.gamma(exposure / 4, 4 * level), 2)


def frame(exposure, benefits):
    year, insurer, risk_class = np.indices(np.shape(exposure)).reshape(3, -1)
    return pd.DataFrame(
        {
            "year": 2001 + year,
            "insurer": [f"F{i}" for i in insurer],
            "class": [f"c{x}" for x in risk_class],
            "exposure": np.ravel(exposure).astype(float),
            "benefits": np.ravel(benefits).astype(float),
        }
    )


def run(market, options=None, mapping=None, **tables):
    return medactuary.run("equalisation", {"market": market, **tables}, options=options, mapping=mapping)


def column(report, scheme, name="unit_cost", table="schemes", year=None):
    rows = report.table(table)
    chosen = (rows["scheme"] == scheme) & (year is None or rows["year"] == year)
    return rows.loc[chosen, name].to_numpy()


def rates(counts, benefits):
    return benefits / np.where(counts > 0, counts, 1)


def paper_weights(counts):
    """v_ij(x) of (5.3), as the whole array."""
    return counts[:, None] * counts[None] / counts.sum(axis=0)


def pair_terms(weights, drawing):
    """(4.3) as a list of weighted squares: weight · (row @ d − gap)²."""
    i, j, x = np.nonzero(weights)
    unit = np.eye(len(drawing))
    return weights[i, j, x], unit[i] - unit[j], drawing[i, x] - drawing[j, x]


def market_terms(weights, drawing, exposure, average):
    """(3.6), in the same form."""
    i, x = np.nonzero(weights)
    class_mean = (exposure * drawing).sum(axis=0) / exposure.sum(axis=0)
    return weights[i, x], np.eye(len(drawing))[i], average + drawing[i, x] - class_mean[x]


def minimised(members, cost, *measures):
    """Least squares over all unit costs that balance."""
    weights, rows, gaps = (np.concatenate(part) for part in zip(*measures, strict=True))
    start, free = np.full(len(members), cost / members.sum()), null_space(members[None])
    root = np.sqrt(weights)
    return start + free @ lstsq(root[:, None] * (rows @ free), root * (gaps - rows @ start))[0]
