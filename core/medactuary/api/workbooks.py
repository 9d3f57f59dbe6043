"""Saving, opening, verifying and comparing workbooks from Python."""

from collections.abc import Mapping
from dataclasses import asdict, fields
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from medactuary.analysis import InputError, Notice, Report, silent
from medactuary.api.running import Computed, work_of

if TYPE_CHECKING:
    from medactuary.workspace.filing import Filing

File = str | PathLike[str]


class Workbook:
    """A saved workbook's contents, as `open` gives them. It never changes; `save` writes it."""

    def __init__(self, filing: "Filing") -> None:
        self._filing = filing

    @property
    def reports(self) -> dict[str, Report]:
        """Each method's result, unless it is outdated."""
        held = {item.method.name: item for item in self._filing.workspaces}

        def chain(name: str) -> list[str]:
            sources = (link.source for link in held[name].links.values() if link.source in held)
            return [*(earlier for source in sources for earlier in chain(source)), name]

        return {
            name: Computed.from_work(*(held[part] for part in chain(name)))
            for name in held
            if held[name].current
        }

    @property
    def settings(self) -> dict[str, dict[str, str]]:
        """Each method's options, as text."""
        return {item.method.name: item.options.settings() for item in self._filing.workspaces}

    @property
    def cover(self) -> dict[str, str]:
        return asdict(self._filing.standing_cover)

    @property
    def notices(self) -> tuple[Notice, ...]:
        """What was noticed on opening it, such as edits."""
        return self._filing.notices

    def updated(self, tables: Mapping[str, pd.DataFrame | File] | None = None) -> "Workbook":
        """With new data for these tables (`TABLE` or `METHOD:TABLE`), and every result up to date."""
        from medactuary.workspace.updating import updated

        return Workbook(updated(self._filing, tables or {}, silent))


def open(path: File) -> Workbook:
    """Read a saved workbook, without computing anything."""
    from medactuary.workbook.opening import open_filing

    return Workbook(open_filing(Path(path)))


def save(
    path: File,
    *work: Report | Workbook,
    cover: Mapping[str, str] | None = None,
    member_rows: bool = True,
    minimum_cell: int | None = None,
    replace: bool = False,
) -> tuple[Notice, ...]:
    """Save results, with their data and settings, as `--out` does. Returns the notices about the save.

    The cover and the other methods come from the Workbook among `work`, or else from the file at `path`.
    """
    from medactuary.workbook.adding import save_into
    from medactuary.workbook.atomic import check_workbook_name
    from medactuary.workspace.filing import Cover

    check_workbook_name(Path(path))
    books = [item._filing for item in work if isinstance(item, Workbook)]
    if not work or len(books) > 1:
        raise InputError("nothing-to-save", "These cannot be saved.", "Give reports, one Workbook, or both.")
    known = [field.name for field in fields(Cover)]
    if unknown := [name for name in cover or () if name not in known]:
        raise InputError("unknown-field", f"The cover has no '{unknown[0]}'.", f"It has {', '.join(known)}.")
    if minimum_cell is not None and minimum_cell < 1:
        raise InputError("bad-option", f"The minimum cell size cannot be {minimum_cell}.", "Give 1 or more.")
    return save_into(
        Path(path),
        [workspace for item in work if not isinstance(item, Workbook) for workspace in work_of(item)],
        books[0] if books else None,
        cover={name: str(text) for name, text in (cover or {}).items()},
        member_rows=member_rows,
        minimum_cell=minimum_cell,
        overwrite=replace,
    )


def verify(path: File, tables: Mapping[str, File] | None = None) -> Report:
    """Recompute a saved workbook: the status is `fail` if it differs. `tables` are those it leaves out."""
    from medactuary.review.verify import verify_filing

    return verify_filing(Path(path), data={name: Path(file) for name, file in (tables or {}).items()})


def compare(before: File, after: File) -> Report:
    """What changed between two saved workbooks."""
    from medactuary.review.compare import compare_filings

    return compare_filings(open(before)._filing, open(after)._filing)
