"""The model check with its verdict, and which model fits best."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from medactuary.analysis import (
    Axis,
    Bars,
    Bools,
    Chart,
    Check,
    Column,
    Fix,
    Floats,
    Format,
    Part,
    Status,
    Table,
    listed,
    ratio,
    show_money,
)
from medactuary.methods.solvency.model.comparison import MEMBER_YEARS, Choice, Models
from medactuary.methods.solvency.model.model_check import ModelCheck
from medactuary.methods.solvency.report.parts import (
    against,
    gap_column,
    recommending,
    with_error,
    with_notice,
)
from medactuary.methods.solvency.report.results import Results

# A gap counts if it is both material and more than chance explains.
_MATERIAL, _GROSS, _DEVIATIONS = 0.05, 0.2, 2.5
# Nor does one below this share of the plan, as where a fixed tariff equals the deductible.
_TRIFLE = 1e-4
# The observed spread of families counts from this multiple of the model's.
_WIDER = 1.1


def model_check(results: Results) -> Iterator[Part]:
    records, means, used = results.records, results.comparison.means, results.used
    labels, rival = (*records.branches, records.whole_label), means.get(MEMBER_YEARS)
    # The member-year model is ranked with the paper's six only when it is in use.
    tests = {choice: test for choice, test in means.items() if choice != MEMBER_YEARS or choice == used}
    best = min(tests, key=lambda choice: tests[choice].misfit)
    closer = wider = False
    if rival and used != MEMBER_YEARS and rival.actual[-1]:
        closer, wider = not _off(rival).any(), _spread(rival).status == "pass"
    yield from with_notice(recommending(_verdict(labels, tests, used, best), closer))
    yield from with_notice(recommending(_spread(tests[used]), wider))
    yield _by_branch(labels, results)
    yield _choices(tests, results.models, used, best)
    by_cost = {
        cost: test for (count, cost), test in means.items() if count in (results.paper[0], MEMBER_YEARS[0])
    }
    yield replace(_chart(labels, by_cost), people=records.fewest_claimants)


def _gaps(test: ModelCheck) -> Floats:
    return ratio(test.modelled, test.actual) - 1


def _off(test: ModelCheck) -> Bools:
    chance = np.maximum(_DEVIATIONS * np.hypot(test.sd, test.error), _TRIFLE * test.actual[-1])
    return np.abs(test.modelled - test.actual) > np.maximum(_MATERIAL * test.actual, chance)


def _verdict(
    labels: tuple[str, ...], tests: Mapping[Choice, ModelCheck], used: Choice, best: Choice
) -> Check:
    test, check = tests[used], partial(Check, "model-check", "Model against the observed episodes")
    gaps, off = _gaps(test), _off(test)
    if not test.actual[-1]:
        return check("caution", "The terms pay nothing on the observed episodes.", "Check the benefit terms.")
    text = f"The model pays {against(gaps[-1], 1)} the terms pay on the observed episodes"
    if not off.any():
        return check("pass", f"{text}. Each branch is within 5%, or within chance.")
    worst = [at for at in np.argsort(-np.abs(test.modelled - test.actual)[:-1]) if off[at]]
    text += f", and is off in {listed(labels[at] for at in worst)}." if worst else "."
    fix = None
    if best not in (used, MEMBER_YEARS):
        fix = Fix.of("Use the best model", model="episodes", count_model=best[0], severity_model=best[1])
        text += (
            f" The gaps by branch add up to {test.misfit:.1%}; with {best[1]} costs and {best[0]} counts "
            f"they add up to {tests[best].misfit:.1%}."
        )
    status: Status = "fail" if off[-1] and abs(gaps[-1]) > _GROSS else "caution"
    return check(status, text, "Do not rely on the cost of the branches that the model check names.", fix)


def _spread(test: ModelCheck) -> Check:
    check, modelled = partial(Check, "spread", "Spread between families"), test.sd[-1]
    text = (
        f"The observed families imply a standard deviation of {show_money(test.actual_sd)} "
        f"for the year of the data, and the model's {show_money(modelled)}."
    )
    if test.actual_sd > max(_WIDER * modelled, modelled + 2 * test.actual_sd_error):
        return check("caution", f"{text} The model understates process risk.", "Take the capital as too low.")
    return check("pass", text)


def _by_branch(labels: tuple[str, ...], results: Results) -> Table:
    means = results.comparison.means
    test = means[results.used]
    near = np.where(np.abs(test.modelled - test.actual) <= _MATERIAL * test.actual, "close", "within chance")
    verdicts = np.where(_off(test), np.where(test.modelled > test.actual, "too high", "too low"), near)
    chance = "The standard deviation of one year's actual figure, if the model is right."
    columns = [
        (Column("branch", "Branch", Format.TEXT), list(labels)),
        (Column("actual", "Actual", Format.MONEY), test.actual),
        *with_error("modelled", "Modelled", test.modelled, test.error),
        (Column("gap", "Gap", Format.PERCENT, simulated=True), _gaps(test)),
        (Column("sd", "Chance", Format.MONEY, chance, simulated=True), test.sd),
        (Column("verdict", "The model is", Format.TEXT, simulated=True), verdicts.tolist()),
    ]
    if MEMBER_YEARS in means:
        columns += [(gap_column(choice), _gaps(means[choice])) for choice in (results.paper, MEMBER_YEARS)]
    note = (
        "Reimbursement for the members of the data and their episodes of known cost, with no trend or "
        "stop-loss. A gap counts above 5% and 2.5 standard deviations. Member-years come from these same "
        "episodes, so they are bound to be close."
    )
    people = results.records.experience.claimants
    return Table.of("model_check", "Model check", columns, note=note, people=people, totals_by=())


def _choices(tests: Mapping[Choice, ModelCheck], models: Models, used: Choice, best: Choice) -> Table:
    count_aic = {name: model.aic for name, model in models.counts.items()}
    cost_aic = {name: model.aic for name, model in models.costs.items()}
    misfit = "The branches' gaps added up without their signs, over the actual reimbursement."
    columns = [
        (Column("count_model", "Counts", Format.TEXT), [count for count, _ in tests]),
        (Column("severity_model", "Costs", Format.TEXT), [cost for _, cost in tests]),
        (
            Column("misfit", "Gaps by branch", Format.PERCENT, misfit, True),
            [t.misfit for t in tests.values()],
        ),
        (Column("gap", "Gap in all", Format.PERCENT, simulated=True), [_gaps(t)[-1] for t in tests.values()]),
        (
            Column("sd", "Standard deviation", Format.MONEY, simulated=True),
            [t.sd[-1] for t in tests.values()],
        ),
        (Column("count_aic", "AIC of counts"), [count_aic.get(count, np.nan) for count, _ in tests]),
        (Column("severity_aic", "AIC of costs"), [cost_aic.get(cost, np.nan) for _, cost in tests]),
        (Column("best", "Fits best", Format.FLAG, simulated=True), [choice == best for choice in tests]),
        (Column("used", "Used", Format.FLAG), [choice == used for choice in tests]),
    ]
    note = (
        "The best has the smallest gaps by branch. A lower AIC is better too, but it weighs the many small "
        "episodes more than the money. Resampled costs have no AIC."
    )
    return Table.of("model_choice", "Which model fits best", columns, note=note)


def _chart(labels: tuple[str, ...], by_cost: Mapping[str, ModelCheck]) -> Chart:
    actual = next(iter(by_cost.values())).actual
    shown = np.argsort(-actual, kind="stable")[:16]
    layers = tuple(
        Bars(cost.capitalize(), np.arange(len(shown), dtype=float), np.nan_to_num(_gaps(test))[shown], colour)
        for colour, (cost, test) in enumerate(by_cost.items())
    )
    x = Axis("Branch", labels=tuple(labels[at] for at in shown))
    y = Axis("Modelled against actual", Format.PERCENT)
    note = "Reimbursement in the largest branches under each model. Shorter bars are better."
    return Chart("model_check", "Model check", x, y, layers, note=note, horizontal=True)
