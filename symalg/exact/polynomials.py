"""FLINT's rationals and rational polynomials, and the polynomial of the sums of roots."""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import accumulate
from operator import mul

import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly

THETA = fmpq_poly([0, 1])
ONE = fmpq_poly([1])
LONG = 32  # from this degree on, a loop over the coefficients in Python is worth avoiding


def to_fmpq(value: sp.Rational) -> fmpq:
    return fmpq(int(value.numerator), int(value.denominator))


def to_rational(value: fmpq) -> sp.Rational:
    return sp.Rational.from_coprime_ints(int(value.p), int(value.q))


class PolynomialKey:
    """A copy of a polynomial that a cache can look up without reading all its coefficients."""

    def __init__(self, polynomial: fmpq_poly) -> None:
        self.polynomial = fmpq_poly(polynomial)

    def __hash__(self) -> int:
        return hash((self.polynomial.degree(), self.polynomial[0].p, self.polynomial[1].p))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PolynomialKey) and self.polynomial == other.polynomial


def integer_coefficients(modulus: fmpq_poly) -> tuple[int, ...]:
    """Return the ascending coefficients, with their denominator cleared."""
    if modulus.degree() >= LONG:
        return _long_coefficients(PolynomialKey(modulus))
    return tuple(map(int, modulus.numer().coeffs()))


@lru_cache(maxsize=64)
def _long_coefficients(key: PolynomialKey) -> tuple[int, ...]:
    return tuple(map(int, key.polynomial.numer().coeffs()))


def long_cyclotomic_order(modulus: fmpq_poly) -> int:
    """Return n for the nth cyclotomic polynomial if its degree is at least LONG, and else 0."""
    return _cyclotomic_order(PolynomialKey(modulus)) if modulus.degree() >= LONG else 0


@lru_cache(maxsize=64)
def _cyclotomic_order(key: PolynomialKey) -> int:
    return int(key.polynomial.numer().is_cyclotomic())


def height_bits(polynomial: fmpq_poly) -> int:
    """Return the bits of the largest numerator and of the common denominator together."""
    return polynomial.numer().height_bits() + polynomial.denom().bit_length()


def square_free_scale(value: fmpq_poly, prime_bits: int) -> fmpq:
    """Return the s that makes s² · value integral, with no square of a small prime as a factor.

    Primes of up to about `prime_bits` bits count as small.
    """
    denominator = value.denom()
    content = (value * denominator**2).numer().content()
    root = math.prod(p ** (n // 2) for p, n in content.factor_smooth(prime_bits))
    return fmpq(denominator, root)


def as_columns(values: list[fmpq_poly], rows: int) -> fmpq_mat:
    """Return the matrix with the ascending coefficients of one polynomial in each column."""
    return fmpq_mat([[value[t] for value in values] for t in range(rows)])


def column_polynomial(column: fmpq_mat) -> fmpq_poly:
    return fmpq_poly(column.entries())


def reversed_polynomial(polynomial: fmpq_poly, length: int) -> fmpq_poly:
    """Return the polynomial whose coefficients are the first `length` of these, backwards."""
    return fmpq_poly([polynomial[k] for k in reversed(range(length))])


def _series_quotient(top: fmpq_poly, bottom: fmpq_poly, length: int) -> fmpq_poly:
    """Return top / bottom as a power series, by a long division from the other end."""
    quotient = reversed_polynomial(top, length).left_shift(length - 1) // reversed_polynomial(
        bottom, length
    )
    return reversed_polynomial(quotient, length)


def power_sums(polynomial: fmpq_poly, count: int) -> list[fmpq]:
    """Return Σ root^k for k below `count`, from the expansion of p'/p at infinity."""
    expansion = polynomial.derivative().left_shift(count) // polynomial
    return [expansion[count - 1 - k] for k in range(count)]


def _from_power_sums(sums: list[fmpq]) -> fmpq_poly:
    """Return the monic polynomial whose roots have these power sums.

    The sums give the logarithmic derivative of Π(1 − root·z), which Newton's iteration integrates.
    """
    slope, product, known = -fmpq_poly(sums[1:]), ONE, 1
    while known < len(sums):
        known = min(2 * known, len(sums))
        error = slope.truncate(known) - _series_quotient(product.derivative(), product, known)
        product = (product * (1 + error.integral())).truncate(known)
    return reversed_polynomial(product, len(sums))


def sums_of_roots(first: fmpq_poly, second: fmpq_poly, weight: int) -> tuple[fmpq_poly, fmpq_poly]:
    """Return R, whose roots are all a + weight·b for roots a of `first` and b of `second`.

    With it comes a polynomial N such that b = N/R′ at each simple root of R.
    """
    count = first.degree() * second.degree() + 1
    factorials = list(accumulate(range(1, count), mul, initial=fmpq(1)))
    left = fmpq_poly([s / f for s, f in zip(power_sums(first, count), factorials)])

    def binomial_sums(sums: list[fmpq]) -> list[fmpq]:
        right = fmpq_poly([s * weight**k / f for k, (s, f) in enumerate(zip(sums, factorials))])
        product = left * right
        return [product[k] * f for k, f in enumerate(factorials)]

    second_sums = power_sums(second, count + 1)
    both = _from_power_sums(binomial_sums(second_sums))
    weighted = reversed_polynomial(fmpq_poly(binomial_sums(second_sums[1:])), count)
    return both, (both * weighted).right_shift(count)
