"""Write precise.json: the far tail and Land's limits, by mpmath at 60 and 30 digits."""

import json
from pathlib import Path

import mpmath as mp


def tail(sigma, z):
    """The paper's equations 3 and 4 as printed, with μ = 0."""
    with mp.workdps(60):
        cap, s = float(mp.exp(sigma * z)), mp.mpf(sigma)
        at = mp.log(cap) / s
        first, second = (mp.exp((k * s) ** 2 / 2) * mp.ncdf(k * s - at) / mp.ncdf(-at) for k in (1, 2))
        return {"sigma": sigma, "cap": cap, "mean": float(first), "sd": float(mp.sqrt(second - first**2))}


def land(size, log_sd, level):
    """Given r, u = (ȳ − θ)/r has a density in proportion to (1 − u²)^((n − 3)/2) · exp(−n r u/2)."""
    spread = log_sd * mp.sqrt(mp.mpf(size - 1) / size)

    def below(offset):
        r = mp.hypot(spread, offset)
        seen = mp.atanh(-offset / r)

        def density(w):  # u = tanh w
            return (mp.cosh(seen) / mp.cosh(w)) ** (size - 1) * mp.exp(
                -size * r * (mp.tanh(w) + offset / r) / 2
            )

        steps = [0, *(2**k / mp.sqrt(size) for k in range(-2, 9))]
        left, right = (
            abs(mp.quad(density, [seen + side * step for step in steps], method="gauss-legendre"))
            for side in (-1, 1)
        )
        return left / (left + right)

    def limit(share):
        low, high = mp.mpf(-8), mp.mpf(12)
        for _ in range(42):
            middle = (low + high) / 2
            low, high = (middle, high) if below(log_sd * mp.sinh(middle)) > share else (low, middle)
        return float(log_sd * mp.sinh(low))

    with mp.workdps(30):
        return {
            "size": size,
            "log_sd": log_sd,
            "level": level,
            "offsets": [limit((1 + level) / 2), limit((1 - level) / 2)],
        }


answers = {
    "tail": [tail(sigma, z) for sigma in (0.001, 0.1, 1.5, 4) for z in (-30, -2, 0.5, 6, 9, 40, 150)]
    + [tail(0.001, 5000), tail(1e-5, 1), tail(0.01, 5000)],
    "land": [
        land(*case)
        for case in (
            (2, 1, 0.95),
            (3, 2, 0.9),
            (5, 0.1, 0.99),
            (21, 1, 0.95),
            (500, 2, 0.999),
            (100_000, 1.5, 0.95),
        )
    ],
}
Path(__file__).with_name("precise.json").write_text(json.dumps(answers, indent=1) + "\n")
