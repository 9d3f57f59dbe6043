"""What the premium checks of itself."""

import numpy as np
from scipy.special import chdtrc

from medactuary.analysis import Check, Format, Status, counted, ratio, show, show_level
from medactuary.methods.premium.backtest import LEAST_TESTS
from medactuary.methods.premium.diagnostics import LEAST_EFFECTIVE, RHAT_LIMIT
from medactuary.methods.premium.history import History
from medactuary.methods.premium.population import Fan
from medactuary.methods.premium.pricing import Pricing
from medactuary.methods.premium.suspects import Suspect

_PLAN_ERROR = 0.01
_CLASS_ERROR = 0.025
_LEAST_BEYOND = 25
_TOO_DISPERSED = 1.25


def checks(pricing: Pricing, suspects: list[Suspect]) -> tuple[Check, ...]:
    found = [_backtest(pricing), _data(suspects), _dispersion(pricing)]
    if pricing.options.simulates:
        found += [_convergence(pricing), _simulation_error(pricing)]
    if pricing.fan:
        found.append(_growth_fit(pricing, pricing.fan))
    return tuple(check for check in found if check)


def pearson_dispersion(history: History) -> tuple[float, int]:
    """Pearson's statistic for the claim counts over its degrees of freedom, and those degrees."""
    claims, exposure = history.claims, history.exposure
    expected = exposure * ratio(claims.sum(axis=2, keepdims=True), exposure.sum(axis=2, keepdims=True), 0.0)
    used = expected > 0
    degrees = int(used.sum() - used.any(axis=2).sum())
    return float(((claims[used] - expected[used]) ** 2 / expected[used]).sum()) / max(degrees, 1), degrees


def backtest_sentence(pricing: Pricing) -> str:
    tested, band = pricing.backtest, show_level(2 * pricing.options.level - 1)
    count = len(tested.periods)
    if not count:
        reason = (
            "the history is too short" if pricing.options.backtest_most else "the backtest is switched off"
        )
        if pricing.options.level == 0.5:
            reason = "at a level of 50% there is no band to test"
        return f"No past period was tested: {reason}."
    held = ", ".join(f"{record.held} ({name})" for name, record in reversed(list(tested.records.items())))
    facts = f"Of {counted(count, 'past forecast')}, the {band} band held in {held}"
    if not tested.long_enough:
        return f"{facts}; it takes {LEAST_TESTS} to judge."
    if tested.supported is None:
        return f"{facts}: every approach missed more often than chance explains."
    if sum(record.holds for record in tested.records.values()) > 1:
        return f"{facts}; of those that hold, {tested.supported} has the best interval score."
    return f"{facts}; only the {tested.supported} approach misses no more than chance explains."


def _backtest(pricing: Pricing) -> Check:
    tested = pricing.backtest
    status: Status = "pass" if tested.supported else "fail" if tested.long_enough else "caution"
    return Check("backtest", "Backtest", status, backtest_sentence(pricing))


def _data(suspects: list[Suspect]) -> Check:
    if not suspects:
        return Check("data", "Data", "pass", "No cell looks out of line with its neighbours, or copied.")
    text = (
        f"{counted(len(suspects), 'thing looks', 'things look')} wrong in the history; see the suspect cells."
    )
    return Check("data", "Data", "caution", f"{text} Correct them, or leave their periods out.")


def _dispersion(pricing: Pricing) -> Check | None:
    dispersion, degrees = pearson_dispersion(pricing.history)
    if not degrees:
        return None
    text = f"Claim counts vary {show(dispersion, decimals=1)} times as much as Poisson counts (Pearson)."
    if dispersion < _TOO_DISPERSED or chdtrc(degrees, dispersion * degrees) > 0.01:
        return Check("dispersion", "Poisson counts", "pass", f"{text} The paper's approaches can bear that.")
    text += " The normal, semi-predictive and full premiums are therefore too sure of themselves"
    allowed = "; the calibrated one allows for it." if "calibrated" in pricing.prices.quotes else "."
    paper_run = set(pricing.prices.quotes) != {"calibrated"}
    return Check("dispersion", "Poisson counts", "caution" if paper_run else "pass", text + allowed)


def _convergence(pricing: Pricing) -> Check:
    watched, chains = pricing.monitor.worst_first(), pricing.options.chains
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
        text = f"The {chains} chains agree on all {len(watched):,} quantities. {figures}."
        return Check("convergence", "Convergence", "pass", text)
    text = (
        f"The chains have not converged on {len(failed):,} of {len(watched):,} quantities, worst on: "
        f"{failed[0].title}. {figures}. Do not use the simulated premiums; take more draws."
    )
    return Check("convergence", "Convergence", "fail", text)


def _simulation_error(pricing: Pricing) -> Check:
    options, quotes = pricing.options, pricing.prices.quotes
    relative = np.max(
        [ratio(error, quotes[name].premium + error, 0.0) for name, error in pricing.errors.items()],
        axis=0,
    )
    text = (
        f"The simulation error is at most {show(relative[-1], Format.PERCENT, 2)} of the plan's premium "
        f"and {show(relative[:-1].max(), Format.PERCENT, 2)} of a class's."
    )
    if options.chains * options.draws * (1 - options.level) < _LEAST_BEYOND:
        text += f" Fewer than {_LEAST_BEYOND} draws lie beyond the premium, so even that is unsure."
    elif relative[-1] <= _PLAN_ERROR and relative.max() <= _CLASS_ERROR:
        return Check("simulation-error", "Simulation error", "pass", text)
    return Check("simulation-error", "Simulation error", "caution", f"{text} Take more draws.")


def _growth_fit(pricing: Pricing, fan: Fan) -> Check:
    """A forecast that starts far from where the plan stands misstates its size and its mix."""
    actual = pricing.history.insured[pricing.future.priced, -1].sum()
    low, _, fitted, _, high = fan.insured[:, -1, -len(pricing.future.steps) - 1]
    text = (
        f"For the last period the curves give {show(fitted, Format.COUNT)} insured, "
        f"and there were {show(actual, Format.COUNT)}."
    )
    if abs(fitted / actual - 1) < (0.1 if low <= actual <= high else 0.02):
        return Check("growth-fit", "Growth curve", "pass", text)
    remedy = "Try another curve, or give a membership plan."
    return Check("growth-fit", "Growth curve", "caution", f"{text} {remedy}")
