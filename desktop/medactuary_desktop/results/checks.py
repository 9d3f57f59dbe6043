"""The checks that a method made of itself, and its notices, each with the way to put it right."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from medactuary.analysis import Check, Fix, Notice, Place, Report
from medactuary_desktop.dialogs import without_flags
from medactuary_desktop.widgets import Sign, button, column, empty_out, framed, label, literal, row

TONES = {"info": "info", "warning": "caution", "error": "fail"}
_WORST_FIRST = ("fail", "caution", "pass", "info")
_STATUS_WORDS = {"pass": "passed", "caution": "use with care", "fail": "failed"}
_NOT_DECISIVE = "These are of models that give none of the headline figures, so they leave the verdict alone."
_FEW = 3
_FIX_TIP = "Undo (Ctrl+Z) takes it back"


def way_to(place: Place) -> str:
    """The words for a button that leads to a place; empty if there is no way there."""
    if place.option:
        return "Go to the option"
    if place.table and place.row is not None and place.column is not None:
        return "Go to the cell"
    return "Show the table" if place.table else ""


def first_fix(report: Report) -> Fix | None:
    """The remedy for the worst of what the verdict speaks of."""
    found = [
        (check.status, check.fix) for check in report.checks if check.decisive and check.status != "pass"
    ]
    warned = [(TONES[notice.level], notice.fix) for notice in report.notices if notice.level != "info"]
    ranked = sorted([*found, *warned], key=lambda pair: _WORST_FIRST.index(pair[0]))
    return next((fix for _, fix in ranked if fix), None)


class _Findings(QWidget):
    # With a Place.
    jump = Signal(object)
    # With a Fix.
    fix = Signal(object)

    def __init__(self, spacing: int, *, acts: bool) -> None:
        super().__init__()
        self._acts = acts
        self._list = column(spacing=spacing)

    def _add(self, tone: str, title: str, text: str, place: Place, fix: Fix | None) -> None:
        body = label(without_flags(text))
        body.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        words = column(*([label(title, "strong")] if title else []), body, spacing=2)
        line = row(column(Sign(tone), None), words, spacing=10)
        line.setStretch(1, 1)
        ways = []
        if self._acts and fix:
            ways.append(button(literal(fix.label), lambda: self.fix.emit(fix), tip=_FIX_TIP))
        if self._acts and (way := way_to(place)):
            ways.append(button(way, lambda: self.jump.emit(place), "link"))
        if ways:
            line.addLayout(column(*ways, None, spacing=2))
        self._list.addWidget(framed(line))


class FewNotices(_Findings):
    """The worst few, beside the table that they are about."""

    def __init__(self) -> None:
        super().__init__(4, acts=True)
        self._shown: Sequence[Notice] = []
        self.setLayout(self._list)
        self.hide()

    def show_notices(self, notices: Sequence[Notice]) -> None:
        if notices == self._shown:
            return
        self._shown = notices
        empty_out(self._list)
        for notice in sorted(notices, key=_rank)[:_FEW]:
            self._add(TONES[notice.level], "", notice.text, Place(), notice.fix)
        if len(notices) > _FEW:
            self._list.addWidget(label(f"The Checks page lists {len(notices) - _FEW} more.", "muted"))
        self.setVisible(bool(notices))


class ChecksList(_Findings):
    def __init__(self, jumps: bool) -> None:
        super().__init__(10, acts=jumps)
        self._waiting: Report | None = None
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
        self._add_checks([check for check in report.checks if check.decisive], "Checks")
        if report.notices:
            self._list.addWidget(label("Notices", "heading"))
        for notice in sorted(report.notices, key=_rank):
            # The stored names of options and tables are not on screen; the button leads there.
            shown = replace(notice.place, option="", table="") if self._acts else notice.place
            text = str(replace(notice, place=shown))
            self._add(TONES[notice.level], "", text, notice.place, notice.fix)
        self._add_checks(
            [check for check in report.checks if not check.decisive], "Other checks", _NOT_DECISIVE
        )

    def _add_checks(self, checks: list[Check], heading: str, note: str = "") -> None:
        if checks:
            self._list.addWidget(label(heading, "heading"))
        if checks and note:
            self._list.addWidget(label(note, "muted"))
        for check in sorted(checks, key=lambda check: _WORST_FIRST.index(check.status)):
            passed = check.status == "pass"
            text = check.text if passed or check.advice in check.text else f"{check.text} {check.advice}"
            title = f"{check.title}: {_STATUS_WORDS[check.status]}"
            self._add(check.status, title, text, Place(), None if passed else check.fix)


def _rank(notice: Notice) -> int:
    return _WORST_FIRST.index(TONES[notice.level])
