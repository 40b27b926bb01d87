"""Stage 2: the items and their seats, from a table of their own."""
