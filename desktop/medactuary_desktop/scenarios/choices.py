"""Drop-down lists whose entries are known by a stored name."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCompleter, QLineEdit, QStyledItemDelegate

from medactuary_desktop.widgets import Choice


class KeyedChoice(Choice):
    def __init__(self, name: str, prompt: str) -> None:
        super().__init__(name)
        self.setPlaceholderText(prompt)
        self._entries: Mapping[str, str] = {}

    @property
    def key(self) -> str:
        return self.currentData() or ""

    def offer(self, entries: Mapping[str, str], key: str) -> None:
        if entries != self._entries:
            self._entries = entries
            self.clear()
            for each, text in entries.items():
                self.addItem(text, each)
        if key != self.key:  # or what is being typed would go
            self.setCurrentIndex(self.findData(key))


class SearchedChoice(KeyedChoice):
    """For a long list: typing offers the entries that contain the text, and Enter takes the first."""

    def __init__(self, name: str, prompt: str) -> None:
        super().__init__(name, prompt)
        self.line = QLineEdit(placeholderText=prompt)
        self.line.setAccessibleName(name)
        self.setLineEdit(self.line)
        self.setInsertPolicy(self.InsertPolicy.NoInsert)
        search = QCompleter(self.model(), self)
        search.setFilterMode(Qt.MatchFlag.MatchContains)
        search.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.setCompleter(search)
        found = search.popup()
        assert found is not None
        found.setObjectName("found")
        found.setItemDelegate(QStyledItemDelegate(found))  # the default one ignores the style sheet
        self.line.returnPressed.connect(self._take_first)
        self.line.editingFinished.connect(self._show_chosen)
        self.currentIndexChanged.connect(self._show_chosen)

    def _take_first(self) -> None:
        text = self.line.text().strip()
        whole = self.findText(text, Qt.MatchFlag.MatchFixedString)
        number = whole if whole >= 0 else self.findText(text, Qt.MatchFlag.MatchContains)
        if text and number not in (-1, self.currentIndex()):
            self.setCurrentIndex(number)
            self.activated.emit(number)

    def _show_chosen(self) -> None:
        """Text that matches nothing must not pass for a choice."""
        self.line.setText(self.itemText(self.currentIndex()))
        self.line.setCursorPosition(0)
