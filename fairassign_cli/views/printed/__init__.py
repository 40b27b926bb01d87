"""Pages for the office to print: lists, and a slip for each person."""
