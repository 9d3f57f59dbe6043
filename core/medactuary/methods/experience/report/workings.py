"""From the triangle to each method's reserve and to Mack's error, in live formulas."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import Format, Notice, Step, Working
from medactuary.methods.experience.data.people import fewest
from medactuary.methods.experience.model.chain_ladder import (
    Averaging,
    Errors,
    completion_of,
    known,
    latest_lag,
)
from medactuary.methods.experience.model.completion import Completion
from medactuary.methods.experience.model.reserving import (
    BORNHUETTER_FERGUSON,
    CHAIN_LADDER,
    PER_MEMBER,
    base_of,
)
from medactuary.methods.experience.report.names import METHODS
from medactuary.methods.experience.report.results import Results

# Each cell sums over all the others.
_MOST_CELLS = 5000
_MONEY, _COUNT = Format.MONEY, Format.COUNT


def workings(results: Results) -> Iterator[Working | Notice]:
    completion = results.completion
    if completion is None:
        return
    if (
        known(completion.triangle.amounts).sum() > _MOST_CELLS
        or not np.isfinite(completion.reserves.factors).all()
    ):
        text = f"Workings are left out: they need a factor for every lag, and at most {_MOST_CELLS:,} cells."
        yield Notice("no-workings", "info", text)
        return
    errors = completion.errors if completion.basis.averaging == Averaging() else None
    yield _reserve(results, completion, errors)
    yield _periods(results, completion)
    yield _factors(completion, errors)
    yield _triangle(results, completion, errors)


def _name(method: str) -> str:
    return method.replace("-", "_")


def _reserve(results: Results, completion: Completion, errors: Errors | None) -> Working:
    found = completion.reserves
    steps = [
        Step(
            _name(method),
            METHODS[method],
            _MONEY,
            [found.total(method)],
            f"SUM({{periods.{_name(method)}}})-SUM({{periods.paid}})",
        )
        for method in found.ultimates
    ]
    if errors:
        steps += [
            Step("std_error", "Mack's error", _MONEY, [errors.total], "SQRT(SUM({factors.mack}))"),
            Step(
                "next",
                "Error over the next period",
                _MONEY,
                [errors.next_period],
                "SQRT(SUM({factors.next}))",
            ),
        ]
    return Working("reserve", "The reserve", tuple(steps), people=results.people.all)


def _periods(results: Results, completion: Completion) -> Working:
    found, triangle = completion.reserves, completion.triangle
    number = np.arange(1, len(found.paid) + 1)
    steps = [
        Step("period_no", "Period number", _COUNT, number),
        Step("period", "Period", Format.TEXT, list(results.window.labels)),
        Step("lag", "Lag reached", _COUNT, latest_lag(triangle.amounts)),
        Step("paid", "Paid", _MONEY, found.paid, "SUMIF({triangle.period_no},{period_no},{triangle.paid})"),
        Step(
            "completion",
            "Completion",
            Format.PERCENT,
            found.completion,
            "INDEX({factors.completion},{lag}+1)",
        ),
        Step(
            "chain_ladder",
            "Final cost: chain ladder",
            _MONEY,
            found.ultimates[CHAIN_LADDER],
            "{paid}/{completion}",
        ),
    ]
    note = ""
    if triangle.exposure is not None and PER_MEMBER in found.ultimates:
        part = np.where(np.isnan(found.expected), 0, 2)
        part[base_of(triangle, completion.basis)] = 1
        rate = "SUMIF({periods.part},1,{periods.chain_ladder})/SUMIF({periods.part},1,{periods.weight})"
        steps += [
            Step("part", "Base (1) or latest (2)", _COUNT, part),
            Step("exposure", "Member months", values=triangle.exposure),
            Step("index", "Trend and season", values=found.index),
            Step("weight", "Their product", formula="{exposure}*{index}"),
            Step("expected", "Expected cost", _MONEY, formula=f"{{weight}}*{rate}"),
            Step(
                "bornhuetter_ferguson",
                "Final cost: Bornhuetter-Ferguson",
                _MONEY,
                found.ultimates[BORNHUETTER_FERGUSON],
                "IF({part}=2,{paid}+(1-{completion})*{expected},{chain_ladder})",
            ),
            Step(
                "per_member",
                "Final cost: per member",
                _MONEY,
                found.ultimates[PER_MEMBER],
                "IF({part}=2,MAX({paid},{expected}),{chain_ladder})",
            ),
        ]
        note = "The index of trend and season is fitted by least squares, and is given here."
    return Working(
        "periods", "Each period's final cost", tuple(steps), note, people=fewest(results.people.by_period)
    )


def _factors(completion: Completion, errors: Errors | None) -> Working:
    factors, averaging = completion.reserves.factors, completion.basis.averaging
    lag, periods = np.arange(len(factors)), len(completion.reserves.paid)
    given = (lag == lag[-1]) | (averaging.average != "volume") | np.isin(lag, list(dict(averaging.overrides)))
    last = periods - 1 - lag
    among = '{triangle.period_no},">="&{first},{triangle.period_no},"<="&{last}'
    steps = [
        Step("lag", "Lag", _COUNT, lag),
        Step("first", "From period number", _COUNT, np.maximum(last - (averaging.window or periods) + 1, 1)),
        Step("last", "To period number", _COUNT, last),
        Step(
            "before",
            "Paid by this lag",
            _MONEY,
            formula=f"SUMIFS({{triangle.to_date}},{{triangle.lag}},{{lag}},{among})",
        ),
        Step(
            "after",
            "Paid by the next",
            _MONEY,
            formula=f"SUMIFS({{triangle.to_date}},{{triangle.lag}},{{lag}}+1,{among})",
        ),
        Step("given", "Factor, if given", values=np.where(given, factors, np.nan)),
        Step(
            "factor",
            "Factor",
            values=factors,
            formula="IF(ISNUMBER({given}),{given},IF({after}>0,{after}/{before},1))",
        ),
        Step("log", "Its logarithm", formula="LN({factor})"),
        Step(
            "completion",
            "Completion",
            Format.PERCENT,
            completion_of(factors),
            'EXP(-SUMIF({factors.lag},">="&{lag},{factors.log}))',
        ),
    ]
    if errors:
        steps += _mack(errors)
    return Working(
        "factors", "Development factors", tuple(steps), "A given factor replaces the one weighted by volume."
    )


def _mack(errors: Errors) -> list[Step]:
    def of_periods(name: str, lag: str) -> str:
        return f'SUMIFS({{periods.{name}}},{{periods.lag}},{lag},{{periods.paid}},">0")'

    def if_a_step(formula: str) -> str:
        return f"IF({{lag}}<MAX({{factors.lag}}),{formula},0)"

    old, older = "INDEX({factors.seen_variance},{lag})", "INDEX({factors.seen_variance},{lag}-1)"
    seen = "SUMIF({triangle.lag},{lag}+1,{triangle.counts})"
    rule = f"IF({older}>0,MIN({old}^2/{older},{older},{old}),0)"
    # Only the last step follows Mack's rule in a full triangle; in a thin one, the values are given.
    variances = np.append(errors.variances, 0.0)
    estimation = "IF({before}>0,{relative}/{before},0)"
    weight = "IF({before}+{arriving}>0,{arriving}/({before}+{arriving}),0)"
    moved = f"({{own}}^2+2*{{own}}*{{later}}+{weight}*{{later}}^2)"
    return [
        Step("seen", "Periods seen", _COUNT, formula=seen),
        Step(
            "seen_variance",
            "σ², where seen twice",
            formula="IF({seen}>1,SUMIF({triangle.lag},{lag}+1,{triangle.square})/({seen}-1),0)",
        ),
        Step(
            "variance",
            "σ²",
            values=variances,
            formula=if_a_step(f"IF({{seen}}>1,{{seen_variance}},{rule})") if errors.full else "",
        ),
        Step("relative", "σ² / factor²", formula="{variance}/{factor}^2"),
        Step(
            "own", "Final cost of the period at this lag", _MONEY, formula=of_periods("chain_ladder", "{lag}")
        ),
        Step("later", "Of the later periods", _MONEY, formula=of_periods("chain_ladder", '"<"&{lag}')),
        Step("arriving", "Paid for the period at this lag", _MONEY, formula=of_periods("paid", "{lag}")),
        Step(
            "mack",
            "Adds to Mack's error²",
            formula=f"({{own}}+{{later}})*{{relative}}/{{completion}}+({{own}}+{{later}})^2*{estimation}",
        ),
        Step(
            "next",
            "Adds to the next period's error²",
            formula=f"{{own}}*{{relative}}/{{completion}}+{moved}*{estimation}",
        ),
    ]


def _triangle(results: Results, completion: Completion, errors: Errors | None) -> Working:
    amounts = completion.triangle.amounts
    period, lag = np.nonzero(known(amounts))
    to_date = 'SUMIFS({triangle.paid},{triangle.period_no},{period_no},{triangle.lag},"<="&{lag})'
    steps = [
        Step("period_no", "Period number", _COUNT, period + 1),
        Step("lag", "Lag", _COUNT, lag),
        Step("paid", "Paid", _MONEY, amounts[period, lag]),
        Step("to_date", "Paid to date", _MONEY, formula=to_date),
    ]
    if errors:
        # What was paid and reversed leaves a speck, which must not be divided by.
        counts = "IF({before}>MAX({triangle.paid})/10^12,1,0)"
        square = "IF({counts}=1,({to_date}-INDEX({factors.factor},{lag})*{before})^2/{before},0)"
        steps += [
            Step("before", "Paid before this lag", _MONEY, formula="{to_date}-{paid}"),
            Step("counts", "Counts for σ²", _COUNT, formula=counts),
            Step("square", "Weighted square", formula=square),
        ]
    return Working("triangle", "The lag triangle", tuple(steps), people=fewest(results.ledger.people))
