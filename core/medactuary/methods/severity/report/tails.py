"""What the tails make of the costs beyond the cap, and of those below a threshold."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import (
    GREY,
    Axis,
    Chart,
    Check,
    Column,
    Format,
    Layer,
    Marker,
    Points,
    Spans,
    Status,
    Step,
    Table,
    Working,
    places,
    show_level,
)
from medactuary.methods.severity.model.averages import GroupResult
from medactuary.methods.severity.model.splice import TAILS, Splice
from medactuary.methods.severity.model.tails import REACH
from medactuary.methods.severity.model.threshold import FEWEST_FITTED
from medactuary.methods.severity.report.columns import GROUP, each, money
from medactuary.methods.severity.report.results import Results
from medactuary.methods.severity.report.wording import FAMILIES, names

_TAIL_NAMES = [
    f"{FAMILIES[family]} on {'the upper half' if upper else 'all costs'}" for family, upper in TAILS
]
_TAIL_NAMES = [name[0].upper() + name[1:] for name in _TAIL_NAMES]
# The families' shares below the threshold agree if they lie this close.
_AGREEING = 0.1


def tails(results: Results) -> Iterator[Table | Chart | Check | Working]:
    if spliced := [(one, one.splice) for one in results.capped if one.splice]:
        yield _table(results, spliced)
        drawn = set(results.drawn)
        yield from (_chart(results, one, splice) for one, splice in spliced if one in drawn)
        yield _working(results, spliced)
    if results.settings.threshold:
        yield _below_threshold(results)
        if fitted := [one for one in results.groups if one.truncated]:
            yield _truncated(results, fitted)


def _people(results: Results, one: GroupResult) -> int:
    """What a tail adds can be solved for the cap, which few may share."""
    return min(results.people_corrected(one), int(one.group.at_highest_cap.sum()))


def _table(results: Results, spliced: list[tuple[GroupResult, Splice]]) -> Table:
    rows = [(one, name) for one, splice in spliced for name in _TAIL_NAMES[: len(splice.tails)]]
    means = [splice.unlimited_mean for _, splice in spliced]
    shape, scale = np.transpose([tail.shape_and_scale for _, splice in spliced for tail in splice.tails])
    columns = [
        (GROUP, [one.group.label for one, _ in rows]),
        (Column("tail", "Tail", Format.TEXT), [name for _, name in rows]),
        (Column("shape", "Shape", help="σ for the lognormal."), shape),
        (money("scale", "Scale", "The median for the lognormal."), scale),
        *(
            (money(name, title), np.concatenate([getattr(mean, part)[:, 0] for mean in means]))
            for name, title, part in (
                ("mean", "Average cost", "value"),
                ("lower", "Lower limit", "lower"),
                ("upper", "Upper limit", "upper"),
            )
        ),
    ]
    note = (
        "Each keeps the observed costs up to the highest cap. The answer is their median, and "
        f"its range holds all their {show_level(results.level)} intervals. A tail ends at {REACH:,} caps."
    )
    people = np.array([_people(results, one) for one, _ in rows])
    return Table.of("tails", "The average under each tail", columns, note=note, people=people)


def _chart(results: Results, one: GroupResult, splice: Splice) -> Chart:
    mean, x = splice.unlimited_mean, places(len(splice.tails))
    layers: tuple[Layer, ...] = (
        Spans(f"{show_level(results.level)} interval", x, mean.lower[:, 0], mean.upper[:, 0], thick=True),
        Points("", x, mean.value[:, 0]),
        Marker("Recorded mean", float(one.group.costs.mean()), colour=GREY),
    )
    return Chart(
        "tails",
        "The average under each tail",
        Axis("", labels=tuple(_TAIL_NAMES[: len(x)])),
        Axis("Average cost", Format.MONEY),
        layers,
        one.group.view,
        "The costs below the cap cannot say which tail is right, so the range covers them all.",
        horizontal=True,
        people=_people(results, one),
    )


def _working(results: Results, spliced: list[tuple[GroupResult, Splice]]) -> Working:
    splices = [splice for _, splice in spliced]
    # Of two tails, the median is their mean. That stands in for the three which were not fitted.
    layers = [splice.layers(np.array([np.inf]))[:, 0] for splice in splices]
    added = np.array([np.append(own, [own.mean()] * (len(TAILS) - len(own))) for own in layers])
    observed = [splice.weights @ splice.group.costs for splice in splices]
    median = "MEDIAN(" + ",".join(f"{{tail_{number}}}" for number in range(len(TAILS))) + ")"
    means = [one.answer.estimate for one, _ in spliced]
    steps = (
        Step("group", "Group", Format.TEXT, [splice.group.label for splice in splices]),
        Step("observed", "Observed mean", Format.MONEY, observed),
        Step("share", "Share at the highest cap", Format.PERCENT, each(splices, "share_at_cap")),
        *(Step(f"tail_{at}", name, Format.MONEY, added[:, at]) for at, name in enumerate(_TAIL_NAMES)),
        Step("added", "Median of the tails", Format.MONEY, formula=median),
        Step("mean", "Corrected mean", Format.MONEY, means, "{observed}+{share}*{added}"),
    )
    note = (
        "Each tail's column is what it adds to a cost at the highest cap. In the observed mean, costs capped "
        "lower down pass their weight to the larger ones (Kaplan-Meier)."
    )
    people = min(_people(results, one) for one, _ in spliced)
    return Working("tails", "The corrected mean", steps, note, people=people)


def _truncated(results: Results, fitted: list[GroupResult]) -> Table:
    rows = [(one, fit) for one in fitted for fit in one.truncated]
    fits = [fit for _, fit in rows]
    shape, scale = np.transpose([fit.tail.shape_and_scale for fit in fits])
    columns = [
        (GROUP, [one.group.label for one, _ in rows]),
        (Column("distribution", "Distribution", Format.TEXT), [fit.tail.family for fit in fits]),
        (Column("shape", "Shape", help="σ for the lognormal."), shape),
        (money("scale", "Scale", "The median for the lognormal."), scale),
        (Column("log_likelihood", "Log-likelihood"), [fit.tail.log_likelihood for fit in fits]),
        (money("mean_above", "Mean above the threshold"), each(fits, "mean_above")),
        (Column("share_below", "Costs below the threshold", Format.PERCENT), each(fits, "share_below")),
        (Column("share_below_error", "Its standard error", Format.PERCENT), each(fits, "share_below_error")),
        (money("mean_of_all", "Mean of all costs"), each(fits, "mean_of_all")),
        (money("mean_of_all_error", "Standard error of that"), each(fits, "mean_of_all_error")),
    ]
    note = (
        "Full costs, before any deductible. Nothing was seen below the threshold, so the last four columns "
        "rest on the distribution alone. They are blank where the costs do not settle its shape."
    )
    people = np.array([results.people[one.group.label] for one, _ in rows])
    return Table.of("threshold", "Fits that allow for the threshold", columns, note=note, people=people)


def _below_threshold(results: Results) -> Check:
    """It decides nothing, since every headline is about the recorded costs."""
    few = [one for one in results.groups if not one.truncated]
    # A blank share is no agreement.
    shares = {one: each(one.truncated, "share_below") for one in results.groups if one.truncated}
    parts = [f"A fit needs {FEWEST_FITTED} different uncapped costs, which {names(few)} lack."] if few else []
    if unsettled := [one for one, found in shares.items() if not np.ptp(found) <= _AGREEING]:
        parts.append(f"In {names(unsettled)} the distributions disagree on how many costs lie below it.")
    text = " ".join(parts) or "The three distributions agree to 10 points on the share of costs below it."
    advice = "Do not use the share below the threshold, or the mean of all costs."
    status: Status = "caution" if parts else "pass"
    return Check("below-threshold", "Costs below the threshold", status, text, advice, decisive=False)
