"""The routes, with a module for each step and for what lies beside the steps."""
