"""The stored format: a filing as a workbook, and back."""
