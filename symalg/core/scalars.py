"""Coefficients as users see them: SymPy values, compared by proof and never by `simplify`."""

from __future__ import annotations

import math
import numbers
import random
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from .algebraic import algebraic_is_zero, algebraic_sign, is_algebraic, rational_value, reduce_roots
from .balls import NoEnclosure, enclose
from .errors import InputError, InputTypeError, UndecidedError

# A float with more significant digits than this was almost surely rounded.
_TYPED_DIGITS = 12


def is_scalar(value: Any) -> bool:
    if isinstance(value, sp.Expr):
        return bool(value.is_commutative) and not value.is_Matrix
    return isinstance(value, numbers.Number)


def is_variable(expr: sp.Expr) -> bool:
    """A symbol, or an atom that acts as one, such as galgebra's dot products."""
    return bool(expr.is_Atom and not expr.is_number)


def to_scalar(value: Any) -> sp.Expr:
    """A finite SymPy value. A Python float means the decimal that it prints as."""
    if not is_scalar(value):
        raise InputTypeError(f"Expected a number or a SymPy expression, not {value!r}.")
    if isinstance(value, sp.Expr):
        if not value.is_Rational and value.has(sp.nan, sp.oo, -sp.oo, sp.zoo):
            raise InputError(f"Coefficients must be finite; got {value}.")
        return value
    if isinstance(value, numbers.Rational):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, complex | np.complexfloating):
        return to_scalar(value.real) + sp.I * to_scalar(value.imag)
    if not math.isfinite(value):
        raise InputError(f"Coefficients must be finite; got {value}.")
    return sp.Rational(*Decimal(str(value)).as_integer_ratio())


def to_real_scalar(value: Any) -> sp.Expr:
    """As `to_scalar`, refusing complex values. Symbols stand for real numbers."""
    scalar = to_scalar(value)
    if not scalar.is_Number and not is_zero(scalar - conjugate(scalar), unknown=True):
        raise InputTypeError(
            f"The coefficient {scalar} is not real. These are real algebras: for complex "
            "coefficients use tensor(A, complexes())."
        )
    return scalar


def to_exact_scalar(value: Any) -> sp.Expr:
    """As `to_scalar`, for data that define an algebra or a map, where rounding would be fatal."""
    if isinstance(value, complex | np.complexfloating):
        return to_exact_scalar(value.real) + sp.I * to_exact_scalar(value.imag)
    if isinstance(value, float | np.floating):
        if len(Decimal(str(value)).normalize().as_tuple().digits) > _TYPED_DIGITS and value % 1:
            raise InputError(
                f"{value} looks like a rounded number, and exact data are needed. "
                "Write it with SymPy, as in Rational(1, 3) or sqrt(2)."
            )
        return to_scalar(value)
    scalar = to_scalar(value)
    return scalar.xreplace({f: to_exact_scalar(float(f)) for f in scalar.atoms(sp.Float)})


def without_floats(expr: sp.Expr) -> sp.Expr:
    return expr.xreplace({f: sp.Rational(f) for f in expr.atoms(sp.Float)})


def _is_negative(expr: sp.Expr) -> bool:
    if expr.is_Rational or not is_algebraic(expr):
        return bool(expr.is_negative)
    return algebraic_is_zero(expr - conjugate(expr)) and algebraic_sign(expr) < 0


def conjugate(expr: sp.Expr) -> sp.Expr:
    """The complex conjugate, with every symbol taken as real."""
    if isinstance(expr, sp.CRootOf) or expr is sp.I:
        return expr.conjugate()
    if expr.is_Pow and not expr.exp.is_Integer and _is_negative(expr.base):
        return (-expr.base) ** conjugate(expr.exp) * sp.exp(-sp.pi * sp.I * conjugate(expr.exp))
    if not expr.args or isinstance(expr, sp.re | sp.im | sp.Abs | sp.Derivative):
        return expr
    if isinstance(expr, sp.log | sp.asin | sp.acos) and expr.is_number:
        return expr.conjugate()
    parts = tuple(map(conjugate, expr.args))
    return expr if parts == expr.args else expr.func(*parts)


