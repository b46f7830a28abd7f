"""Tables of optima and of entries, as files for a paper, a spreadsheet or PARI/GP.

Read `sheet.py` first.
"""
