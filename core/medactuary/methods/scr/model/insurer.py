"""All that the formula knows of an insurer."""

from collections.abc import Mapping
from dataclasses import dataclass

EVENTS = ("death", "permanent_disability", "disability_12_months", "medical_treatment")
CARE = ("hospital", "consultation", "no_formal_care")


class Entered(dict[str, float]):
    """The single figures, by the names of their options. A blank one is not `in` it, and reads as 0."""

    def __missing__(self, name: str) -> float:
        return 0.0


@dataclass(frozen=True)
class DevelopmentCover:
    """Reinsurance against the adverse development of a nominal net `reserve`."""

    reserve: float
    attachment: float
    size: float
    share: float
    premium: float


@dataclass(frozen=True)
class Segment:
    name: str
    premium: float
    last_premium: float
    future_premium: float
    provision: float
    div: float
    best_estimate: float
    written: float
    cover: DevelopmentCover | None = None
    # The σ that an implementing act sets for an equalisation system: for premium and for reserve risk.
    equalisation: tuple[float | None, float | None] = (None, None)
    specific_sigma: float | None = None

    @property
    def premium_volume(self) -> float:
        return max(self.premium, self.last_premium) + self.future_premium


@dataclass(frozen=True)
class Accident:
    """One country. The benefits are for each of EVENTS: in all if `persons` is None, else per person."""

    country: str
    benefits: tuple[float, ...]
    recovery: float
    # The most insured persons in one building. None makes this a mass accident.
    persons: float | None = None


@dataclass(frozen=True)
class Outbreak:
    """One country in a pandemic, with the cost per person of each kind of CARE."""

    country: str
    persons: float
    costs: tuple[float, ...]


@dataclass(frozen=True)
class Exposure:
    """A type 1 exposure. Those with the same `name` are to one counterparty."""

    name: str
    cash: float
    recoverables: float
    risk_mitigation: float
    collateral: float
    collateral_in_full: bool
    other_loss: float
    # The first of these that is not None gives the probability of default.
    step: int | None
    solvency_ratio: float | None
    category: str | None


@dataclass(frozen=True)
class RunOff:
    """Years 0, 1, 2 and so on. The rate of year t is the spot rate for t + 1 years."""

    scr: tuple[float, ...]
    spot_rates: tuple[float, ...]
    # What the first year's SCR was scaled by, if the later ones were not entered.
    best_estimates: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Insurer:
    segments: tuple[Segment, ...]
    entered: Entered
    # By policy group: the rise in provisions if all of its policies end.
    lapse_rises: Mapping[str, float]
    accidents: tuple[Accident, ...]
    outbreaks: tuple[Outbreak, ...]
    exposures: tuple[Exposure, ...]
    run_off: RunOff | None
