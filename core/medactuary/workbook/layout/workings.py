"""Workings as live formulas, each beside the value that was filed and their difference.

A working has a column for each step. One of a single row is laid out downwards, with a row for each step.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from medactuary.analysis import Format, Step, Working
from medactuary.importing import Cells, letters, objects
from medactuary.workbook.layout.columns import as_cells, described, formatted
from medactuary.workbook.layout.sheet import Body, Cell, Sheet, SheetNames, in_money
from medactuary.workbook.layout.stored_keys import STEP, WORKING
from medactuary.workbook.layout.styles import HEADER, LIVE, NOTE, NUMBER_HEADER, PLAIN, SMALL_FIGURES, WORDS

REFERENCE = re.compile(r"\{(?:([A-Za-z_][\w-]*)\.)?([A-Za-z_]\w*)\}")
_TOP = 4
_HOW = "Shaded cells are live formulas; in Protected View they are calculated once editing is enabled."
# For a formula whose values are not known here.
_ANY_SIZE = "[>=1000]#,##0;[<=-1000]-#,##0;0.0000"
_DIFFERENCE = replace(LIVE, code="0.0E+00;-0.0E+00;0", colour=NOTE.colour, align="right")
OWN_FORMATS = (_ANY_SIZE, _DIFFERENCE.code)


class Address(NamedTuple):
    """Of a step: for the other steps of its working, and as a range for any working."""

    cell: str
    whole: str


# By working and step.
Addresses = Mapping[str, Mapping[str, Address]]


def _column_range(sheet: str, at: int, length: int) -> str:
    return f"'{sheet}'!${letters(at)}${_TOP + 1}:${letters(at)}${_TOP + max(length, 1)}"


def addresses_across(sheet: str, first: Mapping[str, int], length: int) -> dict[str, Address]:
    """`first` has each step's first column."""
    return {
        name: Address(f"{letters(at)}{{row}}", _column_range(sheet, at, length)) for name, at in first.items()
    }


def addresses_down(sheet: str, steps: Iterable[str]) -> dict[str, Address]:
    cells = {name: f"$B${row}" for row, name in enumerate(steps, _TOP + 1)}
    return {name: Address(cell, f"'{sheet}'!{cell}:{cell}") for name, cell in cells.items()}


def with_addresses(formula: str, working: str, addresses: Addresses) -> str:
    """A step's formula as a sheet has it, with {row} for the row's number."""

    def address(found: re.Match[str]) -> str:
        return addresses[found[1]][found[2]].whole if found[1] else addresses[working][found[2]].cell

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
    addresses = {
        item.name: addresses_down(sheets[item.name].name, (step.name for step in item.steps))
        if len(item) == 1
        else addresses_across(sheets[item.name].name, _first_columns(item), len(item))
        for item in workings
    }
    filled = []
    for working in workings:
        fill = _fill_down if len(working) == 1 else _fill_across
        filled.append((sheets[working.name], fill(sheets[working.name], working, addresses, money)))
    return filled


def _first_columns(working: Working) -> dict[str, int]:
    """A step's formula comes first if it has one, so that a change runs through the whole chain."""
    counts = [3 if step.formula and step.values is not None else 1 for step in working.steps]
    return {step.name: sum(counts[:at]) for at, step in enumerate(working.steps)}


def working_in_record(working: Working) -> dict[str, Any]:
    """The record holds the values of a working that runs downwards, or that has no sheet."""
    steps = []
    cells: list[Cells] = []
    for step in working.steps:
        steps.append(STEP.content(step))
        if step.values is not None:
            steps[-1] |= {"column": len(cells)} | described(step.values)
            cells.append(as_cells(step.values, step.format))
    return WORKING.content(working) | {"steps": steps, "parts": [], "cells": cells}


def _introduce(sheet: Sheet, working: Working) -> None:
    live = any(step.formula for step in working.steps)
    sheet.introduce(sheet.about, f"{working.note} {_HOW if live else ''}".strip())


def _fill_down(sheet: Sheet, working: Working, addresses: Addresses, money: str) -> dict[str, Any]:
    sheet.widths = [52, 20, 20, 12]
    _introduce(sheet, working)
    figures = (Cell(title, NUMBER_HEADER) for title in ("Value", "Filed", "Difference"))
    sheet.header_row = sheet.add(Cell("Step", HEADER), *figures)
    for step in working.steps:
        columns = _columns(step, with_addresses(step.formula, working.name, addresses), 1, 1)
        cells = [_only_cell(body) for _, body, _ in columns]
        cells += [Cell(None, WORDS)] * (3 - len(cells))
        row = sheet.add(Cell(in_money(step.title, step.format, money), WORDS), *cells)
        sheet.unchecked += [(row, row + 1, at) for at, cell in enumerate(cells, 1) if cell.formula]
    return working_in_record(working) | {"down": {"sheet": sheet.name, "top": _TOP}}


def _only_cell(column: Body) -> Cell:
    small = column.small is not None and column.small[0]
    style = replace(
        column.style, code=SMALL_FIGURES if small else column.style.code, align="right", ruled=True
    )
    return Cell(column.values.tolist()[0], style, formula=column.formula)


def _fill_across(sheet: Sheet, working: Working, addresses: Addresses, money: str) -> dict[str, Any]:
    headers, steps, first = [], [], _first_columns(working)
    for step in working.steps:
        at = first[step.name]
        titled = replace(step, title=in_money(step.title, step.format, money))
        for title, body, width in _columns(
            titled, with_addresses(step.formula, working.name, addresses), at, len(working)
        ):
            headers.append(Cell(title, NUMBER_HEADER if step.format.numeric else HEADER))
            sheet.body.append(body)
            sheet.widths.append(width)
            if body.formula:  # a spreadsheet saves the formula's value here
                sheet.unchecked.append((_TOP, _TOP + len(working), len(headers) - 1))
        filed = {} if step.values is None else {"column": at + bool(step.formula)} | described(step.values)
        steps.append(STEP.content(step) | filed | ({"formula_column": at} if step.formula else {}))
    _introduce(sheet, working)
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
