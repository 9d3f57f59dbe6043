"""An invented plan of the size that Baione, Biancalana and De Angelis describe, whose data are not public."""

import numpy as np
import pandas as pd

MEMBERS, FAMILIES, BRANCHES, EPISODES = 53_984, 24_660, 21, 341_494
THETA = 0.9


def paper_plan(scale: float = 1, seed: int = 1) -> dict[str, pd.DataFrame]:
    """The tables `members`, `episodes` and `benefits`, drawn from the paper's three-part model."""
    rng = np.random.default_rng(seed)
    size, families = round(MEMBERS * scale), round(FAMILIES * scale)
    family = np.sort(np.concatenate([np.arange(families), rng.integers(families, size=size - families)]))
    age = np.minimum(rng.triangular(0, 48, 95, size).astype(int), 90)
    female = rng.random(size) < 0.51
    exposure = np.where(rng.random(size) < 0.9, 1.0, rng.integers(1, 12, size) / 12)
    older = (age - 45) / 25

    mean = exposure * np.exp(0.4 * older + 0.08 * older**2 + 0.2 * female)
    mean *= EPISODES * scale / mean.sum()
    member = np.repeat(np.arange(size), rng.poisson(mean * rng.gamma(THETA, 1 / THETA, size)))

    # Common branches are cheap and rare ones dear; each has its own pattern by age and sex.
    rank = np.arange(BRANCHES)
    odds = np.exp(
        -0.19 * rank + np.outer(older, 0.3 * np.sin(rank)) + np.outer(female, 0.2 * np.cos(2 * rank))
    )
    bounds = np.cumsum(odds / odds.sum(axis=1, keepdims=True), axis=1)
    chance = rng.random(len(member))
    branch = np.zeros(len(member), dtype=int)
    for bound in bounds.T[:-1]:
        branch += chance > bound[member]

    typical, shape = np.round(60 * np.exp(0.17 * rank), -1), 0.7 + 0.4 * (rank % 4)
    cost = typical[branch] * np.exp(0.1 * older[member] - 0.05 * female[member])
    amount = np.maximum(np.round(rng.gamma(shape[branch], cost / shape[branch]), 2), 0.01)

    ids = np.array([f"M{number:07d}" for number in range(size)], dtype=object)
    names = np.array([f"branch {number + 1:02d}" for number in rank], dtype=object)
    members = {
        "member": ids,
        "family": [f"F{number:07d}" for number in family],
        "exposure": exposure,
        "age": age,
        "sex": np.where(female, "F", "M"),
    }
    benefits = {
        "branch": names,
        "deductible": typical / 5,
        "coinsurance": 0.1 * (1 + rank % 3),
        "episode_cap": np.where(rank % 5 == 4, np.nan, 4 * typical),
        "family_cap": np.where(rank % 7 == 6, np.nan, typical * np.round(12 - 0.3 * rank)),
    }
    return {
        "members": pd.DataFrame(members),
        "episodes": pd.DataFrame({"member": ids[member], "branch": names[branch], "amount": amount}),
        "benefits": pd.DataFrame(benefits),
    }
