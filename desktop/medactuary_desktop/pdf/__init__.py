"""The report's former place."""

from medactuary_desktop.report import ReportExport as PdfExport

__all__ = ["PdfExport"]
