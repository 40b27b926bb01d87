"""The algorithms that turn a market into odds."""
