"""The settlement on other figures: with suspect cells replaced, and with one insurer spending more."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from medactuary.methods.equalisation.model.credibility import fit_credibility
from medactuary.methods.equalisation.model.equalise import Design, Schemes
from medactuary.methods.equalisation.model.market import BLANK, Market
from medactuary.methods.equalisation.model.screening import Suspects
from medactuary.numerics import Bools, Floats, Ints, Progress, portion, ratio, silent, thinned

RISE = 0.01
_MOST_TRIALS, _FEWEST_TRIALS = 100, 3
# Each trial settles the market again. Together they may pass over about this many cells.
_MOST_WORK = 5_000_000


@dataclass(frozen=True, eq=False)
class Stakes:
    """What the suspect cells do to the settlement. Those that move the most money come first."""

    suspects: Suspects
    # Whether the cell enters the settlement.
    counts: Bools
    # With that cell alone replaced: the money that changes hands, and the change in its insurer's transfer.
    # NaN for the smallest cells of a long list.
    moved: Floats
    own_change: Floats
    # For every insurer: the transfer as submitted; and the transfer and benefits with all cells replaced.
    submitted: Floats
    replaced: Floats
    benefits: Floats


@dataclass(frozen=True, eq=False)
class Payback:
    """The share of a rise in an insurer's own benefits that its transfer gives back, by scheme."""

    # From the smallest to the largest; in a large market, an even sample of them.
    insurers: Ints
    # For a rise in the settled year alone, and for one in every year.
    once: Mapping[str, Floats]
    always: Mapping[str, Floats]


def uses_credibility(scheme: str) -> bool:
    return scheme.endswith("credibility")


def stakes(
    design: Design, year: int, scheme: str, suspects: Suspects, iterations: int, progress: Progress
) -> Stakes:
    market, step = design.market, "Weighing the suspect cells"
    if not uses_credibility(scheme):
        design = replace(design, credibility=None)
    counts = (suspects.year == year) | uses_credibility(scheme)
    moved, own_change = np.where(counts, np.nan, np.zeros((2, len(suspects))))
    submitted = replaced = Schemes(design, year).transfers(scheme)

    size = _size(market, suspects)
    largest = np.argsort(-size, kind="stable")
    tried = largest[counts[largest]][: _trials(design)]
    for done, at in enumerate(tried):
        progress(0.5 * done / len(tried), step)
        other = _with_market(design, suspects.taken(np.array([at])).replaced_in(market))
        change = Schemes(other, year).transfers(scheme) - submitted
        moved[at], own_change[at] = np.abs(change).sum() / 2, change[suspects.insurer[at]]

    if counts.any():
        market, model = suspects.taken(counts).replaced_in(market), design.credibility
        if model:  # a wrong figure also distorts Λ and Φ
            fitting = portion(progress, 0.5, 1)
            model = fit_credibility(market.exposure, market.benefits, model.given, iterations, fitting)
        replaced = Schemes(replace(design, market=market, credibility=model), year).transfers(scheme)
    order = np.lexsort((-size, -suspects.year, -np.nan_to_num(moved).round(2), ~counts))
    benefits = market.benefits[year].sum(axis=1)
    return Stakes(
        suspects.taken(order), counts[order], moved[order], own_change[order], submitted, replaced, benefits
    )


def _size(market: Market, suspects: Suspects) -> Floats:
    """The cost that is in doubt in each cell."""
    exposure, benefits = market.exposure[suspects.cells], market.benefits[suspects.cells]
    at_expected_rate = np.abs(suspects.benefits * (exposure / suspects.exposure - 1))
    return np.maximum(at_expected_rate, np.abs(suspects.benefits - benefits))


def payback(design: Design, year: int, progress: Progress) -> Payback:
    base = Schemes(_with_market(design, design.market), year)
    spending = np.flatnonzero(base.own.paid > 0)
    by_size = spending[np.argsort(base.own.members[spending], kind="stable")]
    insurers = base.insurers[by_size[thinned(len(by_size), _trials(design))]]
    before = {name: base.transfers(name) for name in base.names}
    once, always = ({name: np.empty(len(insurers)) for name in before} for _ in range(2))
    every_year = np.arange(len(design.market.years))
    for at, insurer in enumerate(insurers):
        progress(at / len(insurers), "Raising each insurer's spending")
        extra = RISE * design.market.benefits[year, insurer].sum()
        raised = lasting = Schemes(_spending_more(design, insurer, np.array([year])), year)
        if design.credibility and len(every_year) > 1:
            lasting = Schemes(_spending_more(design, insurer, every_year), year)
        for name, transfers in before.items():
            once[name][at] = always[name][at] = (transfers - raised.transfers(name))[insurer] / extra
            if uses_credibility(name):
                always[name][at] = (transfers - lasting.transfers(name))[insurer] / extra
    return Payback(insurers, once, always)


def _spending_more(design: Design, insurer: int, years: Ints) -> Design:
    """On the same members and episodes."""
    market, treatments = design.market, design.treatments
    benefits = market.benefits.copy()
    benefits[years, insurer] *= 1 + RISE
    if treatments:
        rows = (treatments.insurer == insurer) & np.isin(treatments.year, [BLANK, *years])
        treatments = replace(treatments, benefits=treatments.benefits * (1 + RISE * rows))
    return _with_market(replace(design, treatments=treatments), market.restated(market.exposure, benefits))


def _with_market(design: Design, market: Market) -> Design:
    """Credibility rates follow the new figures, with Λ and Φ as they were."""
    if model := design.credibility:
        held = replace(model.given, within=model.within, between=model.between)
        model = fit_credibility(market.exposure, market.benefits, held, 0, silent)
    return replace(design, market=market, credibility=model)


def _trials(design: Design) -> int:
    market, weighting = design.market, design.weighting
    years, rows, classes = (market.rated or market).exposure.shape
    work = years * rows * classes + (len(design.treatments.year) if design.treatments else 0)
    if design.credibility:
        work += len(market.insurers) * classes**2
    # Pairwise schemes solve for the classes or for the insurers, whichever are fewer and will do.
    by_pair = weighting.closed.sum() > 1 or not weighting.by_pair.empty or design.treatments
    work += (rows if by_pair else min(rows, classes)) ** 2 * 4
    return int(np.clip(ratio(_MOST_WORK, work), _FEWEST_TRIALS, _MOST_TRIALS))
