"""The paper's experiment, and synthetic markets."""
