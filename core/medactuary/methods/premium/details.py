"""The tables of supporting detail."""

from typing import Any

import numpy as np

from medactuary.analysis import ALL, Column, Format, Table
from medactuary.methods.premium.population import Fan
from medactuary.methods.premium.pricing import Pricing
from medactuary.methods.premium.tables import APPROACH, CLASS, PERIOD, SERVICE, band_titles


def detail_tables(pricing: Pricing) -> list[Table]:
    tables = []
    if pricing.fan:
        tables.append(_membership(pricing, pricing.fan))
    if pricing.backtest.periods:
        tables.append(_tests(pricing))
    if pricing.options.simulates:
        tables.append(_diagnostics(pricing))
        if pricing.options.export_draws:
            tables.append(_draws(pricing))
    return tables


def _membership(pricing: Pricing, fan: Fan) -> Table:
    periods = pricing.future.periods
    lower, _, median, _, upper = fan.insured[..., -len(periods) :].reshape(len(fan.insured), -1)
    lower_title, upper_title = band_titles(0.975)
    columns = [
        (CLASS, [label for label in pricing.classes for _ in periods]),
        (PERIOD, periods * len(pricing.classes)),
        (Column("lower", lower_title, Format.COUNT, simulated=True), lower),
        (Column("median", "Median", Format.COUNT, simulated=True), median),
        (Column("upper", upper_title, Format.COUNT, simulated=True), upper),
    ]
    return Table.of("membership", "Forecast of the number insured", columns, detail=True)


def _tests(pricing: Pricing) -> Table:
    tested, simulated = pricing.backtest, pricing.options.simulates

    def joined(part: str) -> Any:
        return np.concatenate([getattr(record, part) for record in tested.records.values()])

    columns = [
        (APPROACH, [name for name in tested.records for _ in tested.periods]),
        (PERIOD, tested.periods * len(tested.records)),
        (Column("actual", "Actual cost", Format.MONEY), joined("actual")),
        (Column("mean", "Expected cost", Format.MONEY, simulated=simulated), joined("mean")),
        (
            Column("lower", band_titles(pricing.options.level)[0], Format.MONEY, simulated=simulated),
            joined("lower"),
        ),
        (Column("upper", "Premium", Format.MONEY, simulated=simulated), joined("upper")),
        (Column("held", "Band held", Format.FLAG, simulated=simulated), joined("inside")),
        (Column("interval_score", "Interval score", Format.MONEY, simulated=simulated), joined("scores")),
    ]
    return Table.of("backtest_periods", "Backtest, period by period", columns, detail=True)


def _diagnostics(pricing: Pricing) -> Table:
    watched = pricing.monitor.watched
    lower_title, upper_title = band_titles(pricing.options.level)
    columns: list[tuple[Column, Any]] = [
        (Column("quantity", "Quantity", Format.TEXT), [item.quantity for item in watched]),
        (SERVICE, [item.service for item in watched]),
        (CLASS, [item.group for item in watched]),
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


def _draws(pricing: Pricing) -> Table:
    options, full = pricing.options, pricing.prices.full
    chain, draw = np.indices((options.chains, options.draws)).reshape(2, -1) + 1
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
        if name in pricing.prices.quotes and (costs := pricing.prices.quotes[name].draws) is not None:
            costs = costs[:, :: costs.shape[1] // len(draw)]
            columns.append(
                (Column(quantity, f"{title} per insured (plan)", Format.MONEY, simulated=True), costs[-1])
            )
            if pricing.monitor.keep_draws:
                columns += [
                    (
                        Column(
                            f"{quantity}[{label}]",
                            f"{title} per insured ({label})",
                            Format.MONEY,
                            simulated=True,
                        ),
                        cost,
                    )
                    for label, cost in zip(pricing.classes[:-1], costs[:-1], strict=True)
                ]
    for item in pricing.monitor.watched:
        if item.draws is not None and item.quantity not in ("cost", "calibrated_cost"):
            # Commas are doubled so that no two pairs of labels give the same name.
            labels = ", ".join(
                label.replace(",", ",,") for label in (item.group, item.service) if label != ALL
            )
            name = f"{item.quantity}[{labels}]" if labels else item.quantity
            columns.append((Column(name, item.title, simulated=True), item.draws))
    note = "Where the calibrated approach drew several costs for each draw of the chains, the first is given."
    return Table.of("draws", "Draws", columns, note=note, detail=True)
