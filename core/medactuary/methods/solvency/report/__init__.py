"""From the results to headlines, checks, tables and charts, one topic to a file."""
