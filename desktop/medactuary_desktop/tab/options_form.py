"""A method's options: a few at first, the rest folded under their headings."""

from functools import partial
from weakref import WeakKeyDictionary

from PySide6.QtWidgets import QWidget

from medactuary.analysis import CheckedTable, Option
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.tab.option_fields import Field, field_for
from medactuary_desktop.theme import icon
from medactuary_desktop.widgets import button, column, framed, label, literal, row

_MOST_LABELS = 2000  # offered in a list


class Section(QWidget):
    """Its heading counts the changed options, so that folding hides no change."""

    def __init__(self, title: str, fields: list[Field]) -> None:
        super().__init__()
        self._title = title
        self.fields = fields
        self.heading = button("", lambda: self.unfold(self._body.isHidden()), "fold")
        self._body = framed(column(*fields, margins=(0, 2, 0, 8)))
        self.setLayout(column(self.heading, self._body, spacing=0))
        self.unfold(False)

    def unfold(self, shown: bool) -> None:
        self._body.setVisible(shown)
        self.heading.setIcon(icon("down" if shown else "right"))
        self.heading.setAccessibleDescription("Unfolded" if shown else "Folded")

    def count_changes(self) -> None:
        changed = sum(field.changed for field in self.fields)
        self.heading.setText(literal(self._title) + (f"  ({changed} changed)" if changed else ""))


class OptionsForm(QWidget):
    def __init__(self, controller: TabController) -> None:
        super().__init__()
        self._controller = controller
        self._known: WeakKeyDictionary[CheckedTable, dict[str, tuple[str, ...]]] = WeakKeyDictionary()
        self.fields = {name: field_for(each) for name, each in controller.method.options.declared().items()}
        by_section: dict[str, list[Field]] = {"": []}
        for name, field in self.fields.items():
            by_section.setdefault(field.declared.section, []).append(field)
            field.entered.connect(partial(controller.set_option, name))
            field.refused.connect(partial(controller.reject_option, name))
        self._reset = button("Reset all", controller.default_options, "link")
        heading = row(label("Options", "heading", wrap=False), None, self._reset)
        first = by_section.pop("")
        self.sections = [Section(title, fields) for title, fields in by_section.items()]
        self.setLayout(column(heading, *first, column(*self.sections, spacing=0)))
        controller.changed.connect(self._refresh)
        controller.reset.connect(self._start_over)
        self._refresh()

    def reveal(self, name: str) -> Field | None:
        field = self.fields.get(name)
        for section in self.sections:
            if field in section.fields:
                section.unfold(True)
        if field:
            field.editor.setFocus()
        return field

    def _start_over(self) -> None:
        for field in self.fields.values():
            field.forget_typing()
        self._refresh()

    def _refresh(self) -> None:
        options = self._controller.workspace.options
        for name, field in self.fields.items():
            declared = field.declared
            field.show_value(
                getattr(options, name), self._controller.rejected.get(name), self._labels(declared)
            )
            field.setEnabled(declared.applies is None or declared.applies(options))
        for section in self.sections:
            section.count_changes()
        self._reset.setVisible(any(field.changed for field in self.fields.values()))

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
