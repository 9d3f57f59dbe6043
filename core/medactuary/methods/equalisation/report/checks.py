"""The tests that an equalisation makes of its own result."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from medactuary.analysis import Check, Fix, Format, Status, counted, listed, show, show_money
from medactuary.methods.equalisation.model.cents import LARGEST_TO_THE_CENT
from medactuary.methods.equalisation.model.equalise import Year
from medactuary.methods.equalisation.model.sensitivity import uses_credibility
from medactuary.methods.equalisation.report.results import EXTENSIONS, Results, own_measure
from medactuary.methods.equalisation.report.statements import can_miss, unexplained

# Of a year's benefits: far above rounding, far below any real error.
_SLACK = 1e-9
_LARGE_CORRECTION = 0.05
_DO_NOT_SETTLE = "Do not settle on these figures; look for amounts of very different sizes."


def checks(results: Results) -> Iterator[Check]:
    yield _balance(results)
    if can_miss(results):
        yield _statements(results)
    yield _one_market(results)
    yield _optimal(results)
    yield _sensible(results)
    if results.design.credibility:
        for check in (_rates_balance(results), *_convergence(results)):
            yield replace(check, advice=_doubting_the_rates(results), decisive=results.credibility_counts)


def _doubting_the_rates(results: Results) -> str:
    if uses_credibility(results.scheme):
        return "Do not settle on the credibility rates as they are; an empirical scheme does without them."
    return "Do not quote the arbitrage left or the credibility schemes; the transfers do not depend on them."


def _gross_rate(year: Year) -> float:
    """The size of a year's figures, also when recoveries cancel the benefits."""
    return float(np.abs(year.experience.benefits).sum() / year.experience.members.sum())


def _balance(results: Results) -> Check:
    title = "Transfers sum to zero"
    for year in results.years:
        for name, outcome in year.outcomes.items():
            size = np.abs(year.experience.benefits).sum() + np.abs(outcome.transfers).sum()
            if not abs(gap := outcome.transfers.sum()) <= _SLACK * size:
                text = f"Under {name} in {year.label} they miss by {show(gap, Format.CENTS)}."
                return Check("balance", title, "fail", text, _DO_NOT_SETTLE)
    largest = max(np.abs(one.transfers).sum() / 2 for year in results.years for one in year.outcomes.values())
    if largest >= LARGEST_TO_THE_CENT:
        text = "They do, but amounts this large cannot be held to the cent. Give the benefits in thousands."
        return Check("balance", title, "caution", text, "Do not rely on the cents of the transfers.")
    return Check("balance", title, "pass", "In every year and scheme, before and after rounding to cents.")


def _statements(results: Results) -> Check:
    title, gap = "Statements explain the transfers", unexplained(results)
    size = np.abs(results.settled.experience.benefits).sum() + np.abs(results.outcome.transfers).sum()
    if gap <= _SLACK * size:
        return Check("statements", title, "pass", "Each insurer's lines add up to its transfer.")
    text = f"One insurer's lines miss by {show(gap, Format.CENTS)}."
    return Check("statements", title, "fail", text, _DO_NOT_SETTLE)


def _one_market(results: Results) -> Check:
    title = "The weights link all insurers"
    if parts := results.outcome.parts:
        text = f"They cut the market into {len(parts):,} parts, so the scheme has no single best answer."
        advice = "Do not settle: change the weights or the closed funds so that all insurers are linked."
        return Check("one-market", title, "fail", f"{text} Each part was balanced on its own.", advice)
    if any(outcome.parts for year in results.years for outcome in year.outcomes.values()):
        text = "In this settlement, but not in every scheme and year."
        advice = "Do not compare with the schemes that the weights cut."
        return Check("one-market", title, "caution", text, advice, decisive=False)
    return Check("one-market", title, "pass", "Each optimal scheme has a single best answer.")


def _optimal(results: Results) -> Check:
    title, rates = "Optimal schemes leave the least arbitrage", results.true_rates
    optimal = {"pairwise": f"pairwise-{rates}", "market": f"market-{rates}"} | {
        name: name for name in EXTENSIONS
    }
    for year in dict.fromkeys((results.settled, *results.years)):
        for measure, name in optimal.items():
            if name not in year.outcomes or year.outcomes[name].parts:
                continue
            residuals = {other: outcome.residuals[measure] for other, outcome in year.outcomes.items()}
            least = min(residuals, key=residuals.__getitem__)
            scale = _gross_rate(year) + np.abs(year.outcomes[name].unit_costs).max() + residuals[name]
            if residuals[name] - residuals[least] > 1e-6 * scale:
                text = f"In {year.label}, {least} beats {name} by the latter's own measure."
                advice = f"Do not use {name} in that year; look for weights of very different sizes."
                return Check("optimal", title, "fail", text, advice, decisive=year is results.settled)
    return Check("optimal", title, "pass", "No other scheme beats one of them by its own measure.")


def _sensible(results: Results) -> Check:
    title = "The scheme that settles makes sense"
    if (negative := results.outcome.unit_costs < 0).any():
        names = listed(np.array(results.names, dtype=object)[negative])
        text = f"It leaves a negative unit cost for {names}."
        return Check("sensible", title, "caution", text, "Check the benefits, or settle by another scheme.")
    at = results.years.index(results.settled)
    residuals = results.residuals(own_measure(results.scheme))
    left, before = residuals[results.scheme][at], residuals["none"][at]
    if left > before + 1e-6 * _gross_rate(results.settled):
        figures = f"{show_money(left)} against {show_money(before)}"
        text, best = f"It leaves more arbitrage than none would: {figures}.", f"pairwise-{results.true_rates}"
        fix = Fix.of("Settle by the scheme that leaves the least", scheme=best)
        advice = "Settle by a scheme that leaves less arbitrage."
        return Check(
            "sensible", title, "caution", text, advice, None if results.scheme in EXTENSIONS else fix
        )
    return Check("sensible", title, "pass", "No unit cost is negative, and arbitrage does not rise.")


def _rates_balance(results: Results) -> Check:
    title = "Credibility rates balance to the actual cost"
    corrections = [0.0]
    for year in results.years:
        own, size = year.experience, np.abs(year.experience.benefits).sum()
        if year.credibility_rates is None or not size:
            continue
        missed = (own.exposure * year.credibility_rates - own.benefits).sum(axis=0)
        corrections.append(np.abs(missed).sum() / size)
    text = f"Balancing each class moves at most {show(max(corrections), Format.PERCENT, 2)} of a year's cost."
    if max(corrections) > _LARGE_CORRECTION:
        doubt = "That much suggests parameters from another price level, or benefit levels that have changed."
        return Check("rates-balance", title, "caution", f"{text} {doubt}")
    return Check("rates-balance", title, "pass", text)


def _convergence(results: Results) -> Iterator[Check]:
    model = results.design.credibility
    if model is None or model.iteration is None:
        return
    steps = counted(len(model.iteration.changes), "iteration")
    status: Status = "caution"
    if model.iteration.outcome == "converged":
        status, text = "pass", f"After {steps}."
    elif model.iteration.outcome == "class by class":
        text = f"Not for all classes together, in {steps}. Each class was estimated on its own."
    else:
        status = "fail" if uses_credibility(results.scheme) else "caution"
        text = f"Not in {steps}, so the credibility rates are provisional."
    yield Check("convergence", "De Vylder's iteration converges", status, text)
