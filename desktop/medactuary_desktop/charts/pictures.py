"""A chart as a picture of fixed size on white, whatever the window's size and theme.

pyqtgraph's own exporters fail on SVG and mis-scale enlarged images, so the scene is painted here.
"""

import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPainter, QPicture
from PySide6.QtSvg import QSvgGenerator

from medactuary.analysis import Chart, HeatMap
from medactuary_desktop.charts.ink import Ink
from medactuary_desktop.charts.plot import Plot

_WIDTH, _HEIGHT, _TALLEST = 900, 480, 860
_ENLARGED = 3


def rows_of(chart: Chart) -> int:
    """How many labels stand down the side."""
    heat = any(isinstance(layer, HeatMap) for layer in chart.layers)
    return len((chart.x if chart.horizontal and not heat else chart.y).labels)


def picture_of(chart: Chart, width: int = _WIDTH, height: int = _HEIGHT, pen_scale: float = 1.0) -> QPicture:
    """Vector drawing commands. Make them on the GUI thread; any thread can replay them."""
    height = max(height, min(rows_of(chart) * 15 + 130, _TALLEST))
    plot = Plot(chart, Ink.for_print(pen_scale))
    plot.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    plot.resize(width, height)
    plot.show()
    plot.fit()
    picture = QPicture()
    painter = QPainter(picture)
    try:
        for item in plot.drawing.items:
            if isinstance(item, pg.ScatterPlotItem):  # or its dots come out as screen-sized bitmaps
                item.setExportMode(True, {"antialias": True})
        frame = QRectF(0, 0, width, height)
        painter.fillRect(frame, Qt.GlobalColor.white)
        plot.scene().prepareForPaint()
        plot.scene().render(painter, frame, frame)
    finally:
        painter.end()
        plot.hide()
        plot.deleteLater()
    picture.setBoundingRect(QRect(0, 0, width, height))
    return picture


def draw_picture(painter: QPainter, picture: QPicture, x: float = 0, y: float = 0) -> None:
    """Replay a picture with one of its pixels to a unit of the painter; Qt would scale it by resolution."""
    device = painter.device()
    painter.save()
    painter.translate(x, y)
    painter.scale(picture.logicalDpiX() / device.logicalDpiX(), picture.logicalDpiY() / device.logicalDpiY())
    painter.drawPicture(0, 0, picture)
    painter.restore()


def image_of(chart: Chart) -> QImage:
    picture = picture_of(chart, pen_scale=_ENLARGED)
    image = QImage(picture.boundingRect().size() * _ENLARGED, QImage.Format.Format_RGB32)
    painter = QPainter(image)
    painter.scale(_ENLARGED, _ENLARGED)
    draw_picture(painter, picture)
    painter.end()
    # So that Word and Excel place it at its intended size.
    per_metre = round(96 * _ENLARGED / 0.0254)
    image.setDotsPerMeterX(per_metre)
    image.setDotsPerMeterY(per_metre)
    return image


def svg_of(chart: Chart) -> bytes:
    picture = picture_of(chart)
    size: QSize = picture.boundingRect().size()
    buffer = QBuffer()
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    generator.setOutputDevice(buffer)
    generator.setResolution(96)
    generator.setSize(size)
    generator.setViewBox(QRect(0, 0, size.width(), size.height()))
    generator.setTitle(chart.full_title)
    generator.setDescription(chart.note)
    painter = QPainter(generator)
    draw_picture(painter, picture)
    painter.end()
    # XML cannot hold most control characters, which a label may.
    return bytes(buffer.data().data()).translate(None, bytes(set(range(32)) - {9, 10, 13}))
