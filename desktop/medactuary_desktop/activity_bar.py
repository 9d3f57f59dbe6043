"""Progress and Cancel for an Activity."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from medactuary_desktop.state.activity import Activity
from medactuary_desktop.widgets import OneLine, button, column, row

_PATIENCE = 200  # milliseconds; a bar for shorter work would only flicker


class ActivityBar(QWidget):
    """Shows itself while there is work, in the place of `idle` if that is given."""

    def __init__(self, activity: Activity, idle: QWidget | None = None) -> None:
        super().__init__()
        self._activity = activity
        self._idle = idle
        self._step = OneLine("muted")
        self._bar = QProgressBar(textVisible=False, maximum=1000)
        self._bar.setAccessibleName("Progress")
        self.cancel = button("Cancel", activity.cancel, tip="Stop this (Esc)")
        layout = row(column(self._step, self._bar, spacing=2), self.cancel, spacing=10)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self._delay = QTimer(self, singleShot=True, interval=_PATIENCE)
        self._delay.timeout.connect(self._reveal)
        activity.changed.connect(self._follow)
        activity.progressed.connect(self._advance)
        self.hide()
        self._follow()

    def _follow(self) -> None:
        self._advance()
        if not self._activity.busy:
            self._delay.stop()
            self._reveal()
        elif not self._delay.isActive():
            self._delay.start()

    def _reveal(self) -> None:
        busy = self._activity.busy
        if self._idle and self._idle.parent():
            self._idle.setHidden(busy)
        self.setVisible(busy)

    def _advance(self) -> None:
        fraction, step = self._activity.state
        self._step.setText(step)
        self._bar.setValue(round(1000 * fraction))
