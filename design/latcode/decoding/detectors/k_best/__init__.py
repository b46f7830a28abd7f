"""K-best: breadth first through the tree. Read `beam.py` first, then `detector.py`."""
