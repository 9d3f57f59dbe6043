"""The normal premium in live formulas."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import MOST_WORKING_ROWS, NO_WORKINGS, Format, Notice, Step, Working
from medactuary.methods.premium.model.priors import usual_size
from medactuary.methods.premium.report.results import Results


def workings(results: Results) -> Iterator[Working | Notice]:
    history, future, quote = (
        results.history.without_credits(),
        results.future,
        results.prices.quotes.get("normal"),
    )
    if quote is None:
        return
    service, row = np.nonzero(future.covered[:, future.priced])
    group = future.priced[row]
    pair, period = np.nonzero(history.exposure[service, group] > 0)
    if len(pair) > MOST_WORKING_ROWS:
        yield NO_WORKINGS
        return
    cell = service[pair], group[pair], period
    services, classes = np.array(history.services, dtype=object), np.array(history.classes, dtype=object)

    def summed(name: str, title: str, form: Format, of: str, by: str) -> Step:
        sheet = of.partition(".")[0]
        return Step(name, title, form, formula=f"SUMIF({{{sheet}.{by}}},{{{by}}},{{{of}}})")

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
        summed("exposure", "Past insured-periods", Format.NUMBER, "rows.insured", "pair_no"),
        summed("claims", "Claims", Format.NUMBER, "rows.claims", "pair_no"),
        summed("amount", "Amount", Format.MONEY, "rows.amount", "pair_no"),
        Step(
            "usual",
            "Claim size if no claims",
            Format.MONEY,
            usual_size(history, results.basis.prior)[service, 0, 0],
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
        summed("expected", "Expected amount", Format.MONEY, "pairs.expected", "class_no"),
        summed("variance", "Variance", Format.MONEY, "pairs.variance", "class_no"),
        Step("mean", "Expected cost", Format.MONEY, quote.mean[:-1], "{expected}/{insured}"),
        Step("premium", "Premium", Format.MONEY, quote.premium[:-1], premium),
    )
    plan = (
        Step("level", "Level", Format.PERCENT, [results.basis.level]),
        Step("z", "Normal quantile", formula="NORMSINV({level})"),
        Step("insured", "Insured-periods in the horizon", formula="SUM({classes.insured})"),
        Step("expected", "Expected amount", Format.MONEY, formula="SUM({classes.expected})"),
        Step("variance", "Variance", Format.MONEY, formula="SUM({classes.variance})"),
        Step("mean", "Expected cost", Format.MONEY, quote.mean[-1:], "{expected}/{insured}"),
        Step("premium", "Premium", Format.MONEY, quote.premium[-1:], premium),
    )
    yield Working("plan", "Normal premium of the plan", plan, "Variances add up; premiums do not.")
    yield Working("classes", "Normal premium by class", by_class)
    yield Working("pairs", "Moments by class and service", pairs)
    yield Working(
        "rows",
        "The history as used",
        rows,
        "" if history.completion is None else "Claims and amounts are completed.",
    )
