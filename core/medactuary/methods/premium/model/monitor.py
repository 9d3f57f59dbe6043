"""Watches every quantity that feeds a premium, and keeps what the report needs of its draws."""

from dataclasses import dataclass, field

import numpy as np

from medactuary.methods.premium.model.diagnostics import Diagnosis, diagnose
from medactuary.numerics import Floats

_TRACE_POINTS = 250


@dataclass(frozen=True, eq=False)
class Watched:
    quantity: str
    # Empty for the whole plan, and for all services.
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


@dataclass
class Monitor:
    chains: int
    level: float
    keep_draws: bool = False
    watched: list[Watched] = field(default_factory=list)

    def watch(self, quantity: str, draws: Floats, group: str = "", service: str = "") -> None:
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
