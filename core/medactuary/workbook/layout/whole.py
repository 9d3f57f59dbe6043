"""Which sheets a filing has, in which order, and the records that describe them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

import numpy as np

from medactuary.analysis import Progress, Report, portion
from medactuary.version import __version__
from medactuary.workbook.layout.charts import chart_sheets
from medactuary.workbook.layout.digests import Keys, digests_of, keys_of, without_cells
from medactuary.workbook.layout.front import audit_sheet, cover_sheet, summary_sheet
from medactuary.workbook.layout.looks import look_of
from medactuary.workbook.layout.records import RECORD_ABOUT, RECORD_SHEET, Record
from medactuary.workbook.layout.settings import settings_sheet
from medactuary.workbook.layout.sheet import Sheet, SheetNames
from medactuary.workbook.layout.stored_keys import (
    CHART,
    CHECK,
    COVER,
    DIGESTS,
    HEADLINE,
    LINK,
    NOTICE,
    PRESENTATION,
    RESULT,
)
from medactuary.workbook.layout.tables import import_content, input_sheets, result_sheets, table_in_record
from medactuary.workbook.layout.workings import working_in_record, working_sheets
from medactuary.workspace.filing import EXAMPLE_MARK, Filing
from medactuary.workspace.workspace import Result, Workspace


@dataclass
class Layout:
    sheets: list[Sheet] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)

    @property
    def shortened(self) -> list[str]:
        """The sheets with a text that is too long for a cell."""
        return [sheet.name for sheet in self.sheets if sheet.shortened]


def laid_out(filing: Filing, own_sheets: Sequence[str], progress: Progress, *, bare: bool = False) -> Layout:
    """`own_sheets` are those that the user added, whose names stay theirs.

    `bare` is for a recovery copy: every result, also an outdated one, is in the record and on no sheet.
    """
    now = datetime.now(UTC)
    saved = f"{now:%Y-%m-%d %H:%M} UTC"
    names = SheetNames([*own_sheets, RECORD_SHEET])
    workspaces, cover = filing.workspaces, filing.standing_cover
    cover_name = names.new("Cover")
    audit = audit_sheet(names.new("Audit"), saved, workspaces, cover.money)
    sections = []
    for at, workspace in enumerate(workspaces):
        share = portion(progress, 0.7 * at / len(workspaces), 0.7 * (at + 1) / len(workspaces))
        sections.append(_Section(workspace, cover.money, names, share, bare))
    own = dict.fromkeys(own_sheets, "Added by the user; not part of the computed results")
    last = {audit.name: audit.about, **own, RECORD_SHEET: RECORD_ABOUT}
    front, answers = cover_sheet(
        cover_name, cover, saved, [(item.workspace, item.sheets) for item in sections], last
    )
    if front.mark:
        audit.warn(front.mark)
    about = {
        "saved_at": now.isoformat(timespec="seconds"),
        "version": __version__,
        "cover": COVER.content(cover),
        "cover_entered": COVER.content(filing.cover),
        "cover_sheet": front.name,
        "minimum_cell": filing.minimum_cell,
        "reviewed": filing.reviewed,
    }
    layout = Layout(records=[Record("workbook", "", about)])
    for section in sections:
        if section.name in answers:
            section.answers.append(answers[section.name].content())
        layout.records += section.records
    owned = [("", front), *((item.name, sheet) for item in sections for sheet in item.sheets), ("", audit)]
    for at, (method, sheet) in enumerate(owned):
        share = portion(progress, 0.7 + 0.3 * at / len(owned), 0.7 + 0.3 * (at + 1) / len(owned))
        layout.sheets.append(sheet)
        layout.records.append(Record("sheet", method, _sheet_content(sheet, share)))
    return layout


def _sheet_content(sheet: Sheet, progress: Progress) -> dict[str, Any]:
    return {
        "name": sheet.name,
        "kind": sheet.kind,
        "charts": len(sheet.charts),
        "unsealed": sheet.unchecked,
        "seal": DIGESTS.content(digests_of(without_cells(_keys(sheet, progress), sheet.unchecked))),
        "look": look_of(sheet),
    }


def _keys(sheet: Sheet, progress: Progress) -> list[Keys]:
    columns = []
    for at in range(max(map(len, sheet.head))):
        progress(at / len(sheet.widths), "Making the digests")
        columns.append(
            np.concatenate(
                [keys_of(sheet.head_column(at)), *(keys_of(body.values) for body in sheet.body[at : at + 1])]
            )
        )
    return columns


class _Section:
    """One workspace: the answer first, then what supports it, then what it was computed from."""

    def __init__(
        self, workspace: Workspace, money: str, names: SheetNames, progress: Progress, bare: bool
    ) -> None:
        self.workspace = workspace
        self.name = workspace.method.name
        self.sheets: list[Sheet] = []
        self.records: list[Record] = []
        self.answers: list[dict[str, Any]] = []
        self._money, self._names, title = money, names, workspace.method.title
        self._tag = title if title.casefold() == self.name else self.name.capitalize()
        settings, values = settings_sheet(workspace, names.new(self._tag, "settings"), money)
        content = {
            "credit": workspace.credit,
            "sheet": settings.name,
            "settings": values,
            "defaults": workspace.method.options().settings(),
            "scenarios": workspace.scenarios.content(),
            "links": {name: LINK.content(link) for name, link in workspace.links.items()},
            "presentation": PRESENTATION.content(workspace.presentation),
        }
        self._record("workspace", content)
        if result := workspace.result if bare else workspace.current:
            shown = Report() if bare else workspace.presentation.chosen(result.report)
            self._add_result(result, shown, portion(progress, 0, 0.3))
        self.sheets.append(settings)
        self._add_inputs(portion(progress, 0.3, 1))
        for sheet in self.sheets if workspace.from_example else ():
            sheet.warn(EXAMPLE_MARK)

    def _record(self, kind: str, content: dict[str, Any]) -> None:
        self.records.append(Record(kind, self.name, content))

    def _add_inputs(self, progress: Progress) -> None:
        imports, tables = self.workspace.imports, self.workspace.tables
        for at, (name, table) in enumerate(imports.items()):
            content = import_content(name, table)
            if name in tables:
                share = portion(progress, at / len(imports), (at + 1) / len(imports))
                sheets, content = input_sheets(tables[name], self._tag, self._names, share)
                self.sheets += sheets
            self._record("input", content)

    def _add_result(self, result: Result, shown: Report, progress: Progress) -> None:
        """The record has the whole result; the sheets have what is `shown`."""
        report, tag, money, names = result.report, self._tag, self._money, self._names
        if self.workspace.current:
            summary, answer = summary_sheet(names.new(tag, "summary"), self.workspace, report, money)
            self.answers.append(answer.content())
            self.sheets.append(summary)
        words = {
            "headlines": HEADLINE.several.content(report.headlines),
            "checks": CHECK.several.content(report.checks),
            "notices": NOTICE.several.content(report.notices),
            "answers": self.answers,
        }
        self._record("result", RESULT.content(result) | words)
        title = self.workspace.method.title
        charts = chart_sheets(shown.charts, title, tag, money, names, portion(progress, 0, 0.5))
        detail: list[Sheet] = []
        for at, table in enumerate(report.tables):
            share = portion(portion(progress, 0.5, 1), at / len(report.tables), (at + 1) / len(report.tables))
            if table in shown.tables:
                sheets, content = result_sheets(table, tag, money, names, share)
                (detail if table.detail else self.sheets).extend(sheets)
                self._record("table", content)
            else:
                self._record("table", table_in_record(table))
        self.sheets += charts + detail
        for chart in report.charts:
            self._record("chart", CHART.content(chart))
        for sheet, content in working_sheets(shown.workings, tag, names, money):
            self.sheets.append(sheet)
            self._record("working", content)
        for working in () if shown.workings else report.workings:
            self._record("working", working_in_record(working))
