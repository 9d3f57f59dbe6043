"""The answer in three to five figures."""

from collections.abc import Iterator

from medactuary.analysis import Format, Headline, listed, show, show_level, show_money
from medactuary.methods.premium.data.suspects import Suspect
from medactuary.methods.premium.model.history import History
from medactuary.methods.premium.model.pattern import LATELY
from medactuary.methods.premium.report.names import APPROACHES
from medactuary.methods.premium.report.results import Results
from medactuary.methods.premium.report.wording import backtest_sentence


def headlines(results: Results) -> Iterator[Headline]:
    quotes, leading, periods = results.prices.quotes, results.leading, results.future.periods
    span = f"in {periods[0]}" if len(periods) == 1 else f"from {periods[0]} to {periods[-1]}"
    level, supported = show_level(results.basis.level), results.backtest.supported

    doubted = dict.fromkeys([*results.short_periods, *_doubted_lately(results.history, results.suspects)])

    def premium(name: str, sentence: str) -> Headline:
        error = float(results.errors[name][-1]) if name in results.errors else None
        if name == "calibrated" and doubted:
            sentence += (
                f" It leans on the latest periods, so check {listed(doubted)} first: see the warnings."
            )
        value, key = float(quotes[name].premium[-1]), "premium" if name == leading else f"premium_{name}"
        return Headline(
            f"Premium ({name})",
            value,
            Format.MONEY,
            sentence,
            error,
            name=key,
            rank=1 if name == leading else 4,
        )

    yield premium(
        leading,
        f"Per insured per period, this covers the plan's claims {span} with a chance of {level} by the "
        f"{leading} approach; the expected cost is {show_money(quotes[leading].mean[-1])}.",
    )
    unsupported = "None" if results.backtest.long_enough else "Too few tests"
    verdict = APPROACHES[supported] if supported else unsupported
    yield Headline(
        "The backtest supports", verdict, Format.TEXT, backtest_sentence(results), name="supported", rank=3
    )
    for name, sentence in (
        ("full", "The paper's full model, which takes frequency and claim size never to change."),
        ("calibrated", "The premium if costs may move from period to period, as far as the history shows."),
    ):
        if name in quotes and name != leading:
            yield premium(name, sentence)
    yield _expected_cost(results, span)


def _expected_cost(results: Results, span: str) -> Headline:
    quote = results.prices.quotes[results.leading]
    mean = float(quote.mean[-1])
    error = None if quote.draws is None else float(quote.draws[-1].std() / quote.draws.shape[1] ** 0.5)
    sentence = f"Per insured per period {span}, by the {results.leading} approach."
    if 0 < mean < quote.premium[-1]:
        sentence += f" The premium adds a margin of {show(quote.premium[-1] / mean - 1, Format.PERCENT)}."
    return Headline("Expected cost", mean, Format.MONEY, sentence, error, name="expected_cost", rank=2)


def _doubted_lately(history: History, suspects: list[Suspect]) -> list[str]:
    periods = {suspect.period for suspect in suspects if suspect.kind.startswith("period-")}
    return [history.periods[period] for period in sorted(periods) if period >= len(history.periods) - LATELY]
