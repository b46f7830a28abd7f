"""A code given as one matrix in symbols: find the candidates, pick one, and give it its sets.

Read `codeword.py` first.
"""
