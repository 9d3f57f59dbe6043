"""The past and the future of a plan, as arrays by service, class and period."""

from dataclasses import dataclass, replace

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

    @property
    def observed(self) -> Bools:
        """[service, class]: whether there is any exposure."""
        return self.exposure.sum(axis=2) > 0

    def before(self, period: int) -> "History":
        """All that was known before this period."""
        arrays = ("steps", "insured", "exposure", "claims", "amount", "rows")
        cut = {name: getattr(self, name)[..., :period] for name in arrays}
        return replace(self, periods=self.periods[:period], **cut)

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
