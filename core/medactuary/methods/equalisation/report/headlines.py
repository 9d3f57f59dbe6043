"""The answer in two or three figures."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import Floats, Format, Headline, counted, show, show_money
from medactuary.methods.equalisation.report.names import SCHEMES
from medactuary.methods.equalisation.report.results import Results, own_measure


def headlines(results: Results) -> Iterator[Headline]:
    own, outcome, scheme = results.settled.experience, results.outcome, SCHEMES[results.scheme]
    moved = float(outcome.cents.clip(0).sum()) / 100
    payers, receivers = int((outcome.cents > 0).sum()), int((outcome.cents < 0).sum())
    unrounded, paid = outcome.transfers.clip(0).sum(), own.paid.sum()
    share = f", {show(unrounded / paid, Format.PERCENT)} of all benefits" if paid > 0 else ""
    flow = f"Paid by {counted(payers, 'insurer')} to {receivers:,}{share}" if moved else "Nobody pays"
    words = f"{flow}. Scheme: {scheme}."
    yield Headline(f"Money moved{results.when}", moved, Format.MONEY, words, name="money_moved", rank=1)

    def spread(costs: Floats) -> str:
        return f"{show_money(costs.min())} to {show_money(costs.max())}"

    words = (
        f"Insurers range from {spread(own.unit_costs)} before, and from {spread(outcome.unit_costs)} after."
    )
    yield Headline(
        "Average cost per person-year", own.average, Format.MONEY, words, name="average_cost", rank=2
    )

    measure = own_measure(results.scheme)
    residuals = {name: one.residuals[measure] for name, one in results.settled.outcomes.items()}
    if not np.isnan(residuals[results.scheme]):
        basis = {
            "pairwise": f"taking the {results.true_rates} rates as true",
            "usage": "by cost per episode",
            "mixed": "per person and per episode",
            "partial": "between rating classes",
        }[measure]
        words = (
            f"The typical mismatch of price and benefits, {basis}; it is "
            f"{show_money(residuals['none'])} with no equalisation and "
            f"{show_money(min(residuals.values()))} at best."
        )
        left = float(residuals[results.scheme])
        yield Headline("Arbitrage left", left, Format.MONEY, words, name="arbitrage_left", rank=3)
