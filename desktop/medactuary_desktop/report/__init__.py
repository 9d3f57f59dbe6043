"""The report of a filing, as a PDF or in Word."""

from medactuary_desktop.report.export import ReportExport, write_report

__all__ = ["ReportExport", "write_report"]
