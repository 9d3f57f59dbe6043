"""The import view: a preview of the sheet, and every choice of the import."""

from medactuary_desktop.import_view.dialog import ImportDialog

__all__ = ["ImportDialog"]
