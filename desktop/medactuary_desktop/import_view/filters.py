"""Rules on rows: what to do, in which column, and to which values or range."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from medactuary.importing import (
    Filter,
    Recipe,
    Rule,
    SourceTable,
    is_range,
    join_list,
    range_ends,
    split_list,
)
from medactuary_desktop.state.activity import Activity
from medactuary_desktop.tab.several import Several
from medactuary_desktop.widgets import Choice, button, column, row

_MOST_LISTED = 1000
# Beyond so many numbers or dates, a range is offered first.
_MOST_TICKED = 40
# The words for each kind of rule, and whether it takes a range.
_WAYS = {
    "Keep only": ("keep", False),
    "Leave out": ("drop", False),
    "Keep a range": ("keep", True),
    "Leave out a range": ("drop", True),
    "Read as blank": ("blank", False),
    "Read as 0": ("zero", False),
    "Count as negative": ("credit", False),
    "Count once": ("once", False),
}


def rules_of(recipe: Recipe) -> tuple[Rule, ...]:
    filters = (Rule("keep" if each.keep else "drop", each.column, each.values) for each in recipe.filters)
    return (*filters, *recipe.rules)


def with_rules(recipe: Recipe, rules: tuple[Rule, ...]) -> Recipe:
    filters = [rule for rule in rules if rule.kind in ("keep", "drop")]
    return replace(
        recipe,
        filters=tuple(Filter(rule.column, rule.values, rule.kind == "keep") for rule in filters),
        rules=tuple(rule for rule in rules if rule not in filters),
    )


class _Rule(QWidget):
    changed = Signal()

    def __init__(self, rule: Rule, activity: Activity) -> None:
        super().__init__()
        self.rule = rule
        self._activity = activity
        self._source = SourceTable((), ())
        self._labels: tuple[str, ...] | None = ()
        self._ranged = rule.kind in ("keep", "drop") and len(rule.values) == 1 and is_range(rule.values[0])
        self._column = Choice("Column to filter")
        self._column.setPlaceholderText("Column")
        self._column.activated.connect(self._on_column)
        self._way = Choice("Keep or leave out")
        self._way.addItems(list(_WAYS))
        self._way.activated.connect(self._on_way)
        self._ticked = Several("Values to filter", "Choose")
        self._ticked.chosen.connect(self._set)
        # For a column with too many values to list.
        self._typed = QLineEdit(placeholderText="Values, with commas between")
        self._typed.setAccessibleName("Typed values to filter")
        self._typed.editingFinished.connect(lambda: self._set(split_list(self._typed.text())))
        self._ends = QLineEdit(placeholderText="From"), QLineEdit(placeholderText="To")
        for end in self._ends:
            end.setAccessibleName(end.placeholderText())
            end.setToolTip("A number, or 2024, 2024-01 or 2024-01-31. Both ends count; one may stay empty.")
            end.editingFinished.connect(self._on_range)
        self.remove = button("Remove", look="link")
        top = row(self._way, self._column, spacing=4)
        top.setStretch(0, 1)
        top.setStretch(1, 1)
        values = row(self._ticked, self._typed, *self._ends, self.remove, spacing=4)
        self.setLayout(column(top, values, spacing=4))
        self._show()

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
        many = labels is None or len(labels) > _MOST_TICKED
        if many and self._labels == () and not self.rule.values and self.rule.kind in ("keep", "drop"):
            first = self._source.value(0, self._source.headers.index(self.rule.column))
            self._ranged |= str(first).lstrip("-")[:1].isdigit()
        self._labels = labels
        self._show()

    def _show(self) -> None:
        rule, ranged = self.rule, self._ranged
        labels = self._source.headers if rule.kind == "once" else self._labels
        self._way.setCurrentIndex(list(_WAYS.values()).index((rule.kind, ranged)))
        self._ticked.show_keys({text: text or "(blank)" for text in labels or ()}, rule.values)
        self._ticked.setHidden(ranged or labels is None)
        self._typed.setHidden(ranged or labels is not None)
        ends = range_ends(rule.values[0]) if ranged and rule.values else ("", "")
        for line, text in ((self._typed, join_list(rule.values)), *zip(self._ends, ends, strict=True)):
            if not (line.hasFocus() and line.isModified()):
                line.setText(text)
        for end in self._ends:
            end.setHidden(not ranged)

    def _on_column(self) -> None:
        if self._column.currentText() != self.rule.column:
            self._labels = ()
            self._change(Rule(self.rule.kind, self._column.currentText(), ()))
            self.show_source(self._source)

    def _on_way(self) -> None:
        kind, ranged = _WAYS[self._way.currentText()]
        alike = ranged == self._ranged and (kind == "once") == (self.rule.kind == "once")
        self._ranged = ranged
        self._change(Rule(kind, self.rule.column, self.rule.values if alike else ()))

    def _on_range(self) -> None:
        low, high = (end.text().strip() for end in self._ends)
        self._set((f"{low}..{high}",) if low or high else ())

    def _set(self, values: tuple[str, ...]) -> None:
        self._change(replace(self.rule, values=values))

    def _change(self, rule: Rule) -> None:
        before, self.rule = self.rule, rule
        self._show()
        if rule != before and (rule.values or before.values):
            self.changed.emit()


class FilterList(QWidget):
    # With the rules that have values.
    changed = Signal(object)

    def __init__(self, rules: tuple[Rule, ...], activity: Activity) -> None:
        super().__init__()
        self._activity = activity
        self._source = SourceTable((), ())
        self._rules: list[_Rule] = []
        self._rows = column(spacing=10)
        add = button("Add a filter or rule", lambda: self._add(Rule("keep", "", ())).setFocus(), "link")
        self.setLayout(column(self._rows, row(add, None), spacing=4))
        for rule in rules:
            self._add(rule)

    def show_source(self, source: SourceTable, rules: tuple[Rule, ...]) -> None:
        """`rules` are those in force: a new layout may have dropped one, and a remedy may have added one."""
        self._source = source
        for shown in list(self._rules):
            if shown.rule.values and shown.rule not in rules:
                self._discard(shown)
            else:
                shown.show_source(source)
        for rule in rules:
            if all(shown.rule != rule for shown in self._rules):
                self._add(rule)

    def _add(self, rule: Rule) -> _Rule:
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
        self.changed.emit(
            tuple(shown.rule for shown in self._rules if shown.rule.values and shown.rule.column)
        )
