"""The PDF report of a filing."""

from medactuary_desktop.pdf.export import PdfExport, write_pdf

__all__ = ["PdfExport", "write_pdf"]
