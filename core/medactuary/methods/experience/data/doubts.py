"""Signs that the amounts do not mean what they are taken to mean."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from medactuary.analysis import CheckedTable, Fix, Floats, Ints, Notice, Place, counted, looked_up
from medactuary.methods.experience.data.columns import codes_of
from medactuary.methods.experience.model.chain_ladder import known
from medactuary.methods.experience.model.netting import Netted, alike

_SAMPLE = 100_000
_AMOUNTS = Place(option="amounts")


def triangle_doubts(triangle: Floats, amounts: str) -> Iterator[Notice]:
    pairs = known(triangle)[:, 1:] & (triangle[:, :-1] != 0)
    before, after = triangle[:, :-1][pairs], triangle[:, 1:][pairs]
    if len(after) < 3 or triangle.shape[1] < 3:
        return
    if amounts == "payments" and np.mean((after >= 0.97 * before) & (before > 0)) > 0.85:
        text = "The amounts hardly ever fall from one lag to the next, so they look like totals to date."
        fix = Fix.of("Read them as totals to date", amounts="cumulative")
        yield Notice("looks-cumulative", "error", text, _AMOUNTS, fix)
    if amounts == "cumulative" and triangle.sum() < 0.7 * np.cumsum(triangle, axis=1).max(axis=1).sum():
        text = "The totals to date fall far below their peak, so they look like each lag's payments."
        yield Notice("looks-incremental", "error", text, _AMOUNTS, Fix.of("Add them up", amounts="payments"))


def line_doubts(table: CheckedTable, used: Ints, amount: Floats, amounts: str) -> Iterator[Notice]:
    """`amount` is that of the used rows."""
    if not table.has("claim") or amounts != "payments":
        return
    claim = looked_up(codes_of(table, "claim"), used)
    pays = (claim >= 0) & (amount > 0)
    if table.has("line") and amount.min() >= 0:
        paying = np.flatnonzero(pays)
        keys = [claim[paying], *(codes_of(table, role)[used[paying]] for role in ("line", "member"))]
        rows = alike(keys)
        again = rows[pd.DataFrame(dict(enumerate(key[rows] for key in keys))).duplicated().to_numpy()]
        if len(again):
            text = (
                f"A claim line is paid again in {counted(len(again), 'row')}, and no amount is negative. "
                "They are "
                "added up. If a later row replaces the earlier one, costs are too high."
            )
            place = table.locate(int(used[paying[again[0]]]), "amount")
            yield Notice(
                "looks-restated", "warning", text, place, Fix.of("Keep the latest", amounts="restated")
            )
    # Whole claims, wherever their lines stand.
    every = int(np.count_nonzero(pays)) // _SAMPLE + 1
    sample = np.flatnonzero(pays & (claim % np.int32(every) == 0))
    lines = pd.Series(amount[sample]).groupby(claim[sample]).agg(["size", "min", "max"]).query("size > 1")
    if len(lines) >= 10 and (same := (lines["min"] == lines["max"]).mean()) > 0.8:
        text = (
            f"In {same:.0%} of the claims with several lines, every line has the same amount. If that is the "
            "claim's total, costs are too high: choose the column with the line's own amount."
        )
        yield Notice("total-on-each-line", "warning", text, table.locate(int(used[sample[0]]), "amount"))


def netting_notices(table: CheckedTable, used: Ints, claims: Netted) -> Iterator[Notice]:
    if not table.has("claim"):
        yield Notice(
            "no-claim-ids", "info", "There are no claim ids, so each line counts as a claim.", table.place
        )
    if gone := claims.cancelled + claims.matched:
        text = f"Reversed in full, and so not counted: {counted(gone, 'claim')}."
        if claims.matched:
            text += (
                f" Of these, {claims.matched:,} had a reversal under another id, matched by member, "
                "day and amount."
            )
        yield Notice("reversed", "info", text)
    if (negative := claims.net < 0).any():
        text = (
            f"{counted(int(negative.sum()), 'claim')} came to less than nothing and matched no other. "
            "They lower "
            "the costs, but are not counted as claims or sent to other tabs as single costs."
        )
        serious = -claims.net[negative].sum() > 0.01 * claims.net[~negative].sum()
        place = table.locate(int(used[claims.row[negative.argmax()]]), "amount")
        yield Notice("negative-claims", "warning" if serious else "info", text, place)
