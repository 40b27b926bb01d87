"""Version 3 of the draw, as docs/reference/draw-procedure.md specifies it. Nothing here may change,
though a new rule may add a section to the fingerprints.

It is version 2 with parts, teams and weights. Beside all that version 2 rests on, its receipts
rest on model/parts.py, model/splitting.py, model/slots.py and priority/weights.py.
"""
