"""The value of one option or column at which a headline reaches a target."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

from medactuary.analysis import Headline, InputError, Status, show
from medactuary.workspace.scenarios import Changes, Goal
from medactuary.workspace.varying import Lever

USUAL_RUNS = 12
_MOST_STEPS = 40
_WIDENINGS = 8
# Of the headline's target, where it has no simulation error.
_CLOSE = 1e-6

Run = Callable[[Changes], tuple[Mapping[str, Headline], Status, str]]


@dataclass(frozen=True, eq=False)
class Trial:
    value: float
    headline: Headline
    status: Status
    # The headline less the target.
    gap: float


@dataclass(frozen=True, eq=False)
class Sought:
    goal: Goal
    trials: list[Trial]
    # Whether some trials lie on either side of the target.
    bracketed: bool

    @property
    def nearest(self) -> Trial:
        return min(self.trials, key=lambda trial: abs(trial.gap))

    @property
    def reached(self) -> bool:
        best = self.nearest
        return abs(best.gap) <= max(best.headline.error or 0, 1e-4 * abs(self.goal.target), 1e-12)

    @property
    def error(self) -> float:
        """The headline's simulation error, carried over by the slope to a trial clear of the noise."""
        best = self.nearest
        noise = best.headline.error or math.nan
        clear = [trial for trial in self.trials if abs(trial.gap - best.gap) > 2 * noise]
        if not clear:
            return math.nan
        near = min(clear, key=lambda trial: abs(trial.value - best.value))
        return noise * abs((near.value - best.value) / (near.gap - best.gap))


class _CloseEnough(Exception):
    pass


def check_goal(goal: Goal, lever: Lever) -> None:
    if not lever.numeric:
        raise InputError("bad-goal", f"{lever.label} is not a number.", "Seek the goal by varying a number.")
    for bound in (goal.low, goal.high):
        if bound is not None:
            lever.option.parse(bound)
    if goal.low is None or goal.high is None:
        if not (goal.low or goal.high or float(lever.base or 0)):
            text = f"{lever.label} has no value for the goal seek to start from."
            raise InputError("bad-goal", text, "Give the lowest and the highest value to try.")
    elif goal.low >= goal.high:
        raise InputError("bad-goal", "The goal seek's range is empty.", "Give the lower value first.")


def seek(goal: Goal, lever: Lever, base: Mapping[str, Headline], run: Run) -> Sought:
    from scipy.optimize import brentq

    trials: dict[float, Trial] = {}

    def gap(value: float) -> float:
        value = float(round(value) if lever.option.type is int else f"{value:.12g}")
        if value not in trials:
            headlines, status, remark = run(((goal.name, lever.option.text(lever.option.type(value))),))
            headline = headlines.get(goal.headline)
            if headline is None or isinstance(headline.value, str) or not math.isfinite(headline.value):
                raise _no_figure(goal, lever, value, headlines or base, "" if headlines else remark)
            trials[value] = Trial(value, headline, status, headline.value - goal.target)
        trial = trials[value]
        if trial.gap and abs(trial.gap) <= max((trial.headline.error or 0) / 20, _CLOSE * abs(goal.target)):
            raise _CloseEnough
        return trial.gap

    with suppress(_CloseEnough):
        for low, high in _ranges(goal, lever):
            if gap(low) * gap(high) <= 0:
                step = 0.5 if lever.option.type is int else (high - low) * 1e-9
                brentq(gap, low, high, xtol=step, maxiter=_MOST_STEPS, disp=False)
                break
    gaps = [trial.gap for trial in trials.values()]
    return Sought(goal, list(trials.values()), min(gaps) <= 0 <= max(gaps))


def _ranges(goal: Goal, lever: Lever) -> Iterator[tuple[float, float]]:
    """The range that was given, or ever wider ones about the present value."""
    if goal.low is not None and goal.high is not None:
        yield goal.low, goal.high
        return
    centre = next(value for value in (goal.low, goal.high, float(lever.base or 0)) if value)
    least = next((bound for bound in (goal.low, lever.option.minimum) if bound is not None), -math.inf)
    most = next((bound for bound in (goal.high, lever.option.maximum) if bound is not None), math.inf)
    for widening in range(_WIDENINGS):
        reach = abs(centre) * 0.1 * 3**widening
        yield max(centre - reach, least), min(centre + reach, most)


def _no_figure(
    goal: Goal, lever: Lever, value: float, there: Mapping[str, Headline], refusal: str
) -> InputError:
    at = f"With {lever.label} at {show(value, lever.format)}"
    if refusal:
        return InputError("bad-goal", f"{at} the method cannot run. {refusal}", "Give a narrower range.")
    figures = ", ".join(name for name, item in there.items() if not isinstance(item.value, str))
    return InputError("bad-goal", f"{at} there is no figure '{goal.headline}'.", f"Choose one of {figures}.")
