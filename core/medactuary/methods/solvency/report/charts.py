"""The distribution of profit (the paper's Figure 2), and where the capital comes from."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from medactuary.analysis import GREY, Axis, Bars, Chart, Format, Line, Marker, Part, show_level
from medactuary.methods.solvency.model.measures import Outcome, Questions
from medactuary.methods.solvency.report.results import Results

_BINS = 60
_MOST_BARS = 25


def charts(results: Results) -> Iterator[Part]:
    questions, outcome = results.questions, results.outcome
    yield _profit(questions, outcome)
    yield _by_risk(results.risks.names, questions, outcome, results.formula.charge().capital)
    for at, level in enumerate(questions.shortfall_levels):
        yield replace(
            _allocation(results.records.branches, outcome, at, level), people=results.records.fewest_claimants
        )
    yield _by_level(outcome)


def _profit(questions: Questions, outcome: Outcome) -> Chart:
    figures, spread = outcome.figures, outcome.distribution
    worst = max(spread.quantile(0.9995), figures.mean + figures.capital.max())
    margin = 0 if spread.sd and worst > spread.quantile(0.0002) else max(figures.mean, 1) / 100
    edges = np.linspace(spread.quantile(0.0002) - margin, worst + margin, _BINS + 1)
    chances = np.histogram(spread.values, edges, weights=spread.weights)[0]
    profit, width = figures.contributions - (edges[1:] + edges[:-1]) / 2, float(edges[1] - edges[0])
    at = questions.measures.index(("ES", 0.99))
    layers = (
        Bars("", profit[::-1], chances[::-1], width=width),
        Marker("Break-even", 0, "x"),
        Marker(f"VaR {show_level(questions.level)}", -figures.shortfall[0], "x", colour=1),
        Marker("ES 99%", -figures.shortfall[at], "x", colour=2),
    )
    x, y = Axis("Contributions less reimbursements", Format.MONEY), Axis("Share of years", Format.PERCENT)
    return Chart("profit", "Next year's profit", x, y, layers, note="Years left of break-even are losses.")


def _by_risk(risks: tuple[str, ...], questions: Questions, outcome: Outcome, formula: float) -> Chart:
    labels = (risks[0].capitalize(), *(f"With {risk}" for risk in risks[1:]), "Standard formula")
    layers = (
        Bars("", np.arange(len(risks), dtype=float), outcome.figures.risk_capital),
        Bars("", np.array([len(risks)], dtype=float), np.array([formula]), colour=GREY),
    )
    note = f"The model's bars are VaR {show_level(questions.level)} less the mean, as each risk is added."
    x, y = Axis("", labels=labels), Axis("Capital", Format.MONEY)
    return Chart("risks", "What each risk adds", x, y, layers, note=note, stacked=True)


def _allocation(branches: tuple[str, ...], outcome: Outcome, at: int, level: float) -> Chart:
    capital = outcome.allocation[at]
    order = np.argsort(-capital, kind="stable")
    labels, heights = [branches[branch] for branch in order], capital[order]
    if len(labels) > _MOST_BARS + 1:
        labels = [*labels[:_MOST_BARS], f"{len(labels) - _MOST_BARS} others"]
        heights = np.append(heights[:_MOST_BARS], heights[_MOST_BARS:].sum())
    return Chart(
        "allocation",
        "Expected shortfall by branch",
        Axis("Branch", labels=tuple(labels)),
        Axis("Capital", Format.MONEY),
        (Bars("", np.arange(len(labels), dtype=float), heights),),
        view=f"ES {show_level(level)}",
        note="What each branch costs above its mean in the plan's worst years.",
        horizontal=True,
    )


def _by_level(outcome: Outcome) -> Chart:
    spread, periods = outcome.distribution, np.geomspace(2, 1000, 28)
    layers = tuple(
        Line(
            name, periods, np.array([spread.measure(name, 1 - 1 / n) for n in periods]) - spread.mean, colour
        )
        for colour, name in ((1, "VaR"), (2, "ES"))
    )
    x, y = Axis("One year in", Format.COUNT, log=True), Axis("Capital", Format.MONEY)
    return Chart(
        "levels", "Capital at any level", x, y, layers, note="One year in 200 is the level of 99.5%."
    )
