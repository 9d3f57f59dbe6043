"""Which sheets a filing has, in which order, and the records that describe them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime

import numpy as np

from medactuary.analysis import Progress, portion
from medactuary.version import __version__
from medactuary.workbook.layout.charts import chart_sheets
from medactuary.workbook.layout.digests import Keys, keys_of, seal_of, without_cells
from medactuary.workbook.layout.front import Answer, audit_sheet, cover_sheet, summary_sheet
from medactuary.workbook.layout.records import RECORD_SHEET, Record, content_of
from medactuary.workbook.layout.settings import settings_sheet
from medactuary.workbook.layout.sheet import Sheet, SheetNames
from medactuary.workbook.layout.tables import import_content, input_sheets, result_sheets
from medactuary.workbook.layout.workings import working_sheets
from medactuary.workspace.filing import Cover
from medactuary.workspace.workspace import Result, Workspace


@dataclass
class Layout:
    sheets: list[Sheet] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)

    @property
    def shortened(self) -> list[str]:
        """The sheets with a text that is too long for a cell."""
        return [sheet.name for sheet in self.sheets if sheet.shortened]


def laid_out(
    workspaces: Sequence[Workspace], cover: Cover, own_sheets: Sequence[str], progress: Progress
) -> Layout:
    """`own_sheets` are those that the user added, whose names stay theirs."""
    now = datetime.now(UTC)
    saved = f"{now:%Y-%m-%d %H:%M} UTC"
    names = SheetNames([*own_sheets, RECORD_SHEET])
    cover_name = names.new("Cover")
    audit = audit_sheet(names.new("Audit"), saved, workspaces)
    sections = [
        _Section(
            workspace, names, portion(progress, 0.7 * at / len(workspaces), 0.7 * (at + 1) / len(workspaces))
        )
        for at, workspace in enumerate(workspaces)
    ]
    last = {audit.name: audit.about} | dict.fromkeys(
        own_sheets, "Added by the user; not part of the computed results"
    )
    front, answers = cover_sheet(
        cover_name, cover, saved, [(item.workspace, item.sheets) for item in sections], last
    )
    about = {
        "saved_at": now.isoformat(timespec="seconds"),
        "version": __version__,
        "cover": cover,
        "cover_sheet": front.name,
    }
    layout = Layout(records=[Record("workbook", "", about)])
    owned = [("", front), *((item.name, sheet) for item in sections for sheet in item.sheets), ("", audit)]
    for section in sections:
        if section.name in answers:
            section.answers.append(answers[section.name])
        layout.records += section.records
    for method, sheet in owned:
        share = portion(
            progress,
            0.7 + 0.3 * len(layout.sheets) / len(owned),
            0.7 + 0.3 * (len(layout.sheets) + 1) / len(owned),
        )
        seal = seal_of(without_cells(_keys(sheet, share), sheet.unsealed))
        content = {
            "name": sheet.name,
            "kind": sheet.kind,
            "charts": len(sheet.charts),
            "unsealed": sheet.unsealed,
            "seal": seal,
        }
        layout.sheets.append(sheet)
        layout.records.append(Record("sheet", method, content))
    return layout


def _keys(sheet: Sheet, progress: Progress) -> list[Keys]:
    columns = []
    for at in range(max(map(len, sheet.head))):
        progress(at / len(sheet.widths), "Sealing the sheets")
        columns.append(
            np.concatenate(
                [keys_of(sheet.head_column(at)), *(keys_of(body.values) for body in sheet.body[at : at + 1])]
            )
        )
    return columns


class _Section:
    """One workspace: the answer first, then what supports it, then what it was computed from."""

    def __init__(self, workspace: Workspace, names: SheetNames, progress: Progress) -> None:
        self.workspace = workspace
        self.name = workspace.method.name
        self.sheets: list[Sheet] = []
        self.records: list[Record] = []
        self.answers: list[Answer] = []
        tag = self.name.capitalize()
        settings, values = settings_sheet(workspace, names.new(tag, "settings"))
        defaults = workspace.method.options().settings()
        self._record(
            "workspace",
            {"credit": workspace.credit, "sheet": settings.name, "settings": values, "defaults": defaults},
        )
        if result := workspace.current:
            self._add_result(result, tag, names, portion(progress, 0, 0.3))
        self.sheets.append(settings)
        for at, (name, table) in enumerate(workspace.imports.items()):
            content = import_content(name, table)
            if name in workspace.tables:
                share = portion(
                    portion(progress, 0.3, 1), at / len(workspace.imports), (at + 1) / len(workspace.imports)
                )
                sheets, content = input_sheets(workspace.tables[name], tag, names, share)
                self.sheets += sheets
            self._record("input", content)

    def _record(self, kind: str, content: dict[str, object]) -> None:
        self.records.append(Record(kind, self.name, content))

    def _add_result(self, result: Result, tag: str, names: SheetNames, progress: Progress) -> None:
        report = result.report
        summary, answer = summary_sheet(names.new(tag, "summary"), self.workspace, report)
        self.answers.append(answer)
        words = content_of(report, "tables", "charts", "workings")
        self._record("result", content_of(result, "report") | words | {"answers": self.answers})
        charts = chart_sheets(
            report.charts, self.workspace.method.title, tag, names, portion(progress, 0, 0.5)
        )
        main = [summary]
        detail: list[Sheet] = []
        for at, table in enumerate(report.tables):
            share = portion(portion(progress, 0.5, 1), at / len(report.tables), (at + 1) / len(report.tables))
            sheets, content = result_sheets(table, tag, names, share)
            (detail if table.detail else main).extend(sheets)
            self._record("table", content)
        self.sheets += main + charts + detail
        for chart in report.charts:
            self._record("chart", content_of(chart))
        for sheet, content in working_sheets(report.workings, tag, names):
            self.sheets.append(sheet)
            self._record("working", content)
