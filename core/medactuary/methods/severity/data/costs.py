"""Sort the user's rows into groups of positive costs, and say what was left out."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import (
    ALL,
    Bools,
    CheckedTable,
    Fix,
    Floats,
    Format,
    InputError,
    Notice,
    Place,
    Progress,
    counted,
    listed,
    personal,
    show,
    show_money,
)
from medactuary.methods.severity.model.group import Group

MOST_GROUPS = 10_000
# What a spreadsheet's arithmetic leaves behind: 1e-13 is a zero, and 49999.99999999999 reaches 50,000.
NOISE = 1e-9
_SAFE_IN_A_SENTENCE = 100


def read_groups(
    table: CheckedTable, threshold: float, *, refuse_negatives: bool, progress: Progress
) -> tuple[tuple[Group, ...], tuple[Notice, ...]]:
    costs = table.numbers("cost")
    used, zero, negative = costs > NOISE, np.abs(costs) <= NOISE, costs < -NOISE
    below = _below_threshold(table, used, threshold)
    used = used & ~below
    labels = table.labels("group") if table.has("group") else (ALL,)
    codes = table.codes("group") if table.has("group") else np.zeros(len(table), dtype=np.int64)
    limits = table.numbers("limit") if table.has("limit") else np.full(len(table), np.inf)
    limits = np.where(np.isnan(limits), np.inf, limits)
    _refuse_unusable(table, used, negative & refuse_negatives, limits, len(labels))

    reached = costs >= limits * (1 - NOISE)
    capped = reached
    if table.has("capped"):
        flags = table.frame["capped"]
        capped = np.where(flags.isna().to_numpy(), reached, flags.fillna(False).to_numpy(dtype=bool))

    by_group = np.flatnonzero(used)[np.argsort(codes[used], kind="stable")]
    sizes = np.bincount(codes[used], minlength=len(labels))
    zeros = np.bincount(codes[zero], minlength=len(labels))
    groups = []
    for code, unsorted in enumerate(np.split(by_group, np.cumsum(sizes)[:-1])):
        progress(code / len(labels), "Sorting the costs")
        rows = unsorted[np.lexsort((limits[unsorted], capped[unsorted], costs[unsorted]))]
        if len(rows):
            columns = (costs[rows], limits[rows], capped[rows], rows)
            groups.append(Group(labels[code], *columns, int(zeros[code]), table.has("group")))

    notices = [
        *_left_out(table, used, zero, negative),
        *_limit_conflicts(table, limits, used, capped, reached),
    ]
    if below.any():
        text = f"{counted(int(below.sum()), 'cost')} below the threshold of {show_money(threshold)} left out."
        notices.append(Notice("below-threshold", "warning", text, table.first(below, "cost")))
    if empty := [personal(label) for label, size in zip(labels, sizes, strict=True) if not size]:
        text = f"No cost is above {'the threshold' if threshold else 'zero'} in {listed(empty)}: left out."
        notices.append(Notice("no-costs", "warning", text))
    return tuple(groups), tuple(notices)


def _below_threshold(table: CheckedTable, positive: Bools, threshold: float) -> Bools:
    below = positive & (table.numbers("cost") < threshold * (1 - NOISE))
    if below.any() and below.sum() == positive.sum():
        raise InputError(
            "threshold-too-high",
            f"Every cost is below the threshold of {show_money(threshold)}.",
            "Lower it, or say that the costs are recorded less the deductible.",
            Place(option="threshold"),
            Fix.of("The costs are net of it", recorded="net"),
        )
    return below


def _refuse_unusable(table: CheckedTable, used: Bools, negative: Bools, limits: Floats, groups: int) -> None:
    if groups > MOST_GROUPS:
        raise InputError(
            "too-many-groups",
            f"There are {groups:,} groups, and at most {MOST_GROUPS:,} can be analysed.",
            "Map group to a broader column, such as diagnosis, or leave it unmapped.",
            table.locate(0, "group"),
        )
    if negative.any():
        raise InputError(
            "negative-cost",
            f"This cost is negative ({counted(int(negative.sum()), 'such row')} in all).",
            "Net each reversal against the cost it reverses, or leave negative costs out.",
            table.first(negative, "cost"),
            Fix.of("Leave them out", negatives="leave-out"),
        )
    if not used.any():
        raise InputError(
            "no-costs",
            "Every cost is zero, negative or blank.",
            "Map cost to the column that holds the amounts.",
            table.locate(0, "cost"),
        )
    if (nothing := used & (limits == 0)).any():
        raise InputError(
            "zero-limit",
            "This limit is zero, yet the row has a cost.",
            "Give the policy's limit, or leave the cell blank if it is unlimited.",
            table.first(nothing, "limit"),
        )


def of_few(text: str, people: int) -> str:
    """A label or figure for a sentence, which cannot follow the minimum cell size as a table does."""
    return personal(text) if people < _SAFE_IN_A_SENTENCE else text


def _to_the_cent(amount: float, people: int) -> str:
    """Or finer, where the costs are in thousands or millions."""
    return of_few(show(amount, Format.CENTS) if abs(amount) >= 1 else show_money(amount), people)


def _left_out(table: CheckedTable, used: Bools, zero: Bools, negative: Bools) -> Iterator[Notice]:
    costs = table.numbers("cost")
    mean, count = costs[used].mean(), int(used.sum())
    if zeros := int(zero.sum()):
        yield Notice(
            "zero-costs",
            "warning" if zeros > 0.01 * count else "info",
            f"{counted(zeros, 'zero cost')} left out, since a lognormal cost is never zero. Every average is "
            f"therefore per cost above zero: the recorded mean is {_to_the_cent(mean, count)}, which is "
            f"{show(zeros / count, Format.PERCENT)} more than the "
            f"{_to_the_cent(mean * count / (count + zeros), count)} it would be with zeros counted.",
            table.first(zero, "cost"),
        )
    if negative.any():
        yield Notice(
            "negative-costs",
            "warning",
            f"{counted(int(negative.sum()), 'negative cost')} left out, "
            f"{_to_the_cent(costs[negative].sum(), int(negative.sum()))} in all. If they are reversals, the "
            "costs that they reverse are still counted.",
            table.first(negative, "cost"),
        )
    if (blank := np.isnan(costs)).any():
        yield Notice(
            "blank-costs",
            "warning",
            f"{counted(int(blank.sum()), 'blank cost')} left out. If they are open or large claims, the "
            "averages are too low.",
            table.first(blank, "cost"),
        )


def _limit_conflicts(
    table: CheckedTable, limits: Floats, used: Bools, capped: Bools, reached: Bools
) -> Iterator[Notice]:
    if (above := used & capped & (table.numbers("cost") > limits * (1 + NOISE))).any():
        yield Notice(
            "above-limit",
            "warning",
            f"In {counted(int(above.sum()), 'row')} the cost is above its limit, and is taken as capped at "
            "the amount recorded. If it is the full cost, unmap the limit or map a column that says which "
            "costs are capped.",
            table.first(above, "cost"),
        )
    if (denied := used & reached & ~capped).any():
        yield Notice(
            "not-capped-at-limit",
            "warning",
            f"In {counted(int(denied.sum()), 'row')} the cost reaches its limit but is marked as not capped. "
            "The mark is followed: it is taken as the full cost.",
            table.first(denied, "capped"),
        )


def limits_known(table: CheckedTable, groups: tuple[Group, ...], *, needed: bool) -> bool:
    """Whether unlimited policies can be told from the rest."""
    known = table.has("limit") or not any(group.capped_count for group in groups)
    if needed and not known:
        raise InputError(
            "limits-unknown",
            "The fit to unlimited policies needs each row's limit: a cost that is not capped may still "
            "have had one.",
            "Map a limit column, blank where unlimited, or fit the lognormal to every row.",
            Place(option="fit"),
            Fix.of("Fit to every row", fit="censored"),
        )
    return known
