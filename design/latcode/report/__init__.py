"""Showing results: as text, table files, figures and web pages, each in its folder.

Nothing here computes a figure. Read `saved.py` first, the base of results that go to files.
"""
