"""Stage 4: who answered, and her list of items."""
