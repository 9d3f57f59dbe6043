"""The hold-out test rolled over the last few periods, in which every model meets the simplest rival."""

from dataclasses import dataclass, fields, replace

import numpy as np

from medactuary.methods.credibility.model.holdout import Split, inside, relative_error, root_mean_square
from medactuary.methods.credibility.model.market import longest_history, market_of
from medactuary.methods.credibility.model.panel import Nesting, Panel
from medactuary.methods.credibility.model.rating import Basis, Forecast, Rating
from medactuary.numerics import Bools, Floats, Ints, Progress, portion, ratio

PERIODS = 3
# A larger panel is tested on a sample of about this size.
MOST_CELLS = 120_000
LAST_PERIOD = "last-period"
CHOSEN = "chosen"
RECOMMENDED = "evolutionary"
_MODELS = (RECOMMENDED, "buhlmann-straub", "hierarchical", "trend", "limited-fluctuation")


@dataclass(frozen=True, eq=False)
class Contest:
    """The costs that are held out, and what each model at its usual settings expected of them."""

    # The sample, if one was needed.
    panel: Panel
    sampled: bool
    splits: tuple[Split, ...]
    forecasts: dict[str, Forecast]


@dataclass(frozen=True, eq=False)
class Score:
    """One model's record over some sets of cases, such as those of each segment."""

    count: Floats
    error: Floats
    actual: Floats
    expected: Floats
    # NaN for a model that gives no range.
    inside: Floats


@dataclass(frozen=True, eq=False)
class Rolling:
    """The cases that every one of the models could predict."""

    sampled: bool
    segments: Nesting
    time: Floats
    exposure: Floats
    actual: Floats
    forecasts: dict[str, Forecast]
    level: float
    # The model that the chosen one is identical to, and that is therefore left out of `forecasts`.
    twin: str | None

    def __len__(self) -> int:
        return len(self.actual)

    def score(self, model: str, sets: Nesting | None = None) -> Score:
        forecast, sets = self.forecasts[model], sets or self.segments
        reach = forecast.reach(self.level)
        return Score(
            sets.total(self.exposure > 0),
            root_mean_square(sets, self.exposure, self.actual, forecast.expected),
            sets.total(self.exposure * self.actual),
            sets.total(self.exposure * forecast.expected),
            sets.total(np.where(np.isnan(reach), np.nan, inside(self.actual, forecast.expected, reach))),
        )

    def against(self, model: str, rival: str = LAST_PERIOD) -> float:
        ours, theirs = (
            root_mean_square(self.segments, self.exposure, self.actual, self.forecasts[name].expected)
            for name in (model, rival)
        )
        return relative_error(ours, theirs, self.segments.total(self.exposure > 0))

    def expected_error(self) -> Floats:
        """For each segment, the standard deviation that the chosen model gives its total expected cost."""
        forecast, sets = self.forecasts[CHOSEN], self.segments
        own = sets.total((self.exposure * forecast.own) ** 2)
        periods = self.time - sets.highest(self.time)[sets.owner]
        shared = [sets.total(self.exposure * forecast.shared * (periods == -back)) for back in range(PERIODS)]
        return np.sqrt(own + np.sum(np.square(shared), axis=0))


def usual(model: str, basis: Basis) -> Basis:
    """A model as it enters the ranking. Only the calendar and the window are taken from `basis`."""
    settings = ("unbiased", "credibility-weighted", "fitted", 0.0, 1.0, 0.95, None, 0.9, 0.05)
    return Basis(model, *settings, per_year=basis.per_year, window=basis.window)


def contest(panel: Panel, basis: Basis, progress: Progress) -> Contest:
    sample = _sample(panel)
    longest = longest_history(panel.groups.size)
    splits = tuple(Split.of(sample, back, min(basis.window or longest, longest)) for back in range(PERIODS))
    models = [model for model in _MODELS if model != "hierarchical" or len(panel.levels) > 1]
    forecasts = {LAST_PERIOD: _joined([_last_period(sample, split, basis.per_year) for split in splits])}
    no_manual = np.full(panel.cells.size, np.nan)
    for done, model in enumerate(models):
        share = portion(progress, done / len(models), (done + 1) / len(models))
        forecasts[model] = _forecasts(sample, splits, no_manual, None, usual(model, basis), share)
    return Contest(sample, sample is not panel, splits, forecasts)


