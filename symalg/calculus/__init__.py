"""This package finds closed forms of exp, log and powers of exact and symbolic elements.

`closed_forms` is the way in. A `Workspace` reads an element as a vector over a field, `spectrum`
splits its minimal polynomial, and `interpolation` evaluates a scalar function from `functions` on
each part. The result is a sum of modes: scalar expressions, each times a vector.
"""

__all__: list[str] = []
