"""Common factors of multivariate polynomials over a number field."""

from __future__ import annotations

from functools import reduce

from flint import fmpq_mpoly

from .parameter_field import ParameterField
from .rational_functions import RationalFunctions

_NORM_SIZE = 400  # terms times the field's degree; the norms of longer polynomials are too slow


def _rational_multiple(functions: RationalFunctions, polynomials: list[fmpq_mpoly]) -> fmpq_mpoly:
    """Return a polynomial over ℚ that every common factor divides: the gcd of some norms."""
    modulus, shared = functions.in_theta(functions.numbers.modulus), functions.zero.top
    for polynomial in sorted(polynomials, key=len):
        if len(polynomial) * functions.numbers.degree > _NORM_SIZE or shared.is_one():
            break
        shared = shared.gcd(polynomial.resultant(modulus, functions.context.nvars() - 1))
    return shared


def without_common_factor(
    functions: RationalFunctions, polynomials: list[fmpq_mpoly]
) -> list[fmpq_mpoly]:
    """Divide by the gcd of all. Irrational factors are sought unless all polynomials are long."""
    shared = reduce(fmpq_mpoly.gcd, sorted(polynomials, key=len))
    polynomials = [polynomial / shared for polynomial in polynomials]
    if not any(polynomial.degrees()[-1] > 0 for polynomial in polynomials):
        return polynomials
    if (multiple := _rational_multiple(functions, polynomials)).is_constant():
        return polynomials
    # FLINT has no gcd over number fields. SymPy's is slow, but starts from a short polynomial.
    field = ParameterField(functions.numbers, functions.parameters)
    start, *parts = (field.polynomial(functions.terms(part)) for part in (multiple, *polynomials))
    factor = reduce(lambda a, b: a.gcd(b), sorted(parts, key=len), start).monic()
    return [functions.from_terms(field.terms(part.exquo(factor))) for part in parts]
