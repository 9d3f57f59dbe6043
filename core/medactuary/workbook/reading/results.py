"""A workspace's result as a saved workbook now has it. The cells of its tables are the only copy."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd

from medactuary.analysis import Check, Column, Headline, InputError, Method, Report, Step, Table, Working
from medactuary.workbook.layout.columns import restored
from medactuary.workbook.layout.records import Record, chart_from, notices_from, rebuilt
from medactuary.workbook.reading.saved import Change, SavedBook
from medactuary.workspace.workspace import Result


def stored_result(saved: SavedBook, workspace: Record, method: Method) -> Result | None:
    """Edits and all: see `result_changes`."""
    for record in saved.find("result", method.name):
        report = Report(
            headlines=tuple(rebuilt(Headline, item) for item in record["headlines"]),
            checks=tuple(rebuilt(Check, item) for item in record["checks"]),
            tables=tuple(_table(saved, item) for item in saved.find("table", method.name)),
            charts=tuple(chart_from(item.content) for item in saved.find("chart", method.name)),
            notices=notices_from(record["notices"]),
            workings=tuple(_working(saved, item) for item in saved.find("working", method.name)),
        )
        return rebuilt(Result, record.content, report=report, settings=_settings(record, workspace, method))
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
    columns = tuple(rebuilt(Column, item) for item in record["columns"])
    values = {}
    for at, (column, content) in enumerate(zip(columns, record["columns"], strict=True)):
        saved.progress(0, "Reading the results")
        values[column.name] = restored(saved.column(record["parts"], at), column.format, content)
    return rebuilt(Table, record.content, columns=columns, frame=pd.DataFrame(values))


def _working(saved: SavedBook, record: Record) -> Working:
    steps = []
    for content in record["steps"]:
        step = rebuilt(Step, content)
        if "column" in content:
            cells = saved.column(record["parts"], content["column"])
            step = replace(step, values=restored(cells, step.format, content).to_numpy())
        steps.append(step)
    return rebuilt(Working, record.content, steps=tuple(steps))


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
