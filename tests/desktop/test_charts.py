from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QLocale, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPalette
from PySide6.QtWidgets import QApplication

from medactuary.analysis import Axis, Band, Bars, Chart, Line, Marker, Points, Spans
from medactuary_desktop.charts import ChartView
from support.charts import AWKWARD, CHARTS, FAN, HEAT, MOVES, SPLIT


@pytest.fixture
def view(qtbot):
    view = ChartView()
    qtbot.addWidget(view)
    view.resize(800, 500)
    view.show()
    return view


def shown(view, *charts):
    view.show_charts(charts)
    view.grab()
    return view.plot


def at(plot, across, up):
    return plot.value_at(plot.box.mapViewToScene(QPointF(across, up)))


def ticks(axis, length=600):
    ((step, places),) = axis.tickValues(*axis.range, length)
    return axis.tickStrings(places, 1, step)


def test_hover_gives_the_values_as_they_are(view):
    assert at(shown(view, FAN), 1, 2.75e6) == "x\n<b>x</b>\nGroup: <b>x</b>\nCost <per> member: 2,750,000"
    assert at(view.plot, 0.4, 3.5e6) == ""
    assert "Cost: 400.00 to 4,000" in at(shown(view, MOVES), np.log10(3500), 2)
    assert at(shown(view, HEAT), 2, 0) == "Age <65 & more, Private\nAgainst collective: 120.0%"


def test_stacks_grow_from_zero_in_both_directions(view):
    plot = shown(view, SPLIT)
    assert plot.drawing.extent("y") == pytest.approx((-0.2, 0.3))
    assert at(plot, 2, -0.17).startswith("More")


def test_a_marker_on_a_log_axis_lies_at_its_value(view):
    plot = shown(view, MOVES)
    assert plot.drawing.items[-1].value() == pytest.approx(2)
    assert {"10", "100", "1,000"} <= set(ticks(plot.bottom))


def test_ticks_are_plain_and_local(view):
    assert "2,000,000" in ticks(shown(view, FAN).left)
    before = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    try:
        assert "2.000.000" in ticks(view.plot.left)
    finally:
        QLocale.setDefault(before)


def test_thousands_of_labels_are_thinned_and_zoom_brings_them_back(view, qtbot):
    steps = np.arange(5000.0)
    groups = Axis("Group", labels=tuple(f"Group {number}" for number in range(5000)))
    plot = shown(view, Chart("many", "Many", groups, Axis("Z"), (Points("Z", steps, steps),)))
    assert 3 < len(ticks(plot.bottom)) < 10
    plot.box.setXRange(9.5, 12.5)
    assert ticks(plot.bottom) == ["Group 10", "Group 11", "Group 12"]
    qtbot.mouseDClick(plot.viewport(), Qt.MouseButton.LeftButton)
    assert plot.box.viewRange()[0] == [-0.5, 4999.5]


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("values", [[], [np.nan], [0.0], [5.0, 5.0], [-1.0, np.inf]])
def test_degenerate_layers_still_get_a_range(view, values, log):
    x = np.array(values)
    layers = (
        Line("a", x, x),
        Points("b", x, x),
        Bars("c", x, x),
        Band("d", x, x, x),
        Spans("e", x, x, x),
        Marker("f", 0),
    )
    plot = shown(view, Chart("odd", "Odd", Axis("x", log=log), Axis("y", log=log), layers))
    assert all(np.isfinite(high - low) and low < high for low, high in plot.box.viewRange())


def test_the_chosen_view_survives_a_new_result(view):
    charts = (SPLIT, replace(FAN, view="A"), replace(FAN, view="B"))
    shown(view, *charts)
    view.charts.setCurrentIndex(1)
    view.views.setCurrentIndex(1)
    assert shown(view, *charts).chart is charts[2]


def test_a_dark_palette_redraws_the_chart_but_a_copy_stays_white(view):
    shown(view, FAN)
    palette = view.palette()
    palette.setColor(QPalette.ColorRole.Base, QColor("#202020"))
    view.setPalette(palette)
    assert view.plot.grab().toImage().pixelColor(3, 3).name() == "#202020"
    view.copy_button.click()
    assert QApplication.clipboard().image().pixelColor(3, 3).name() == "#ffffff"
    QApplication.clipboard().clear()


@pytest.mark.parametrize("chart", CHARTS, ids=lambda chart: chart.name)
def test_saved_charts_keep_labels_as_text(view, tmp_path, chart):
    shown(view, replace(chart, title="Bell\x07"))
    view.save(tmp_path / "chart.svg")
    view.save(tmp_path / "chart.png")
    texts = {text.strip() for text in ElementTree.parse(tmp_path / "chart.svg").getroot().itertext()}
    assert set(AWKWARD[:3]) | {chart.y.title} <= texts
    assert QImage(str(tmp_path / "chart.png")).width() == 2700


def test_a_failed_save_says_why(view, tmp_path):
    shown(view, FAN)
    view.save(tmp_path / "absent" / "chart.png")
    assert "folder does not exist" in view.note.text()
