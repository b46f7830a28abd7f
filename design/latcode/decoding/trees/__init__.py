"""The compiled steps that the tree searches share. Read `work_space.py` first.

A word goes through `metric.py`, `screen.py`, `building.py` and `search.py`, in that order, and
leaves as soon as its decision is proved. The first three take WIDTH words at a time, one in each
lane of a vector; `runtime/lanes/` explains vectors and pointers.
"""
