"""The recipe's settings, each showing what was guessed until the user says otherwise."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from medactuary.analysis import InputTable, Kind
from medactuary.importing import (
    CUTTING,
    FIXED,
    MOST_HEADER_ROWS,
    SEPARATORS,
    SETTINGS,
    Book,
    join_list,
    letters,
)
from medactuary_desktop.import_view.preview import COLUMN_LISTS, Preview
from medactuary_desktop.tab.several import Several
from medactuary_desktop.widgets import Choice, label, tooltip

_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "mac-roman": "Western (old Mac)",
    "cp850": "Western (DOS)",
}
_CHOICES: dict[str, Mapping[str, str]] = {
    "header_rows": {str(count): str(count) for count in range(MOST_HEADER_ROWS + 1)},
    "encoding": _ENCODINGS,
    "separator": {
        **{name: name.capitalize() for name in SEPARATORS},
        FIXED: "None: fixed width",
        **{sign: sign for sign in "~^:!#$%&*+-/=?@\\_`¦§¬"},
    },
    "decimal": {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
    "dates": {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"},
    "day_numbers": {"excel": "Excel's, from 1900", "sas": "Those of SAS, from 1960"},
    "periods": {"years": "Years", "quarters": "Quarters", "months": "Months", "numbers": "Counts: 1, 2, 3"},
    "totals": {"keep": "Use as data"},
    "copies": {"drop": "Leave out", "halve": "Leave out every second", "keep": "Use without a warning"},
}
_SHEET_LISTS = ("measures", "stack")
# What happens where nothing is chosen, if that is no guess.
_UNCHOSEN = {"totals": "Leave out", "copies": "Use"}


class SettingsForm(QWidget):
    # With a key and its text.
    changed = Signal(str, str)

    def __init__(self, book: Book | None, spec: InputTable) -> None:
        super().__init__()
        self._sheets = book.sheets if book else ()
        self._chosen: dict[str, str] = {}
        self._typed: dict[str, QLineEdit] = {}
        self._choices: dict[str, Choice] = {}
        self._lists: dict[str, Several] = {}
        self._values = {**_CHOICES, "sheet": {sheet: sheet for sheet in self._sheets}}
        kinds = {role.kind for role in spec.roles}
        applies = {
            **dict.fromkeys(CUTTING, book is not None),
            "sheet": any(self._sheets),
            **dict.fromkeys(_SHEET_LISTS, len(self._sheets) > 1),
            "encoding": book is not None and book.is_text and book.path is not None,
            "separator": book is not None and book.is_text,
            **dict.fromkeys(
                ("dates", "day_numbers"), bool(kinds & {Kind.PERIOD, Kind.DATE}) or spec.one_year
            ),
            "periods": Kind.PERIOD in kinds,
            "percent": any(role.takes_percent for role in spec.roles),
        }
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setVerticalSpacing(4)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for setting in SETTINGS:
            if "." not in setting.key and applies.get(setting.key, True):
                editor = self._editor(setting.key, setting.label)
                editor.setToolTip(tooltip(setting.help))
                form.addRow(label(setting.label, wrap=False), editor)

    def show_preview(self, preview: Preview) -> None:
        recipe, guesses = preview.recipe, _guesses(preview)
        self._chosen = recipe.settings()
        for key, line in self._typed.items():
            if not (line.hasFocus() and line.isModified()):
                line.setText(self._chosen.get(key, ""))
            line.setPlaceholderText(f"Guess: {guesses[key]}" if key in guesses else "Guess")
        for key, choice in self._choices.items():
            chosen = (
                self._chosen.get(key, "").replace("drop", "")
                if key == "totals"
                else self._chosen.get(key, "")
            )
            guess = f"Guess: {guesses[key]}" if key in guesses and not chosen else "Guess"
            entries = {"": _UNCHOSEN.get(key, guess), **self._values[key]}
            choice.clear()
            for value, text in (entries | {chosen: entries.get(chosen, chosen)}).items():
                choice.addItem(text, value)
            choice.setCurrentIndex(choice.findData(chosen))
        source = preview.table.source if preview.table else None
        for key, several in self._lists.items():
            names = self._sheets if key in _SHEET_LISTS else source.headers if source is not None else ()
            joined = (
                source.extent.measures if key == "measures" and source is not None and source.extent else ()
            )
            several.show_keys({name: name for name in names}, getattr(recipe, key) or joined)

    def _editor(self, key: str, name: str) -> QWidget:
        if key in _SHEET_LISTS + COLUMN_LISTS:
            several = self._lists[key] = Several(name, "(none)")
            several.chosen.connect(lambda names: self.changed.emit(key, join_list(names)))
            return several
        if key in self._values:
            choice = self._choices[key] = Choice(name)
            choice.activated.connect(lambda _: self._offer(key, choice.currentData()))
            return choice
        line = self._typed[key] = QLineEdit()
        line.setAccessibleName(name)
        line.editingFinished.connect(partial(self._on_typed, key))
        return line

    def _on_typed(self, key: str) -> None:
        self._typed[key].setModified(False)
        self._offer(key, self._typed[key].text().strip())

    def _offer(self, key: str, text: str) -> None:
        if text != self._chosen.get(key, ""):
            self._chosen[key] = text
            self.changed.emit(key, text)


def _guesses(preview: Preview) -> dict[str, str]:
    guesses = {"sheet": preview.sheet}
    if (grid := preview.grids.get(preview.sheet)) and (dialect := grid.dialect):
        names, sign = {each: name for name, each in SEPARATORS.items()}, dialect.separator
        guesses["separator"] = names.get(sign, sign if sign.isprintable() else "none")
        guesses["encoding"] = _ENCODINGS.get(dialect.encoding.removesuffix("-sig"), dialect.encoding)
    if preview.table and (extent := preview.table.source.extent):
        across = extent.across
        guesses["range"] = str(extent.area)
        guesses["header_rows"] = str(extent.header_rows)
        guesses["unpivot"] = f"{letters(across[0])}:{letters(across[-1])}" if across else "none"
    return guesses
