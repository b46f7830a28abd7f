"""The value of one name in a parsed text, computed from only what it depends on.

Read `evaluator.py` first.
"""
