"""Recomputing a saved workbook, and naming each input, setting and result cell that differs."""

from collections.abc import Iterator, Mapping
from dataclasses import astuple, replace
from pathlib import Path
from types import MappingProxyType

from medactuary.analysis import (
    Check,
    Format,
    Headline,
    InputError,
    InputTable,
    Method,
    Notice,
    Place,
    Progress,
    Report,
    counted,
    listed,
    portion,
    silent,
)
from medactuary.importing import ImportedTable, check_source, import_table, open_book
from medactuary.methods import method_named
from medactuary.review.pairing import spelt
from medactuary.review.recomputed import (
    STANDARD_ERRORS,
    TOLERANCE,
    TOLERANCE_ELSEWHERE,
    Difference,
    Recomputation,
)
from medactuary.workbook.audit import rows_table, text_columns
from medactuary.workbook.layout.records import RECORD_SHEET, Record
from medactuary.workbook.reading.inputs import Reopened, reopened
from medactuary.workbook.reading.results import result_changes, stored_result
from medactuary.workbook.reading.saved import Change, SavedBook
from medactuary.workbook.reuse import filed_table, saved_filing
from medactuary.workspace.sources import file_and_sheet
from medactuary.workspace.workspace import Result, Withheld, Workspace, environment

_NOT_A_SIGNATURE = "Verify detects edits. It is not a signature: it cannot tell who saved the workbook."


def verify_filing(
    path: Path, *, data: Mapping[str, Path] = MappingProxyType({}), progress: Progress = silent
) -> Report:
    """`data` has a file for each member-level table that the workbook leaves out, by the table's name."""
    review = _Review(path, data, progress)
    with review.saved.reading():
        return review.report()


