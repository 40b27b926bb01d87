"""The flow of permitted assignments, and the one search for paths in it."""
