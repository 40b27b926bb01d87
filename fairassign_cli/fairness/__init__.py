"""The audit. It judges odds from the market and its priority alone, never by a solver."""
