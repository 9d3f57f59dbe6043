"""Links to the files that were last opened or saved."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from medactuary_desktop.user_profile import Settings
from medactuary_desktop.widgets import button, column, empty_out, ems, label, literal


class RecentFiles(QWidget):
    def __init__(self, settings: Settings, open_file: Callable[[Path], None], width: float) -> None:
        """`width` is that of a name, in ems."""
        super().__init__()
        self._settings = settings
        self._open_file = open_file
        self._width = width
        self._links = column(spacing=2, margins=(0, 10, 0, 0))
        self.setLayout(self._links)

    def showEvent(self, event: QShowEvent) -> None:
        empty_out(self._links)
        if recent := self._settings.recent[:5]:
            self._links.addWidget(label("Recent files", "heading"))
        for path in recent:
            name = self.fontMetrics().elidedText(
                path.name, Qt.TextElideMode.ElideMiddle, ems(self, self._width)
            )
            link = button(literal(name), partial(self._open_file, path), "link", str(path))
            self._links.addWidget(link, 0, Qt.AlignmentFlag.AlignLeft)
