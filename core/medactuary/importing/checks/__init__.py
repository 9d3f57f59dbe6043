"""From a source table to the checked table that a method sees."""
