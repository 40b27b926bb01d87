"""Version 1 of the draw, as docs/reference/draw-procedure.md specifies it. Nothing here may change.

Outside this package its receipts rest on: draws/streams.py and draws/cycles.py; picking on strict
lists (solvers/picking/); the Rooney rule (solvers/picking/baselines.py); the standard form of
rankings (model/beliefs.py); and the samples of priority/. tests/stored pins each of them.
"""
