"""What the reader should know of the data and of the completion."""

from collections.abc import Iterator

from medactuary.analysis import Notice, counted, show_level
from medactuary.methods.experience.report.results import Results


def notices(results: Results) -> Iterator[Notice]:
    ledger, completion = results.ledger, results.completion
    yield from ledger.notices
    if ledger.account.early and ledger.account.early[0]:
        text = f"Kept at lag 0: {counted(ledger.account.early[0], 'line')} paid before the day of service."
        yield Notice("paid-before-incurred", "info", text, ledger.account.early[1])
    if ledger.cells is None:
        text = (
            "Without the eligibility or the enrolment there are no member months, and so no cost per member."
        )
        if completion and len(completion.reserves.ultimates) > 1:
            text += " The latest periods are reserved as if the number of members were level."
        yield Notice("no-exposure", "info", text)
    if completion and completion.reserve < 0:
        text = "The reserve is negative: the factors expect more to be recovered than to be paid."
        yield Notice("negative-reserve", "warning", text)
    if completion and completion.errors is None:
        yield Notice("no-errors", "info", "The triangle is too small or too thin for Mack's error.")
    mature, served = results.costs.mature, len(results.periods)
    if mature < served and (ledger.claims or ledger.cells):
        text = (
            f"Less than {show_level(results.maturity)} is paid for {results.window.span(mature, served)}, "
            "so that is left out of trend"
        )
        text += " and pooling, and of the tables for Average cost and Solvency." if ledger.claims else "."
        yield Notice("immature", "info" if mature else "warning", text)
