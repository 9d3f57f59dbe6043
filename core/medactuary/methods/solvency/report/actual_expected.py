"""Actual against expected by covariate and branch: the paper's Figure 1."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from medactuary.analysis import (
    ALL,
    Axis,
    Chart,
    Column,
    Floats,
    Format,
    Ints,
    Line,
    Part,
    Points,
    Table,
    ratio,
)
from medactuary.methods.solvency.data.covariates import Covariate, Curve
from medactuary.methods.solvency.model.experience import Experience
from medactuary.methods.solvency.model.plan import Rates
from medactuary.methods.solvency.report.results import Results

_MOST_VIEWS = 60
# The oldest or youngest is singled out by an edge that fewer members share.
_FEW = 11
_PER_YEAR = ("episodes", "expenditure")


@dataclass(frozen=True, eq=False)
class _Banded:
    """One covariate. The arrays are [actual or expected, branch, band], the last branch being the plan."""

    name: str
    labels: tuple[str, ...]
    ordered: bool
    exposure: Floats
    episodes: Floats
    share: Floats
    cost: Floats
    # Of the episodes of known cost, and under the model in use.
    expenditure: Floats
    # [branch, band]
    people: Ints


def actual_expected(results: Results) -> Iterator[Part]:
    records, experience = results.records, results.records.experience
    members = experience.members
    branches = (*records.branches, records.whole_label)
    rates = Rates(results.counts.frequency(members.design), results.costs.cost(members.design))
    sums = _by_cell(experience, rates, results.comparison.means[results.used].expenditure)
    rounded = results.showing.round_bands
    own_values = not rounded and any(map(_has_own_values, records.covariates, records.values))
    banded = [
        _banded(
            experience, sums, covariate.name, isinstance(covariate, Curve), *covariate.bands(values, rounded)
        )
        for covariate, values in zip(records.covariates, records.values, strict=True)
    ] or [_banded(experience, sums, ALL, False, np.zeros(len(members.exposure), dtype=np.int64), (ALL,))]
    by_size = np.argsort(-np.bincount(experience.branch), kind="stable").tolist()
    yield _table(banded, branches, own_values)
    # The member-year model has no parts for the number, branch and cost of episodes.
    for kind in ("episodes", "share", "cost") if results.used == results.paper else ("expenditure",):
        order = [-1, *by_size] if kind in _PER_YEAR else by_size
        for chart in islice(_charts(banded, branches, kind, order), _MOST_VIEWS):
            yield replace(chart, member_level=own_values)


def _has_own_values(covariate: Covariate, values: Floats) -> bool:
    """Whether the edge of a band that is not rounded would be the value of a few members."""
    if not isinstance(covariate, Curve):
        return False
    return (
        not covariate.coarse or min(np.sum(values == end) for end in (covariate.low, covariate.high)) < _FEW
    )


def _people(experience: Experience, band: Ints, bands: int) -> Ints:
    """The claimants of each [branch, band], or the members of a band that has none.

    Branches and bands both add up to figures that are shown, so in each line of either the second smallest
    counts as the smallest does: then no cell is ever withheld alone.
    """
    people = np.array([np.bincount(band[claimed], minlength=bands) for claimed in experience.claimed])
    cells = np.where(people > 0, people, np.inf)[:-1]
    changed = True
    while changed:
        changed = False
        for line in (*cells, *cells.T):
            least = np.argsort(line, kind="stable")[:2]
            if line[least[0]] < line[least[-1]] < np.inf:
                line[least[-1]], changed = line[least[0]], True
    people[:-1] = np.where(cells < np.inf, cells, 0)
    return np.where(people > 0, people, np.bincount(band, minlength=bands))


def _by_cell(experience: Experience, rates: Rates, expenditure: Floats) -> Floats:
    """[kind, branch, cell]: episodes and those expected, the same for the cost of those with one,
    their number, and the expenditure that was given."""
    members, priced = experience.members, experience.priced
    slot, size = experience.branch * rates.cost.shape[1] + experience.cell, rates.cost.size
    episodes, known, cost = (
        np.bincount(slot, weights, size).reshape(rates.cost.shape)
        for weights in (None, priced, np.nan_to_num(experience.amount))
    )
    expected = rates.frequency * np.bincount(members.cell, members.exposure)
    return np.array([episodes, expected, cost, known * rates.cost, known, expenditure])


def _banded(
    experience: Experience, sums: Floats, name: str, ordered: bool, band: Ints, labels: tuple[str, ...]
) -> _Banded:
    members = experience.members
    of_cell = np.zeros(sums.shape[2], dtype=np.int64)
    of_cell[members.cell] = band
    by_band = np.array([[np.bincount(of_cell, row, len(labels)) for row in table] for table in sums])
    by_band = np.concatenate([by_band, by_band.sum(axis=1, keepdims=True)], axis=1)
    exposure = np.asarray(np.bincount(band, members.exposure, len(labels)), dtype=float)
    episodes = by_band[:2]
    share, cost = ratio(episodes, episodes[:, -1:]), ratio(by_band[2:4], by_band[4])
    people = _people(experience, band, len(labels))
    return _Banded(name, labels, ordered, exposure, episodes, share, cost, by_band[[2, 5]], people)


def _table(banded: list[_Banded], branches: tuple[str, ...], own_values: bool) -> Table:
    rows = [
        (each, branch, band) for each in banded for branch in branches for band in range(len(each.labels))
    ]
    episodes, share, cost, expenditure = (
        np.hstack([getattr(each, kind).reshape(2, -1) for each in banded])
        for kind in ("episodes", "share", "cost", "expenditure")
    )
    columns = [
        (Column("covariate", "Covariate", Format.TEXT), [each.name for each, _, _ in rows]),
        (Column("branch", "Branch", Format.TEXT), [branch for _, branch, _ in rows]),
        (
            Column("band", "Value", Format.TEXT, personal=own_values),
            [each.labels[band] for each, _, band in rows],
        ),
        (Column("exposure", "Member-years"), [each.exposure[band] for each, _, band in rows]),
        (Column("episodes", "Episodes", Format.COUNT), episodes[0]),
        (Column("expected_episodes", "Expected episodes"), episodes[1]),
        (Column("share", "Share of episodes", Format.PERCENT), share[0]),
        (Column("expected_share", "Expected share", Format.PERCENT), share[1]),
        (Column("cost", "Mean cost", Format.MONEY), cost[0]),
        (Column("expected_cost", "Expected cost", Format.MONEY), cost[1]),
        (Column("expenditure", "Expenditure", Format.MONEY), expenditure[0]),
        (Column("expected_expenditure", "Expected expenditure", Format.MONEY), expenditure[1]),
    ]
    return Table.of(
        "actual_expected",
        "Actual against expected",
        columns,
        note="The expected expenditure is that of the model in use, and the rest that of the paper's.",
        detail=True,
        people=np.hstack([each.people.ravel() for each in banded]),
        totals_by=("covariate", "branch"),
    )


def _charts(banded: list[_Banded], branches: tuple[str, ...], kind: str, order: list[int]) -> Iterator[Chart]:
    title, y = {
        "episodes": ("Number of episodes", Axis("Episodes per member-year")),
        "share": ("Probability of the branch", Axis("Share of episodes", Format.PERCENT)),
        "cost": ("Cost of an episode", Axis("Mean cost", Format.MONEY)),
        "expenditure": ("Yearly cost", Axis("Expenditure per member-year", Format.MONEY)),
    }[kind]
    for branch in order:
        for each in banded:
            values = getattr(each, kind)[:, branch]
            actual, expected = ratio(values, each.exposure) if kind in _PER_YEAR else values
            x = np.arange(len(each.labels), dtype=float)
            model = (
                Line("Expected", x, expected, 1) if each.ordered else Points("Expected", x, expected, 1, True)
            )
            yield Chart(
                f"fit_{kind}",
                f"{title}, actual against expected",
                Axis(each.name, labels=each.labels),
                y,
                (model, Points("Actual", x, actual, names=each.labels)),
                view=f"{branches[branch]} by {each.name}",
                note="A run of points on one side of the expected values is a pattern that the model misses.",
                people=int(each.people[branch][each.people[branch] > 0].min()),
            )
