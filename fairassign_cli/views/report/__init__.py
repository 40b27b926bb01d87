"""The HTML report: one file, with no network use."""
