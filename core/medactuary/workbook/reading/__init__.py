"""A saved workbook read back, with whatever was done to it since."""
