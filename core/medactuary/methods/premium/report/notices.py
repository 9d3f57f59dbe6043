"""What the reader should know about the history and the run."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import Fix, Notice, Place, counted, listed
from medactuary.methods.premium.data.suspects import KINDS
from medactuary.methods.premium.model.growth import LEAST_PERIODS, RECENT
from medactuary.methods.premium.report.results import Results

_SPELT_OUT = 3


def notices(results: Results) -> Iterator[Notice]:
    history, future, basis = results.history, results.future, results.basis
    yield from _suspects(results)
    pairs = np.argwhere(
        future.covered
        & ~(history.claims if history.counted else history.amount).any(axis=2)
        & future.insured.any(axis=1)
    )
    if len(pairs) and not history.counted:
        text = (
            f"There is no cost in {listed(history.name(*pair) for pair in pairs)}, so little is priced there."
        )
        yield Notice("no-claims", "warning", text, results.table.place)
    elif len(pairs):
        text = (
            f"There are no claims in {listed(history.name(*pair) for pair in pairs)}. The normal approach "
            "expects none there; the others rest on the prior, with the usual claim size."
        )
        if basis.prior.hierarchical or not basis.simulates:
            yield Notice("no-claims", "warning", text, Place(option="prior"))
        else:
            text += " The hierarchical prior lets such a class borrow from the rest."
            fix = Fix.of("Use the hierarchical prior", prior="hierarchical")
            yield Notice("no-claims", "warning", text, Place(option="prior"), fix)

    short = future.priced[(history.insured[future.priced] > 0).sum(axis=1) < LEAST_PERIODS]
    if results.fan and results.curve not in ("constant", RECENT) and len(short):
        text = (
            f"A growth curve needs {LEAST_PERIODS} periods, so the number insured is taken as constant in "
            f"{listed(history.classes[group] for group in short)}."
        )
        yield Notice("too-short-for-growth", "info", text)
    if basis.simulates and results.export_draws and not results.monitor.keep_draws:
        text = (
            "The draws of every class and parameter would be too large a table, so only the plan's are given."
        )
        yield Notice("draws-of-plan-only", "info", text, Place(option="export_draws"))


def _suspects(results: Results) -> Iterator[Notice]:
    for kind in KINDS:
        if alike := [suspect for suspect in results.suspects if suspect.kind == kind]:
            text = " ".join(suspect.text for suspect in alike[:_SPELT_OUT])
            if len(alike) > _SPELT_OUT:
                text += f" The table of suspect cells has {counted(len(alike) - _SPELT_OUT, 'other')}."
            yield Notice(f"suspect-{kind}", "warning", text, results.place(alike[0]))
