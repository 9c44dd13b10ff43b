"""The rational numbers as a `Field`. Its scalars are FLINT's."""

from __future__ import annotations

import sympy as sp
from flint import fmpq, fmpq_poly

from ..polynomials import to_rational
from .generated import generated_field
from .interface import Field, Portable, Scalar


class Rationals(Field):
    """ℚ, of which `RATIONALS` is the one instance."""

    def __init__(self) -> None:
        super().__init__(generated_field(()), ())
        self.zero, self.one = fmpq(0), fmpq(1)

    def __reduce__(self) -> str:
        return "RATIONALS"

    def from_polynomial(self, value: fmpq_poly) -> fmpq:
        return value[0]

    def to_polynomial(self, value: fmpq) -> fmpq_poly:
        return fmpq_poly([value])

    def from_sympy(self, expr: sp.Expr) -> Scalar:
        return fmpq(expr.p, expr.q) if expr.is_Rational else super().from_sympy(expr)

    def to_sympy(self, value: fmpq) -> sp.Rational:
        return to_rational(value)

    def to_float(self, value: fmpq) -> float:
        return int(value.p) / int(value.q)

    def sign(self, value: fmpq) -> int:
        if not value:
            return 0
        return 1 if value > 0 else -1

    def size(self, value: fmpq) -> int:
        return value.height_bits()

    def to_portable(self, value: fmpq) -> Portable:
        return value

    def from_portable(self, data: Portable) -> fmpq:
        return data


RATIONALS = Rationals()
