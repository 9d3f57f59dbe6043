"""The premium history, and the undertaking-specific σ of each segment in it."""

from dataclasses import dataclass, replace

import numpy as np

from medactuary.analysis import CheckedTable, Fix, Floats, InputError, Notice, Place, counted, remembered
from medactuary.methods.scr.data.cells import Row, rows_of
from medactuary.methods.scr.data.segments import SPELLINGS, SegmentTable
from medactuary.methods.scr.model.insurer import Segment
from medactuary.regulation.rule_sets import RuleSet
from medactuary.regulation.specific import SpecificSigma, specific_sigma


@dataclass(frozen=True, eq=False)
class History:
    years: tuple[str, ...]
    premium: Floats
    losses: Floats
    fit: SpecificSigma


def read_histories(
    table: CheckedTable | None, written: SegmentTable, rules: RuleSet, in_use: bool
) -> tuple[dict[str, History], list[Notice]]:
    """By segment. `in_use` says whether their σ go into the SCR."""
    if table is None:
        if in_use:
            text = "An undertaking-specific σ needs the table of premium history."
            fix = Fix.of("Use the standard σ", specific_sigma="no")
            raise InputError("no-history", text, "Add that table.", Place(option="specific_sigma"), fix)
        return {}, []
    timeline = table.timelines["year"]
    if timeline.per_year not in (1, None):
        text = "The premium history is not by year."
        raise InputError("history-periods", text, "Add it up to whole years.", table.locate(0, "year"))
    steps = timeline.steps[table.codes("year")]
    histories, notices = {}, []
    for name, rows in _by_segment(table, written).items():
        rows.sort(key=lambda row: steps[row.number])
        if len(rows) < rules.fewest_years:
            text = (
                f"The premium history of {name} has {counted(len(rows), 'year')}. An undertaking-specific σ "
                f"needs {rules.fewest_years}, so none is given."
            )
            notices.append(Notice("short-history", "warning", text, table.place))
            continue
        if np.any(np.diff([steps[row.number] for row in rows]) > 1):
            text = f"The premium history of {name} has a gap. The σ is meant for consecutive years."
            notices.append(Notice("history-gap", "warning", text, table.place))
        histories[name] = _fitted(table, name, rows, rules)
    if histories and not in_use:
        text = "The undertaking-specific σ is shown but not used. Its use needs the supervisor's approval."
        fix = Fix.of("Use the undertaking-specific σ", specific_sigma="yes")
        notices.append(Notice("specific-sigma-unused", "info", text, Place(option="specific_sigma"), fix))
    return histories, notices


def with_specific_sigmas(
    written: SegmentTable, histories: dict[str, History]
) -> tuple[tuple[Segment, ...], list[Notice]]:
    segments, notices = [], []
    for segment in written.segments:
        if segment.name not in histories:
            segments.append(segment)
            continue
        row = written.rows[segment.name]
        if segment.equalisation[0] is not None:
            text = f"The premium risk of {segment.name} has both an equalisation σ and a σ of its own."
            remedy = "Only one can apply: remove the other."
            raise row.refusal("equalisation_premium_sigma", "two-sigmas", text, remedy)
        if segment.div != 1:
            text = (
                f"With a σ of its own, {segment.name} gets no credit for geographical diversification "
                "(Annex III), so the factor is taken as 1."
            )
            notices.append(Notice("div-not-allowed", "warning", text, row.place("div")))
        segments.append(replace(segment, specific_sigma=histories[segment.name].fit.sigma, div=1.0))
    return tuple(segments), notices


def _by_segment(table: CheckedTable, written: SegmentTable) -> dict[str, list[Row]]:
    if not table.has("segment") and len(written.rows) > 1:
        text = "The premium history does not say which segment it is of."
        raise InputError("history-segment", text, "Add a column for the segment.", table.place)
    found: dict[str, dict[str, Row]] = {}
    for row in rows_of(table):
        name = row.choice("segment", SPELLINGS) if "segment" in row else next(iter(written.rows))
        if name not in written.rows:
            text = f"The table of segments has no row for {name}."
            raise row.refusal("segment", "history-segment", text, "Add it there, or leave its history out.")
        for role in ("premium", "losses"):
            if not row[role]:
                text = f"The undertaking-specific σ cannot use a year whose {role} figure is 0."
                raise row.refusal(role, "history-zero", text, "Correct the year, or leave it out.")
        if found.setdefault(name, {}).setdefault(row["year"], row) is not row:
            raise row.refusal("year", "repeated-row", f"This year of {name} has two rows.", "Add them up.")
    return {name: list(found[name].values()) for name in written.rows if name in found}


def _fitted(table: CheckedTable, name: str, rows: list[Row], rules: RuleSet) -> History:
    premium, losses = (np.array([row[role] for row in rows]) for role in ("premium", "losses"))
    settings = (rules.name, rules[f"premium_sigma.{name}"])
    fit = remembered(f"σ of {name}", [table], settings, lambda: specific_sigma(rules, name, premium, losses))
    return History(tuple(row["year"] for row in rows), premium, losses, fit)
