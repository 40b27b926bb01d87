"""Each job once, from named bytes and options to a result. Its callers only pass these on."""
