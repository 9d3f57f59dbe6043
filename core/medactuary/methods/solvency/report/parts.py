"""Two pairs of parts that most topics need."""

from collections.abc import Iterator
from typing import Any

from medactuary.analysis import Check, Column, Format, Notice, Part


def with_error(
    name: str, title: str, value: Any, error: Any, format: Format = Format.MONEY, help: str = ""
) -> list[tuple[Column, Any]]:
    """A simulated column, and the one with its standard error."""
    column = Column(name, title, format, help, simulated=True, error=f"{name}_error")
    words = f"The standard error from simulation of: {title}."
    return [(column, value), (Column(f"{name}_error", f"{title} ±", format, words, simulated=True), error)]


def with_notice(check: Check) -> Iterator[Part]:
    """A check, and if it does not pass the same as a notice."""
    yield check
    if check.status != "pass":
        yield Notice(check.code, "error" if check.status == "fail" else "warning", check.text)
