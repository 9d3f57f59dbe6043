"""The tables and charts of the completion."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import (
    GREY,
    Axis,
    Chart,
    Column,
    Floats,
    Format,
    HeatMap,
    Ints,
    Line,
    Marker,
    Part,
    Table,
    places,
    ratio,
)
from medactuary.methods.experience.data.costs import views_of
from medactuary.methods.experience.data.people import fewest
from medactuary.methods.experience.model.chain_ladder import Errors, averaged, completion_of, known
from medactuary.methods.experience.model.completion import Completion, scale_of
from medactuary.methods.experience.model.reserving import CHAIN_LADDER, Reserves
from medactuary.methods.experience.report.names import AVERAGES, BY, METHODS
from medactuary.methods.experience.report.results import Results

_LAG, _PERIOD = Column("lag", "Lag", Format.TEXT), Column("period", "Period", Format.TEXT)
_BRANCH, _PAID = Column("branch", "Branch", Format.TEXT), Column("paid", "Paid", Format.MONEY)
_FACTOR = Column("factor", "Factor", help="From this lag to the next. The last is the tail factor.")
_COMPLETION = Column(
    "completion", "Completion", Format.PERCENT, "The share of the final cost that is paid by then."
)
_MACK = Column("std_error", "Mack's error", Format.MONEY, "The standard error of the chain ladder's reserve.")
_NEXT = Column(
    "one_year_error",
    "Error over the next period",
    Format.MONEY,
    "Merz and Wüthrich's standard error of the change in the estimate. It is a one-year error only on years.",
)
# The heat map shows the latest periods and the first lags.
_MOST_ROWS, _MOST_LAGS, _MOST_LINES = 60, 24, 7


def reserves(results: Results) -> Iterator[Part]:
    if completion := results.completion:
        yield _methods(results, completion)
        yield _periods(results, completion)
        yield _factors(results, completion)
        if len(results.ledger.branches) > 1:
            yield from _branches(results, completion)
        yield from _triangle(results, completion)
        yield _pattern(results, completion)
        if len(completion.backtest):
            yield from _backtest(results, completion)


def _by_method(method: str) -> Column:
    return Column(method.replace("-", "_"), METHODS[method], Format.MONEY)


def _errors(errors: Errors | None, found: Reserves) -> Floats:
    return (
        np.array([errors.total, errors.next_period]) * scale_of(errors, found)
        if errors
        else np.full(2, np.nan)
    )


def _whole(found: Reserves, method: str) -> float:
    return np.nan if found.beyond[method].any() else found.total(method)


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)


def _by_lag(results: Results) -> Ints | None:
    """No fewer than those of the fullest cell. A factor tells of the next lag's payments."""
    people = results.ledger.people
    return None if people is None else np.append(people.max(axis=0)[1:], 0)


def _methods(results: Results, completion: Completion) -> Table:
    found, backtest = completion.reserves, completion.backtest
    methods = list(found.ultimates)
    total, next_period = _errors(completion.errors, found)
    only_chain = np.where(np.array(methods) == CHAIN_LADDER, 1.0, np.nan)
    note = "The other methods differ from the chain ladder only in the latest periods."
    if completion.errors and scale_of(completion.errors, found) != 1:
        note += (
            " The errors are those of the plain chain ladder, scaled to the reserve that your factors give."
        )
    return Table.of(
        "reserves",
        "Reserve by each method",
        (
            (Column("method", "Method", Format.TEXT), methods),
            (Column("reserve", "Reserve", Format.MONEY), [_whole(found, method) for method in methods]),
            (_MACK, total * only_chain),
            (_NEXT, next_period * only_chain),
            (
                Column(
                    "mean_error", "Mean miss", Format.PERCENT, "In the backtest, as a share of the outcome."
                ),
                [backtest.mean_error(method) if len(backtest) else np.nan for method in methods],
            ),
            (
                Column(
                    "bias", "Bias", Format.PERCENT, "In the backtest. Above zero, the reserve was too high."
                ),
                [backtest.errors(method).mean() if len(backtest) else np.nan for method in methods],
            ),
            (Column("used", "Used", Format.FLAG), [method == completion.method for method in methods]),
        ),
        note=note,
        people=None if results.people.all is None else np.full(len(methods), results.people.all),
    )


def _periods(results: Results, completion: Completion) -> Table:
    found, errors = completion.reserves, completion.errors
    served, people = results.window.served, results.people.by_period
    unpaid = {
        method: np.where(found.beyond[method], np.nan, found.unpaid(method)) for method in found.ultimates
    }
    return Table.of(
        "period_reserves",
        "Reserve by period of service",
        (
            (_PERIOD, results.periods),
            (_PAID, found.paid[:served]),
            (_COMPLETION, found.completion[:served]),
            *((_by_method(method), values[:served]) for method, values in unpaid.items()),
            (_MACK, errors.by_period[:served] * scale_of(errors, found) if errors else np.nan),
        ),
        people=None if people is None else people[:served],
        totals_by=(),
    )


