"""Saving a filing as a workbook, without losing anything that the user put into the old one."""

import dataclasses
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from medactuary.analysis import InputError, Notice, Place, Progress, listed, portion, silent
from medactuary.workbook.atomic import atomic_write, check_workbook_name
from medactuary.workbook.cells import MOST_CHARACTERS
from medactuary.workbook.extracts import (
    TOO_LARGE,
    unused_headers,
    without_large_extracts,
    without_unused_columns,
)
from medactuary.workbook.layout.whole import laid_out
from medactuary.workbook.privacy import SMALL_CELLS, without_members
from medactuary.workbook.reading.losses import losses, marks_of
from medactuary.workbook.reading.saved import SavedBook, is_filing, lost_its_record
from medactuary.workbook.xlsx.own_parts import own_things
from medactuary.workbook.xlsx.own_sheets import OwnSheets
from medactuary.workbook.xlsx.package import DAMAGE
from medactuary.workbook.xlsx.writing import write_workbook
from medactuary.workspace.filing import Filing
from medactuary.workspace.workspace import Workspace

_MOST_NAMED = 4


def save_filing(
    filing: Filing,
    path: Path,
    *,
    member_rows: bool = True,
    unused_columns: bool = True,
    replace: bool = False,
    bare: bool = False,
    progress: Progress = silent,
) -> Filing:
    """The filing as it then stands, with notices about the save.

    Without `unused_columns`, member-level tables keep only the columns that a role or a filter reads.
    Unless `replace`, raises the InputError `would-overwrite` if something of the user's would be lost.
    `bare` is for a recovery copy: it is quicker, and keeps an outdated result too.
    """
    check_workbook_name(path)
    filing, place = filing.with_cover(filing.cover), Place(path.name)
    with atomic_write(path) as temporary:
        there, lost = _in_the_way(filing, path, portion(progress, 0, 0.05))
        if lost and not replace:
            raise _would_overwrite(lost, path)
        own, left_behind = _to_carry(filing, path, there, member_rows)
        preparing, count = portion(progress, 0.05, 0.1), len(filing.workspaces)
        workspaces = tuple(
            _as_filed(
                item, filing, member_rows, unused_columns, portion(preparing, at / count, (at + 1) / count)
            )
            for at, item in enumerate(filing.workspaces)
        )
        filed = dataclasses.replace(filing, workspaces=workspaces)
        layout = laid_out(filed, own.names if own else (), portion(progress, 0.1, 0.35), bare=bare)
        if own:
            own.replace_ours([sheet.name for sheet in layout.sheets])
            if (lost := list(own.losses())) and not replace:
                raise _would_overwrite(lost, path)
        write_workbook(layout, filing.standing_cover, own, temporary, portion(progress, 0.35, 1))
        carried = temporary.read_bytes() if own and own.carries else b""
    notices = [
        *_of_own_sheets(filing, own.names if own else [], left_behind, member_rows, place),
        *_of_what_is_left_out(filing, filed, unused_columns, place),
    ]
    if layout.shortened:
        text = f"A text on {listed(layout.shortened)} shows only its first {MOST_CHARACTERS:,} characters."
        notices.append(Notice("text-shortened", "warning", text, place))
    return dataclasses.replace(
        filing, path=path, notices=tuple(notices), seen=marks_of(filing), carried=carried
    )


def _as_filed(
    workspace: Workspace, filing: Filing, member_rows: bool, unused_columns: bool, progress: Progress
) -> Workspace:
    if not member_rows:
        return without_members(workspace, filing.minimum_cell, progress=progress)
    workspace = without_large_extracts(workspace)
    return workspace if unused_columns else without_unused_columns(workspace, progress)


def _same_file(filing: Filing, path: Path) -> bool:
    with suppress(OSError):
        return filing.path is not None and filing.path.samefile(path)
    return False


