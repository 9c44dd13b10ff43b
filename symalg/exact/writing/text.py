"""SymPy values as text, however long their integers."""

from __future__ import annotations

import sympy as sp
from flint import fmpz
from sympy.printing.str import StrPrinter

from ...base.messages import shortened
from ..atoms import without_tribonacci


def digits_of(integer: int) -> str:
    return str(fmpz(integer))  # Python refuses to print long integers


class _TextPrinter(StrPrinter):
    def _print_Rational(self, expr: sp.Rational) -> str:
        return digits_of(expr.p) + ("" if expr.q == 1 else f"/{digits_of(expr.q)}")

    _print_Integer = _print_Rational


def scalar_text(value: sp.Expr) -> str:
    return _TextPrinter({"full_prec": False}).doprint(value)


class _KeyPrinter(_TextPrinter):
    def _print_ComplexRootOf(self, expr: sp.CRootOf) -> str:
        return f"CRootOf({self._print(expr.poly.all_coeffs())}, {expr.index})"


def scalar_key(value: sp.Expr) -> str:
    """Return text that depends neither on assumptions nor on the variable inside a `CRootOf`."""
    return _KeyPrinter().doprint(without_tribonacci(value))


def brief(value: object) -> str:
    """Describe any value in a few characters, for a message."""
    if isinstance(value, int) and not isinstance(value, bool):
        value = sp.Integer(value)
    is_sympy = isinstance(value, sp.Expr | sp.MatrixBase)
    return shortened(scalar_text(value) if is_sympy else repr(value))
