"""The two requirements, the two ratios and the risk margin."""

from collections.abc import Iterator
from math import isnan

from medactuary.analysis import Format, Headline, counted, show, show_money
from medactuary.methods.scr.data.gaps import State
from medactuary.methods.scr.report.names import RATIOS, article_of, title_of
from medactuary.methods.scr.report.results import Results


def headlines(results: Results) -> Iterator[Headline]:
    yield _headline(results, "scr_ratio", 1, _cover(results, "scr"))
    yield _headline(results, "scr", 2, _scr(results))
    yield _headline(results, "mcr_ratio", 3, _cover(results, "mcr"))
    yield _headline(results, "mcr", 4, _mcr(results))
    if results.has("risk_margin"):
        rate = f"{results.rules['cost_of_capital'] * 100:.4g}%"
        sentence = f"The cost, at {rate} a year, of holding capital until the business has run off"
        yield _headline(results, "risk_margin", 5, sentence)


def _headline(results: Results, item: str, rank: int, sentence: str) -> Headline:
    amount, label = results.amount(item), title_of(item)
    sentence = f"{sentence} ({article_of(item)})."
    if isnan(amount):
        words = "not defined" if results.has(item) else str(State.NOT_ENTERED)
        return Headline(label, words, Format.TEXT, sentence, name=item, rank=rank)
    if status := results.status(item):
        label += f" ({status})"
    shown = Format.PERCENT if item in RATIOS else Format.MONEY
    return Headline(label, amount, shown, sentence, name=item, rank=rank)


def _cover(results: Results, requirement: str) -> str:
    funds = f"eligible_for_{requirement}"
    if not results.has(funds):
        return f"Enter '{results.labels['tier1_unrestricted']}' to see how far own funds cover it"
    sentence = f"Eligible own funds of {show_money(results.capital[funds])} over the {title_of(requirement)}"
    if requirement == "scr" and results.gaps.risks:
        sentence += "; the risks that are not entered can lower it"
    if requirement == "mcr" and not results.has("floor"):
        sentence += ", which is still without its absolute floor"
    return sentence


def _scr(results: Results) -> str:
    sentence = f"The capital for a year as bad as one in 200, under {results.rules.name}"
    if results.overrides:
        sentence += f" with {counted(len(results.overrides), 'constant')} overridden"
    return sentence


def _mcr(results: Results) -> str:
    capital = results.capital
    if not results.has("floor"):
        return "The absolute floor is not entered, and it often sets a small insurer's MCR"
    if capital["floor"] > capital["mcr_combined"]:
        return f"The absolute floor sets it{', above the SCR' if capital['mcr'] > capital['scr'] else ''}"
    if capital["mcr_combined"] == capital["mcr_linear"]:
        return "The linear formula on premiums and provisions sets it"
    bound = "lower" if capital["mcr_combined"] > capital["mcr_linear"] else "upper"
    share = show(results.rules[f"mcr_corridor.{bound}"], Format.PERCENT, 0)
    return f"Its {bound} bound, {share} of the SCR, sets it"
