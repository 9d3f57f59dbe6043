"""The main tables of the report."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from medactuary.analysis import Column, Floats, Format, Table, ratio, show_level
from medactuary.methods.premium.data.suspects import KINDS
from medactuary.methods.premium.model.calibrated import CalibratedResult
from medactuary.methods.premium.model.diagnostics import quantile_error
from medactuary.methods.premium.model.full import FullResult
from medactuary.methods.premium.model.history import History
from medactuary.methods.premium.report.columns import APPROACH, CLASS, PERIOD, SERVICE, band_titles
from medactuary.methods.premium.report.names import APPROACHES
from medactuary.methods.premium.report.results import Results


def tables(results: Results) -> Iterator[Table]:
    yield _comparison(results)
    yield _premiums(results)
    if results.backtest.periods:
        yield _backtest(results)
    if results.prices.full:
        yield _predictive(results, results.prices.full)
    if results.prices.calibrated:
        yield _calibration(results.prices.calibrated, results.history)
    if len(results.history.services) > 1:
        yield _services(results)
    yield _classes(results)
    if results.suspects:
        yield _suspects(results)


def _comparison(results: Results) -> Table:
    columns: list[tuple[Column, Any]] = [(CLASS, results.classes)]
    for name, quote in results.prices.quotes.items():
        column = Column(
            name.replace("-", "_"), APPROACHES[name], Format.MONEY, simulated=name in results.errors
        )
        columns.append((column, quote.premium[results.shown]))
    note = (
        f"Per insured per period, at {show_level(results.basis.level)}. The plan's premium is the "
        "quantile of the sum, so it is usually below the average of the classes'."
    )
    return Table.of("comparison", "Premiums side by side", columns, note=note)


def _premiums(results: Results) -> Table:
    quotes, classes, simulated = results.prices.quotes, results.classes, results.basis.simulates

    def figures(name: str, title: str, error: str = "") -> tuple[Column, Floats]:
        values = np.stack([getattr(quote, name)[results.shown] for quote in quotes.values()], axis=1).ravel()
        return Column(name, title, Format.MONEY, simulated=simulated, error=error), values

    errors = np.stack(
        [results.errors.get(name, np.zeros(len(classes)))[results.shown] for name in quotes], axis=1
    ).ravel()
    error_help = "The standard error of the premium from simulation; 0 where nothing is simulated."
    columns = [
        (CLASS, np.repeat(np.array(classes, dtype=object), len(quotes))),
        (APPROACH, list(quotes) * len(classes)),
        figures("mean", "Expected cost"),
        figures("lower", band_titles(results.basis.level)[0]),
        figures("premium", "Premium", "std_error" if simulated else ""),
        (Column("std_error", "Simulation error", Format.MONEY, error_help, simulated), errors),
    ]
    return Table.of("premiums", "Premium and expected cost", columns, note="Per insured per period.")


def _backtest(results: Results) -> Table:
    tested, simulated = results.backtest, results.basis.simulates
    records, count = list(tested.records.values()), len(tested.periods)
    score_help = "The band's width plus a penalty for each miss, averaged over the tests. Lower is better."
    own = "How often each class's own band held."
    figures: list[tuple[str, str, Format, str, list[Any]]] = [
        ("held", "Band held", Format.COUNT, "", [r.held for r in records]),
        ("coverage", "Coverage", Format.PERCENT, "", [r.held / count for r in records]),
        ("exceeded", "Premium exceeded", Format.COUNT, "", [r.exceeded for r in records]),
        ("width", "Average width", Format.MONEY, "", [(r.upper - r.lower).mean() for r in records]),
        ("interval_score", "Interval score", Format.MONEY, score_help, [r.scores.mean() for r in records]),
        ("class_coverage", "Coverage by class", Format.PERCENT, own, [r.class_coverage for r in records]),
        ("supported", "Supported", Format.FLAG, "", [name == tested.supported for name in tested.records]),
    ]
    columns = [
        (APPROACH, list(tested.records)),
        (Column("tests", "Tests", Format.COUNT), count),
        *(
            (Column(name, title, form, words, simulated), values)
            for name, title, form, words, values in figures
        ),
    ]
    note = (
        f"The plan's cost per insured from {tested.periods[0]} on, forecast from earlier periods only, "
        "with the number insured known. "
        f"The band should hold in {show_level(2 * results.basis.level - 1)}."
    )
    return Table.of("backtest", "Backtest", columns, note=note)


def _predictive(results: Results, full: FullResult) -> Table:
    level, chains = results.basis.level, results.basis.chains
    draws = np.stack([full.amount / full.insured, full.claims, full.amount, full.insured])
    lower, median, upper = np.quantile(draws, [1 - level, 0.5, level], axis=1)
    errors = [quantile_error(row.reshape(chains, -1), level) for row in draws]
    lower_title, upper_title = band_titles(level)
    columns = [
        (Column("quantity", "Quantity", Format.TEXT), ["premium", "claims", "amount", "insured"]),
        (Column("mean", "Mean", Format.MONEY, simulated=True), draws.mean(axis=1)),
        (Column("lower", lower_title, Format.MONEY, simulated=True), lower),
        (Column("median", "Median", Format.MONEY, simulated=True), median),
        (Column("upper", upper_title, Format.MONEY, simulated=True, error="std_error"), upper),
        (Column("std_error", "Its simulation error", Format.MONEY, simulated=True), errors),
    ]
    note = "Claims, amount and insured are the plan's sums over the horizon; premium is amount per insured."
    return Table.of("predictive", "Predictive distribution of the full model", columns, note=note)


def _calibration(found: CalibratedResult, history: History) -> Table:
    plan, shares = found.plan, found.shares
    class_drift = shares.drift if plan.series.class_drift else np.nan
    figures = [
        ("period_effect", "Period effect", "The standard deviation of a passing change.", plan.period_effect),
        ("drift", "Drift", "The standard deviation of a lasting change in one period.", plan.drift),
        ("trend", "Trend", "The expected change in cost from one period to the next.", plan.mean_trend),
        ("class_drift", "Class drift", "The drift of a class against the plan.", class_drift),
        (
            "chance_steady",
            "Chance of a steady cost",
            "The posterior chance of no period effect, drift or trend; it was about half before the data.",
            plan.chance_of_paper,
        ),
    ]
    noise_help = "The variance of a class's cost, as a multiple of that in the paper's model."
    columns = [
        (
            Column("dispersion", "Dispersion", Format.NUMBER, noise_help, simulated=True),
            shares.dispersion if history.counted else np.nan,
        ),
        *(
            (Column(name, title, Format.PERCENT, words, simulated=True), x)
            for name, title, words, x in figures
        ),
    ]
    return Table.of("calibration", "What the calibrated approach found", columns, note="Posterior means.")


def _services(results: Results) -> Table:
    history, future = results.history.without_credits(), results.future
    amount, exposure = history.amount.sum(axis=2), history.exposure.sum(axis=2)
    by_class = np.divide(amount, exposure, out=np.zeros_like(amount), where=future.covered)
    cost = by_class[:, future.priced] @ future.exposure / future.exposure.sum()
    columns = [
        (SERVICE, history.services),
        (
            Column("claims", "Past claims", Format.COUNT),
            history.claims.sum(axis=(1, 2)) if history.counted else np.nan,
        ),
        (Column("amount", "Past amount", Format.MONEY), results.history.amount.sum(axis=(1, 2))),
        (Column("mean", "Expected cost", Format.MONEY), cost),
        (Column("share", "Share", Format.PERCENT), ratio(cost, cost.sum(), 0.0)),
    ]
    note = "Per insured per period, at the history's average. To price one service alone, filter the history."
    return Table.of("services", "Expected cost by service", columns, note=note)


def _classes(results: Results) -> Table:
    history, future = results.history, results.future
    service, row = np.nonzero(future.covered[:, future.priced])
    pairs = service, future.priced[row]
    exposure, claims, amount = (
        x.sum(axis=2)[pairs] for x in (history.exposure, history.claims, history.amount)
    )
    size = ratio(amount, claims)
    columns: list[tuple[Column, Any]] = [
        (SERVICE, [history.services[place] for place in pairs[0]]),
        (CLASS, [history.classes[place] for place in pairs[1]]),
        (Column("exposure", "Insured-periods", Format.COUNT), exposure),
    ]
    if not history.counted:
        columns.append((Column("observed_cost", "Observed cost", Format.MONEY), amount / exposure))
        return Table.of("classes", "Past cost by class", columns, note="Per insured per period.")
    columns.append((Column("claims", "Claims", Format.COUNT), claims))
    for quantity, words, form, observed in (
        ("frequency", "frequency", Format.NUMBER, claims / exposure),
        ("size", "claim size", Format.MONEY, size),
    ):
        columns.append((Column(f"observed_{quantity}", f"Observed {words}", form), observed))
        if watched := [item for item in results.monitor.watched if item.quantity == quantity]:
            for end, side in (("", ""), ("_lower", ", low"), ("_upper", ", high")):
                column = Column(quantity + end, words.capitalize() + side, form, simulated=True)
                columns.append((column, [getattr(item, end[1:] or "mean") for item in watched]))
    note = "Frequency is claims per insured per period."
    if results.prices.full:
        band = show_level(2 * results.basis.level - 1)
        note += f" Estimates are the full model's posterior means, with {band} bands."
    return Table.of("classes", "Frequency and claim size by class", columns, note=note)


def _suspects(results: Results) -> Table:
    history, suspects = results.history, results.suspects
    columns = [
        (Column("finding", "Finding", Format.TEXT), [KINDS[suspect.kind] for suspect in suspects]),
        (PERIOD, [history.periods[suspect.period] for suspect in suspects]),
        (Column("cell", "Cell", Format.TEXT), [results.place(suspect).cell for suspect in suspects]),
        (Column("text", "What was seen", Format.TEXT), [suspect.text for suspect in suspects]),
    ]
    note = "They were used as they stand. At most 200 of a kind are listed."
    return Table.of("suspects", "Suspect cells", columns, note=note)
