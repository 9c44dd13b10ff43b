"""How much there is to read in an exact number."""

from __future__ import annotations

import math
from functools import lru_cache

import sympy as sp

_LONG_SIZE, _LONG_INTEGER = 45, 64


@lru_cache(maxsize=16384)
def expression_size(number: sp.Expr) -> float:
    """Measure how much there is to read: 0 for 0, and 1 for ±1.

    Digits, terms and roots add to it, and nested roots count double.
    """
    if number.is_Rational:
        return 1 + math.log2(abs(number.p) * number.q) if number else 0
    if isinstance(number, sp.CRootOf):
        return 20 + sum(2 + expression_size(c) for c in number.poly.coeffs())
    if isinstance(number, sp.cos | sp.sin):
        return 6
    sizes = list(map(expression_size, number.args))
    if number.is_Pow:
        return 1 + sizes[0] * (2 if _is_nested_root(number) else 1) + math.log2(number.exp.q)
    if number.is_Mul:
        return sum(sizes) - len(sizes) + 1
    return sum(sizes) + 1


def _is_nested_root(power: sp.Pow) -> bool:
    return not (power.exp.is_Integer or power.base.is_Rational)


def has_nested_root(number: sp.Expr) -> bool:
    return any(map(_is_nested_root, number.atoms(sp.Pow)))


def is_long(number: sp.Expr) -> bool:
    """Say whether a reader would wish for another basis, or another way to write it."""
    if number.is_Integer:
        return False
    return (
        number.has(sp.CRootOf)
        or has_nested_root(number)
        or any(max(abs(r.p), r.q) > _LONG_INTEGER for r in number.atoms(sp.Rational))
        or expression_size(number) > _LONG_SIZE
    )
