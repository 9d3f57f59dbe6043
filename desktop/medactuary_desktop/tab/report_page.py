"""This method's part of the report: which exhibits, in which order, and the actuary's own words on them."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QListWidgetItem, QPlainTextEdit, QStackedWidget, QWidget

from medactuary.analysis import Chart, Report, Table
from medactuary.workspace.presentation import (
    SCENARIO_EXHIBITS,
    Exhibit,
    Presentation,
    exhibit_key,
    exhibits_of,
)
from medactuary_desktop.charts import ChartView
from medactuary_desktop.results.answer import Headlines
from medactuary_desktop.results.report_view import NO_COPY, Veil
from medactuary_desktop.results.tables import ResultTables
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.widgets import (
    PAGE_MARGINS,
    button,
    column,
    contents_list,
    ems,
    framed,
    label,
    row,
    scrolled,
)

_KEY = Qt.ItemDataRole.UserRole
_TICKED, _UNTICKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class ReportPage(QWidget):
    def __init__(self, controller: TabController) -> None:
        super().__init__()
        self._controller = controller
        self._report = Report()
        self._previewed: object = None
        # The exhibit in view; the empty key is the method as a whole.
        self._key = ""
        self._entry = object()
        self.exhibits = contents_list("Exhibits of the report")
        self.exhibits.setFixedWidth(ems(self, 23))
        self.appendix = QCheckBox("Add the technical appendix")
        self.appendix.setToolTip("The other exhibits and the whole audit record")
        self.up, self.down = button("Up", lambda: self._move(-1)), button("Down", lambda: self._move(1))
        recommended = button(
            "Recommended", self._recommend, tip="The few exhibits that matter, and no appendix"
        )
        side = column(
            label("Ticked exhibits go into the report and the workbook.", "muted"),
            self.exhibits,
            row(self.up, self.down, None, recommended),
            self.appendix,
        )
        self._answer, self._chart, self._table = (
            Headlines(),
            ChartView(),
            ResultTables(controller.activity.runner),
        )
        self._preview = QStackedWidget()
        for view in (scrolled(framed(column(self._answer, None))), self._chart, self._table):
            self._preview.addWidget(view)
        previews = framed(column(self._preview))
        self._veil = Veil(previews)
        self._about = label(look="strong")
        self.commentary = QPlainTextEdit(
            tabChangesFocus=True, placeholderText="Your own words, as plain text"
        )
        self.commentary.setAccessibleName("Commentary")
        self.commentary.setFixedHeight(ems(self, 8))
        main = column(self._about, self.commentary, previews, spacing=6)
        main.setStretchFactor(previews, 1)
        layout = row(side, main, spacing=16, margins=PAGE_MARGINS)
        layout.setStretch(1, 1)
        self.setLayout(column(scrolled(framed(layout))))

        self.exhibits.currentItemChanged.connect(self._on_current)
        self.exhibits.itemChanged.connect(self._on_tick)
        self.appendix.clicked.connect(
            lambda: controller.present(replace(self._presentation, appendix=self.appendix.isChecked()))
        )
        self.commentary.textChanged.connect(self._on_words)
        controller.changed.connect(self._refresh)

    @property
    def _presentation(self) -> Presentation:
        return self._controller.workspace.presentation

    @property
    def _body(self) -> list[str]:
        return [exhibit_key(exhibit) for exhibit in self._presentation.body(self._report)]

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        result = self._controller.workspace.result
        self._report = result.report if result else Report()
        exhibits, body = exhibits_of(self._report), self._body
        self._key = self._key if self._key in exhibits else ""
        self._list({key: exhibits[key] for key in (*body, *exhibits)}, body)
        self.appendix.setChecked(self._presentation.appendix)
        self.up.setEnabled(self._key in body[1:])
        self.down.setEnabled(self._key in body[:-1])
        exhibit = exhibits.get(self._key)
        self._about.setText(
            f"Commentary on {f'“{exhibit.title}”' if exhibit else self._controller.method.title}"
        )
        if (words := self._presentation.commentary.get(self._key, "")) != self.commentary.toPlainText():
            self.commentary.blockSignals(True)
            self.commentary.setPlainText(words)
            self.commentary.blockSignals(False)
        self._show(exhibit)

    def _list(self, exhibits: dict[str, Exhibit], body: list[str]) -> None:
        """Items are reworded in place, since one of them may be in the middle of being clicked."""
        commentary = self._presentation.commentary
        entries = {"": "The answer", **{key: _name(exhibit) for key, exhibit in exhibits.items()}}
        self.exhibits.blockSignals(True)
        while self.exhibits.count() > len(entries):
            self.exhibits.takeItem(len(entries))
        for number, (key, name) in enumerate(entries.items()):
            item = self.exhibits.item(number) or QListWidgetItem(self.exhibits)
            item.setData(_KEY, key)
            item.setText(f"{name} · commented" if key in commentary else name)
            if key:
                item.setCheckState(_TICKED if key in body else _UNTICKED)
        self.exhibits.setCurrentRow(list(entries).index(self._key))
        self.exhibits.blockSignals(False)

    def _show(self, exhibit: Exhibit | None) -> None:
        captions, outdated = self._controller.captions, self._controller.outdated
        self._veil.cover(outdated)
        self._chart.allow_export(not outdated)
        self._table.view.refuse_copying(NO_COPY if outdated else "")
        if (self._report, exhibit, captions) == self._previewed:
            return
        self._previewed = (self._report, exhibit, captions)
        if isinstance(exhibit, Chart):
            self._chart.show_charts((exhibit,), captions)
        elif isinstance(exhibit, Table):
            self._table.show_tables((exhibit,), captions)
        else:
            self._answer.show_headlines(self._report.ranked_headlines, captions)
        self._preview.setCurrentIndex(0 if exhibit is None else 1 if isinstance(exhibit, Chart) else 2)

    def _on_current(self, item: QListWidgetItem | None) -> None:
        self._key, self._entry = item.data(_KEY) if item else "", object()
        self._refresh()

    def _on_tick(self, item: QListWidgetItem) -> None:
        self._key = key = item.data(_KEY)
        others = [each for each in self._body if each != key]
        self._choose([*others, key] if item.checkState() == _TICKED else others)

    def _move(self, by: int) -> None:
        body = self._body
        at = body.index(self._key)
        body.insert(at + by, body.pop(at))
        self._choose(body)

    def _choose(self, body: list[str]) -> None:
        """A chosen exhibit that this result happens to lack, such as the scenarios, stays chosen."""
        there = exhibits_of(self._report)
        wanted = self._presentation.exhibits
        absent = [key for key in (SCENARIO_EXHIBITS if wanted is None else wanted) if key not in there]
        self._controller.present(replace(self._presentation, exhibits=(*body, *absent)))

    def _recommend(self) -> None:
        self._controller.present(
            replace(self._presentation, exhibits=None).shortened(self._controller.method)
        )

    def _on_words(self) -> None:
        commentary = {**self._presentation.commentary, self._key: self.commentary.toPlainText()}
        said = {key: words for key, words in commentary.items() if words}
        self._controller.present(replace(self._presentation, commentary=said), self._entry)


def _name(exhibit: Exhibit) -> str:
    kind = "chart" if isinstance(exhibit, Chart) else "table"
    return f"{exhibit.title} ({kind}{' of single people' if exhibit.member_level else ''})"
