"""The suspect cells, what they do to the settlement, and whether to settle."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import (
    ALL,
    Check,
    Column,
    Format,
    Notice,
    Part,
    Place,
    Table,
    counted,
    listed,
    ratio,
    show,
    show_money,
)
from medactuary.methods.equalisation.data.market import label_column
from medactuary.methods.equalisation.model.screening import Suspects, can_screen, in_months
from medactuary.methods.equalisation.report.columns import BENEFITS, CLASS, EXPOSURE, INSURER, YEAR, labelled
from medactuary.methods.equalisation.report.results import Results

# Of an insurer's benefits: a change in its transfer that is worth holding up a settlement for.
_MATERIAL = 0.002
_MOST_NAMED = 3
_TITLE = "Screening of the submissions"


def screening(results: Results) -> Iterator[Part]:
    stakes, market = results.stakes, results.design.market
    if results.confirmed.any():
        names = listed(market.names(np.flatnonzero(results.confirmed)))
        yield Notice("confirmed", "info", f"The figures of {names} are taken as confirmed, and not screened.")
    if can_screen(market, results.years.index(results.settled)) or stakes.counts.any():
        yield from _verdict(results)
    else:
        text = "The submissions are not screened: that needs the year before, or three insurers."
        yield Notice("not-screened", "info", text)
    if (elsewhere := ~stakes.counts).any():
        years = listed(market.years[year] for year in np.unique(stakes.suspects.year[elsewhere]))
        text = (
            f"The table of suspect cells lists {counted(int(elsewhere.sum()), 'cell')} of {years}. Other "
            "years do not enter these transfers, but they do enter the comparison of the schemes."
        )
        yield Notice("suspects-in-other-years", "info", text)
    if len(stakes.suspects):
        yield _suspects_table(results)
    if stakes.counts.any():
        yield _replaced_table(results)


def _verdict(results: Results) -> Iterator[Check | Notice]:
    stakes, market = results.stakes, results.design.market
    count, change = int(stakes.counts.sum()), np.abs(stakes.replaced - stakes.submitted)
    if not count:
        yield Check(
            "screening",
            _TITLE,
            "pass",
            "No cell that enters the settlement is far from last year or the market.",
        )
        return
    found = f"{counted(count, 'cell is', 'cells are')} suspect"
    if not (material := change > _MATERIAL * np.abs(stakes.benefits) + 0.01).any():
        text = f"{found}, but no transfer would change by {_MATERIAL:.1%} of the insurer's benefits."
        yield Check("screening", _TITLE, "pass", text)
        return
    most = int(np.argmax(change * material))
    text = (
        f"{found}. With the expected figures, {show_money(change.sum() / 2)} would change hands, and "
        f"'{market.insurers[most]}' would {_settles(stakes.replaced[most])} where it is now to "
        f"{_settles(stakes.submitted[most])}."
    )
    advice = "Do not settle until the insurers have corrected or confirmed the suspect cells."
    yield Check("screening", _TITLE, "caution", text, advice)
    insurers = stakes.suspects.insurer[:count]
    for first in np.sort(np.unique(insurers, return_index=True)[1])[:_MOST_NAMED]:
        yield _query(results, stakes.suspects.taken(np.flatnonzero(insurers == insurers[first])))


def _settles(transfer: float) -> str:
    return f"{'receive' if transfer < 0 else 'pay'} {show_money(abs(transfer))}"


def _faults(results: Results, suspects: Suspects) -> np.ndarray:
    market = results.design.market
    exposure, benefits = market.exposure[suspects.cells], market.benefits[suspects.cells]
    cases = [exposure == 0, benefits == suspects.benefits, exposure == suspects.exposure]
    return np.select(cases, ["missing", "exposure", "benefits"], "exposure and benefits")


def _query(results: Results, cells: Suspects) -> Notice:
    """What to ask of one insurer. Its cell that moves the most money is the first."""
    market, fault = results.design.market, _faults(results, cells)[0]
    year, insurer, risk_class = cell = tuple(int(part[0]) for part in cells.cells)
    when = "" if market.years[year] == ALL else f" in {market.years[year]}"
    source = "its last year" if cells.by_last_year[0] else "the market"
    name, in_class = f"'{market.insurers[insurer]}'", f"in '{market.classes[risk_class]}'{when}"
    submitted, expected = show(market.exposure[cell], Format.COUNT), show(cells.exposure[0], Format.COUNT)
    if not market.present[year, insurer]:
        text = f"{name} has no rows{when}, and its members have not turned up elsewhere."
    elif fault == "missing":
        text = f"{name} has nobody {in_class}, where {source} suggests {expected} person-years."
    elif fault == "benefits":
        amounts = f"{show_money(market.benefits[cell])} {in_class}, where {source} suggests"
        text = f"{name} has benefits of {amounts} {show_money(cells.benefits[0])}."
    else:
        text = f"{name} has an exposure of {submitted} {in_class}, where {source} suggests {expected}."
    others = [market.classes[x] for x in dict.fromkeys(cells.risk_class.tolist()) if x != risk_class]
    if others and market.present[year, insurer]:
        text += f" Also suspect: {listed(others, 3)}.{_unit_hint(results, cells.taken(cells.year == year))}"
    text += " Correct the data, or list the insurer as confirmed."
    return Notice("suspect-submission", "warning", text, _place(results, cell, fault))


def _unit_hint(results: Results, cells: Suspects) -> str:
    market = results.design.market
    exposure, benefits = market.exposure[cells.cells].sum(), market.benefits[cells.cells].sum()
    if not (exposure > 0 and benefits > 0):
        return ""
    times = ratio(benefits / exposure, cells.benefits.sum() / cells.exposure.sum())
    if in_months(times):
        return " Its exposure may be in months."
    return " Its benefits may be in thousands." if 0.0005 < times < 0.002 else ""


def _place(results: Results, cell: tuple[int, ...], fault: str) -> Place:
    table, market = results.inputs["market"], results.design.market
    rows = np.ones(len(table), dtype=bool)
    labels = {"year": market.years, "insurer": market.insurers, "class": market.classes}
    for (role, names), at in zip(labels.items(), cell, strict=True):
        if table.has(role):
            rows &= (label_column(table, role) == names[at]).to_numpy()
    return table.first(rows, "benefits" if fault == "benefits" else "exposure") if rows.any() else table.place


def _suspects_table(results: Results) -> Table:
    stakes, market = results.stakes, results.design.market
    suspects = stakes.suspects
    moved = "What would change hands if this cell alone had the expected figures."
    own = "What that would add to the insurer's own transfer."
    columns = [
        (YEAR, labelled(market.years, suspects.year)),
        (INSURER, labelled(market.insurers, suspects.insurer)),
        (CLASS, labelled(market.classes, suspects.risk_class)),
        (Column("fault", "In doubt", Format.TEXT), _faults(results, suspects).tolist()),
        (
            Column("against", "Against", Format.TEXT),
            labelled(("market", "last year"), 1 * suspects.by_last_year),
        ),
        (EXPOSURE, market.exposure[suspects.cells]),
        (Column("expected_exposure", "Expected exposure"), suspects.exposure),
        (BENEFITS, market.benefits[suspects.cells]),
        (Column("expected_benefits", "Expected benefits", Format.MONEY), suspects.benefits),
        (Column("moved", "Money moved", Format.MONEY, moved), stakes.moved),
        (Column("own_change", "Change in own transfer", Format.MONEY, own), stakes.own_change),
    ]
    note = f"By the money that each moves{results.when}. The settlement uses the figures as submitted."
    if np.isnan(stakes.moved).any():
        note += " The money is worked out for the largest cells only."
    return Table.of("suspects", "Suspect cells", columns, note=note, detail=not stakes.counts.any())


def _replaced_table(results: Results) -> Table:
    stakes = results.stakes
    shown = np.flatnonzero((stakes.submitted != 0) | (stakes.replaced != 0))
    columns = [
        (INSURER, labelled(results.design.market.insurers, shown)),
        (Column("submitted", "Transfer as submitted", Format.MONEY), stakes.submitted[shown]),
        (Column("replaced", "With the expected figures", Format.MONEY), stakes.replaced[shown]),
        (Column("change", "Change", Format.MONEY), (stakes.replaced - stakes.submitted)[shown]),
    ]
    note = "Every suspect cell is replaced at once. It shows what is at stake, and is no settlement."
    return Table.of("at_stake", f"Transfers without the suspect cells{results.when}", columns, note=note)
