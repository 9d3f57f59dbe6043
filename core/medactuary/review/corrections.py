"""The released figures that have been corrected since. Verify names these instead of failing on them."""

from dataclasses import dataclass

from medactuary.workspace.workspace import Result, Workspace

HEADLINES = ""


@dataclass(frozen=True)
class Correction:
    """It applies only to results of format 1, and never excuses a cell that was edited."""

    method: str
    # A result table's name, or HEADLINES.
    table: str
    # The names of its columns, or of the headlines.
    figures: tuple[str, ...]
    why: str
    # What such a figure has become, where that is always the same.
    now: float | str | None = None


CORRECTIONS = (
    Correction(
        "solvency",
        "model_check",
        ("modelled_error",),
        "A branch without annual terms is modelled exactly, so its simulation error is 0.",
        now=0.0,
    ),
    Correction(
        "solvency",
        "standard_formula",
        ("rules",),
        "The rule set applies from January 2020, not from July 2019. Its parameters are the same.",
    ),
)


def correction_of(method: str, table: str, figure: str) -> Correction | None:
    found = (item for item in CORRECTIONS if (item.method, item.table) == (method, table))
    return next((item for item in found if figure in item.figures), None)


_PLACEHOLDER = "A placeholder such as NULL or 0 was taken for one family or other key, and is now a blank."
# Cells that format 1's release misread, by the code of the notice that their right reading gives.
REREADINGS = {
    "blank-words": _PLACEHOLDER,
    "outsize-key": _PLACEHOLDER,
    "day-numbers": "Day numbers were taken for a count of periods, and are now dates.",
    "period-codes": "Codes such as YYMM were taken for a count of periods, and are now months.",
    "read-as-quarters": "Periods such as 1.2022 to 4.2022 were taken for months, and are now quarters.",
    "codes-apart": "Codes such as 250 and 250.0 were merged, and now stay apart.",
}
# The same for a method's own reading of its data, by method and code.
REINTERPRETATIONS = {
    ("solvency", "exposure-unit"): "Exposure headed as months or days was taken for years.",
}


def rereadings(workspace: Workspace, result: Result) -> dict[str, str]:
    """For each table that is now read otherwise than when an old result was filed, the known reason."""
    return {
        name: REREADINGS[notice.code]
        for name, table in workspace.tables.items()
        if not result.marked and table.record.fingerprint != result.fingerprints.get(name)
        for notice in table.notices
        if notice.code in REREADINGS
    }


def reinterpretations(method: str, filed: Result, fresh: Result) -> list[str]:
    # A warning of the same code leaves the figures as they were.
    codes = {notice.code for notice in fresh.report.notices if notice.level == "info" and not filed.marked}
    return [why for (owner, code), why in REINTERPRETATIONS.items() if owner == method and code in codes]
