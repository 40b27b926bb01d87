"""From odds to whole assignments: the decomposition and the draw."""
