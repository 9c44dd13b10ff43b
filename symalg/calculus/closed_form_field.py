"""Closed forms are found and factored in a field of symbols whose arithmetic is FLINT's."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property, reduce
from operator import mul
from typing import cast

import sympy as sp
from flint import fmpq_mpoly

from ..base.limits import check_limit
from ..exact.fields.interface import Scalar
from ..exact.fields.rational_functions import RationalFunction, RationalFunctions
from ..exact.polynomials import to_rational
from ..exact.symbols import identity


class ClosedFormField(RationalFunctions):
    """This is ℚ(symbols), where a product that would have too many terms raises LimitError."""

    def _ordered(self, variables: Iterable[sp.Expr]) -> Sequence[sp.Expr]:
        return list(variables)  # the order given decides the signs of the factors

    def product(self, left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
        check_limit("max_terms", len(left) * len(right), "The number of terms in this closed form")
        return super().product(left, right)

    @cached_property
    def _by_name(self) -> dict[Hashable, sp.Expr]:
        return {identity(symbol): symbol for symbol in self.parameters}

    def _read(self, expr: sp.Expr) -> RationalFunction:
        if expr.is_Pow:  # one factor at a time, so that the limit applies
            power = reduce(mul, [self.from_sympy(expr.base)] * abs(int(expr.exp)))
            return power if expr.exp > 0 else self.one / power
        if expr.is_Rational or expr.is_Add or expr.is_Mul:
            return super()._read(expr)
        return self.from_sympy(self._by_name[identity(expr)])

    def to_sympy(self, value: Scalar) -> sp.Expr:
        """Write a function over its monic denominator."""
        fraction = cast(RationalFunction, value)
        return self.expression(fraction.top) / self.expression(fraction.bottom)

    def factor_list(self, expr: sp.Expr) -> tuple[sp.Rational, list[tuple[sp.Expr, int]]]:
        """Return a constant, and the irreducible factors with their exponents of either sign."""
        value = self.from_sympy(expr)
        (top, above), (bottom, below) = value.top.factor(), value.bottom.factor()
        powers = [*above, *((factor, -n) for factor, n in below)]
        return to_rational(top / bottom), [(self.expression(f), int(n)) for f, n in powers]
