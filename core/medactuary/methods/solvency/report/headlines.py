"""The answer in a few figures."""

from collections.abc import Iterator

from medactuary.analysis import Format, Headline, Part, show_level, show_money
from medactuary.methods.solvency.report.results import Results


def headlines(results: Results) -> Iterator[Part]:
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
        text = f"Own funds over the model's capital; the standard formula asks for {show_money(formula)}."
        yield Headline("Solvency ratio", ratio[0], Format.PERCENT, text, ratio[1], "own_funds_ratio", 6)
    else:
        text = "What Solvency II asks for premium and reserve risk, whatever the model says."
        drawn = (
            questions.contributions is None and results.formula.given.next_premium is None and figures.mean
        )
        share = formula * errors.mean / figures.mean if drawn else None
        yield Headline("Standard formula", formula, Format.MONEY, text, share, "standard_formula", 6)
