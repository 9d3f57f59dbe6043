"""Wide tables, with periods or classes across, turned into rows."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from medactuary.analysis import InputError, InputTable, Kind, Notice, Place, counted, listed
from medactuary.importing.cells import Cells, as_objects, column_number, letters, name_key, objects
from medactuary.importing.coded_columns import DecimalPlaces
from medactuary.importing.cutting.layout import Layout
from medactuary.importing.files import limits
from medactuary.importing.mapping import map_roles, role_keys
from medactuary.importing.recipe import Recipe, how_to_set
from medactuary.importing.source import Origin, SourceTable, unique_headers
from medactuary.importing.values.moments import fiscal_year, read_moment
from medactuary.importing.words import is_total

_BAND = re.compile(
    r"(?:ages?|class|band|under|over|up to)?\W*[0-9]{1,3}(?:\W*(?:to)?\W*[0-9]{1,3})?\W*(?:(?:and|"
    r"or) \w+|years?|plus)?",
    re.IGNORECASE,
)
_Levels = tuple[str, ...]


class Unpivot:
    """Works on positions in the layout's columns, which are also those of the table cut from it."""

    def __init__(self, layout: Layout, source: SourceTable, spec: InputTable, recipe: Recipe) -> None:
        self._layout, self._source, self._spec = layout, source, spec
        self._measures = {key for role in spec.roles if role.kind is Kind.NUMBER for key in role_keys(role)}
        self._period = next((role for role in spec.roles if role.kind is Kind.PERIOD), None)
        chosen = {role: found for role, found in recipe.mapping.items() if set(found) <= set(source.headers)}
        self._long = map_roles(spec, source.headers, chosen)
        self._has_period = bool(self._period and self._long.headers.get(self._period.name))
        self._levels = [self._split(levels[0]) if len(levels) == 1 else levels for levels in layout.levels]

    def across(self, choice: str, per_measure: bool) -> list[int]:
        """The columns to turn into rows: those chosen, or a guess if the table is of no use as it lies."""
        if choice.lower() == "none" or not self._layout.header_rows:
            return []
        if choice:
            return self._chosen(choice)
        if not self._long.problem:
            return []
        mapped = {header for found in self._long.headers.values() for header in found}
        free = [
            at
            for at, levels in enumerate(self._levels)
            if self._source.headers[at] not in mapped and any(levels) and not any(map(is_total, levels[-1:]))
        ]
        for level in range(len(self._levels[0]) * (not self._has_period)):
            periods = {at: self._levels[at][level] for at in free if _is_period(self._levels[at][level])}
            if len(set(periods.values())) > 1 and self._is_crossed(list(periods)):
                return list(periods)
        labels = [at for at in range(len(self._levels)) if self._is_label(at)]
        figures = [at for at in free if at > max(labels, default=0)]
        named = [
            at
            for at in figures
            if self._measure_in(self._levels[at]) and sum(map(bool, self._levels[at])) > 1
        ]
        bands = [at for at in figures if any(map(_BAND.fullmatch, self._levels[at]))]
        found = named if len(named) > 1 and len(named) >= len(bands) else bands
        found = found if len(found) > 1 or not per_measure else figures
        return found if len(found) > 1 and self._is_crossed(found) else []

    def turned(self, across: Sequence[int]) -> tuple[SourceTable, int]:
        """The long table, and the number of value columns at its end."""
        source = self._source
        key_levels, key_names, measure_level = self._meaning(across)
        keys = {at: tuple(self._levels[at][level] for level in key_levels) for at in across}
        measures = {
            at: "value" if measure_level is None else self._levels[at][measure_level] for at in across
        }
        slots = {(keys[at], measures[at]): at for at in across}
        if len(slots) < len(across):
            twin = next(at for at in across if slots[keys[at], measures[at]] != at)
            text = f"Two of the columns across have the header '{' '.join(self._levels[twin]).strip()}'."
            remedy = f"Check {how_to_set('header_rows', '2')}, or name fewer columns across."
            raise InputError("repeated-header", text, remedy, self._header_place(twin))
        firsts = {keys[at]: at for at in reversed(across)}
        order, names = list(dict.fromkeys(keys.values())), list(dict.fromkeys(measures.values()))
        if len(source) * len(order) > limits.MOST_ROWS:
            text = f"Turned into rows, the table would have more than {limits.MOST_ROWS:,}."
            raise InputError("too-large", text, "Name fewer columns across.", self._layout.place)
        down, along = np.divmod(np.arange(len(source) * len(order)), len(order))
        kept = [at for at in range(len(source.headers)) if at not in keys]
        columns = [source.columns[at][down] for at in kept]
        origins = [source.origins[at].taken(down) for at in kept]
        for index, level in enumerate(key_levels):
            columns.append(objects([key[index] or None for key in order])[along])
            cells = np.array([self._header_cell(firsts[key], level) for key in order])
            origins.append(Origin(cells[along, 0], cells[along, 1]))
        for name in names:
            parts = [slots.get((key, name)) for key in order]
            columns.append(self._interleaved(parts))
            homes = np.array([-1 if at is None else self._layout.columns[at] for at in parts])
            origins.append(Origin(self._layout.rows[down], homes[along], 0, self._places(parts)))
        headers = unique_headers([*(source.headers[at] for at in kept), *key_names, *names])
        sheet_columns = [self._layout.columns[at] for at in across]
        text = (
            f"{counted(len(across), 'column')} across, "
            f"{letters(sheet_columns[0])} to {letters(sheet_columns[-1])}, "
            f"became rows with {listed(headers[len(kept) :])}."
        )
        notices = (*source.notices, Notice("unpivoted", "info", text, self._header_place(across[0])))
        extent = source.extent and replace(source.extent, across=tuple(sheet_columns))
        long = replace(source, headers=headers, columns=tuple(columns), origins=tuple(origins))
        return replace(long, notices=notices, extent=extent), len(names)

    def _chosen(self, choice: str) -> list[int]:
        wanted: set[int] = set()
        for part in choice.replace(" ", "").split(","):
            if match := re.fullmatch(r"([A-Za-z]{1,3})(?:(:)([A-Za-z]{1,3})?)?", part):
                last = (
                    column_number(match[3] or match[1]) if match[3] or not match[2] else limits.MOST_COLUMNS
                )
                wanted.update(range(column_number(match[1]), last + 1))
            else:
                wanted.clear()
                break
        if found := [at for at, column in enumerate(self._layout.columns) if column in wanted]:
            return found
        remedy = f"Give column letters for {how_to_set('unpivot', 'C:N')}."
        raise InputError(
            "bad-setting", f"'{choice}' names no columns of the table.", remedy, self._layout.place
        )

    def _is_crossed(self, across: Sequence[int]) -> bool:
        """Most pairs of upper and lower headers occur, unlike where a row only numbers the columns."""
        return math.prod(
            len(set(texts)) for texts in zip(*(self._levels[at] for at in across), strict=True)
        ) < 2 * len(across)

    def _is_label(self, at: int) -> bool:
        return self._layout.columns[at] not in self._layout.numeric and not self._source.is_numeric(at)

    def _measure_in(self, texts: Sequence[str]) -> bool:
        return not self._measures.isdisjoint(map(name_key, texts))

    def _split(self, header: str) -> _Levels:
        """'Exposure 2020' and '0-18 claims' hold a measure and a key, like two header rows."""
        cuts = (
            []
            if _is_period(header)
            else list(re.finditer(r"[ _:/]+|(?<=[a-z])[.-]?(?=[0-9]{4})", header))[:8]
        )
        halves = [(header[: cut.start()], header[cut.end() :]) for cut in cuts]
        halves += [(after, before) for before, after in reversed(halves)]
        halves = [(name.strip(" ,-"), key.strip(" ()")) for name, key in halves if name and key]
        dated = (pair for pair in halves if _is_period(pair[1]) and any(map(str.isdigit, pair[1])))
        named = (pair for pair in halves if self._measure_in(pair[:1]) and _BAND.fullmatch(pair[1]))
        return next(dated, None) or next(named, ("", header))

    def _meaning(self, across: Sequence[int]) -> tuple[list[int], list[str], int | None]:
        """Which header rows give keys, the names of those keys, and which row names the measures."""
        rows = list(zip(*(self._levels[at] for at in across), strict=True))
        varying = [level for level, texts in enumerate(rows) if len(set(texts)) > 1] or [len(rows) - 1]
        dated = [
            level for level in varying if all(_is_period(text) or is_total(text) for text in rows[level])
        ]
        others = [level for level in varying if level not in dated[:1]]
        measure = next(
            (level for level, texts in enumerate(rows) if self._measure_in(texts) and [level] != varying),
            None,
        )
        if measure is None and len(varying) > 1:
            measure = next(
                (level for level in reversed(others) if not any(map(_BAND.fullmatch, rows[level]))), None
            )
        keys = [level for level in varying if level != measure]
        if not dated and self._period and self._period.required and not self._has_period:
            dated = [level for level in keys if all(text.isdigit() for text in rows[level])]
        period = self._period.name if self._period else "period"
        return keys, [period if level in dated[:1] else "class" for level in keys], measure

    def _header_cell(self, at: int, level: int) -> tuple[int, int]:
        """A header that spans columns lies in the first of them."""
        row = self._layout.top + min(level, self._layout.header_rows - 1)
        while at and self._layout.grid.value(row, self._layout.columns[at]) is None:
            at -= 1
        return row, self._layout.columns[at]

    def _header_place(self, at: int) -> Place:
        return self._layout.at(self._layout.top, self._layout.columns[at])

    def _interleaved(self, parts: Sequence[int | None]) -> Cells:
        blank = np.full(len(self._source), np.nan)
        columns = [blank if at is None else self._source.columns[at] for at in parts]
        if any(cells.dtype == object for cells in columns):
            columns = [as_objects(cells) for cells in columns]
        return np.stack(columns, axis=1).ravel()

    def _places(self, parts: Sequence[int | None]) -> DecimalPlaces:
        places = np.zeros((len(self._source), len(parts)), dtype=np.int8)
        for index, at in enumerate(parts):
            if at is not None and (written := self._source.origins[at].places) is not None:
                places[:, index] = written
        return places.ravel()


def without_empty(source: SourceTable, values: int) -> SourceTable:
    """The blank cells of a wide table, such as the corner of a triangle, make no rows."""
    empty = np.all([pd.isna(cells) for cells in source.columns[-values:]], axis=0)
    if not empty.any():
        return source
    text = f"No row is made for the blank cells across: {counted(int(empty.sum()), 'row')} fewer."
    place = replace(source.place(int(empty.argmax()), len(source.columns) - 1), row=None, column=None)
    source = source.without_rows(np.flatnonzero(empty))
    return replace(source, notices=(*source.notices, Notice("blanks-across", "warning", text, place)))


def _is_period(text: str) -> bool:
    return bool(read_moment(text, "dmy") or read_moment(text, "mdy") or (len(text) > 5 and fiscal_year(text)))
