"""The results as headlines, checks, tables, charts, notices and workings."""
