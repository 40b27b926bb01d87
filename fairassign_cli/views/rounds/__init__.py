"""The results of a market of several seats each."""
