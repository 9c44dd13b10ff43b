"""Embeddings of a number field ℚ[θ] into ℂ, each known by a ball around one root."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Generic, TypeVar

from flint import acb, fmpq_poly

from ..balls import refine_root, root_index, roots
from ..polynomials import (
    LONG,
    PolynomialKey,
    height_bits,
    integer_coefficients,
    long_cyclotomic_order,
)
from ..precision import working_precision
from .number_field import NumberField

Domain = TypeVar("Domain", bound=NumberField, covariant=True)
Other = TypeVar("Other", bound=NumberField)


class Embedding(Generic[Domain]):
    """The map that sends θ to root number `index` of the modulus, in the order of `balls.roots`."""

    def __init__(self, field: Domain, index: int) -> None:
        self.field, self.index = field, index
        self._coefficients = integer_coefficients(field.modulus)
        self.ball = roots(self._coefficients, 64)[index]
        self.is_real: bool = self.ball.imag.is_zero()
        # Roots of unity are listed by angle at every precision, so none need be searched for.
        self._order = long_cyclotomic_order(field.modulus)

    def root(self, bits: int) -> acb:
        """Return a ball of at least this precision around the image of θ."""
        if self._order:
            return roots(self._coefficients, _rounded_up(bits))[self.index]
        return refine_root(self._coefficients, self.ball, _rounded_up(bits))

    def enclose(self, value: fmpq_poly, bits: int = 64) -> acb:
        """Return a ball around the image of a number, with about `bits` correct bits."""
        value = self.field.reduce(value)
        work = 2 * bits + height_bits(value)
        while True:
            ball = self._evaluate(value, work)
            if value.is_zero() or ball.rel_accuracy_bits() >= bits:
                return ball
            work *= 2

    def _evaluate(self, value: fmpq_poly, bits: int) -> acb:
        if self._order and value.degree() >= LONG:
            everywhere = _at_roots_of_unity(PolynomialKey(value), self._order, _rounded_up(bits))
            return everywhere[self.index]
        root = self.root(bits) if value.degree() > 0 else acb(0)
        with working_precision(bits):
            ball = acb(0)
            for coefficient in reversed(value.coeffs()):
                ball = ball * root + coefficient
        return ball

    def is_positive(self, value: fmpq_poly) -> bool:
        """Say whether a number that is real under this embedding is positive."""
        return bool(self.enclose(value).real > 0)

    def restricted(self, subfield: Other, theta: fmpq_poly) -> Embedding[Other]:
        """Return the embedding of a subfield whose primitive element is `theta` here."""
        return embedding_at(subfield, lambda bits: self.enclose(theta, bits))

    def of_number(self, value: fmpq_poly) -> Embedding[NumberField]:
        """Return the embedding of the field that one number generates."""
        return self.restricted(NumberField(self.field.minimal_polynomial(value)), value)

    def extends(self, other: Embedding[NumberField], theta: fmpq_poly) -> bool:
        """Prove or refute that `theta` is here the complex number that θ is under `other`."""
        if self.field.evaluate(other.field.modulus, theta):
            return False
        return self.restricted(other.field, theta).index == other.index

    def conjugate(self) -> Embedding[Domain]:
        """Return this embedding followed by complex conjugation."""
        if self._order:
            return Embedding(self.field, self.field.degree - 1 - self.index)
        return embedding_at(self.field, lambda bits: self.root(bits).conjugate(exact=True))

    @property
    def keeps_conjugation(self) -> bool:
        """Whether the field has a conjugation, and it is complex conjugation here."""
        mirror = self.field.conjugate_theta
        return mirror is not None and self.extends(self.conjugate(), mirror)


def embedding_at(field: Other, theta: Callable[[int], acb]) -> Embedding[Other]:
    """Return the embedding that sends θ to the root in these balls, one for each precision."""
    return Embedding(field, root_index(field.modulus, theta))


def embeddings(field: Other) -> list[Embedding[Other]]:
    """List all embeddings, the real ones first."""
    return [Embedding(field, index) for index in range(field.degree)]


def _rounded_up(bits: int) -> int:
    return 1 << (bits - 1).bit_length()


@lru_cache(maxsize=32)
def _at_roots_of_unity(value: PolynomialKey, order: int, bits: int) -> list[acb]:
    """Evaluate at all primitive roots of unity at once, in certified balls, by increasing angle."""
    with working_precision(bits):
        transform = acb.dft([acb(value.polynomial[t]) for t in range(order)])
    return [transform[-k] for k in range(order) if math.gcd(k, order) == 1]
