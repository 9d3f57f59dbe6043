"""From claim lines to claims: copies, restatements and reversals."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from medactuary.methods.experience.model.batches import narrow
from medactuary.numerics import Bools, Floats, Ints, Progress, batches, looked_up, portion, silent

# A net amount below this share of the amounts that made it is rounding.
_ROUNDING = 1e-9
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_SIEVE_BITS = 24


def alike(columns: Sequence[Ints | Floats], progress: Progress = silent) -> Ints:
    """The rows that may equal another in all these columns: every one that does, and hardly any more.

    Amounts are compared without their sign, and to a millionth.
    """
    hashes = np.empty(len(columns[0]), dtype=np.uint32)
    for batch in batches(len(hashes)):
        progress(batch.start / len(hashes), "Comparing lines")
        mixed = np.zeros(batch.stop - batch.start, dtype=np.uint64)
        for column in columns:
            whole = _size(column[batch]).view(np.int64) if column.dtype.kind == "f" else column[batch]
            np.bitwise_xor(mixed, whole, out=mixed, dtype=np.uint64, casting="unsafe")
            mixed *= _MIXER
            mixed ^= mixed >> np.uint64(29)
        hashes[batch] = mixed >> np.uint64(32)
    ordered = np.sort(hashes)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    shift, sieve = 32 - _SIEVE_BITS, np.zeros(1 << _SIEVE_BITS, dtype=bool)
    sieve[repeated >> shift] = True
    hashes >>= shift
    return np.flatnonzero(looked_up(sieve, hashes))


def _size(amount: Ints | Floats) -> Floats:
    return np.abs(amount, dtype=np.float64).round(6)


def _numbered(columns: Sequence[Ints | Floats]) -> Ints:
    """Rows that agree in every column get one number."""
    number = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        codes, distinct = pd.factorize(column)
        number = pd.factorize(number * len(distinct) + codes)[0]
    return number


def _earlier(number: Ints) -> Ints:
    """How many earlier rows have the same number."""
    return pd.Series(number).groupby(number).cumcount().to_numpy().astype(np.int64)


def copies(keys: Sequence[Ints], amount: Floats, rows: Ints) -> Bools:
    """Which of these rows repeat an earlier one. Paid, reversed and paid again on one day is no repeat."""
    pair = _numbered([*(key[rows] for key in keys), np.abs(amount[rows])])
    reversal = amount[rows] < 0
    reversals = np.bincount(pair, reversal)[pair]
    paid_again = (reversals > 0) & (np.bincount(pair, ~reversal)[pair] == reversals + 1)
    return (_earlier(pair * 2 + reversal) > 0) & ~paid_again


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
    number, blank = narrow(claim).copy(), claim < 0
    first = int(claim.max(initial=-1)) + 1
    number[blank] = first + np.arange(np.count_nonzero(blank))
    holder = np.zeros(number.max(initial=-1) + 1, dtype=member.dtype)
    holder[number] = member
    others = np.flatnonzero(looked_up(holder, number) != member)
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
    row, net, first_lag, cancelled = _by_claim(number, day, lag, amount, portion(progress, 0, 0.7))
    gone = _reversed_under_new_ids([member[row], branch[row], day[row]], net, portion(progress, 0.7, 1))
    if len(gone):
        row, net, first_lag = np.delete(row, gone), np.delete(net, gone), np.delete(first_lag, gone)
    return Netted(row, net, first_lag, cancelled, len(gone) // 2)


def _by_claim(
    number: Ints, day: Ints, lag: Ints, amount: Floats, progress: Progress
) -> tuple[Ints, Floats, Ints, int]:
    claims = int(number.max(initial=-1)) + 1
    net, gross = np.zeros(claims), np.zeros(claims, dtype=np.float32)
    earliest = np.full(claims, np.iinfo(np.int64).max)
    first_lag = np.full(claims, lag.max(initial=0), dtype=lag.dtype)
    for batch in batches(len(number)):
        progress(batch.start / len(number), "Netting claims")
        at = number[batch].astype(np.intp)
        np.add.at(net, at, amount[batch])
        np.add.at(gross, at, np.abs(amount[batch]).astype(np.float32))
        # One minimum finds the earliest day and, among its lines, the first.
        np.minimum.at(earliest, at, (day[batch].astype(np.int64) << 32) + np.arange(batch.start, batch.stop))
        np.minimum.at(first_lag, at, lag[batch])
    standing = np.concatenate([np.abs(net[at]) > _ROUNDING * gross[at] for at in batches(claims)])
    cancelled = int(np.count_nonzero(gross) - np.count_nonzero(standing))
    del gross
    row = narrow(earliest)  # its lower half
    del earliest
    return row[standing], net[standing], first_lag[standing], cancelled


def _reversed_under_new_ids(keys: Sequence[Ints], net: Floats, progress: Progress) -> Ints:
    """Negative claims and as many positive ones with the same keys and size."""
    if not (net < 0).any():
        return np.zeros(0, dtype=np.int64)
    rows = alike([*keys, net], progress)
    pair, negative = _numbered([*(key[rows] for key in keys), _size(net[rows])]), net[rows] < 0
    pairs = np.minimum(np.bincount(pair, negative), np.bincount(pair, ~negative))
    return rows[_earlier(pair * 2 + negative) < pairs[pair]]
