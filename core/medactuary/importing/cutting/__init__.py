"""From a grid to a source table: where the table lies, and what shape it has."""
