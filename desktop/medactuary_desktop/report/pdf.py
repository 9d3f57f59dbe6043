"""An outline as a PDF."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QFile, QIODevice, QMarginsF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter, QPicture

from medactuary.analysis import Chart, Progress, portion
from medactuary.workbook.atomic import atomic_write
from medactuary_desktop.report.blocks import (
    ACCENT,
    COLOURS,
    MUTED,
    RULE,
    Block,
    Chapter,
    Figure,
    Heading,
    Labelled,
    Outline,
    Paragraph,
    Rows,
)
from medactuary_desktop.report.outline import CREATOR
from medactuary_desktop.report.pdf_pages import (
    BOTTOM,
    LEFT,
    RESOLUTION,
    WIDTH,
    Pages,
    Style,
    fill_stroke,
    text_stroke,
)
from medactuary_desktop.report.pdf_tables import TableSetter


def write_pdf(outline: Outline, pictures: Mapping[Chart, QPicture], path: Path, progress: Progress) -> None:
    """Touches no widget, so it can run on a worker."""
    body = _Setter(pictures)
    starts: list[int] = []
    marks: list[str] = []
    for number, chapter in enumerate(outline.chapters):
        if number:
            body.pages.new_page()
        starts.append(len(body.pages.pages))
        count = len(outline.chapters)
        body.chapter(chapter, portion(progress, 0.5 * number / count, 0.5 * (number + 1) / count))
        marks += [chapter.mark] * (len(body.pages.pages) - len(marks))
    # The cover gives page numbers, which depend on its own length.
    length = len(_Setter({}).cover(outline, starts).pages)
    cover = _Setter({}).cover(outline, [start + length for start in starts])
    cover.pages += body.pages.pages
    _paint(cover, outline, [outline.mark] * length + marks, path, portion(progress, 0.5, 1))


class _Setter:
    def __init__(self, pictures: Mapping[Chart, QPicture]) -> None:
        self.pages = Pages()
        self._pictures = pictures
        self._tables = TableSetter(self.pages)
        self._body = Style(11)
        self._muted = Style(11, MUTED)

    def cover(self, outline: Outline, starts: list[int]) -> Pages:
        pages = self.pages
        pages.y += 20
        pages.text(outline.title, Style(26, ACCENT, bold=True), after=8)
        pages.rule(ACCENT, 2, after=16)
        for block in outline.front:
            self._set(block, indent=130)
        for chapter, start in zip(outline.chapters, starts, strict=True):
            pages.make_room(130 if chapter.summary else 50)
            pages.y += 12
            pages.add(text_stroke(f"page {start}", self._muted, LEFT, pages.y + 4, WIDTH, right=True))
            pages.text(chapter.title, Style(15 if chapter.summary else 12, ACCENT, bold=True), after=2)
            pages.rule(after=5)
            for block in chapter.summary:
                self._set(block, after=1)
        self._signature(outline.signature)
        return pages

    def _signature(self, lines: list[tuple[str, str]]) -> None:
        pages = self.pages
        self._set(Heading("Signature"))
        for label, text in lines:
            pages.y += 0 if text else 16
            pages.labelled(label, self._muted, text or " ", self._body, 130)
            if not text:
                pages.add(fill_stroke(MUTED, LEFT + 130, pages.y - 5, 280, 0.5))

    def chapter(self, chapter: Chapter, progress: Progress) -> None:
        self.pages.text(chapter.title, Style(22, ACCENT, bold=True), after=0)
        self.pages.text(chapter.subtitle, self._muted)
        self.pages.rule(ACCENT, 1.5, after=12)
        for number, block in enumerate(chapter.blocks):
            progress(number / len(chapter.blocks), "Laying out the pages")
            following = chapter.blocks[number + 1 : number + 2]
            if isinstance(block, Heading) and following and isinstance(following[0], Chart):
                self.pages.make_room(self._pictures[following[0]].boundingRect().height() + 90)
            self._set(block)

    def _set(self, block: Block, indent: float = 84, after: float = 4) -> None:
        pages = self.pages
        match block:
            case Heading(text):
                pages.make_room(190)
                pages.y += 10
                pages.text(text, Style(15, ACCENT, bold=True), after=2)
                pages.rule()
            case Paragraph(text, colour, bold):
                pages.text(text, Style(11, colour, bold), after=after)
            case Labelled(label, text, colour):
                pages.labelled(label, Style(11, colour or MUTED, bold=bool(colour)), text, self._body, indent)
            case Figure(label, value, sentence):
                pages.make_room(70)
                pages.text(label, self._muted, after=0)
                pages.text(value, Style(18, bold=True), after=0)
                pages.text(sentence, self._body, after=10)
            case Rows():
                self._tables.set(block)
            case Chart():
                pages.y += 10
                pages.picture(self._pictures[block], keep_with=34)
                pages.text(block.note, self._muted, indent=10)


def _paint(pages: Pages, outline: Outline, marks: list[str], path: Path, progress: Progress) -> None:
    small, warning = Style(9, MUTED), Style(9, COLOURS["fail"], bold=True)
    footer = small.wrapped(outline.footer, WIDTH - 120)[0]
    with atomic_write(path) as temporary:
        file = QFile(str(temporary))
        if not file.open(QIODevice.OpenModeFlag.WriteOnly):
            raise OSError(file.errorString())
        writer = QPdfWriter(file)
        writer.setResolution(RESOLUTION)
        writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
        writer.setPageMargins(QMarginsF())
        writer.setTitle(outline.title)
        writer.setCreator(CREATOR)
        painter = QPainter(writer)
        try:
            for number, strokes in enumerate(pages.pages, 1):
                progress(number / len(pages.pages), f"Writing page {number}")
                if number > 1:
                    writer.newPage()
                count = f"Page {number} of {len(pages.pages)}"
                for stroke in (
                    *strokes,
                    fill_stroke(RULE, LEFT, BOTTOM + 16, WIDTH, 0.5),
                    text_stroke(footer, small, LEFT, BOTTOM + 22, WIDTH),
                    text_stroke(marks[number - 1], warning, LEFT, BOTTOM + 35, WIDTH),
                    text_stroke(count, small, LEFT, BOTTOM + 22, WIDTH, right=True),
                ):
                    stroke(painter)
        finally:
            painter.end()
            # Qt does not raise when a disk fills up.
            whole = file.flush() and file.error() == QFile.FileError.NoError
            reason = file.errorString()
            file.close()
        if not whole:
            raise OSError(reason)
