"""Arithmetic in a number field ℚ[θ]/modulus. A number is a FLINT polynomial in θ.

Sums and rational multiples need no field. Everything else is asked of it, so that no other part
of the package reduces by a modulus.
"""

from __future__ import annotations

import copyreg
from functools import lru_cache

from flint import fmpq_mat, fmpq_poly

from ..polynomials import (
    LONG,
    ONE,
    THETA,
    PolynomialKey,
    as_columns,
    long_cyclotomic_order,
    power_sums,
    reversed_polynomial,
)

# FLINT's containers have no pickle support of their own.
copyreg.pickle(fmpq_poly, lambda p: (fmpq_poly, (p.coeffs(),)))
copyreg.pickle(fmpq_mat, lambda m: (fmpq_mat, (m.nrows(), m.ncols(), m.entries())))


class NumberField:
    """ℚ[θ]/modulus, for a monic irreducible modulus. An `Embedding` says which root θ is.

    Attributes
    ----------
    conjugate_theta
        The complex conjugate of θ, where the field holds it and it is needed.
    """

    def __init__(self, modulus: fmpq_poly, conjugate_theta: fmpq_poly | None = None) -> None:
        self.modulus, self.conjugate_theta = modulus, conjugate_theta
        self.degree: int = modulus.degree()

    @property
    def theta(self) -> fmpq_poly:
        """The primitive element, which in degree 1 is a rational number."""
        return THETA % self.modulus

    @property
    def is_field(self) -> bool:
        """Whether the modulus is indeed irreducible, which a proof must not take on trust."""
        if long_cyclotomic_order(self.modulus):
            return True
        return [multiplicity for _, multiplicity in self.modulus.factor()[1]] == [1]

    def reduce(self, polynomial: fmpq_poly) -> fmpq_poly:
        return polynomial % self.modulus

    def multiply(self, left: fmpq_poly, right: fmpq_poly) -> fmpq_poly:
        product = left * right
        return product if len(product) <= self.degree else product % self.modulus

    def inverse(self, value: fmpq_poly) -> fmpq_poly:
        if value.is_zero():
            raise ZeroDivisionError
        return value.xgcd(self.modulus)[1] % self.modulus

    def divide(self, top: fmpq_poly, bottom: fmpq_poly) -> fmpq_poly:
        return self.multiply(top, self.inverse(bottom))

    def power(self, value: fmpq_poly, exponent: int) -> fmpq_poly:
        if exponent < 0:
            value, exponent = self.inverse(value), -exponent
        result = ONE
        for bit in f"{exponent:b}":
            result = self.multiply(result, result)
            if bit == "1":
                result = self.multiply(result, value)
        return result

    def powers(self, value: fmpq_poly, count: int) -> list[fmpq_poly]:
        """Return the first `count` powers of a number, starting from 1."""
        powers = [ONE]
        while len(powers) < count:
            powers.append(self.multiply(powers[-1], value))
        return powers

    def times_powers_of_theta(self, value: fmpq_poly, count: int | None = None) -> list[fmpq_poly]:
        """Return value, θ·value, θ²·value and so on: by default, a basis of ℚ(θ)·value."""
        multiples = [self.reduce(value)]
        while len(multiples) < (count or self.degree):
            multiples.append(multiples[-1].left_shift(1) % self.modulus)
        return multiples

    def multiplication_matrix(self, value: fmpq_poly) -> fmpq_mat:
        """Return the rational matrix by which a number acts on the powers of θ."""
        return as_columns(self.times_powers_of_theta(value), self.degree)

    def trace_form(self) -> fmpq_mat:
        """Return the matrix of the traces over ℚ of θ^s · θ^t."""
        traces = power_sums(self.modulus, 2 * self.degree)
        return fmpq_mat([traces[s : s + self.degree] for s in range(self.degree)])

    def evaluate(self, polynomial: fmpq_poly, value: fmpq_poly) -> fmpq_poly:
        """Evaluate a rational polynomial at a number.

        That also moves a number of a subfield here, if `value` is the image of the subfield's θ.
        """
        if polynomial.degree() >= LONG and self.reduce(value.left_shift(1)) == ONE:
            return fmpq_poly(_at_reciprocal(*map(PolynomialKey, (polynomial, value, self.modulus))))
        result = fmpq_poly()
        for coefficient in reversed(polynomial.coeffs()):
            result = (result * value + coefficient) % self.modulus
        return result

    def conjugate(self, value: fmpq_poly) -> fmpq_poly:
        assert self.conjugate_theta is not None
        return self.evaluate(value, self.conjugate_theta)

    def minimal_polynomial(self, value: fmpq_poly) -> fmpq_poly:
        if value.degree() < 1:
            return THETA - value
        characteristic = self.multiplication_matrix(value).charpoly()
        return characteristic // characteristic.gcd(characteristic.derivative())


@lru_cache(maxsize=16)
def _at_reciprocal(
    polynomial: PolynomialKey, reciprocal: PolynomialKey, modulus: PolynomialKey
) -> fmpq_poly:
    """Evaluate p at 1/θ: that is p with its coefficients reversed, times (1/θ)^degree."""
    field, degree = NumberField(modulus.polynomial), polynomial.polynomial.degree()
    scale = field.power(reciprocal.polynomial, degree)
    return field.multiply(reversed_polynomial(polynomial.polynomial, degree + 1), scale)
