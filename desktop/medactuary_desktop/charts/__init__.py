"""Draws any Chart with pyqtgraph: on screen, and as a picture for the clipboard, a file or the PDF."""

from medactuary_desktop.charts.pictures import draw_picture, picture_of
from medactuary_desktop.charts.view import ChartView

__all__ = ["ChartView", "draw_picture", "picture_of"]
