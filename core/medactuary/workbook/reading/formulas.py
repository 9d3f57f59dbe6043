"""The formulas of the workings, as they were filed and as they are now."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from medactuary.analysis import counted
from medactuary.importing import address
from medactuary.workbook.layout.records import Record
from medactuary.workbook.layout.workings import column_range, difference_formula, with_addresses
from medactuary.workbook.reading.changes import Change
from medactuary.workbook.xlsx.sheet_scan import SheetScan, plain_formula


def filed_formulas(workings: Sequence[Record], sheet: str) -> dict[int, str]:
    """By column, from the records of one method's workings."""
    placed = {item["name"]: item for item in workings if item["parts"]}
    first = {
        name: {step["name"]: step.get("formula_column", step.get("column")) for step in item["steps"]}
        for name, item in placed.items()
    }
    ranges = {
        (name, step): column_range(item["parts"][0]["sheet"], at, item["parts"][0]["rows"])
        for name, item in placed.items()
        for step, at in first[name].items()
    }
    formulas = {}
    for name, item in placed.items():
        for step in item["steps"] if item["parts"][0]["sheet"] == sheet else ():
            if (at := step.get("formula_column")) is not None:
                formulas[at] = with_addresses(step["formula"], first[name], ranges)
                if "column" in step:
                    formulas[at + 2] = difference_formula(at)
    return formulas


def formula_changes(record: Record, filed: Mapping[int, str], scan: SheetScan) -> Iterator[Change]:
    """A figure typed over a formula, or another formula, would pass for the filed one."""
    plain = cache(plain_formula)
    for start, end, at in record["unsealed"]:
        now, rows = scan.formulas[at], range(start, end)
        gone = [row for row in rows if row not in now]
        changed = [row for row in rows if row in now and plain(now[row]) != plain(filed[at])]
        for found, words in ((gone, "is gone"), (changed, "was changed")):
            if found:
                row = found[0]
                more = f", here and in {counted(len(found) - 1, 'cell')} below" if found[1:] else ""
                text = f"={now[row].replace('{row}', str(row + 1))}" if row in now else None
                remark = f"The formula {words}{more}."
                yield Change(record["name"], address(row, at), remark, row, at, now=text)