def _in_the_way(filing: Filing, path: Path, progress: Progress) -> tuple[SavedBook | None, list[str]]:
    """The filing that is there, and what of the user's it holds that cannot be carried over."""
    if not path.exists() or not path.stat().st_size:
        return None, []
    if not is_filing(path):
        why = (
            "its record was removed"
            if lost_its_record(path)
            else "it is not a workbook that MedActuary saved"
        )
        return None, [f"all that is in it, as {why}"]
    try:
        saved = SavedBook(path, progress)
        with saved.reading():
            return saved, list(losses(saved, filing, filing.seen if _same_file(filing, path) else ()))
    except (InputError, *DAMAGE):
        return None, ["all that is in it, as it is damaged or from a newer version of MedActuary"]


def _origin(filing: Filing) -> SavedBook | None:
    """The workbook that the filing came from: as it is now or, if it has moved, as it was."""
    if filing.path:
        with suppress(InputError, OSError, *DAMAGE):
            return SavedBook(filing.path, silent)
    return SavedBook(filing.path or Path(), silent, content=filing.carried) if filing.carried else None


def _to_carry(
    filing: Filing, path: Path, there: SavedBook | None, member_rows: bool
) -> tuple[OwnSheets | None, list[str]]:
    """What goes into the new workbook, and the user's sheets that stay behind in the one it came from."""
    here = OwnSheets(there.package, there.ours) if there else None
    origin = None if there and _same_file(filing, path) else _origin(filing)
    if origin is None or not own_things(origin.package, origin.ours):
        return here, []
    along = OwnSheets(origin.package, origin.ours)
    if here and here.names:
        return here, [name for name in along.names if name not in here.names]
    if member_rows:
        return along, []
    return OwnSheets(origin.package, origin.ours, labels_only=True), along.names


def _would_overwrite(lost: list[str], path: Path) -> InputError:
    more = [f"{len(lost) - _MOST_NAMED} more"] * (len(lost) > _MOST_NAMED)
    text = f"Saving this file would lose {'; '.join(lost[:_MOST_NAMED] + more)}."
    return InputError(
        "would-overwrite",
        text,
        "Save under another name, or agree to replace it (--replace).",
        Place(path.name),
    )


def _of_own_sheets(
    filing: Filing, carried: list[str], left_behind: list[str], member_rows: bool, place: Place
) -> Iterator[Notice]:
    if left_behind:
        why = "" if member_rows else ", as they may hold rows about single people"
        origin = f"'{filing.path.name}'" if filing.path else "the earlier workbook"
        text = f"Your own sheets ({listed(left_behind)}) stay in {origin} and were not copied{why}."
        yield Notice("own-sheets-not-copied", "warning", text, place)
    if carried and not member_rows:
        text = f"Your own sheets ({listed(carried)}) were kept: check them for rows about single people."
        yield Notice("own-sheets-kept", "warning", text, place)


def _of_what_is_left_out(
    filing: Filing, filed: Filing, unused_columns: bool, place: Place
) -> Iterator[Notice]:
    for before, after in zip(filing.workspaces, filed.workspaces, strict=True):
        title = before.method.title
        if before.outdated:
            text = f"{title}: the result is outdated, so only data and settings were saved."
            yield Notice("outdated-not-saved", "warning", text, place)
        elif before.result and not after.result:
            text = (
                f"{title}: the result is from an earlier version, which did not mark what is personal, so it "
                "was not saved. Load its data and run it again."
            )
            yield Notice("unmarked-not-saved", "warning", text, place)
        for notice in after.current.report.notices if after.current else ():
            if notice.code == SMALL_CELLS and after.result is not before.result:
                yield Notice(SMALL_CELLS, "warning", f"{title}: {notice.text}", place)
        for name, withheld in after.withheld.items():
            large = (item for item in withheld.notices if item.code == TOO_LARGE and name in before.tables)
            yield from (dataclasses.replace(item, place=place) for item in large)
        for table in () if unused_columns else after.tables.values():
            if table.spec.member_level and (kept := unused_headers(table)):
                text = f"{table.spec.title} keeps {listed(kept)}, as it cannot yet be read without them."
                yield Notice("unused-columns-kept", "warning", text, place)
