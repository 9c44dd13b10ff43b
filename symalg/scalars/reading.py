"""Reads and checks numbers and expressions from outside. Nothing else converts them.

                         may hold SymPy floats    exact
    real or complex      `to_scalar`              `to_exact_scalar`
    real                 `to_real_scalar`         `to_exact_real`

Coefficients of elements take the first column, and whatever defines an algebra the second.
"""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from typing import Protocol, TypeAlias, TypeGuard

import mpmath
import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from ..base.errors import InputError, InputTypeError, UndecidedError
from ..base.messages import COMPLEX_HINT
from ..exact.atoms import atoms_of, is_algebraic, replaced, split_by_monomial, variables
from ..exact.balls import NoEnclosure, enclose
from ..exact.conjugates import (
    conjugate,
    is_declared_complex,
    is_plainly_real,
    real_and_imaginary,
    visibly_real,
)
from ..exact.fields.generated import as_real_root
from ..exact.symbols import unified
from ..exact.writing.text import brief
from .floats import Float, decimal_value, from_decimal, typed_value
from .growth import check_expansion
from .identities import conjugated_symbols
from .sampling import cuts_in, is_evidently_complex, is_real_somewhere, real_points
from .tidying import tidy
from .zero import divisor_is_zero, is_provably_nonzero, is_provably_zero

# Each function f(u) is infinite where the expression in u beside it is zero.
_POLES: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    sp.tan: sp.cos,
    sp.sec: sp.cos,
    sp.cot: sp.sin,
    sp.csc: sp.sin,
    sp.log: sp.Id,
    sp.coth: sp.Id,
    sp.csch: sp.Id,
    sp.atanh: lambda u: 1 - u**2,
    sp.acoth: lambda u: 1 - u**2,
}


class Symbolic(Protocol):
    """A SymPy expression. SymPy has no type information, so its own name would match anything."""

    @property
    def is_commutative(self) -> bool | None: ...

    def __hash__(self) -> int: ...


ScalarLike: TypeAlias = float | Fraction | Decimal | np.integer | np.floating | Symbolic


def is_scalar(value: object) -> TypeGuard[ScalarLike]:
    """Tell whether a value is a number, or a commutative SymPy expression other than a matrix."""
    if isinstance(value, sp.Expr):
        return bool(value.is_commutative) and not value.is_Matrix
    return isinstance(value, numbers.Number)


def _from_number(value: object, read_float: Callable[[Float], sp.Rational]) -> sp.Expr:
    """Convert a number of Python, NumPy or mpmath to SymPy, reading floats with `read_float`."""
    if isinstance(value, numbers.Rational) and not isinstance(value, np.timedelta64):
        return sp.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, float | np.floating):
        return read_float(value)
    if isinstance(value, Decimal):
        return from_decimal(value)
    if isinstance(value, mpmath.mpf):
        bits = max(mpmath.mp.prec, value.bc)
        number = to_scalar(sp.Float(value, precision=bits))
        return read_float(number) if number.is_Float else number
    if isinstance(value, complex | np.complexfloating | mpmath.mpc):
        return _from_number(value.real, read_float) + sp.I * _from_number(value.imag, read_float)
    raise InputTypeError(f"Expected a number or a SymPy expression, not {brief(value)}.")


def divisor_of(part: sp.Basic) -> sp.Expr | None:
    """Return what must not be zero for this power or function to be finite, if anything."""
    if isinstance(part, sp.Pow) and part.exp.is_negative:
        return part.base
    return _POLES[part.func](part.args[0]) if part.func in _POLES else None


def _require_finite(expr: sp.Expr) -> None:
    if expr.has(sp.nan, sp.oo, -sp.oo, sp.zoo, sp.AccumBounds):
        raise InputError(f"Coefficients must be finite; got {brief(expr)}.")
    for part in sp.postorder_traversal(expr):
        divisor = divisor_of(part)
        if divisor is None or divisor.is_Symbol or _is_apart_from_zero(divisor):
            continue
        if divisor_is_zero(divisor):
            raise InputError(
                f"Coefficients must be finite, and {brief(part)} is not: {brief(divisor)} is zero."
            )


def _is_apart_from_zero(expr: sp.Expr) -> bool:
    """Tell whether a ball proves a number non-zero, which is quicker than the full test."""
    with suppress(NoEnclosure):
        return not expr.has(sp.Float) and not enclose(expr, 256).contains(0)
    return False


def require_real_somewhere(values: Iterable[sp.Expr]) -> None:
    """Refuse values unless real numbers are found for their symbols that make all of them real.

    √t is a real coefficient, for t ≥ 0. But √(−1 − t²) is none, nor √t beside √(−t).
    """
    cuts = cuts_in(values)
    if not is_real_somewhere(cuts):
        shown = " and ".join(sorted(map(brief, cuts))[:4])
        raise InputTypeError(
            f"Symbols stand for real numbers, and none were found that make {shown} real. "
            f"Check the signs, or substitute values. {COMPLEX_HINT}"
        )


@lru_cache(maxsize=4096)
def _checked(expr: sp.Expr) -> sp.Expr:
    """Return a user's expression in plain form, refusing one that is infinite or too large."""
    check_expansion(expr)
    expr = expr.replace(sp.UnevaluatedExpr, lambda inner: inner)
    plain = {number: number.as_expr() for number in expr.atoms(sp.AlgebraicNumber)}
    plain |= {symbol: sp.S.Zero for symbol in variables(expr) if symbol.is_zero}
    expr = unified(replaced(expr, plain))
    _require_finite(expr)
    return expr


