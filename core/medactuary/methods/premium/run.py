"""From checked tables to the report."""

import numpy as np

from medactuary.analysis import (
    Fix,
    InputError,
    Inputs,
    Notice,
    Place,
    Progress,
    Report,
    idle_options,
    portion,
    remembered,
)
from medactuary.methods.premium.data.future import as_planned, held_at_last
from medactuary.methods.premium.data.history import heavy_prior, read_history
from medactuary.methods.premium.data.seasons import refuse_other_seasons, seasons_of
from medactuary.methods.premium.data.suspects import find_suspects
from medactuary.methods.premium.declaration import PremiumOptions
from medactuary.methods.premium.model.approaches import price, repeats_for, simulation_errors
from medactuary.methods.premium.model.backtest import BacktestSettings, backtest
from medactuary.methods.premium.model.growth import GrowthSettings
from medactuary.methods.premium.model.history import Future, History
from medactuary.methods.premium.model.monitor import Monitor
from medactuary.methods.premium.model.pattern import find_pattern
from medactuary.methods.premium.model.population import forecast_population, known_population
from medactuary.methods.premium.model.priors import PriorSettings, can_be_priced
from medactuary.methods.premium.model.quote import Basis
from medactuary.methods.premium.report.appendix import appendix
from medactuary.methods.premium.report.charts import charts
from medactuary.methods.premium.report.checks import checks
from medactuary.methods.premium.report.headlines import headlines
from medactuary.methods.premium.report.names import APPROACHES
from medactuary.methods.premium.report.notices import notices
from medactuary.methods.premium.report.over_time import over_time
from medactuary.methods.premium.report.results import Results
from medactuary.methods.premium.report.tables import tables
from medactuary.methods.premium.report.workings import workings

_MOST_DRAWS_HELD = 10_000_000
_MOST_EXPORTED = 5_000_000


def run(inputs: Inputs, options: PremiumOptions, *, rng: np.random.Generator, progress: Progress) -> Report:
    table = inputs["history"]
    basis = basis_of(options, counted=table.has("claims"), classified=table.has("class"))
    refuse_other_seasons(table.timelines["period"], options.seasons)
    history, of_history = read_history(table, options.leave_out)
    if not can_be_priced(history, basis.prior):
        text = "The history has no paid claims, so nothing says what a claim costs."
        remedy = (
            "Check the columns mapped to claims and amount"
            + ", or give a prior claim size" * history.counted
            + "."
        )
        raise InputError("no-claims", text, remedy, table.place)
    if "plan" in inputs:
        future, of_future = as_planned(history, table.timelines["period"], inputs["plan"], options.horizon)
    else:
        future, of_future = held_at_last(history, table.timelines["period"], options.horizon)

    monitor = _monitor(history, future, basis, options.export_draws)
    for_population, for_prices, for_backtest = rng.spawn(3)
    population, fan = known_population(future), None
    if basis.simulates and "plan" not in inputs:
        growth, share = growth_of(options), portion(progress, 0, 0.35)
        population, fan = forecast_population(history, future, growth, basis, monitor, for_population, share)
    share, repeats = portion(progress, 0.35, 0.48), repeats_for(future, basis)
    prices = price(history, future, population, basis, for_prices, share, monitor, repeats)
    errors = simulation_errors(prices, monitor, portion(progress, 0.48, 0.5))
    tests = BacktestSettings(options.backtest_after, options.backtest_horizon, options.backtest_most)
    share = portion(progress, 0.5, 0.95)
    # Neither depends on the horizon, the growth curve or the membership plan, which scenarios often vary.
    key = (options.leave_out, basis, tests, options.seed)
    tested = remembered(
        "backtest", [table], key, lambda: backtest(history, basis, tests, for_backtest, share)
    )
    progress(0.95, "Looking for seasons and late claims")
    seasons = basis.seasons if basis.seasons > 1 else seasons_of(table.timelines["period"])
    key_of_pattern = (options.leave_out, basis.prior, seasons)
    pattern = remembered(
        "pattern", [table], key_of_pattern, lambda: find_pattern(history, basis.prior, seasons)
    )

    progress(0.97, "Writing the report")
    given = (
        table,
        history,
        future,
        find_suspects(history),
        pattern,
        basis,
        options.growth,
        options.leave_out,
    )
    results = Results(*given, prices, errors, monitor, fan, tested, options.export_draws)
    parts = (headlines, tables, appendix, charts, notices, checks, workings, over_time)
    of_options = _about_options(options, history, planned="plan" in inputs)
    return Report.of(of_history, of_future, *(part(results) for part in parts), of_options)


def basis_of(options: PremiumOptions, *, counted: bool = True, classified: bool = True) -> Basis:
    if not options.approaches:
        remedy = f"Choose at least one of {', '.join(APPROACHES)}."
        raise InputError("no-approach", "No approach is chosen.", remedy, Place(option="approaches"))
    if not counted and "calibrated" not in options.approaches:
        raise InputError(
            "needs-counts",
            "The paper's approaches need the number of claims, and no column is mapped to it.",
            "Map a column to claims, or use the calibrated approach.",
            Place(option="approaches"),
            Fix.of("Use the calibrated approach", approaches="calibrated"),
        )
    # Priors that are stated in claims mean nothing without counts.
    stated = options if counted else PremiumOptions(approaches=("calibrated",))
    frequency = (stated.prior_claims, stated.prior_exposure)
    size = (stated.prior_size, stated.prior_size_weight)
    prior = PriorSettings(stated.pools, *frequency, *size, stated.prior_class_spread)
    seasons = options.seasons if "calibrated" in options.approaches else 1
    # It only widens the band, and is kept where saved filings may rest on it.
    lone_drift = counted and classified and seasons == 1
    return Basis(stated.approaches, options.level, prior, options.chains, options.draws, seasons, lone_drift)


def growth_of(options: PremiumOptions) -> GrowthSettings:
    speed = (options.prior_speed, options.prior_speed_spread)
    noise = (options.prior_noise, options.prior_noise_weight)
    return GrowthSettings(options.growth, options.prior_insured_spread, *speed, *noise)


def _monitor(history: History, future: Future, basis: Basis, export: bool) -> Monitor:
    held = max(len(history.classes), len(history.services))
    if basis.simulates and basis.count * held > _MOST_DRAWS_HELD:
        text = f"{basis.count:,} draws are too many to hold for a history of this size."
        remedy = f"Use at most {_MOST_DRAWS_HELD // held // basis.chains:,} draws per chain."
        raise InputError("too-many-draws", text, remedy, Place(option="draws"))
    columns = 6 * len(future.priced) + 2 * int(future.covered.sum())
    return Monitor(basis.chains, basis.level, export and basis.count * columns <= _MOST_EXPORTED)


def _about_options(options: PremiumOptions, history: History, *, planned: bool) -> list[Notice]:
    found = []
    if not history.counted:
        text = "Without claim counts, only the calibrated approach is used, with no priors for claims."
        found.append(Notice("no-counts", "info", text, Place(option="approaches")))
    elif options.uses_frequency_prior and options.prior_exposure == PremiumOptions.prior_exposure:
        found += heavy_prior(history, options.prior_exposure)
    if options.simulates and planned and options.growth != PremiumOptions.growth:
        text = "The growth curve had no effect: the membership plan takes its place."
        found.append(Notice("idle-growth", "info", text, Place(option="growth")))
    return found + idle_options(options)
