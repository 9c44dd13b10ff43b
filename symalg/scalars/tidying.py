"""Brings coefficients into the form in which they are kept and shown."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

import sympy as sp

from ..base.errors import LimitError
from ..exact.algebraic import rational_value, reduce_roots
from ..exact.atoms import atoms_of, is_algebraic, is_arithmetic, split_by_monomial
from ..exact.conjugates import with_parts_expanded
from ..exact.fields.construction import field_with
from ..exact.fields.generated import field_around
from ..exact.fields.rational_functions import RationalFunctions
from ..exact.symbols import renaming
from .zero import has_denominator, is_provably_zero

_FEW_SUMMANDS = 24  # that SymPy's own polynomials cancel in a moment
_SQUARES = {
    sp.sin: lambda u: 1 - sp.cos(u) ** 2,
    sp.cos: lambda u: 1 - sp.sin(u) ** 2,
    sp.cosh: lambda u: 1 + sp.sinh(u) ** 2,
    sp.sinh: lambda u: sp.cosh(u) ** 2 - 1,
}


def _rationalised(number: sp.Expr) -> sp.Expr:
    """Rewrite an algebraic number so that no sum stands in a denominator.

    SymPy's radsimp is not used, as it may multiply by a zero in disguise.
    """

    def is_reciprocal(part: sp.Basic) -> bool:
        return bool(is_arithmetic(part) and part.is_Pow and part.exp < 0 and part.base.is_Add)

    def in_its_field(reciprocal: sp.Expr) -> sp.Expr:
        with suppress(LimitError):
            field = field_with(field_around(reciprocal).atoms, ())
            return field.to_sympy(field.from_sympy(reciprocal))
        return reciprocal

    return number.xreplace({p: in_its_field(p) for p in number.atoms(sp.Pow) if is_reciprocal(p)})


def summands(expr: sp.Expr) -> int:
    """Count the terms that are written out in an expression's numerators and denominators."""
    if expr.is_Add:
        return sum(map(summands, expr.args))
    if expr.is_Mul or expr.is_Pow:
        return 1 + sum(summands(part) - 1 for part in expr.args if part.args)
    return 1


def _cancelled(expr: sp.Expr) -> sp.Expr:
    """Bring a fraction into lowest terms."""
    if summands(expr) <= _FEW_SUMMANDS or expr.has(sp.Float):
        return sp.S.Zero if is_provably_zero(expr) else sp.cancel(expr)
    functions = RationalFunctions(atoms_of(expr))
    cancelled = functions.to_sympy(functions.from_sympy(expr))
    if functions.is_plain:
        return cancelled
    # Roots multiply out on the way back, and cos t and sin t are not independent.
    top, bottom = (part.expand() for part in sp.fraction(cancelled))
    if is_provably_zero(top):
        return sp.S.Zero
    if summands(top) + summands(bottom) <= _FEW_SUMMANDS:
        return sp.cancel(top / bottom)
    return top / bottom


def tidy(expr: sp.Expr) -> sp.Expr:
    """Expand an expression, or bring it into lowest terms, so that rational parts show as such."""
    if expr.is_Number:
        return expr
    if expr.has(sp.Order):  # an order term cannot be cancelled like a symbol: O(t) − O(t) is not 0
        return expr.expand()
    expr = with_parts_expanded(expr)
    if has_denominator(expr):
        if not is_algebraic(expr):
            return _cancelled(expr)
        expr = _rationalised(expr)
    terms = []
    for monomial, constant in split_by_monomial(expr.expand()).items():
        constant = reduce_roots(constant)
        rational = rational_value(constant) if constant.is_Add else None
        kept = constant if rational is None else rational
        terms += [part * monomial for part in sp.Add.make_args(kept)]
    return sp.Add(*terms)


def _without_squares(expr: sp.Expr, call: sp.Expr) -> sp.Expr:
    """Expand an expression with the square of a call, such as sin(u), replaced by 1 − cos²(u)."""
    square = _SQUARES[call.func](call.args[0])
    expr = expr.expand(func=False, power_exp=False, log=False)
    powers = (p for p in expr.atoms(sp.Pow) if p.base == call and p.exp.is_Integer)
    lower = {p: square ** (p.exp // 2) * call ** (p.exp % 2) for p in powers if p.exp > 0}
    return expr.xreplace(lower).expand(power_exp=False, log=False)


def shortest(expr: sp.Expr) -> sp.Expr:
    """Apply sin² + cos² = 1 and cosh² − sinh² = 1 wherever that shortens an expression."""
    if is_algebraic(expr):
        return tidy(expr)
    for call in sorted(expr.atoms(*_SQUARES), key=sp.default_sort_key):
        if not any(power.base == call for power in expr.atoms(sp.Pow)):
            continue
        top, bottom = (_without_squares(part, call) for part in expr.as_numer_denom())
        if bottom != 0:
            expr = min(expr, top / bottom, key=sp.count_ops)
    return expr


def nonzero_conditions(
    values: Iterable[sp.Expr], kept: Iterable[sp.Expr] = ()
) -> tuple[sp.Expr, ...]:
    """Return the irreducible symbolic factors of these values' numerators and denominators.

    Each occurs once. Where `kept` has a symbol of the same name, that symbol is used.
    """
    distinct = set(values)
    changes = renaming(distinct, tuple(kept))
    factors: set[sp.Expr] = set()
    for value in distinct:
        for part in sp.fraction(sp.together(value.xreplace(changes))):
            if part.free_symbols:
                _, powers = sp.factor_list(part)
                factors.update(factor for factor, _ in powers if factor.free_symbols)
    return tuple(sorted(factors, key=sp.default_sort_key))
