"""The import view. Each change of a choice imports again on a worker, and the latest one wins."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QTabWidget, QWidget

from medactuary.analysis import Fix, Format, InputError, InputTable, Notice, Place
from medactuary.importing import Area, Book, ImportRecord, Recipe, Rule, SourceTable, letters
from medactuary_desktop.activity_bar import ActivityBar
from medactuary_desktop.dialogs import without_flags
from medactuary_desktop.import_view.filters import FilterList, rules_of, with_rules
from medactuary_desktop.import_view.grids import CellView, SheetModel, TableModel
from medactuary_desktop.import_view.preview import Preview, make_preview
from medactuary_desktop.import_view.settings_form import SettingsForm
from medactuary_desktop.jobs import JobRunner
from medactuary_desktop.numbers import local
from medactuary_desktop.state.activity import Activity
from medactuary_desktop.tab.mapping_form import MappingForm
from medactuary_desktop.theme import icon
from medactuary_desktop.widgets import (
    Banner,
    OneLine,
    button,
    column,
    empty_out,
    ems,
    label,
    literal,
    row,
    scrolled,
    size_to,
    tooltip,
)

_READ = "preview"
_MOST_REMEDIES = 3


class ImportDialog(QDialog):
    # With an ImportedTable. It may have a problem, which the user then corrects in the tab.
    imported = Signal(object)

    def __init__(
        self,
        runner: JobRunner,
        book: Book | SourceTable,
        spec: InputTable,
        recipe: Recipe,
        parent: QWidget | None = None,
    ) -> None:
        """A table that is already cut out of its file, as in a saved workbook, has no layout to choose."""
        super().__init__(parent)
        name = book.name if isinstance(book, Book) else book.file or "what was typed in"
        self.setWindowTitle(f"Import {spec.title.lower()} from {name}")
        self._book, self._spec, self._recipe = book, spec, recipe
        # None while it does not answer to the recipe.
        self._preview: Preview | None = None
        self._relaid = self._accepting = False
        self._jump: Place | None = None
        self._notices: tuple[Notice, ...] = ()
        self._activity = Activity(runner, self)
        self._build()
        self._activity.cancel_requested.connect(self._on_stopped)
        self._read()

    def jump_to(self, place: Place) -> None:
        """Show a cell, as soon as the sheet has been read."""
        self._jump = None if self._preview else place
        cell = Area.parse(place.cell)
        if self._preview and cell and place.sheet in self._preview.grids:
            if place.sheet != self._sheet_cells.sheet:
                self._show_sheet(self._preview, place.sheet)
            self._tabs.setCurrentWidget(self._sheet)
            self._sheet.go_to(cell.top, cell.left)
        elif self._preview and place.row is not None and place.column is not None:
            self._tabs.setCurrentWidget(self._table)
            self._table.go_to(place.row, place.column)

    def accept(self) -> None:
        """While the table is being read, this takes effect once it has been."""
        self._accepting = self._activity.doing(_READ)
        if self._preview and self._preview.table:
            self.imported.emit(self._preview.table)
            super().accept()

    def done(self, result: int) -> None:
        self._activity.cancel()
        super().done(result)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter ends an entry; it does not import."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def _build(self) -> None:
        self._settings = SettingsForm(self._book if isinstance(self._book, Book) else None, self._spec)
        self._settings.changed.connect(self._set)
        self._filters = FilterList(rules_of(self._recipe), self._activity)
        self._filters.changed.connect(self._filter)
        side = QWidget()
        headings = label("Rows", "strong"), label("How to read it", "strong")
        side.setLayout(
            column(headings[0], self._filters, headings[1], self._settings, None, margins=(0, 0, 8, 0))
        )
        choices = scrolled(side)
        choices.setFixedWidth(max(ems(self, 27), side.minimumSizeHint().width() + ems(self, 2)))

        self._mapping = MappingForm(self._spec)
        self._mapping.mapped.connect(self._map)
        self._sheet_cells, self._table_cells = SheetModel(self), TableModel(self)
        self._sheet, self._table = (
            CellView("The sheet", self._sheet_cells),
            CellView("The table", self._table_cells),
        )
        self._tabs = QTabWidget()
        self._tabs.setAccessibleName("Preview")
        self._tabs.addTab(self._sheet, "Sheet")
        self._tabs.addTab(self._table, "Table as read")
        if isinstance(self._book, Book):
            self._tabs.setCornerWidget(self._selection_buttons())
        else:
            self._tabs.setTabVisible(0, False)
        self._banner = Banner()
        self._notes = QListWidget()
        self._notes.hide()
        self._notes.setWordWrap(True)
        self._notes.setIconSize(QSize(1, 1) * ems(self, 1.3))
        self._notes.setAccessibleName("Notices")
        self._notes.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for signal in (self._notes.itemClicked, self._notes.itemActivated):
            signal.connect(lambda item: self.jump_to(self._notices[self._notes.row(item)].place))
        self._notes.currentRowChanged.connect(self._offer_remedies)
        self._remedies = row()
        main = column(self._mapping, self._tabs, self._banner, self._notes, row(self._remedies, None))
        main.setStretch(1, 1)

        self._summary = OneLine()
        self._summary.setAccessibleName("Rows and control totals")
        self._import = button("Import", self.accept, "primary")
        foot = row(
            self._summary,
            ActivityBar(self._activity, self._summary),
            button("Close", self.reject),
            self._import,
        )
        foot.setStretch(0, 1)
        foot.setStretch(1, 1)
        foot.insertStretch(2, 0)
        self.setLayout(column(row(choices, main), foot, margins=(12, 12, 12, 12)))
        size_to(self, 100, 56)

    def _selection_buttons(self) -> QWidget:
        holder = QWidget(enabled=False)
        as_range = button(
            "Use as range", self._range_from_selection, "link", "One cell or row: from there down"
        )
        as_across = button(
            "Use as columns across", self._across_from_selection, "link", "Turn them into rows"
        )
        holder.setLayout(row(label("Selected cells:", "muted", wrap=False), as_range, as_across))

        def follow() -> None:
            holder.setEnabled(
                self._tabs.currentWidget() is self._sheet and self._sheet.selected() is not None
            )

        for signal in (
            self._sheet.selectionModel().selectionChanged,
            self._sheet_cells.modelReset,
            self._tabs.currentChanged,
        ):
            signal.connect(follow)
        return holder

    def _range_from_selection(self) -> None:
        """Open at the bottom where it can be, so that it fits a longer file."""
        if area := self._sheet.selected():
            if area.bottom in (area.top, self._sheet_cells.rowCount() - 1):
                area = replace(area, bottom=None, right=None if area.right == area.left else area.right)
            self._set("range", str(area))

    def _across_from_selection(self) -> None:
        if area := self._sheet.selected():
            to_the_end = area.right in (area.left, self._sheet_cells.columnCount() - 1)
            self._set("unpivot", f"{letters(area.left)}:{'' if to_the_end else letters(area.right or 0)}")

    def _set(self, key: str, text: str) -> None:
        # Each of these says where the table is, so the latest wins.
        rivals = {"sheet": ("measures", "stack", "range"), "measures": ("stack",), "stack": ("measures",)}
        recipe = self._recipe.updated({**dict.fromkeys(rivals.get(key, ()), ""), key: text})
        self._relaid |= recipe.for_values() == self._recipe.for_values()
        self._change(recipe)

    def _filter(self, rules: tuple[Rule, ...]) -> None:
        self._change(with_rules(self._recipe, rules))

    def _apply(self, fix: Fix) -> None:
        self._change(self._recipe.updated({name.partition(":")[2]: text for name, text in fix.settings}))

    def _map(self, role: str, headers: tuple[str, ...]) -> None:
        rivals = self._spec.one_of if headers and role in self._spec.one_of else ()
        self._change(
            replace(
                self._recipe, mapping={**self._recipe.mapping, **dict.fromkeys(rivals, ()), role: headers}
            )
        )

    def _change(self, recipe: Recipe) -> None:
        self._recipe, self._accepting = recipe, False
        self._read()

    def _read(self) -> None:
        self._preview = None
        self._import.setEnabled(True)
        work = partial(make_preview, self._book, self._spec, self._recipe, self._relaid)
        self._activity.start(_READ, "Reading", work, self._show, self._on_failure)

    def _show(self, preview: Preview) -> None:
        self._preview, self._recipe, table = preview, preview.recipe, preview.table
        self._relaid &= table is None
        self._settings.show_preview(preview)
        self._show_sheet(preview, preview.sheet)
        self._table_cells.show(preview)
        self._import.setEnabled(table is not None)
        self._mapping.setEnabled(table is not None)
        if table:
            self._mapping.show_mapping(table.source.headers, table.recipe, table.guessed)
            self._filters.show_source(table.source, rules_of(preview.recipe))
        self._summary.setText(_summary(table.record) if table else "")
        self._show_problem(preview.problem)
        self._show_notices(table.notices if table else ())
        if self._jump:
            self.jump_to(self._jump)
        if self._accepting:
            self.accept()

    def _show_sheet(self, preview: Preview, sheet: str) -> None:
        bars = self._sheet.verticalScrollBar(), self._sheet.horizontalScrollBar()
        positions = [bar.value() * (sheet == self._sheet_cells.sheet) for bar in bars]
        self._sheet_cells.show(preview, sheet)
        self._tabs.setTabText(0, f"Sheet '{sheet}'".replace("&", "&&") if sheet else "File")
        self._sheet.doItemsLayout()
        for bar, position in zip(bars, positions, strict=True):
            bar.setValue(position)

    def _show_problem(self, problem: InputError | None) -> None:
        if problem is None:
            self._banner.hide()
        elif problem.code == "unmapped-role":
            self._banner.say("caution", f"{problem.text} Choose it above.")
        else:
            place = problem.place
            offers = [(f"Show cell {place.cell}", partial(self.jump_to, place))] * bool(place.cell)
            offers += [(problem.fix.label, partial(self._apply, problem.fix))] if problem.fix else []
            self._banner.say("fail", _here(f"{problem.text} {problem.remedy}"), *offers)

    def _show_notices(self, notices: tuple[Notice, ...]) -> None:
        self._notices = tuple(sorted(notices, key=lambda notice: notice.level == "info"))
        self._notes.clear()
        self._notes.setVisible(bool(notices))
        self._notes.setFixedHeight(ems(self, min(2 + 1.8 * len(notices), 7.5)))
        for notice in self._notices:
            text = _here(notice.text)
            sign = icon("info" if notice.level == "info" else "caution")
            item = QListWidgetItem(
                sign, f"{notice.place.cell}: {text}" if notice.place.cell else text, self._notes
            )
            item.setToolTip(tooltip(text))
        self._offer_remedies()

    def _offer_remedies(self) -> None:
        """Those of the notice that is selected, and of the warnings."""
        empty_out(self._remedies)
        at = self._notes.currentRow()
        notices = (
            *self._notices[at : at + 1 if at >= 0 else 0],
            *(n for n in self._notices if n.level != "info"),
        )
        fixes = {notice.fix: notice.text for notice in notices if notice.fix}
        for fix in list(fixes)[:_MOST_REMEDIES]:
            self._remedies.addWidget(
                button(literal(fix.label), partial(self._apply, fix), "", _here(fixes[fix]))
            )

    def _on_failure(self, error: Exception) -> None:
        self._halt("fail", f"The file could not be read: {error!r}")

    def _on_stopped(self) -> None:
        if self._activity.doing(_READ):
            self._halt("caution", "Reading was stopped, so the preview is not up to date.")

    def _halt(self, tone: str, text: str) -> None:
        self._accepting = False
        self._import.setEnabled(False)
        self._summary.setText("")
        self._banner.say(tone, text, ("Read again", self._read))


def _here(text: str) -> str:
    return without_flags(text).replace(" in the import view", "")


def _summary(record: ImportRecord) -> str:
    parts = [f"Rows read: {local(record.rows_read, Format.COUNT)}"]
    if record.fingerprint:
        parts.append(f"used: {local(record.rows_used, Format.COUNT)}")
    parts += [f"{reason}: {local(count, Format.COUNT)}" for reason, count in record.left_out.items()]
    parts += [f"sum of {role}: {local(total, Format.CENTS)}" for role, total in record.totals.items()]
    return "  ·  ".join(parts)
