"""A report's charts, one at a time, with Copy and Save."""

from pathlib import Path

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QFileDialog,
    QFrame,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from medactuary.analysis import Chart, InputError
from medactuary_desktop.captions import PLAIN, Captions
from medactuary_desktop.charts.ink import Ink
from medactuary_desktop.charts.pictures import image_of, rows_of, svg_of
from medactuary_desktop.charts.plot import Plot

_PNG, _SVG = "PNG image (*.png)", "SVG drawing (*.svg)"
_LEAST_LINES = 14
_MOST_ROWS = 120  # labels down the side that each get a line; beyond this they are thinned


class ChartView(QWidget):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.plot: Plot | None = None
        self._families: dict[str, list[Chart]] = {}
        self._captions = PLAIN
        self._stale = False
        self.charts = _chooser("Chart")
        self.views = _chooser("View of the chart")
        self.copy_button = QPushButton("Copy chart")
        self.save_button = QPushButton("Save chart…")
        self.note = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self._page = QScrollArea(widgetResizable=True)
        self._page.setFrameShape(QFrame.Shape.NoFrame)
        self._page.setAccessibleName("Chart area")
        self._page.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)

        bar = QHBoxLayout()
        bar.addWidget(self.charts, 3)
        bar.addWidget(self.views, 2)
        bar.addStretch(1)
        bar.addWidget(self.copy_button)
        bar.addWidget(self.save_button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 6, 0, 0)
        layout.addLayout(bar)
        layout.addWidget(self._page, 1)
        layout.addWidget(self.note)

        self.charts.currentIndexChanged.connect(self._list_views)
        self.views.currentIndexChanged.connect(self._redraw)
        self.copy_button.clicked.connect(self.copy)
        self.save_button.clicked.connect(self._ask_and_save)
        self.show_charts(())

    @property
    def chart(self) -> Chart | None:
        family = self._families.get(self.charts.currentData(), [])
        return self._captions.chart(family[self.views.currentIndex()]) if family else None

    def show_charts(self, charts: tuple[Chart, ...], captions: Captions = PLAIN) -> None:
        """The chart and the view that were chosen stay chosen, so that an option's effect can be watched."""
        self._families, self._captions = {}, captions
        for chart in charts:
            self._families.setdefault(chart.name, []).append(chart)
        _refill(self.charts, [(family[0].title, name) for name, family in self._families.items()])
        self._list_views()

    def keep_legible(self, kept: bool) -> None:
        """On a page that scrolls, the chart asks for its room rather than scroll within itself."""
        self._page.setMinimumHeight(_LEAST_LINES * (self.fontMetrics().height() + 1) if kept else 0)

    def allow_export(self, allowed: bool) -> None:
        for button in (self.copy_button, self.save_button):
            button.setEnabled(allowed)

    def copy(self) -> None:
        if self.chart is not None:
            QApplication.clipboard().setImage(image_of(self.chart))

    def save(self, path: Path) -> None:
        """As SVG if the name says so, else as PNG."""
        from medactuary.workbook.atomic import atomic_write

        if self.chart is None:
            return
        try:
            with atomic_write(path) as temporary:
                if path.suffix.lower() == ".svg":
                    temporary.write_bytes(svg_of(self.chart))
                elif not image_of(self.chart).save(str(temporary), "PNG"):  # type: ignore[call-overload]
                    raise OSError("the image could not be written")
        except InputError as error:
            self.note.setText(str(error))
        else:
            self.note.setText(f"Saved as {path.name}.")
        self.note.show()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._stale:
            self._redraw()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange) and self.plot is not None:
            self._redraw()

    def _list_views(self) -> None:
        family = self._families.get(self.charts.currentData(), [])
        _refill(self.views, [(chart.view, chart.view) for chart in family])
        self.views.setVisible(len(family) > 1)
        self.charts.setVisible(len(self._families) > 1)
        for widget in (self.copy_button, self.save_button):
            widget.setVisible(bool(family))
        self._redraw()

    def _redraw(self) -> None:
        # Drawing waits until the chart can be seen.
        self._stale = not self.isVisible()
        chart = self.chart
        if old := self._page.takeWidget():
            old.setParent(self)
            old.hide()
            old.deleteLater()
        self.plot = None
        self.note.setText(chart.note if chart else "")
        self.note.setVisible(bool(self.note.text()))
        if chart is not None and not self._stale:
            self.plot = Plot(chart, Ink.of(self))
            rows = rows_of(chart) if rows_of(chart) <= _MOST_ROWS else 0
            line = self.fontMetrics().height() + 1
            self.plot.setMinimumHeight(max(_LEAST_LINES, rows + 9) * line)
            self._page.setWidget(self.plot)

    def _ask_and_save(self) -> None:
        name, kind = QFileDialog.getSaveFileName(
            self, "Save chart", self.charts.currentData(), f"{_PNG};;{_SVG}"
        )
        if name:
            known = Path(name).suffix.lower() in (".png", ".svg")
            self.save(Path(name if known else name + (".svg" if kind == _SVG else ".png")))


def _chooser(name: str) -> QComboBox:
    chooser = QComboBox()
    chooser.setAccessibleName(name)
    chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    chooser.setMinimumContentsLength(12)
    chooser.setMaxVisibleItems(20)
    return chooser


def _refill(chooser: QComboBox, entries: list[tuple[str, str]]) -> None:
    chosen = chooser.currentData()
    chooser.blockSignals(True)
    chooser.clear()
    for text, key in entries:
        chooser.addItem(text, key)
    chooser.setCurrentIndex(max(chooser.findData(chosen), 0))
    chooser.blockSignals(False)
