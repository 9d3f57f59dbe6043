"""An input table that can be typed and pasted into. It proposes a new table; the tab keeps the history."""

from collections.abc import Callable, Mapping
from functools import partial
from string import ascii_uppercase
from typing import Any

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence

from medactuary.analysis import Format, InputTable, Kind, Role, decimals_for
from medactuary.importing import ImportedTable, Recipe, SourceTable
from medactuary_desktop.entry import typed_number
from medactuary_desktop.jobs import JobRunner
from medactuary_desktop.tables.cell_typing import CellTyping
from medactuary_desktop.tables.clipboard import clipboard_cells
from medactuary_desktop.tables.columns import ShownColumn
from medactuary_desktop.tables.view import TableView
from medactuary_desktop.widgets import button, words

_MOST_CELLS = 200_000  # changed at a stroke
_MOST_DECIMALS = 6


class TableEditor(TableView):
    # With a few words for Undo, the new SourceTable, and the entry that it is a keystroke of, if any.
    edited = Signal(str, object, object)

    def __init__(self, runner: JobRunner, spec: InputTable, live: Callable[[], bool]) -> None:
        """While `live`, a number takes effect as it is typed."""
        super().__init__(runner)
        self._spec = spec
        self._source = SourceTable((), ())
        self._roles: dict[str, Role] = {}
        self._read: ImportedTable | None = None
        self.grid.cells.editable = True
        self.typing = CellTyping(self)
        self.typing.live = lambda column: live() and self.grid.cells.columns[column].format is not None
        self.grid.setItemDelegate(self.typing)
        self.grid.cells.typed.connect(
            lambda row, column, text: self._enter("the edit", {(row, column): text})
        )
        self._changing = []
        for text, keys, command in (
            ("&Paste", QKeySequence.StandardKey.Paste, self.paste),
            ("C&lear cells", QKeySequence.StandardKey.Delete, self.clear_cells),
            ("Fill do&wn", "Ctrl+D", self.fill_down),
            ("&Insert a row", "Ctrl++", self.insert_row),
            ("Delete &rows", "Ctrl+-", self.delete_rows),
        ):
            self._changing.append(self.command(text, keys))
            self._changing[-1].triggered.connect(command)
        self.add_button = button("Add row", self.add_row)
        self.delete_button = button("Delete rows", self.delete_rows, tip="Delete the selected rows (Ctrl+-)")
        self.delete_button.setEnabled(False)
        self.grid.selectionModel().selectionChanged.connect(self._offer_deleting)
        self.grid.cells.modelReset.connect(self._offer_deleting)
        for made in (self.add_button, self.delete_button):
            self.tools.insertWidget(self.tools.count() - 1, made)

    def allow_editing(self, allowed: bool) -> None:
        """A linked table is changed at its source."""
        self.grid.cells.editable = allowed
        for action in self._changing:
            action.setEnabled(allowed)
        for made in (self.add_button, self.delete_button):
            made.setVisible(allowed)

    def show_source(self, source: SourceTable, recipe: Recipe) -> None:
        roles = {header: role for role in self._spec.roles for header in recipe.mapping.get(role.name, ())}
        if source is self._source and roles == self._roles:
            return
        edited = source.origins is self._source.origins
        remapped, self._source, self._roles = roles != self._roles, source, roles
        self.grid.cells.row_label = partial(row_label, source)
        pairs = zip(source.headers, source.columns, strict=True)
        columns = tuple(_shown(header, values, roles.get(header)) for header, values in pairs)
        self.show_columns(self._spec.title, columns, edited=edited and not remapped)

    def show_as_read(self, table: ImportedTable) -> None:
        """Numbers that the file holds as text, such as 1.234,5, are shown and copied as they were read."""
        if table is self._read or table.source is not self._source or table.problem:
            return
        self._read, shown = table, self.grid.cells.columns
        texts = [number for number, each in enumerate(shown) if each.format and each.values.dtype == object]

        def done(typed: SourceTable) -> None:
            if self.grid.cells.columns is shown:
                columns = list(shown)
                for number in texts:
                    header = typed.headers[number]
                    columns[number] = _shown(header, typed.columns[number], self._roles[header])
                self.show_columns(self._spec.title, tuple(columns), edited=True)

        if texts:
            self.activity.start("numbers", "Reading the numbers", lambda _: table.typed(), done)

    def paste(self) -> None:
        """From the top left of the selection, adding rows as needed. One value fills the whole selection."""
        lines, (rows, columns) = clipboard_cells(), self.grid.selected()
        if not lines or self._too_many(sum(map(len, lines))):
            return
        if len(lines) == len(lines[0]) == 1 and columns:
            self._fill("the paste", lines[0][0])
            return
        if tuple(text.strip() for text in lines[0]) == self._source.headers:
            lines = lines[1:]
        shown, length = self.grid.cells.rows, len(self._source)
        top = int(np.argmax(shown == rows[0])) if len(rows) else 0
        left = columns[0] if columns else 0
        if left + max(map(len, lines), default=0) > len(self._source.headers):
            self.status.setText("What was copied has too many columns to be pasted here.")
            return
        targets = [
            *shown[top : top + len(lines)].tolist(),
            *range(length, length + len(lines) - len(shown) + top),
        ]
        texts = {
            (row, left + number): text
            for row, line in zip(targets, lines, strict=True)
            for number, text in enumerate(line)
        }
        self._enter("the paste", texts, max(targets, default=0) + 1 - length)

    def clear_cells(self) -> None:
        self._fill("clearing the cells", "")

    def fill_down(self) -> None:
        """As in Excel: the top row of the selection fills the rest, and a single row takes the one above."""
        parts, shown = self.grid.blocks(), self.grid.cells.rows
        if self._too_many(sum(part.height() * part.width() for part in parts)):
            return
        values: dict[tuple[int, int], Any] = {}
        for part in parts:
            top = part.top() - (part.height() == 1)
            for column in range(part.left(), part.right() + 1) if top >= 0 else ():
                value = self._source.columns[column][shown[top]]
                values |= {(row, column): value for row in shown[top + 1 : part.bottom() + 1].tolist()}
        if values:
            self.edited.emit("filling down", self._source.with_cells(values), None)

    def add_row(self) -> None:
        self._insert(len(self._source))

    def insert_row(self) -> None:
        rows, _ = self.grid.selected()
        self._insert(int(rows[0]) if len(rows) else len(self._source))

    def delete_rows(self) -> None:
        rows, _ = self.grid.selected()
        if len(rows):
            self.edited.emit("deleting the rows", self._source.without_rows(rows), None)

    def _insert(self, row: int) -> None:
        self.edited.emit("adding the row", self._source.with_rows(row, 1), None)
        self.go_to(row, 0)

    def _fill(self, what: str, text: str) -> None:
        parts, shown = self.grid.blocks(), self.grid.cells.rows
        if not self._too_many(sum(part.height() * part.width() for part in parts)):
            cells = [
                (row, column)
                for part in parts
                for row in shown[part.top() : part.bottom() + 1].tolist()
                for column in range(part.left(), part.right() + 1)
            ]
            self._enter(what, dict.fromkeys(cells, text))

    def _enter(self, what: str, texts: Mapping[tuple[int, int], str], more_rows: int = 0) -> None:
        source = self._source.with_rows(len(self._source), more_rows) if more_rows > 0 else self._source
        if texts:
            values = {at: self._value(at[1], text) for at, text in texts.items()}
            self.edited.emit(what, source.with_cells(values), self.typing.entry)

    def _value(self, column: int, text: str) -> Any:
        """A label stays as typed (007 is not 7). What is no number here is left to the check, to be named."""
        role = self._roles.get(self._source.headers[column])
        numeric = self._source.columns[column].dtype != object
        if (role and role.kind is Kind.NUMBER) or (numeric and not text.strip().startswith("00")):
            number = typed_number(text)
            if number is not None and not (role and role.kind is Kind.LABEL and text.strip()[0] == "0"):
                return _as_share(number, text, role)
        return text

    def _too_many(self, cells: int) -> bool:
        if cells > _MOST_CELLS:
            self.status.setText(
                "That is too many cells to change here. Change the file and use Replace data."
            )
        return cells > _MOST_CELLS

    def _offer_deleting(self) -> None:
        self.delete_button.setEnabled(self.grid.selectionModel().hasSelection())


