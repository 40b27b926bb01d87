"""From odds to a lottery over whole assignments."""
