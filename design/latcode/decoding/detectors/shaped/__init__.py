"""Maximum likelihood over a shaped codebook. Read `detector.py` first."""
