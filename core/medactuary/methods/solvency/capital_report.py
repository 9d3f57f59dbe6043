"""The answer: capital, the plan's position, what each risk adds, and the branches' shares."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from medactuary.analysis import (
    Check,
    Column,
    Format,
    Headline,
    Notice,
    Place,
    Report,
    Table,
    idle_options,
    show_level,
    show_money,
)
from medactuary.methods.solvency.capital_charts import capital_charts
from medactuary.methods.solvency.measures import Outcome, Questions
from medactuary.methods.solvency.options import SolvencyOptions
from medactuary.methods.solvency.plan import Plan

_Pairs = list[tuple[Column, Any]]


def capital_report(
    plan: Plan,
    branches: tuple[str, ...],
    risks: tuple[str, ...],
    questions: Questions,
    outcome: Outcome,
    options: SolvencyOptions,
    formula_capital: float,
) -> Report:
    tables = [
        _capital(questions, outcome),
        _distribution(outcome),
        _position(plan, outcome, options),
        _risks(risks, questions, outcome),
        _allocation(branches, questions, outcome),
        _branches(plan, branches, outcome),
    ]
    if min(plan.terms.specific.retention, plan.terms.aggregate.retention) < np.inf:
        tables.append(_stop_loss(outcome))
    return Report(
        headlines=_headlines(plan, risks, questions, outcome, options, formula_capital),
        tables=tuple(tables),
        charts=capital_charts(branches, risks, questions, outcome, formula_capital),
        notices=tuple(_notices(outcome, options)),
    )


def with_error(
    name: str, title: str, value: Any, error: Any, format: Format = Format.MONEY, help: str = ""
) -> _Pairs:
    """A simulated column, and the one with its standard error."""
    column = Column(name, title, format, help, simulated=True, error=f"{name}_error")
    words = f"The standard error from simulation of: {title}."
    return [(column, value), (Column(f"{name}_error", f"{title} ±", format, words, simulated=True), error)]


def check_notices(checks: Iterable[Check]) -> tuple[Notice, ...]:
    """The checks that did not pass, as notices."""
    return tuple(
        Notice(check.code, "error" if check.status == "fail" else "warning", check.text)
        for check in checks
        if check.status != "pass"
    )


def _ratio(outcome: Outcome, own_funds: float | None) -> tuple[float, float] | None:
    capital, error = outcome.figures.capital[0], outcome.errors.capital[0]
    if own_funds is None or capital <= 1e-9 * outcome.figures.mean:
        return None
    return own_funds / capital, own_funds * error / capital**2


def _headlines(
    plan: Plan,
    risks: tuple[str, ...],
    questions: Questions,
    outcome: Outcome,
    options: SolvencyOptions,
    formula_capital: float,
) -> tuple[Headline, ...]:
    figures, errors, level = outcome.figures, outcome.errors, show_level(questions.level)
    which = " and ".join(filter(None, [", ".join(risks[:-1]), risks[-1]]))
    sentence = f"With {which} risk, {level} of years cost at most this much more than the expected "
    sentence += f"{show_money(figures.mean)}."
    found = [Headline(f"Capital, VaR {level}", figures.capital[0], Format.MONEY, sentence, errors.capital[0])]
    at = questions.measures.index(("ES", 0.99))
    sentence = "The worst 1% of years cost this much more than expected, on average."
    found.append(Headline("Capital, ES 99%", figures.capital[at], Format.MONEY, sentence, errors.capital[at]))

    exposure, target = plan.exposure.sum(), show_level(questions.target_probability)
    needed = figures.target_contributions / exposure
    if options.contribution is None:
        sentence = f"A loss has a probability of {target} at this much per member and year, before expenses."
        error = errors.target_contributions / exposure
        found.append(Headline("Contribution needed", needed, Format.MONEY, sentence, error))
    else:
        sentence = f"That is at {show_money(options.contribution)} per member; "
        sentence += f"{show_money(needed)} makes it {target}."
        chance = figures.loss_probability
        found.append(
            Headline("Probability of a loss", chance, Format.PERCENT, sentence, errors.loss_probability)
        )

    if ratio := _ratio(outcome, options.own_funds):
        formula = show_money(formula_capital)
        sentence = f"Own funds over the model's capital; the standard formula asks for {formula}."
        found.append(Headline("Solvency ratio", ratio[0], Format.PERCENT, sentence, ratio[1]))
    else:
        sentence = "What Solvency II asks for premium and reserve risk, whatever the model says."
        error = None
        if options.contribution is None and options.next_premium is None and figures.mean:
            error = formula_capital * errors.mean / figures.mean
        found.append(Headline("Standard formula", formula_capital, Format.MONEY, sentence, error))
    return tuple(found)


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


def _position(plan: Plan, outcome: Outcome, options: SolvencyOptions) -> Table:
    figures, errors, exposure = outcome.figures, outcome.errors, plan.exposure.sum()
    given, funded = options.contribution is not None, options.own_funds is not None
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
        (Column("target_probability", "Target probability", Format.PERCENT), options.target_probability),
        *with_error("target_contribution", "Contribution needed", *needed, help="Per member and year."),
        (Column("own_funds", "Own funds", Format.MONEY), options.own_funds if funded else np.nan),
        *with_error(
            "solvency_ratio",
            "Solvency ratio",
            *(_ratio(outcome, options.own_funds) or (np.nan, np.nan)),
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


def _allocation(branches: tuple[str, ...], questions: Questions, outcome: Outcome) -> Table:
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
    return Table.of("allocation", "Expected shortfall by branch", columns, note=note)


def _branches(plan: Plan, branches: tuple[str, ...], outcome: Outcome) -> Table:
    episodes = plan.rates.frequency * plan.cell_exposure
    columns = [
        (Column("branch", "Branch", Format.TEXT), list(branches)),
        (Column("episodes", "Episodes"), episodes.sum(axis=1)),
        (Column("expenditure", "Expenditure", Format.MONEY), np.sum(episodes * plan.rates.cost, axis=1)),
        *with_error("reimbursement", "Reimbursement", outcome.figures.paid, outcome.errors.paid),
    ]
    return Table.of("branches", "Next year by branch", columns, note="Expected values, before any stop-loss.")


def _stop_loss(outcome: Outcome) -> Table:
    values, errors = (
        [each.specific_recovery, each.aggregate_recovery] for each in (outcome.figures, outcome.errors)
    )
    columns = [
        (Column("cover", "Cover", Format.TEXT), ["specific", "aggregate"]),
        *with_error("recovery", "Expected recovery", values, errors),
    ]
    note = "The reinsurer's premium is in no figure here: take it out of the contribution."
    return Table.of("stop_loss", "Stop-loss", columns, note=note)


def _notices(outcome: Outcome, options: SolvencyOptions) -> list[Notice]:
    figures, found = outcome.figures, []
    if options.contribution is None:
        text = (
            "No contribution is given, so contributions are taken to equal the expected reimbursement: "
            "there is no margin, and the shortfall equals the capital."
        )
        found.append(Notice("no-contribution", "info", text, Place(option="contribution")))
    elif figures.contributions < figures.mean:
        text = (
            f"Contributions are {show_money(figures.mean - figures.contributions)} below the expected "
            "reimbursement. The capital and the solvency ratio leave that loss out; the shortfall has it in."
        )
        found.append(Notice("expected-loss", "warning", text, Place(option="contribution")))
    if options.own_funds is None:
        text = "No own funds are given, so there is no solvency ratio or probability of ruin."
        found.append(Notice("no-own-funds", "info", text, Place(option="own_funds")))
    if "trend" in options.risks:
        text = (
            f"Trend risk rests on your standard deviation of {show_level(options.trend_sd)}, not on the data."
        )
        found.append(Notice("trend-assumed", "info", text, Place(option="trend_sd")))
    if figures.capital[0] < 0:
        text = (
            "The VaR lies below the mean, so its capital is negative: the cost comes in rarer years than "
            "this level looks at. Go by the ES."
        )
        found.append(Notice("negative-capital", "warning", text, Place(option="level")))
    return found + idle_options(options)
