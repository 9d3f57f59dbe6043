"""The completed ledger: costs and claims by period, branch, class and group, and large claimants."""

from dataclasses import dataclass

import numpy as np

from medactuary.analysis import ALL, Bools, Floats, Ints, Progress, ratio
from medactuary.methods.experience.data.ledger import Cells, Claims, Ledger, class_of
from medactuary.methods.experience.model.batches import added, narrow
from medactuary.methods.experience.model.completion import Completion
from medactuary.methods.experience.model.large_claimants import Claimants, claimants_of, pooled_parts
from medactuary.methods.experience.model.spreading import scaled_to, spread, to_come
from medactuary.methods.experience.model.trend import Trend, trend_of


@dataclass(frozen=True, eq=False)
class CellCosts:
    # By period, group and class.
    incurred: Floats
    claims: Floats | None = None
    # What lies above the pooling threshold, if groups are pooled.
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


@dataclass(frozen=True)
class Study:
    maturity: float
    threshold: float | None
    # Whether the groups' costs are to be pooled.
    pool_groups: bool
    level: float


def costs_of(ledger: Ledger, completion: Completion | None, study: Study, progress: Progress) -> Costs:
    window, paid = ledger.window, ledger.amounts.sum(axis=2).T
    incurred, mature = paid, window.served
    claims = None if ledger.counts is None else ledger.counts.sum(axis=2).T
    if completion:
        incurred, claims = paid + completion.unpaid, completion.claims
        mature = completion.mature(study.maturity)
    years = max(mature // window.year, 1)
    latest_year, pooled_periods = (
        range(max(mature - count * window.year, 0), mature) for count in (1, years)
    )

    progress(0.0, "Finding large claimants")
    claimants, pooled = _large_claimants(ledger, pooled_periods, study)
    progress(0.3, "Completing groups and classes")
    cells = None
    if ledger.cells:
        cells = _cell_costs(ledger.cells, ledger.claims, incurred, claims, pooled, mature)
    progress(0.7, "Fitting trend and seasons")
    trends = _trends(ledger, incurred, claims, mature, study.level)
    return Costs(paid, incurred, claims, cells, mature, latest_year, claimants, pooled_periods, trends)


def _large_claimants(ledger: Ledger, periods: range, study: Study) -> tuple[Claimants | None, Floats | None]:
    """Those of these periods; and for the groups' costs, the pooled part of every claim."""
    each, window = ledger.claims, ledger.window
    if each is None or not ledger.table.has("member"):
        return None, None

    def in_years(periods: range) -> tuple[Ints, Ints, Floats, tuple[int, int]]:
        """Years count back from the last of the periods."""
        year = narrow(np.full(len(window), -1))
        year[periods] = (periods.stop - 1 - np.array(periods, dtype=np.int64)) // window.year
        members = len(ledger.table.frame["member"].cat.categories)
        return each.person, year[each.period], each.net, (int(year.max()) + 1, members)

    claimants = claimants_of(*in_years(periods), study.threshold)
    if claimants is None or not study.pool_groups:
        return claimants, None
    return claimants, pooled_parts(*in_years(range(window.served)), claimants.threshold)


def _cell_costs(
    cells: Cells,
    each: Claims | None,
    incurred: Floats,
    claims: Floats | None,
    pooled: Floats | None,
    mature: int,
) -> CellCosts:
    by_cell = spread(incurred, cells.member_months, cells.paid, cells.class_paid)
    if each is None or claims is None:
        return CellCosts(by_cell)
    periods, groups, classes = shape = cells.member_months.shape
    kind, counting = class_of(each.cell, classes), each.net > 0

    def in_cells(weights: Floats | Bools) -> Floats:
        return added((periods, groups * classes), (each.period, each.cell), weights).reshape(shape)

    counts, amounts = (
        added(cells.class_paid.shape, (each.period, kind, each.branch), weights)
        for weights in (counting, each.net)
    )
    cell_claims = spread(claims, cells.member_months, in_cells(counting), counts)
    # Mature periods are only scaled, which leaves no cell with a speck of a claim.
    for so_far, final in ((counts, claims), (amounts, incurred)):
        so_far[mature:] += to_come(final, cells.member_months.sum(axis=1), so_far)[mature:]
    # A cell that refunds outweigh has no claims to price. Its money stays in the total.
    priced = (amounts > 0) & (counts > 0) & (incurred > 0)[:, None, :]
    return CellCosts(
        by_cell,
        cell_claims,
        None if pooled is None else in_cells(pooled),
        scaled_to(incurred, amounts * priced),
        scaled_to(claims, counts * priced),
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
