"""Square brackets take a coefficient from an element, or an entry if it is a matrix."""

from __future__ import annotations

from typing import SupportsIndex

import sympy as sp

from ..base.errors import InputError, InputTypeError
from ..exact.writing.text import brief
from ..text.printing import monomial_text
from .algebra import Algebra
from .definition import definition_of
from .display import entry_terms
from .element import Element, provenance_of, terms_of
from .terms import complex_terms


def coefficient(x: Element, index: object) -> sp.Expr:
    """Return the coefficient of a basis element, given as such, by name or by index."""
    algebra, terms = x.algebra, terms_of(x)
    if isinstance(index, SupportsIndex):
        return terms.get(range(algebra.dim)[index], sp.S.Zero)
    if not isinstance(index, Element | str):
        raise InputTypeError(
            f"An element takes a basis element, its name or its index, not {brief(index)}. "
            "Slice x.coefficients."
        )
    k, sign = _position(algebra, index)
    if not definition_of(algebra).is_complex:
        return sign * terms.get(k, sp.S.Zero)
    if k % 2:
        raise InputError(
            f"With complex scalars, x[b] is the complex coefficient of b, so leave i out of "
            f"{index}. x.coefficients has the real ones."
        )
    return sign * complex_terms(definition_of(algebra), terms).get(k // 2, sp.S.Zero)


def _position(algebra: Algebra, index: Element | str) -> tuple[int, sp.Expr]:
    """Return k and the sign, for an element or a name that stands for ±b_k."""
    if isinstance(index, str):
        for k in range(algebra.dim):
            if monomial_text(definition_of(algebra).basis_name(k)) == index:
                return k, sp.S.One
    found = list(terms_of(algebra(index)).items())
    if len(found) != 1 or found[0][1] not in (1, -1):
        raise InputError(f"{index} is not ± a basis element of {algebra}; A.basis lists them.")
    return found[0]


def entry(x: Element, index: tuple[int, int]) -> Element:
    """Return the entry at (row, column) of an element of a matrix algebra."""
    square = definition_of(x.algebra).square
    if square is None or len(index) != 2 or not all(isinstance(n, SupportsIndex) for n in index):
        raise InputTypeError(
            f"x[row, column] takes two integers and an element of a matrix_algebra; got "
            f"{brief(index)} on one of {x.algebra}."
        )
    row, column = (range(square.size)[n] for n in index)
    terms = entry_terms(square, terms_of(x), row, column)
    return Element(Algebra(square.entries), terms, provenance_of(x))
