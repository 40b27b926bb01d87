"""Jobs that need solvers, lotteries and the audit together."""
