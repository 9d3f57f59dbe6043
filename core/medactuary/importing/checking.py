"""From a source table to the checked table that a method sees."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from medactuary.analysis import (
    CheckedTable,
    InputError,
    InputTable,
    Kind,
    Notice,
    Place,
    Progress,
    Timeline,
    listed,
    silent,
)
from medactuary.importing.cells import distinct, objects, text_of
from medactuary.importing.fingerprint import fingerprint
from medactuary.importing.imported import ImportedTable, ImportRecord
from medactuary.importing.recipe import Recipe
from medactuary.importing.source import SourceTable


def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


def _texts(cells: Any) -> Any:
    codes, values = distinct(cells)
    return objects([*map(text_of, values), ""])[codes]


def check_source(
    source: SourceTable, spec: InputTable, recipe: Recipe, *, progress: Progress = silent
) -> ImportedTable:
    progress(0.0, "Checking")
    mapping, guessed = dict(recipe.mapping), set()
    for synonyms in (False, True):
        for role in spec.roles:
            taken = {_key(header) for headers in mapping.values() for header in headers}
            names = set(map(_key, role.synonyms if synonyms else [role.name])) - taken
            found = tuple(header for header in source.headers if _key(header) in names)
            rival = role.name in spec.one_of and any(mapping.get(name) for name in spec.one_of)
            if found and role.name not in mapping and not rival:
                mapping[role.name] = found if role.many else found[:1]
                guessed |= {role.name} if synonyms else set()
    recipe = replace(recipe, mapping=mapping)
    record = ImportRecord(source.file, source.sheet, len(source))
    notices: list[Notice] = []
    try:
        checked, record = _check(source, spec, recipe, record, notices)
    except InputError as problem:
        return ImportedTable(spec, source, recipe, frozenset(guessed), None, problem, (), record)
    return ImportedTable(spec, source, recipe, frozenset(guessed), checked, None, tuple(notices), record)


def _check(
    source: SourceTable, spec: InputTable, recipe: Recipe, record: ImportRecord, notices: list[Notice]
) -> tuple[CheckedTable, ImportRecord]:
    whole = Place(source.file, source.sheet, table=spec.name)

    def index(header: str) -> int:
        if _key(header) not in (keys := [_key(name) for name in source.headers]):
            raise InputError(
                "unknown-column",
                f"There is no column '{header}'.",
                f"Choose from {listed(source.headers)}.",
                whole,
            )
        return keys.index(_key(header))

    for role in spec.roles:
        if role.required and not recipe.mapping.get(role.name):
            raise InputError("unmapped-role", f"No column holds {role.name}.", "Map one.", whole)
    if spec.one_of and sum(bool(recipe.mapping.get(name)) for name in spec.one_of) != 1:
        raise InputError("unmapped-role", f"One of {listed(spec.one_of)} is needed.", "Map one.", whole)
    used = [(role, header) for role in spec.roles for header in recipe.mapping.get(role.name, ())]
    keep = np.ones(len(source), dtype=bool)
    for rule in recipe.filters:
        keep &= (
            pd.Series(_texts(source.columns[index(rule.column)])).isin(rule.values).to_numpy() == rule.keep
        )
    for role, header in used:
        if role.kind in (Kind.LABEL, Kind.PERIOD) and not role.blank:
            keep &= ~pd.isna(source.columns[index(header)])
    rows = np.flatnonzero(keep)
    if not len(rows):
        raise InputError("no-rows", "No rows are left.", "Check the filters.", whole)

    def locate(row: int, name: str) -> Place:
        return replace(
            source.place(int(rows[row]), index(recipe.mapping.get(name, (name,))[0])), table=spec.name
        )

    columns: dict[str, Any] = {}
    timelines = {}
    for role, header in used:
        name = header if role.many else role.name
        cells = source.columns[index(header)][rows]
        numbers = pd.to_numeric(pd.Series(cells), errors="coerce").to_numpy(dtype=float)
        bad = np.isnan(numbers) & ~(pd.isna(cells) & bool(role.blank))
        if role.kind is Kind.NUMBER or (role.kind is Kind.EITHER and bad.mean() < 0.5):
            bad |= numbers < (-np.inf if role.minimum is None else role.minimum)
            bad |= numbers > (np.inf if role.maximum is None else role.maximum)
            if bad.any():
                text = f"'{text_of(cells[bad][0])}' cannot be the {role.name}."
                raise InputError("not-a-number", text, "Correct it.", locate(int(bad.argmax()), name))
            columns[name] = numbers
        elif role.kind is Kind.FLAG:
            columns[name] = pd.array(
                [text.lower() in ("1", "yes", "true", "y") if text else None for text in _texts(cells)],
                dtype="boolean",
            )
        else:
            texts = _texts(cells)
            labels = sorted(
                set(texts) - {""}, key=lambda text: re.sub(r"\d+", lambda m: m[0].zfill(20), text) + text
            )
            columns[name] = pd.Categorical.from_codes(
                pd.Index(labels).get_indexer(texts), pd.Index(labels), ordered=True
            )
            if role.kind is Kind.PERIOD:
                if all(re.fullmatch(r"\d{4}-\d\d", label) for label in labels):
                    steps = np.array([int(label[:4]) * 12 + int(label[5:]) - 1 for label in labels])
                    timelines[name] = Timeline(steps, 12, lambda step: f"{step // 12}-{step % 12 + 1:02}")
                elif all(label.isdigit() for label in labels):
                    timelines[name] = Timeline(
                        np.array(list(map(int, labels))), 1 if len(labels[0]) == 4 else None, str
                    )
                else:
                    timelines[name] = Timeline(np.arange(len(labels)), None, str)
    frame = pd.DataFrame(columns)
    totals = {
        role.name: float(frame[role.name].sum())
        for role, _ in used
        if role.kind is Kind.NUMBER and not role.many
    }
    record = replace(
        record, rows_used=len(rows), left_out={"filtered": len(source) - len(rows)}, totals=totals
    )
    key = [
        header if role.many else role.name
        for role, header in used
        if (role.name in spec.key if spec.key else role.kind in (Kind.LABEL, Kind.PERIOD))
    ]
    if spec.repeats != "keep" and key and (again := frame.duplicated(key).to_numpy()).any():
        if spec.repeats == "refuse":
            raise InputError(
                "repeated-row",
                "This row repeats an earlier one.",
                "Remove one.",
                locate(int(again.argmax()), key[0]),
            )
        by = frame.groupby(key, observed=True, sort=False, dropna=False).ngroup().to_numpy()
        summed = frame[~again].reset_index(drop=True)
        for name in totals:
            if (over := spec.role(name).weighted_by) in frame:
                summed[name] = (frame[name] * frame[over]).groupby(by).sum() / frame[over].groupby(by).sum()
            else:
                summed[name] = frame[name].groupby(by).sum(min_count=1)
        frame, rows = summed, rows[~again]
        notices.append(Notice("rows-added", "info", "Rows that share a key were added up.", whole))
    headers = {name: found for name, found in recipe.mapping.items() if found}
    several = {role.name: frame[list(headers[role.name])] for role, _ in used if role.many}
    checked = CheckedTable(
        spec.name,
        frame[[role.name for role, _ in used if not role.many]],
        locate,
        whole,
        several,
        timelines,
        headers,
    )
    return checked, replace(record, fingerprint=fingerprint(checked))
