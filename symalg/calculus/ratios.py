"""Rational functions over ℚ in FLINT, whose gcds and factors are far quicker than SymPy's."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import add, mul

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from ..base.limits import check_limit
from ..exact.fields import Field, Scalar, to_rational
from ..exact.symbols import identity


def _product(left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
    check_limit("max_terms", len(left) * len(right), "The number of terms in this closed form")
    return left * right


class Ratio:
    """In lowest terms, with a monic denominator."""

    __slots__ = ("top", "bottom")

    def __init__(self, top: fmpq_mpoly, bottom: fmpq_mpoly) -> None:
        if not bottom.is_one():
            common = top.gcd(bottom) * bottom.leading_coefficient()
            top, bottom = top / common, bottom / common
        self.top, self.bottom = top, bottom

    def _read(self, other: Ratio | int) -> Ratio:
        if isinstance(other, Ratio):
            return other
        ring = self.top.context()
        return Ratio(ring.constant(other), ring.constant(1))

    def __add__(self, other: Ratio | int) -> Ratio:
        other = self._read(other)
        if self.bottom == other.bottom:
            return Ratio(self.top + other.top, self.bottom)
        common = self.bottom.gcd(other.bottom)
        own, others = self.bottom / common, other.bottom / common
        top = _product(self.top, others) + _product(other.top, own)
        return Ratio(top, _product(self.bottom, others))

    def __mul__(self, other: Ratio | int) -> Ratio:
        other = self._read(other)
        return Ratio(_product(self.top, other.top), _product(self.bottom, other.bottom))

    __rmul__ = __mul__

    def __truediv__(self, other: Ratio | int) -> Ratio:
        other = self._read(other)
        return self * Ratio(other.bottom, other.top)

    def __neg__(self) -> Ratio:
        return Ratio(-self.top, self.bottom)

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __bool__(self) -> bool:
        return not self.top.is_zero()


class Ratios(Field):
    """ℚ(symbols), as a field that tables can be read in."""

    def __init__(self, symbols: Sequence[sp.Expr]) -> None:
        self.atoms, self.parameters, self.is_rational = (), tuple(symbols), False
        self.ring = fmpq_mpoly_ctx.get([f"v{n}" for n in range(len(symbols) or 1)], "lex")
        self._generators = dict(zip(map(identity, symbols), self.ring.gens()))
        self.zero, self.one = self.from_sympy(sp.S.Zero), self.from_sympy(sp.S.One)

    def from_sympy(self, expr: sp.Expr) -> Ratio:
        if expr.is_Add or expr.is_Mul:
            return reduce(add if expr.is_Add else mul, map(self.from_sympy, expr.args))
        if expr.is_Pow:
            power = reduce(mul, [self.from_sympy(expr.base)] * abs(int(expr.exp)))
            return power if expr.exp > 0 else self.one / power
        one = self.ring.constant(1)
        if expr.is_Rational:
            return Ratio(one * fmpq(expr.p, expr.q), one)
        return Ratio(self._generators[identity(expr)], one)

    def convert(self, value: Scalar, source: Field) -> Ratio:
        return self.from_sympy(source.to_sympy(value))

    def expanded(self, polynomial: fmpq_mpoly) -> sp.Expr:
        return sp.Add(
            *(
                sp.Mul(to_rational(c), *(s ** int(n) for s, n in zip(self.parameters, powers) if n))
                for powers, c in polynomial.terms()
            )
        )

    def to_sympy(self, value: Ratio) -> sp.Expr:
        return self.expanded(value.top) / self.expanded(value.bottom)

    def factors(self, value: Ratio) -> tuple[sp.Rational, list[tuple[sp.Expr, int]]]:
        """The constant, and the irreducible factors with their exponents of either sign."""
        (top, above), (bottom, below) = value.top.factor(), value.bottom.factor()
        powers = [*above, *((factor, -n) for factor, n in below)]
        return to_rational(top / bottom), [(self.expanded(f), int(n)) for f, n in powers]
