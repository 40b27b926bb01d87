"""Each job once, from named bytes and options to a result. Its callers only pass these on.

There is a module for each job, so that a command imports no more than its own job needs.
"""
