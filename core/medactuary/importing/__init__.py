"""From the files that actuaries have to checked tables: file -> grid -> source table -> checked roles."""

from medactuary.importing.book import Book, book_from_text, open_book
from medactuary.importing.checking import check_source
from medactuary.importing.imported import ImportedTable, ImportRecord
from medactuary.importing.recipe import SETTINGS, Filter, Recipe, Setting
from medactuary.importing.source import SourceTable
from medactuary.importing.tables import import_table, match_sheets

__all__ = [
    "SETTINGS",
    "Book",
    "Filter",
    "ImportRecord",
    "ImportedTable",
    "Recipe",
    "Setting",
    "SourceTable",
    "book_from_text",
    "check_source",
    "import_table",
    "match_sheets",
    "open_book",
]
