"""The actuary's own fields on the cover of the workbook and the PDF."""

from dataclasses import fields

from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from medactuary.workspace.filing import Cover
from medactuary_desktop.state.document import Document
from medactuary_desktop.widgets import button, column, ems, framed, label, row, scrolled, size_to, words

_HINTS = {
    "entity": "The insurer or fund",
    "valuation_date": "Such as 31 December 2025",
    "purpose": "What the figures are for",
    "status": "Draft, reviewed or final",
    "reliances": "Data and work of others that you relied on",
}
_LONG = ("reliances", "notes")
WITHOUT_ROWS = "Without them the workbook keeps their fingerprint and totals, and Verify asks for the data."


class CoverDialog(QDialog):
    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Cover")
        self._document = document
        self.fields: dict[str, QLineEdit | QPlainTextEdit] = {}
        form = QFormLayout(horizontalSpacing=14, verticalSpacing=8)
        form.setContentsMargins(0, 0, 0, 0)
        for name in (field.name for field in fields(Cover)):
            text = getattr(document.cover, name)
            editor = QPlainTextEdit(text, tabChangesFocus=True) if name in _LONG else QLineEdit(text)
            editor.setPlaceholderText(_HINTS.get(name, ""))
            editor.setAccessibleName(words(name))
            editor.setMaximumHeight(ems(self, 6))
            self.fields[name] = editor
            form.addRow(words(name), editor)
        self.member_rows = QCheckBox("Include the rows about single people in the workbook")
        self.member_rows.setChecked(document.member_rows is not False)
        privacy = [self.member_rows, label(WITHOUT_ROWS, "muted")] if document.has_member_rows else []
        accept = button("OK", self.accept, "primary")
        accept.setDefault(True)
        self.setLayout(
            column(
                label("These go on the cover of the workbook and of the PDF report.", "muted"),
                scrolled(framed(form)),
                *privacy,
                row(None, accept, button("Cancel", self.reject)),
                spacing=10,
                margins=(20, 16, 20, 14),
            )
        )
        size_to(self, 46, 44 if privacy else 39)

    def accept(self) -> None:
        texts = {
            name: (editor.text() if isinstance(editor, QLineEdit) else editor.toPlainText()).strip()
            for name, editor in self.fields.items()
        }
        document = self._document
        member_rows = self.member_rows.isChecked() if document.has_member_rows else document.member_rows
        document.set_cover(Cover(**texts), member_rows)
        super().accept()
