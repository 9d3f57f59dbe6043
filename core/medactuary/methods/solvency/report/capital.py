"""Capital, the plan's position, what each risk adds, and the branches' shares."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import Column, Format, Ints, Notice, Part, Place, Table, show_level, show_money
from medactuary.methods.solvency.model.measures import Outcome, Questions
from medactuary.methods.solvency.model.plan import Plan
from medactuary.methods.solvency.report.parts import with_error
from medactuary.methods.solvency.report.results import Results


def capital(results: Results) -> Iterator[Part]:
    plan, questions, outcome = results.plan, results.questions, results.outcome
    annual, claimants = plan.terms.annual, results.records.experience.claimants[:-1]
    yield _capital(questions, outcome)
    yield _distribution(outcome)
    yield _position(plan, questions, outcome)
    yield _risks(results.risks.names, questions, outcome)
    yield _allocation(results.records.branches, claimants, questions, outcome)
    yield _branches(plan, results.records.branches, claimants, outcome)
    if min(annual.specific.retention, annual.aggregate.retention) < np.inf:
        yield _stop_loss(results)
    yield from _notices(results)


def _capital(questions: Questions, outcome: Outcome) -> Table:
    figures, errors = outcome.figures, outcome.errors
    above_mean = "The measure of the year's reimbursement, less its mean."
    columns = [
        (Column("measure", "Measure", Format.TEXT), [name for name, _ in questions.measures]),
        (Column("level", "Level", Format.PERCENT), [level for _, level in questions.measures]),
        (Column("capital", "Capital", Format.MONEY, above_mean, True, "std_error"), figures.capital),
        (
            Column("std_error", "Capital ±", Format.MONEY, "Its standard error from simulation.", True),
            errors.capital,
        ),
        *with_error(
            "shortfall",
            "Shortfall",
            figures.shortfall,
            errors.shortfall,
            help="The measure less contributions.",
        ),
    ]
    note = "Value at risk (VaR) or expected shortfall (ES), less the mean (capital) or less contributions."
    return Table.of("capital", "Capital", columns, note=note)


def _distribution(outcome: Outcome) -> Table:
    figures, errors = outcome.figures, outcome.errors
    rough = "Under a heavy uncapped tail it hangs on years too rare to simulate, and comes out too low."
    columns = [
        *with_error("mean", "Mean", figures.mean, errors.mean),
        *with_error("sd", "Standard deviation", figures.sd, errors.sd),
        *with_error("skewness", "Skewness", figures.skewness, errors.skewness, Format.NUMBER, rough),
    ]
    return Table.of("distribution", "The year's reimbursement", columns, note="Net of any stop-loss.")


def _position(plan: Plan, questions: Questions, outcome: Outcome) -> Table:
    figures, errors, exposure = outcome.figures, outcome.errors, plan.exposure.sum()
    given, funded = questions.contributions is not None, questions.own_funds is not None
    ruin = (figures.ruin_probability, errors.ruin_probability) if funded else (np.nan, np.nan)
    needed = figures.target_contributions / exposure, errors.target_contributions / exposure
    columns = [
        (Column("members", "Members", Format.COUNT), len(plan.exposure)),
        (Column("families", "Families", Format.COUNT), plan.families),
        (Column("exposure", "Member-years"), exposure),
        (Column("contributions", "Contributions", Format.MONEY, simulated=not given), figures.contributions),
        *with_error("profit", "Expected profit", figures.contributions - figures.mean, errors.mean * given),
        *with_error(
            "loss_probability",
            "Probability of a loss",
            figures.loss_probability,
            errors.loss_probability,
            Format.PERCENT,
        ),
        (Column("target_probability", "Target probability", Format.PERCENT), questions.target_probability),
        *with_error("target_contribution", "Contribution needed", *needed, help="Per member and year."),
        (Column("own_funds", "Own funds", Format.MONEY), questions.own_funds if funded else np.nan),
        *with_error(
            "solvency_ratio",
            "Own funds over model capital",
            *(outcome.cover_ratio(questions.own_funds) or (np.nan, np.nan)),
            Format.PERCENT,
        ),
        *with_error(
            "ruin_probability", "Probability of ruin", *ruin, Format.PERCENT, "Of a loss above the own funds."
        ),
    ]
    return Table.of("position", "Contributions and own funds", columns)


def _risks(risks: tuple[str, ...], questions: Questions, outcome: Outcome) -> Table:
    figures, errors = outcome.figures, outcome.errors
    columns = [
        (Column("risk", "Risk", Format.TEXT), list(risks)),
        *with_error("added", "Adds", figures.risk_added, errors.risk_added),
        *with_error("capital", "Capital so far", figures.risk_capital, errors.risk_capital),
        *with_error("sd", "Standard deviation so far", figures.risk_sd, errors.risk_sd),
    ]
    note = (
        f"VaR {show_level(questions.level)}. Each row has its risk and those above it, so the order matters."
    )
    return Table.of("risks", "What each risk adds", columns, note=note)


def _allocation(branches: tuple[str, ...], people: Ints, questions: Questions, outcome: Outcome) -> Table:
    levels, capital = questions.shortfall_levels, outcome.allocation
    whole = capital.sum(axis=1, keepdims=True)
    shares = np.divide(
        capital, whole, out=np.full(capital.shape, np.nan), where=whole > 1e-9 * outcome.figures.mean
    )
    columns = [
        (Column("level", "ES level", Format.PERCENT), np.repeat(levels, len(branches))),
        (Column("branch", "Branch", Format.TEXT), list(branches) * len(levels)),
        (Column("capital", "Capital", Format.MONEY, simulated=True), capital.ravel()),
        (Column("share", "Share", Format.PERCENT, simulated=True), shares.ravel()),
    ]
    note = "What each branch costs above its mean in the plan's worst years. The branches add up to the ES."
    title, people = "Expected shortfall by branch", np.tile(people, len(levels))
    return Table.of("allocation", title, columns, note=note, people=people, totals_by=("level",))


def _branches(plan: Plan, branches: tuple[str, ...], people: Ints, outcome: Outcome) -> Table:
    columns = [
        (Column("branch", "Branch", Format.TEXT), list(branches)),
        (Column("episodes", "Episodes"), plan.episode_counts.sum(axis=1)),
        (Column("expenditure", "Expenditure", Format.MONEY), plan.expenditure.sum(axis=1)),
        *with_error("reimbursement", "Reimbursement", outcome.figures.paid, outcome.errors.paid),
    ]
    note = "Expected values, before any stop-loss."
    return Table.of("branches", "Next year by branch", columns, note=note, people=people, totals_by=())


def _stop_loss(results: Results) -> Table:
    figures, errors, sampling = results.outcome.figures, results.outcome.errors, results.sampling
    specific = figures.specific_recovery * sampling.recovery if figures.specific_recovery else 0
    # An aggregate recovery moves with the expected cost as often as a year ends inside the layer.
    years, retention = results.outcome.distribution, results.plan.terms.annual.aggregate.retention
    inside = years.weights[years.values == retention].sum()
    aggregate = inside * (figures.mean + figures.aggregate_recovery) * sampling.retained
    values, spreads = ([each.specific_recovery, each.aggregate_recovery] for each in (figures, errors))
    words = "How far the recovery may be off because the data are a sample. Blank: no member reached it."
    columns = [
        (Column("cover", "Cover", Format.TEXT), ["specific", "aggregate"]),
        *with_error("recovery", "Expected recovery", values, spreads),
        (Column("sampling_error", "Sampling error", Format.MONEY, words, True), [specific, aggregate]),
    ]
    note = "The reinsurer's premium is in no figure here: take it out of the contribution."
    people = np.array([sampling.members_above, results.records.experience.claimants[-1]])
    return Table.of("stop_loss", "Stop-loss", columns, note=note, people=people)


def _notices(results: Results) -> Iterator[Notice]:
    figures, questions = results.outcome.figures, results.questions
    if questions.contributions is None:
        text = (
            "No contribution is given, so contributions are taken to equal the expected reimbursement: "
            "there is no margin, and the shortfall equals the capital."
        )
        yield Notice("no-contribution", "info", text, Place(option="contribution"))
    elif figures.contributions < figures.mean:
        text = (
            f"Contributions are {show_money(figures.mean - figures.contributions)} below the expected "
            "reimbursement. The capital leaves that loss out; the shortfall and "
            "the probability of ruin have it in."
        )
        yield Notice("expected-loss", "warning", text, Place(option="contribution"))
    if questions.own_funds is None:
        text = "No own funds are given, so there is no probability of ruin, and no check of it."
        yield Notice("no-own-funds", "info", text, Place(option="own_funds"))
    if "trend" in results.risks.names:
        text = f"Trend risk rests on your standard deviation of {show_level(results.risks.trend_sd)}, "
        text += "not on the data."
        yield Notice("trend-assumed", "info", text, Place(option="trend_sd"))
    if figures.capital[0] < 0:
        text = (
            "The VaR lies below the mean, so its capital is negative: the cost comes in rarer years than "
            "this level looks at. Go by the ES."
        )
        yield Notice("negative-capital", "warning", text, Place(option="level"))
