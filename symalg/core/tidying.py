"""The form in which coefficients are kept and shown."""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp

from .algebraic import rational_value, reduce_roots
from .atoms import is_algebraic, split_by_monomial
from .balls import enclose
from .conjugates import with_parts_expanded
from .symbols import renaming
from .zero import has_denominator, is_zero


def visibly_real(tidied: sp.Expr) -> sp.Expr:
    """A real value with complex roots under re(), since `float` refuses it otherwise."""
    if tidied.is_Number or all(root.is_real for root in tidied.atoms(sp.CRootOf)):
        return tidied
    groups = split_by_monomial(tidied).items()
    return sp.Add(*(m * (c if c.is_Rational else sp.re(c, evaluate=False)) for m, c in groups))


def _rationalised(number: sp.Expr) -> sp.Expr:
    """radsimp multiplies above and below by a conjugate, which can be a zero in disguise."""
    result = sp.radsimp(number)
    if not is_algebraic(result):
        return number
    before, after = enclose(number, 256), enclose(result, 256)
    return result if after.is_finite() and after.overlaps(before) else number


def tidy(expr: sp.Expr) -> sp.Expr:
    """An equal expression, expanded or in lowest terms, whose rational parts show as rationals."""
    if expr.is_Number:
        return expr
    expr = with_parts_expanded(expr)
    if has_denominator(expr):
        if not is_algebraic(expr):
            return sp.S.Zero if is_zero(expr, unknown=False) else sp.cancel(expr)
        expr = _rationalised(expr)
    terms = []
    for monomial, constant in split_by_monomial(expr.expand()).items():
        constant = reduce_roots(constant)
        rational = rational_value(constant) if constant.is_Add else None
        kept = constant if rational is None else rational
        terms += [part * monomial for part in sp.Add.make_args(kept)]
    return sp.Add(*terms)


def nonzero_conditions(
    values: Iterable[sp.Expr], kept: Iterable[sp.Expr] = ()
) -> tuple[sp.Expr, ...]:
    """The irreducible symbolic factors of `values`, each once, in the symbols of `kept`."""
    distinct = set(values)
    changes = renaming(distinct, tuple(kept))
    factors = {
        factor
        for value in distinct
        for part in sp.fraction(sp.together(value.xreplace(changes)))
        if part.free_symbols
        for factor, _ in sp.factor_list(part)[1]
        if factor.free_symbols
    }
    return tuple(sorted(factors, key=sp.default_sort_key))
