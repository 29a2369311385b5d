"""Maps of depth or time, one module a format. `open.py` is the way in."""
