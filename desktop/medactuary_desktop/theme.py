"""The light and the dark look: one set of named colours gives both the palette and the style sheet."""

from dataclasses import asdict, dataclass
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from medactuary_desktop.style_sheet import STYLE_SHEET
from medactuary_resources import ICONS

THEMES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}


@dataclass(frozen=True)
class Colours:
    window: str
    surface: str
    stripe: str
    line: str
    edge: str
    text: str
    muted: str
    disabled: str
    accent: str
    # The accent as a background for white text.
    button: str
    selection: str
    info: str
    passed: str
    caution: str
    failed: str
    danger: str
    good: str


LIGHT = Colours(
    window="#f3f5f8",
    surface="#ffffff",
    stripe="#f8fafc",
    line="#dfe4ea",
    edge="#bcc5cf",
    text="#1c2530",
    muted="#586574",
    disabled="#9aa4af",
    accent="#14639e",
    button="#14639e",
    selection="#d3e6f7",
    info="#e8f2fb",
    passed="#e6f5ed",
    caution="#fdf3d9",
    failed="#fdeae8",
    danger="#b3261e",
    good="#1b7046",
)
DARK = Colours(
    window="#191d23",
    surface="#22272f",
    stripe="#272d36",
    line="#343c47",
    edge="#505b69",
    text="#e6eaef",
    muted="#a3aebb",
    disabled="#687380",
    accent="#79b8ee",
    button="#2673b3",
    selection="#2b4a68",
    info="#213448",
    passed="#1e3a2e",
    caution="#42371a",
    failed="#482725",
    danger="#ff9b93",
    good="#7fd6a6",
)


def colours() -> Colours:
    """Those in force."""
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def icon(name: str) -> QIcon:
    return QIcon(str(ICONS / f"{name}.svg"))


def apply_theme(name: str) -> None:
    """`name` is a key of THEMES."""
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    system_is_dark = app.styleHints().colorScheme() == Qt.ColorScheme.Dark
    chosen = DARK if name == "dark" or (name != "light" and system_is_dark) else LIGHT
    points = app.font().pointSizeF()
    sizes = {"figure": f"{points * 2.1:.1f}pt", "large": f"{points * 1.15:.1f}pt"}
    sheet = Template(STYLE_SHEET).substitute(asdict(chosen), icons=ICONS.as_posix(), **sizes)
    if sheet == app.styleSheet():
        return
    if not app.styleSheet():
        app.setStyle("Fusion")
    app.setPalette(_palette(chosen))
    app.setStyleSheet(sheet)


def _palette(chosen: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(chosen.surface), QColor(chosen.window))
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText)
    for colour, roles in (
        (chosen.text, texts),
        (chosen.surface, (role.Base, role.ToolTipBase)),
        (chosen.stripe, (role.AlternateBase,)),
        (chosen.line, (role.Mid, role.Midlight)),
        (chosen.muted, (role.PlaceholderText,)),
        (chosen.selection, (role.Highlight,)),
        (chosen.accent, (role.Link, role.LinkVisited, role.Accent)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(chosen.disabled))
    return palette
