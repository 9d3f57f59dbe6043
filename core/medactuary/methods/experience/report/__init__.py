"""The results as headlines, checks, tables, charts and workings."""
