"""Rational polynomials: arithmetic modulo one, and the polynomial of the sums of roots."""

from __future__ import annotations

from functools import lru_cache
from itertools import accumulate
from operator import mul

from flint import fmpq, fmpq_mat, fmpq_poly

THETA = fmpq_poly([0, 1])
ONE = fmpq_poly([1])
LONG = 32  # from this degree on, a loop over the coefficients in Python is worth avoiding


class PolynomialKey:
    """A copy of a polynomial that a cache can look up without reading all its coefficients."""

    def __init__(self, polynomial: fmpq_poly) -> None:
        self.polynomial = fmpq_poly(polynomial)

    def __hash__(self) -> int:
        return hash((self.polynomial.degree(), self.polynomial[0].p, self.polynomial[1].p))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PolynomialKey) and self.polynomial == other.polynomial


def integer_coefficients(modulus: fmpq_poly) -> tuple[int, ...]:
    if modulus.degree() >= LONG:
        return _long_coefficients(PolynomialKey(modulus))
    return tuple(map(int, modulus.numer().coeffs()))


@lru_cache(maxsize=64)
def _long_coefficients(key: PolynomialKey) -> tuple[int, ...]:
    return tuple(map(int, key.polynomial.numer().coeffs()))


def long_cyclotomic_order(modulus: fmpq_poly) -> int:
    """n if this is the nth cyclotomic polynomial and its degree is at least LONG, else 0."""
    return _cyclotomic_order(PolynomialKey(modulus)) if modulus.degree() >= LONG else 0


@lru_cache(maxsize=64)
def _cyclotomic_order(key: PolynomialKey) -> int:
    return int(key.polynomial.numer().is_cyclotomic())


def height_bits(polynomial: fmpq_poly) -> int:
    return polynomial.numer().height_bits() + polynomial.denom().bit_length()


def is_irreducible(polynomial: fmpq_poly) -> bool:
    if long_cyclotomic_order(polynomial):
        return True
    return [multiplicity for _, multiplicity in polynomial.factor()[1]] == [1]


def compose(outer: fmpq_poly, inner: fmpq_poly, modulus: fmpq_poly) -> fmpq_poly:
    if outer.degree() >= LONG and inner.left_shift(1) % modulus == ONE:
        return fmpq_poly(_at_reciprocal(*map(PolynomialKey, (outer, inner, modulus))))
    result = fmpq_poly()
    for coefficient in reversed(outer.coeffs()):
        result = (result * inner + coefficient) % modulus
    return result


@lru_cache(maxsize=16)
def _at_reciprocal(outer: PolynomialKey, inner: PolynomialKey, modulus: PolynomialKey) -> fmpq_poly:
    """p(1/θ) is p with its coefficients reversed, times (1/θ)^degree."""
    degree = outer.polynomial.degree()
    scale = power_modulo(inner.polynomial, degree, modulus.polynomial)
    return _reversed(outer.polynomial, degree + 1) * scale % modulus.polynomial


def power_modulo(value: fmpq_poly, exponent: int, modulus: fmpq_poly) -> fmpq_poly:
    """For an irreducible modulus. The exponent may be negative."""
    if exponent < 0:
        if value.is_zero():
            raise ZeroDivisionError
        value, exponent = value.xgcd(modulus)[1], -exponent
    result = ONE
    for bit in bin(exponent)[2:]:
        result = result * result * (value if bit == "1" else ONE) % modulus
    return result


def as_columns(values: list[fmpq_poly], rows: int) -> fmpq_mat:
    return fmpq_mat([[value[t] for value in values] for t in range(rows)])


def minimal_modulus(value: fmpq_poly, modulus: fmpq_poly) -> fmpq_poly:
    """The minimal polynomial of `value` in the field ℚ[θ]/modulus."""
    if value.degree() < 1:
        return THETA - value
    multiples = [value]
    while len(multiples) < modulus.degree():
        multiples.append(multiples[-1].left_shift(1) % modulus)
    characteristic = as_columns(multiples, modulus.degree()).charpoly()
    return characteristic // characteristic.gcd(characteristic.derivative())


def _reversed(polynomial: fmpq_poly, length: int) -> fmpq_poly:
    return fmpq_poly([polynomial[k] for k in reversed(range(length))])


def _series_quotient(top: fmpq_poly, bottom: fmpq_poly, length: int) -> fmpq_poly:
    """top / bottom as a power series, by a long division from the other end."""
    quotient = _reversed(top, length).left_shift(length - 1) // _reversed(bottom, length)
    return _reversed(quotient, length)


def _power_sums(polynomial: fmpq_poly, count: int) -> list[fmpq]:
    """Σ root^k for k below `count`: the expansion of p'/p at infinity."""
    expansion = polynomial.derivative().left_shift(count) // polynomial
    return [expansion[count - 1 - k] for k in range(count)]


def _from_power_sums(sums: list[fmpq]) -> fmpq_poly:
    """Newton's iteration for Π(1 − root·z), whose logarithmic derivative the sums give."""
    slope, product, known = -fmpq_poly(sums[1:]), ONE, 1
    while known < len(sums):
        known = min(2 * known, len(sums))
        error = slope.truncate(known) - _series_quotient(product.derivative(), product, known)
        product = (product * (1 + error.integral())).truncate(known)
    return _reversed(product, len(sums))


def sums_of_roots(first: fmpq_poly, second: fmpq_poly, weight: int) -> tuple[fmpq_poly, fmpq_poly]:
    """R, whose roots are all a + weight·b, and N with b = N/R′ at each simple root of R."""
    count = first.degree() * second.degree() + 1
    factorials = list(accumulate(range(1, count), mul, initial=fmpq(1)))
    left = fmpq_poly([s / f for s, f in zip(_power_sums(first, count), factorials)])

    def binomial_sums(sums: list[fmpq]) -> list[fmpq]:
        right = fmpq_poly([s * weight**k / f for k, (s, f) in enumerate(zip(sums, factorials))])
        product = left * right
        return [product[k] * f for k, f in enumerate(factorials)]

    second_sums = _power_sums(second, count + 1)
    both = _from_power_sums(binomial_sums(second_sums))
    weighted = _reversed(fmpq_poly(binomial_sums(second_sums[1:])), count)
    return both, (both * weighted).right_shift(count)
