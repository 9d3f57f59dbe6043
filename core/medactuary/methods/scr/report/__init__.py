"""From the results to headlines, checks, tables, forms, charts and workings."""
