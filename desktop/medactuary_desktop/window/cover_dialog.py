"""The actuary's own fields on the cover of the workbook and the report, and the sign-off."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QLineEdit, QPlainTextEdit, QVBoxLayout, QWidget

from medactuary.analysis import listed
from medactuary_desktop.state.document import Document
from medactuary_desktop.widgets import (
    Banner,
    button,
    column,
    ems,
    framed,
    label,
    row,
    scrolled,
    size_to,
    words,
)

# Each field with its hint.
_FILING = {
    "entity": "The insurer or fund",
    "valuation_date": "Such as 31 December 2025",
    "purpose": "What the figures are for",
    "intended_users": "Such as the board and the supervisor",
}
_AMOUNTS = {"currency": "Such as EUR", "unit": "Such as thousands"}
_SIGN_OFF = {
    "author": "",
    "reviewer": "",
    "status": "Draft, reviewed or final",
    "signatory": "Who signs the report",
    "qualification": "The signatory's",
    "signed_on": "The date",
}
_STATEMENTS = {
    "reliances": "Data and work of others that you relied on",
    "subsequent_events": "What has happened since the valuation date",
    "notes": "",
}
LAPSED = "Data or settings have changed since the sign-off, so the review, status and signature have lapsed."


class CoverDialog(QDialog):
    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Cover")
        self._document = document
        self.fields: dict[str, QLineEdit | QPlainTextEdit] = {}
        left = column(
            self._group("The filing", _FILING), self._group("Statements", _STATEMENTS), None, spacing=14
        )
        right = column(
            self._group("Amounts", _AMOUNTS, "Shown with every amount. Nothing is converted."),
            self._group("Sign-off", _SIGN_OFF, "It lapses when data or settings change."),
            None,
            spacing=14,
        )
        sides = row(left, right, spacing=28)
        for number in range(2):
            sides.setStretch(number, 1)
        self.renewed = QCheckBox("The sign-off above is for the work as it stands now")
        self.warning = Banner()
        accept = button("OK", self.accept, "primary")
        accept.setDefault(True)
        buttons = row(self.renewed, None, accept, button("Cancel", self.reject))
        self.setLayout(
            column(scrolled(framed(sides)), self.warning, buttons, spacing=10, margins=(20, 16, 20, 14))
        )
        self._warn()
        size_to(self, 76, 42)

    def accept(self) -> None:
        texts = {
            name: (editor.text() if isinstance(editor, QLineEdit) else editor.toPlainText()).strip()
            for name, editor in self.fields.items()
        }
        self._document.set_cover(replace(self._document.cover, **texts), confirmed=self.renewed.isChecked())
        super().accept()

    def _group(self, title: str, hints: dict[str, str], note: str = "") -> QVBoxLayout:
        form = QFormLayout(horizontalSpacing=10, verticalSpacing=6)
        for name, hint in hints.items():
            text = getattr(self._document.cover, name)
            editor = QPlainTextEdit(text, tabChangesFocus=True) if name in _STATEMENTS else QLineEdit(text)
            editor.setPlaceholderText(hint)
            editor.setAccessibleName(words(name))
            editor.setMaximumHeight(ems(self, 5))
            self.fields[name] = editor
            caption = label(words(name))
            caption.setFixedWidth(ems(self, 8))
            form.addRow(caption, editor)
        return column(label(title, "heading"), *([label(note, "muted")] if note else []), form, spacing=4)

    def _warn(self) -> None:
        filing = self._document.filing
        warnings = [LAPSED] * filing.lapsed
        if examples := [item.method.title for item in filing.workspaces if item.from_example]:
            warnings.append(f"There are example data in {listed(examples, 7)}, and the report will say so.")
        if warnings:
            self.warning.say("caution", " ".join(warnings))
        self.renewed.setVisible(filing.lapsed)
