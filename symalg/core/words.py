"""This module handles words in the generators, and polynomials in those words.

A word is a string whose characters are generator numbers, so searching and slicing run in C.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

import sympy as sp

from ..base.errors import InputError
from ..base.limits import check_limit
from ..exact.matrices.sparse import Vector
from ..exact.writing.text import brief
from ..scalars.growth import check_nesting, check_product
from ..scalars.reading import real_parts_of
from ..text.printing import Monomial

Value = TypeVar("Value")

# A polynomial maps words to coefficients.
Polynomial = Vector


class Relation(NamedTuple):
    """A relation is a polynomial that is zero in the algebra, with the text that shows it."""

    text: str
    polynomial: Polynomial


def shortlex(word: str) -> tuple[int, str]:
    """Return the key that sorts words by length and then lexicographically."""
    return len(word), word


def word_monomial(word: str, names: Sequence[str]) -> Monomial:
    """Return a word as (name, exponent) pairs, for printing."""
    return tuple((names[ord(letter)], len(list(group))) for letter, group in groupby(word))


class _Multiplies(Protocol):
    def __mul__(self, other: Self, /) -> Self: ...


Factor = TypeVar("Factor", bound=_Multiplies)


def power(
    base: Factor, exponent: int, one: Factor, coefficients: Callable[[Factor], Iterable[sp.Expr]]
) -> Factor:
    """Raise to a non-negative power by squaring, and refuse coefficients that grow too large."""

    def times(left: Factor, right: Factor) -> Factor:
        check_product(coefficients(left), coefficients(right), exponent)
        return left * right

    result = one
    while exponent:
        if exponent & 1:
            result = base if result is one else times(result, base)
        exponent >>= 1
        if exponent:
            base = times(base, base)
    return result


class WordValues(Generic[Value]):
    """This caches the values of words, each made from its tail by `prepend(generator, value)`."""

    def __init__(self, empty: Value, prepend: Callable[[int, Value], Value]) -> None:
        self._known = {"": empty}
        self._prepend = prepend

    def __getitem__(self, word: str) -> Value:
        start = 0
        while word[start:] not in self._known:
            start += 1
        value = self._known[word[start:]]
        for position in reversed(range(start)):
            value = self._known[word[position:]] = self._prepend(ord(word[position]), value)
        return value


class FreeElement:
    """A side of a relation is read as this noncommutative polynomial with SymPy coefficients."""

    _op_priority = 20.0

    def __init__(
        self, terms: dict[str, sp.Expr], invert: Callable[[FreeElement], FreeElement] | None = None
    ) -> None:
        self.invert = invert  # where negative powers are allowed
        self.terms = {word: value for word, value in terms.items() if value != 0}

    @classmethod
    def of(cls, value: FreeElement | sp.Expr) -> FreeElement:
        return value if isinstance(value, FreeElement) else cls({"": value})

    def __add__(self, other: FreeElement | sp.Expr) -> FreeElement:
        terms = dict(self.terms)
        for word, value in self.of(other).terms.items():
            terms[word] = terms.get(word, 0) + value
        return FreeElement(terms, self.invert)

    __radd__ = __add__

    def __neg__(self) -> FreeElement:
        return self * sp.S.NegativeOne

    def __mul__(self, other: FreeElement | sp.Expr) -> FreeElement:
        right = self.of(other).terms
        check_limit("max_terms", len(self.terms) * len(right), "The number of terms in a relation")
        length = sum(max(map(len, terms), default=0) for terms in (self.terms, right))
        check_limit("max_word_length", length, "The length of a word in a relation")
        product: dict[str, sp.Expr] = {}
        for u, a in self.terms.items():
            for v, b in right.items():
                product[u + v] = product.get(u + v, 0) + a * b
        check_nesting(product.values())
        return FreeElement(product, self.invert)

    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> FreeElement:
        if exponent < 0:
            if self.invert is None:
                raise InputError("These relations cannot hold the inverse of a generator.")
            return self.invert(self) ** -exponent
        check_limit("max_word_length", exponent, f"The exponent {brief(exponent)}")
        return power(
            self, exponent, FreeElement({"": sp.S.One}, self.invert), lambda x: x.terms.values()
        )


def with_i_as_letter(polynomial: Mapping[str, sp.Expr], letter: str) -> dict[str, sp.Expr]:
    """Make a polynomial's complex coefficients real, by writing i as a central generator."""
    real: dict[str, sp.Expr] = {}
    for word, value in polynomial.items():
        for spelled, part in zip((word, word + letter), real_parts_of(value)):
            real[spelled] = real.get(spelled, 0) + part
    return {word: value for word, value in real.items() if value != 0}
