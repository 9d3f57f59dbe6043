"""The completed ledger: costs and claims by period, branch, class and group, and large claimants."""

from dataclasses import dataclass

import numpy as np

from medactuary.analysis import ALL, Floats, Ints, Progress, ratio
from medactuary.methods.experience.data.ledger import Cells, Claims, Ledger, added
from medactuary.methods.experience.model.completion import Completion
from medactuary.methods.experience.model.large_claimants import Claimants, claimants_of
from medactuary.methods.experience.model.spreading import scaled_to, spread
from medactuary.methods.experience.model.trend import Trend, trend_of


@dataclass(frozen=True, eq=False)
class CellCosts:
    # By period, group and class.
    incurred: Floats
    claims: Floats | None = None
    # What lies above the pooling threshold, in mature periods.
    excess: Floats | None = None
    # By period, class and branch, with each claim's whole cost where it is counted.
    class_amounts: Floats | None = None
    class_claims: Floats | None = None


@dataclass(frozen=True, eq=False)
class Costs:
    # By period and branch.
    paid: Floats
    incurred: Floats
    claims: Floats | None
    cells: CellCosts | None
    # The number of periods, from the first, that are mature; and the latest year of them.
    mature: int
    latest_year: range
    claimants: Claimants | None
    # The whole years, or else the one part year, that the pooling charge rests on.
    pooled_periods: range
    # By branch (or ALL) and measure: "cost", "use" or "unit_cost".
    trends: dict[tuple[str, str], Trend]


def costs_of(
    ledger: Ledger,
    completion: Completion | None,
    maturity: float,
    threshold: float | None,
    level: float,
    progress: Progress,
) -> Costs:
    window, paid = ledger.window, ledger.amounts.sum(axis=2).T
    incurred, mature = paid, window.served
    claims = None if ledger.counts is None else ledger.counts.sum(axis=2).T
    if completion:
        incurred, claims, mature = paid + completion.unpaid, completion.claims, completion.mature(maturity)

    progress(0.0, "Finding large claimants")
    years = max(mature // window.year, 1)
    claimants = None
    if ledger.claims and ledger.table.has("member"):
        members = len(ledger.table.frame["member"].cat.categories)
        year = (mature - 1 - ledger.claims.period) // window.year
        claimants = claimants_of(ledger.claims.person, year, ledger.claims.net, members, years, threshold)
    progress(0.3, "Completing groups and classes")
    cells = ledger.cells and _cell_costs(ledger.cells, ledger.claims, incurred, claims, claimants)
    progress(0.7, "Fitting trend and seasons")
    trends = _trends(ledger, incurred, claims, mature, level)
    latest_year, pooled = (range(max(mature - count * window.year, 0), mature) for count in (1, years))
    return Costs(paid, incurred, claims, cells, mature, latest_year, claimants, pooled, trends)


def _cell_costs(
    cells: Cells, each: Claims | None, incurred: Floats, claims: Floats | None, claimants: Claimants | None
) -> CellCosts:
    by_cell = spread(incurred, cells.member_months, cells.paid, cells.class_paid)
    if each is None or claims is None:
        return CellCosts(by_cell)
    periods, groups, classes = shape = cells.member_months.shape
    covered, cell = each.cell >= 0, np.maximum(each.cell, 0)

    def in_cells(weights: Floats) -> Floats:
        return added((periods, groups * classes), (each.period, cell), weights * covered).reshape(shape)

    def in_classes(weights: Floats) -> Floats:
        return added(cells.class_paid.shape, (each.period, cell % classes, each.branch), weights * covered)

    counts = (each.net > 0) * 1.0
    class_counts, class_amounts = in_classes(counts), in_classes(each.net)
    # A cell that refunds outweigh has no claims to price. Its money stays in the total.
    priced = (class_amounts > 0) & (incurred > 0)[:, None, :]
    return CellCosts(
        by_cell,
        spread(claims, cells.member_months, in_cells(counts), class_counts),
        claimants and in_cells(claimants.pooled),
        scaled_to(incurred, class_amounts * priced),
        scaled_to(claims, class_counts * priced),
    )


def measures_of(ledger: Ledger, incurred: Floats, claims: Floats | None) -> dict[str, Floats]:
    """Those that the data allow, by period."""
    months = ledger.member_months
    found = {} if months is None else {"cost": ratio(incurred, months)}
    if claims is not None:
        found |= {} if months is None else {"use": ratio(claims, months)}
        found["unit_cost"] = ratio(incurred, claims)
    return found


def views_of(ledger: Ledger) -> list[tuple[str, Ints]]:
    """The whole and, if there are several, each branch: a label and its branches."""
    every = np.arange(len(ledger.branches))
    each = [
        (f"{label} (branch)" if label == ALL else label, every[[at]])
        for at, label in enumerate(ledger.branches)
    ]
    return [(ALL, every), *(each if len(each) > 1 else ())]


def _trends(
    ledger: Ledger, incurred: Floats, claims: Floats | None, mature: int, level: float
) -> dict[tuple[str, str], Trend]:
    window = ledger.window
    if window.clock.per_year != window.cycle:
        return {}
    season, found = (window.first + np.arange(len(window))) % window.cycle, {}
    for label, branches in views_of(ledger):
        counts = None if claims is None else claims[:, branches].sum(axis=1)
        for measure, values in measures_of(ledger, incurred[:, branches].sum(axis=1), counts).items():
            if trend := trend_of(values, mature, season, window.cycle, level):
                found[label, measure] = trend
    return found
