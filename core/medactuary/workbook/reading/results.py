"""A workspace's result as a saved workbook now has it. The cells of its tables are the only copy."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd

from medactuary.analysis import InputError, Method, Report, Table, Working
from medactuary.workbook.layout.columns import restored
from medactuary.workbook.layout.records import Record
from medactuary.workbook.layout.stored_keys import (
    CHART,
    CHECK,
    COLUMN,
    HEADLINE,
    NOTICE,
    RESULT,
    STEP,
    TABLE,
    WORKING,
)
from medactuary.workbook.reading.changes import Change
from medactuary.workbook.reading.saved import SavedBook
from medactuary.workspace.workspace import Result


def stored_result(saved: SavedBook, workspace: Record, method: Method) -> Result | None:
    """Edits and all: see `result_changes`."""
    for record in saved.find("result", method.name):
        report = Report(
            headlines=HEADLINE.several.read(record["headlines"]),
            checks=CHECK.several.read(record["checks"]),
            tables=tuple(_table(saved, item) for item in saved.find("table", method.name)),
            charts=tuple(CHART.read(item.content) for item in saved.find("chart", method.name)),
            notices=NOTICE.several.read(record["notices"]),
            workings=tuple(_working(saved, item) for item in saved.find("working", method.name)),
        )
        settings = _settings(record, workspace, method)
        return RESULT.read(
            record.content, report=report, settings=settings, marked=record.get("marked", False)
        )
    return None


def _settings(result: Record, workspace: Record, method: Method) -> dict[str, str]:
    """An option that only one of the two versions has counts as being at its default in the other."""
    settings, declared = method.options().settings(), method.options.declared()
    for name, text in result["settings"].items():
        if name in declared or text != workspace["defaults"].get(name):
            settings[name] = text
        with suppress(InputError, KeyError):  # in this version's spelling
            settings[name] = declared[name].text(declared[name].parse(text))
    return settings


def _table(saved: SavedBook, record: Record) -> Table:
    columns = tuple(COLUMN.read(item) for item in record["columns"])
    values = {}
    for at, (column, content) in enumerate(zip(columns, record["columns"], strict=True)):
        saved.progress(0, "Reading the results")
        values[column.name] = restored(saved.filed_column(record, at), column.format, content)
    return TABLE.read(record.content, columns=columns, frame=pd.DataFrame(values))


def _working(saved: SavedBook, record: Record) -> Working:
    steps = []
    for content in record["steps"]:
        step = STEP.read(content)
        if "column" in content:
            cells = saved.filed_column(record, content["column"])
            step = replace(step, values=restored(cells, step.format, content).to_numpy())
        steps.append(step)
    return WORKING.read(record.content, steps=tuple(steps))


def result_changes(saved: SavedBook, method: str) -> list[Change]:
    """Those in a result's own sheets, and in its rows of the cover."""
    changes = [
        item for sheet in saved.sheets_of(method, "result", "working") for item in saved.changes(sheet)
    ]
    cover = saved.about["cover_sheet"]
    rows = [
        range(item["start"], item["end"])
        for record in saved.find("result", method)
        for item in record["answers"]
        if item["sheet"] == cover
    ]
    unplaced = [item for item in saved.changes(cover) if item.cell[:1].isalpha() and item.row is None]
    return (
        changes
        + unplaced
        + [item for item in saved.changes(cover) if any(item.filed_row in part for part in rows)]
    )