class _Review:
    def __init__(self, path: Path, data: Mapping[str, Path], progress: Progress) -> None:
        self._progress = progress
        # The shares of the reading and of the recomputing that are done.
        self._done = [0.0, 0.0]
        self.saved = SavedBook(path, self._stage(0))
        self.data = data
        self.differences: list[tuple[str, Difference]] = []
        self.checks: list[Check] = []
        self.notices: list[Notice] = []
        self.compared = 0

    def _stage(self, stage: int) -> Progress:
        def report(fraction: float, step: str) -> None:
            self._done[stage] = fraction
            self._progress(0.4 * self._done[0] + 0.6 * self._done[1], step)

        return report

    def report(self) -> Report:
        saved = self.saved
        left_out = {
            item["name"] for item in saved.records if item.kind == "input" and "parts" not in item.content
        }
        if unknown := set(self.data) - left_out:
            remedy = (
                f"It leaves out {listed(sorted(left_out))}."
                if left_out
                else "It holds all its data: verify it alone."
            )
            raise InputError(
                "not-left-out",
                f"The workbook does not leave out {listed(sorted(unknown))}.",
                remedy,
                Place(saved.file),
            )
        for at, record in enumerate(saved.workspaces):
            self._workspace(
                record, portion(self._stage(1), at / len(saved.workspaces), (at + 1) / len(saved.workspaces))
            )
        self._rest()
        if not any(item.kind == "result" for item in saved.records):
            self.checks.append(
                Check("no-result", "Results", "fail", "The workbook holds no result to recompute.")
            )
        rows = (
            (*astuple(item)[1:3], item.kind, *astuple(item)[3:], method) for method, item in self.differences
        )
        columns = text_columns("sheet", "cell", "kind", "item", "filed", "recomputed", "remark", "method")
        failed = any(check.status == "fail" for check in self.checks)
        outcome = "Differs" if self.differences else "Not verified" if failed else "Recomputes"
        sentence = f"{counted(self.compared, 'filed cell')} set against a new run of its data and settings."
        headlines = (
            Headline(saved.file, outcome, Format.TEXT, sentence),
            Headline(
                "Differences",
                len(self.differences),
                Format.COUNT,
                "Inputs, settings and results that were edited or do not recompute.",
            ),
        )
        notices = (*self.notices, Notice("not-a-signature", "info", _NOT_A_SIGNATURE))
        return Report(
            headlines,
            tuple(self.checks),
            (rows_table("differences", "Differences", columns, rows),),
            notices=notices,
        )

    def _check(self, code: str, title: str, method: str, found: list[Difference], passed: str) -> None:
        self.differences += [(method, item) for item in found]
        places = (f"{item.sheet}!{item.cell}" if item.cell else item.sheet or item.item for item in found)
        text = f"{counted(len(found), 'difference')}: {listed(places)}." if found else passed
        self.checks.append(Check(code, title, "fail" if found else "pass", text))

    def _workspace(self, record: Record, progress: Progress) -> None:
        try:
            method = method_named(record.method)
        except InputError:
            text = "This version of MedActuary lacks the method. Verify it with the version that saved it."
            self.checks.append(Check("later-version", record.method, "fail", text))
            return
        found = reopened(self.saved, record, method)
        self.notices += found.notices
        workspace = found.workspace
        for name in set(self.data) & set(workspace.withheld):
            workspace = workspace.with_table(
                _supplied(
                    self.data[name],
                    method,
                    method.table(name),
                    workspace.withheld[name],
                    portion(progress, 0, 0.1),
                )
            )
        result = stored_result(self.saved, record, method)
        inputs, settings = list(self._inputs(found, workspace)), list(self._settings(record, found, result))
        self._check(
            "inputs", f"{method.title}: data", method.name, inputs, "The data are as they were saved."
        )
        self._check(
            "settings",
            f"{method.title}: settings",
            method.name,
            settings,
            "The settings are as they were saved.",
        )
        if result is None:
            self.checks.append(
                Check("no-result", f"{method.title}: results", "caution", "No result was filed.")
            )
        else:
            self._results(
                replace(workspace, result=result), result, not (inputs or settings), portion(progress, 0.1, 1)
            )

    def _inputs(self, found: Reopened, workspace: Workspace) -> Iterator[Difference]:
        for item in self.saved.find("input", workspace.method.name):
            sheets = [part["sheet"] for part in item.content.get("parts", ())]
            changes = [change for sheet in sheets for change in self.saved.changes(sheet)]
            for change in changes:
                header = (
                    self.saved.cell(change.sheet, 0, change.column) if change.column is not None else None
                )
                yield Difference(
                    "input",
                    change.sheet,
                    change.cell,
                    spelt(header) or item["name"],
                    spelt(change.now),
                    "",
                    change.remark,
                )
            table = workspace.tables.get(item["name"])
            remapped = any(name.startswith(f"{item['name']}:") for name in found.entries)
            if (
                table
                and not changes
                and not remapped
                and table.record.fingerprint != item["record"]["fingerprint"]
            ):
                filed, now = item["record"], table.record
                remark = f"Other data: {now.rows_used:,} rows used, against {filed['rows_used']:,} filed."
                totals = [
                    role
                    for role, total in filed["totals"].items()
                    if abs(now.totals.get(role, 0) - total) > TOLERANCE * abs(total)
                ]
                remark += f" The totals of {listed(totals)} differ." if totals else ""
                remark += "".join(f" {n['text']}" for n in item["notices"] if n["code"] == "filter-withheld")
                sheet = sheets[0] if sheets else ""
                yield Difference(
                    "input",
                    sheet,
                    "",
                    f"Fingerprint of {item['name']}",
                    filed["fingerprint"],
                    now.fingerprint,
                    str(table.problem or remark),
                )

    def _settings(self, record: Record, found: Reopened, result: Result | None) -> Iterator[Difference]:
        for name, entry in found.entries.items():
            remark = (
                f"Edited; it was saved as '{entry.saved}'." if entry.saved else "Edited; it was saved blank."
            )
            yield Difference("setting", entry.sheet, entry.cell, name, entry.now, "", remark)
        if self.saved.setting_entries(record) is None:
            yield Difference(
                "setting", record["sheet"], "", "Settings", remark="The sheet or its headers are gone."
            )
        now = found.workspace.options.settings()
        for name, text in result.settings.items() if result else ():
            if now.get(name) != text and name not in found.entries:
                yield Difference(
                    "setting",
                    record["sheet"],
                    "",
                    name,
                    text,
                    now.get(name, ""),
                    "This version cannot run with it.",
                )

    def _results(self, workspace: Workspace, result: Result, same_basis: bool, progress: Progress) -> None:
        method, title = workspace.method, f"{workspace.method.title}: results"
        changes = [item for item in result_changes(self.saved, method.name) if not item.beside]
        try:
            fresh = method.run(workspace.inputs, workspace.options, progress)
        except InputError as error:
            self._check(
                "results",
                f"{method.title}: edits",
                method.name,
                _edits(changes, {}),
                "No result cell was edited.",
            )
            code, text = "not-recomputed", f"Not recomputed. {error}"
            if workspace.withheld:
                give = " ".join(f"--input {name}=FILE" for name in workspace.withheld)
                code, text = (
                    "needs-data",
                    f"Not recomputed: {listed(workspace.withheld)} must be given apart ({give}).",
                )
            self.checks.append(Check(code, title, "fail", text))
            return
        here = environment()
        others = [
            f"{name} {version} (here {here.get(name, 'none')})"
            for name, version in result.environment.items()
            if here.get(name) != version
        ]
        again = Recomputation(
            self.saved, method.name, result.report, fresh, TOLERANCE_ELSEWHERE if others else TOLERANCE
        )
        again.allow = bool(others) or (same_basis and again.draws_differ())
        found = {(item.sheet, item.cell or item.item + item.remark): item for item in again.differences()}
        found |= {(item.sheet, item.cell or item.remark): item for item in _edits(changes, again.expected)}
        self.compared += again.compared
        exact = again.compared - again.within_error - again.unjudged
        passed = f"None was edited, and {exact:,} cells recompute to within {again.tolerance:g}."
        self._check("results", title, method.name, list(found.values()), passed)
        if others:
            text = f"{method.title} was computed with {', '.join(others)}, so the last digits may differ."
            self.notices.append(Notice("other-environment", "info", text))
        if again.within_error or again.unjudged:
            why = "Other versions or another machine" if others else "This machine evidently"
            text = (
                f"{why} made other random draws. Simulated figures may differ by up to {STANDARD_ERRORS} "
                "standard errors of the difference."
            )
            if again.within_error:
                text += f" That covers {counted(again.within_error, 'figure')}."
            if again.unjudged:
                text += (
                    f" For {counted(again.unjudged, 'figure')} with no stated error, only edits were checked."
                )
            self.checks.append(Check("simulation", f"{method.title}: simulated figures", "caution", text))

    def _rest(self) -> None:
        """The cover, the audit record and the hidden record; and what is no difference but worth knowing."""
        saved = self.saved
        named = {(item.sheet, item.cell) for _, item in self.differences}
        changes = [item for sheet in saved.sheets_of("", "cover", "audit") for item in saved.changes(sheet)]
        found = [
            replace(item, kind="record")
            for item in _edits([item for item in changes if not item.beside], {})
            if (item.sheet, item.cell) not in named
        ]
        if not saved.intact:
            found.append(Difference("record", RECORD_SHEET, "", "The hidden record", remark="Edited."))
        self._check("record", "Cover and audit record", "", found, "No edit outside the results.")
        if entries := saved.cover_entries():
            text = (
                f"These fields of the cover were changed in a spreadsheet: {listed(entries, len(entries))}."
            )
            self.notices.append(Notice("cover-edited", "info", text))
        sheets = (name for name, item in saved.sheets.items() if item["kind"] not in ("input", "settings"))
        if added := [
            f"{item.sheet}!{item.cell}" for name in sheets for item in saved.changes(name) if item.beside
        ]:
            text = f"Cells were added beside the filed ones, and are not checked: {listed(added)}."
            self.notices.append(Notice("cells-added", "warning", text))


