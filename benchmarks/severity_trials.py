"""The simulations behind the figures on the average-cost help page. Takes a few minutes."""

from collections.abc import Callable

import numpy as np

from medactuary.analysis import Floats, silent
from medactuary.methods.severity.model.averages import ROBUST, GroupResult, Interval, Settings, analyse_groups
from medactuary.methods.severity.model.bootstrap import bootstrap_limits, nonparametric
from medactuary.methods.severity.model.group import Group

SAMPLES = 1000
rng = np.random.default_rng(1)


def analysed(costs: Floats, limits: Floats, *, stated: bool = True) -> list[GroupResult]:
    """Each row of costs as a group, capped at the limits; unless `stated`, only the marks are known."""
    groups = []
    for number, sample in enumerate(costs):
        recorded = np.minimum(sample, limits)
        order = np.argsort(recorded)
        known = limits[order] if stated else np.full(len(order), np.inf)
        groups.append(Group(str(number), recorded[order], known, (sample >= limits)[order], order, 0))
    return list(analyse_groups(groups, Settings(0.95, "never", 0), rng=rng, progress=silent))


def share(values: list[bool]) -> str:
    return f"{np.mean(values):7.1%}"


def capped_trials() -> None:
    print("Capped lognormal costs, σ = 1.25: share of samples rejected at 5%, or held at 95%")
    print("     n  capped  limits       W        D  verdict  profile  error/sd")
    for size, caps, stated in (
        (30, [2, 5, np.inf], True),
        (100, [2, 5, np.inf], True),
        (100, [2, 5, np.inf], False),
        (100, [1], True),
        (5000, [2, 5, np.inf], True),
    ):
        samples = SAMPLES if size < 1000 else 400
        found = analysed(rng.lognormal(0, 1.25, (samples, size)), np.resize(caps, size), stated=stated)
        found = [one for one in found if one.group.capped_count]
        tests = [one.fitting.tests for one in found if one.fitting and one.fitting.tests]
        corrections = [one.corrections["censored"] for one in found]
        ratio = np.sqrt(np.mean([c.mean_error**2 for c in corrections])) / np.std(
            [c.mean for c in corrections]
        )
        capped = np.mean([one.group.capped.mean() for one in found])
        print(
            f"{size:6}{capped:8.0%}{'given' if stated else 'marks':>8}",
            share([test.shapiro_wilk_p <= 0.05 for test in tests]),
            share([test.lilliefors_p <= 0.05 for test in tests]),
            share([one.verdict == "rejected" for one in found]),
            share([one.answer.lower <= np.exp(1.25**2 / 2) <= one.answer.upper for one in found]),
            f"{ratio:9.2f}",
            flush=True,
        )


def rule_trials() -> None:
    print("The whole rule, tests included, on costs with mean 1: real coverage of 95% intervals")
    print(f"{'costs':<18}{'n':>5} rejected    rule     Cox    Land")
    shapes: dict[str, Callable[[tuple[int, int]], Floats]] = {
        "lognormal, σ 1": lambda shape: rng.lognormal(-0.5, 1, shape),
        "lognormal, σ 2": lambda shape: rng.lognormal(-2, 2, shape),
        "gamma, shape 1": lambda shape: rng.gamma(1, 1, shape),
    }
    for name, draw in shapes.items():
        for size in (15, 50, 250):
            costs, no_limit = np.sort(draw((SAMPLES, size))), np.full(size, np.inf)
            found = analysed(costs, no_limit)
            rejected = [one.verdict == "rejected" for one in found]
            # The studentized bootstrap, which a rejection calls for, is run for all samples at once.
            resampled = nonparametric(costs, 1000, rng)
            robust = bootstrap_limits("nonparametric", costs.mean(axis=1), resampled, 0.95)[ROBUST]
            answers = [
                Interval(np.nan, *limits) if no else one.answer
                for one, no, limits in zip(found, rejected, robust.T, strict=True)
            ]
            rivals = ([one.intervals[interval] for one in found] for interval in ("cox", "land"))
            held = (share([one.lower <= 1 <= one.upper for one in each]) for each in (answers, *rivals))
            print(f"{name:<18}{size:5} ", share(rejected), *held, flush=True)


if __name__ == "__main__":
    capped_trials()
    rule_trials()
