"""The tables of supporting detail."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from medactuary.analysis import ALL, Column, Format, Table
from medactuary.methods.premium.model.population import Fan
from medactuary.methods.premium.report.columns import APPROACH, CLASS, PERIOD, SERVICE, band_titles
from medactuary.methods.premium.report.names import quantity_title
from medactuary.methods.premium.report.results import Results


def appendix(results: Results) -> Iterator[Table]:
    if results.fan:
        yield _membership(results, results.fan)
    if results.backtest.periods:
        yield _tests(results)
    if results.basis.simulates:
        yield _diagnostics(results)
        if results.export_draws:
            yield _draws(results)


def _membership(results: Results, fan: Fan) -> Table:
    periods = results.future.periods
    lower, _, median, _, upper = fan.insured[:, results.shown, -len(periods) :].reshape(len(fan.insured), -1)
    lower_title, upper_title = band_titles(0.975)
    columns = [
        (CLASS, [label for label in results.classes for _ in periods]),
        (PERIOD, periods * len(results.classes)),
        (Column("lower", lower_title, Format.COUNT, simulated=True), lower),
        (Column("median", "Median", Format.COUNT, simulated=True), median),
        (Column("upper", upper_title, Format.COUNT, simulated=True), upper),
    ]
    return Table.of("membership", "Forecast of the number insured", columns, detail=True)


def _tests(results: Results) -> Table:
    tested, simulated = results.backtest, results.basis.simulates

    def joined(part: str) -> Any:
        return np.concatenate([getattr(record, part) for record in tested.records.values()])

    columns = [
        (APPROACH, [name for name in tested.records for _ in tested.periods]),
        (PERIOD, tested.periods * len(tested.records)),
        (Column("actual", "Actual cost", Format.MONEY), joined("actual")),
        (Column("mean", "Expected cost", Format.MONEY, simulated=simulated), joined("mean")),
        (
            Column("lower", band_titles(results.basis.level)[0], Format.MONEY, simulated=simulated),
            joined("lower"),
        ),
        (Column("upper", "Premium", Format.MONEY, simulated=simulated), joined("upper")),
        (Column("held", "Band held", Format.FLAG, simulated=simulated), joined("inside")),
        (Column("interval_score", "Interval score", Format.MONEY, simulated=simulated), joined("scores")),
    ]
    return Table.of("backtest_periods", "Backtest, period by period", columns, detail=True)


def _diagnostics(results: Results) -> Table:
    watched = results.monitor.watched
    lower_title, upper_title = band_titles(results.basis.level)
    columns: list[tuple[Column, Any]] = [
        (Column("quantity", "Quantity", Format.TEXT), [item.quantity for item in watched]),
        (SERVICE, [item.service or ALL for item in watched]),
        (CLASS, [item.group or ALL for item in watched]),
    ]
    for name, title in (("lower", lower_title), ("median", "Median"), ("upper", upper_title)):
        columns.append((Column(name, title, simulated=True), [getattr(item, name) for item in watched]))
    for name, title, form in (
        ("rhat", "R-hat", Format.NUMBER),
        ("ess_bulk", "Effective draws, bulk", Format.COUNT),
        ("ess_tail", "Effective draws, tails", Format.COUNT),
        ("converged", "Converged", Format.FLAG),
    ):
        columns.append(
            (Column(name, title, form, simulated=True), [getattr(x.diagnosis, name) for x in watched])
        )
    return Table.of("diagnostics", "Parameters and their convergence", columns, detail=True)


def _draws(results: Results) -> Table:
    basis, full = results.basis, results.prices.full
    chain, draw = np.indices((basis.chains, basis.draws)).reshape(2, -1) + 1
    columns: list[tuple[Column, Any]] = [
        (Column("chain", "Chain", Format.COUNT), chain),
        (Column("draw", "Draw", Format.COUNT), draw),
    ]
    if full:
        columns += [
            (Column("claims", "Claims (plan)", Format.COUNT, simulated=True), full.claims),
            (Column("amount", "Amount (plan)", Format.MONEY, simulated=True), full.amount),
            (Column("insured", "Insured-periods (plan)", simulated=True), full.insured),
        ]
    for name, quantity, title in (
        ("full", "cost", "Cost"),
        ("calibrated", "calibrated_cost", "Calibrated cost"),
    ):
        if name in results.prices.quotes and (costs := results.prices.quotes[name].draws) is not None:
            costs = costs[results.shown, :: costs.shape[1] // len(draw)]
            columns.append(
                (Column(quantity, f"{title} per insured (plan)", Format.MONEY, simulated=True), costs[-1])
            )
            if results.monitor.keep_draws:
                for label, cost in zip(results.classes[:-1], costs[:-1], strict=True):
                    words = f"{title} per insured ({label})"
                    columns.append(
                        (Column(f"{quantity}[{label}]", words, Format.MONEY, simulated=True), cost)
                    )
    for item in results.monitor.watched:
        if item.draws is not None and item.quantity not in ("cost", "calibrated_cost"):
            # Commas are doubled so that no two pairs of labels give the same name.
            labels = ", ".join(
                label.replace(",", ",,") for label in (item.group, item.service) if label not in ("", ALL)
            )
            name = f"{item.quantity}[{labels}]" if labels else item.quantity
            columns.append(
                (
                    Column(name, quantity_title(item.quantity, item.group, item.service), simulated=True),
                    item.draws,
                )
            )
    note = "Where the calibrated approach drew several costs for each draw of the chains, the first is given."
    return Table.of("draws", "Draws", columns, note=note, detail=True)
