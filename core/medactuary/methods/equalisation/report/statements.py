"""A statement for each insurer: the reasons for its transfer, adding up to the cent."""

from dataclasses import dataclass

import numpy as np

from medactuary.analysis import Column, Floats, Format, Table
from medactuary.methods.equalisation.model.cents import in_cents
from medactuary.methods.equalisation.report.results import Results

_WEIGHTS = ("market-empirical", "Weights other than membership")
_PAIRWISE = ("pairwise-empirical", "Comparison with each competitor, not the market")
_SMOOTHED = "Chance in own claims, smoothed by credibility"
# The way from the mix of members to each scheme: the schemes passed, and what each step adds.
_STEPS = {
    "market-empirical": (_WEIGHTS,),
    "market-credibility": (_WEIGHTS, ("market-credibility", _SMOOTHED)),
    "pairwise-empirical": (_PAIRWISE,),
    "pairwise-credibility": (_PAIRWISE, ("pairwise-credibility", _SMOOTHED)),
    "full": (("full", "Own benefit level, shared by all"),),
    "usage": (("usage", "Judged by cost per episode, not per person"),),
    "mixed": (_PAIRWISE, ("mixed", "Judged in part by cost per episode")),
    "partial": (("partial", "Comparison with each competitor, by rating class"),),
}


@dataclass(frozen=True, eq=False)
class _Line:
    """One line of every insurer's statement. Where they are given, amount = (share − own) × rate."""

    text: str
    amount: Floats
    risk_class: str = ""
    own: Floats | None = None
    share: Floats | None = None
    rate: float = np.nan


def _lines(results: Results) -> list[_Line]:
    year, own = results.settled, results.settled.experience
    classes, market_share = results.design.market.classes, own.members / own.members.sum()
    if results.scheme == "none":
        return [_Line("No equalisation", np.zeros(len(market_share)))]
    if results.scheme == "pooled-classes":
        return [
            line
            for x in np.flatnonzero(results.design.pooled)
            for line in (
                _Line(
                    "Share of the pool, by membership", market_share * own.benefits[:, x].sum(), classes[x]
                ),
                _Line("Own benefits, met by the pool", -own.benefits[:, x], classes[x]),
            )
        ]
    lines = []
    for x in np.flatnonzero(own.exposure.any(axis=0)):
        exposure, rate = own.exposure[:, x], own.class_rates[x]
        share = market_share * exposure.sum()
        lines.append(_Line("Mix of members", (share - exposure) * rate, classes[x], exposure, share, rate))
    reached = np.sum([line.amount for line in lines], axis=0)
    for step in _STEPS[results.scheme]:
        if step is not _WEIGHTS or not results.design.weighting.against_market.empty:
            transfers = year.outcomes[step[0]].transfers
            lines.append(_Line(step[1], transfers - reached))
            reached = transfers
    return lines


def can_miss(results: Results) -> bool:
    """Whether the lines are worked out apart from the transfer. Elsewhere the last is what remains of it."""
    by_membership = results.scheme == "market-empirical" and results.design.weighting.against_market.empty
    return by_membership or results.scheme == "pooled-classes"


def unexplained(results: Results) -> float:
    """The most by which any insurer's lines miss its transfer before they are rounded."""
    explained = np.sum([line.amount for line in _lines(results)], axis=0)
    return float(np.abs(explained - results.outcome.transfers).max())


def statements_table(results: Results) -> Table:
    lines, names, transfers = _lines(results), results.names, results.outcome.cents
    blank = np.full(len(names), np.nan)

    def by_insurer(columns: list[Floats | None], last: Floats = blank) -> Floats:
        return np.column_stack([*(blank if column is None else column for column in columns), last]).ravel()

    def each(values: list[object], last: object) -> np.ndarray:
        return np.tile(np.array([*values, last], dtype=object), len(names))

    amounts = in_cents(np.column_stack([line.amount for line in lines]), transfers) / 100
    closing = np.select([transfers > 0, transfers < 0], ["Pays in", "Receives"], "No transfer")
    texts = each([line.text for line in lines], "")
    texts[len(lines) :: len(lines) + 1] = closing.tolist()
    share_help = "The exposure that the insurer would have in the class with the market's mix of members."
    return Table.of(
        "statements",
        f"Statement for each insurer{results.when}",
        [
            (Column("insurer", "Insurer", Format.TEXT), np.repeat(np.array(names, object), len(lines) + 1)),
            (Column("line", "Reason", Format.TEXT), texts),
            (Column("class", "Class", Format.TEXT), each([line.risk_class or None for line in lines], None)),
            (Column("exposure", "Own exposure"), by_insurer([line.own for line in lines])),
            (
                Column("market_mix", "At the market's mix", help=share_help),
                by_insurer([line.share for line in lines]),
            ),
            (
                Column("rate", "Market rate", Format.MONEY),
                np.tile([*(line.rate for line in lines), np.nan], len(names)),
            ),
            (Column("amount", "Amount", Format.CENTS), by_insurer(list(amounts.T))),
            (Column("transfer", "Transfer", Format.CENTS), by_insurer([None] * len(lines), transfers / 100)),
        ],
        note="An insurer's amounts add up to its transfer; positive is paid in. For the mix of members, the "
        "amount is the exposure at the market's mix less its own, times the market rate.",
    )
