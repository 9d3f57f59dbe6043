"""The waterfall from the risks to the SCR, and own funds against both requirements."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from medactuary.analysis import GREY, Axis, Bars, Chart, Format, Spans, places
from medactuary.methods.scr.data.gaps import PARTS
from medactuary.methods.scr.report.names import title_of
from medactuary.methods.scr.report.results import Results

_COLOURS = {"Adds": 1, "Takes off": 2, "Total": 0}
# So that a label still fits with its status.
_SHORT = {
    "premium_reserve": "Premium, reserve",
    "accident_concentration": "Concentration",
    "health": "Health",
    "default": "Default",
    "life": "Life",
    "non_life": "Non-life",
    "adjustment_tp": "Absorbed by provisions",
    "adjustment_dt": "Deferred taxes",
}


@dataclass(frozen=True)
class _Step:
    label: str
    kind: str
    start: float
    end: float


def charts(results: Results) -> Iterator[Chart]:
    yield _waterfall(results)
    if results.has("eligible_for_scr"):
        yield _cover(results)


def _moves(results: Results) -> Iterator[tuple[str, float | None]]:
    """Each line with what it adds; None for a running total."""

    def label(item: str) -> str:
        status, title = results.status(item), _SHORT.get(item, title_of(item).removesuffix(" risk"))
        return f"{title} ({status})" if status else title

    def risks(*items: str) -> Iterator[tuple[str, float]]:
        for item in items:
            lacking = any(risk in results.gaps.risks for risk in PARTS.get(item, (item,)))
            if results.capital[item] or lacking:
                yield label(item), results.capital[item]

    def diversification(words: str, *totals: str) -> Iterator[tuple[str, float]]:
        if saved := np.nansum([results.diversification(total) for total in totals]):
            yield words, float(saved)

    yield from risks(*PARTS["nslt"], *PARTS["catastrophe"], "slt_health")
    yield from diversification("Diversification in health", "nslt", "catastrophe", "health")
    yield label("health"), None
    yield from risks(*PARTS["bscr"][1:])
    yield from diversification("Diversification of modules", "bscr")
    yield label("bscr"), None
    yield from risks(*PARTS["scr"][1:])
    yield label("scr"), None


def _waterfall(results: Results) -> Chart:
    steps, level = [], 0.0
    for label, move in _moves(results):
        if move is None:
            steps.append(_Step(label, "Total", 0.0, level))
        else:
            steps.append(_Step(label, "Takes off" if move < 0 else "Adds", level, level + move))
            level += move
    layers = []
    for kind, colour in _COLOURS.items():
        drawn = [
            (at, step.start, step.end)
            for at, step in enumerate(steps)
            if step.kind == kind and step.start != step.end
        ]
        if drawn:
            x, start, end = np.array(drawn, dtype=np.float64).T
            layers.append(Spans(kind, x, start, end, colour, thick=True))
    return Chart(
        "waterfall",
        "From the risks to the SCR",
        Axis("", labels=tuple(step.label for step in steps)),
        Axis("Capital", Format.MONEY),
        tuple(layers),
        note="Each risk starts where the one above ends. Risks that are 0 are left out.",
        horizontal=True,
    )


def _cover(results: Results) -> Chart:
    capital = results.capital
    amounts = {
        ("Requirement", GREY): [capital["scr"], 0, capital["mcr"], 0],
        ("Tier 1", 0): [0, capital["tier1"], 0, capital["tier1"]],
        ("Tier 2", 5): [0, capital["tier2_for_scr"], 0, capital["tier2_for_mcr"]],
        ("Tier 3", 4): [0, capital["tier3_for_scr"], 0, 0],
    }
    labels = tuple(map(title_of, ("scr", "eligible_for_scr", "mcr", "eligible_for_mcr")))
    layers = tuple(
        Bars(label, places(len(labels)), np.array(values, dtype=np.float64), colour)
        for (label, colour), values in amounts.items()
        if any(values)
    )
    return Chart(
        "cover",
        "Own funds against the requirements",
        Axis("", labels=labels),
        Axis("Amount", Format.MONEY),
        layers,
        note="Lower tiers count only up to the limits of Art. 82.",
        horizontal=True,
        stacked=True,
    )