def to_scalar(value: object) -> sp.Expr:
    """Read a finite real or complex value as a SymPy expression.

    Any float but SymPy's becomes the decimal that it prints as.
    """
    if is_scalar(value) and isinstance(value, sp.Expr):
        return value if isinstance(value, sp.Rational | sp.Float) else _checked(value)
    return _from_number(value, decimal_value)


def to_exact_scalar(value: object) -> sp.Expr:
    """Read a value that defines an algebra or a map, refusing a float that looks rounded."""
    if not isinstance(value, sp.Expr):
        return _from_number(value, typed_value)
    if value.is_Rational:
        return value
    return to_scalar(value.xreplace({f: typed_value(f) for f in value.atoms(sp.Float)}))


def _in_real_atoms(real: sp.Expr) -> sp.Expr:
    """Rewrite a real value that is spelled with complex ones, such as ω + 1/ω, without them."""
    if real.has(sp.CRootOf):
        return visibly_real(tidy(real))
    numerator, denominator = real.as_numer_denom()
    if not denominator.free_symbols:
        return _real_sum(real)
    mirror = conjugate(denominator)
    if mirror != denominator:
        numerator, denominator = numerator * mirror, _real_sum(denominator * mirror)
    return _real_sum(numerator) / denominator


def _real_sum(real: sp.Expr) -> sp.Expr:
    """Rewrite a real value with no symbolic denominator without complex numbers, term by term."""
    groups = split_by_monomial(real.expand())
    if any(conjugate(monomial) != monomial for monomial in groups):
        return real_and_imaginary(real)[0]
    terms = []
    for monomial, constant in groups.items():
        real_part = real_and_imaginary(constant)[0]
        if not _has_real_atoms(real_part):
            real_part = as_real_root(real_part)
        terms.append(monomial * real_part)
    return sp.Add(*terms)


def _has_real_atoms(expr: sp.Expr) -> bool:
    return all(is_plainly_real(atom) or conjugate(atom) == atom for atom in atoms_of(expr))


@lru_cache(maxsize=4096)
def _checked_real(scalar: sp.Expr) -> sp.Expr:
    """Return a scalar without complex numbers in its spelling, refusing one that is not real."""
    unknowns = variables(scalar) | scalar.atoms(AppliedUndef)
    symbol = next(filter(is_declared_complex, unknowns), None)
    if symbol is not None:
        raise InputTypeError(
            f"Symbols stand for real numbers, and {symbol} is declared not to be one. "
            f"{COMPLEX_HINT}"
        )
    require_real_somewhere([scalar])
    if _has_real_atoms(scalar):
        return scalar
    difference = scalar - conjugate(scalar)
    if not is_provably_zero(difference):
        constants = (replaced(scalar, point) for point in islice(real_points([scalar]), 2))
        if is_provably_nonzero(difference) or any(map(is_evidently_complex, constants)):
            raise InputTypeError(f"The coefficient {brief(scalar)} is not real. {COMPLEX_HINT}")
        if scalar.has(sp.I):  # its imaginary part would be dropped below
            raise UndecidedError(
                f"Cannot prove whether {brief(scalar)} is real. Write it without I. {COMPLEX_HINT}"
            )
    is_rewritten = is_algebraic(scalar) or scalar.has(sp.I, sp.CRootOf)
    return _in_real_atoms(scalar) if is_rewritten else scalar


def to_real_scalar(value: object) -> sp.Expr:
    """Read a value as `to_scalar` does, refusing a complex one. Symbols stand for real numbers."""
    scalar = to_scalar(value)
    return scalar if scalar.is_Number else _checked_real(scalar)


def to_exact_real(value: object) -> sp.Expr:
    """Read a value as `to_exact_scalar` does, refusing a complex one."""
    real = to_real_scalar(to_exact_scalar(value))
    if real.is_Rational:
        return real
    # SymPy is slow on complex roots, and rewrites these parts whenever it copies them.
    parts = filter(is_algebraic, real.atoms(sp.re, sp.im))
    return real.xreplace({part: as_real_root(part) for part in parts})


def real_parts_of(scalar: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Split a result of `to_scalar` into its real and imaginary parts, as real coefficients."""
    if scalar.is_Number:
        return scalar, sp.S.Zero
    real, imaginary = scalar.as_independent(sp.I, as_Add=True)
    imaginary = sp.Add(*(term / sp.I for term in sp.Add.make_args(imaginary)))
    if not (_has_real_atoms(real) and _has_real_atoms(imaginary)):
        real, imaginary = real_and_imaginary(scalar)
    try:
        return to_real_scalar(real), to_real_scalar(imaginary)
    except InputTypeError:
        raise InputTypeError(
            f"Cannot split {brief(scalar)} into a real and an imaginary part. Symbols stand for "
            "real numbers: write it as a + I*b with real a and b."
        ) from None


def to_matrix_entry(value: object) -> sp.Expr:
    """Read an entry that is about to be split into real and imaginary parts.

    Unlike `to_scalar`, this refuses conjugate(b) and im(b), which treat a symbol as complex.
    """
    scalar = to_scalar(value)
    if conjugated_symbols(scalar):
        raise InputTypeError(
            f"Symbols stand for real numbers, and {brief(scalar)} treats one as complex. Write it "
            "as a + I*b, in symbols with real=True."
        )
    return scalar
