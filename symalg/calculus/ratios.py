"""FLINT's rational functions as a `Field`. Its gcds and factors are far quicker than SymPy's."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import add, mul

import sympy as sp
from flint import fmpq, fmpq_mpoly

from ..base.limits import check_limit
from ..exact.fields.interface import Field, Scalar
from ..exact.fields.rational_functions import RationalFunction, RationalFunctions
from ..exact.fields.rationals import to_rational
from ..exact.symbols import identity


class _BoundedFunctions(RationalFunctions):
    def product(self, left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
        check_limit("max_terms", len(left) * len(right), "The number of terms in this closed form")
        return super().product(left, right)


class Ratios(Field):
    """ℚ(symbols), as a field that tables can be read in."""

    def __init__(self, symbols: Sequence[sp.Expr]) -> None:
        self.atoms, self.parameters, self.is_rational = (), tuple(symbols), False
        self._functions = _BoundedFunctions(symbols)
        # In the order given, not SymPy's: it decides the signs of the factors.
        variables = map(self._functions.polynomial, self._functions.context.gens())
        self._generators = dict(zip(map(identity, symbols), variables))
        self.zero, self.one = self._functions.zero, self._functions.one

    def from_sympy(self, expr: sp.Expr) -> RationalFunction:
        if expr.is_Add or expr.is_Mul:
            return reduce(add if expr.is_Add else mul, map(self.from_sympy, expr.args))
        if expr.is_Pow:
            power = reduce(mul, [self.from_sympy(expr.base)] * abs(int(expr.exp)))
            return power if expr.exp > 0 else self.one / power
        if expr.is_Rational:
            return self._functions.constant(fmpq(expr.p, expr.q))
        return self._generators[identity(expr)]

    def convert(self, value: Scalar, source: Field) -> RationalFunction:
        return self.from_sympy(source.to_sympy(value))

    def expanded(self, polynomial: fmpq_mpoly) -> sp.Expr:
        return sp.Add(
            *(
                sp.Mul(to_rational(c), *(s ** int(n) for s, n in zip(self.parameters, powers) if n))
                for powers, c in polynomial.terms()
            )
        )

    def to_sympy(self, value: RationalFunction) -> sp.Expr:
        return self.expanded(value.top) / self.expanded(value.bottom)

    def factors(self, value: RationalFunction) -> tuple[sp.Rational, list[tuple[sp.Expr, int]]]:
        """The constant, and the irreducible factors with their exponents of either sign."""
        (top, above), (bottom, below) = value.top.factor(), value.bottom.factor()
        powers = [*above, *((factor, -n) for factor, n in below)]
        return to_rational(top / bottom), [(self.expanded(f), int(n)) for f, n in powers]