def _edits(changes: list[Change], expected: Mapping[tuple[str, str], Difference]) -> list[Difference]:
    return [
        replace(
            expected.get((item.sheet, item.cell), Difference("result", item.sheet, item.cell, "")),
            filed=spelt(item.now),
            remark=item.remark,
        )
        for item in changes
    ]


def _supplied(
    source: Path, method: Method, spec: InputTable, filed: Withheld, progress: Progress
) -> ImportedTable:
    """The table from its original file, from a copy in another form, or from a filing that has the rows."""
    if filing := saved_filing(source, progress):
        return filed_table(filing, method, spec.name)
    path, sheet = file_and_sheet(source)
    book = open_book(path, progress=portion(progress, 0, 0.3))
    original = filed.record.sheet in book.sheets if filed.record.sheet else len(book.sheets) == 1
    recipe = (
        replace(filed.recipe, sheet=filed.recipe.sheet or filed.record.sheet)
        if original
        else filed.recipe.for_values()
    )
    recipe = replace(recipe, sheet=sheet or recipe.sheet)
    table = import_table(book, spec, recipe, progress=portion(progress, 0.3, 1))
    unmapped = {role.name: () for role in spec.roles if role.name not in filed.recipe.mapping}
    if any(table.recipe.mapping.get(name) for name in unmapped):  # guessed now, but not used then
        return check_source(table.source, spec, replace(recipe, mapping={**recipe.mapping, **unmapped}))
    return table
