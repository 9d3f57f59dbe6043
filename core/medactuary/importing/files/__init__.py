"""The file formats: from bytes to grids."""
