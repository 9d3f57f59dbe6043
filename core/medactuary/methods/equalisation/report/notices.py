"""What the reader should know about the data, and about schemes that were left out or cut."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from medactuary.analysis import (
    ALL,
    Bools,
    CheckedTable,
    Fix,
    Format,
    Notice,
    Place,
    counted,
    listed,
    show,
    show_money,
)
from medactuary.methods.equalisation.data.market import label_column
from medactuary.methods.equalisation.data.matching import is_blank
from medactuary.methods.equalisation.model.credibility import (
    MOST_CLASSES,
    MOST_MATRIX_CELLS,
    Credibility,
    too_large,
)
from medactuary.methods.equalisation.model.market import BLANK, Market, Treatments
from medactuary.methods.equalisation.model.sensitivity import uses_credibility
from medactuary.methods.equalisation.report.results import Results


def notices(results: Results) -> Iterator[Notice]:
    design, inputs = results.design, results.inputs
    yield from _left_out(results)
    yield from _market_rows(inputs["market"], results.rows_used)
    yield from _membership(design.market)
    yield from _cuts(results)
    yield from _coarse_cents(results)
    if design.credibility:
        for notice in _credibility(design.market, design.credibility):
            yield notice if results.credibility_counts else replace(notice, level="info")
    else:
        text = (
            "With no credibility rates, residual arbitrage takes the empirical rates as the true drawing "
            "rates. Chance in claims then counts as a real difference, which favours the empirical schemes."
        )
        yield Notice("empirical-rates-as-true", "info", text)
    if design.treatments:
        yield from _treatments(results, design.treatments, inputs["treatments"])
    if "weights" in inputs:
        yield from _weights(results, inputs["weights"])
    if design.weighting.closed.sum() == 1:
        text = "One closed fund changes nothing: only arbitrage between two of them loses its weight."
        yield Notice("one-closed-fund", "info", text, Place(option="closed_funds"))
    elif design.weighting.closed.any() and not _by_pair(results.scheme):
        text = f"Closed funds change the schemes that compare pairs of insurers, but not {results.scheme}."
        yield Notice("closed-funds-unused", "warning", text, Place(option="closed_funds"))
    yield from _later_years(results)


def _later_years(results: Results) -> Iterator[Notice]:
    if results.years_left_out:
        text = (
            f"Only the data up to {results.settled.label} are used, and not {listed(results.years_left_out)}."
        )
        yield Notice("later-years-left-out", "info", text, Place(option="later_years"))
    elif results.settled is not results.years[-1] and results.design.credibility:
        settles = uses_credibility(results.scheme)
        text = (
            f"The credibility rates of {results.settled.label} draw on later years, so "
            f"{'its transfers are not those' if settles else 'the comparison of schemes is not the one'} "
            "that could be worked out at the time. Leaving later years out is recommended."
        )
        fix = Fix.of("Leave later years out", later_years="no")
        yield Notice("later-years", "warning" if settles else "info", text, Place(option="later_years"), fix)


def needs(scheme: str, market: Market) -> str:
    """What a scheme that could not be computed lacks."""
    if scheme == "pooled-classes":
        return "it needs a choice of classes to pool, with members in them"
    if scheme == "partial":
        return "it needs a column for the rating class"
    if scheme in ("usage", "mixed"):
        return "it needs a table of treatments with episodes in that year"
    if too_large(len(market.insurers), len(market.classes)):
        limit = f"at most {MOST_CLASSES}, and {MOST_MATRIX_CELLS:,} for insurers × classes²"
        return f"credibility rates need fewer classes ({limit})"
    return (
        "credibility rates need two years of the same insurers, or a table of structural parameters with phi"
    )


def _left_out(results: Results) -> Iterator[Notice]:
    """Of the seven schemes of section 5."""
    design = results.design
    if design.credibility is None:
        text = f"The credibility schemes are left out: {needs('market-credibility', design.market)}."
        expected = "parameters" in results.inputs or len(design.market.years) > 1
        yield Notice("no-credibility-rates", "warning" if expected else "info", text)
    if not design.pooled.any():
        text = f"The scheme pooled-classes is left out: {needs('pooled-classes', design.market)}."
        yield Notice("no-pooled-classes", "info", text, Place(option="pooled_classes"))


def _coarse_cents(results: Results) -> Iterator[Notice]:
    """With benefits in millions, a cent is ten thousand."""
    own, outcome = results.settled.experience, results.outcome
    lost, moved = np.abs(outcome.cents / 100 - outcome.transfers).max(), outcome.transfers.clip(0).sum()
    in_large_units = abs(own.average) < 1 or lost > 1e-3 * moved
    if in_large_units and lost > 1e-9 * np.abs(own.benefits).sum():
        text = (
            f"Transfers are rounded to 0.01, which changes one by {show_money(lost)} where "
            f"{show_money(moved)} moves in all. If the benefits are in thousands or millions, give them in "
            "whole units of money."
        )
        yield Notice("coarse-rounding", "warning", text)


def _by_pair(scheme: str) -> bool:
    return scheme.startswith("pairwise") or scheme in ("usage", "mixed", "partial")


def _those(labels: tuple[str, ...], which: Bools | np.bool_) -> str:
    return listed(np.array(labels, dtype=object)[which])


def _market_rows(table: CheckedTable, used: Bools) -> Iterator[Notice]:
    exposure, benefits = table.numbers("exposure"), table.numbers("benefits") * used
    if (rows := (exposure == 0) & (benefits != 0)).any():
        insurers = listed(label_column(table, "insurer")[rows].unique().sort_values())
        text = (
            f"Benefits of {show(benefits[rows].sum(), Format.CENTS)} have no exposure, in "
            f"{counted(rows.sum(), 'row')} of {insurers}. They give no drawing rate, so they are left out of "
            "every scheme and stay with the insurer. To equalise them, move them to a row with exposure."
        )
        yield Notice("benefits-without-exposure", "warning", text, table.first(rows, "exposure"))
    if (rows := (exposure > 0) & (benefits < 0)).any():
        text = f"Benefits are negative in {counted(rows.sum(), 'row')}. They are used as they stand."
        yield Notice("negative-benefits", "warning", text, table.first(rows, "benefits"))
    for role in ("year", "insurer", "class"):
        if table.has(role):
            column = label_column(table, role)
            empty = np.bincount(column.cat.codes, exposure) == 0
            if empty.any():
                labels = listed(column.cat.categories[empty])
                yield Notice(
                    f"empty-{role}", "info", f"Left out, having no exposure at all: {role} {labels}."
                )


def _membership(market: Market) -> Iterator[Notice]:
    present = market.present
    if (lone := present.sum(axis=1) == 1).any():
        when = "" if lone.all() else f" in {_those(market.years, lone)}"
        yield Notice("one-insurer", "warning", f"There is only one insurer{when}, so no money moves.")
    if len(market.classes) == 1:
        text = "There is only one risk class, so there is no mix of members to equalise."
        yield Notice("one-class", "warning", text)
    moves = [
        f"{words} {_those(market.insurers, which)}"
        for words, which in (
            ("Entering:", (present[1:] & ~present[:-1]).any(axis=0)),
            ("Leaving:", (~present[1:] & present[:-1]).any(axis=0)),
        )
        if which.any()
    ]
    if moves:
        text = f"An insurer takes part only in the years in which it has members. {'. '.join(moves)}."
        yield Notice("insurers-enter-or-leave", "info", text)
    empty = (market.exposure == 0) & present[:, :, None] & (market.exposure.sum(axis=1, keepdims=True) > 0)
    if empty.any():
        text = (
            f"Nobody is insured in some class by {_those(market.insurers, empty.any(axis=(0, 2)))} "
            f"({counted(empty.sum(), 'cell')} over all years). Such a cell has no drawing rate and no "
            "weight; the insurer still bears its share of the class."
        )
        yield Notice("nobody-in-class", "info", text)


def _cuts(results: Results) -> Iterator[Notice]:
    cut = [(year, name) for year in results.years for name, one in year.outcomes.items() if one.parts]
    if not cut:
        return
    year, name = (results.settled, results.scheme) if results.outcome.parts else cut[-1]
    parts = year.outcomes[name].parts
    groups = "; ".join(listed(results.design.market.names(part), 3) for part in parts[:4])
    when = "" if year.label == ALL else f" in {year.label}"
    schemes = ", ".join(dict.fromkeys(name for _, name in cut))
    text = (
        f"The weights cut the market into {len(parts):,} unlinked parts under {name}{when}: "
        f"{groups}{'; and others' if len(parts) > 4 else ''}. Each part is balanced on its own, and no money "
        f"passes between parts. This affects {schemes} in {counted(len({year for year, _ in cut}), 'year')}. "
        "A link needs a class or treatment in common, a weight above 0, and not two closed funds."
    )
    yield Notice("market-cut", "warning" if results.outcome.parts else "info", text)


def _credibility(market: Market, model: Credibility) -> Iterator[Notice]:
    if (unknown := np.isnan(model.within) & model.exposure.any(axis=0)).any():
        text = (
            f"No insurer is seen in two years in {_those(market.classes, unknown)}, so Φ is unknown there "
            "and the empirical rates stand in for credibility rates."
        )
        yield Notice("class-without-credibility", "warning", text)
    if model.iteration is None:
        return
    classes, insurers = int(model.modelled.sum()), len(market.insurers)
    place = Place(option="iterations")
    remedy = "Allow more iterations, merge thin classes, or give Λ in the table of parameters."
    if model.iteration.outcome == "not converged":
        text = "De Vylder's iteration did not converge. Λ is its last value, and the rates are provisional."
        yield Notice("not-converged", "warning", f"{text} {remedy}", place)
    elif model.iteration.outcome == "class by class":
        text = (
            "De Vylder's iteration did not converge for all classes together. Each class was estimated on "
            "its own, so Λ is diagonal and no class borrows from another."
        )
        yield Notice("not-converged", "warning", f"{text} {remedy}", place)
    elif model.iteration.rank == 0:
        text = (
            "Λ is zero: the insurers' benefit levels differ no more than chance would make them. The "
            "credibility schemes therefore equalise in full."
        )
        yield Notice("no-credibility", "warning", text)
    elif model.iteration.rank < classes:
        why = (
            f"{counted(insurers, 'insurer')} are too few to show how {classes} classes vary together"
            if insurers <= classes
            else "in some combinations of classes the insurers differ no more than chance would make them"
        )
        text = f"Λ is singular, of rank {model.iteration.rank} for {classes} classes: {why}."
        yield Notice("singular-lambda", "info", f"{text} The credibility rates are still well defined.")


def _treatments(results: Results, treatments: Treatments, table: CheckedTable) -> Iterator[Notice]:
    market = results.design.market
    if (rows := ~treatments.in_market).any():
        text = (
            f"Left out: {counted(rows.sum(), 'row')} of treatments in a year when the insurer has no members."
        )
        yield Notice("treatments-outside-market", "warning", text, table.first(rows, "insurer"))
    if (rows := (treatments.episodes == 0) & (treatments.benefits != 0)).any():
        text = f"Left out: {counted(rows.sum(), 'row')} of treatments with benefits but no episodes."
        yield Notice("benefits-without-episodes", "warning", text, table.first(rows, "episodes"))
    if len(market.years) > 1 and (treatments.year == BLANK).all():
        text = "The treatments have no year, so the same episodes and costs stand for every year."
        yield Notice("treatments-for-every-year", "warning", text, table.place)
    if (lacking := np.array(["usage" not in year.outcomes for year in results.years])).any():
        text = f"Usage and mixed are left out of {_those(market.years, lacking)}, for lack of episodes."
        yield Notice("years-without-treatments", "info", text, table.place)


def _weights(results: Results, table: CheckedTable) -> Iterator[Notice]:
    weighting, scheme = results.design.weighting, results.scheme
    if weighting.unused_rows:
        text = f"Not used: {counted(weighting.unused_rows, 'row')} of weights with no exposure to match."
        yield Notice("weights-unused", "warning", text, table.place)
    alone = is_blank(table, "other_insurer")
    if scheme.startswith("market"):
        moot, why = not alone.any(), "only rows with no other insurer change a market scheme"
    elif _by_pair(scheme) and scheme != "usage":
        moot, why = bool(alone.all()), "only rows that name another insurer change it"
    else:
        moot, why = True, "it does not read that table"
    if moot:
        text = f"The weights have no effect on {scheme}, the scheme that settles: {why}."
        yield Notice("weights-do-not-settle", "warning", text, table.place)
