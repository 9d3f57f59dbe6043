"""The past and the future of a plan, as arrays by service, class and period."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from medactuary.numerics import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class History:
    services: tuple[str, ...]
    classes: tuple[str, ...]
    periods: tuple[str, ...]
    # Where each period lies in time; a gap shows as a jump.
    steps: Ints
    # [class, period]; 0 where the class was not observed.
    insured: Floats
    # The rest are [service, class, period]. Exposure is the number insured, where the service was observed.
    exposure: Floats
    claims: Floats
    amount: Floats
    # The row of the input table, or -1.
    rows: Ints
    # Without counts, `claims` is all zero until the model implies them.
    counted: bool = True
    # [period]: the share of the cost that was known before it was completed; None if all of it was.
    completion: Floats | None = None

    @property
    def observed(self) -> Bools:
        """[service, class]: whether there is any exposure."""
        return self.exposure.sum(axis=2) > 0

    def before(self, period: int) -> "History":
        """All that was known before this period."""
        return self._only(np.arange(len(self.periods)) < period)

    @property
    def net_credits(self) -> Bools:
        """[service, class]: whether the amounts add up to less than nothing."""
        return self.amount.sum(axis=2) < 0

    @property
    def negative_periods(self) -> Bools:
        return self.amount.sum(axis=(0, 1)) < 0

    def without_credits(self) -> "History":
        """No approach can price a cost below zero, so such a class's service is taken to cost nothing."""
        return replace(self, amount=np.where(self.net_credits[..., None], 0.0, self.amount))

    def without_negative_periods(self) -> "History":
        """Such a period corrects earlier ones, and says nothing of what a period costs."""
        return self._only(~self.negative_periods)

    def _only(self, kept: Bools) -> "History":
        arrays = ("steps", "insured", "exposure", "claims", "amount", "rows", "completion")
        cut = {name: values[..., kept] for name in arrays if (values := getattr(self, name)) is not None}
        return replace(self, periods=tuple(compress(self.periods, kept)), **cut)

    def name(self, service: int, group: int) -> str:
        """A class, with its service where there are several."""
        several = len(self.services) > 1
        return f"{self.classes[group]}, {self.services[service]}" if several else self.classes[group]


@dataclass(frozen=True, eq=False)
class Future:
    periods: tuple[str, ...]
    steps: Ints
    # [class, period]
    insured: Floats
    # [service, class]: what is priced.
    covered: Bools

    @property
    def priced(self) -> Ints:
        """The classes that get a premium."""
        return np.flatnonzero((self.insured.sum(axis=1) > 0) & self.covered.any(axis=0))

    @property
    def exposure(self) -> Floats:
        """Insured-periods of each priced class."""
        return self.insured[self.priced].sum(axis=1)
