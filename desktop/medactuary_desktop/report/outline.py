"""What the report says, and in what order."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace

from medactuary import __version__
from medactuary.analysis import Chart, Format, Headline, Report, Table, counted, filed_charts, listed
from medactuary.workbook.audit import audit_tables
from medactuary.workspace.filing import EXAMPLE_MARK, Filing
from medactuary.workspace.presentation import Exhibit, exhibit_key
from medactuary.workspace.workspace import Workspace
from medactuary_desktop.captions import Captions
from medactuary_desktop.numbers import local
from medactuary_desktop.report.assumptions import data_table, options_table, small_inputs
from medactuary_desktop.report.blocks import (
    COLOURS,
    MUTED,
    Block,
    Chapter,
    Figure,
    Heading,
    Labelled,
    Outline,
    Paragraph,
    Rows,
)

CREATOR = f"MedActuary {__version__}"
_MOST_ROWS = 200
# In the body of a short report.
_MOST_ROWS_FOR_A_BOARD = 35
_MOST_COLUMNS_FOR_A_BOARD = 7
_HEADLINES_ON_THE_COVER = 3
_SHOWN_ELSEWHERE = ("entity", "currency", "unit", "signatory", "signed_on")


def outline_of(filing: Filing, withheld: Mapping[str, Sequence[str]]) -> Outline:
    """Every workspace has a current result. `withheld` has the titles of chosen exhibits, by method."""
    cover = filing.standing_cover
    examples = [item.method.title for item in filing.workspaces if item.from_example]
    front: list[Block] = []
    if examples:
        text = f"{EXAMPLE_MARK} The results of {listed(examples, 9)} rest on data that ship with MedActuary."
        front.append(Paragraph(text, COLOURS["fail"], bold=True))
    fields = {name: text for name, text in asdict(cover).items() if name not in _SHOWN_ELSEWHERE}
    for name, text in (fields | {"amounts_in": cover.money}).items():
        front += [Labelled(name.replace("_", " ").capitalize(), text)] if text else []
    writers = [_ChapterWriter(item, cover.money, withheld[item.method.name]) for item in filing.workspaces]
    chapters = [writer.chapter() for writer in writers]
    chapters += [writer.appendix() for writer in writers if writer.has_appendix]
    signature = [("Name", cover.signatory), ("Qualification", cover.qualification), ("Date", cover.signed_on)]
    return Outline(
        cover.entity or "Actuarial report",
        front,
        chapters,
        [*signature, ("Signature", "")],
        " · ".join(filter(None, (CREATOR, cover.entity, cover.money and f"Amounts in {cover.money}"))),
        EXAMPLE_MARK if examples else "",
    )


class _ChapterWriter:
    def __init__(self, workspace: Workspace, money: str, withheld: Sequence[str]) -> None:
        assert workspace.current is not None
        self._workspace, self._choice = workspace, workspace.presentation
        self._report: Report = workspace.current.report
        self._captions = Captions(money, workspace.from_example)
        self._mark = EXAMPLE_MARK if workspace.from_example else ""
        self._withheld = withheld
        self._short = self._choice.exhibits is not None

    @property
    def has_appendix(self) -> bool:
        return self._short and self._choice.appendix

    def chapter(self) -> Chapter:
        report, method = self._report, self._workspace.method
        leading = report.ranked_headlines[: _HEADLINES_ON_THE_COVER if self._short else None]
        summary: list[Block] = [Paragraph(f"{item.label}: {self._value(item)}") for item in leading]
        verdict = Paragraph(report.verdict, COLOURS[report.status], bold=True)
        summary += [verdict, *([Paragraph(self._mark, COLOURS["fail"])] if self._mark else [])]
        blocks = [*self._answer(), verdict, *self._commentary("")]
        if self._short:
            blocks += [
                *self._assumptions(),
                *self._chosen(),
                *self._checks(every_notice=False),
                *self._basis(),
            ]
        else:
            blocks += [*self._checks(every_notice=True), *self._assumptions(), *self._everything(but=[])]
        return Chapter(method.title, method.question, summary, blocks, self._mark)

    def appendix(self) -> Chapter:
        shown = self._choice.body(self._report)
        # A table that the body cut short is given again.
        whole = [
            item
            for item in shown
            if isinstance(item, Chart)
            or (len(item.frame) <= _MOST_ROWS_FOR_A_BOARD and _for_a_board(item) is item)
        ]
        title = f"{self._workspace.method.title}: technical appendix"
        return Chapter(title, "", [], list(self._everything(but=whole)), self._mark)

    def _value(self, headline: Headline, value: float | None = None) -> str:
        shown = local(headline.value if value is None else value, headline.format)
        return f"{shown} {self._captions.unit(headline.format)}".rstrip()

    def _answer(self) -> Iterator[Block]:
        if self._mark:
            yield Paragraph(self._mark, COLOURS["fail"], bold=True)
            yield Paragraph(self._workspace.credit, MUTED)
        for headline in self._report.ranked_headlines:
            error = f" Simulation error: {self._value(headline, headline.error)}." if headline.error else ""
            yield Figure(headline.label, self._value(headline), headline.sentence + error)

    def _commentary(self, key: str) -> Iterator[Block]:
        if text := self._choice.commentary.get(key, "").strip():
            if not key:
                yield Heading("Commentary")
            yield Labelled("Commentary", text) if key else Paragraph(text)

    def _assumptions(self) -> Iterator[Block]:
        # A method may state an input better in an exhibit of the same name.
        stated = {item.name for item in self._choice.body(self._report) if isinstance(item, Table)}
        inputs = list(
            small_inputs(self._workspace, self._captions.money, but=stated if self._short else set())
        )
        yield from [Heading("Data and assumptions")] if inputs or self._short else []
        if self._short:
            yield self._rows(data_table(self._workspace))
            yield self._rows(options_table(self._workspace, self._captions.money))
        yield from map(self._rows, inputs)

    def _chosen(self) -> Iterator[Block]:
        exhibits = [item for item in self._choice.body(self._report) if not _about_people(item)]
        yield from [Heading("Exhibits")] if exhibits else []
        for exhibit in exhibits:
            yield from self._exhibit(_for_a_board(exhibit), _MOST_ROWS_FOR_A_BOARD)
        if self._withheld:
            text = f"Withheld, as they tell of too few people: {listed(self._withheld, len(self._withheld))}."
            yield Paragraph(text, MUTED)

    def _exhibit(
        self, exhibit: Exhibit, most_rows: int = _MOST_ROWS, *, comment: bool = True
    ) -> Iterator[Block]:
        if isinstance(exhibit, Chart):
            yield self._captions.chart(exhibit)
        else:
            yield self._rows(exhibit, _MOST_ROWS if exhibit.name == "scenario_figures" else most_rows)
        yield from self._commentary(exhibit_key(exhibit)) if comment else ()

    def _everything(self, *, but: list[Exhibit]) -> Iterator[Block]:
        in_body = {exhibit_key(item) for item in self._choice.body(self._report)} if self._short else set()
        charts = [chart for chart in filed_charts(self._report.charts) if chart not in but]
        last_views = {chart.name: chart for chart in charts}.values()
        for chart in charts:
            yield from self._exhibit(chart, comment=chart in last_views and exhibit_key(chart) not in in_body)
        tables = [table for table in self._report.tables if len(table.frame) and table not in but]
        commented = self._choice.commentary
        shown = [
            item
            for item in tables
            if not item.member_level and (not item.detail or exhibit_key(item) in commented)
        ]
        yield from [Heading("Tables")] if tables else []
        for table in shown:
            yield from self._exhibit(table, comment=exhibit_key(table) not in in_body)
        if rest := [table.title for table in tables if table not in shown]:
            yield Paragraph(f"In the saved workbook only: {listed(rest, most=len(rest))}.", MUTED)
        yield Heading("Audit record")
        yield from map(self._rows, audit_tables(self._workspace, self._captions.money))

    def _checks(self, *, every_notice: bool) -> Iterator[Block]:
        report = self._report
        yield Heading("Checks and notices")
        for check in sorted(report.checks, key=lambda check: not check.decisive):
            aside = "" if check.decisive else " (of a model that gives no headline)"
            text = f"{check.title}{aside}. {check.text}"
            yield Labelled(
                check.status.capitalize(), text, COLOURS[check.status] if check.decisive else MUTED
            )
        notices = [notice for notice in report.notices if every_notice or notice.level != "info"]
        for notice in notices:
            yield Labelled(notice.level.capitalize(), str(notice), COLOURS[notice.level])
        if rest := len(report.notices) - len(notices):
            yield Paragraph(f"The workbook's audit record has {counted(rest, 'further note')}.", MUTED)

    def _basis(self) -> Iterator[Block]:
        method = self._workspace.method
        yield Heading("Basis and limits")
        yield Labelled("Assumed", " ".join(method.assumptions))
        yield Labelled("Limits", " ".join(method.limits))
        yield Labelled("Reference", method.reference)

    def _rows(self, table: Table, most: int = _MOST_ROWS) -> Rows:
        # The audit's control totals are of any role, money or not.
        columns = tuple(
            column
            if table.name == "totals" and column.format is Format.CENTS and column.name == "total"
            else replace(column, title=self._captions.title(column.title, column.format))
            for column in table.columns
        )
        return Rows(replace(table, columns=columns), most)


def _for_a_board(exhibit: Exhibit) -> Exhibit:
    """A wide table goes without its simulation errors, which would spill over into a second part."""
    if isinstance(exhibit, Chart) or len(exhibit.columns) <= _MOST_COLUMNS_FOR_A_BOARD:
        return exhibit
    errors = {column.error for column in exhibit.columns}
    columns = tuple(column for column in exhibit.columns if column.name not in errors)
    if len(columns) == len(exhibit.columns):
        return exhibit
    note = f"{exhibit.note} The workbook has the simulation errors.".lstrip()
    frame = exhibit.frame[[column.name for column in columns]]
    return replace(exhibit, columns=columns, frame=frame, note=note)


def _about_people(exhibit: Exhibit) -> bool:
    return isinstance(exhibit, Table) and exhibit.member_level
