"""The checks that a method made of itself, and its notices."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from medactuary.analysis import Notice, Place, Report
from medactuary_desktop.widgets import Sign, button, column, empty_out, framed, label, row

TONES = {"info": "info", "warning": "caution", "error": "fail"}
_WORST_FIRST = ("fail", "caution", "pass", "info")
_STATUS_WORDS = {"pass": "passed", "caution": "use with care", "fail": "failed"}


def way_to(place: Place) -> str:
    """The words for a button that leads to a place; empty if there is no way there."""
    if place.option:
        return "Go to the option"
    return "Go to the cell" if place.table and place.row is not None and place.column is not None else ""


class ChecksList(QWidget):
    # With a Place.
    jump = Signal(object)

    def __init__(self, jumps: bool) -> None:
        super().__init__()
        self._jumps = jumps
        self._waiting: Report | None = None
        self._list = column(spacing=10)
        self.setLayout(column(self._list, None, margins=(0, 0, 8, 0)))

    def show_report(self, report: Report) -> None:
        self._waiting = report
        if self.isVisible():
            self._list_waiting()

    def showEvent(self, event: QShowEvent) -> None:
        self._list_waiting()

    def _list_waiting(self) -> None:
        report, self._waiting = self._waiting, None
        if report is None:
            return
        empty_out(self._list)
        if report.checks:
            self._list.addWidget(label("Checks", "heading"))
        for check in sorted(report.checks, key=lambda check: _WORST_FIRST.index(check.status)):
            self._add(check.status, f"{check.title}: {_STATUS_WORDS[check.status]}", check.text, Place())
        if report.notices:
            self._list.addWidget(label("Notices", "heading"))
        for notice in sorted(report.notices, key=_rank):
            self._add(TONES[notice.level], "", str(notice), notice.place)

    def _add(self, tone: str, title: str, text: str, place: Place) -> None:
        body = label(text)
        body.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        words = column(*([label(title, "strong")] if title else []), body, spacing=2)
        line = row(column(Sign(tone), None), words, spacing=10)
        line.setStretch(1, 1)
        if self._jumps and (way := way_to(place)):
            line.addWidget(button(way, lambda: self.jump.emit(place), "link"), 0, Qt.AlignmentFlag.AlignTop)
        self._list.addWidget(framed(line))


def _rank(notice: Notice) -> int:
    return _WORST_FIRST.index(TONES[notice.level])
