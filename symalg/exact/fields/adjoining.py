"""Adjoining a root to a number field.

The new primitive element is θ + weight · root. A resultant has it as a root by construction, and
certified balls rule out all of its irreducible factors but one.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import count
from typing import NamedTuple, TypeAlias

from flint import acb, acb_poly, fmpq_poly

from ...base.limits import check_limit
from ..polynomials import THETA, PolynomialKey, as_columns, height_bits, sums_of_roots
from ..precision import working_precision
from .number_field import NumberField

# A complex number, as a function from a number of bits to a ball that holds it.
Enclosure: TypeAlias = Callable[[int], acb]

_BITS_PER_COUNTED_BIT = 16  # a whole polynomial may be this much longer than one number


class Extension(NamedTuple):
    """A larger field, whose primitive element is old + weight · new."""

    field: NumberField
    weight: int
    old: fmpq_poly  # the smaller field's θ, which defines the inclusion
    new: fmpq_poly  # the root that was adjoined


def check_degree(degree: int) -> None:
    check_limit("max_field_degree", degree, "The degree of the field of these algebraic numbers")


def check_size(degree: int, bits: int) -> None:
    """Refuse to make a polynomial of this degree whose coefficients would have this many bits."""
    check_degree(degree)
    check_limit(
        "max_bits", degree * bits // _BITS_PER_COUNTED_BIT, "The size of these algebraic numbers"
    )


def factor_at(polynomial: fmpq_poly, root: Enclosure) -> tuple[fmpq_poly, int]:
    """Return the monic irreducible factor that holds a known root, and its multiplicity."""
    factors, bits = polynomial.factor()[1], 128
    while len(factors) > 1:
        check_limit("max_bits", bits, "The precision needed to tell algebraic numbers apart")
        with working_precision(bits):
            ball = root(bits)
            factors = [(f, n) for f, n in factors if acb_poly(f.numer())(ball).contains(0)]
        bits *= 2
    ((factor, multiplicity),) = factors
    return factor / factor.leading_coefficient(), multiplicity


def weighted_sum(theta: Enclosure, weight: int, root: Enclosure, bits: int) -> acb:
    with working_precision(bits):
        return theta(bits) + weight * root(bits)


@lru_cache(maxsize=256)
def _resultant(
    first: PolynomialKey, second: PolynomialKey, weight: int
) -> tuple[fmpq_poly, fmpq_poly]:
    """Return R, which has the new θ as a root, and N such that the adjoined root is N/R′ there."""
    return sums_of_roots(first.polynomial, second.polynomial, weight)


def adjoin(
    field: NumberField,
    theta: Enclosure,
    minimal: fmpq_poly,
    root: Enclosure,
    *,
    least_weight: bool,
) -> Extension:
    """Adjoin a root of the polynomial `minimal` to a field whose θ is the given complex number.

    With `least_weight`, the integer weight of the root is the least that serves, and 0 if the field
    already holds the root. Otherwise it is the least that serves for every choice of θ and of the
    root, so that conjugate blocks get the same field. Neither rule may change: the matrices that
    `wedderburn` has been released with depend on them.
    """
    for weight in count(1):
        sums, numerator = _resultant(PolynomialKey(field.modulus), PolynomialKey(minimal), weight)
        if least_weight or sums.gcd(sums.derivative()).degree() == 0:
            modulus, multiplicity = factor_at(sums, partial(weighted_sum, theta, weight, root))
            if multiplicity == 1:
                break
    larger = NumberField(modulus)
    if least_weight:
        # The quotient below has coefficients about `degree` times as long as the modulus has.
        check_size(larger.degree, larger.degree * height_bits(modulus))
    new = larger.divide(larger.reduce(numerator), larger.reduce(sums.derivative()))
    extension = Extension(larger, weight, larger.reduce(THETA - weight * new), new)
    return _with_least_weight(extension, field.degree) if least_weight else extension


def _with_least_weight(extension: Extension, old_degree: int) -> Extension:
    """Try the smaller weights, which may serve although their resultant has a repeated factor."""
    field, degree = extension.field, extension.field.degree
    least = 1 if degree > old_degree else 0  # the old θ serves only if the field has not grown
    for weight in range(least, extension.weight):
        *basis, last = field.powers(extension.old + weight * extension.new, degree + 1)
        try:
            solved = as_columns(basis, degree).solve(as_columns([last, extension.new], degree))
        except ZeroDivisionError:
            continue
        lower_terms, new = map(fmpq_poly, solved.transpose().tolist())
        smaller = NumberField(THETA**degree - lower_terms)
        return Extension(smaller, weight, smaller.reduce(THETA - weight * new), new)
    return extension
