"""From the files that actuaries have to checked tables: file -> grid -> source table -> checked roles."""

from medactuary.importing.book import Book, book_from_text, open_book
from medactuary.importing.cells import Cells, address, letters, objects, pieces, text_of
from medactuary.importing.checks.checking import check_source
from medactuary.importing.fingerprint import fifteen_digits
from medactuary.importing.grid import Area, Grid
from medactuary.importing.imported import ImportedTable, ImportRecord
from medactuary.importing.mapping import find_column
from medactuary.importing.meaning.together import check_together
from medactuary.importing.recipe import (
    CUTTING,
    FIXED,
    MOST_HEADER_ROWS,
    SEPARATORS,
    SETTINGS,
    Filter,
    Recipe,
    Rule,
    Setting,
    is_range,
    join_list,
    range_ends,
    split_list,
)
from medactuary.importing.sheets import match_sheets, sheet_called
from medactuary.importing.source import Origin, SourceTable
from medactuary.importing.tables import choose_sheet, import_table

__all__ = [
    "CUTTING",
    "FIXED",
    "MOST_HEADER_ROWS",
    "SEPARATORS",
    "SETTINGS",
    "Area",
    "Book",
    "Cells",
    "Filter",
    "Grid",
    "ImportRecord",
    "ImportedTable",
    "Origin",
    "Recipe",
    "Rule",
    "Setting",
    "SourceTable",
    "address",
    "book_from_text",
    "check_source",
    "check_together",
    "choose_sheet",
    "fifteen_digits",
    "find_column",
    "import_table",
    "is_range",
    "join_list",
    "letters",
    "match_sheets",
    "objects",
    "open_book",
    "pieces",
    "range_ends",
    "sheet_called",
    "split_list",
    "text_of",
]
