"""Finds the branch of a function beside a point, and the conditions for a series there to hold."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import sympy as sp

from .reading import divisor_of


def _singular_where_zero(part: sp.Basic) -> list[sp.Expr]:
    """Return the expressions at whose zeros this power or function is not smooth."""
    if (divisor := divisor_of(part)) is not None:
        return [divisor]
    is_root = isinstance(part, sp.Pow) and not part.exp.is_integer
    if is_root or isinstance(part, sp.Abs | sp.sign | sp.Heaviside):
        return [part.args[0]]
    if isinstance(part, sp.asin | sp.acos | sp.acosh):
        return [1 - part.args[0] ** 2]
    if isinstance(part, sp.acot):
        return [part.args[0]]
    if isinstance(part, sp.asec | sp.acsc | sp.acoth | sp.asech):
        return [part.args[0], 1 - part.args[0] ** 2]
    if isinstance(part, sp.floor | sp.ceiling | sp.frac):
        return [sp.sin(sp.pi * part.args[0])]
    if isinstance(part, sp.Max | sp.Min):
        return [a - b for a, b in combinations(part.args, 2)]
    return []


class Approach(NamedTuple):
    """A variable that tends to a point, from above ("+") or from below ("-")."""

    variable: sp.Symbol
    point: sp.Expr
    side: str

    def _leading_term(self, expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """Return c and k such that, at a small distance h from the point, `expr` is about c·hᵏ."""
        h = sp.Dummy(positive=True)
        if self.point.is_infinite:
            moved = sp.sign(self.point) / h
        else:
            moved = self.point + (-h if self.side == "-" else h)
        coefficient, order = expr.subs(self.variable, moved).leadterm(h)
        return coefficient.subs(sp.log(h), -1), order

    def _angle(self, y: sp.Expr, x: sp.Expr) -> sp.Expr:
        """Return atan2(y, x) in a form that is smooth on this side of the point."""
        if not (x.has(self.variable) or y.has(self.variable)):
            return sp.atan2(y, x)
        y_leading, y_order = self._leading_term(y)
        x_leading, x_order = self._leading_term(x)
        if x_order > y_order:
            return sp.sign(y_leading) * sp.pi / 2 - sp.atan(x / y)
        if x_order == y_order == 0:
            return sp.atan2(y, x)
        return sp.atan(y / x) + sp.sign(y_leading) * (1 - sp.sign(x_leading)) * sp.pi / 2

    def with_plain_angles(self, expr: sp.Expr) -> sp.Expr:
        """Rewrite each atan2 in an expression for the branch that holds on this side.

        On the negative axis, SymPy expands atan2 as if it were reached from above.
        """
        return expr.replace(sp.atan2, self._angle)

    def _angle_conditions(self, y: sp.Expr, x: sp.Expr) -> Iterator[sp.Expr]:
        """Yield what must not be zero for `_angle` to have chosen the right branch."""
        y_leading, y_order = self._leading_term(y)
        x_leading, x_order = self._leading_term(x)
        if x_order > y_order:
            yield y_leading
            return
        if not x_order == y_order == 0:
            yield x_leading
        if y_leading.free_symbols:
            yield sp.sqrt(x_leading**2 + y_leading**2) + x_leading  # zero on the negative axis

    def conditions(self, expr: sp.Expr) -> Iterator[sp.Expr]:
        """Yield what must not be zero for the series of an expression to hold.

        SymPy finds the series for generic values of the other symbols.
        """
        for part in expr.atoms(sp.Pow, sp.Function, sp.Max, sp.Min):
            symbols = part.free_symbols | self.point.free_symbols
            if not part.has(self.variable) or symbols == {self.variable}:
                continue
            if isinstance(part, sp.atan2):
                yield from self._angle_conditions(*part.args)
            for critical in _singular_where_zero(part):
                moving = sp.factor_terms(critical).as_independent(self.variable, as_Add=False)[1]
                yield self._leading_term(moving)[0]
