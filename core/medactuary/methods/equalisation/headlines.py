"""The answer in two or three figures."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import (
    Floats,
    Format,
    Headline,
    counted,
    show,
    show_money,
)
from medactuary.methods.equalisation import tables
from medactuary.methods.equalisation.checks import own_measure
from medactuary.methods.equalisation.declaration import SCHEMES
from medactuary.methods.equalisation.equalise import Equalisation


def headlines(result: Equalisation) -> Iterator[Headline]:
    own, outcome, scheme = result.settled.experience, result.outcome, SCHEMES[result.scheme]
    moved = float(outcome.cents.clip(0).sum()) / 100
    payers, receivers = int((outcome.cents > 0).sum()), int((outcome.cents < 0).sum())
    unrounded, paid = outcome.transfers.clip(0).sum(), own.paid.sum()
    share = f", {show(unrounded / paid, Format.PERCENT)} of all benefits" if paid > 0 else ""
    flow = f"Paid by {counted(payers, 'insurer')} to {receivers:,}{share}" if moved else "Nobody pays"
    yield Headline(f"Money moved{result.when}", moved, Format.MONEY, f"{flow}. Scheme: {scheme}.")

    def spread(costs: Floats) -> str:
        return f"{show_money(costs.min())} to {show_money(costs.max())}"

    words = (
        f"Insurers range from {spread(own.unit_costs)} before, and from {spread(outcome.unit_costs)} after."
    )
    yield Headline("Average cost per person-year", own.average, Format.MONEY, words)

    measure = own_measure(result.scheme)
    residuals = {name: one.residuals[measure] for name, one in result.settled.outcomes.items()}
    if not np.isnan(residuals[result.scheme]):
        basis = {
            "pairwise": f"taking the {tables.true_rates(result)} rates as true",
            "usage": "by cost per episode",
            "mixed": "per person and per episode",
            "partial": "between rating classes",
        }[measure]
        words = (
            f"The typical mismatch of price and benefits, {basis}; it is "
            f"{show_money(residuals['none'])} with no equalisation and "
            f"{show_money(min(residuals.values()))} at best."
        )
        yield Headline("Arbitrage left", float(residuals[result.scheme]), Format.MONEY, words)
