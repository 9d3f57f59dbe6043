"""The sheets that are read like pages: the cover, each method's summary, and the audit record."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from numbers import Real
from typing import Any

from medactuary.analysis import Format, Headline, Report, Table, decimals_for, listed, show
from medactuary.importing import Cells, address, text_of
from medactuary.version import __version__
from medactuary.workbook.audit import audit_tables, why_no_result
from medactuary.workbook.layout.columns import as_cells
from medactuary.workbook.layout.records import FORMAT_VERSION
from medactuary.workbook.layout.sheet import Cell, Sheet, in_money
from medactuary.workbook.layout.stored_keys import COVER
from medactuary.workbook.layout.styles import (
    EDITABLE,
    FIGURE,
    HEADER,
    LABEL,
    LINK,
    MARK,
    NOTE,
    NUMBER_HEADER,
    STATUS,
    TITLE,
    WORDS,
)
from medactuary.workspace.filing import EXAMPLE_MARK, Cover
from medactuary.workspace.presentation import exhibits_of
from medactuary.workspace.workspace import Workspace

COVER_FIELDS = {
    "entity": "Entity",
    "valuation_date": "Valuation date",
    "purpose": "Purpose",
    "author": "Author",
    "reviewer": "Reviewer",
    "status": "Status",
    "reliances": "Reliances",
    "notes": "Notes",
    "currency": "Currency",
    "unit": "Unit",
    "intended_users": "Intended users",
    "qualification": "Qualification",
    "subsequent_events": "Subsequent events",
    "signatory": "Signatory",
    "signed_on": "Signed on",
}
_PROSE = ("reliances", "notes", "qualification", "subsequent_events")
_VERDICTS = {"pass": "Passed", "caution": "Use with care", "fail": "Failed"}
_LEVELS = {"info": LABEL, "warning": STATUS["caution"], "error": STATUS["fail"]}
_MOST_IN_ROW = 2000  # characters
_WIDTHS = (32.0, 20.0, 62.0)


@dataclass
class Answer:
    """Where a result's headlines and verdict stand: their rows from 0, and each headline's cell."""

    sheet: str
    start: int
    end: int = 0
    cells: list[str] = field(default_factory=list)

    def content(self) -> dict[str, Any]:
        return {"sheet": self.sheet, "start": self.start, "end": self.end, "cells": self.cells}


def cover_sheet(
    name: str,
    cover: Cover,
    saved: str,
    sections: Sequence[tuple[Workspace, Sequence[Sheet]]],
    last: Mapping[str, str],
) -> tuple[Sheet, dict[str, Answer]]:
    """`last` has the name and description of each sheet that follows the workspaces."""
    sheet = Sheet(name, "cover", "Cover", list(_WIDTHS))
    titles = ", ".join(workspace.method.title for workspace, _ in sections)
    sheet.add(Cell("Actuarial filing", replace(TITLE, size=20)))
    sheet.add(Cell(f"{titles}{titles and '. '}Saved {saved} by MedActuary {__version__}.", NOTE, 3))
    sheet.add()
    for key, text in COVER.content(cover).items():
        style = EDITABLE if len(text) > 255 or key in _PROSE else EDITABLE.showing(Format.TEXT)
        row = sheet.add(Cell(COVER_FIELDS[key], LABEL), Cell(text, style, 2), lines=1 + (key in _PROSE))
        sheet.unchecked.append((row, row + 1, 1))
    answers = {}
    for workspace, _ in sections:
        sheet.section(workspace.method.title)
        if workspace.from_example:
            sheet.add(Cell(EXAMPLE_MARK, MARK, 3))
        if result := workspace.current:
            answers[workspace.method.name] = _answer(sheet, result.report, cover.money)
        else:
            sheet.add(Cell(why_no_result(workspace), replace(STATUS["caution"], bold=False), 3))
        if workspace.withheld:
            left_out = listed(workspace.method.table(name).title for name in workspace.withheld)
            sheet.add(Cell(f"Rows about single people are left out: {left_out}.", NOTE, 3))
        if result and result.minimum_cell:
            text = f"Figures that rest on fewer than {result.minimum_cell} people are withheld."
            sheet.add(Cell(text, NOTE, 3))
    if any(workspace.from_example for workspace, _ in sections):
        sheet.warn(EXAMPLE_MARK)
    sheet.section("Contents")
    for workspace, sheets in sections:
        sheet.add(Cell(workspace.method.title, HEADER, 3))
        _links(sheet, {item.name: item.about for item in sheets})
    sheet.add(Cell("The whole filing", HEADER, 3))
    _links(sheet, last)
    return sheet, answers


def _links(sheet: Sheet, abouts: Mapping[str, str]) -> None:
    for name, about in abouts.items():
        sheet.add(Cell(name, LINK, link=name), Cell(about, WORDS, 2))


def read_cover(columns: Sequence[Cells]) -> dict[str, tuple[str, str]]:
    """Each field that is still there, by the label to its left, with its address."""
    keys = {label: key for key, label in COVER_FIELDS.items()}
    found: dict[str, tuple[str, str]] = {}
    for at, (labels, values) in enumerate(pairwise(columns)):
        for row, (label, value) in enumerate(zip(labels.tolist(), values.tolist(), strict=True)):
            if label in keys:
                found.setdefault(keys[label], (text_of(value), address(row, at + 1)))
    return found


def _answer(sheet: Sheet, report: Report, money: str) -> Answer:
    answer, cells = Answer(sheet.name, len(sheet)), {}
    for headline in report.ranked_headlines:
        error = f" Simulation error: {show(headline.error, headline.format)}." if headline.error else ""
        label = Cell(in_money(headline.label, headline.format, money), LABEL)
        row = sheet.add(label, _figure(headline), Cell(headline.sentence + error, WORDS))
        cells[id(headline)] = address(row, 1)
    answer.cells = [cells[id(headline)] for headline in report.headlines]
    verdict = Cell(_VERDICTS[report.status], replace(STATUS[report.status], align="right"))
    answer.end = sheet.add(Cell("The method's own checks", LABEL), verdict, Cell(report.verdict, WORDS)) + 1
    return answer


def _figure(headline: Headline) -> Cell:
    value: Any = headline.value
    if not isinstance(value, Real) or not headline.format.numeric:
        return Cell(show(value, headline.format), replace(FIGURE, align="right"))
    style = FIGURE.showing(headline.format, decimals_for([float(value)], headline.format))
    return Cell(
        float(value), replace(style, code="0.000E+00") if "e" in show(value, headline.format) else style
    )


def summary_sheet(name: str, workspace: Workspace, report: Report, money: str) -> tuple[Sheet, Answer]:
    sheet = Sheet(name, "result", "The answer, the checks and the notices", list(_WIDTHS))
    sheet.introduce(workspace.method.title, workspace.method.question)
    answer = _answer(sheet, report, money)
    _commentary(sheet, workspace.presentation.commentary, report)
    if report.checks:
        sheet.section("Checks")
    for check in report.checks:
        sheet.add(
            Cell(check.title, LABEL),
            Cell(_VERDICTS[check.status], STATUS[check.status]),
            Cell(check.text if check.status == "pass" else f"{check.text} {check.advice}".rstrip(), WORDS),
        )
    if report.notices:
        sheet.section("Notices")
    for notice in report.notices:
        sheet.add(Cell(notice.level.capitalize(), _LEVELS[notice.level]), Cell(str(notice), WORDS, 2))
    return sheet, answer


def _commentary(sheet: Sheet, commentary: Mapping[str, str], report: Report) -> None:
    """A row for each paragraph, as a row can only be so high."""
    titles = {"": "On the whole"} | {key: exhibit.title for key, exhibit in exhibits_of(report).items()}
    rows = [
        (title if at == 0 else None, paragraph)
        for key, title in titles.items()
        for at, paragraph in enumerate(_paragraphs(commentary.get(key, "")))
    ]
    if rows:
        sheet.section("Commentary")
    for title, paragraph in rows:
        sheet.add(Cell(title, LABEL), Cell(paragraph, WORDS, 2))


def _paragraphs(text: str) -> list[str]:
    return [part for line in text.splitlines() for part in textwrap.wrap(line, _MOST_IN_ROW)]


def audit_sheet(name: str, saved: str, workspaces: Iterable[Workspace], money: str) -> Sheet:
    sheet = Sheet(name, "audit", "What was run, on which data, with which settings", [42, 28, 18, 37])
    note = (
        f"Saved {saved} by MedActuary {__version__}, in workbook format {FORMAT_VERSION}. "
        "Verify, in MedActuary or as 'medactuary verify', recomputes this workbook and names each cell that "
        "differs. It detects edits; it is not a signature."
    )
    sheet.introduce("Audit record", note)
    for number, workspace in enumerate(workspaces):
        if number:
            sheet.breaks.append(sheet.add() + 1)
        for table in audit_tables(workspace, money):
            sheet.section(f"{workspace.method.title}: {table.title[0].lower()}{table.title[1:]}")
            _add_table(sheet, table)
    return sheet


def _add_table(sheet: Sheet, table: Table) -> None:
    """Its last column takes the rest of the page if it is text."""
    spans = [1] * len(table.columns)
    if table.columns[-1].format is Format.TEXT:
        spans[-1] += len(sheet.widths) - len(spans)
    styles = [
        WORDS.showing(item.format, 2 * (item.format is Format.CENTS)) if item.format.numeric else WORDS
        for item in table.columns
    ]
    sheet.add(
        *(
            Cell(item.title, NUMBER_HEADER if item.format.numeric else HEADER, span)
            for item, span in zip(table.columns, spans, strict=True)
        )
    )
    for row in zip(
        *(as_cells(table.frame[item.name], item.format).tolist() for item in table.columns), strict=True
    ):
        sheet.add(*map(Cell, row, styles, spans))
