"""Trend and seasons in a cost per member, by regression of its logarithm."""

from dataclasses import dataclass

import numpy as np

from medactuary.numerics import Floats, Ints


@dataclass(frozen=True, eq=False)
class Trend:
    # Growth in a year, and its interval.
    rate: float
    lower: float
    upper: float
    # For every period, also those after the fit; with the seasons only if they are `marked` beyond chance.
    fitted: Floats
    marked: bool
    # Rows of factor, lower and upper limit for each season, if there were two years to tell them from.
    seasons: Floats | None
    # The chance of seasons this strong where there are none.
    p_value: float


def trend_of(values: Floats, fitted_on: int, season: Ints, cycle: int, level: float) -> Trend | None:
    """From the first `fitted_on` values. None unless they span over a year and nearly all are above zero."""
    seen = np.flatnonzero(values[:fitted_on] > 0)
    if len(seen) < max(cycle + 1, 5, 0.9 * np.count_nonzero(np.isfinite(values[:fitted_on]))):
        return None
    from statsmodels.regression.linear_model import OLS

    seasonal = cycle > 1 and np.bincount(season[seen], minlength=cycle).min() >= 2
    # Effects that add up to zero over a year.
    coding = np.vstack([np.eye(cycle - 1), -np.ones(cycle - 1)]) if seasonal else np.zeros((cycle, 0))
    design = np.column_stack([np.ones(len(values)), np.arange(len(values)) / cycle, coding[season]])
    fit = OLS(np.log(values[seen]), design[seen]).fit()
    lower, upper = np.expm1(fit.conf_int(1 - level)[1])
    seasons, p_value = None, np.nan
    if seasonal and fit.ssr > 1e-20:
        effects = np.column_stack([np.zeros((cycle, 2)), coding])
        each = fit.t_test(effects)
        seasons = np.exp(np.column_stack([each.effect, each.conf_int(1 - level)]))
        p_value = float(fit.f_test(effects[:-1]).pvalue)
    marked = p_value < 1 - level
    drawn = slice(None if marked else 2)
    fitted = np.exp(design[:, drawn] @ fit.params[drawn])
    return Trend(float(np.expm1(fit.params[1])), lower, upper, fitted, marked, seasons, p_value)
