"""What the premium checks of itself."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from medactuary.analysis import Check, Fix, Format, Notice, counted, listed, ratio, show
from medactuary.methods.premium.data.completion import leaving_out
from medactuary.methods.premium.model.diagnostics import LEAST_EFFECTIVE, RHAT_LIMIT
from medactuary.methods.premium.model.growth import RECENT
from medactuary.methods.premium.model.history import History
from medactuary.methods.premium.model.population import Fan
from medactuary.methods.premium.report.names import quantity_title
from medactuary.methods.premium.report.results import Results
from medactuary.methods.premium.report.wording import backtest_sentence

_PLAN_ERROR = 0.01
_CLASS_ERROR = 0.025
_LEAST_BEYOND = 25
_TOO_DISPERSED = 1.25
_USUAL_DRAWS, _MOST_OFFERED = 5000, 80_000


def checks(results: Results) -> Iterator[Check | Notice]:
    """The backtest's finding and a failure to converge are notices too."""
    tested = _backtest(results)
    yield tested
    yield Notice(tested.code, "warning" if tested.status == "fail" else "info", tested.text)
    yield _data(results)
    if dispersion := _dispersion(results):
        yield dispersion
    if results.basis.simulates:
        yield (converged := _convergence(results))
        if converged.status == "fail":
            yield Notice(converged.code, "error", converged.text)
        yield _simulation_error(results)
    if results.fan and (results.curve != RECENT or len(results.history.periods) > 1):
        yield _growth_fit(results, results.fan)


def pearson_dispersion(history: History) -> tuple[float, int]:
    """Pearson's statistic for the claim counts over its degrees of freedom, and those degrees."""
    claims, exposure = history.claims, history.exposure
    expected = exposure * ratio(claims.sum(axis=2, keepdims=True), exposure.sum(axis=2, keepdims=True), 0.0)
    used = expected > 0
    degrees = int(used.sum() - used.any(axis=2).sum())
    return float(((claims[used] - expected[used]) ** 2 / expected[used]).sum()) / max(degrees, 1), degrees


def _backtest(results: Results) -> Check:
    tested = results.backtest
    text = backtest_sentence(results)
    if tested.supported:
        return Check("backtest", "Backtest", "pass", text)
    if not tested.long_enough:
        advice = "Take the expected cost as an estimate and the margin as untested."
        return Check("backtest", "Backtest", "caution", text, advice)
    advice, fix = "Add a margin of your own: past premiums held less often than stated.", None
    if "calibrated" not in tested.records:
        advice = "Do not use this premium; try the calibrated approach, which is recommended."
        fix = Fix.of("Add the calibrated approach", approaches=",".join([*tested.records, "calibrated"]))
    return Check("backtest", "Backtest", "fail", text, advice, fix)


def _data(results: Results) -> Check:
    suspects, periods = results.suspects, results.history.periods
    if not suspects:
        return Check("data", "Data", "pass", "No cell looks out of line with its neighbours, or copied.")
    text = (
        f"{counted(len(suspects), 'thing looks', 'things look')} wrong in the history; see the suspect "
        "cells. Correct them, or leave their periods out."
    )
    whole = [periods[at] for at in sorted({x.period for x in suspects if x.kind.startswith("period-")})]
    if not whole or len(whole) > len(periods) / 2:
        return Check("data", "Data", "caution", text, "Check the suspect cells against their source.")
    advice = f"Check the suspect cells, and correct or leave out {listed(whole)}."
    return Check("data", "Data", "caution", text, advice, leaving_out(whole, results.left_out))


def _dispersion(results: Results) -> Check | None:
    dispersion, degrees = pearson_dispersion(results.history)
    if not degrees:
        return None
    text = f"Claim counts vary {show(dispersion, decimals=1)} times as much as Poisson counts (Pearson)."
    if dispersion < _TOO_DISPERSED or chdtrc(degrees, dispersion * degrees) > 0.01:
        return Check("dispersion", "Poisson counts", "pass", f"{text} The paper's approaches can bear that.")
    text += " The normal, semi-predictive and full premiums are therefore too sure of themselves"
    quotes = results.prices.quotes
    text += "; the calibrated one allows for it." if "calibrated" in quotes else "."
    if set(quotes) == {"calibrated"}:
        return Check("dispersion", "Poisson counts", "pass", text)
    advice = "Of the premiums, use only the calibrated one, which is recommended."
    fix = Fix.of("Use the calibrated approach", approaches="calibrated")
    gives_headline = results.leading != "calibrated" or "full" in quotes
    return Check("dispersion", "Poisson counts", "caution", text, advice, fix, decisive=gives_headline)


