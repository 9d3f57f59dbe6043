"""The offline manual: the help pages, with their contents, a search, and links between them."""

import re

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QKeySequence,
    QShortcut,
    QTextBlock,
    QTextCursor,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QLineEdit, QTextBrowser, QWidget

from medactuary.methods import NAMES
from medactuary_desktop.theme import colours
from medactuary_desktop.widgets import button, column, contents_list, ems, framed, row, size_to
from medactuary_resources import HELP

_FIRST = ("index", "tutorial", "window", *NAMES)


class Manual(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("MedActuary manual")
        texts = {path.stem: path.read_text(encoding="utf-8") for path in sorted(HELP.glob("*.md"))}
        self.pages = {name: texts[name] for name in (*_FIRST, *texts) if name in texts}
        self.page = ""
        self._trail: list[str] = []
        self.contents = contents_list("Pages of the manual")
        self.contents.addItems([text.partition("\n")[0].lstrip("# ") for text in self.pages.values()])
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the manual")
        self.search.setFixedWidth(self.contents.width())
        self._back = button("Back", self._go_back, tip="Alt+Left")
        # Links are followed here, so that none can lead to the network or start a program.
        self.browser = QTextBrowser(openLinks=False)
        self.browser.setAccessibleName("Page of the manual")
        side = column(self.search, self.contents, self._back, margins=(10, 10, 10, 10))
        layout = row(framed(side), self.browser, spacing=0)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        size_to(self, 78, 54)

        self.browser.anchorClicked.connect(self.follow)
        self.contents.currentRowChanged.connect(lambda number: self.show_page(list(self.pages)[number]))
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(self._find_next)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        QShortcut(QKeySequence.StandardKey.Back, self, self._go_back)
        QShortcut(QKeySequence.StandardKey.Cancel, self, self.close)

    def show_page(self, name: str) -> None:
        name = name if name in self.pages else next(iter(self.pages))
        if name == self.page:
            return
        self._trail += [self.page] if self.page else []
        self.page = name
        self.contents.setCurrentRow(list(self.pages).index(name))
        self._back.setEnabled(bool(self._trail))
        self._render()
        self.browser.find(self.search.text())

    def follow(self, link: QUrl) -> None:
        name = link.path().removesuffix(".md") or self.page
        if link.scheme() or name not in self.pages:
            return
        self.show_page(name)
        for block in self._blocks():
            anchor = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and anchor == link.fragment():
                top = self.browser.document().documentLayout().blockBoundingRect(block).top()
                self.browser.verticalScrollBar().setValue(int(top))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange and self.isVisible():
            self._render()

    def _go_back(self) -> None:
        if self._trail:
            name, self.page = self._trail.pop(), ""
            self.show_page(name)

    def _narrow(self, wanted: str) -> None:
        found = [name for name, text in self.pages.items() if wanted.casefold() in text.casefold()]
        for number, name in enumerate(self.pages):
            self.contents.setRowHidden(number, name not in found)
        if found and self.page not in found:
            self.show_page(found[0])
        self.browser.moveCursor(QTextCursor.MoveOperation.Start)
        self.browser.find(wanted)

    def _find_next(self) -> None:
        if not self.browser.find(self.search.text()):
            self._narrow(self.search.text())

    def _blocks(self) -> list[QTextBlock]:
        document = self.browser.document()
        return [document.findBlockByNumber(number) for number in range(document.blockCount())]

    def _render(self) -> None:
        """Qt's Markdown is cramped as it comes, and takes no style sheet."""
        self.browser.setMarkdown(self.pages[self.page])
        document = self.browser.document()
        document.setDocumentMargin(ems(self, 2))
        whole = QTextCursor(document)
        whole.beginEditBlock()
        for block in self._blocks():
            cursor, shape = QTextCursor(block), block.blockFormat()
            if shape.hasProperty(QTextFormat.Property.BlockCodeLanguage):
                shape.setBackground(QColor(colours().window))
                shape.setNonBreakableLines(False)
            elif shape.headingLevel():
                shape.setTopMargin(ems(self, 1.5))
                shape.setBottomMargin(ems(self, 0.5))
            elif not cursor.currentTable():
                shape.setTopMargin(ems(self, 0.3 if block.textList() else 0.7))
                shape.setBottomMargin(ems(self, 0.3 if block.textList() else 0.7))
            shape.setLineHeight(120, shape.LineHeightTypes.ProportionalHeight.value)
            cursor.setBlockFormat(shape)
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                rules = table.format()
                rules.setBorderCollapse(True)
                rules.setCellPadding(5)
                rules.setBorder(0)
                rules.setTopMargin(6)
                rules.setBottomMargin(10)
                table.setFormat(rules)
                _rule_rows(table)
        whole.endEditBlock()
        self.browser.moveCursor(QTextCursor.MoveOperation.Start)


def _rule_rows(table: QTextTable) -> None:
    for number in range(table.rows() * table.columns()):
        cell = table.cellAt(*divmod(number, table.columns()))
        rule = cell.format().toTableCellFormat()
        rule.setBottomBorder(1)
        rule.setBottomBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
        rule.setBottomBorderBrush(QColor(colours().line))
        cell.setFormat(rule)
