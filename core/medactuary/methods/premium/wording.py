"""The headlines and the notices."""

import numpy as np

from medactuary.analysis import (
    Check,
    CheckedTable,
    Format,
    Headline,
    Level,
    Notice,
    Place,
    counted,
    listed,
    show,
    show_level,
)
from medactuary.methods.premium.checks import backtest_sentence
from medactuary.methods.premium.declaration import APPROACHES
from medactuary.methods.premium.growth import LEAST_PERIODS
from medactuary.methods.premium.history import History
from medactuary.methods.premium.pricing import Pricing
from medactuary.methods.premium.suspects import KINDS, LATELY, Suspect

_SPELT_OUT = 3


def headlines(pricing: Pricing, suspects: list[Suspect]) -> tuple[Headline, ...]:
    quotes, leading, periods = pricing.prices.quotes, pricing.leading, pricing.future.periods
    span = f"in {periods[0]}" if len(periods) == 1 else f"from {periods[0]} to {periods[-1]}"
    level, supported = show_level(pricing.options.level), pricing.backtest.supported

    doubted = _doubted_lately(pricing.history, suspects)

    def premium(name: str, label: str, sentence: str) -> Headline:
        error = float(pricing.errors[name][-1]) if name in pricing.errors else None
        if name == "calibrated" and doubted:
            sentence += (
                f" It leans on the latest periods, so check {listed(doubted)} first: see the suspect cells."
            )
        return Headline(label, float(quotes[name].premium[-1]), Format.MONEY, sentence, error)

    found = [
        premium(
            leading,
            f"Premium ({leading})",
            f"Per insured per period, this covers the plan's claims {span} with a chance of {level} by the "
            f"{leading} approach; the expected cost is {show(quotes[leading].mean[-1], Format.MONEY)}.",
        ),
        Headline(
            "The backtest supports",
            APPROACHES[supported]
            if supported
            else "None"
            if pricing.backtest.long_enough
            else "Too few tests",
            Format.TEXT,
            backtest_sentence(pricing),
        ),
    ]
    for name, sentence in (
        ("full", "The paper's full model, which takes frequency and claim size never to change."),
        ("calibrated", "The premium if costs may move from period to period, as far as the history shows."),
    ):
        if name in quotes and name != leading:
            found.append(premium(name, f"Premium ({name})", sentence))
    return tuple(found)


def _doubted_lately(history: History, suspects: list[Suspect]) -> list[str]:
    periods = {suspect.period for suspect in suspects if suspect.kind.startswith("period-")}
    return [history.periods[period] for period in sorted(periods) if period >= len(history.periods) - LATELY]


def notices(pricing: Pricing, checks: tuple[Check, ...]) -> list[Notice]:
    history, future, options = pricing.history, pricing.future, pricing.options
    found = []
    for check in checks:
        if check.code == "backtest" or (check.code == "convergence" and check.status == "fail"):
            level: Level = (
                "info" if check.status != "fail" else "warning" if check.code == "backtest" else "error"
            )
            found.append(Notice(check.code, level, check.text))

    pairs = np.argwhere(future.covered & (history.claims.sum(axis=2) == 0) & future.insured.any(axis=1))
    if len(pairs):
        text = (
            f"There are no claims in {listed(history.name(*pair) for pair in pairs)}. The normal approach "
            "expects none there; the others rest on the prior, with the usual claim size."
        )
        advice = "" if options.pools else " The hierarchical prior lets such a class borrow from the rest."
        found.append(Notice("no-claims", "warning", text + advice, Place(option="prior")))

    short = future.priced[(history.insured[future.priced] > 0).sum(axis=1) < LEAST_PERIODS]
    if pricing.fan and options.growth != "constant" and len(short):
        text = (
            f"A growth curve needs {LEAST_PERIODS} periods, so the number insured is taken as constant in "
            f"{listed(history.classes[group] for group in short)}."
        )
        found.append(Notice("too-short-for-growth", "info", text))
    if options.simulates and options.export_draws and not pricing.monitor.keep_draws:
        text = (
            "The draws of every class and parameter would be too large a table, so only the plan's are given."
        )
        found.append(Notice("draws-of-plan-only", "info", text, Place(option="export_draws")))
    return found


def place_of(suspect: Suspect, history: History, table: CheckedTable) -> Place:
    row = history.rows[suspect.service, suspect.group, suspect.period]
    return table.locate(int(row), suspect.role) if row >= 0 else table.place


def suspect_notices(suspects: list[Suspect], history: History, table: CheckedTable) -> list[Notice]:
    found = []
    for kind in KINDS:
        if alike := [suspect for suspect in suspects if suspect.kind == kind]:
            text = " ".join(suspect.text for suspect in alike[:_SPELT_OUT])
            if len(alike) > _SPELT_OUT:
                text += f" The table of suspect cells has {counted(len(alike) - _SPELT_OUT, 'other')}."
            found.append(Notice(f"suspect-{kind}", "warning", text, place_of(alike[0], history, table)))
    return found
