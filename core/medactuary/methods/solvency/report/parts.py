"""Parts that most topics need."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from medactuary.analysis import Chart, Check, Column, Fix, Format, Headline, Notice, Part, Table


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
        yield Notice(check.code, "error" if check.status == "fail" else "warning", check.text, fix=check.fix)


def recommending(check: Check, member_years_pass: bool) -> Check:
    """Where the paper's model does not pass a check and the member-year model does, say so."""
    if check.status == "pass" or not member_years_pass:
        return check
    text = f"{check.text} The recommended member-year model passes this check."
    fix = Fix.of("Use the member-year model", model="member-years")
    return replace(check, text=text, advice="Use the recommended member-year model.", fix=fix)


def of_everyone(parts: Iterable[Part], people: int) -> Iterator[Part]:
    """Figures of the whole plan rest on all its claimants, unless they are marked with fewer."""
    for part in parts:
        if isinstance(part, Table) and part.people is None:
            yield replace(part, people=np.full(len(part.frame), people))
        elif isinstance(part, Headline | Chart) and part.people is None:
            yield replace(part, people=people)
        else:
            yield part
