"""Workings as live formulas, each beside the value that was filed and their difference."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from medactuary.analysis import Format, Step, Working
from medactuary.importing import Cells, letters, objects
from medactuary.workbook.layout.columns import as_cells, described, formatted
from medactuary.workbook.layout.sheet import Body, Cell, Sheet, SheetNames, in_money
from medactuary.workbook.layout.stored_keys import STEP, WORKING
from medactuary.workbook.layout.styles import HEADER, LIVE, NOTE, NUMBER_HEADER, PLAIN

REFERENCE = re.compile(r"\{(?:([A-Za-z_][\w-]*)\.)?([A-Za-z_]\w*)\}")
_TOP = 4
_HOW = "Shaded columns are live formulas; in Protected View they are calculated once editing is enabled."
# For a formula whose values are not known here.
_ANY_SIZE = "[>=1000]#,##0;[<=-1000]-#,##0;0.0000"
_DIFFERENCE = replace(LIVE, code="0.0E+00;-0.0E+00;0", colour=NOTE.colour, align="right")
OWN_FORMATS = (_ANY_SIZE, _DIFFERENCE.code)


def column_range(sheet: str, at: int, length: int) -> str:
    return f"'{sheet}'!${letters(at)}${_TOP + 1}:${letters(at)}${_TOP + max(length, 1)}"


def with_addresses(formula: str, first: Mapping[str, int], ranges: Mapping[tuple[str, str], str]) -> str:
    """A step's formula as a sheet has it, with {row} for the row's number."""

    def address(found: re.Match[str]) -> str:
        return ranges[found[1], found[2]] if found[1] else f"{letters(first[found[2]])}{{row}}"

    return REFERENCE.sub(address, formula)


def difference_formula(at: int) -> str:
    """Of the formula in this column and the filed value beside it."""
    live, kept = f"{letters(at)}{{row}}", f"{letters(at + 1)}{{row}}"
    return (
        f'IF(COUNT({live},{kept})=2,{live}-{kept},IF(AND(COUNT({live},{kept})=0,{live}={kept}),0,"differs"))'
    )


def working_sheets(
    workings: Sequence[Working], tag: str, names: SheetNames, money: str = ""
) -> list[tuple[Sheet, dict[str, Any]]]:
    sheets = {
        item.name: Sheet(names.new(tag, "calc -", item.name), "working", f"Workings: {item.title}", [])
        for item in workings
    }
    # A step's first column: its formula if it has one, so that a change runs through the whole chain.
    first: dict[str, dict[str, int]] = {}
    ranges = {}
    for working in workings:
        counts = [3 if step.formula and step.values is not None else 1 for step in working.steps]
        first[working.name] = {step.name: sum(counts[:at]) for at, step in enumerate(working.steps)}
        for name, at in first[working.name].items():
            ranges[working.name, name] = column_range(sheets[working.name].name, at, len(working))
    return [
        (sheets[item.name], _fill(sheets[item.name], item, first[item.name], ranges, money))
        for item in workings
    ]


def working_in_record(working: Working) -> dict[str, Any]:
    """Without the appendix a working has no sheet: the record holds its values."""
    steps = []
    cells: list[Cells] = []
    for step in working.steps:
        steps.append(STEP.content(step))
        if step.values is not None:
            steps[-1] |= {"column": len(cells)} | described(step.values)
            cells.append(as_cells(step.values, step.format))
    return WORKING.content(working) | {"steps": steps, "parts": [], "cells": cells}


def _fill(
    sheet: Sheet,
    working: Working,
    first: Mapping[str, int],
    ranges: Mapping[tuple[str, str], str],
    money: str,
) -> dict[str, Any]:
    headers, steps = [], []
    for step in working.steps:
        at = first[step.name]
        titled = replace(step, title=in_money(step.title, step.format, money))
        for title, body, width in _columns(
            titled, with_addresses(step.formula, first, ranges), at, len(working)
        ):
            headers.append(Cell(title, NUMBER_HEADER if step.format.numeric else HEADER))
            sheet.body.append(body)
            sheet.widths.append(width)
            if body.formula:  # a spreadsheet saves the formula's value here
                sheet.unchecked.append((_TOP, _TOP + len(working), len(headers) - 1))
        filed = {} if step.values is None else {"column": at + bool(step.formula)} | described(step.values)
        steps.append(STEP.content(step) | filed | ({"formula_column": at} if step.formula else {}))
    live = any(step.formula for step in working.steps)
    sheet.introduce(sheet.about, f"{working.note} {_HOW if live else ''}".strip())
    sheet.header_row = sheet.add(*headers)
    return WORKING.content(working) | {
        "steps": steps,
        "parts": [{"sheet": sheet.name, "top": _TOP, "rows": len(working)}],
    }


def _columns(step: Step, formula: str, at: int, length: int) -> list[tuple[str, Body, float]]:
    blank = np.full(length, np.nan)
    if step.values is None:
        style = (
            LIVE.showing(step.format, 2 * (step.format is not Format.COUNT)) if step.format.numeric else LIVE
        )
        style = replace(style, code=_ANY_SIZE) if step.format is Format.NUMBER else style
        return [(step.title, Body(blank, style, formula), 19)]
    cells = as_cells(step.values, step.format)
    if step.format is Format.FLAG:  # formulas test TRUE, not "yes"
        cells = objects([None if word is None else word == "yes" for word in cells])
    title = f"{step.title}: formula" if formula else step.title
    filed, width = formatted(cells, step.format, title)
    if step.format is Format.FLAG:
        filed = replace(filed, style=replace(PLAIN, align="left"))
    if not formula:
        return [(title, filed, width)]
    # A formula in Excel's text format would turn into text when it is edited.
    style = replace(filed.style, fill=LIVE.fill) if step.format.numeric else LIVE
    return [
        (title, Body(blank, style, formula, filed.small), width),
        (f"{step.title}: filed", filed, width),
        ("Difference", Body(blank, _DIFFERENCE, difference_formula(at)), 12),
    ]
