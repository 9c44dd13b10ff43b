"""Puts back the factors that an element multiplied out. Expanded, (t − u)³ loses all its digits."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from ...exact.fields.rationals import to_fmpq, to_rational
from ..programs.expressions import polynomial_terms

_MOST_TERMS, _MOST_DEGREE = 2000, 200


def as_flint(value: sp.Expr, bases: Sequence[sp.Expr]) -> fmpq_mpoly | None:
    """If it is a sum of rational multiples of products of these."""
    places, terms = {base: n for n, base in enumerate(bases)}, dict[tuple[int, ...], fmpq]()
    for constant, factors in polynomial_terms(value):
        scale, rest = constant.as_coeff_Mul()
        exponents = [0] * len(bases)
        for base, exponent in factors + [(rest, 1)] * (rest != 1):
            if base not in places:
                return None
            exponents[places[base]] += exponent
        terms[tuple(exponents)] = terms.get(tuple(exponents), 0) + to_fmpq(scale)
    return fmpq_mpoly_ctx.get(("x", len(bases))).from_dict(terms)


def _factored_sum(value: sp.Expr) -> sp.Expr:
    terms = polynomial_terms(value)
    degree = max((exponent for _, factors in terms for _, exponent in factors), default=0)
    if not 2 <= degree <= _MOST_DEGREE or not 2 < len(terms) <= _MOST_TERMS:
        return value
    irrational = [rest for c, _ in terms if (rest := c.as_coeff_Mul()[1]) != 1]
    bases = list(dict.fromkeys([*(b for _, factors in terms for b, _ in factors), *irrational]))
    polynomial = as_flint(value, bases)
    assert polynomial is not None
    content, factors = polynomial.factor()
    if sum(count for factor, count in factors if len(factor) > 1) < 2:
        return value

    def written(factor: fmpq_mpoly) -> sp.Expr:
        monomials = (
            sp.Mul(to_rational(c), *(base ** int(n) for base, n in zip(bases, exponents) if n))
            for exponents, c in factor.terms()
        )
        return sp.Add(*monomials)

    return sp.Mul(to_rational(content), *(written(f) ** int(count) for f, count in factors))


def refactored(values: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Equal values, with sums factored and the exponentials in each product joined."""

    @cache
    def restored(value: sp.Basic) -> sp.Basic:
        if not value.args or value.is_number:
            return value
        parts = value.args
        if value.is_Mul:
            growing, rest = sp.sift(parts, lambda x: x is sp.E or isinstance(x, sp.exp), True)
            if len(growing) > 1:
                joined = sp.exp(sp.Add(*(x.as_base_exp()[1] for x in growing)))
                parts = (*rest, joined)
        parts = tuple(map(restored, parts))
        value = value if parts == value.args else value.func(*parts)
        return _factored_sum(value) if value.is_Add else value

    return list(map(restored, values))
