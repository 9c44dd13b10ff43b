"""Embeddings of a number field ℚ[θ] into ℂ, each known by a ball around one root."""

from __future__ import annotations

import math
from functools import lru_cache

from flint import acb, arb, fmpq, fmpq_mat, fmpq_poly

from ..balls import enclose, refine_root, root_index, roots
from ..polynomials import (
    LONG,
    PolynomialKey,
    height_bits,
    integer_coefficients,
    long_cyclotomic_order,
)
from ..precision import working_precision
from .interface import Field


def column_polynomial(column: fmpq_mat) -> fmpq_poly:
    return fmpq_poly(column.entries())


class Place:
    """Root number `index` of `modulus`, in the order of `balls.roots`."""

    def __init__(self, modulus: fmpq_poly, index: int) -> None:
        self.modulus, self.index = modulus, index
        self._coefficients = integer_coefficients(modulus)
        self.ball = roots(self._coefficients, 64)[index]
        self.is_real = self.ball.imag.is_zero()
        # Roots of unity are listed by angle at every precision, so none need be searched for.
        self._order = long_cyclotomic_order(modulus)

    def root(self, bits: int) -> acb:
        if self._order:
            return roots(self._coefficients, _rounded_up(bits))[self.index]
        return refine_root(self._coefficients, self.ball, _rounded_up(bits))

    def enclose(self, value: fmpq_poly, bits: int = 64) -> acb:
        """A ball around the image of `value`, with about `bits` correct bits."""
        value = value % self.modulus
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
        """For a value that is real here."""
        return bool(self.enclose(value).real > 0)

    def locate(self, value: fmpq_poly, modulus: fmpq_poly) -> int:
        """Which root of `modulus` the value is, given that it is one of them."""
        return root_index(modulus, lambda bits: self.enclose(value, bits))

    def mirror(self) -> int:
        """The index of the complex conjugate root."""
        if self._order:
            return self.modulus.degree() - 1 - self.index
        return root_index(self.modulus, lambda bits: self.root(bits).conjugate(exact=True))


def _rounded_up(bits: int) -> int:
    return 1 << (bits - 1).bit_length()


@lru_cache(maxsize=32)
def _at_roots_of_unity(value: PolynomialKey, order: int, bits: int) -> list[acb]:
    """Certified balls at all primitive roots at once, by increasing angle."""
    with working_precision(bits):
        transform = acb.dft([acb(value.polynomial[t]) for t in range(order)])
    return [transform[-k] for k in range(order) if math.gcd(k, order) == 1]


def places(modulus: fmpq_poly) -> list[Place]:
    return [Place(modulus, index) for index in range(modulus.degree())]


def intended_root(field: Field) -> int:
    """Which root of its modulus the field's primitive element is."""
    return root_index(field.modulus, lambda bits: enclose(field.primitive, bits))


def midpoint(ball: arb) -> fmpq:
    mantissa, exponent = ball.mid().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)