def rolling(contest: Contest, manual: Floats, whole: Rating, basis: Basis, progress: Progress) -> Rolling:
    """The chosen model joins the contest."""
    panel, forecasts = contest.panel, dict(contest.forecasts)
    twin = basis.model if _is_usual(basis) else None
    if twin:
        chosen = forecasts.pop(twin)
    else:
        chosen = _forecasts(panel, contest.splits, manual, whole.growth, basis, progress)
    cells = np.concatenate([split.cells for split in contest.splits])
    kept = ~np.isnan(chosen.expected) & whole.rated[panel.segments.owner[cells]]
    # Like is ranked against like. A model that can predict few of the cases stays out.
    known = {model: kept & ~np.isnan(forecast.expected) for model, forecast in forecasts.items()}
    models = [model for model in forecasts if known[model].sum() >= 0.6 * kept.sum()]
    cases = np.flatnonzero(np.logical_and.reduce([known[model] for model in models]))
    cases = cases[np.argsort(cells[cases])]
    cells = cells[cases]
    return Rolling(
        contest.sampled,
        Nesting(panel.segments.owner[cells], panel.groups.size),
        panel.time[cells],
        panel.exposure[cells],
        panel.rate[cells],
        {CHOSEN: _taken(chosen, cases)} | {model: _taken(forecasts[model], cases) for model in models},
        basis.level,
        twin,
    )


def _is_usual(basis: Basis) -> bool:
    if basis.model == "evolutionary":
        return not basis.rate_is_given
    if basis.model == "trend":
        return basis.estimator == "unbiased"
    return usual(basis.model, basis) == replace(basis, given_growth=0.0, periods_ahead=1.0, level=0.95)


def _forecasts(
    panel: Panel,
    splits: tuple[Split, ...],
    manual: Floats,
    growth: Floats | None,
    basis: Basis,
    progress: Progress,
) -> Forecast:
    parts = []
    for done, split in enumerate(splits):
        if len(split.cells):
            rating = split.rated(
                manual, growth, basis, portion(progress, done / PERIODS, (done + 1) / PERIODS)
            )
            # As in the estimates, the range is for the exposure of the group's period before.
            forecast = rating.range_on(panel.cells.owner[split.cells], panel.exposure[split.cells - 1])
            rated = rating.rated[panel.segments.owner[split.cells]]
            parts.append(replace(forecast, expected=np.where(rated, forecast.expected, np.nan)))
    return _joined(parts)


def _last_period(panel: Panel, split: Split, per_year: int) -> Forecast:
    """Each group's latest cost, moved on with the market."""
    past, latest = split.past, np.full(panel.cells.size, np.nan)
    latest[past.cells.owner[past.latest]] = (past.rate * market_of(past, per_year).factors(past, 1))[
        past.latest
    ]
    count = len(split.cells)
    return Forecast(
        latest[panel.cells.owner[split.cells]], np.full(count, np.nan), np.zeros(count), np.ones(count)
    )


def _sample(panel: Panel) -> Panel:
    """Every so-manyth group; or, where that would leave the segments too small, every so-manyth segment."""
    stride = np.ceil(ratio(len(panel.rate), MOST_CELLS))
    if stride == 1:
        return panel
    by_segment = panel.groups.size >= stride and panel.cells.size < 100 * stride * panel.groups.size
    kept: Bools = (panel.segments if by_segment else panel.cells).owner % stride == 0
    return panel.only(kept) if by_segment or panel.cells.size >= 100 * stride else panel


def _joined(parts: list[Forecast]) -> Forecast:
    columns = ([getattr(part, field.name) for part in parts] for field in fields(Forecast))
    return Forecast(*(np.concatenate([np.empty(0), *column]) for column in columns))


def _taken(forecast: Forecast, cases: Ints) -> Forecast:
    return Forecast(*(values[cases] for values in vars(forecast).values()))
