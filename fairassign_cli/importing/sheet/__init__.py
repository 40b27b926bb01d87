"""Stage 1: from a file to a table, with a header and a row for each person, item or pool."""
