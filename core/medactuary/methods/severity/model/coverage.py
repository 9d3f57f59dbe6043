"""How often each interval really holds the mean: on lognormal samples, and on the user's own costs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from medactuary.methods.severity.model.bootstrap import RESAMPLERS, bootstrap_limits, enough_resamples
from medactuary.methods.severity.model.intervals import INTERVALS, Limits, Moments, closed_form
from medactuary.numerics import Floats, Progress, in_batches, silent

STUDY_RESAMPLES = 1000
# Past this many draws for one replicate (n × resamples), a study leaves the bootstrap intervals out.
MOST_DRAWS = 5_000_000
# A batch shares its resampling draws. It is kept to a small part of a study, and to some 50 ms of work.
_LARGEST_BATCH = 50
_BATCH_DRAWS = 15_000_000
_BATCH_COSTS = 500_000
# Below this the paper drops a 95% interval; other levels get the same allowance.
_PAPERS_ALLOWANCE = 0.15

Draw = Callable[[np.random.Generator, tuple[int, int]], Floats]


@dataclass(frozen=True)
class Coverage:
    """One interval's record over the replicates. Widths are multiples of the true mean."""

    too_low: float
    too_high: float
    mean_width: float
    median_width: float
    replicates: int

    @property
    def held(self) -> float:
        return round(1 - self.too_low - self.too_high, 12)

    @property
    def error(self) -> float:
        return (self.held * (1 - self.held) / self.replicates) ** 0.5

    @property
    def ratio(self) -> float:
        """The paper's measure of precision."""
        return self.mean_width / self.held if self.held else np.inf


@dataclass(frozen=True)
class Design:
    """What is simulated for each sample size."""

    level: float
    replicates: int
    # The kinds of bootstrap to include.
    kinds: tuple[str, ...] = tuple(RESAMPLERS)


def on_lognormal(
    size: int, sigma: float, design: Design, *, rng: np.random.Generator, progress: Progress
) -> dict[str, Coverage]:
    """Every interval scales with the costs, so μ plays no part: it is set to make the mean 1."""

    def draw(rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
        return rng.lognormal(-(sigma**2) / 2, sigma, shape)

    return _simulate(draw, size, design, rng, progress, f"Coverage study at n = {size:,}, σ = {sigma:.3g}")


def on_own_costs(
    costs: Floats, design: Design, *, rng: np.random.Generator, progress: Progress
) -> dict[str, Coverage]:
    """Take the costs as the whole population, so that their mean is the truth, and sample from them."""
    relative = costs / costs.mean()
    return _simulate(
        lambda rng, shape: rng.choice(relative, shape),
        len(costs),
        design,
        rng,
        progress,
        "Resampling your costs",
    )


def papers_best(record: dict[str, Coverage], level: float) -> str | None:
    """Of the paper's twelve that cover often enough for it, the one with the least width per coverage."""
    floor = round(level - _PAPERS_ALLOWANCE, 12)
    kept = [name for name, found in record.items() if name != "land" and found.held >= floor]
    return min(kept, key=lambda name: record[name].ratio, default=None)


def narrowest_holding(record: dict[str, Coverage], level: float) -> str:
    """Of those within two simulation errors of their level, the one with the least median width.

    Land's is exact, so it stays in when chance puts its count below that.
    """
    floor = level - 2 * (level * (1 - level) / record["land"].replicates) ** 0.5
    kept = [name for name, found in record.items() if name == "land" or found.held >= floor]
    return min(kept, key=lambda name: record[name].median_width)


def _simulate(
    draw: Draw, size: int, design: Design, rng: np.random.Generator, progress: Progress, step: str
) -> dict[str, Coverage]:
    resamples = enough_resamples(STUDY_RESAMPLES, design.level)
    kinds = design.kinds if size * resamples <= MOST_DRAWS else ()
    most = _BATCH_DRAWS // (size * resamples) if "parametric" in kinds else _BATCH_COSTS // size
    batch = max(1, min(most, _LARGEST_BATCH, _BATCH_COSTS // resamples))
    counts = [min(batch, design.replicates - done) for done in range(0, design.replicates, batch)]

    def replicate(task: tuple[int, np.random.Generator]) -> tuple[Moments, Limits]:
        count, rng = task
        samples = draw(rng, (count, size))
        moments = Moments.of(samples)
        limits: Limits = {}
        for kind in kinds:
            resampled = RESAMPLERS[kind](samples, resamples, rng, silent)
            limits |= bootstrap_limits(kind, moments.mean, resampled, design.level)
        return moments, limits

    batches = list(
        in_batches(replicate, list(zip(counts, rng.spawn(len(counts)), strict=True)), progress, step)
    )
    limits = closed_form(Moments.joined([moments for moments, _ in batches]), design.level, interpolate=True)
    for name in batches[0][1]:
        limits[name] = np.concatenate([found[name] for _, found in batches], axis=1)
    return {name: _record(*limits[name]) for name in INTERVALS if name in limits}


def _record(lower: Floats, upper: Floats) -> Coverage:
    # Past this a width is as good as unbounded, and adding such widths up could overflow.
    widths = np.clip(upper, -1e200, 1e200) - np.clip(lower, -1e200, 1e200)
    widths[widths >= 1e100] = np.inf
    too_low, too_high = float(np.mean(upper < 1)), float(np.mean(lower > 1))
    return Coverage(too_low, too_high, float(widths.mean()), float(np.median(widths)), len(widths))
