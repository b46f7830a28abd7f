"""From text in any language to one kind of tree. Nothing is computed here.

Read `tree.py` first, then `languages.py`.
"""
