"""Complex conjugates and real parts, with every symbol taken as real."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from .algebraic import algebraic_is_zero, algebraic_sign
from .atoms import is_algebraic, split_by_monomial
from .balls import NoEnclosure, enclose

_ALWAYS_REAL = (sp.re, sp.im, sp.Abs, sp.Derivative, AppliedUndef)
_WITHOUT_CUT = (sp.exp, TrigonometricFunction, HyperbolicFunction)


def has_cut(expr: sp.Basic) -> bool:
    """Say whether this root or function may be complex where its arguments are real."""
    if isinstance(expr, sp.Pow):
        return not expr.exp.is_integer
    return isinstance(expr, sp.Function) and not isinstance(expr, _ALWAYS_REAL + _WITHOUT_CUT)


def is_entire(expr: sp.Basic) -> bool:
    """Say whether this is a call of a function that has neither poles nor cuts."""
    return isinstance(expr, sp.exp | sp.sin | sp.cos | sp.sinh | sp.cosh)


def is_declared_complex(expr: sp.Basic) -> bool:
    return (
        isinstance(expr, sp.Symbol | AppliedUndef)
        and bool(expr.is_commutative)
        and expr.is_real is False
    )


def is_plainly_real(constant: sp.Expr) -> bool:
    """Say whether ball arithmetic stays on the real axis, which proves the constant real."""
    with suppress(NoEnclosure):
        return bool(enclose(constant, 256).imag.is_zero())
    return False


def _is_negative(expr: sp.Expr) -> bool:
    if expr.is_Rational or not is_algebraic(expr):
        return bool(expr.is_negative)
    return algebraic_is_zero(expr - conjugate(expr)) and algebraic_sign(expr) < 0


def conjugate(expr: sp.Expr) -> sp.Expr:
    """Return the complex conjugate. Roots and functions of symbols are taken to be real."""
    if isinstance(expr, sp.CRootOf) or expr is sp.I or is_declared_complex(expr):
        return expr.conjugate()
    if expr.is_Pow and not expr.exp.is_Integer and _is_negative(expr.base):
        return (-expr.base) ** conjugate(expr.exp) * sp.exp(-sp.pi * sp.I * conjugate(expr.exp))
    if not expr.args or isinstance(expr, _ALWAYS_REAL):
        return expr
    if has_cut(expr) and not expr.is_Pow and expr.is_number:
        return expr if is_plainly_real(expr) else expr.conjugate()
    parts = tuple(map(conjugate, expr.args))
    if parts != expr.args:
        return expr.func(*parts)
    is_unknown_root = has_cut(expr) and expr.is_number and not is_algebraic(expr)
    return expr.conjugate() if is_unknown_root and not is_plainly_real(expr) else expr


def real_and_imaginary(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    mirror = conjugate(expr)
    if mirror == expr:
        return expr, sp.S.Zero
    if not expr.has(sp.CRootOf):
        reals = {s: sp.Dummy(real=True) for s in expr.free_symbols if s.is_real is None}
        back = {dummy: symbol for symbol, dummy in reals.items()}
        real, imaginary = expr.xreplace(reals).expand().as_real_imag()
        # SymPy writes the roots of complex numbers with arc tangents, which are not algebraic.
        if not is_algebraic(expr) or (is_algebraic(real) and is_algebraic(imaginary)):
            return real.xreplace(back), imaginary.xreplace(back)
    return ((expr + mirror) / 2).expand(), ((mirror - expr) * sp.I / 2).expand()


def visibly_real(tidied: sp.Expr) -> sp.Expr:
    """Put the complex roots of a real value under re(), since `float` refuses it otherwise."""
    if tidied.is_Number or all(root.is_real for root in tidied.atoms(sp.CRootOf)):
        return tidied
    groups = split_by_monomial(tidied).items()
    return sp.Add(*(m * (c if c.is_Rational else sp.re(c, evaluate=False)) for m, c in groups))


@lru_cache(maxsize=4096)
def visible_parts(number: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Return the real and the imaginary part, in forms that SymPy knows to be real."""
    real, imaginary = real_and_imaginary(number)
    return visibly_real(real), visibly_real(imaginary)


def with_parts_expanded(expr: sp.Expr) -> sp.Expr:
    """Rewrite re and im of complex roots by the roots themselves, for `reduce_roots`."""
    if not expr.has(sp.CRootOf):
        return expr
    parts = {p: (p.args[0] + conjugate(p.args[0])) / 2 for p in expr.atoms(sp.re)}
    parts |= {p: (conjugate(p.args[0]) - p.args[0]) * sp.I / 2 for p in expr.atoms(sp.im)}
    return expr.xreplace(parts)
