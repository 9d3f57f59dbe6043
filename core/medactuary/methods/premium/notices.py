"""What the reader should know about the history and the run."""

import numpy as np

from medactuary.analysis import (
    Check,
    CheckedTable,
    Format,
    Level,
    Notice,
    Place,
    counted,
    idle_options,
    listed,
    show,
)
from medactuary.methods.premium.declaration import PremiumOptions
from medactuary.methods.premium.growth import LEAST_PERIODS
from medactuary.methods.premium.history import History
from medactuary.methods.premium.pricing import Pricing
from medactuary.methods.premium.suspects import KINDS, Suspect

_SPELT_OUT = 3
_SLIGHT_PRIOR = 0.005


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

    found += _heavy_prior(pricing)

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
    if options.simulates and not pricing.fan and options.growth != PremiumOptions.growth:
        text = "The growth curve had no effect: the membership plan takes its place."
        found.append(Notice("idle-growth", "info", text, Place(option="growth")))
    return found + idle_options(options)


def _heavy_prior(pricing: Pricing) -> list[Notice]:
    """The default prior is slight beside people counted one by one, but not beside people in millions."""
    options, exposure = pricing.options, pricing.history.insured.sum()
    if not options.uses_frequency_prior or options.prior_exposure != PremiumOptions.prior_exposure:
        return []
    weight = options.prior_exposure / (options.prior_exposure + exposure / len(pricing.history.classes))
    if weight < _SLIGHT_PRIOR:
        return []
    text = (
        f"The number insured is so small that the prior exposure takes {show(weight, Format.PERCENT)} of the "
        "weight in a class of average size, which moves the premiums that use it. If the number insured is "
        "in thousands or millions, give it in people."
    )
    return [Notice("heavy-prior", "warning", text, Place(option="prior_exposure"))]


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
