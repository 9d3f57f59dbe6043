"""From a Report to a workbook and back. Internal: see medactuary.__all__."""
