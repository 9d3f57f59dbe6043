"""The run-off behind the risk margin."""

from medactuary.analysis import CheckedTable, Format, InputError, Notice, Place, show
from medactuary.methods.scr.data.cells import Row, rows_of
from medactuary.methods.scr.model.insurer import Entered, RunOff

# A run-off that ends above this share of its peak has probably been cut short.
_UNFINISHED = 0.25
_HIGH_RATE = 0.15


def read_run_off(table: CheckedTable | None, entered: Entered) -> tuple[RunOff | None, list[Notice]]:
    rows = sorted(rows_of(table), key=lambda row: row["year"])
    if not rows:
        return None, []
    for year, row in enumerate(rows):
        if row["year"] != year:
            text = f"The run-off has the year {row['year']:g} where {year} should follow."
            raise row.refusal("year", "run-off-years", text, "Give one row for each year, counted from 0.")
    rates = tuple(row["spot_rate"] for row in rows)
    if "scr" in rows[0]:
        run_off = RunOff(tuple(row["scr"] for row in rows), rates)
    else:
        run_off = _scaled(rows, rates, entered)
    notices = []
    if run_off.scr[-1] > _UNFINISHED * max(run_off.scr):
        share = show(run_off.scr[-1] / max(run_off.scr), Format.PERCENT, 0)
        text = (
            f"The run-off ends at {share} of its highest SCR. Add the later years or, if there are none, a "
            "year with 0."
        )
        notices.append(Notice("run-off-unfinished", "warning", text, rows[-1].place("year")))
    if high := [row for row in rows if row["spot_rate"] > _HIGH_RATE]:
        text = (
            f"This spot rate is read as {high[0]['spot_rate']:.0%}. For half a per cent, write 0.005 or 0.5%."
        )
        notices.append(Notice("high-rate", "warning", text, high[0].place("spot_rate")))
    return run_off, notices


def _scaled(rows: list[Row], rates: tuple[float, ...], entered: Entered) -> RunOff:
    for row in rows:
        if row["best_estimate"] < 0 or (row is rows[0] and not row["best_estimate"]):
            text = "The SCR cannot be scaled by a best estimate that is negative, or that starts at 0."
            raise row.refusal(
                "best_estimate", "run-off-scale", text, "Give the SCR of each year in its place."
            )
    if "run_off_scr" not in entered:
        text = "A run-off of best estimates needs an SCR to scale."
        raise InputError(
            "no-run-off-scr", text, "Enter the SCR of the run-off, year 0.", Place(option="run_off_scr")
        )
    estimates = tuple(row["best_estimate"] for row in rows)
    return RunOff(tuple(entered["run_off_scr"] * each / estimates[0] for each in estimates), rates, estimates)
