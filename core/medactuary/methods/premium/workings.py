"""The normal premium in live formulas."""

import numpy as np

from medactuary.analysis import MOST_WORKING_ROWS, NO_WORKINGS, Format, Notice, Step, Working
from medactuary.methods.premium.pricing import Pricing
from medactuary.methods.premium.priors import usual_size


def workings(pricing: Pricing) -> tuple[tuple[Working, ...], list[Notice]]:
    history, future, quote = pricing.history, pricing.future, pricing.prices.quotes.get("normal")
    if quote is None:
        return (), []
    service, row = np.nonzero(future.covered[:, future.priced])
    group = future.priced[row]
    pair, period = np.nonzero(history.exposure[service, group] > 0)
    if len(pair) > MOST_WORKING_ROWS:
        return (), [NO_WORKINGS]
    cell = service[pair], group[pair], period
    services, classes = np.array(history.services, dtype=object), np.array(history.classes, dtype=object)

    rows = (
        Step("pair_no", "Pair number", Format.COUNT, pair + 1),
        Step("service", "Service", Format.TEXT, services[cell[0]]),
        Step("class", "Class", Format.TEXT, classes[cell[1]]),
        Step("period", "Period", Format.TEXT, [history.periods[place] for place in period]),
        Step("insured", "Insured", Format.NUMBER, history.exposure[cell]),
        Step("claims", "Claims", Format.NUMBER, history.claims[cell]),
        Step("amount", "Amount", Format.MONEY, history.amount[cell]),
    )
    pairs = (
        Step("pair_no", "Pair number", Format.COUNT, np.arange(len(row)) + 1),
        Step("class_no", "Class number", Format.COUNT, row + 1),
        Step("service", "Service", Format.TEXT, services[service]),
        Step("class", "Class", Format.TEXT, classes[group]),
        Step("exposure", "Past insured-periods", formula="SUMIF({rows.pair_no},{pair_no},{rows.insured})"),
        Step("claims", "Claims", formula="SUMIF({rows.pair_no},{pair_no},{rows.claims})"),
        Step("amount", "Amount", Format.MONEY, formula="SUMIF({rows.pair_no},{pair_no},{rows.amount})"),
        Step(
            "usual",
            "Claim size if no claims",
            Format.MONEY,
            usual_size(history, pricing.options)[service, 0, 0],
        ),
        Step("size", "Claim size 1/θ", Format.MONEY, formula="IF({claims}>0,{amount}/{claims},{usual})"),
        Step(
            "expected",
            "Expected amount E[N]/θ",
            Format.MONEY,
            formula="INDEX({classes.insured},{class_no})*{amount}/{exposure}",
        ),
        Step("variance", "Variance 2·E[N]/θ²", Format.MONEY, formula="2*{expected}*{size}"),
    )
    premium = "({expected}+INDEX({plan.z},1)*SQRT({variance}))/{insured}"
    by_class = (
        Step("class_no", "Class number", Format.COUNT, np.arange(len(future.priced)) + 1),
        Step("class", "Class", Format.TEXT, classes[future.priced]),
        Step("insured", "Insured-periods in the horizon", Format.NUMBER, future.exposure),
        Step(
            "expected",
            "Expected amount",
            Format.MONEY,
            formula="SUMIF({pairs.class_no},{class_no},{pairs.expected})",
        ),
        Step(
            "variance",
            "Variance",
            Format.MONEY,
            formula="SUMIF({pairs.class_no},{class_no},{pairs.variance})",
        ),
        Step("mean", "Expected cost", Format.MONEY, quote.mean[:-1], "{expected}/{insured}"),
        Step("premium", "Premium", Format.MONEY, quote.premium[:-1], premium),
    )
    plan = (
        Step("level", "Level", Format.PERCENT, [pricing.options.level]),
        Step("z", "Normal quantile", formula="NORMSINV({level})"),
        Step("insured", "Insured-periods in the horizon", formula="SUM({classes.insured})"),
        Step("expected", "Expected amount", Format.MONEY, formula="SUM({classes.expected})"),
        Step("variance", "Variance", Format.MONEY, formula="SUM({classes.variance})"),
        Step("mean", "Expected cost", Format.MONEY, quote.mean[-1:], "{expected}/{insured}"),
        Step("premium", "Premium", Format.MONEY, quote.premium[-1:], premium),
    )
    return (
        Working("plan", "Normal premium of the plan", plan, "Variances add up; premiums do not."),
        Working("classes", "Normal premium by class", by_class),
        Working("pairs", "Moments by class and service", pairs),
        Working("rows", "The history as used", rows),
    ), []
