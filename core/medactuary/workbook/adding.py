"""Saving new results into a workbook that may hold other work, as `--out` and `medactuary.save` do."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from medactuary.analysis import Notice, Place, Progress, listed, silent
from medactuary.workbook.reading.losses import without_edits
from medactuary.workbook.reuse import saved_filing
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import SIGN_OFF, Filing
from medactuary.workspace.workspace import Workspace


def save_into(
    path: Path,
    workspaces: Sequence[Workspace],
    opened: Filing | None,
    *,
    cover: Mapping[str, str] | None = None,
    member_rows: bool = True,
    minimum_cell: int | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> tuple[Notice, ...]:
    filing = _filing_for(path, workspaces, opened, afresh=overwrite)
    filing = replace(filing, minimum_cell=minimum_cell or filing.minimum_cell)
    if cover:
        signs = not cover.keys().isdisjoint(SIGN_OFF)
        filing = filing.with_cover(replace(filing.cover, **cover), confirmed=signs)
    saved = save_filing(
        replace(filing, notices=()), path, member_rows=member_rows, replace=overwrite, progress=progress
    )
    return filing.notices + saved.notices


def _filing_for(
    path: Path, workspaces: Sequence[Workspace], opened: Filing | None, *, afresh: bool
) -> Filing:
    """These workspaces with the cover and the other methods of the workbook `opened`, or else of `path`."""
    there = None if opened or afresh else saved_filing(path)
    filing = replace(opened or there or Filing(()), notices=())
    new = {item.method.name: item for item in workspaces}
    for old in (item for item in there.workspaces if item.method.name in new) if there else ():
        # The run did not start from this work, so edits that were made to it in Excel are not taken over.
        filing = replace(filing, seen=without_edits(filing.seen, old.method.name))
        if old.fingerprints != new[old.method.name].fingerprints:
            files = listed(dict.fromkeys(table.record.file for table in old.imports.values()))
            text = f"Its earlier {old.method.name} work, on other data ({files}), was replaced."
            filing = replace(
                filing, notices=(*filing.notices, Notice("work-replaced", "info", text, Place(path.name)))
            )
        if old.presentation.commentary and not (work := new[old.method.name]).presentation.commentary:
            presentation = replace(work.presentation, commentary=old.presentation.commentary)
            new[old.method.name] = replace(work, presentation=presentation)
    return filing.with_workspaces(new.values())
