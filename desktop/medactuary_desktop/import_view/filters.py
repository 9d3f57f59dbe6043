"""Filters on rows: a column, keep or leave out, and values to tick."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from medactuary.importing import Filter, SourceTable, join_list, split_list
from medactuary_desktop.state.activity import Activity
from medactuary_desktop.tab.several import Several
from medactuary_desktop.widgets import Choice, button, column, row

_MOST_LISTED = 1000


class _Rule(QWidget):
    changed = Signal()

    def __init__(self, rule: Filter, activity: Activity) -> None:
        super().__init__()
        self.rule = rule
        self._activity = activity
        self._source = SourceTable((), ())
        self._column = Choice("Column to filter")
        self._column.setPlaceholderText("Column")
        self._column.activated.connect(self._on_column)
        self._way = Choice("Keep or leave out")
        self._way.addItems(["Keep only", "Leave out"])
        self._way.setCurrentIndex(not rule.keep)
        self._way.activated.connect(lambda _: self._set(self.rule.values))
        self._ticked = Several("Values to filter", "Choose values")
        self._ticked.chosen.connect(self._set)
        # For a column with too many values to list.
        self._typed = QLineEdit(join_list(rule.values), placeholderText="Values, with commas between")
        self._typed.setAccessibleName("Typed values to filter")
        self._typed.editingFinished.connect(lambda: self._set(split_list(self._typed.text())))
        self.remove = button("Remove", look="link")
        top = row(self._way, self._column, spacing=4)
        top.setStretch(1, 1)
        self.setLayout(column(top, row(self._ticked, self._typed, self.remove, spacing=4), spacing=4))
        self._list(())

    def show_source(self, source: SourceTable) -> None:
        self._source = source
        self._column.clear()
        self._column.addItems(list(dict.fromkeys(filter(None, (*source.headers, self.rule.column)))))
        self._column.setCurrentIndex(self._column.findText(self.rule.column))
        if self.rule.column in source.headers:
            at = source.headers.index(self.rule.column)
            self._activity.start(
                self.job,
                "Listing values",
                lambda progress: source.labels(at, _MOST_LISTED, progress=progress),
                self._list,
            )

    @property
    def job(self) -> str:
        return f"values {id(self)}"

    def _list(self, labels: tuple[str, ...] | None) -> None:
        self._entries = {text: text or "(blank)" for text in labels or ()}
        self._ticked.show_keys(self._entries, self.rule.values)
        self._ticked.setHidden(labels is None)
        self._typed.setHidden(labels is not None)

    def _on_column(self) -> None:
        if self._column.currentText() != self.rule.column:
            had_values = bool(self.rule.values)
            self.rule = Filter(self._column.currentText(), (), self.rule.keep)
            self._typed.clear()
            self._list(())
            self.show_source(self._source)
            if had_values:
                self.changed.emit()

    def _set(self, values: tuple[str, ...]) -> None:
        before, self.rule = self.rule, Filter(self.rule.column, values, self._way.currentIndex() == 0)
        self._ticked.show_keys(self._entries, values)
        if self.rule != before and (values or before.values):
            self.changed.emit()


class FilterList(QWidget):
    # With the filters that have values.
    changed = Signal(object)

    def __init__(self, filters: tuple[Filter, ...], activity: Activity) -> None:
        super().__init__()
        self._activity = activity
        self._source = SourceTable((), ())
        self._rules: list[_Rule] = []
        self._rows = column(spacing=10)
        add = button("Add a filter", lambda: self._add(Filter("", ())).setFocus(), "link")
        self.setLayout(column(self._rows, row(add, None), spacing=4))
        for rule in filters:
            self._add(rule)

    def show_source(self, source: SourceTable, filters: tuple[Filter, ...]) -> None:
        """`filters` are those in force; one that a new layout has dropped goes from the list."""
        self._source = source
        for shown in list(self._rules):
            if shown.rule.values and shown.rule not in filters:
                self._discard(shown)
            else:
                shown.show_source(source)

    def _add(self, rule: Filter) -> _Rule:
        shown = _Rule(rule, self._activity)
        shown.show_source(self._source)
        shown.changed.connect(self._announce)
        shown.remove.clicked.connect(partial(self._remove, shown))
        self._rules.append(shown)
        self._rows.addWidget(shown)
        return shown

    def _discard(self, shown: _Rule) -> None:
        self._activity.stop(shown.job)
        self._rules.remove(shown)
        shown.hide()
        shown.deleteLater()

    def _remove(self, shown: _Rule) -> None:
        self._discard(shown)
        self._announce()

    def _announce(self) -> None:
        self.changed.emit(tuple(shown.rule for shown in self._rules if shown.rule.values))
