"""The released figures that have been corrected since. Verify names these instead of failing on them."""

from dataclasses import dataclass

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