def _factors(results: Results, completion: Completion) -> Table:
    factors, amounts = completion.reserves.factors, completion.triangle.amounts
    averaging = completion.basis.averaging
    year = max(results.window.cycle, 3)
    others = {name: (title, averaged(amounts, name)) for name, title in AVERAGES.items()}
    others["latest"] = (f"Latest {year}, by volume", averaged(amounts, window=year))
    return Table.of(
        "factors",
        "Development factors",
        (
            (_LAG, [str(lag) for lag in range(len(factors))]),
            (_FACTOR, _finite(factors)),
            (_COMPLETION, completion_of(factors)),
            (
                Column("own", "Your own", Format.FLAG),
                [lag in dict(averaging.overrides) for lag in range(len(factors))],
            ),
            *(
                (Column(name, title), np.append(_finite(values), np.nan))
                for name, (title, values) in others.items()
            ),
        ),
        note="Lag 0 is the period of service. The last four columns are for comparison.",
        people=_by_lag(results),
        totals_by=(),
    )


def _branches(results: Results, completion: Completion) -> Iterator[Table]:
    branches, labels = completion.branches, results.ledger.branches
    total, next_period = np.array(list(map(_errors, completion.branch_errors, branches))).T
    yield Table.of(
        "branch_reserves",
        "Reserve by branch",
        (
            (_BRANCH, labels),
            (_PAID, [found.paid.sum() for found in branches]),
            (Column("reserve", "Share of the reserve", Format.MONEY), completion.unpaid.sum(axis=0)),
            *(
                (_by_method(method), [_whole(found, method) for found in branches])
                for method in completion.reserves.ultimates
            ),
            (_MACK, total),
            (_NEXT, next_period),
        ),
        note="Each method is on the branch's own triangle, without your own factors, "
        "so branches need not add up to "
        "the whole. The shares do: "
        f"in each period they follow the branches' reserves by {BY[completion.method]}.",
        people=results.people.by_branch,
        totals_by=(),
    )
    lags = len(completion.reserves.factors)
    yield Table.of(
        "branch_factors",
        "Development factors by branch",
        (
            (_BRANCH, np.repeat(labels, lags)),
            (_LAG, [str(lag) for lag in range(lags)] * len(labels)),
            (_FACTOR, _finite(np.concatenate([found.factors for found in branches]))),
            (_COMPLETION, np.concatenate([completion_of(found.factors) for found in branches])),
        ),
        detail=True,
        # A late factor of a branch is often one payment.
        member_level=not results.ledger.ready,
    )


def _triangle(results: Results, completion: Completion) -> Iterator[Part]:
    amounts, people, labels = completion.triangle.amounts, results.ledger.people, results.periods
    past = known(amounts)[: len(labels)]
    period, lag = np.nonzero(past)
    yield Table.of(
        "triangle",
        "Lag triangle",
        ((_PERIOD, np.array(labels)[period]), (_LAG, lag.astype(str)), (_PAID, amounts[period, lag])),
        detail=True,
        people=None if people is None else people[period, lag],
        totals_by=("period",),
    )
    shown = (slice(max(len(labels) - _MOST_ROWS, 0), len(labels)), slice(_MOST_LAGS))
    final = completion.reserves.ultimates[completion.method]
    for view, values, format in (
        ("Share of the final cost", ratio(amounts, final[:, None]), Format.PERCENT),
        ("Amounts", amounts, Format.MONEY),
    ):
        cells = np.where(past[shown], values[shown], np.nan)
        yield Chart(
            "triangle",
            "Lag triangle",
            Axis(f"Lag in {results.window.clock.noun}s", labels=tuple(map(str, range(cells.shape[1])))),
            Axis("Period of service", labels=labels[shown[0]]),
            (HeatMap("Paid", cells, format),),
            view=view,
            note="What was paid at each lag. "
            "A pale or dark diagonal is a period in which payments were slow or fast.",
            people=fewest(None if people is None else people[shown]),
        )


def _pattern(results: Results, completion: Completion) -> Chart:
    each = [completion.reserves, *completion.branches][: _MOST_LINES + 1]
    lags = places(min(len(completion.reserves.factors), _MOST_LAGS))
    lines = (
        Line(label, lags, completion_of(found.factors)[: len(lags)], at, dashed=at > 0)
        for at, ((label, _), found) in enumerate(zip(views_of(results.ledger), each, strict=False))
    )
    return Chart(
        "completion",
        "How fast claims are paid",
        Axis(f"Lag in {results.window.clock.noun}s", Format.COUNT),
        Axis("Share of the final cost paid", Format.PERCENT),
        tuple(lines),
        people=fewest(_by_lag(results)),
    )


def _backtest(results: Results, completion: Completion) -> Iterator[Part]:
    backtest, people = completion.backtest, results.people.by_period
    labels = tuple(results.window.labels[period] for period in backtest.period)
    yield Table.of(
        "backtest",
        "Backtest of the reserve",
        (
            (Column("valuation", "Valued at the end of", Format.TEXT), labels),
            (Column("outcome", "Outcome", Format.MONEY), backtest.outcome),
            *((_by_method(method), values) for method, values in backtest.estimates.items()),
        ),
        note="Each reserve uses only what was known then, and none of your own factors. "
        "The outcome is what has been "
        "paid since, and at most a tenth that is still an estimate.",
        detail=True,
        people=None if people is None else people[backtest.period],
    )
    lines = (
        Line(
            METHODS[method],
            places(len(labels)),
            backtest.errors(method),
            at,
            dashed=method != completion.method,
        )
        for at, method in enumerate(backtest.estimates)
    )
    yield Chart(
        "backtest",
        "How each method would have done",
        Axis("Valued at the end of", labels=labels),
        Axis("Reserve above or below the outcome", Format.PERCENT),
        (Marker("", 0.0, colour=GREY), *lines),
        note="The unbroken line is the method in use.",
    )
