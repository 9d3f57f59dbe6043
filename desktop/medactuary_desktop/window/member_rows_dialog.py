"""Asks whether rows about single people may go into a workbook or a report."""

from PySide6.QtWidgets import QCheckBox, QSpinBox, QWidget

from medactuary.analysis import listed
from medactuary_desktop.dialogs import Question
from medactuary_desktop.state.document import Document
from medactuary_desktop.state.member_rows import MemberRows, member_columns, member_titles, unused_headers
from medactuary_desktop.widgets import column, ems, label, row

LEAVE_OUT, INCLUDE = "Leave them out", "Include them"
_WITHOUT = {
    "workbook": "It keeps their fingerprint and totals. Verify, or a new run, asks for the data.",
    "report": "The report has no id, no single amount and no chart of single people.",
}
_WITH = {
    "workbook": "Anyone who has the workbook can read every row, and run it again.",
    "report": "The report may name members and show their costs.",
}
_LARGEST_CELL = 1000


class MemberRowsQuestion(Question):
    def __init__(self, parent: QWidget, document: Document, into: str) -> None:
        """`into` is 'workbook' or 'report'. The safe answer is the default."""
        filing = document.filing
        titles = member_titles(filing)
        title = f"Include the rows about single people in the {into}?"
        super().__init__(
            parent, "info", title, f"They are in {listed(titles)}.", LEAVE_OUT, INCLUDE, "Cancel"
        )
        self.minimum_cell = QSpinBox(
            minimum=1, maximum=max(_LARGEST_CELL, filing.minimum_cell), value=filing.minimum_cell
        )
        self.minimum_cell.setAccessibleName("Minimum cell size")
        cell = row(
            label("Also withhold figures that rest on fewer than", wrap=False),
            self.minimum_cell,
            label("people", wrap=False),
            None,
        )
        self.body.addLayout(
            column(label("If you leave them out", "strong"), label(_WITHOUT[into], "muted"), cell, spacing=4)
        )

        unused = unused_headers(filing) if into == "workbook" else []
        self.without_unused = QCheckBox("Leave out the columns that are not used")
        self.without_unused.setChecked(not (document.member_rows and document.member_rows.unused_columns))
        columns = [self.without_unused, label(f"These are {listed(unused, 8)}.", "muted")] if unused else []
        self.body.addLayout(
            column(label("If you include them", "strong"), label(_WITH[into], "muted"), *columns, spacing=4)
        )
        self.setMinimumWidth(ems(self, 44))


def ask_about_member_rows(parent: QWidget, document: Document, into: str) -> MemberRows | None:
    """None if the user backs out. The minimum cell size is kept with the filing."""
    question = MemberRowsQuestion(parent, document, into)
    question.exec()
    question.deleteLater()
    if not question.answer:
        return None
    document.set_minimum_cell(question.minimum_cell.value())
    unused_columns = not question.without_unused.isChecked()
    return MemberRows(question.answer == INCLUDE, unused_columns, member_columns(document.filing))
