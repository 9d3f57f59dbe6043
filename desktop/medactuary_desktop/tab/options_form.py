"""A method's options: a few at first, the rest folded under their headings."""

from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from medactuary.analysis import CheckedTable, Option
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.tab.option_fields import Field, Showing, field_for
from medactuary_desktop.theme import icon
from medactuary_desktop.widgets import button, column, framed, label, literal, row

_MOST_LABELS = 2000  # offered in a list


class Section(QWidget):
    """Its fields are made when first unfolded. Its heading counts changes, so that folding hides none."""

    # By the user, with the section.
    unfolded = Signal(object)

    def __init__(self, title: str, names: list[str], make: Callable[[str], Field]) -> None:
        super().__init__()
        self.names = names
        self._title = title
        self._make = make
        self.heading = button("", self._toggle, "fold")
        self.heading.setMinimumWidth(1)  # a long one must not push the fields out of the panel
        self._fields = column(margins=(0, 2, 0, 8))
        self._body = framed(self._fields)
        self.setLayout(column(self.heading, self._body, spacing=0))
        self.unfold(False)

    def unfold(self, shown: bool) -> None:
        if shown and not self._fields.count():
            for name in self.names:
                self._fields.addWidget(self._make(name))
        self._body.setVisible(shown)
        self.heading.setIcon(icon("down" if shown else "right"))
        self.heading.setAccessibleDescription("Unfolded" if shown else "Folded")

    def _toggle(self) -> None:
        self.unfold(shown := self._body.isHidden())
        if shown:
            self.unfolded.emit(self)

    def count(self, changed: set[str]) -> None:
        count = len(changed.intersection(self.names))
        self.heading.setText(literal(self._title) + (f"  ({count} set)" if count else ""))


class OptionsForm(QWidget):
    def __init__(self, controller: TabController) -> None:
        super().__init__()
        self._controller = controller
        self._declared = controller.method.options.declared()
        self._known: WeakKeyDictionary[CheckedTable, dict[str, tuple[str, ...]]] = WeakKeyDictionary()
        self._advised: dict[str, Any] = {}
        self._advised_for: object = None
        self.fields: dict[str, Field] = {}
        by_section: dict[str, list[str]] = {"": []}
        for name, declared in self._declared.items():
            by_section.setdefault(declared.section, []).append(name)
        self._reset = button("Reset all", controller.reset_options, "link")
        heading = row(label("Options", "heading", wrap=False), None, self._reset)
        first = [self._make(name) for name in by_section.pop("")]
        self.sections = [Section(title, names, self._make) for title, names in by_section.items()]
        self.setLayout(column(heading, *first, column(*self.sections, spacing=0)))
        controller.changed.connect(self._refresh)
        controller.reset.connect(self._start_over)
        self._refresh()

    def reveal(self, name: str) -> Field | None:
        for section in self.sections:
            if name in section.names:
                section.unfold(True)
        if field := self.fields.get(name):
            field.editor.setFocus()
        return field

    def _make(self, name: str) -> Field:
        field = self.fields[name] = field_for(self._declared[name])
        field.entered.connect(lambda value: self._controller.set_option(name, value, field.entry))
        field.reset_wanted.connect(partial(self._reset_one, name))
        field.refused.connect(partial(self._controller.reject_option, name))
        self._show(field, self._controller.follows_keystrokes)
        return field

    def _reset_one(self, name: str) -> None:
        if self._declared[name].recommended is None:
            self._controller.set_option(name, self._declared[name].default)
        else:
            self._controller.follow_recommendation(name)

    def _usual(self, name: str) -> Any:
        """A recommendation may look at all the data, so it is asked for once for each state of the tab."""
        workspace, declared = self._controller.workspace, self._declared[name]
        if declared.recommended is None:
            return declared.default
        if name in workspace.following:
            return getattr(workspace.options, name)
        if (state := (workspace.options, workspace.fingerprints, set(workspace.tables))) != self._advised_for:
            self._advised_for, self._advised = state, {}
        if name not in self._advised:
            inputs = None if workspace.problem else workspace.inputs
            self._advised[name] = getattr(workspace.options.as_recommended(inputs, {name}), name)
        return self._advised[name]

    def _start_over(self) -> None:
        for field in self.fields.values():
            field.forget_typing()
        self._refresh()

    def _refresh(self) -> None:
        options = self._controller.workspace.options
        changed = {name for name in self._declared if getattr(options, name) != self._usual(name)}
        live = self._controller.follows_keystrokes
        for field in self.fields.values():
            self._show(field, live)
        for section in self.sections:
            section.count(changed)
        self._reset.setVisible(bool(changed))

    def _show(self, field: Field, live: bool) -> None:
        controller, declared, name = self._controller, field.declared, field.declared.name
        options = controller.workspace.options
        field.show_value(
            Showing(
                getattr(options, name),
                self._usual(name),
                controller.rejected.get(name),
                self._labels(declared),
                controller.captions.money,
                live,
            )
        )
        field.setEnabled(declared.applies is None or declared.applies(options))

    def _labels(self, declared: Option) -> tuple[str, ...]:
        name, role = declared.labels_of or ("", "")
        table = self._controller.workspace.tables.get(name)
        checked = table.checked if table else None
        if checked is None or not checked.has(role):
            return ()
        known = self._known.setdefault(checked, {})
        if role not in known:
            known[role] = checked.labels(role)[:_MOST_LABELS]
        return known[role]
