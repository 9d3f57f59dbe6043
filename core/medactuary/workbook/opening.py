"""From a saved workbook back to its workspaces, with their results and without computing anything."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from medactuary.analysis import InputError, Level, Notice, Place, Progress, listed, silent
from medactuary.methods import method_named
from medactuary.workbook.layout.records import Record
from medactuary.workbook.layout.stored_keys import COVER
from medactuary.workbook.reading.changes import Change
from medactuary.workbook.reading.inputs import reopened
from medactuary.workbook.reading.losses import users_work
from medactuary.workbook.reading.results import result_changes, stored_result
from medactuary.workbook.reading.saved import SavedBook, is_filing, lost_its_record
from medactuary.workbook.xlsx.own_parts import own_things
from medactuary.workspace.filing import MINIMUM_CELL, SIGN_OFF, Filing
from medactuary.workspace.workspace import Result, Workspace

__all__ = ["is_filing", "lost_its_record", "open_filing"]

_EDITS = ("input-edited", "setting-edited")
# Stands for the data and settings as they were saved, once they have been edited in a spreadsheet.
_BEFORE_THE_EDITS = "as saved"


def open_filing(
    path: Path, *, progress: Progress = silent, results_first: Callable[[Filing], object] | None = None
) -> Filing:
    """Edited inputs and settings take effect and outdate the result; an edited result is set aside.

    `results_first` is given the filing without its data as soon as the results are read, to be shown but not
    saved. It is not called if another program has saved the file, as only the data can then tell whether
    the results are current.
    """
    saved = SavedBook(path, progress)
    notices: list[Notice] = []
    with saved.reading():
        records = [record for record in saved.workspaces if _is_known(saved, record, notices)]
        results = [stored_result(saved, record, method_named(record.method)) for record in records]
        if results_first and saved.trusted:
            early = [
                replace(
                    reopened(saved, record, method_named(record.method), rows=False).workspace, result=result
                )
                for record, result in zip(records, results, strict=True)
            ]
            results_first(_with_cover(saved, early, ()))
        workspaces = [_workspace(saved, *pair, notices) for pair in zip(records, results, strict=True)]
        audit = [item for sheet in saved.sheets_of("", "audit") for item in saved.changes(sheet)]
        if changes := [item for item in audit if not item.beside]:
            then = "A save writes it anew."
            notices.append(_edit_notice(saved, "audit-edited", "The audit record", changes, then))
        seen = frozenset(users_work(saved, {workspace.method.name for workspace in workspaces}))
        carried = saved.content if own_things(saved.package, saved.ours) else b""
        filing = _with_cover(saved, workspaces, notices)
    return replace(filing, path=path, notices=tuple(notices), seen=seen, carried=carried)


def _with_cover(saved: SavedBook, workspaces: Sequence[Workspace], notices: Sequence[Notice]) -> Filing:
    """A sign-off that was typed in a spreadsheet is for the data and settings as they were saved."""
    about = saved.about
    edited = {key: entry.now for key, entry in saved.cover_entries().items()}
    signed_there = bool(set(SIGN_OFF) & set(edited))
    entered = about["cover"] if signed_there else about.get("cover_entered", about["cover"])
    filing = Filing(
        tuple(workspaces),
        COVER.read({**entered, **edited}),
        minimum_cell=about.get("minimum_cell", MINIMUM_CELL),
        reviewed="" if signed_there else about.get("reviewed", ""),
    )
    if filing.cover.signed_off and not filing.reviewed:
        changed = any(notice.code in _EDITS for notice in notices)
        return replace(filing, reviewed=_BEFORE_THE_EDITS if changed else filing.basis)
    return filing


def _is_known(saved: SavedBook, record: Record, notices: list[Notice]) -> bool:
    try:
        method_named(record.method)
    except InputError:
        text = f"This version of MedActuary has no method '{record.method}', so that part was not opened."
        notices.append(Notice("later-version", "warning", text, Place(saved.file)))
        return False
    return True


def _workspace(saved: SavedBook, record: Record, result: Result | None, notices: list[Notice]) -> Workspace:
    method = method_named(record.method)
    found = reopened(saved, record, method)
    if found.refused:
        raise found.refused
    notices += found.notices
    workspace = replace(found.workspace, result=result)
    if workspace.result and not saved.intact:
        text = f"The record was edited, so the result of {method.title} was set aside. Run it again."
        notices.append(Notice("result-edited", "warning", text, Place(saved.file)))
        return found.workspace
    if workspace.result and (
        changes := [item for item in result_changes(saved, method.name) if not (item.beside or item.under)]
    ):
        notices.append(
            _edit_notice(
                saved,
                "result-edited",
                f"The result of {method.title}",
                changes,
                "It was set aside; run it again.",
            )
        )
        workspace = found.workspace
    then = "The stored result is outdated; run it again." if workspace.outdated else ""
    if changes := [item for sheet in saved.sheets_of(method.name, "input") for item in saved.changes(sheet)]:
        notices.append(_edit_notice(saved, "input-edited", f"The data of {method.title}", changes, then))
    if found.entries:
        first = next(iter(found.entries.values()))
        text = f"The settings of {method.title} were edited: {listed(found.entries)}. {then}".rstrip()
        notices.append(Notice("setting-edited", "info", text, Place(saved.file, first.sheet, first.cell)))
    return workspace


def _edit_notice(saved: SavedBook, code: str, what: str, changes: Iterable[Change], then: str) -> Notice:
    first, *rest = changes
    more = f", and in {len(rest):,} more {'place' if len(rest) == 1 else 'places'}" if rest else ""
    how = f"changed here after saving{more}." if first.cell else f"changed after saving{more}. {first.remark}"
    level: Level = "info" if code == "input-edited" and first.cell else "warning"
    return Notice(
        code, level, f"{what} was {how} {then}".rstrip(), Place(saved.file, first.sheet, first.cell)
    )