def real_and_imaginary(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    mirror = conjugate(expr)
    if mirror == expr:
        return expr, sp.S.Zero
    if expr.has(sp.CRootOf):
        return ((expr + mirror) / 2).expand(), ((mirror - expr) * sp.I / 2).expand()
    reals = {s: sp.Dummy(real=True) for s in expr.free_symbols if not s.is_real}
    back = {dummy: symbol for symbol, dummy in reals.items()}
    real, imaginary = expr.xreplace(reals).expand().as_real_imag()
    return real.xreplace(back), imaginary.xreplace(back)


def split_by_monomial(expanded: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """An expanded sum as {product of symbols and transcendentals: algebraic coefficient}."""
    groups = defaultdict(list)
    for term in sp.Add.make_args(expanded):
        constant, rest = sp.sift(sp.Mul.make_args(term), is_algebraic, binary=True)
        groups[sp.Mul(*rest)].append(sp.Mul(*constant))
    return {monomial: sp.Add(*terms) for monomial, terms in groups.items()}


def _has_denominator(expr: sp.Expr) -> bool:
    return any(power.exp.is_negative for power in expr.atoms(sp.Pow))


def _with_parts_expanded(expr: sp.Expr) -> sp.Expr:
    """re and im of complex roots in terms of the roots themselves, where `reduce_roots` works."""
    if not expr.has(sp.CRootOf):
        return expr
    parts = {p: (p.args[0] + conjugate(p.args[0])) / 2 for p in expr.atoms(sp.re)}
    parts |= {p: (conjugate(p.args[0]) - p.args[0]) * sp.I / 2 for p in expr.atoms(sp.im)}
    return expr.xreplace(parts)


def visibly_real(tidied: sp.Expr) -> sp.Expr:
    """A real value with complex roots under re(), since `float` refuses it otherwise."""
    if tidied.is_Number or all(root.is_real for root in tidied.atoms(sp.CRootOf)):
        return tidied
    groups = split_by_monomial(tidied).items()
    return sp.Add(*(m * (c if c.is_Rational else sp.re(c, evaluate=False)) for m, c in groups))


def tidy(expr: sp.Expr) -> sp.Expr:
    """An equal expression, expanded or in lowest terms, whose rational parts show as rationals."""
    if expr.is_Number:
        return expr
    expr = _with_parts_expanded(expr)
    if _has_denominator(expr):
        if not is_algebraic(expr):
            return sp.S.Zero if is_zero(expr, unknown=False) else sp.cancel(expr)
        expr = sp.radsimp(expr)
    terms = []
    for monomial, constant in split_by_monomial(expr.expand()).items():
        constant = reduce_roots(constant)
        rational = rational_value(constant) if constant.is_Add else None
        kept = constant if rational is None else rational
        terms += [part * monomial for part in sp.Add.make_args(kept)]
    return sp.Add(*terms)


def is_zero(expr: sp.Expr, unknown: bool | None = None) -> bool:
    """Whether `expr` is identically zero. With no proof either way: `unknown`, or an error."""
    if expr.is_Number:
        return bool(expr.is_zero)
    expr = _with_parts_expanded(without_floats(expr))
    if is_algebraic(expr):
        return algebraic_is_zero(expr)
    groups = _numerator_groups(expr)
    if not groups:
        return True
    if all(map(_is_plain_monomial, groups)):
        return False
    if expr.has(TrigonometricFunction, HyperbolicFunction):
        exponential = expr.replace(
            lambda e: isinstance(e, TrigonometricFunction | HyperbolicFunction),
            lambda e: e if is_algebraic(e) else e.rewrite(sp.exp),
        )
        if not _numerator_groups(exponential):
            return True
    if _is_somewhere_nonzero(expr):
        return False
    if unknown is not None:
        return unknown
    raise UndecidedError(
        f"Cannot prove whether {expr} is zero. Rewrite it, or substitute values for its symbols."
    )


def _numerator_groups(expr: sp.Expr) -> list[sp.Expr]:
    """The monomials that have a non-zero coefficient in the numerator of `expr`."""
    numerator = (expr.as_numer_denom()[0] if _has_denominator(expr) else expr).expand()
    return [m for m, c in split_by_monomial(numerator).items() if not algebraic_is_zero(c)]


def _is_plain_monomial(monomial: sp.Expr) -> bool:
    """Distinct monomials of this kind are linearly independent over the algebraic numbers."""
    return monomial == 1 or all(
        (is_variable(base) or base is sp.pi or isinstance(base, AppliedUndef)) and power.is_Integer
        for base, power in monomial.as_powers_dict().items()
    )


def sample_points(values: Iterable[sp.Expr]) -> Iterator[dict[sp.Expr, sp.Rational]]:
    """A few rational values for the unknowns in `values` that respect their assumptions."""
    rng = random.Random(0)
    found = (value.atoms(sp.Derivative, AppliedUndef) | value.free_symbols for value in values)
    unknowns = sorted(set().union(*found), key=str)
    for attempt in range(12 if unknowns else 1):
        point = {}
        for unknown in unknowns:
            value = sp.Rational(rng.randrange(1, 200), 1 if unknown.is_integer else 101)
            flip = unknown.is_nonpositive or (attempt % 2 and rng.random() < 0.6)
            point[unknown] = -value if flip and not unknown.is_nonnegative else value
        if not any(sp.failing_assumptions(v, **u.assumptions0) for u, v in point.items()):
            yield point


def _is_somewhere_nonzero(expr: sp.Expr) -> bool:
    for point in sample_points([expr]):
        with suppress(NoEnclosure):
            if not enclose(expr.xreplace(point), 512).contains(0):
                return True
    return False


def nonzero_conditions(values: list[sp.Expr]) -> tuple[sp.Expr, ...]:
    """The irreducible symbolic factors of `values`, each once."""
    factors = {
        factor
        for value in set(values)
        for part in sp.fraction(sp.together(value))
        if part.free_symbols
        for factor, _ in sp.factor_list(part)[1]
        if factor.free_symbols
    }
    return tuple(sorted(factors, key=sp.default_sort_key))
