"""An outline as a Word document, in Word's own styles so that it can be finished there."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from io import BytesIO
from pathlib import Path
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph as WordParagraph

from medactuary.analysis import Chart, Progress
from medactuary.workbook.atomic import atomic_write
from medactuary_desktop.report.blocks import (
    ACCENT,
    COLOURS,
    INK,
    MUTED,
    SHADE,
    Block,
    Figure,
    Heading,
    Labelled,
    Outline,
    Paragraph,
    Rows,
    visible,
)
from medactuary_desktop.report.outline import CREATOR

_PAGE, _MARGIN = (210, 297), 18  # A4, in millimetres
_WIDTH = _PAGE[0] - 2 * _MARGIN
_INDENT = 32
# About as many characters of a table as fit across the page.
_LETTERS_ACROSS = 112
_LONGEST_UNBROKEN = 24


def write_word(outline: Outline, pictures: Mapping[Chart, bytes], path: Path, progress: Progress) -> None:
    writer = _Writer(outline, pictures)
    writer.cover()
    for number, chapter in enumerate(outline.chapters):
        writer.document.add_heading(visible(chapter.title), 1).paragraph_format.page_break_before = True
        for block in (Paragraph(chapter.subtitle, MUTED), *chapter.blocks):
            progress(number / len(outline.chapters), "Writing the document")
            writer.add(block)
    with atomic_write(path) as temporary:
        writer.document.save(str(temporary))


class _Writer:
    def __init__(self, outline: Outline, pictures: Mapping[Chart, bytes]) -> None:
        self._outline, self._pictures = outline, pictures
        self.document = document = docx.Document()
        facts = document.core_properties
        facts.title, facts.author, facts.comments = visible(outline.title)[:255], CREATOR, ""
        facts.created = facts.modified = datetime.now(UTC)
        page = document.sections[0]
        page.page_width, page.page_height = map(Mm, _PAGE)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(_MARGIN)
        styles: Any = document.styles
        styles["Normal"].font.name, styles["Normal"].font.size = "Calibri", Pt(10)
        styles["Normal"].paragraph_format.space_after = Pt(4)
        styles["Normal"].paragraph_format.line_spacing = 1
        for name in ("Title", "Heading 1", "Heading 2", "Heading 3", "Caption"):
            styles[name].font.color.rgb = _colour(ACCENT)
        self._cell_style = styles.add_style("Table text", styles["Normal"].type)
        self._cell_style.font.name, self._cell_style.font.size = "Calibri", Pt(8)
        self._cell_style.paragraph_format.space_after = Pt(0)
        self._cell_style.paragraph_format.line_spacing = 1
        self._footer(page.footer.paragraphs[0])

    def _footer(self, footer: WordParagraph) -> None:
        footer.style = self._cell_style
        footer.paragraph_format.tab_stops.add_tab_stop(Mm(_WIDTH), WD_TAB_ALIGNMENT.RIGHT)
        _run(footer, f"{self._outline.footer} ", MUTED)
        _run(footer, self._outline.mark, COLOURS["fail"], bold=True)
        footer.add_run("\tPage ")
        footer._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))

    def cover(self) -> None:
        self.document.add_heading(visible(self._outline.title), 0)
        for block in self._outline.front:
            self.add(block)
        for chapter in (chapter for chapter in self._outline.chapters if chapter.summary):
            self.document.add_heading(visible(chapter.title), 3)
            for block in chapter.summary:
                self.add(block)
        self.document.add_heading("Signature", 3)
        for label, text in self._outline.signature:
            self.add(Labelled(label, text or f"\n{'_' * 45}"))

    def add(self, block: Block) -> None:
        document = self.document
        match block:
            case Heading(text):
                document.add_heading(visible(text), 2)
            case Paragraph(text, colour, bold) if text:
                _run(document.add_paragraph(), text, colour, bold=bold)
            case Labelled(label, text, colour):
                paragraph = document.add_paragraph()
                layout = paragraph.paragraph_format
                layout.left_indent, layout.first_line_indent = Mm(_INDENT), Mm(-_INDENT)
                _run(paragraph, label, colour or MUTED, bold=bool(colour)).add_tab()
                _run(paragraph, text)
            case Figure(label, value, sentence):
                paragraph = document.add_paragraph()
                paragraph.paragraph_format.keep_together = True
                _run(paragraph, f"{label}\n", MUTED)
                _run(paragraph, f"{value}\n", bold=True).font.size = Pt(15)
                _run(paragraph, sentence)
            case Rows():
                self._table(block)
            case Chart():
                paragraph = document.add_paragraph()
                paragraph.paragraph_format.keep_with_next = bool(block.note)
                picture = paragraph.add_run().add_picture(BytesIO(self._pictures[block]), width=Mm(_WIDTH))
                picture._inline.docPr.set("descr", visible(block.title))
                self.add(Paragraph(block.note, MUTED))

    def _table(self, rows: Rows) -> None:
        table, cells = rows.table, rows.cells
        widths = [
            min(max(map(len, " ".join((column.title, *texts)).split(" ")), default=1), _LONGEST_UNBROKEN) + 3
            for column, texts in zip(table.columns, cells, strict=True)
        ]
        for number, part in enumerate(_runs_of_columns(widths)):
            title = table.title + " (further columns)" * bool(number)
            caption = self.document.add_paragraph(visible(title), "Caption")
            caption.paragraph_format.keep_with_next, caption.paragraph_format.space_before = True, Pt(10)
            if table.note and not number:
                self.add(Paragraph(table.note, MUTED))
                self.document.paragraphs[-1].paragraph_format.keep_with_next = True
            grid = self.document.add_table(len(cells[0]) + 1, len(part), "Table Grid")
            shares = _letters([widths[at] for at in part], [cells[at] for at in part])
            for column, share in zip(grid.columns, shares, strict=True):
                column.width = Mm(_WIDTH * share / max(sum(shares), 70))
            sizes = [column.width for column in grid.columns]
            for line, row in enumerate(grid.rows):
                for at, cell, size in zip(part, row.cells, sizes, strict=True):
                    cell.width = size
                    self._fill(
                        cell,
                        cells[at][line - 1] if line else table.columns[at].title,
                        table.columns[at].format.numeric,
                        header=not line,
                    )
                row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
            grid.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
        self.document.add_paragraph(rows.remainder, self._cell_style)

    def _fill(self, cell: Any, text: str, numeric: bool, *, header: bool) -> None:
        paragraph = cell.paragraphs[0]
        # By its id: looking a style up by name takes most of the time of a long table.
        paragraph._p.style = self._cell_style.style_id
        paragraph.add_run(visible(text)).bold = header or None
        if numeric:
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        if header:
            paragraph.paragraph_format.keep_with_next = True
            shade = OxmlElement("w:shd", {qn("w:val"): "clear", qn("w:fill"): SHADE[1:]})
            cell._tc.get_or_add_tcPr().append(shade)


def _letters(least: list[int], cells: Sequence[Sequence[str]]) -> list[float]:
    """Each column's width. Long texts share what is left, so that no number has to break."""
    wanted = [
        max(0, max(map(len, texts), default=0) - width) for width, texts in zip(least, cells, strict=True)
    ]
    granted = min(1, max(0, _LETTERS_ACROSS - sum(least)) / (sum(wanted) or 1))
    return [width + granted * more for width, more in zip(least, wanted, strict=True)]


def _runs_of_columns(widths: list[int]) -> list[list[int]]:
    """As many columns as fit the page, each run led by the first."""
    parts = [[0]]
    for at in range(1, len(widths)):
        if len(parts[-1]) > 1 and sum(widths[column] for column in (*parts[-1], at)) > _LETTERS_ACROSS:
            parts.append([0])
        parts[-1].append(at)
    return parts


def _colour(colour: str) -> RGBColor:
    return RGBColor.from_string(colour[1:])


def _run(paragraph: WordParagraph, text: str, colour: str = INK, *, bold: bool = False) -> Any:
    run = paragraph.add_run(visible(text))
    run.bold = bold or None
    if colour != INK:
        run.font.color.rgb = _colour(colour)
    return run
