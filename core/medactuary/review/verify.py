"""Recomputing a saved workbook, and naming each input, setting and result cell that differs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType

from medactuary.analysis import (
    Check,
    Format,
    Headline,
    InputError,
    Notice,
    Place,
    Progress,
    Report,
    Status,
    Table,
    counted,
    listed,
    portion,
    silent,
)
from medactuary.methods import method_named
from medactuary.review.basis import (
    given_by_source,
    input_differences,
    same_data,
    setting_differences,
    supplied,
)
from medactuary.review.corrections import reinterpretations, rereadings
from medactuary.review.pairing import spelt
from medactuary.review.recomputed import (
    ELSEWHERE,
    NO_ERROR,
    REWORDED,
    ROUNDED,
    STANDARD_ERRORS,
    TOLERANCE,
    WITHIN_ERROR,
    Difference,
    Recomputation,
)
from medactuary.version import __version__
from medactuary.workbook.audit import rows_table, text_columns
from medactuary.workbook.extracts import feeds_others
from medactuary.workbook.layout.records import RECORD_SHEET, Record
from medactuary.workbook.privacy import screened
from medactuary.workbook.reading.appearance import appearance_changes
from medactuary.workbook.reading.changes import Change
from medactuary.workbook.reading.inputs import reopened
from medactuary.workbook.reading.results import result_changes, stored_result
from medactuary.workbook.reading.saved import SavedBook
from medactuary.workspace.workspace import Result, Workspace, environment

_NOT_A_SIGNATURE = "Verify detects edits. It is not a signature: it cannot tell who saved the workbook."
_RUN_AGAIN = "Run it again for the corrected figures."
_ADVICE = "Read the table of differences, and go back to the workbook as it was saved."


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
        self.saved = SavedBook(path, self._stage(0), thorough=True)
        self.data = data
        self.differences: list[tuple[str, Difference]] = []
        self.allowed: list[tuple[str, Difference]] = []
        self.checks: list[Check] = []
        self.notices: list[Notice] = []
        self.compared = 0
        # By method: the workspace with its whole filed result, and with the new one, as far as they exist.
        self._sources: dict[str, list[Workspace]] = {}

    def _stage(self, stage: int) -> Progress:
        def report(fraction: float, step: str) -> None:
            self._done[stage] = fraction
            self._progress(0.4 * self._done[0] + 0.6 * self._done[1], step)

        return report

    def report(self) -> Report:
        saved, count = self.saved, len(self.saved.workspaces)
        self._refuse_needless_data()
        for at, record in enumerate(saved.workspaces):
            self._workspace(record, portion(self._stage(1), at / count, (at + 1) / count))
        self._rest()
        if not any(item.kind == "result" for item in saved.records):
            self._say("no-result", "Results", "fail", "The workbook holds no result to recompute.")
        sentence = f"{counted(self.compared, 'filed cell')} set against a new run of its data and settings."
        about = "Inputs, settings and results that were edited or do not recompute."
        tables = [_table("differences", "Differences", self.differences)]
        if self.allowed:
            tables.append(
                replace(_table("allowed", "Differences that are allowed for", self.allowed), detail=True)
            )
        return Report(
            (
                Headline(saved.file, self._outcome(), Format.TEXT, sentence, name="outcome"),
                Headline("Differences", len(self.differences), Format.COUNT, about, name="differences"),
            ),
            tuple(self.checks),
            tuple(tables),
            notices=(*self.notices, Notice("not-a-signature", "info", _NOT_A_SIGNATURE)),
        )

    def _outcome(self) -> str:
        if self.differences:
            return "Differs"
        if any(check.status == "fail" for check in self.checks):
            return "Not verified"
        if any(check.code == "misread" for check in self.checks):
            return "Unedited, but corrected since"
        return (
            "Recomputes in part" if any(check.code == "needs-data" for check in self.checks) else "Recomputes"
        )

    def _refuse_needless_data(self) -> None:
        inputs = (item for item in self.saved.records if item.kind == "input")
        left_out = sorted({item["name"] for item in inputs if "parts" not in item.content})
        if unknown := sorted(set(self.data) - set(left_out)):
            remedy = (
                f"It leaves out {listed(left_out)}."
                if left_out
                else "It holds all its data: verify it alone."
            )
            text = f"The workbook does not leave out {listed(unknown)}."
            raise InputError("not-left-out", text, remedy, Place(self.saved.file))

    def _say(self, code: str, title: str, status: Status, text: str, advice: str = "") -> None:
        self.checks.append(Check(code, title, status, text, advice))

    def _check(self, code: str, title: str, method: str, found: Sequence[Difference], passed: str) -> None:
        self.differences += [(method, item) for item in found]
        if found:
            self._say(code, title, "fail", f"{counted(len(found), 'difference')}: {_places(found)}.", _ADVICE)
        else:
            self._say(code, title, "pass", passed)

    def _workspace(self, record: Record, progress: Progress) -> None:
        try:
            method = method_named(record.method)
        except InputError:
            text = "This version of MedActuary lacks the method. Verify it with the version that saved it."
            self._say("later-version", record.method, "fail", text)
            return
        found = reopened(self.saved, record, method)
        self.notices += found.notices
        workspace, title = found.workspace, method.title
        for name, filed in found.workspace.withheld.items():
            if name in self.data:
                reading = portion(progress, 0, 0.1)
                workspace = workspace.with_table(
                    supplied(self.data[name], method, method.table(name), filed, reading)
                )
        result = stored_result(self.saved, record, method)
        # Only for rows in the workbook, whose digests show that they were not edited.
        reread = rereadings(found.workspace, result) if result else {}
        inputs = list(input_differences(self.saved, found, workspace, reread))
        settings = list(setting_differences(self.saved, record, found, result))
        self._check("inputs", f"{title}: data", method.name, inputs, "The data are as they were saved.")
        self._check(
            "settings", f"{title}: settings", method.name, settings, "The settings are as they were saved."
        )
        workspace = replace(self._followed(workspace, bool(result)), result=result)
        whole = result and not result.minimum_cell
        self._sources[method.name] = [workspace] if whole else []
        if result is None:
            self._say("no-result", f"{title}: results", "caution", "No result was filed.")
        else:
            self._results(workspace, result, list(reread.values()), portion(progress, 0.1, 1))

    def _followed(self, workspace: Workspace, has_result: bool) -> Workspace:
        """Check each linked table against its source, which also gives back one that was left out."""
        found, unfollowed = [], []
        for name, link in workspace.links.items():
            given = given_by_source(workspace, name, self._sources.get(link.source, []))
            filed, title = workspace.imports[name], workspace.method.table(name).title
            if given is None:
                unfollowed.append(title)
            elif not same_data(filed, given):
                remark = f"It is not what the table '{link.table}' of the {link.source} result gives."
                marks = (filed.record.fingerprint, given.record.fingerprint)
                found.append(Difference("link", "", "", title, *marks, remark))
            elif name in workspace.withheld:
                workspace = workspace.with_table(given)
        name, title = workspace.method.name, f"{workspace.method.title}: links"
        if found and not has_result:  # a link that is out of date, on which nothing was filed
            self._say(
                "links", title, "caution", f"Out of date: {_places(found)}.", "Run all, and save again."
            )
        elif found or len(unfollowed) < len(workspace.links):
            self._check(
                "links", title, name, found, "The linked tables are what their source's result gives."
            )
        if unfollowed:
            text = f"Not followed to the source, whose result for it is not here: {listed(unfollowed)}."
            advice = "Give the source's data to follow the links."
            self._say("link-not-followed", title, "caution", text, advice)
        return workspace

    def _results(self, workspace: Workspace, result: Result, misread: list[str], progress: Progress) -> None:
        method = workspace.method
        changes = [item for item in result_changes(self.saved, method.name) if not item.beside]
        try:
            computed = workspace.computed(progress)
        except InputError as error:
            self._only_edits(workspace, changes)
            self._not_recomputed(workspace, error)
            return
        assert computed.result is not None
        if misread := [*misread, *reinterpretations(method.name, result, computed.result)]:
            self._only_edits(workspace, changes)
            text = (
                "A correction since this was filed reads its data otherwise, so its figures no longer hold. "
            )
            text += " ".join(dict.fromkeys(misread))
            self._say("misread", f"{method.title}: correction", "caution", text, _RUN_AGAIN)
            return
        self._sources[method.name].append(computed)
        fresh = computed.result.report
        if result.minimum_cell:
            fresh = screened(workspace, fresh, result.minimum_cell)
        earlier = not result.marked or result.environment.get("MedActuary") != __version__
        again = Recomputation(
            self.saved, method.name, result, fresh, earlier, result.environment != environment()
        )
        found = {(item.sheet, item.cell or item.item + item.remark): item for item in again.differences()}
        found |= {(item.sheet, item.cell or item.remark): item for item in _edits(changes, again.expected)}
        self.compared += again.compared
        self.allowed += [
            (method.name, item) for item in again.allowed if (item.sheet, item.cell) not in found
        ]
        exact = again.compared - again.excused.total()
        passed = f"None was edited, and {exact:,} cells recompute to within {TOLERANCE:g}."
        self._check("results", f"{method.title}: results", method.name, list(found.values()), passed)
        self.checks += _allowances(again, method.title)
        self.notices += _remarks(again, method.title)

    def _only_edits(self, workspace: Workspace, changes: list[Change]) -> None:
        method, edits = workspace.method, _edits(changes, {})
        self._check("results", f"{method.title}: edits", method.name, edits, "No result cell was edited.")

    def _not_recomputed(self, workspace: Workspace, error: InputError) -> None:
        title = f"{workspace.method.title}: results"
        if not workspace.withheld:
            self._say("not-recomputed", title, "fail", f"Not recomputed. {error}")
            return
        if workspace.withheld.keys() <= workspace.links.keys():
            source = method_named(workspace.links[next(iter(workspace.withheld))].source).title
            text = f"Not recomputed: its data are left out, and come from {source}."
            self._say("needs-data", title, "fail", text, f"Give the data of {source} to verify it.")
            return
        give = " ".join(f"--input {name}=FILE" for name in workspace.withheld)
        text = f"Not recomputed: {listed(workspace.withheld)} must be given apart ({give})."
        # The tabs that rest on extracts have their own copy of what they need.
        others = any(
            item.kind == "result" and item.method != workspace.method.name for item in self.saved.records
        )
        status: Status = "caution" if others and feeds_others(workspace.method.name) else "fail"
        self._say(
            "needs-data", title, status, text, f"Give the data of {workspace.method.title} to verify it."
        )

    def _rest(self) -> None:
        """The cover, the audit record, how the sheets look; and what is no difference but worth knowing."""
        saved = self.saved
        named = {(item.sheet, item.cell) for _, item in self.differences}
        changes = [item for sheet in saved.sheets_of("", "cover", "audit") for item in saved.changes(sheet)]
        edits = _edits([item for item in changes if not item.beside], {})
        found = [replace(item, kind="record") for item in edits if (item.sheet, item.cell) not in named]
        if not saved.intact:
            found.append(Difference("record", RECORD_SHEET, "", "The record", remark="Edited."))
        looks = _edits([item for sheet in saved.sheets for item in appearance_changes(saved, sheet)], {})
        passed = "No chart, formula or number format was changed, and nothing is hidden."
        self._check(
            "appearance", "What the sheets show", "", [replace(item, kind="look") for item in looks], passed
        )
        self._check("record", "Cover and audit record", "", found, "No edit outside the results.")
        if entries := saved.cover_entries():
            text = (
                f"These fields of the cover were changed in a spreadsheet: {listed(entries, len(entries))}."
            )
            self.notices.append(Notice("cover-edited", "info", text))
        if own := [name for name in saved.package.sheets if name not in saved.ours]:
            text = f"These sheets were added by a user, and are not checked: {listed(own)}."
            self.notices.append(Notice("own-sheets", "info", text))
        sheets = (name for name, item in saved.sheets.items() if item["kind"] not in ("input", "settings"))
        if added := [
            f"{item.sheet}!{item.cell}" for name in sheets for item in saved.changes(name) if item.beside
        ]:
            text = f"Cells were added beside the filed ones, and are not checked: {listed(added)}."
            self.notices.append(Notice("cells-added", "warning", text))


def _allowances(again: Recomputation, title: str) -> Iterator[Check]:
    """Figures that differ for a known reason are no failure, but are not passed over in silence."""
    if again.other_draws:
        text = (
            "This processor or these versions made other random draws. Simulated figures may differ by up "
            f"to {STANDARD_ERRORS} standard errors of the difference."
        )
        if within := again.excused[WITHIN_ERROR]:
            text += f" That covers {counted(within, 'figure')}."
        if unjudged := again.excused[NO_ERROR]:
            text += f" For {counted(unjudged, 'figure')} with no stated error, only edits were checked."
        advice = "The simulated figures that differ are listed as allowed for."
        yield Check("simulation", f"{title}: simulated figures", "caution", text, advice)
    for correction, count in again.corrected.items():
        text = f"A correction since this was filed changes {counted(count, 'figure')}. {correction.why}"
        yield Check("corrected", f"{title}: correction", "caution", text, _RUN_AGAIN)


def _remarks(again: Recomputation, title: str) -> Iterator[Notice]:
    here, then = environment(), again.result.environment
    if others := [
        f"{name} {then[name]} (here {here.get(name, 'none')})"
        for name in then
        if here.get(name) != then[name]
    ]:
        text = f"{title} was computed with {', '.join(others)}, so the last digits may differ."
        yield Notice("other-environment", "info", text)
    if rounded := again.excused[ROUNDED]:
        text = f"{title}: for {counted(rounded, 'figure')}, the two runs agree only to within {ELSEWHERE:g}."
        yield Notice("rounded-otherwise", "info", text)
    if reworded := again.excused[REWORDED]:
        yield Notice(
            "reworded", "info", f"{title}: this version words {counted(reworded, 'cell')} otherwise."
        )
    filed = {check.code for check in again.result.report.checks}
    added = [check for check in again.fresh.checks if check.code not in filed and check.status != "pass"]
    if judged := [f"{check.title} ({check.status})" for check in (*again.turned, *added)]:
        text = (
            f"{title}: a run today has checks that end otherwise, or that the filing lacks: {listed(judged)}."
        )
        yield Notice("checks-today", "info", text)


def _places(found: Sequence[Difference]) -> str:
    def place(item: Difference) -> str:
        if item.cell:
            return f"{item.sheet}!{item.cell}"
        return item.item if item.sheet in ("", RECORD_SHEET) else item.sheet

    return listed(dict.fromkeys(map(place, found)))


def _table(name: str, title: str, found: Sequence[tuple[str, Difference]]) -> Table:
    columns = text_columns("sheet", "cell", "kind", "item", "filed", "recomputed", "remark", "method")
    rows = (
        (item.sheet, item.cell, item.kind, item.item, item.filed, item.recomputed, item.remark, method)
        for method, item in found
    )
    return rows_table(name, title, columns, rows)


def _edits(changes: list[Change], expected: Mapping[tuple[str, str], Difference]) -> list[Difference]:
    return [
        replace(
            expected.get((item.sheet, item.cell), Difference("result", item.sheet, item.cell, "")),
            filed=spelt(item.now),
            remark=item.remark,
        )
        for item in changes
    ]
