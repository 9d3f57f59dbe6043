"""Watches every quantity that feeds a premium, and keeps what the report needs of its draws."""

from dataclasses import dataclass, field

import numpy as np

from medactuary.analysis import ALL, Floats
from medactuary.methods.premium.diagnostics import Diagnosis, diagnose

_TRACE_POINTS = 250
QUANTITIES = {
    "cost": "Cost per insured",
    "calibrated_cost": "Calibrated cost per insured",
    "frequency": "Frequency",
    "size": "Claim size",
    "first_insured": "First value of the curve",
    "last_insured": "Last value of the curve",
    "speed": "Speed of the curve",
    "noise": "Noise about the curve",
    "common_frequency": "Common frequency",
    "frequency_spread": "Spread of frequency",
    "common_size": "Common claim size",
    "size_spread": "Spread of claim size",
}


@dataclass(frozen=True, eq=False)
class Watched:
    quantity: str
    group: str
    service: str
    mean: float
    lower: float
    median: float
    upper: float
    diagnosis: Diagnosis
    # [chain, point]: one draw in every `trace_step`.
    trace: Floats
    trace_step: int
    draws: Floats | None

    @property
    def title(self) -> str:
        labels = [label for label in (self.group, self.service) if label != ALL]
        return f"{QUANTITIES[self.quantity]} ({', '.join(labels) or 'plan'})"


@dataclass
class Monitor:
    chains: int
    level: float
    keep_draws: bool = False
    watched: list[Watched] = field(default_factory=list)

    def watch(self, quantity: str, draws: Floats, group: str = ALL, service: str = ALL) -> None:
        by_chain = draws.reshape(self.chains, -1)
        lower, median, upper = np.quantile(np.sort(draws), [1 - self.level, 0.5, self.level])
        step = -(-by_chain.shape[1] // _TRACE_POINTS)
        trace = by_chain[:, ::step].copy()
        kept = draws.copy() if self.keep_draws else None
        summary = (float(draws.mean()), lower, median, upper)
        self.watched.append(
            Watched(quantity, group, service, *summary, diagnose(by_chain), trace, step, kept)
        )

    def worst_first(self) -> list[Watched]:
        """Those that have not converged, then the others by their smaller effective size."""

        def standing(item: Watched) -> tuple[bool, float]:
            found = item.diagnosis
            return found.converged, np.nan_to_num(np.minimum(found.ess_bulk, found.ess_tail))

        return sorted(self.watched, key=standing)
