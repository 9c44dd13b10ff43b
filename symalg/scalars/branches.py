"""Which branch of a function holds beside a point, and for which values of the other symbols."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import sympy as sp

from .reading import divisor_of


def _switches(part: sp.Basic) -> list[sp.Expr]:
    """The expressions at whose zeros this power or function is not smooth."""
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
        """c and k, where `expr` is about c times the k-th power of the distance."""
        h = sp.Dummy(positive=True)
        if self.point.is_infinite:
            moved = sp.sign(self.point) / h
        else:
            moved = self.point + (-h if self.side == "-" else h)
        coefficient, order = expr.subs(self.variable, moved).leadterm(h)
        return coefficient.subs(sp.log(h), -1), order

    def _angle(self, y: sp.Expr, x: sp.Expr) -> sp.Expr:
        if not (x.has(self.variable) or y.has(self.variable)):
            return sp.atan2(y, x)
        (up, y_order), (across, x_order) = self._leading_term(y), self._leading_term(x)
        if x_order > y_order:
            return sp.sign(up) * sp.pi / 2 - sp.atan(x / y)
        if x_order == y_order == 0:
            return sp.atan2(y, x)
        return sp.atan(y / x) + sp.sign(up) * (1 - sp.sign(across)) * sp.pi / 2

    def with_plain_angles(self, expr: sp.Expr) -> sp.Expr:
        """On the negative axis, SymPy expands atan2 as if it were reached from above."""
        return expr.replace(sp.atan2, self._angle)

    def _angle_conditions(self, y: sp.Expr, x: sp.Expr) -> Iterator[sp.Expr]:
        (up, y_order), (across, x_order) = self._leading_term(y), self._leading_term(x)
        if x_order > y_order:
            yield up
            return
        if not x_order == y_order == 0:
            yield across
        if up.free_symbols:
            yield sp.sqrt(across**2 + up**2) + across  # zero on the negative axis

    def conditions(self, expr: sp.Expr) -> Iterator[sp.Expr]:
        """What must not be zero for the series at generic values of the other symbols to hold."""
        for part in expr.atoms(sp.Pow, sp.Function, sp.Max, sp.Min):
            symbols = part.free_symbols | self.point.free_symbols
            if not part.has(self.variable) or symbols == {self.variable}:
                continue
            if isinstance(part, sp.atan2):
                yield from self._angle_conditions(*part.args)
            for switch in _switches(part):
                moving = sp.factor_terms(switch).as_independent(self.variable, as_Add=False)[1]
                yield self._leading_term(moving)[0]
