"""The experience study, from the checked extracts to a report."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from medactuary.analysis import (
    Inputs,
    Part,
    Progress,
    Report,
    idle_options,
    portion,
    remembered,
    side_by_side,
)
from medactuary.methods.experience.data.costs import Study, costs_of
from medactuary.methods.experience.data.eligibility import Classing
from medactuary.methods.experience.data.ledger import Ledger, ledger_of
from medactuary.methods.experience.data.people import People
from medactuary.methods.experience.data.sifting import Reading
from medactuary.methods.experience.data.triangles import overrides_of, refuse_unsuited, triangle_of
from medactuary.methods.experience.model.chain_ladder import Averaging
from medactuary.methods.experience.model.completion import Completion, completed
from medactuary.methods.experience.model.reserving import Basis
from medactuary.methods.experience.options import ExperienceOptions
from medactuary.methods.experience.report.checks import checks
from medactuary.methods.experience.report.costs import costs
from medactuary.methods.experience.report.headlines import headlines
from medactuary.methods.experience.report.large_claimants import large_claimants
from medactuary.methods.experience.report.notices import notices
from medactuary.methods.experience.report.onward import onward
from medactuary.methods.experience.report.reconciliation import reconciliation
from medactuary.methods.experience.report.reserves import reserves
from medactuary.methods.experience.report.results import Results
from medactuary.methods.experience.report.single_claims import single_claims
from medactuary.methods.experience.report.trends import trends
from medactuary.methods.experience.report.workings import workings

_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_SECTIONS = (
    headlines,
    checks,
    notices,
    reconciliation,
    costs,
    reserves,
    trends,
    large_claimants,
    onward,
    single_claims,
    workings,
)


def run(
    inputs: Inputs, options: ExperienceOptions, *, rng: np.random.Generator, progress: Progress
) -> Report:
    reading = Reading(
        since=options.since,
        until=options.until,
        valuation=options.valuation,
        amounts=options.amounts,
        duplicates=options.duplicates,
        count_uncovered=options.uncovered == "counted",
        first_lag=options.first_lag,
    )
    classing = Classing(options.counting, options.age_at, options.classes, options.age_bands)
    ledger = remembered(
        "experience-ledger",
        [inputs[name] for name in ("claims", "eligibility", "enrolment") if name in inputs],
        (reading, classing),
        lambda: ledger_of(inputs, reading, classing, portion(progress, 0, 0.65)),
    )

    completion = _completion(ledger, options, portion(progress, 0.65, 0.7)) if ledger.has_lags else None
    study = Study(options.maturity, options.threshold, options.pool_groups, options.level)
    found = costs_of(ledger, completion, study, portion(progress, 0.7, 0.8))

    results = Results(
        ledger,
        completion,
        found,
        People(ledger),
        level=options.level,
        maturity=options.maturity,
        count_uncovered=reading.count_uncovered,
        group_months=_MONTHS[options.group_period],
        class_months=_MONTHS[options.class_period],
    )
    sections = (partial(_parts, section, results) for section in _SECTIONS)
    parts = side_by_side(sections, portion(progress, 0.8, 1), "Making the tables", len(ledger.table))
    return Report.of(*parts, idle_options(options))


def _parts(section: Callable[[Results], Iterable[Part]], results: Results, progress: Progress) -> list[Part]:
    parts = []
    for part in section(results):
        progress(0.0, "Making the tables")
        parts.append(part)
    return parts


def _completion(ledger: Ledger, options: ExperienceOptions, progress: Progress) -> Completion:
    triangle, method = triangle_of(ledger), None if options.reserving == "backtest" else options.reserving
    overrides = overrides_of(options.factors, triangle.amounts.shape[1])
    averaging = Averaging(options.average, options.window, options.tail, overrides)
    basis = Basis(averaging, options.recent, options.base, options.projection)
    refuse_unsuited(triangle, basis, method)
    return completed(ledger.amounts, ledger.counts, triangle, basis, method, options.level, progress)
