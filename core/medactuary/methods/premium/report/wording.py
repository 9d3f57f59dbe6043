"""Sentences that several parts of the report share."""

from medactuary.analysis import counted, show_level
from medactuary.methods.premium.model.backtest import LEAST_TESTS
from medactuary.methods.premium.report.results import Results


def backtest_sentence(results: Results) -> str:
    tested, band = results.backtest, show_level(2 * results.basis.level - 1)
    count = len(tested.periods)
    if not count:
        reason = "the backtest is switched off" if tested.switched_off else "the history is too short"
        if results.basis.level == 0.5:
            reason = "at a level of 50% there is no band to test"
        return f"No past period was tested: {reason}."
    held = ", ".join(f"{record.held} ({name})" for name, record in reversed(list(tested.records.items())))
    facts = f"Of {counted(count, 'past forecast')}, the {band} band held in {held}"
    if not tested.long_enough:
        return f"{facts}; it takes {LEAST_TESTS} to judge."
    if tested.supported is None:
        return f"{facts}: every approach missed more often than chance explains."
    if len(tested.records) == 1:
        return f"{facts}: no more misses than chance explains."
    if sum(record.holds for record in tested.records.values()) > 1:
        return f"{facts}; of those that hold, {tested.supported} has the best interval score."
    return f"{facts}; only the {tested.supported} approach misses no more than chance explains."
