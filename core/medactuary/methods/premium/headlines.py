"""The answer in two to four figures."""

from medactuary.analysis import (
    Format,
    Headline,
    listed,
    show_level,
    show_money,
)
from medactuary.methods.premium.checks import backtest_sentence
from medactuary.methods.premium.declaration import APPROACHES
from medactuary.methods.premium.history import History
from medactuary.methods.premium.pricing import Pricing
from medactuary.methods.premium.suspects import LATELY, Suspect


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
            f"{leading} approach; the expected cost is {show_money(quotes[leading].mean[-1])}.",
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
