"""From a saved workbook back to its workspaces, with their results and without computing anything."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from medactuary.analysis import InputError, Level, Notice, Place, Progress, listed, silent
from medactuary.methods import method_named
from medactuary.workbook.layout.records import Record, rebuilt
from medactuary.workbook.reading.inputs import reopened
from medactuary.workbook.reading.losses import users_work
from medactuary.workbook.reading.results import result_changes, stored_result
from medactuary.workbook.reading.saved import Change, SavedBook, is_filing
from medactuary.workspace.filing import Cover, Filing
from medactuary.workspace.workspace import Workspace

__all__ = ["is_filing", "open_filing"]


def open_filing(path: Path, *, progress: Progress = silent) -> Filing:
    """Edited inputs and settings take effect and outdate the result; an edited result is set aside."""
    saved = SavedBook(path, progress)
    notices: list[Notice] = []
    with saved.reading():
        workspaces = [item for record in saved.workspaces if (item := _workspace(saved, record, notices))]
        edited = {key: entry.now for key, entry in saved.cover_entries().items()}
        cover = rebuilt(Cover, {**saved.about["cover"], **edited})
        if changes := [
            item for sheet in saved.sheets_of("", "audit") for item in saved.changes(sheet) if not item.beside
        ]:
            notices.append(
                _edit_notice(saved, "audit-edited", "The audit record", changes, "A save writes it anew.")
            )
        seen = frozenset(users_work(saved, {workspace.method.name for workspace in workspaces}))
    return Filing(tuple(workspaces), cover, path, tuple(notices), seen)


def _workspace(saved: SavedBook, record: Record, notices: list[Notice]) -> Workspace | None:
    try:
        method = method_named(record.method)
    except InputError:
        text = f"This version of MedActuary has no method '{record.method}', so that part was not opened."
        notices.append(Notice("later-version", "warning", text, Place(saved.file)))
        return None
    found = reopened(saved, record, method)
    if found.refused:
        raise found.refused
    notices += found.notices
    workspace = replace(found.workspace, result=stored_result(saved, record, method))
    if workspace.result and not saved.intact:
        text = f"The hidden record was edited, so the result of {method.title} was set aside. Run it again."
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
