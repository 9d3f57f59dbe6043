"""The Python front door."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import pandas as pd

from medactuary.analysis import Report


def run(
    method: str,
    tables: Mapping[str, pd.DataFrame | str | PathLike[str]],
    *,
    mapping: Mapping[str, str | Sequence[str]] | None = None,
    filters: Mapping[str, str | Sequence[str]] | None = None,
    read: Mapping[str, str] | None = None,
    options: Mapping[str, Any] | None = None,
) -> Report:
    """Run one method, with the checks and the results of `medactuary run`.

    Parameters
    ----------
    method
        `credibility`, `premium`, `severity`, `solvency` or `equalisation`.
    tables
        A frame or a file (`FILE` or `FILE#SHEET`) for each input table, by name.
    mapping
        The column or columns of each role that is not named like its column.
    filters
        For a column, the value or values of the rows to keep.
    read
        Import choices, as `--read` takes them.
    options
        Values or text for the options that differ from their defaults.

    Raises
    ------
    InputError
        For data or options that cannot be used; its text names the place and the remedy.
    """
    # Imported here so that `import medactuary` does not load the file readers.
    from medactuary.methods import method_named
    from medactuary.workbook.reuse import load_or_reuse
    from medactuary.workspace.loading import report_of

    workspace = load_or_reuse(
        method_named(method), tables, mapping=mapping, filters=filters, read=read, options=options
    )
    return report_of(workspace.computed())
