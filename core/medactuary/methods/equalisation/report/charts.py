"""Charts of an equalisation. Insurers are named along an axis while they fit, and are points beyond that."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import (
    ALL,
    GREY,
    Axis,
    Bars,
    Chart,
    Floats,
    Format,
    HeatMap,
    Ints,
    Layer,
    Line,
    Marker,
    Points,
    Spans,
    places,
    ratio,
)
from medactuary.methods.equalisation.model.credibility import Credibility
from medactuary.methods.equalisation.model.de_vylder import TOLERANCE
from medactuary.methods.equalisation.model.equalise import Year
from medactuary.methods.equalisation.model.market import Market
from medactuary.methods.equalisation.model.schemes import components
from medactuary.methods.equalisation.report.names import SCHEMES
from medactuary.methods.equalisation.report.results import Results

_MOST_NAMED = 30
_MOST_POINTS = 5_000
_MOST_VIEWS = 60
_PER_PERSON = Axis("Per person-year", Format.MONEY)
# A pairwise scheme lies almost on its market scheme, so it shares the colour and is dashed.
_COLOURS = dict(zip(SCHEMES, (0, 1, 0, 1, 2, 3, GREY, 4, 5, 6), strict=True))


def charts(results: Results) -> Iterator[Chart]:
    others = [name for name in results.settled.outcomes if name not in (results.scheme, "none")]
    for scheme in (results.scheme, *others):
        yield _unit_costs(results, scheme)
    yield _transfers(results, "In total", results.outcome.cents / 100)
    yield _transfers(
        results, "Per person-year", results.outcome.transfers / results.settled.experience.members
    )
    yield _split(results)
    yield _arbitrage(results)
    if results.settled.partial:
        yield from _rating_classes(results)
    for year in list(dict.fromkeys((results.settled, *results.years[::-1])))[:_MOST_VIEWS]:
        yield _classes(results.design.market, year)
    if results.design.credibility:
        yield from _model(results.design.market, results.design.credibility)


def _extremes(values: Floats, most: int) -> Ints:
    """Positions in rising order of value; if there are too many, those at both ends."""
    order = np.argsort(values, kind="stable")
    return order if len(order) <= most else np.r_[order[: most // 2], order[-(most // 2) :]]


def _picked(labels: tuple[str, ...], rows: Ints) -> tuple[str, ...]:
    return tuple(labels[row] for row in rows)


def _before_and_after(
    name: str, title: str, view: str, labels: tuple[str, ...], before: Floats, after: Floats, average: float
) -> Chart:
    mean = Marker("Market average", average)
    if len(labels) <= _MOST_NAMED:
        rows, at = _extremes(before, _MOST_NAMED), places(len(labels))
        low, high = np.minimum(before, after)[rows], np.maximum(before, after)[rows]
        layers = (
            Spans("", at, low, high, GREY),
            Points("Before", at, before[rows], GREY, hollow=True),
            Points("After", at, after[rows]),
            mean,
        )
        note = "What is left of the spread after equalisation is put down to benefits."
        insurers = Axis("", labels=_picked(labels, rows))
        return Chart(name, title, insurers, _PER_PERSON, layers, view, note, horizontal=True)
    rows, ends = _extremes(after - before, _MOST_POINTS), np.array([before.min(), before.max()])
    cloud = Points("", before[rows], after[rows], names=_picked(labels, rows))
    axes = Axis("Unit cost before", Format.MONEY), Axis("Unit cost after", Format.MONEY)
    note = "Points above the diagonal pay in; those below it receive."
    return Chart(name, title, *axes, (Line("No change", ends, ends, 1, dashed=True), cloud, mean), view, note)


def _unit_costs(results: Results, scheme: str) -> Chart:
    own, after = results.settled.experience, results.settled.outcomes[scheme].unit_costs
    title = f"Unit cost before and after{results.when}"
    return _before_and_after(
        "unit_costs", title, SCHEMES[scheme], results.names, own.unit_costs, after, own.average
    )


def _rating_classes(results: Results) -> Iterator[Chart]:
    market, partial = results.design.market, results.settled.partial
    if market.rated and partial:
        pairs = zip(market.rated.insurer[partial.rows], market.rated.rating_class[partial.rows], strict=True)
        labels = tuple(f"{market.insurers[i]} / {market.rated.labels[y]}" for i, y in pairs)
        own, title = partial.experience, f"Unit cost by rating class{results.when}"
        after = partial.allocation.unit_costs
        yield _before_and_after("rating_classes", title, "", labels, own.unit_costs, after, own.average)


def _transfers(results: Results, view: str, amounts: Floats) -> Chart:
    rows = _extremes(amounts, _MOST_NAMED)
    at, shown = places(len(rows)), amounts[rows]
    layers = (Bars("Pays in", at, shown.clip(0), 1), Bars("Receives", at, shown.clip(None, 0), 0))
    cut = (
        f" The {len(rows) // 2} insurers at each end, of {len(amounts):,}."
        if len(rows) < len(amounts)
        else ""
    )
    return Chart(
        "transfers",
        f"Transfers{results.when}",
        Axis("", labels=_picked(results.names, rows)),
        Axis(f"Transfer, {view.lower()}", Format.MONEY),
        layers,
        view,
        f"Scheme: {SCHEMES[results.scheme]}.{cut}",
        horizontal=True,
        stacked=True,
    )


def _split(results: Results) -> Chart:
    benefit, profile = components(results.settled.experience)
    title = f"Why each insurer's cost differs from the average{results.when}"
    note = "The market scheme on empirical rates removes the profile component and leaves the other."
    rows = _extremes(benefit + profile, _MOST_POINTS)
    names, at = _picked(results.names, rows), places(len(rows))
    if len(rows) <= _MOST_NAMED:
        bars = (
            Bars("Benefit component", at, benefit[rows], 0),
            Bars("Profile component", at, profile[rows], 1),
        )
        y = Axis("Above the market average, per person-year", Format.MONEY)
        return Chart("components", title, Axis("", labels=names), y, bars, note=note, horizontal=True)
    layers = (Points("", profile[rows], benefit[rows], names=names), Marker("", 0), Marker("", 0, "x"))
    axes = Axis("Profile component", Format.MONEY), Axis("Benefit component", Format.MONEY)
    return Chart("components", title, *axes, layers, note=note)


def _arbitrage(results: Results) -> Chart:
    residuals, years = results.residuals(), results.design.market.years
    title, y = "Arbitrage left by each scheme", Axis("Residual arbitrage per person-year", Format.MONEY)
    note = f"Lower is fairer. Between insurers, with the {results.true_rates} rates taken as true."
    if len(years) == 1:
        heights = np.nan_to_num(np.concatenate(list(residuals.values())))
        schemes = Axis("", labels=tuple(SCHEMES[name] for name in residuals))
        bars = Bars("", places(len(heights)), heights)
        return Chart("arbitrage", title, schemes, y, (bars,), note=note, horizontal=True)
    lines = tuple(
        Line(SCHEMES[name], places(len(years)), values, _COLOURS[name], dashed=name.startswith("pairwise"))
        for name, values in residuals.items()
    )
    return Chart("arbitrage", title, Axis("Year", labels=years), y, lines, note=note)


def _classes(market: Market, year: Year) -> Chart:
    own = year.experience
    used = np.flatnonzero(own.exposure.any(axis=0))
    used = used[np.sort(_extremes(own.class_rates[used], _MOST_POINTS))]
    at, counts = places(len(used)), (own.exposure[:, used] > 0).sum(axis=0)
    ranked = np.sort(np.where(own.exposure > 0, own.rates, np.inf)[:, used], axis=0)
    low, high = (ranked[rank, np.arange(len(used))] for rank in (counts // 10, counts - 1 - counts // 10))
    layers: tuple[Layer, ...] = (
        Bars("Whole market", at, own.class_rates[used]),
        Spans("Middle 80% of insurers", at, low, high, 1),
        Marker("All classes", own.average),
    )
    return Chart(
        "classes",
        "Cost by class",
        Axis("", labels=_picked(market.classes, used)),
        Axis("Benefits per person-year", Format.MONEY),
        layers,
        "" if year.label == ALL else year.label,
        "The more the classes differ, the more an insurer gains from a cheap mix of members.",
        horizontal=len(used) <= _MOST_NAMED,
    )


def _model(market: Market, model: Credibility) -> Iterator[Chart]:
    classes, years = Axis("", labels=market.classes), Axis("Year", labels=market.years)
    if len(market.years) > 1:
        index, title = np.where(model.inflation > 0, model.inflation, np.nan).T, "Inflation by class (T)"
        if len(index) <= 8:
            at = places(len(market.years))
            lines = tuple(Line(label, at, index[x], x) for x, label in enumerate(market.classes))
            yield Chart("inflation", title, years, Axis("Index"), lines)
        else:
            yield Chart("inflation", title, years, classes, (HeatMap("Index", index, centre=1),))
    deviations = np.sqrt(model.between.diagonal().clip(0))
    if len(deviations) > 1 and (model.iteration.rank if model.iteration else deviations.any()):
        correlation = HeatMap(
            "Correlation", ratio(model.between, np.outer(deviations, deviations)), Format.PERCENT, centre=0
        )
        note = "Near 1, an insurer that pays more than the market in one class pays more in the other too."
        title = "Correlation of benefit levels between classes (Λ)"
        yield Chart("lambda", title, classes, classes, (correlation,), note=note)
    if model.iteration:
        changes = model.iteration.changes.clip(1e-16)
        path = (Line("", places(len(changes)) + 1, changes), Marker("Tolerance", TOLERANCE))
        axes = Axis("Iteration", Format.COUNT), Axis("Change in Λ", log=True)
        yield Chart("convergence", "De Vylder's iteration", *axes, path)
