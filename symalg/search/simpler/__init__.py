"""Finds another orthonormal basis for each block, in which the entries are short.

`selection.py` drives it: `frames.py` splits the columns into lines, `alignment.py` plans a basis on
them in floats, `rebasing.py` computes it exactly, and `lengths.py` measures the result.
"""
