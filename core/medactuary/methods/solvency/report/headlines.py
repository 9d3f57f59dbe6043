"""The answer in a few figures."""

from collections.abc import Iterator

from medactuary.analysis import Check, Format, Headline, Part, show, show_level, show_money
from medactuary.methods.solvency.report.results import Answer

_MEASURABLE = 1e-6


def headlines(results: Answer) -> Iterator[Part]:
    figures, errors, questions = results.outcome.figures, results.outcome.errors, results.questions
    risks, level = results.risks.names, show_level(questions.level)
    which = " and ".join(filter(None, [", ".join(risks[:-1]), risks[-1]]))
    text = f"With {which} risk, {level} of years cost at most this much more than the expected "
    text += f"{show_money(figures.mean)}."
    label = f"Capital, VaR {level}"
    yield Headline(label, figures.capital[0], Format.MONEY, text, errors.capital[0], "capital_var", 4)
    at = questions.measures.index(("ES", 0.99))
    text = "The worst 1% of years cost this much more than expected, on average."
    yield Headline(
        "Capital, ES 99%", figures.capital[at], Format.MONEY, text, errors.capital[at], "capital_es", 7
    )

    exposure, target = results.plan.exposure.sum(), show_level(questions.target_probability)
    needed = figures.target_contributions / exposure
    if questions.contributions is None:
        text = f"A loss has a probability of {target} at this much per member and year, before expenses."
        error = errors.target_contributions / exposure
        yield Headline("Contribution needed", needed, Format.MONEY, text, error, "contribution_needed", 2)
    else:
        text = f"That is at {show_money(questions.contributions / exposure)} per member; "
        text += f"{show_money(needed)} makes it {target}."
        chance, error = figures.loss_probability, errors.loss_probability
        yield Headline("Probability of a loss", chance, Format.PERCENT, text, error, "loss_probability")

    formula = results.formula.charge().capital
    if ratio := results.outcome.cover_ratio(questions.own_funds):
        text = "This is not the regulatory ratio, and it leaves out an expected profit or loss. "
        text += f"The standard formula asks for {show_money(formula)}."
        yield Headline(
            "Own funds over model capital", ratio[0], Format.PERCENT, text, ratio[1], "own_funds_ratio", 6
        )
    else:
        text = "What Solvency II asks for premium and reserve risk, whatever the model says."
        share = (
            formula * errors.mean / figures.mean if results.premium_is_simulated and figures.mean else None
        )
        yield Headline("Standard formula", formula, Format.MONEY, text, share, "standard_formula", 6)
    yield from _position(results)


def _position(results: Answer) -> Iterator[Part]:
    """What leads the answer: cost, profit and ruin."""
    figures, errors, questions = results.outcome.figures, results.outcome.errors, results.questions
    each = show_money(figures.mean / results.plan.exposure.sum())
    text = f"What the plan pays in an average year, net of any stop-loss: {each} per member and year."
    yield Headline("Expected cost", figures.mean, Format.MONEY, text, errors.mean, "expected_cost", 1)
    if questions.contributions is not None:
        profit = questions.contributions - figures.mean
        text = f"Contributions of {show_money(questions.contributions)} less the expected cost"
        text += ": the plan expects a loss." if profit < 0 else "."
        yield Headline("Expected profit", profit, Format.MONEY, text, errors.mean, "expected_profit", 2)
    if questions.own_funds is None:
        return
    text = f"The chance that the year's loss exceeds the own funds of {show_money(questions.own_funds)}."
    chance, error = figures.ruin_probability, errors.ruin_probability
    if chance < _MEASURABLE:
        text += " It is smaller than the simulation can measure."
    yield Headline("Probability of ruin", chance, Format.PERCENT, text, error, "ruin_probability", 3)


def ruin(results: Answer) -> Iterator[Part]:
    """Without own funds there is no probability of ruin, but a plan that expects a loss is warned of it."""
    figures, questions = results.outcome.figures, results.questions
    if questions.own_funds is None:
        return
    allowed, title = round(1 - questions.level, 10), "Probability of ruin"
    chance = figures.ruin_probability
    shown = "below 0.01%" if chance < 1e-4 else show(chance, Format.PERCENT, 2)
    text = f"The probability of ruin is {shown}, and the confidence level allows {show_level(allowed)}."
    if chance <= allowed + 1e-9:
        yield Check("ruin", title, "pass", text)
        return
    missing = show_money(figures.shortfall[0] - questions.own_funds)
    advice = "The plan is too likely to be ruined: raise the contribution or the own funds, or cut the risk."
    yield Check("ruin", title, "fail", f"{text} Own funds and contributions are {missing} short.", advice)
