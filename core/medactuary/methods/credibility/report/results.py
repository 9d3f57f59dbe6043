"""One run's results, as the tables, charts, checks and workings see them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from medactuary.analysis import (
    Bools,
    CheckedTable,
    Floats,
    Format,
    Ints,
    Status,
    counted,
    listed,
    normal_quantile,
    show,
)
from medactuary.methods.credibility.data.experience import Experience
from medactuary.methods.credibility.data.groups import Names
from medactuary.methods.credibility.model import diagnostics
from medactuary.methods.credibility.model.blending import Fit
from medactuary.methods.credibility.model.evolutionary import EvolutionaryFit
from medactuary.methods.credibility.model.holdout import Holdout
from medactuary.methods.credibility.model.panel import Nesting
from medactuary.methods.credibility.model.rating import Basis, Rating
from medactuary.methods.credibility.model.rolling import Rolling


@dataclass(frozen=True, eq=False)
class Results:
    table: CheckedTable
    experience: Experience
    basis: Basis
    rating: Rating
    holdout: Holdout
    rolling: Rolling
    # Whether the periods look like policy years, taken as such or not.
    dated_by_renewal: bool

    @property
    def fit(self) -> Fit:
        return self.rating.fit

    @property
    def names(self) -> Names:
        return self.experience.names

    @property
    def groups(self) -> Nesting:
        """The segment of each group."""
        return self.rating.panel.groups

    @property
    def rating_period(self) -> str:
        label = self.experience.period(self.basis.periods_ahead)
        return f"period {label}" if label.isdigit() and not self.experience.timeline.per_year else label

    @cached_property
    def observed(self) -> Floats:
        return np.where(self.fit.own.exposure > 0, self.fit.own.mean, np.nan)

    @cached_property
    def own_cost(self) -> Floats:
        """What the model makes of each group's own experience, on the footing of its credible cost."""
        own = self.fit.weighted if isinstance(self.fit, EvolutionaryFit) else self.rating.alone
        return own * self.rating.adjustment

    @cached_property
    def latest_exposure(self) -> Floats:
        """Of each group's last period; 0 for a new group."""
        panel = self.rating.panel
        return panel.cells.total(panel.exposure * panel.latest)

    @cached_property
    def has_left(self) -> Bools:
        """The groups with experience, but none in their segment's last period."""
        last_seen = self.experience.last_seen
        return np.isfinite(last_seen) & (last_seen < self.groups.highest(last_seen)[self.groups.owner])

    @cached_property
    def interval(self) -> tuple[Floats, Floats]:
        """For the expected cost."""
        return self._around(normal_quantile(self.basis.level) * self.fit.error)

    @cached_property
    def next_range(self) -> tuple[Floats, Floats]:
        """For the actual cost of the rating period; NaN for a new group, whose exposure is unknown."""
        forecast = self.rating.range_on(np.arange(len(self.fit.z)), self.latest_exposure)
        return self._around(forecast.reach(self.basis.level))

    def _around(self, half: Floats) -> tuple[Floats, Floats]:
        estimate = self.fit.estimate
        return np.where(estimate < 0, estimate - half, np.maximum(estimate - half, 0)), estimate + half

    @cached_property
    def balance(self) -> tuple[Floats, Floats]:
        return diagnostics.balance(self.rating)

    def view(self, segment: int) -> str:
        return self.names.segments[segment] if self.table.has("segment") else ""

    def costliest(self, most: int, among: Bools | None = None) -> Ints:
        """At most this many segments, by total cost."""
        order = np.argsort(-self.groups.total(self.fit.own.exposure * self.fit.own.mean), kind="stable")
        return (order if among is None else order[among[order]])[:most]

    def segment_labels(self, segments: Ints) -> "pd.Categorical[str]":
        return pd.Categorical.from_codes(segments, self.names.segments)

    def in_segments(self, which: Bools | Ints) -> str:
        """ " in segments 'A' and 'B'", for a sentence; nothing where the data have no segments."""
        if not self.table.has("segment"):
            return ""
        labels = self.names.segments[which]
        return f" in {'segment' if len(labels) == 1 else 'segments'} {listed(labels.to_numpy(), 3)}"

    def some_groups(self, which: Bools) -> str:
        """ "4 groups ('A', 'B', 'C' and 1 more)"; a group counts once, however many segments it is in."""
        numbers = np.flatnonzero(which)
        numbers = numbers[np.unique(self.names.identity[numbers], return_index=True)[1]]
        labels = [self.names.group(number) for number in numbers[:3]] + [""] * len(numbers[3:])
        return f"{counted(len(numbers), 'group')} ({listed(labels, 3)})"

    def trend_rates(self, growth: Floats) -> Floats:
        """Logarithmic growth in a period as a rate for `trend_unit`."""
        return np.expm1(np.minimum(growth * (self.experience.timeline.per_year or 1), 700))

    @property
    def how_trended(self) -> str:
        at = f"at a {'given' if self.basis.rate_is_given else 'fitted'} rate"
        return at if self.rating.market is None else f"by the market's index and then {at}"

    @property
    def trend_unit(self) -> str:
        return "a year" if self.experience.timeline.per_year else "a period"


def spanned(values: Floats, format: Format) -> str:
    """'4.1%', or '4.1% to 6.0%'."""
    low, high = (show(value, format) for value in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"


def status(doubtful: object) -> Status:
    return "caution" if doubtful else "pass"


def compared(relative: float) -> str:
    """An error as a multiple of another, in words that go before "that of"."""
    if np.isnan(relative) or relative >= 10:
        return "over ten times"
    if relative >= 2:
        return f"{relative:.1f} times"
    if abs(relative - 1) < 0.0005:
        return "the same as"
    return f"{abs(relative - 1):.1%} {'below' if relative < 1 else 'above'}"