def _convergence(results: Results) -> Check:
    watched, chains = results.monitor.worst_first(), results.basis.chains
    rhat = np.max([item.diagnosis.rhat for item in watched])
    if np.isnan(rhat):
        figures = "R-hat is undefined where the draws never moved"
    else:
        bulk = min(item.diagnosis.ess_bulk for item in watched)
        tail = min(item.diagnosis.ess_tail for item in watched)
        figures = (
            f"At worst, R-hat is {rhat:.4f} (it must be under {RHAT_LIMIT}) and the effective sample size is "
            f"{bulk:,.0f} in the bulk and {tail:,.0f} in the tails (each must reach {LEAST_EFFECTIVE})"
        )
    failed = [item for item in watched if not item.diagnosis.converged]
    if not failed:
        text = f"The {chains} chains agree on {counted(len(watched), 'quantity', 'quantities')}. {figures}."
        return Check("convergence", "Convergence", "pass", text)
    worst = quantity_title(failed[0].quantity, failed[0].group, failed[0].service)
    text = (
        f"The chains have not converged on {len(failed):,} of {len(watched):,} quantities, worst on: "
        f"{worst}. {figures}. Do not use the simulated premiums; take more draws."
    )
    return Check(
        "convergence",
        "Convergence",
        "fail",
        text,
        "Take more draws before using a simulated premium.",
        _more_draws(results),
    )


def _more_draws(results: Results) -> Fix | None:
    draws = max(4 * results.basis.draws, _USUAL_DRAWS)
    return Fix.of(f"Take {draws:,} draws per chain", draws=str(draws)) if draws <= _MOST_OFFERED else None


def _simulation_error(results: Results) -> Check:
    basis, quotes = results.basis, results.prices.quotes
    relative = np.max(
        [ratio(error, quotes[name].premium + error, 0.0) for name, error in results.errors.items()], axis=0
    )
    text = (
        f"The simulation error is at most {show(relative[-1], Format.PERCENT, 2)} of the plan's premium "
        f"and {show(relative[:-1].max(), Format.PERCENT, 2)} of a class's."
    )
    if basis.count * (1 - basis.level) < _LEAST_BEYOND:
        text += f" Fewer than {_LEAST_BEYOND} draws lie beyond the premium, so even that is unsure."
    elif relative[-1] <= _PLAN_ERROR and relative.max() <= _CLASS_ERROR:
        return Check("simulation-error", "Simulation error", "pass", text)
    return Check(
        "simulation-error",
        "Simulation error",
        "caution",
        f"{text} Take more draws.",
        "Take more draws before quoting the premiums.",
        _more_draws(results),
    )


def _growth_fit(results: Results, fan: Fan) -> Check:
    """A forecast that starts far from where the plan stands misstates its size and its mix."""
    actual = results.history.insured[results.future.priced, -1].sum()
    low, _, fitted, _, high = fan.insured[:, -1, -len(results.future.steps) - 1]
    recent = results.curve == RECENT
    source = "the periods before it forecast" if recent else "the curves give"
    text = (
        f"For the last period {source} {show(fitted, Format.COUNT)} insured, "
        f"and there were {show(actual, Format.COUNT)}."
    )
    if abs(fitted / actual - 1) < (0.1 if low <= actual <= high else 0.02):
        return Check("growth-fit", "Growth curve", "pass", text)
    if recent:
        advice = "The number insured has just changed course, so give a membership plan."
        return Check("growth-fit", "Growth curve", "caution", text, advice)
    text += " The recent trend, which is recommended, starts from the last period."
    advice = "Follow the recent trend in the number insured, or give a membership plan."
    return Check(
        "growth-fit",
        "Growth curve",
        "caution",
        text,
        advice,
        Fix.of("Follow the recent trend", growth=RECENT),
    )
