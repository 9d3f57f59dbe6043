"""Cost, use and unit cost by period, year, branch, class and group."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from medactuary.analysis import (
    ALL,
    GREY,
    Axis,
    Bars,
    Chart,
    Column,
    Floats,
    Format,
    Ints,
    Layer,
    Line,
    Marker,
    Part,
    Points,
    Table,
    places,
    ratio,
)
from medactuary.methods.experience.data.costs import measures_of, views_of
from medactuary.methods.experience.data.people import fewest
from medactuary.methods.experience.report.names import MEASURES
from medactuary.methods.experience.report.results import Results

_MOST_BARS, _MOST_POINTS = 40, 5000
_COST = Axis(MEASURES["cost"], Format.MONEY)


@dataclass(frozen=True, eq=False)
class _Split:
    """The study, split one way."""

    name: str
    labels: Sequence[str]
    member_months: Floats | None
    paid: Floats
    incurred: Floats
    claims: Floats | None
    people: Ints | None


def costs(results: Results) -> Iterator[Part]:
    periods = _by_period(results)
    yield from _over_time(results)
    if results.window.cycle > 1 and results.window.clock.months:
        yield _table(results, _by_year(results, periods))
    yield _table(results, periods)
    if periods.member_months is not None:
        yield _members(results, periods.member_months)
    if len(results.ledger.branches) > 1:
        yield _table(results, branches := _by_branch(results))
        yield from _bars(branches)
    yield from _classes_and_groups(results)


def _by_period(results: Results) -> _Split:
    costs, months = results.costs, results.ledger.member_months
    people, served = results.people.by_period, len(results.periods)
    return _Split(
        "period",
        results.periods,
        None if months is None else months[:served],
        results.per_period(costs.paid),
        results.per_period(costs.incurred),
        None if costs.claims is None else results.per_period(costs.claims),
        None if people is None else people[:served],
    )


def _by_year(results: Results, periods: _Split) -> _Split:
    window = results.window
    year = (window.first + np.arange(len(periods.labels))) // window.cycle
    starts = np.flatnonzero(np.diff(year, prepend=-1))
    stops = np.append(starts[1:], len(year))
    labels = [
        str(year[start]) if stop - start == window.cycle else window.span(int(start), int(stop))
        for start, stop in zip(starts, stops, strict=True)
    ]
    sums: list[Any] = [
        None if values is None else np.add.reduceat(values, starts)
        for values in (periods.member_months, periods.paid, periods.incurred, periods.claims)
    ]
    people = None if periods.people is None else np.maximum.reduceat(periods.people, starts)
    return _Split("year", labels, sums[0], sums[1], sums[2], sums[3], people)


def _by_branch(results: Results) -> _Split:
    costs, labels, months = results.costs, results.ledger.branches, results.ledger.member_months
    return _Split(
        "branch",
        labels,
        None if months is None else np.full(len(labels), months.sum()),
        costs.paid.sum(axis=0),
        costs.incurred.sum(axis=0),
        None if costs.claims is None else costs.claims.sum(axis=0),
        results.people.by_branch,
    )


def _classes_and_groups(results: Results) -> Iterator[Part]:
    cells, final = results.ledger.cells, results.costs.cells
    if cells is None or final is None:
        return
    for name, labels, others in (("class", cells.classes, (0, 1)), ("group", cells.groups, (0, 2))):
        months, incurred = cells.member_months.sum(axis=others), final.incurred.sum(axis=others)
        if len(shown := np.flatnonzero((months > 0) | (incurred != 0))) < 2:
            continue
        people = results.people.by((name, np.arange(len(labels))), members=months / len(results.periods))
        split = _Split(
            name,
            [labels[at] for at in shown],
            months[shown],
            cells.paid.sum(axis=others)[shown],
            incurred[shown],
            None if final.claims is None else final.claims.sum(axis=others)[shown],
            None if people is None else people[shown],
        )
        if name == "class":
            yield _table(results, split)
            yield from _bars(split)
            continue
        # What each group's members would cost at their classes' rates, period by period.
        rates = ratio(final.incurred.sum(axis=1), cells.member_months.sum(axis=1), 0.0)
        expected = (cells.member_months * rates[:, None, :]).sum(axis=others)[shown]
        help = "The cost as a share of what the whole book pays for members of the same classes."
        yield _table(
            results,
            split,
            (
                Column("against_classes", "Against its classes", Format.PERCENT, help),
                ratio(split.incurred, expected),
            ),
        )
        yield from _bars(split) if len(shown) <= _MOST_BARS else [_groups(split, months[shown])]


def _table(results: Results, split: _Split, *more: tuple[Column, Floats]) -> Table:
    blank = np.full(len(split.labels), np.nan)
    months, claims = (blank if values is None else values for values in (split.member_months, split.claims))
    note = (
        "Cost and claims include what is still to be paid."
        if results.completion
        else "Costs are not completed."
    )
    if results.completion and split.name in ("class", "group"):
        note += " That is shared out by expected cost."
    return Table.of(
        f"by_{split.name}",
        f"Experience by {split.name}",
        (
            (Column(split.name, split.name.capitalize(), Format.TEXT), list(split.labels)),
            (Column("member_months", "Member months", Format.COUNT), months),
            (Column("paid", "Paid", Format.MONEY), split.paid),
            (Column("incurred", "Cost", Format.MONEY), split.incurred),
            (Column("claims", "Claims", Format.COUNT), claims),
            (Column("cost", MEASURES["cost"], Format.MONEY), ratio(split.incurred, months)),
            (Column("use", MEASURES["use"]), ratio(claims, months)),
            (Column("unit_cost", MEASURES["unit_cost"], Format.MONEY), ratio(split.incurred, claims)),
            *more,
        ),
        note=note,
        people=split.people,
        totals_by=(),
    )


def _over_time(results: Results) -> Iterator[Chart]:
    ledger, costs, served = results.ledger, results.costs, len(results.periods)
    x, axis, months = places(served), Axis("Period of service", labels=results.periods), ledger.member_months
    per = np.ones(served) if months is None else months[:served]
    by_branch = results.people.by_period_and_branch
    for label, branches in views_of(ledger):
        people = fewest(
            results.people.by_period if label == ALL or by_branch is None else by_branch[:, branches]
        )
        paid, incurred = (values[:, branches].sum(axis=1) for values in (costs.paid, costs.incurred))
        layers: list[Layer] = [Bars("Paid", x, ratio(paid[:served], per, 0.0))]
        if results.completion:
            layers.append(Bars("Still to be paid", x, ratio((incurred - paid)[:served], per, 0.0), 1))
        title = "Cost of claims" if months is None else MEASURES["cost"]
        layers += _fitted(results, label, "cost")
        yield Chart(
            "cost", title, axis, Axis(title, Format.MONEY), tuple(layers), label, stacked=True, people=people
        )
        claims = None if costs.claims is None else costs.claims[:, branches].sum(axis=1)
        for measure, values in measures_of(ledger, incurred, claims).items():
            if measure != "cost":
                y = Axis(MEASURES[measure], Format.NUMBER if measure == "use" else Format.MONEY)
                layers = [
                    Line("Completed" if results.completion else "As paid", x, values[:served]),
                    *_fitted(results, label, measure),
                ]
                yield Chart(measure, y.title, axis, y, tuple(layers), label, people=people)


def _fitted(results: Results, label: str, measure: str) -> Iterator[Line]:
    if trend := results.costs.trends.get((label, measure)):
        served = len(results.periods)
        name = "Trend and seasons" if trend.marked else "Trend"
        yield Line(name, places(served), trend.fitted[:served], 2, dashed=True)


def _members(results: Results, months: Floats) -> Chart:
    members = Bars("", places(len(months)), months / results.window.clock.length)
    return Chart(
        "members",
        "Members",
        Axis("Period", labels=results.periods),
        Axis("Members", Format.COUNT),
        (members,),
    )


def _bars(split: _Split) -> Iterator[Chart]:
    if split.member_months is None:
        return
    shown = np.sort(np.argsort(-split.incurred, kind="stable")[:_MOST_BARS])
    yield Chart(
        f"by_{split.name}",
        f"Cost by {split.name}",
        Axis(split.name.capitalize(), labels=tuple(split.labels[at] for at in shown)),
        _COST,
        (Bars("", places(len(shown)), ratio(split.incurred, split.member_months, 0.0)[shown]),),
        note=f"The {_MOST_BARS} with the most cost." if len(shown) < len(split.labels) else "",
        horizontal=True,
        people=fewest(split.people),
    )


def _groups(split: _Split, months: Floats) -> Chart:
    shown = np.argsort(-months, kind="stable")[: min(_MOST_POINTS, np.count_nonzero(months))]
    names = tuple(split.labels[at] for at in shown)
    return Chart(
        "by_group",
        "Cost by group",
        Axis("Member months", Format.COUNT, log=True),
        _COST,
        (
            Marker("All groups", float(split.incurred.sum() / months.sum()), colour=GREY),
            Points("", months[shown], split.incurred[shown] / months[shown], names=names),
        ),
        note="Small groups scatter more by chance. Credibility says how far each can be trusted.",
        people=fewest(split.people),
    )
