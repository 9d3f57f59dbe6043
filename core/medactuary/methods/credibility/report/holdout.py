"""The hold-out tests: their tables, their chart and their checks."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from medactuary.analysis import (
    GREY,
    Axis,
    Bars,
    Bools,
    Chart,
    Check,
    Column,
    Fix,
    Floats,
    Format,
    Marker,
    Notice,
    Table,
    counted,
    places,
    ratio,
    show,
    show_level,
)
from medactuary.methods.credibility.data.groups import numbered
from medactuary.methods.credibility.model.holdout import relative_error
from medactuary.methods.credibility.model.panel import Nesting
from medactuary.methods.credibility.model.rolling import CHOSEN, LAST_PERIOD, MOST_CELLS, RECOMMENDED
from medactuary.methods.credibility.report.estimates import GROUPS, SEGMENT, Columns
from medactuary.methods.credibility.report.names import MODELS
from medactuary.methods.credibility.report.results import Results, compared, spanned, status

USE_EVOLUTIONARY = Fix.of("Use the evolutionary model", model=RECOMMENDED)

_NEARLY_AS_GOOD = 1.05
# The recommended model must beat the chosen one by this much, on this many costs, to be called better.
_CLEARLY_BETTER, _ENOUGH_COSTS = 1.1, 30
_BIASED = 0.05
_RIVALS = {
    "credibility": "credibility",
    "own": "own experience",
    "collective": "collective",
    "manual": "manual",
}
_PERIOD = Column("period", "Period held out", Format.TEXT)
_ACTUAL_TO_EXPECTED = Column("actual_to_expected", "Actual to expected", Format.PERCENT)
_ERRORS = "Errors are root mean squares, weighted by exposure."


def _covered(results: Results) -> Column:
    title = f"Inside {show_level(results.basis.level)} range"
    return Column("covered", title, Format.PERCENT, "Groups whose cost fell in the range predicted for it.")


def _labels(results: Results, times: Floats) -> np.ndarray:
    times, which = np.unique(times, return_inverse=True)
    return np.array([results.experience.period(time) for time in times], dtype=object)[which]


def holdout_table(results: Results) -> Table:
    holdout = results.holdout
    tested = np.flatnonzero(holdout.groups)
    columns: Columns = [
        (SEGMENT, results.segment_labels(tested)),
        (_PERIOD, _labels(results, holdout.time[tested])),
        (GROUPS, holdout.groups[tested].astype(np.int64)),
        *(
            (Column(f"{name}_error", f"Error of {_RIVALS[name]}", Format.MONEY), errors[tested])
            for name, errors in holdout.errors.items()
        ),
        (_ACTUAL_TO_EXPECTED, holdout.actual_to_expected[tested]),
        (_covered(results), holdout.covered[tested]),
    ]
    note = f"The last period, predicted from the earlier ones. {_ERRORS}"
    return Table.of("holdout", "Hold-out test", columns, note=note)


def _ranked(results: Results) -> tuple[list[str], list[str], Floats]:
    """The models, their titles and their errors relative to the simplest, best first."""
    rolling = results.rolling
    relative = np.array([rolling.against(model) for model in rolling.forecasts])
    order = np.argsort(relative.round(9), kind="stable")
    titles = {**MODELS, LAST_PERIOD: "Last period times trend"}
    titles[CHOSEN] = MODELS[results.basis.model] + ("" if rolling.twin else ", as set")
    models = [list(rolling.forecasts)[at] for at in order]
    return models, [titles[model] for model in models], relative[order]


def _tested_on(results: Results) -> str:
    rolling = results.rolling
    count = int(np.max(rolling.segments.highest(rolling.time)[rolling.segments.owner] - rolling.time)) + 1
    return "the last period" if count == 1 else f"each of the last {count} periods"


def rolling_tables(results: Results) -> Iterator[Table]:
    rolling = results.rolling
    if not len(rolling):
        return
    models, titles, relative = _ranked(results)
    scores = [rolling.score(model) for model in models]
    sample = f" On an even sample of about {MOST_CELLS:,} rows." if rolling.sampled else ""
    error = Column("relative_error", "Error", Format.PERCENT, "Against that of last period times trend.")
    columns: Columns = [
        (Column("rank", "Rank", Format.COUNT), np.arange(1, len(models) + 1)),
        (Column("model", "Model", Format.TEXT), titles),
        (Column("in_use", "In use", Format.FLAG), [model == CHOSEN for model in models]),
        (error, relative),
        (_ACTUAL_TO_EXPECTED, [float(ratio(score.actual.sum(), score.expected.sum())) for score in scores]),
        (_covered(results), [score.inside.sum() / len(rolling) for score in scores]),
    ]
    note = (
        f"{counted(len(rolling), 'cost')}: {_tested_on(results)}, predicted from those before it. Models "
        f"not in use have fitted trend and their usual settings.{sample}"
    )
    yield Table.of("ranking", "How well each model predicts", columns, note=note)

    number, first = numbered(rolling.segments.owner, (rolling.time - rolling.time.min()).astype(np.int64))
    ours, theirs = (rolling.score(model, Nesting(number, len(first))) for model in (CHOSEN, LAST_PERIOD))
    columns = [
        (SEGMENT, results.segment_labels(rolling.segments.owner[first])),
        (_PERIOD, _labels(results, rolling.time[first])),
        (GROUPS, ours.count.astype(np.int64)),
        (Column("credibility_error", "Error of credibility", Format.MONEY), ours.error),
        (Column("last_period_error", "Error of last period times trend", Format.MONEY), theirs.error),
        (_ACTUAL_TO_EXPECTED, ratio(ours.actual, ours.expected)),
        (_covered(results), ours.inside / ours.count),
    ]
    yield Table.of("holdout_periods", "Hold-out test, period by period", columns, note=_ERRORS + sample)


def ranking_chart(results: Results) -> Iterator[Chart]:
    if not len(results.rolling):
        return
    models, titles, relative = _ranked(results)
    if not np.isfinite(relative).all():
        return
    at, chosen = places(len(models)), np.array(models) == CHOSEN
    bars = Bars("In use", at, relative * chosen), Bars("Others", at, relative * ~chosen, GREY)
    axes = Axis("", labels=tuple(titles)), Axis("Error, against last period times trend", Format.PERCENT)
    note = f"Shorter is better. {_tested_on(results).capitalize()}, predicted from those before it."
    title, layers = "How well each model predicts", (*bars, Marker("", 1.0))
    yield Chart("ranking", title, *axes, layers, note=note, horizontal=True, stacked=True)


def holdout_checks(results: Results) -> Iterator[Check | Notice]:
    yield _own_and_collective(results)
    yield from _last_ranges(results)


def rolling_checks(results: Results) -> Iterator[Check | Notice]:
    if len(results.rolling):
        yield from _simplest_rival(results)
        yield _actual_to_expected(results)
        yield from _rolling_ranges(results)


def _evolutionary_is_better(results: Results) -> bool:
    """Whether it is not in use, and passes the test that the model in use may have failed."""
    rolling = results.rolling
    if results.basis.model == RECOMMENDED or RECOMMENDED not in rolling.forecasts or not len(rolling):
        return False
    return rolling.against(RECOMMENDED) <= _NEARLY_AS_GOOD and rolling.against(RECOMMENDED, CHOSEN) < 1


def _remedy(results: Results, otherwise: str) -> tuple[str, Fix | None]:
    if _evolutionary_is_better(results):
        return (
            "Use the evolutionary model, which is recommended and predicts these data better.",
            USE_EVOLUTIONARY,
        )
    return otherwise, None


def _own_and_collective(results: Results) -> Check:
    holdout = results.holdout
    if not holdout.groups.any():
        text = "Not made: without the last period there is too little experience to fit the model."
        return Check(
            "holdout", "Hold-out test", "caution", text, "Add a period, so that the model can be tested."
        )
    rivals = {"own": "own experience", "collective": "the collective", "manual": "the manual rates"}
    relative = {words: holdout.against(name) for name, words in rivals.items() if name in holdout.errors}
    parts = [f"{compared(value)} that of {words}" for words, value in relative.items()]
    text = f"Predicting the last period, credibility's error is {', '.join(parts[:-1])} and {parts[-1]}."
    errors = holdout.errors
    beaten = errors["credibility"] > _NEARLY_AS_GOOD * np.minimum(errors["own"], errors["collective"])
    if beaten.any() and np.count_nonzero(holdout.groups) > 1:
        text += f" Own experience or the collective did clearly better{results.in_segments(beaten)}."
    better = [words for words, value in relative.items() if not value <= _NEARLY_AS_GOOD]
    if not better:
        return Check("holdout", "Hold-out test", "pass", text)
    advice = f"Set the credible costs against {better[0]}, which did better in the last period."
    return Check("holdout", "Hold-out test", "caution", text, *_remedy(results, advice))


def _simplest_rival(results: Results) -> Iterator[Check | Notice]:
    rolling, title = results.rolling, "Against last period times trend"
    ours, theirs = rolling.score(CHOSEN), rolling.score(LAST_PERIOD)
    relative = relative_error(ours.error, theirs.error, ours.count)
    text = (
        f"Predicting {_tested_on(results)}, credibility's error is {compared(relative)} that of each group's "
        "last period times the market's trend."
    )
    worse, outdone = not relative <= _NEARLY_AS_GOOD, False
    if _evolutionary_is_better(results):
        margin = rolling.against(CHOSEN, RECOMMENDED)
        outdone = worse or (len(rolling) >= _ENOUGH_COSTS and not margin <= _CLEARLY_BETTER)
        text += f" It is {compared(margin)} that of the evolutionary model, which is recommended." * outdone
    if not (worse or outdone):
        yield Check("last-period", title, "pass", text)
        return
    advice = "Do not price on the credible costs: each group's last period times trend predicts better."
    advice, fix = _remedy(results, advice)
    yield Check("last-period", title, "caution", text, advice, fix)
    yield Notice("predicts-worse", "warning", text if fix else f"{text} {advice}", fix=fix)


def _actual_to_expected(results: Results) -> Check:
    rolling, title = results.rolling, "Actual against expected"
    score = rolling.score(CHOSEN)
    tested = score.count > 0
    gap, chance = np.abs(score.actual - score.expected), -special.ndtri(0.005 / tested.sum())
    off = (gap > _BIASED * np.abs(score.expected)) & ~(gap <= chance * rolling.expected_error())
    shown = off if off.any() else tested
    shares = ratio(score.actual, score.expected)[shown & (score.expected != 0)]
    text = "No cost was expected in the periods held out."
    if len(shares):
        where = results.in_segments(off) if off.any() else ""
        text = (
            f"In the periods held out, costs{where} were {spanned(shares, Format.PERCENT)} of those expected."
        )
    if not off.any():
        return Check("actual-to-expected", title, "pass", text)
    advice = f"Review the trend before using the level of the costs{results.in_segments(off)}."
    return Check("actual-to-expected", title, "caution", text, *_remedy(results, advice))


def _last_ranges(results: Results) -> Iterator[Check]:
    holdout = results.holdout
    inside = np.round(holdout.covered * holdout.groups)
    yield from _ranges(results, "coverage", "Hold-out ranges", "the last period", inside, holdout.groups)


def _rolling_ranges(results: Results) -> Iterator[Check]:
    if np.ptp(results.rolling.time):
        score, title = results.rolling.score(CHOSEN), "Ranges over several periods"
        inside = np.where(score.count > 0, score.inside, np.nan)
        yield from _ranges(results, "rolling-coverage", title, "the periods held out", inside, score.count)


def _ranges(
    results: Results, code: str, title: str, when: str, inside: Floats, count: Floats
) -> Iterator[Check]:
    """`inside` and `count` are for each segment; the first is NaN where there are no ranges."""
    segments, level = np.flatnonzero(~np.isnan(inside)), results.basis.level
    if not len(segments):
        return
    inside, count = inside[segments], count[segments]

    def short(inside: Floats, count: Floats) -> Bools:
        chance = special.bdtr(inside, count.astype(np.int64), level)
        return (inside < (level - 0.05) * count) & (chance < 0.01 / len(count))

    apart = short(inside, count)
    doubtful = apart.any() or short(inside.sum(keepdims=True), count.sum(keepdims=True)).any()
    held, cases = (show(part.sum(), Format.COUNT) for part in (inside, count))
    text = f"{held} of {cases} costs in {when} fell in their predicted {show_level(level)} range."
    where = results.in_segments(segments[apart]) if apart.any() else ""
    if doubtful:
        text += f" Costs{where} move in ways that the model leaves out, so its intervals are too narrow."
    yield Check(
        code, title, status(doubtful), text, f"Do not rely on the ranges{where}: they are too narrow."
    )
