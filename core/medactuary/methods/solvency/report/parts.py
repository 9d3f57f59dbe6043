"""Parts that most topics need."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from medactuary.analysis import Chart, Check, Column, Fix, Format, Headline, Notice, Part, Table
from medactuary.methods.solvency.data.records import Records
from medactuary.methods.solvency.model.comparison import MEMBER_YEARS, Choice


def with_error(
    name: str, title: str, value: Any, error: Any, format: Format = Format.MONEY, help: str = ""
) -> list[tuple[Column, Any]]:
    """A simulated column, and the one with its standard error."""
    column = Column(name, title, format, help, simulated=True, error=f"{name}_error")
    words = f"The standard error from simulation of: {title}."
    return [(column, value), (Column(f"{name}_error", f"{title} ±", format, words, simulated=True), error)]


def gap_column(model: Choice) -> Column:
    """For the two models side by side."""
    name, title = ("member_years", "member-years") if model == MEMBER_YEARS else ("paper", "paper's model")
    return Column(f"{name}_gap", f"Gap, {title}", Format.PERCENT, simulated=True)


def against(gap: float, decimals: int = 0) -> str:
    """A relative gap in words, as in "pays 5% more than"."""
    if not round(100 * gap, decimals):
        return "as much as"
    return f"{abs(gap):.{decimals}%} {'more' if gap > 0 else 'less'} than"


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


def of_everyone(parts: Iterable[Part], records: Records) -> Iterator[Part]:
    """Figures of the whole plan rest on all its claimants, unless they are marked with fewer."""
    people = int(records.experience.claimants[-1])
    for part in parts:
        if isinstance(part, Table) and part.people is None:
            yield replace(part, people=np.full(len(part.frame), people))
        elif isinstance(part, Headline | Chart) and part.people is None:
            yield replace(part, people=people)
        else:
            yield part


def left_out(records: Records) -> Iterator[Notice]:
    """The sum of the notices that say why."""
    given, used = records.episodes_given, len(records.experience.amount)
    if used < given:
        text = f"The model uses {used:,} of these {given:,} episodes, and leaves out {given - used:,}."
        yield Notice("episodes-used", "info", text, records.place)
