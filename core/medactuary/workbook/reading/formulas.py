"""The formulas of the workings, as they were filed and as they are now."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from medactuary.analysis import counted
from medactuary.importing import address
from medactuary.workbook.layout.records import Record
from medactuary.workbook.layout.workings import (
    Address,
    addresses_across,
    addresses_down,
    difference_formula,
    with_addresses,
)
from medactuary.workbook.reading.changes import Change
from medactuary.workbook.xlsx.sheet_scan import SheetScan, plain_formula

# By the first row and the column of the cells that have it.
Formulas = dict[tuple[int, int], str]


def filed_formulas(workings: Sequence[Record], sheet: str) -> Formulas:
    """From the records of one method's workings."""
    places = {item["name"]: item.get("down") or item["parts"][0] for item in workings}
    addresses = {item["name"]: _addresses(item, places[item["name"]]) for item in workings}
    (working,) = (item for item in workings if places[item["name"]]["sheet"] == sheet)
    top, formulas = places[working["name"]]["top"], {}
    for number, step in enumerate(working["steps"]):
        if step["formula"]:
            row, at = (top + number, 1) if working.get("down") else (top, step["formula_column"])
            formulas[row, at] = with_addresses(step["formula"], working["name"], addresses)
            if "column" in step:
                formulas[row, at + 2] = difference_formula(at)
    return formulas


def _addresses(working: Record, place: Mapping[str, Any]) -> dict[str, Address]:
    if working.get("down"):
        return addresses_down(place["sheet"], (step["name"] for step in working["steps"]))
    first = {step["name"]: step.get("formula_column", step.get("column")) for step in working["steps"]}
    return addresses_across(place["sheet"], first, place["rows"])


def formula_changes(record: Record, filed: Formulas, scan: SheetScan) -> Iterator[Change]:
    """A figure typed over a formula, or another formula, would pass for the filed one."""
    plain = cache(plain_formula)
    for start, end, at in record["unsealed"]:
        now, rows = scan.formulas[at], range(start, end)
        gone = [row for row in rows if row not in now]
        changed = [row for row in rows if row in now and plain(now[row]) != plain(filed[start, at])]
        for found, words in ((gone, "is gone"), (changed, "was changed")):
            if found:
                row = found[0]
                more = f", here and in {counted(len(found) - 1, 'cell')} below" if found[1:] else ""
                text = f"={now[row].replace('{row}', str(row + 1))}" if row in now else None
                remark = f"The formula {words}{more}."
                yield Change(record["name"], address(row, at), remark, row, at, now=text)
