"""Saving new results into a workbook that may hold other work, as `--out` and `medactuary.save` do."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from medactuary.analysis import Notice, Place, listed
from medactuary.workbook.reading.losses import without_edits
from medactuary.workbook.reuse import saved_filing
from medactuary.workspace.filing import Filing
from medactuary.workspace.workspace import Workspace


def filing_for(
    path: Path, workspaces: Sequence[Workspace], opened: Filing | None, *, afresh: bool = False
) -> Filing:
    """These workspaces with the cover and the other methods of the workbook that was read, or else of `path`."""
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
