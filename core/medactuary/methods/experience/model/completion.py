"""The reserve that is reported: its method, its range, and its share for each branch."""

from dataclasses import dataclass, replace

import numpy as np

from medactuary.methods.experience.model.backtest import Backtest, backtest_of, lognormal_range
from medactuary.methods.experience.model.chain_ladder import Errors, errors_of
from medactuary.methods.experience.model.reserving import (
    BORNHUETTER_FERGUSON,
    CHAIN_LADDER,
    Basis,
    Reserves,
    Triangle,
    reserves_of,
)
from medactuary.numerics import Floats, Progress, ratio


@dataclass(frozen=True, eq=False)
class Completion:
    triangle: Triangle
    basis: Basis
    reserves: Reserves
    errors: Errors | None
    backtest: Backtest
    method: str
    # The method that the backtest supports, if it can tell.
    best: str | None
    level: float
    # Each branch on its own triangle.
    branches: tuple[Reserves, ...]
    branch_errors: tuple[Errors | None, ...]
    # By period and branch: the reserve shared out, and the number of claims with those yet to be paid.
    unpaid: Floats
    claims: Floats | None

    @property
    def reserve(self) -> float:
        return self.reserves.total(self.method)

    @property
    def range(self) -> tuple[float, float] | None:
        if self.reserve <= 0:
            return None
        if self.backtest.tells(self.method):
            reach = self.backtest.reach(self.method, self.level)
            return self.reserve / reach, self.reserve * reach
        if self.method == CHAIN_LADDER and self.errors:
            error = self.errors.total * scale_of(self.errors, self.reserves)
            return lognormal_range(self.reserve, error, self.level) if error >= 0 else None
        return None

    def mature(self, maturity: float) -> int:
        """The number of periods, from the first, that are all at least this complete."""
        served = self.reserves.completion[: len(self.reserves.paid) - self.triangle.run_out]
        return int(np.argmax(np.append(served < maturity, True)))


def scale_of(errors: Errors, reserves: Reserves) -> float:
    """Carries the errors of the plain chain ladder over to the user's factors, as a share of the reserve."""
    reserve = reserves.total(CHAIN_LADDER)
    return (
        1.0 if np.isclose(reserve, errors.reserve, rtol=1e-12) else abs(float(ratio(reserve, errors.reserve)))
    )


def usable_methods(reserves: Reserves) -> list[str]:
    """Those that complete every period; or, if there is none, as many as any does."""
    fewest = min(periods.sum() for periods in reserves.beyond.values())
    return [method for method, periods in reserves.beyond.items() if periods.sum() == fewest]


def too_little_paid(triangle: Triangle, reserves: Reserves, periods: int) -> bool:
    """Whether the last of so many periods should not be multiplied up. A year's first payments are many."""
    last = min(periods, len(reserves.paid) - triangle.run_out) - 1
    return triangle.cycle > 1 and last >= 0 and bool(reserves.completion[last] < 0.3)


def _supported(backtest: Backtest, methods: list[str], thin: bool) -> str | None:
    """The least mean miss. One payment in a thin period throws the chain ladder, so it must win clearly."""
    ranked = sorted(filter(backtest.tells, methods), key=backtest.mean_error)
    if thin and len(ranked) > 1 and ranked[0] == CHAIN_LADDER and not backtest.clearly_beats(*ranked[:2]):
        return ranked[1]
    return ranked[0] if ranked else None


def completed(
    amounts: Floats,
    counts: Floats | None,
    triangle: Triangle,
    basis: Basis,
    wanted: str | None,
    level: float,
    progress: Progress,
) -> Completion:
    """`amounts` and `counts` hold a triangle for each branch, and `triangle` is the sum of the first."""
    progress(0.0, "Completing")
    reserves = reserves_of(triangle, basis)
    backtest = backtest_of(triangle, basis, reserves)
    usable = usable_methods(reserves)
    best = _supported(backtest, usable, thin=too_little_paid(triangle, reserves, len(reserves.paid)))
    # The latest months have too little paid to be multiplied up; the latest years have enough.
    untested = BORNHUETTER_FERGUSON if triangle.cycle > 1 and BORNHUETTER_FERGUSON in usable else usable[0]
    method = wanted or best or untested

    # The user's own factors are for the amounts of the whole.
    plain = replace(basis, averaging=replace(basis.averaging, overrides=()))
    branches, errors, claims = [], [], []
    for at, own in enumerate(amounts):
        progress(0.5 + 0.5 * at / len(amounts), "Completing")
        branches.append(reserves_of(replace(triangle, amounts=own), plain if len(amounts) > 1 else basis))
        errors.append(errors_of(own))
        if counts is not None:
            no_tail = replace(plain, averaging=replace(plain.averaging, tail=1.0))
            numbers = reserves_of(replace(triangle, amounts=counts[at]), no_tail)
            claims.append(numbers.paid + numbers.unpaid(method))
    unpaid = _shared(reserves.unpaid(method), branches, method)
    return Completion(
        triangle,
        basis,
        reserves,
        errors_of(triangle.amounts),
        backtest,
        method,
        best,
        level,
        tuple(branches),
        tuple(errors),
        unpaid,
        np.column_stack(claims) if claims else None,
    )


def _shared(unpaid: Floats, branches: list[Reserves], method: str) -> Floats:
    """As the branches' own reserves are; where those differ in sign or there is none, as what was paid."""
    own = np.column_stack([branch.unpaid(method) for branch in branches])
    paid = np.abs(np.column_stack([branch.paid for branch in branches]))
    weights = np.maximum(own * np.sign(unpaid)[:, None], 0)
    for fallback in (paid, np.ones_like(paid)):
        weights = np.where(weights.sum(axis=1, keepdims=True) > 0, weights, fallback)
    return unpaid[:, None] * weights / weights.sum(axis=1, keepdims=True)