def row_label(source: SourceTable, row: int) -> str:
    """A row's number in the user's file, so that it agrees with the cells that messages name."""
    if not source.file or row >= len(source):
        return str(row + 1)
    return source.place(row, 0).cell.lstrip(ascii_uppercase) or "new"


def _largest_share(role: Role | None) -> float:
    """Nought for a role that is no share."""
    return (role.maximum or 1) if role and (role.share or role.maximum == 1) else 0


def _as_share(number: float, text: str, role: Role | None) -> float:
    """What is too large for a fraction is a percentage, so 20 is 20% as it is in an option."""
    return float(f"{number / 100:.15g}") if "%" not in text and 0 < _largest_share(role) < number else number


def _shown(header: str, values: Any, role: Role | None) -> ShownColumn:
    if role is None:
        return ShownColumn(header, values, unused=True, caption="not used")
    caption = f"→ {words(role.name)}"
    help = role.help + (f"\nA blank cell means: {role.blank}" if role.blank else "")
    if role.kind is not Kind.NUMBER:
        return ShownColumn(header, values, help=help, caption=caption)
    if values.dtype != object and (most := _largest_share(role)) and not (values > most).any():
        return ShownColumn(header, values, Format.PERCENT, _decimals(values * 100), help, caption=caption)
    return ShownColumn(header, values, Format.CENTS, _decimals(values), help, caption=caption)


def _decimals(values: Any) -> int:
    """As many as the figures were entered with, so that a column lines up and nothing typed looks lost."""
    sample = values[:: len(values) // 2000 + 1]
    numbers = np.array([value for value in sample.tolist() if isinstance(value, float)])
    numbers = numbers[np.abs(numbers) < 1e15]
    enough = (
        d for d in range(_MOST_DECIMALS + 1) if np.allclose(numbers, numbers.round(d), rtol=1e-12, atol=0)
    )
    return next(enough, max(decimals_for(numbers, Format.NUMBER), 2))
