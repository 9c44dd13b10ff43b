"""Decompositions and solvers work here on the blocks of a matrix, given as an array.

A function takes the float maps and coefficients (..., m, n, dim), converts those to stacks of block
matrices (see `numeric.stacks`), works on each stack, and converts the results back.
"""

__all__: list[str] = []
