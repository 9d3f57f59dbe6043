"""Which of the user's columns plays which role."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from medactuary.analysis import InputTable, Role, counted
from medactuary.importing import Recipe
from medactuary_desktop.tab.several import Several
from medactuary_desktop.widgets import Choice, button, column, ems, label, restyle, row, tooltip, words

NEW_COLUMN = "(a new column to type in)"
SUM_OF_COLUMNS = "(the sum of several columns…)"
_FEW_ROLES = 8  # of any more, those that have no column wait behind a link


class RoleField(QWidget):
    # With a tuple of headers.
    chosen = Signal(object)
    column_wanted = Signal()

    def __init__(self, role: Role, one_of: tuple[str, ...]) -> None:
        super().__init__()
        self._headers: tuple[str, ...] | None = None
        self._many = role.many
        may_be_added = bool(role.blank) and not role.required and role.name not in one_of
        self._extras = [SUM_OF_COLUMNS] * role.adds + [NEW_COLUMN] * may_be_added
        name = f"Column for {words(role.name)}"
        # A sum is asked for outright: in a list of ticks, choosing another amount would add it to the first.
        self._one, self._several = Choice(name), Several(name, "(none)")
        self._one.activated.connect(self._on_choice)
        self._several.chosen.connect(self.chosen)
        self._state = label(wrap=False)
        self.setToolTip(tooltip(role.help + (f"\nA blank cell means: {role.blank}" if role.blank else "")))
        title = row(label(words(role.name), "strong", wrap=False), self._state, None, spacing=6)
        self.setLayout(column(title, self._one, self._several, spacing=2))
        self._one.setAccessibleDescription(role.help)
        self._use(several=role.many)

    @property
    def editor(self) -> Choice:
        return self._several if self._one.isHidden() else self._one

    def show_mapping(self, headers: tuple[str, ...], mapped: tuple[str, ...], state: str) -> None:
        """`state` is 'needed', 'or this', 'guessed', 'optional' or nothing."""
        absent = tuple(header for header in mapped if header not in headers)
        self._state.setText("not found" if absent else state)
        wrong = bool(absent) or state in ("needed", "or this")
        restyle(self._state, "look", "danger" if wrong else "changed" if state == "guessed" else "muted")
        self._use(several=self._many or len(mapped) > 1 or self._several.menu.isVisible())
        restyle(self.editor, "wrong", "yes" if wrong else "")
        self._several.show_keys({header: header for header in headers}, mapped)
        if self._headers != headers + absent:
            self._headers = headers + absent
            self._one.clear()
            self._one.addItems(["(none)", *self._headers, *self._extras])
        self._one.setCurrentIndex((headers + absent).index(mapped[0]) + 1 if mapped else 0)

    def _use(self, *, several: bool) -> None:
        self._one.setHidden(several)
        self._several.setHidden(not several)

    def _on_choice(self, number: int) -> None:
        headers = self._headers or ()
        if number <= len(headers):
            self.chosen.emit(headers[number - 1 : number] if number else ())
        elif self._extras[number - len(headers) - 1] == NEW_COLUMN:
            self.column_wanted.emit()
        else:
            self._several.setGeometry(self._one.geometry())
            self._use(several=True)
            self._several.showPopup()


class MappingForm(QWidget):
    # With the role and a tuple of headers.
    mapped = Signal(str, object)
    # With the role.
    column_wanted = Signal(str)

    def __init__(self, spec: InputTable) -> None:
        super().__init__()
        self._spec = spec
        self._across = 0
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(10)
        self._grid.setSizeConstraint(QGridLayout.SizeConstraint.SetNoConstraint)
        self.fields = {role.name: RoleField(role, spec.one_of) for role in spec.roles}
        for name, field in self.fields.items():
            field.chosen.connect(partial(self.mapped.emit, name))
            field.column_wanted.connect(partial(self.column_wanted.emit, name))
        self._folded = len(spec.roles) > _FEW_ROLES
        self._placed: list[QWidget] = []
        self.more = button("", self._unfold, "link")
        for part in (*self.fields.values(), self.more):
            part.setParent(self)
        self.setMinimumWidth(1)

    def show_mapping(self, headers: tuple[str, ...], recipe: Recipe, guessed: frozenset[str]) -> None:
        spec = self._spec
        lacking = () if any(recipe.mapping.get(name) for name in spec.one_of) else spec.one_of
        for role in spec.roles:
            if mapped := recipe.mapping.get(role.name, ()):
                state = "guessed" if role.name in guessed else ""
            else:
                state = "needed" if role.required or role.name in lacking else "optional"
                state = "or this" if role.name in lacking[1:] else state
            self.fields[role.name].show_mapping(headers, mapped, state)
            self.fields[role.name].setHidden(self._folded and state == "optional")
        hidden = sum(field.isHidden() for field in self.fields.values())
        self.more.setText(f"{counted(hidden, 'more role')}…")
        self.more.setVisible(bool(hidden))
        self._place()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place()

    def _unfold(self) -> None:
        self._folded = False
        for field in self.fields.values():
            field.show()
        self.more.hide()
        self._place()

    def _place(self) -> None:
        parts: list[QWidget] = [part for part in (*self.fields.values(), self.more) if not part.isHidden()]
        widest = max(ems(self, 11), *(part.minimumSizeHint().width() + 10 for part in parts))
        across = max(self.width() // widest, 1)
        if (across, parts) == (self._across, self._placed):
            return
        self._across, self._placed = across, parts
        for number, part in enumerate(parts):
            self._grid.addWidget(part, number // across, number % across)
        self._grid.setAlignment(self.more, Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignLeft)
        for number in range(max(across, self._grid.columnCount())):
            self._grid.setColumnStretch(number, int(number < across))
