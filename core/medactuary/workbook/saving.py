"""Saving a filing as a workbook, without losing anything that the user put into the old one."""

import dataclasses
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from zipfile import ZipFile

from medactuary.analysis import InputError, Notice, Place, Progress, listed, portion, silent
from medactuary.workbook.atomic import atomic_write, check_workbook_name
from medactuary.workbook.cells import MOST_CHARACTERS
from medactuary.workbook.layout.records import RECORD_SHEET
from medactuary.workbook.layout.whole import Layout, laid_out
from medactuary.workbook.privacy import without_members
from medactuary.workbook.reading.losses import losses, marks_of
from medactuary.workbook.reading.saved import SavedBook, is_filing
from medactuary.workbook.xlsx.own_sheets import OwnSheets
from medactuary.workbook.xlsx.package import DAMAGE, Package
from medactuary.workbook.xlsx.writing import write_workbook
from medactuary.workspace.filing import Filing

_MOST_NAMED = 4


def save_filing(
    filing: Filing,
    path: Path,
    *,
    member_rows: bool = True,
    replace: bool = False,
    progress: Progress = silent,
) -> Filing:
    """The filing as it then stands, with notices about the save.

    Unless `replace`, raises the InputError `would-overwrite` if something of the user's would be lost.
    """
    check_workbook_name(path)
    workspaces = [item if member_rows else without_members(item) for item in filing.workspaces]
    # The old files close before the new one takes its place, as Windows requires.
    with atomic_write(path) as temporary, ExitStack() as files:
        own, lost = _in_the_way(filing, path, files, portion(progress, 0, 0.1))
        if lost and not replace:
            raise _would_overwrite(lost, path)
        elsewhere = _own_sheets_of_origin(filing, path, files)
        if elsewhere and member_rows and not (own and own.names):
            own, elsewhere = elsewhere, None
        layout = laid_out(workspaces, filing.cover, own.names if own else (), portion(progress, 0.1, 0.35))
        if own:
            own.replace_ours([sheet.name for sheet in layout.sheets])
            if (lost := list(own.losses())) and not replace:
                raise _would_overwrite(lost, path)
        write_workbook(
            layout, filing.cover, own if own and own.names else None, temporary, portion(progress, 0.35, 1)
        )
        notices = tuple(_notices(filing, layout, own, elsewhere, member_rows, Place(path.name)))
    return dataclasses.replace(filing, path=path, notices=notices, seen=marks_of(filing))


def _same_file(filing: Filing, path: Path) -> bool:
    with suppress(OSError):
        return filing.path is not None and filing.path.samefile(path)
    return False


def _opened(path: Path, files: ExitStack, progress: Progress) -> tuple[SavedBook, Package, OwnSheets]:
    saved = SavedBook(path, progress)
    package = Package(files.enter_context(ZipFile(path)))
    return saved, package, OwnSheets(package, {*saved.sheets, RECORD_SHEET})


def _in_the_way(
    filing: Filing, path: Path, files: ExitStack, progress: Progress
) -> tuple[OwnSheets | None, list[str]]:
    """The user's sheets in the file that is there, and what else of theirs it holds."""
    if not path.exists() or not path.stat().st_size:
        return None, []
    if not is_filing(path):
        return None, ["all that is in it, as it is not a workbook that MedActuary saved"]
    try:
        saved, package, own = _opened(path, files, progress)
        with saved.reading():
            return own, list(losses(saved, package, filing, filing.seen if _same_file(filing, path) else ()))
    except (InputError, *DAMAGE):
        return None, ["all that is in it, as it is damaged or from a newer version of MedActuary"]


def _own_sheets_of_origin(filing: Filing, path: Path, files: ExitStack) -> OwnSheets | None:
    """Saving under a new name takes the user's sheets along."""
    if filing.path and not _same_file(filing, path):
        with suppress(InputError, OSError, *DAMAGE):
            own = _opened(filing.path, files, silent)[2]
            return own if own.names else None
    return None


def _would_overwrite(lost: list[str], path: Path) -> InputError:
    more = [f"{len(lost) - _MOST_NAMED} more"] * (len(lost) > _MOST_NAMED)
    text = f"Saving this file would lose {'; '.join(lost[:_MOST_NAMED] + more)}."
    return InputError(
        "would-overwrite",
        text,
        "Save under another name, or agree to replace it (--replace).",
        Place(path.name),
    )


def _notices(
    filing: Filing,
    layout: Layout,
    own: OwnSheets | None,
    elsewhere: OwnSheets | None,
    member_rows: bool,
    place: Place,
) -> Iterator[Notice]:
    carried = own.names if own else []
    if elsewhere and filing.path and (left := [name for name in elsewhere.names if name not in carried]):
        why = "" if member_rows else ", as they may hold rows about single people"
        text = f"Your own sheets ({listed(left)}) stay in '{filing.path.name}' and were not copied{why}."
        yield Notice("own-sheets-not-copied", "warning", text, place)
    if carried and not member_rows:
        text = f"Your own sheets ({listed(carried)}) were kept: check them for rows about single people."
        yield Notice("own-sheets-kept", "warning", text, place)
    for workspace in filing.workspaces:
        if workspace.outdated:
            text = f"{workspace.method.title}: the result is outdated, so only data and settings were saved."
            yield Notice("outdated-not-saved", "warning", text, place)
    if layout.shortened:
        text = f"A text on {listed(layout.shortened)} was cut to Excel's {MOST_CHARACTERS:,} characters."
        yield Notice("text-shortened", "warning", text, place)
