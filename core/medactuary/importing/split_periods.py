"""A period that a file gives in two columns: the year, and the month or quarter."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from medactuary.analysis import InputTable, Kind, Notice, Place, Progress
from medactuary.importing.cells import name_key, objects
from medactuary.importing.coded_columns import CodedColumn
from medactuary.importing.source import SourceTable
from medactuary.importing.values.labels import read_labels
from medactuary.importing.values.moments import read_moment
from medactuary.importing.words import is_total

_YEARS = ("year", "yr", "calendaryear", "jahr", "jaar", "annee", "ano")
# The words for a part of the year, with what goes before its number in a period.
_PARTS = {
    **dict.fromkeys(("month", "mth", "monat", "maand", "mois", "mes"), ""),
    **dict.fromkeys(("quarter", "qtr", "quartal", "kwartaal", "trimestre"), "Q"),
}
_MOST_LABELS = 400


def _pair(headers: Sequence[str]) -> tuple[str, str, str] | None:
    """The headers of the year, of its part, and of the two joined."""
    keys = {name_key(header): header for header in headers}
    year, part = (next((keys[word] for word in words if word in keys), "") for words in (_YEARS, _PARTS))
    return (year, part, f"{year} and {part}") if year and part else None


def with_whole_period(source: SourceTable, spec: InputTable, progress: Progress) -> SourceTable:
    """With one more column, such as 'year and month', if every row's two cells make a period."""
    pair = _pair(source.headers)
    if not pair or pair[2] in source.headers or not any(role.kind is Kind.PERIOD for role in spec.roles):
        return source
    columns = [source.headers.index(header) for header in pair[:2]]
    years, parts = (read_labels(source.coded(at, progress), progress) for at in columns)
    if max(len(years.texts), len(parts.texts)) > _MOST_LABELS:
        return source
    # A blank has the code -1.
    year_texts, part_texts = ["", *years.texts], ["", *parts.texts]
    codes = (years.codes.astype(np.int64) + 1) * len(part_texts) + parts.codes + 1
    periods: list[str | None] = [None] * (len(year_texts) * len(part_texts))
    for code in np.flatnonzero(np.bincount(codes)).tolist():
        year, part = year_texts[code // len(part_texts)], part_texts[code % len(part_texts)]
        if total := next(filter(is_total, (year, part)), None):
            periods[code] = total
        elif part:
            periods[code] = text = f"{year}-{_PARTS[name_key(pair[1])] * part.isdigit()}{part}"
            if not (len(year) == 4 and (moment := read_moment(text)) and moment.per_year in (4, 12)):
                return source
    whole = CodedColumn.of(objects(periods)).taken(codes).compacted()
    origin = replace(source.origins[columns[1]], places=None) if source.origins else None
    return source.with_column(pair[2], whole, origin)


def half_used(
    spec: InputTable, headers: Sequence[str], mapping: Mapping[str, tuple[str, ...]], place: Place
) -> Iterator[Notice]:
    if not (pair := _pair(headers)) or pair[2] not in headers:
        return
    year, part, whole = pair
    for role in (role.name for role in spec.roles if role.kind is Kind.PERIOD):
        for used, other in ((year, part), (part, year)):
            if mapping.get(role) == (used,):
                text = (
                    f"Each '{used}' is one period, whatever the '{other}'. "
                    f"To keep them apart, choose the column '{whole}' (--map \"{role}={whole}\")."
                )
                yield Notice("period-in-two-columns", "info" if used == year else "warning", text, place)
