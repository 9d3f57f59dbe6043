"""Questions and messages that wait for an answer."""

import platform
import re
import traceback
from pathlib import Path

from PySide6.QtCore import Qt, qVersion
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QPlainTextEdit, QWidget

from medactuary.analysis import InputError, Notice
from medactuary.version import __version__
from medactuary_desktop.widgets import Sign, button, column, ems, label, row, size_to

DATA_FILES = (
    "Workbooks, text and extracts (*.xlsx *.xlsm *.xlsb *.xls *.ods *.csv *.tsv *.txt *.gz *.zip *.parquet "
    "*.sas7bdat *.rpt *.prn *.dat *.htm *.html *.xml);;All files (*)"
)
WORKBOOKS = "Excel workbooks (*.xlsx)"
# In brackets, which a column's name inside may have too.
_ASIDE = re.compile(r" \(--[a-z](?:[^()]|\([^()]*\))*\)")


class Question(QDialog):
    """The first answer is the default. `answer` stays empty if the user backs out."""

    def __init__(self, parent: QWidget | None, tone: str, title: str, text: str, *answers: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("MedActuary")
        self.setAccessibleName(title)
        self.answer = ""
        self.buttons = row(None)
        for answer in answers:
            made = button(answer, look="primary" if answer == answers[0] else "")
            made.setAutoDefault(True)
            made.clicked.connect(lambda _, answer=answer: self._answered(answer))
            self.buttons.addWidget(made)
        heading = row(Sign(tone), label(title, "heading"), spacing=10)
        self.body = column(heading, label(text), spacing=12)
        self.setLayout(column(self.body, self.buttons, spacing=20, margins=(22, 20, 22, 16)))
        self.setMinimumWidth(ems(self, 38))

    def _answered(self, answer: str) -> None:
        self.answer = "" if answer == "Cancel" else answer
        self.accept()


def ask(parent: QWidget, title: str, text: str, *answers: str, tone: str = "caution") -> str:
    """The answer chosen; empty for Cancel."""
    question = Question(parent, tone, title, text, *answers)
    question.exec()
    question.deleteLater()
    return question.answer


def file_to_open(parent: QWidget, title: str, folder: Path, kinds: str = DATA_FILES) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(folder), kinds)
    return Path(name) if name else None


def files_to_open(parent: QWidget, title: str, folder: Path) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(folder), DATA_FILES)
    return [Path(name) for name in names]


def file_to_write(parent: QWidget, title: str, suggestion: Path, kinds: str) -> Path | None:
    """The dialog asks before overwriting. The name always ends as the suggestion does."""
    name, _ = QFileDialog.getSaveFileName(parent, title, str(suggestion), kinds)
    if not name:
        return None
    if Path(name).suffix.lower() == suggestion.suffix:
        return Path(name)
    path = Path(name + suggestion.suffix)
    if path.exists() and not ask(parent, f"Replace {path.name}?", "It already exists.", "Cancel", "Replace"):
        return None
    return path


def without_flags(text: str) -> str:
    """A message without the asides that tell how to do it on the command line."""
    return _ASIDE.sub("", text)


def explanation(error: BaseException) -> str:
    """A failure in words for a banner."""
    if isinstance(error, InputError):
        return str(Notice(error.code, "error", without_flags(f"{error.text} {error.remedy}"), error.place))
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Close other programs, or use fewer rows or simulations."
    return f"An unexpected error ({type(error).__name__}) stopped this. Your data and options are unchanged."


class ErrorDialog(Question):
    """An unexpected error, with details to copy."""

    def __init__(self, parent: QWidget | None, error: BaseException) -> None:
        advice = (
            "This is a fault in MedActuary. Your work is still open; save it before you go on. "
            "The details may quote your data, so read them before you pass them on."
        )
        super().__init__(parent, "fail", "Something went wrong", advice, "Close")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        system = f"Python {platform.python_version()}, Qt {qVersion()}, {platform.platform()}"
        details = f"MedActuary {__version__}, {system}\n\n{''.join(traceback.format_exception(error))}"
        box = QPlainTextEdit(details, readOnly=True, tabChangesFocus=True)
        box.setAccessibleName("Details of the error")
        self.body.addWidget(box, 1)
        self.buttons.insertWidget(
            0, button("Copy details", lambda: QApplication.clipboard().setText(details))
        )
        size_to(self, 54, 32)
