"""Questions about markets: comparisons, explanations, synthetic data and the experiment."""
