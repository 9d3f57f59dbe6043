"""A workspace without anything about single people, for a filing that leaves the building."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from medactuary.analysis import Floats, Format, Kind, Notice, Report, Working
from medactuary.importing import Cells, ImportedTable, text_of
from medactuary.importing.cells import name_key
from medactuary.workbook.layout.columns import numbers_in
from medactuary.workbook.layout.workings import REFERENCE
from medactuary.workspace.workspace import Withheld, Workspace

WITHHELD = "[withheld]"
# A column with more labels than this, or with a label for every other row, tells people apart.
_FEW_LABELS = 60
_EXTREMES = 5
_SMALL = 100
_MONTH = re.compile(r"(?:(?:jan|febr)uary|march|april|may|june|july|august|(?:septem|octo|novem|decem)ber) $")
# These notices quote a title or a note of the file, which is free text and may name anybody.
_QUOTING = ("rows-above", "notes-below", "second-table", "sections")
_FREE_TEXT = re.compile(r"'.*'(?=[.,]| label)")
_QUOTED = r"(?<!\w)'(?P<quoted>.+?)'(?!\w)"
_WORD = r"(?P<word>(?<![\w.,/-])-?\w(?:[\w.,/-]*\w)?)(?P<then>%|\s[a-z]+)?"
_FIGURE = re.compile(r"-?\d[\d,]*(?:\.(\d+))?")
_TOKEN = re.compile(f"{_QUOTED}|{_WORD}", re.DOTALL)


def without_members(workspace: Workspace) -> Workspace:
    """Member-level tables keep their record and fingerprint, so the result stays current."""
    private = {name: table for name, table in workspace.tables.items() if table.spec.member_level}
    screen = _Screen(workspace, private.values())
    tables = {
        name: replace(table, notices=screen.notices(table.notices))
        for name, table in workspace.tables.items()
        if name not in private
    }
    withheld = {name: screen.withheld(table) for name, table in private.items()}
    result = workspace.current
    return replace(
        workspace,
        tables=tables,
        withheld={**workspace.withheld, **withheld},
        result=result and replace(result, report=screen.report(result.report)),
    )


class _Screen:
    """Takes ids and single amounts out of sentences, whichever part of the program wrote them."""

    def __init__(self, workspace: Workspace, tables: Iterable[ImportedTable]) -> None:
        self._ids: set[str] = set()
        self._id_columns: set[str] = set()
        self._tables: set[str] = set()
        self._counted = {"row", "cell", "column", "more", "of", "in", "time", "people", "person"}
        amounts: list[Floats] = []
        extremes: list[Floats] = []
        for table in tables:
            roles = {
                header: role
                for role in table.spec.roles
                for header in table.recipe.mapping.get(role.name, ())
            }
            self._counted |= {name.removesuffix("s") for name in (table.spec.name, *table.recipe.mapping)}
            self._tables.add(table.spec.name)
            source = table.typed()
            for header, cells, read in zip(source.headers, source.columns, table.source.columns, strict=True):
                role, distinct = roles.get(header), pd.unique(cells)
                if role and role.kind in (Kind.NUMBER, Kind.EITHER):
                    # A column that a filter reads is typed as text.
                    more = _figures(table, header, read) if cells.dtype == object else ()
                    sizes = np.unique(np.abs(np.append(numbers_in(distinct), more)))
                    amounts.append(sizes := sizes[sizes > 1])
                    extremes.append(sizes[-_EXTREMES:] if len(sizes) > len(cells) / 20 else sizes[:0])
                if len(distinct) > min(_FEW_LABELS, len(cells) / 2) and not (
                    role and role.kind is Kind.NUMBER
                ):
                    self._id_columns.add(header)
                    self._ids |= {
                        text_of(value) for value in distinct.tolist() if role or isinstance(value, str)
                    }
        self._amounts, self._extremes = (
            np.unique(np.concatenate([[], *parts])) for parts in (amounts, extremes)
        )
        self._ids -= {"", *_filed_labels(workspace)}

    def withheld(self, table: ImportedTable) -> Withheld:
        """A filter that picks people is left out too, so verify needs the rows as they were used."""
        numbers = (role.name for role in table.spec.roles if role.kind is Kind.NUMBER)
        measures = {name_key(header) for role in numbers for header in table.recipe.mapping.get(role, ())}
        naming = {
            rule: Notice(
                "filter-withheld",
                "info",
                f"A filter on '{rule.column}' names single people and is not filed.",
            )
            for rule in table.recipe.filters
            if rule.column.casefold() in map(str.casefold, self._id_columns)
            or (
                name_key(rule.column) in measures
                and any(_among(value, self._amounts) for value in rule.values)
            )
        }
        recipe = replace(
            table.recipe, filters=tuple(rule for rule in table.recipe.filters if rule not in naming)
        )
        left_out: dict[str, int] = {}
        for reason, rows in table.record.left_out.items():
            reason = self.text(reason, self._extremes)
            left_out[reason] = left_out.get(reason, 0) + rows
        return Withheld(
            recipe, replace(table.record, left_out=left_out), (*self.notices(table.notices), *naming.values())
        )

    def report(self, report: Report) -> Report:
        def screened(text: str) -> str:
            return self.text(text, self._extremes)

        return Report(
            tuple(replace(item, sentence=screened(item.sentence)) for item in report.headlines),
            tuple(replace(item, text=screened(item.text)) for item in report.checks),
            tuple(replace(item, note=screened(item.note)) for item in report.tables if not item.member_level),
            tuple(replace(item, note=screened(item.note)) for item in report.charts if not item.member_level),
            self.notices(report.notices),
            _standing(report.workings),
        )

    def notices(self, notices: Sequence[Notice]) -> tuple[Notice, ...]:
        """Unless a notice is about a cell, a small figure is taken for a count or a date."""
        large = self._amounts[self._amounts >= _SMALL]

        def screened(notice: Notice) -> str:
            quoting = notice.code in _QUOTING and notice.place.table in self._tables
            text = _FREE_TEXT.sub(WITHHELD, notice.text) if quoting else notice.text
            return self.text(text, self._amounts if notice.place.cell else large)

        return tuple(replace(item, text=screened(item)) for item in notices)

    def text(self, text: str, amounts: Floats) -> str:
        """A figure goes if it could be one of these amounts, unless it is a share, a count or a year."""

        def screened(found: re.Match[str]) -> str:
            if found["quoted"]:
                hidden = found["quoted"] in self._ids or _among(found["quoted"], self._amounts)
                return WITHHELD if hidden else f"'{self.text(found['quoted'], amounts)}'"
            word, then = found["word"], found["then"] or ""
            if _FIGURE.fullmatch(word):
                before = found.string[: found.start()].lower()
                count = "." not in word and then.strip().removesuffix("s") in self._counted
                named = word in self._ids and (len(word) > 4 or before.endswith(self._nouns))
                plain = count or then == "%" or _MONTH.search(before)
                hidden = not plain and (named or _among(word, amounts))
            else:
                hidden = word in self._ids and not word.isalpha()
            return (WITHHELD if hidden else word) + then

        return _TOKEN.sub(screened, text) if self._ids or len(self._amounts) else text

    @property
    def _nouns(self) -> tuple[str, ...]:
        """After one of these even a short number is an id: 'member 7'."""
        return tuple(f"{noun} " for noun in self._counted - {"row", "cell", "column", "more", "of", "in"})


def _figures(table: ImportedTable, header: str, read: Cells) -> Floats:
    """The numbers of a column, as the file has them and as they were parsed."""
    frame = table.checked.frame if table.checked else pd.DataFrame()
    roles = (role for role, headers in table.recipe.mapping.items() if header in headers and role in frame)
    parsed = (frame[role].to_numpy() for role in roles if frame[role].dtype.kind == "f")
    return np.concatenate([numbers_in(pd.unique(read)), *parsed])


def _among(text: str, amounts: Floats) -> bool:
    """Whether a figure is one of the sorted amounts, as far as its digits show."""
    if not (figure := _FIGURE.fullmatch(text)):
        return False
    value, half = abs(float(text.replace(",", ""))), 0.5 * 10.0 ** -len(figure[1] or "")
    return bool(np.searchsorted(amounts, value - half) < np.searchsorted(amounts, value + half, side="right"))


def _filed_labels(workspace: Workspace) -> set[str]:
    """Those of groups and branches, which the filed results show anyway."""
    tables = workspace.result.report.tables if workspace.result else ()
    columns = (
        table.frame[item.name]
        for table in tables
        if not table.member_level
        for item in table.columns
        if item.format is Format.TEXT
    )
    return {str(label) for column in columns for label in column.unique()}


def _standing(workings: Sequence[Working]) -> tuple[Working, ...]:
    """Those that are not about single people and do not refer, however indirectly, to any that is."""
    kept = tuple(item for item in workings if not item.member_level)
    names = {"", *(item.name for item in kept)}
    whole = tuple(
        item
        for item in kept
        if all(name in names for step in item.steps for name, _ in REFERENCE.findall(step.formula))
    )
    return whole if len(whole) == len(workings) else _standing(whole)
