"""Refuses, before the work starts, powers and products that are too large to expand."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from ..base.limits import check_limit

_TERM_WEIGHT = 10  # a term of a SymPy sum costs about as much as ten words of a relation
_HUGE = 10**18


class _Expansion(NamedTuple):
    """Upper bounds for an expression once it is expanded, and its size as it stands."""

    terms: int
    degree: int
    bits: float
    atoms: frozenset[sp.Basic]  # the symbols and functions in which it is a polynomial
    nodes: int  # of the expression's tree, as it stands
    inner_terms: int = 0  # the most in any part, such as a function's argument


def _multisets(kinds: int, size: int) -> int:
    """Count the ways to choose `size` things of `kinds` kinds with repetition, up to `_HUGE`."""
    return _HUGE if min(kinds - 1, size) > 64 else min(math.comb(kinds + size - 1, size), _HUGE)


def _constant_exponent(power: sp.Pow) -> sp.Rational:
    """Return the size of the rational term of an exponent, which `expand` multiplies out."""
    return abs(power.exp.as_coeff_Add(rational=True)[0])


@lru_cache(maxsize=2**14)
def _expansion(expr: sp.Basic) -> _Expansion:
    """Bound the size of an expression's expansion, without expanding it."""
    if isinstance(expr, sp.Rational):
        return _Expansion(1, 0, math.log2(max(abs(expr.p), expr.q)), frozenset(), 1)
    parts = [_expansion(argument) for argument in expr.args]
    terms, degree = 1, 1
    bits = max((part.bits for part in parts), default=0.0)
    atoms = frozenset().union(*(part.atoms for part in parts))
    if isinstance(expr, sp.Add):
        terms = sum(part.terms for part in parts)
        degree = max(part.degree for part in parts)
        bits += math.log2(len(parts))
    elif isinstance(expr, sp.Mul):
        terms = math.prod(part.terms for part in parts)
        degree = sum(part.degree for part in parts)
        bits = sum(part.bits for part in parts)
    elif isinstance(expr, sp.Pow) and _constant_exponent(expr) > 1:
        exponent = min(int(_constant_exponent(expr)), _HUGE)
        terms = _multisets(parts[0].terms, exponent)
        degree = parts[0].degree * exponent
        bits = parts[0].bits * exponent
    else:
        atoms = frozenset([expr])
    terms = min(terms, _multisets(len(atoms) + 1, degree))  # there are no more monomials
    inner = max((max(part.terms, part.inner_terms) for part in parts), default=0)
    return _Expansion(terms, degree, bits, atoms, 1 + sum(part.nodes for part in parts), inner)


def _check_terms(terms: int) -> None:
    what = f"The number of terms in an expanded coefficient, each counting {_TERM_WEIGHT} times,"
    check_limit("max_terms", _TERM_WEIGHT * terms, what)


def check_expansion(expr: sp.Expr) -> None:
    """Refuse an expression that expanding would enlarge beyond the limits."""
    size = _expansion(expr)
    terms = max(size.terms, size.inner_terms)
    if terms > size.nodes:
        _check_terms(terms)
        check_limit("max_bits", size.bits, "The size of a power")


def check_product(left: Iterable[sp.Expr], right: Iterable[sp.Expr], repeats: int) -> None:
    """Refuse one multiplication within a power, given the coefficients of its two factors.

    Its result will be raised to about the power `repeats` in the end.
    """
    sides = [[_expansion(value) for value in side] for side in (left, right)]
    bits = sum(max((size.bits for size in side), default=0) for side in sides)
    check_limit("max_bits", bits, "The size of a power's coefficients")
    work = math.prod(max((size.terms for size in side), default=0) for side in sides)
    check_limit("max_terms", work, "The number of terms in a product of two coefficients")
    degree = sum(max((size.degree for size in side), default=0) for side in sides)
    atoms = frozenset().union(*(size.atoms for side in sides for size in side))
    _check_terms(min(work, _multisets(len(atoms) + 1, min(degree * repeats, _HUGE))))


def check_nesting(values: Iterable[sp.Expr]) -> None:
    """Refuse coefficients whose trees are too large to walk.

    Sums of products that are left unexpanded repeat their parts, and every walk visits each.
    """
    nodes = sum(_expansion(value).nodes for value in values if not value.is_Rational)
    check_limit("max_terms", nodes, "The number of terms in the coefficients of a relation")
