"""Puts back the factors that an element multiplied out. Expanded, (t − u)³ loses all its digits."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from ...exact.polynomials import to_fmpq, to_rational
from ..programs.expressions import polynomial_terms

_MOST_TERMS, _MOST_DEGREE = 2000, 200


def as_flint(value: sp.Expr, bases: Sequence[sp.Expr]) -> fmpq_mpoly | None:
    """Write a value as a rational polynomial in the bases, or return None if it is not one."""
    places = {base: n for n, base in enumerate(bases)}
    terms: dict[tuple[int, ...], fmpq] = {}
    for constant, factors in polynomial_terms(value):
        scale, irrational = constant.as_coeff_Mul()
        if irrational != 1:
            factors = [*factors, (irrational, 1)]
        exponents = [0] * len(bases)
        for base, exponent in factors:
            if base not in places:
                return None
            exponents[places[base]] += exponent
        terms[tuple(exponents)] = terms.get(tuple(exponents), 0) + to_fmpq(scale)
    return fmpq_mpoly_ctx.get(("x", len(bases))).from_dict(terms)


def _factored_sum(value: sp.Expr) -> sp.Expr:
    """Factor a sum that is a product of two or more sums. Return any other as it is."""
    terms = polynomial_terms(value)
    degree = max((exponent for _, factors in terms for _, exponent in factors), default=0)
    if not 2 <= degree <= _MOST_DEGREE or not 2 < len(terms) <= _MOST_TERMS:
        return value
    # Irrational constants are treated as further unknowns.
    unknowns = [base for _, factors in terms for base, _ in factors]
    constants = [constant.as_coeff_Mul()[1] for constant, _ in terms]
    bases = list(dict.fromkeys(unknowns + [c for c in constants if c != 1]))
    polynomial = as_flint(value, bases)
    assert polynomial is not None
    content, factors = polynomial.factor()
    sum_count = sum(count for factor, count in factors if len(factor) > 1)
    if sum_count < 2:
        return value

    def written(factor: fmpq_mpoly) -> sp.Expr:
        monomials = (
            sp.Mul(to_rational(c), *(base ** int(n) for base, n in zip(bases, exponents) if n))
            for exponents, c in factor.terms()
        )
        return sp.Add(*monomials)

    return sp.Mul(to_rational(content), *(written(f) ** int(count) for f, count in factors))


def _with_one_exponential(factors: tuple[sp.Expr, ...]) -> tuple[sp.Expr, ...]:
    """Join the exponentials among some factors, since one alone may overflow."""
    exponentials, rest = sp.sift(factors, lambda x: x is sp.E or isinstance(x, sp.exp), binary=True)
    if len(exponentials) < 2:
        return factors
    return (*rest, sp.exp(sp.Add(*(x.as_base_exp()[1] for x in exponentials))))


def with_factors_restored(values: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Return equal values, with sums factored and the exponentials in each product joined."""

    @cache
    def restored(value: sp.Basic) -> sp.Basic:
        if not value.args or value.is_number:
            return value
        parts = _with_one_exponential(value.args) if value.is_Mul else value.args
        parts = tuple(map(restored, parts))
        if parts != value.args:
            value = value.func(*parts)
        return _factored_sum(value) if value.is_Add else value

    return list(map(restored, values))
