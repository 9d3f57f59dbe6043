"""Whether the extracts are whole, and whether the reserve can be trusted."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from medactuary.analysis import Check, Fix, Status, counted, listed, personal, ratio, show_money
from medactuary.methods.experience.model.backtest import FAIR_MISS, FEWEST_VALUATIONS
from medactuary.methods.experience.model.completion import Completion, too_little_paid
from medactuary.methods.experience.model.pace import pace_of
from medactuary.methods.experience.model.reserving import CHAIN_LADDER
from medactuary.methods.experience.report.names import BY, METHODS
from medactuary.methods.experience.report.results import Results

# A count of lines is beyond chance at this many Poisson deviations. Lines come in clusters.
_BEYOND_CHANCE = 5


def checks(results: Results) -> Iterator[Check]:
    for check in _checks(results):
        yield replace(check, advice="") if check.status == "pass" else check


def _checks(results: Results) -> Iterator[Check]:
    yield from _cover(results)
    yield from _dates(results)
    yield from _services(results)
    if results.completion is None:
        text = "There are no paid dates or lags, so costs are not completed, and there is no reserve."
        advice = "The latest months are too low unless the extract was taken long after them."
        yield Check("completion", "Completion", "caution", text, advice)
        return
    yield from _completion(results, results.completion)
    yield from _payments(results, results.completion)
    yield from _run_off(results, results.completion)
    yield from _backtest(results, results.completion)


def _graded(value: float, caution: float, fail: float) -> Status:
    return "fail" if value > fail else "caution" if value > caution else "pass"


def _cover(results: Results) -> Iterator[Check]:
    ledger = results.ledger
    if not ledger.account.uncovered:
        return
    (unknown, unknown_amount), (outside, outside_amount) = ledger.account.uncovered
    amount = unknown_amount + outside_amount
    total = ledger.account.reconciliation.item("used").amount + (0 if results.count_uncovered else amount)
    share = abs(float(ratio(amount, total, 0.0)))
    text, fix = "Every line falls within its member's cover.", None
    advice = "Find out why claims lack cover: the eligibility may be short, and so the member months."
    if unknown or outside:
        kinds = ((unknown, "of unknown members"), (outside, "outside cover"))
        lines = " and ".join(f"{counted(count, 'line')} {kind}" for count, kind in kinds if count)
        text = (
            f"{personal(show_money(amount))}, or {personal(f'{share:.1%}')} of what was paid, is in {lines}. "
        )
        if results.count_uncovered:
            text += "It is counted as a cost."
        else:
            text += "It is a cost to the insurer, but is in neither the costs nor the reserve here."
            advice = (
                "Costs and reserve leave out the claims without cover: find out why they lack it, "
                "or count them."
            )
            fix = Fix.of("Count them as costs", uncovered="counted")
    yield Check("cover", "Claims against cover", _graded(share, 0.01, 0.2), text, advice, fix)


def _dates(results: Results) -> Iterator[Check]:
    if results.ledger.account.early is None:
        return
    early = results.ledger.account.early[0]
    share = early / results.ledger.account.reconciliation.item("used").rows
    text = "No line is paid before its day of service."
    if early:
        text = (
            f"Paid before the day of service, and kept at lag 0: {counted(early, 'line')}, "
            f"{share:.1%} of those used."
        )
    advice = "Check whether the two date columns, or day and month, are swapped."
    yield Check("dates", "Dates of payment", _graded(share, 0.01, 0.1), text, advice)


def _services(results: Results) -> Iterator[Check]:
    """Members without their claims make every cost too low."""
    ledger, mature = results.ledger, results.costs.mature
    if mature < 3:
        return
    lines, months = ledger.lines.sum(axis=1)[:mature], ledger.member_months
    if months is None or ledger.ready:
        expected, uncovered = np.full(mature, np.median(lines)), np.zeros(mature, dtype=bool)
        thin = (lines == 0) & (expected > (0 if ledger.ready else 10))
        if months is not None:
            thin, uncovered = thin & (months[:mature] > 0), (months[:mature] == 0) & (lines > 0)
    else:
        # The upper quartile, as half of the periods may be the empty ones.
        expected = months[:mature] * np.quantile(ratio(lines, months[:mature], 0.0), 0.75)
        thin = (lines < 0.4 * expected) & (expected - lines > _BEYOND_CHANCE * np.sqrt(expected))
        uncovered = (months[:mature] == 0) & (lines > 0)
    labels, title = np.array(ledger.window.labels[:mature]), "Claims in every period"
    if uncovered.any():
        text = f"There are claims but no member months in {listed(labels[uncovered])}."
        yield Check(
            "services", title, "caution", text, "Give the members of those periods, or shorten the study."
        )
    elif thin.any():
        leading, fix = int(thin.argmin()), None
        if leading:
            fix = Fix.of(f"Start in {labels[leading]}", since=str(labels[leading]))
        text = f"Claims are missing or far fewer than usual in {listed(labels[thin])}."
        advice = (
            "Costs are too low if the extract lacks those periods' claims: get them, or shorten the study."
        )
        yield Check("services", title, "fail" if thin.mean() > 0.25 else "caution", text, advice, fix)
    else:
        yield Check(
            "services", title, "pass", f"No mature {ledger.window.clock.noun} has far fewer lines than usual."
        )


def _completion(results: Results, completion: Completion) -> Iterator[Check]:
    title, window, reserves = "Completion", results.window, completion.reserves
    beyond, latest = reserves.beyond[completion.method], reserves.completion[window.served - 1]
    if beyond.any():
        text = (
            f"Nothing was ever paid as soon as the lag of {listed(np.array(window.labels)[beyond])}, so "
            f"{BY[completion.method]} cannot complete that, and the reserve holds nothing for it."
        )
        advice = "Do not use the reserve: give own factors, or reserve those periods by the cost per member."
        fix = None
        if completion.triangle.exposure is not None and (recent := len(window) - int(beyond.argmax())) < min(
            len(window), 24
        ):
            fix = Fix.of("Use the cost per member", reserving="per-member", recent=str(max(recent, 2)))
        yield Check("completion", title, "fail", text, advice, fix)
        return
    # The latest period that is multiplied up.
    chained = min(window.served, len(window) - (completion.method != CHAIN_LADDER) * completion.basis.recent)
    proven = completion.method == completion.best == CHAIN_LADDER
    text = f"The latest {window.clock.noun} is {latest:.1%} paid."
    if too_little_paid(completion.triangle, reserves, chained) and not proven:
        share = reserves.completion[chained - 1]
        text += (
            f" The chain ladder multiplies what is paid for {window.labels[chained - 1]} by {1 / share:.1f}."
        )
        recent = max(int(np.count_nonzero(reserves.completion < 0.5)), 2)
        advice = "Periods with so little paid are better reserved from the cost per member."
        fix = Fix.of("Use the cost per member", reserving="per-member", recent=str(min(recent, 24)))
        yield Check("completion", title, "caution", text, advice, fix)
    else:
        yield Check("completion", title, "pass", text)


def _payments(results: Results, completion: Completion) -> Iterator[Check]:
    """A backlog, or an extract that ends before the valuation date, looks like low costs."""
    ledger, labels, title = results.ledger, results.window.labels, "Pace of payment"
    if len(labels) < 4:
        return
    pace = pace_of(
        completion.triangle if ledger.ready else replace(completion.triangle, amounts=ledger.lines)
    )
    latest, what = pace.against[-1], "amount paid" if ledger.ready else "number of lines paid"
    real = ledger.ready | (
        np.abs(pace.paid - pace.expected) > _BEYOND_CHANCE * np.sqrt(np.abs(pace.expected))
    )
    empty = real & (pace.against < 0.1) & (pace.expected > 0)
    empty[0] = False
    text = f"In {labels[-1]} the {what} is {latest:.0%} of what the earlier pattern gives."
    if real[-1] and latest < (0.1 if ledger.ready else 0.5):
        last = labels[int(np.flatnonzero(~empty[:-1])[-1])]
        advice = "Do not use the reserve: the extract seems to end before the valuation date."
        yield Check(
            "payments", title, "fail", text, advice, Fix.of(f"Value at the end of {last}", valuation=last)
        )
    elif empty.any():
        text = f"Next to nothing was paid in {listed(np.array(labels)[empty])}."
        advice = "Find out whether the extract lacks those payments, which would distort factors and costs."
        yield Check("payments", title, "caution", text, advice)
    else:
        unusual = real[-1] and abs(latest - 1) > max(0.2, 3.5 * pace.scatter)
        advice = (
            "Ask whether claims are paid faster or slower of late: the reserve assumes that they are not."
        )
        yield Check("payments", title, "caution" if unusual else "pass", text, advice)


def _run_off(results: Results, completion: Completion) -> Iterator[Check]:
    factors, title = completion.reserves.factors, "Length of the triangle"
    if completion.basis.averaging.tail != 1:
        yield Check("run-off", title, "pass", f"A tail factor of {factors[-1]:g} stands for later payments.")
    elif len(factors) == 1:
        text = (
            f"Everything is paid in the {results.window.clock.noun} of service, "
            "so no later payments are foreseen."
        )
        yield Check(
            "run-off", title, "caution", text, "Check that the paid dates are not the days of service."
        )
    else:
        share = float(1 - 1 / factors[-2])
        text = (
            f"The last lag, {len(factors) - 1}, brings {share:.2%} of the cost, "
            "and nothing is added after it."
        )
        # A triangle that stops short of the history has shown that nothing more comes, unless it was cut.
        cut = len(factors) == len(results.window) or results.ledger.ready
        status = _graded(share, 0.005, 0.1) if cut else "pass"
        yield Check(
            "run-off",
            title,
            status,
            text,
            "The reserve may lack late payments: give a tail factor or a longer history.",
        )


def _backtest(results: Results, completion: Completion) -> Iterator[Check]:
    backtest, method, best, title = completion.backtest, completion.method, completion.best, "Backtest"
    if not backtest.tells(method):
        text = (
            f"The history allows {counted(len(backtest), 'earlier valuation')} whose outcome is known. "
            "A test needs "
            f"{FEWEST_VALUATIONS}, each with a reserve above zero."
        )
        advice = "The reserve is untested on these data: compare the methods, and allow a margin."
        yield Check("backtest", title, "caution", text, advice)
        return
    error, bias = backtest.mean_error(method), float(backtest.errors(method).mean())
    text = (
        f"At {counted(len(backtest), 'earlier valuation')}, "
        f"{BY[method]} missed the outcome by {error:.1%} on "
        f"average, with a bias of {bias:+.1%}."
    )
    status, advice, fix = (
        _graded(error, FAIR_MISS, 0.5),
        "The reserve was often far out: use its range.",
        None,
    )
    if best and backtest.clearly_beats(best, method):
        text += f" {METHODS[best]} missed by {backtest.mean_error(best):.1%}, and is recommended."
        status = "caution" if status == "pass" else status
        advice, fix = f"Reserve by {BY[best]}, which did better.", Fix.of(f"Use {BY[best]}", reserving=best)
    yield Check("backtest", title, status, text, advice, fix)
