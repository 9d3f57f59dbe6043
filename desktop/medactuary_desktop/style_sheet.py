"""The style sheet. Each $name is a colour or size of the theme; `look` and `tone` are widget properties."""

STYLE_SHEET = """
QToolTip { color: $text; background: $surface; border: 1px solid $edge; padding: 4px; }
QMenuBar { background: $window; }
QMenuBar::item { padding: 4px 9px; background: transparent; }
QMenuBar::item:selected { background: $selection; border-radius: 4px; }
QMenu { background: $surface; border: 1px solid $edge; padding: 4px; }
QMenu::item { padding: 5px 22px 5px 12px; border-radius: 4px; }
QMenu::item:selected { background: $selection; }
QMenu::item:disabled { color: $disabled; }
QMenu::separator { height: 1px; background: $line; margin: 4px 6px; }
QStatusBar { color: $muted; border-top: 1px solid $line; }
QStatusBar::item { border: none; }
QSplitter::handle { background: $line; }

QLabel[look="muted"] { color: $muted; }
QLabel[look="strong"] { font-weight: 600; }
QLabel[look="heading"] { font-size: $large; font-weight: 600; }
QLabel[look="lead"] { font-size: $large; color: $muted; }
QLabel[look="figure"] { font-size: $figure; font-weight: 600; }
QLabel[look="danger"] { color: $danger; }
QLabel[look="changed"] { color: $accent; font-weight: 600; }
QLabel[look="good"] { color: $good; }
QLabel[look="chip"] { background: $caution; border-radius: 4px; padding: 2px 8px; font-weight: 600; }
QLabel:disabled { color: $disabled; }

QFrame[look="page"] { background: $surface; }
QFrame[look="card"] { background: $stripe; border: 1px solid $line; border-radius: 8px; }
QFrame[look="sheet"] { background: $surface; border: 1px solid $line; border-radius: 12px; }
QFrame[look="top"] { border: none; border-bottom: 1px solid $line; }
QFrame[look="footer"] { border-top: 1px solid $line; }
QFrame[look="table"] { border: 1px dashed $edge; border-radius: 8px; }
QFrame[look="table"][loaded="yes"] { background: $surface; border: 1px solid $line; }
QFrame[look="table"]:hover, QFrame[look="table"][shown="yes"] { border-color: $accent; }
QFrame[look="step"] { background: $stripe; border: 1px solid $line; border-radius: 8px; }
QFrame[look="step"]:hover, QFrame[look="step"]:focus { background: $info; border-color: $accent; }
QFrame[tone] { border-radius: 6px; }
QFrame[look="strip"] { border-radius: 0; }
QFrame[tone="info"] { background: $info; }
QFrame[tone="pass"] { background: $passed; }
QFrame[tone="caution"] { background: $caution; }
QFrame[tone="fail"] { background: $failed; }
QScrollArea, QScrollArea > QWidget#qt_scrollarea_viewport, QWidget#scrolled {
    background: transparent; border: none;
}

QPushButton {
    background: $surface; color: $text; border: 1px solid $edge; border-radius: 5px; padding: 5px 12px;
    outline: none;
}
QPushButton:hover { background: $info; }
QPushButton:pressed, QPushButton:checked { background: $selection; }
QPushButton:focus { border: 2px solid $accent; padding: 4px 11px; }
QPushButton[look="primary"] { background: $button; border-color: $button; color: white; font-weight: 600; }
QPushButton[look="primary"]:hover { border-color: $text; }
QPushButton[look="primary"]:focus { border-color: $text; }
QPushButton:disabled { background: $window; border-color: $line; color: $disabled; }
QPushButton[menu="yes"] { padding-right: 26px; }
QPushButton::menu-indicator {
    image: url("$icons/down.svg"); subcontrol-position: right center; right: 6px;
}
QPushButton[look="link"], QPushButton[look="fold"] {
    background: transparent; border: 1px solid transparent; padding: 1px 2px; text-align: left;
}
QPushButton[look="link"] { color: $accent; }
QPushButton[look="link"][menu="yes"] { padding: 3px 12px 3px 4px; }
QPushButton[look="link"]:disabled { color: $disabled; }
QPushButton[look="fold"] { font-weight: 600; padding: 4px 0; }
QPushButton[look="link"]:hover, QPushButton[look="fold"]:hover { background: $selection; }
QPushButton[look="link"]:focus, QPushButton[look="fold"]:focus { border-color: $accent; }

QSpinBox { min-height: 22px; }
QLineEdit, QComboBox, QPlainTextEdit {
    background: $surface; color: $text; border: 1px solid $edge; border-radius: 5px; padding: 4px 7px;
    selection-background-color: $selection; selection-color: $text;
}
QLineEdit:focus, QComboBox:focus, QPlainTextEdit:focus {
    border-color: $accent; background: $info;
}
QLineEdit:disabled, QComboBox:disabled {
    background: $window; border-color: $line; color: $disabled;
}
QLineEdit[wrong="yes"], QComboBox[wrong="yes"] { border-color: $danger; }
QComboBox { combobox-popup: 0; }
QComboBox QLineEdit, QComboBox QLineEdit:focus { border: none; padding: 0; background: transparent; }
QComboBox::drop-down { border: none; width: 24px; }
QComboBox::down-arrow { image: url("$icons/down.svg"); }
QComboBox QAbstractItemView, #found { background: $surface; border: 1px solid $edge; outline: none; }
QComboBox QAbstractItemView::item, #found::item { padding: 4px; }
QComboBox QAbstractItemView::item:selected, #found::item:selected { background: $selection; color: $text; }
QComboBox QMenu QListWidget { border: none; }
QCheckBox { spacing: 8px; }
QCheckBox::indicator, QListView::indicator {
    width: 14px; height: 14px; border: 1px solid $edge; border-radius: 3px; background: $surface;
}
QCheckBox::indicator:checked, QListView::indicator:checked {
    background: $button; border-color: $button; image: url("$icons/tick.svg");
}
QCheckBox::indicator:focus { border-color: $text; }
QCheckBox::indicator:disabled { background: $line; border-color: $line; }

QTabWidget::pane { border: none; border-top: 1px solid $line; }
QTabBar { qproperty-drawBase: 0; outline: none; }
QTabBar::tab {
    color: $muted; background: transparent; padding: 7px 14px; border-bottom: 2px solid transparent;
}
QTabBar::tab:hover { color: $text; }
QTabBar::tab:selected { color: $accent; border-bottom-color: $accent; }
QTabBar::tab:selected:focus { background: $info; }
QTabBar::tab:disabled { color: $disabled; }
QTabBar#methods { font-size: $large; font-weight: 600; }
QTabBar#methods::tab { padding: 9px 0 9px 12px; border-bottom-width: 3px; }

QTableView {
    background: $surface; alternate-background-color: $stripe; gridline-color: $line;
    border: 1px solid $line; selection-background-color: $selection; selection-color: $text;
}
QTableView::item { padding: 0 4px; }
QTableView::item:selected { background: $selection; color: $text; }
QTableView:focus { border-color: $edge; }
QTableView QLineEdit, QTableView QLineEdit:focus {
    border: 2px solid $accent; border-radius: 0; padding: 0 2px; background: $surface;
}
QHeaderView { background: $window; }
QHeaderView::section, QTableCornerButton::section {
    background: $window; color: $muted; border: none; padding: 4px 6px;
    border-right: 1px solid $line; border-bottom: 1px solid $line;
}
QHeaderView::section:horizontal { color: $text; }
QHeaderView::up-arrow { image: url("$icons/up.svg"); width: 12px; }
QHeaderView::down-arrow { image: url("$icons/down.svg"); width: 12px; }
QListWidget[look="contents"] { background: transparent; border: none; outline: none; }
QListWidget[look="contents"]::item { padding: 6px 0; border-radius: 5px; }
QListWidget[look="contents"]::item:hover { background: $info; }
QListWidget[look="contents"]::item:selected { background: $selection; color: $text; }
QListWidget[look="contents"]::item:selected:focus { background: $button; color: white; }
QTextBrowser { background: $surface; border: none; }

QProgressBar { background: $line; border: none; border-radius: 3px; max-height: 6px; }
QProgressBar::chunk { background: $accent; border-radius: 3px; }
QScrollBar { background: transparent; }
QScrollBar:vertical { width: 12px; }
QScrollBar:horizontal { height: 12px; }
QScrollBar::handle { background: $edge; border-radius: 4px; margin: 2px; }
QScrollBar::handle:vertical { min-height: 28px; }
QScrollBar::handle:horizontal { min-width: 28px; }
QScrollBar::handle:hover { background: $muted; }
QScrollBar::add-line, QScrollBar::sub-line { width: 0; height: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: none; }
"""
