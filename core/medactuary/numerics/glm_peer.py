"""The same models fitted row by row with statsmodels, as a second opinion on `glm`.

Each function gives the fitted mean of every row, and the dispersion. statsmodels is slow to import, so it
is imported only here and only when asked.
"""

from math import inf

import numpy as np

from medactuary.numerics import Floats, Ints, Progress


def poisson(design: Floats, totals: Floats, exposure: Floats) -> tuple[Floats, float]:
    """The means are for a unit of exposure."""
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    return np.exp(design @ GLM(totals, design, Poisson(), exposure=exposure).fit().params), inf


def negative_binomial(design: Floats, counts: Floats, exposure: Floats) -> tuple[Floats, float]:
    from statsmodels.discrete.discrete_model import NegativeBinomial

    model = NegativeBinomial(counts, design, exposure=exposure)
    # BFGS keeps the dispersion positive on the way, and Newton's method then gives the last digits.
    near = model.fit(disp=False, maxiter=200, skip_hessian=True).params
    found = model.fit(near, method="newton", disp=False).params
    return np.exp(design @ found[:-1]), 1 / float(found[-1])


def multinomial(design: Floats, branch: Ints, progress: Progress) -> tuple[Floats, float]:
    """The means are the probabilities, [branch, row]."""
    from statsmodels.discrete.discrete_model import MNLogit

    model = MNLogit(branch, design)
    found = model.fit(disp=False, callback=lambda _: progress(0.0, "Refitting with statsmodels"))
    return found.predict().T, np.nan


def gamma(design: Floats, amounts: Floats) -> tuple[Floats, float]:
    from statsmodels.genmod.families import Gamma, links
    from statsmodels.genmod.generalized_linear_model import GLM

    start = np.append(np.log(amounts.mean()), np.zeros(design.shape[1] - 1))
    found = GLM(amounts, design, Gamma(links.Log())).fit(start, tol=1e-10, maxiter=200)
    return found.fittedvalues, float(found.scale)


def lognormal(design: Floats, amounts: Floats) -> tuple[Floats, float]:
    from statsmodels.regression.linear_model import OLS

    found = OLS(np.log(amounts), design).fit()
    return np.exp(found.fittedvalues + found.scale / 2), float(found.scale)
