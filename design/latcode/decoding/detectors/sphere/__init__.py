"""The sphere decoder for PAM. Read `detector.py` first, then `hard.py`."""
