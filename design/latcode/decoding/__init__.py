"""The detectors. Read `detector.py` first, which is their interface, and then `table.py`.

`decoder.py` checks and scales what a user gives, and hands it to one of the `detectors/`. Those
that search a tree share the compiled steps in `trees/`.
"""
