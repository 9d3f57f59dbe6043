"""The answer in a few figures."""

from collections.abc import Iterator

from medactuary.analysis import ALL, Format, Headline, counted, show, show_level, show_money
from medactuary.methods.experience.model.backtest import FAIR_MISS
from medactuary.methods.experience.model.completion import Completion
from medactuary.methods.experience.report.names import BY, COUNTING
from medactuary.methods.experience.report.results import Results


def headlines(results: Results) -> Iterator[Headline]:
    if results.completion:
        yield from _reserve(results, results.completion)
    yield from _costs(results)
    yield from _trend(results)
    yield from _pooling(results)


def _reserve(results: Results, completion: Completion) -> Iterator[Headline]:
    method, backtest, people = completion.method, completion.backtest, results.people.all
    sentence = f"Incurred but not paid at {results.window.valuation}, by {BY[method]}"
    supported = method == completion.best and backtest.mean_error(method) <= FAIR_MISS
    sentence += ", which the backtest supports." if supported and len(backtest.estimates) > 1 else "."
    yield Headline(
        "Reserve for unpaid claims",
        completion.reserve,
        Format.MONEY,
        sentence,
        name="reserve",
        rank=1,
        people=people,
    )
    if completion.range:
        lower, upper = completion.range
        source = "Mack's error"
        if backtest.tells(method):
            source = f"this method's errors at {counted(len(backtest), 'earlier valuation')}"
        sentence = (
            f"The {show_level(results.level)} range runs from {show_money(lower)} up to this, "
            f"judged by {source}."
        )
        yield Headline(
            "Top of its range", upper, Format.MONEY, sentence, name="reserve_upper", rank=2, people=people
        )


def _costs(results: Results) -> Iterator[Headline]:
    window, costs, people = results.window, results.costs, results.people
    state = "paid and still to be paid" if results.completion else "as paid so far, and not completed"
    latest = range(max(window.served - window.year, 0), window.served)
    if (months := results.member_months_in(latest)) > 0:
        yield Headline(
            "Cost per member month",
            float(costs.incurred[latest].sum() / months),
            Format.MONEY,
            f"For services of {window.span(latest.start, latest.stop)}, {state}.",
            name="cost_per_member_month",
            rank=3,
            people=None if people.by_period is None else int(people.by_period[latest].max()),
        )
    whole = window.span(0, window.served)
    sentence = f"For services of {whole}, {state}."
    yield Headline(
        "Cost of claims",
        float(costs.incurred.sum()),
        Format.MONEY,
        sentence,
        name="incurred",
        rank=6,
        people=people.all,
    )
    if (months := results.member_months_in(range(window.served))) > 0:
        sentence = f"In {whole}, from the enrolment."
        if eligibility := results.ledger.eligibility:
            rule = COUNTING[eligibility.membership.counting]
            sentence = f"In {whole}. A month counts {rule[0].lower()}{rule[1:]}."
        yield Headline("Member months", months, Format.COUNT, sentence, name="member_months", rank=7)


def _trend(results: Results) -> Iterator[Headline]:
    if trend := results.costs.trends.get((ALL, "cost")):
        lower, upper = (show(limit, Format.PERCENT, 1) for limit in (trend.lower, trend.upper))
        sentence = (
            f"Growth in a year of the cost per member, over {results.window.span(0, results.costs.mature)}. "
            f"Its {show_level(results.level)} interval is {lower} to {upper}."
        )
        yield Headline("Trend", trend.rate, Format.PERCENT, sentence, name="trend", rank=4)


def _pooling(results: Results) -> Iterator[Headline]:
    claimants, periods = results.costs.claimants, results.costs.pooled_periods
    if claimants and (months := results.member_months_in(periods)) > 0:
        (at,) = (claimants.thresholds == claimants.threshold).nonzero()[0]
        yield Headline(
            "Pooling charge",
            float(claimants.excess[at] / months),
            Format.MONEY,
            f"Per member month, for what a member costs above {show_money(claimants.threshold)} in a year, "
            f"at the prices of {results.window.span(periods.start, periods.stop)}. "
            f"That happened {counted(int(claimants.above[at]), 'time')}.",
            name="pooling_charge",
            rank=5,
            people=int(claimants.above[at]),
        )
