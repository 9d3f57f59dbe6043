"""From claim lines to claims: copies, restatements and reversals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from medactuary.numerics import Bools, Floats, Ints, Progress, silent

# A net amount below this share of the amounts that made it is rounding.
_ROUNDING = 1e-9
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_SIEVE_BITS = 24


def alike(columns: Sequence[Ints | Floats], progress: Progress = silent) -> Ints:
    """The rows that may equal another in all these columns: every one that does, and hardly any more."""
    mixed = np.zeros(len(columns[0]), dtype=np.uint64)
    for at, column in enumerate(columns):
        progress(at / len(columns), "Comparing lines")
        whole = (column + 0.0).view(np.int64) if column.dtype.kind == "f" else column
        np.bitwise_xor(mixed, whole, out=mixed, dtype=np.uint64, casting="unsafe")
        mixed *= _MIXER
        mixed ^= mixed >> np.uint64(29)
    ordered = np.sort(mixed)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(repeated):
        return np.zeros(0, dtype=np.int64)
    shift, sieve = np.uint64(64 - _SIEVE_BITS), np.zeros(1 << _SIEVE_BITS, dtype=bool)
    sieve[repeated >> shift] = True
    return np.flatnonzero(sieve[mixed >> shift])


def _numbered(columns: Sequence[Ints | Floats]) -> Ints:
    """Rows that agree in every column get one number."""
    number = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        codes, distinct = pd.factorize(column)
        number = pd.factorize(number * len(distinct) + codes)[0]
    return number


def _earlier(number: Ints) -> Ints:
    """How many earlier rows have the same number."""
    return pd.Series(number).groupby(number).cumcount().to_numpy()


def copies(keys: Sequence[Ints], amount: Floats, progress: Progress = silent) -> Ints:
    """The rows that repeat an earlier one. Paid, reversed and paid again on one day is no repeat."""
    rows = alike([*keys, np.abs(amount)], progress)
    if not len(rows):
        return rows
    pair = _numbered([*(key[rows] for key in keys), np.abs(amount[rows])])
    reversal = amount[rows] < 0
    reversals = np.bincount(pair, reversal)[pair]
    paid_again = (reversals > 0) & (np.bincount(pair, ~reversal)[pair] == reversals + 1)
    return rows[(_earlier(pair * 2 + reversal) > 0) & ~paid_again]


def changes(keys: Sequence[Ints], when: Ints, amount: Floats, rows: Bools) -> Floats:
    """Where each of these rows restates the total of its key: what it adds to the row before it."""
    chosen = np.flatnonzero(rows)
    chosen = chosen[alike([key[chosen] for key in keys])]
    order = chosen[np.lexsort([when[chosen], *(key[chosen] for key in keys)])]
    follows = np.all([key[order[1:]] == key[order[:-1]] for key in keys], axis=0)
    change = amount.copy()
    change[order[1:][follows]] -= amount[order[:-1][follows]]
    return change


@dataclass(frozen=True, eq=False)
class Netted:
    # Of each claim whose lines do not cancel: its line with the earliest day of service.
    row: Ints
    net: Floats
    first_lag: Ints
    # Claims that came to nothing, and reversals that were matched with a claim under another id.
    cancelled: int
    matched: int


def claim_numbers(claim: Ints, member: Ints) -> Ints:
    """One number for each claim. A line without an id is a claim, and two members never share one."""
    number = claim.astype(np.int64)
    blank = number < 0
    number[blank] = number.max(initial=-1) + 1 + np.arange(np.count_nonzero(blank))
    holder = np.zeros(number.max(initial=-1) + 1, dtype=member.dtype)
    holder[number] = member
    others = np.flatnonzero(holder[number] != member)
    number[others] = len(holder) + _numbered([number[others], member[others]])
    return number


def netted(
    number: Ints,
    member: Ints,
    branch: Ints,
    day: Ints,
    lag: Ints,
    amount: Floats,
    progress: Progress = silent,
) -> Netted:
    progress(0.0, "Netting claims")
    net, gross = np.bincount(number, amount), np.bincount(number, np.abs(amount))
    standing = np.flatnonzero(np.abs(net) > _ROUNDING * gross)
    cancelled = np.count_nonzero(gross) - len(standing)
    progress(0.3, "Netting claims")
    # One minimum finds the earliest day and, among its lines, the first.
    earliest = np.full(len(net), np.iinfo(np.int64).max)
    np.minimum.at(earliest, number, (day.astype(np.int64) << 32) + np.arange(len(day)))
    row = earliest[standing] & 0xFFFFFFFF
    progress(0.6, "Netting claims")
    first_lag = np.full(len(net), lag.max(initial=0), dtype=lag.dtype)
    np.minimum.at(first_lag, number, lag)
    net = net[standing].astype(np.float64)
    gone = _reversed_under_new_ids([member[row], branch[row], day[row]], net)
    kept = np.delete(np.arange(len(row)), gone)
    return Netted(row[kept], net[kept], first_lag[standing[kept]], int(cancelled), len(gone) // 2)


def _reversed_under_new_ids(keys: Sequence[Ints], net: Floats) -> Ints:
    """Negative claims and as many positive ones with the same keys and size."""
    if not (net < 0).any():
        return np.zeros(0, dtype=np.int64)
    size = np.round(np.abs(net), 6)
    rows = alike([*keys, size])
    pair, negative = _numbered([*(key[rows] for key in keys), size[rows]]), net[rows] < 0
    pairs = np.minimum(np.bincount(pair, negative), np.bincount(pair, ~negative))
    return rows[_earlier(pair * 2 + negative) < pairs[pair]]


def people_in(cell: Ints, person: Ints, cells: int) -> Ints:
    """The number of different people in each cell."""
    people = int(person.max(initial=0)) + 1
    pairs = cell.astype(np.int64) * people + person
    if cells * people < 2**31:
        pairs = pairs.astype(np.int32)  # sorts twice as fast
    pairs.sort()
    distinct = pairs[np.flatnonzero(pairs[1:] != pairs[:-1]) + 1]
    return np.bincount(np.concatenate([pairs[:1], distinct]) // people, minlength=cells)
