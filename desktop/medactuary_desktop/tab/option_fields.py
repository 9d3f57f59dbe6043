"""One field of the options form for each kind of declared option."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QLocale, QTimer, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from medactuary.analysis import InputError, Option
from medactuary_desktop.entry import exact, typed_number
from medactuary_desktop.tab.several import Several
from medactuary_desktop.widgets import Choice, button, column, framed, label, restyle, row, tooltip

_PAUSE = 600  # milliseconds of no typing, after which a valid entry is taken


def worded(declared: Option, value: Any) -> str:
    """A value as the form shows it."""
    if declared.many:
        return "; ".join(_item_worded(declared, item) for item in value)
    return _item_worded(declared, value)


def _item_worded(declared: Option, value: Any) -> str:
    if declared.type not in (int, float) or value is None:
        return declared.choices.get(value) or declared.text((value,) if declared.many else value).strip('"')
    grouped = abs(value) >= 10_000 and not declared.many
    return exact(value, percent=declared.unit == "%", grouped=grouped)


def unit_of(declared: Option, money: str) -> str:
    return declared.unit.replace("money", money).strip()


def understood(declared: Option, text: str) -> Any:
    """The value that the user typed, with numbers in their locale and percentages as they are shown."""
    if declared.type is str:
        return declared.parse([part for part in text.split(";") if part.strip()] if declared.many else text)
    point = QLocale().decimalPoint()
    suffix = "%" if declared.unit == "%" else ""
    parts = items_of(text) if declared.many else [text]
    numbers = [typed_number(part.strip().removesuffix(suffix) + suffix) for part in parts if part.strip()]
    if None not in numbers:
        with suppress(InputError):
            return declared.parse(numbers if declared.many else next(iter(numbers), None))
    allowed = declared.allowed.replace(".", point).replace("commas", "semicolons")
    raise InputError("bad-option", f"{declared.label} cannot be '{text.strip()}'.", f"Give {allowed}.")


def items_of(text: str) -> list[str]:
    """A comma divides a list only where it cannot be part of a number."""
    items: list[str] = []
    for part in re.split(r";|,\s", text):
        whole = QLocale().decimalPoint() == "," or typed_number(part) is not None or re.search(r",0\d", part)
        items += [part] if whole else part.split(",")
    return items


@dataclass(frozen=True)
class Showing:
    """What a field is to show."""

    value: Any
    # Where new work starts: the recommended value if there is one, or else the default.
    usual: Any
    error: InputError | None
    # Those of the data, for an option that names some.
    labels: tuple[str, ...]
    money: str
    # Whether what is typed takes effect at each keystroke.
    live: bool


class Field(QWidget):
    """A label that marks a changed or recommended value, an editor, and why an entry was refused."""

    # With the new value, or with an InputError.
    entered = Signal(object)
    refused = Signal(object)
    reset_wanted = Signal()

    def __init__(self, declared: Option, editor: QWidget) -> None:
        super().__init__()
        self.declared = declared
        self.editor = editor
        # Stands for the entry that is being typed, if any.
        self.entry: object = None
        self.changed = False
        self._shown: Showing | None = None
        self._title = label(declared.label)
        self._unit = label(look="muted", wrap=False)
        self._error = label(look="danger")
        self.recommended = label("recommended", "good", wrap=False)
        self._reset = button("Reset", self._to_usual, "link")
        self._reset.setAccessibleName(f"Reset {declared.label}")
        self._reset.setFixedHeight(self._title.fontMetrics().height() + 4)
        # One place for both, of one size, so that nothing moves when they change.
        mark = framed(row(None, self.recommended, self._reset, spacing=0))
        widest = self._reset if declared.recommended is None else self.recommended
        mark.setFixedSize(self.fontMetrics().horizontalAdvance(widest.text()) + 10, self._reset.height())
        editor.setAccessibleDescription(declared.help)

        heading = row(self._title, mark, spacing=4)
        heading.setStretch(0, 1)
        if isinstance(editor, QCheckBox):
            heading.insertWidget(0, editor)
            self.setLayout(column(heading, self._error, spacing=2))
        else:
            self.setLayout(column(heading, row(editor, self._unit, spacing=6), self._error, spacing=2))

    def show_value(self, shown: Showing) -> None:
        if shown == self._shown:  # every field is asked at each keystroke
            return
        self._shown, declared, error = shown, self.declared, shown.error
        self.changed = shown.value != shown.usual
        restyle(self._title, "look", "changed" if self.changed else "")
        restyle(self.editor, "wrong", "yes" if error else "")
        self._reset.setVisible(self.changed or error is not None)
        self.recommended.setVisible(declared.recommended is not None and self._reset.isHidden())
        self._error.setText(error.remedy if error else "")
        self._error.setVisible(error is not None)
        unit = unit_of(declared, shown.money)
        self._unit.setText(unit)
        self._unit.setVisible(bool(unit) and self._unit.parent() is not None)
        self.editor.setAccessibleName(f"{declared.label} ({unit})" if unit else declared.label)
        usual = self._usual_in_words(shown.usual)
        self.setToolTip(tooltip(f"{declared.help}\n{usual}"))
        self._reset.setToolTip(tooltip(usual))

    def forget_typing(self) -> None:
        """The next value shown replaces whatever is in the editor."""

    def _usual_in_words(self, usual: Any) -> str:
        def said(value: Any) -> str:
            text = worded(self.declared, value)
            return f"{text} %" if text and self.declared.unit == "%" else text or "blank"

        if self.declared.recommended is None:
            return f"Default: {said(usual)}"
        why = f" ({self.declared.recommended_when.rstrip('.')})" if self.declared.recommended_when else ""
        return f"Recommended: {said(usual)}{why}\nDefault in scripts: {said(self.declared.default)}"

    def _to_usual(self) -> None:
        self.editor.setFocus()
        self.forget_typing()
        self.reset_wanted.emit()

    def _entries(self, labels: tuple[str, ...]) -> Mapping[str, str]:
        return self.declared.choices or {name: name for name in labels}


class FlagField(Field):
    def __init__(self, declared: Option) -> None:
        self._box = QCheckBox()
        super().__init__(declared, self._box)
        self._box.clicked.connect(lambda: self.entered.emit(self._box.isChecked()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """The words are a label of their own, so that they can wrap; a click on them still ticks the box."""
        self._box.click()

    def show_value(self, shown: Showing) -> None:
        super().show_value(shown)
        self._box.setChecked(bool(shown.value))


class ChoiceField(Field):
    def __init__(self, declared: Option) -> None:
        self._choice = Choice(declared.label)
        super().__init__(declared, self._choice)
        self._listed: dict[Any, str] = {}
        self._choice.activated.connect(lambda number: self.entered.emit(list(self._listed)[number]))

    def show_value(self, shown: Showing) -> None:
        super().show_value(shown)
        declared, value = self.declared, shown.value
        listed: dict[Any, str] = dict(self._entries(shown.labels))
        if declared.optional or not declared.choices:
            listed = {None if declared.optional else "": "(not set)"} | listed
        listed.setdefault(value, str(value))
        if listed != self._listed:
            self._listed = listed
            self._choice.clear()
            self._choice.addItems(list(listed.values()))
        self._choice.setCurrentIndex(list(listed).index(value))


class SeveralField(Field):
    def __init__(self, declared: Option) -> None:
        self._several = Several(declared.label, "(none chosen)")
        super().__init__(declared, self._several)
        self._several.chosen.connect(self.entered)

    def show_value(self, shown: Showing) -> None:
        super().show_value(shown)
        self._several.show_keys(self._entries(shown.labels), shown.value)


class TypedField(Field):
    def __init__(self, declared: Option) -> None:
        may_be_blank = declared.optional or declared.many or declared.type is str
        self._line = QLineEdit(placeholderText="(not set)" if may_be_blank else "")
        super().__init__(declared, self._line)
        self._live = False
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(lambda: self._take(finished=False))
        self._line.textEdited.connect(self._on_typing)
        self._line.editingFinished.connect(lambda: self._take(finished=True))

    def show_value(self, shown: Showing) -> None:
        super().show_value(shown)
        self._live = shown.live and self.declared.type is not str  # half a date is no date
        if not (self.entry or shown.error) and self._line.text() != (
            text := worded(self.declared, shown.value)
        ):
            self._line.setText(text)
            self._line.setCursorPosition(0)

    def forget_typing(self) -> None:
        self._pause.stop()
        self.entry = None

    def _on_typing(self) -> None:
        self.entry = self.entry or object()
        if self._live:
            self._take(finished=False)
        else:
            self._pause.start()

    def _take(self, *, finished: bool) -> None:
        if not self.entry:
            return
        if finished:
            self.forget_typing()
        try:
            value = understood(self.declared, self._line.text())
        except InputError as error:
            if finished:  # until then it may be half of a good entry
                self.refused.emit(error)
        else:
            self.entered.emit(value)


def field_for(declared: Option) -> Field:
    if declared.type is bool and not (declared.many or declared.optional):
        return FlagField(declared)
    if declared.choices or declared.labels_of:
        return SeveralField(declared) if declared.many else ChoiceField(declared)
    return TypedField(declared)
