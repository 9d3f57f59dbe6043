"""The outcome of an import: the table as read, the table as checked, and the record of the difference."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from medactuary.analysis import CheckedTable, InputError, InputTable, Ints, Notice
from medactuary.importing.book import Book
from medactuary.importing.recipe import Recipe
from medactuary.importing.source import SourceTable


@dataclass(frozen=True)
class ImportRecord:
    """What a reviewer reconciles with the source: rows read = rows used + rows left out."""

    file: str
    sheet: str
    rows_read: int
    # Before rows that share a key are added up.
    rows_used: int = 0
    left_out: Mapping[str, int] = field(default_factory=dict)
    # Of each number role, over the rows used.
    totals: Mapping[str, float] = field(default_factory=dict)
    # SHA-256 of the checked roles at 15 digits; empty if there is a problem.
    fingerprint: str = ""


@dataclass(frozen=True, eq=False)
class ImportedTable:
    """Exactly one of `checked` and `problem` is set."""

    spec: InputTable
    source: SourceTable
    # The choices, with the mapping filled in.
    recipe: Recipe
    # The roles that were mapped by a synonym.
    guessed: frozenset[str]
    checked: CheckedTable | None
    problem: InputError | None
    notices: tuple[Notice, ...]
    record: ImportRecord
    book: Book | None = None
    # The rows of `source` that are used.
    used: Ints | None = None
    retype: Callable[[], SourceTable] | None = field(default=None, repr=False)

    def typed(self) -> SourceTable:
        """The source with the used cells as parsed values, so that a saved copy reads the same anywhere."""
        return self.retype() if self.retype else self.source
