"""The workbook's format: which sheets it has, what stands in their cells, and the record of them."""
