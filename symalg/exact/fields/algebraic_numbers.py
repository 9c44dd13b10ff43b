"""A real number field as a `Field`, on FLINT's polynomials, since SymPy's are slow."""

from __future__ import annotations

from typing import cast

import sympy as sp
from flint import fmpq_poly, fmpz

from .generated import GeneratedField
from .interface import Field, Portable, Scalar
from .number_field import NumberField


class FieldNumber:
    """A reduced polynomial with its field, so that it has the operators of a `Scalar`.

    Integers and rationals may stand on either side of + - * /.
    """

    __slots__ = ("field", "value")

    def __init__(self, value: fmpq_poly, field: NumberField) -> None:
        self.value, self.field = value, field

    def _operand(self, other: FieldNumber | int) -> fmpq_poly:
        if isinstance(other, FieldNumber):
            if other.field is self.field or other.field.modulus == self.field.modulus:
                return other.value
        elif hasattr(other, "denominator"):
            return fmpq_poly([fmpz(other.numerator)], fmpz(other.denominator))
        raise TypeError(f"{other!r} is not in the field of {self!r}.")

    def __add__(self, other: FieldNumber | int) -> FieldNumber:
        return FieldNumber(self.value + self._operand(other), self.field)

    def __sub__(self, other: FieldNumber | int) -> FieldNumber:
        return FieldNumber(self.value - self._operand(other), self.field)

    def __rsub__(self, other: int) -> FieldNumber:
        return -self + other

    def __neg__(self) -> FieldNumber:
        return FieldNumber(-self.value, self.field)

    def __mul__(self, other: FieldNumber | int) -> FieldNumber:
        return FieldNumber(self.field.multiply(self.value, self._operand(other)), self.field)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: FieldNumber | int) -> FieldNumber:
        return FieldNumber(self.field.divide(self.value, self._operand(other)), self.field)

    def __rtruediv__(self, other: int) -> FieldNumber:
        return self**-1 * other

    def __pow__(self, exponent: int) -> FieldNumber:
        return FieldNumber(self.field.power(self.value, exponent), self.field)

    def __bool__(self) -> bool:
        return not self.value.is_zero()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FieldNumber):
            return NotImplemented
        return bool(self.value == other.value and self.field.modulus == other.field.modulus)

    def __hash__(self) -> int:
        return hash((self.value.denom(), *self.value.numer().coeffs()))

    def __repr__(self) -> str:
        return f"({self.value} mod {self.field.modulus})"


class AlgebraicNumbers(Field):
    """ℚ(atoms), whose scalars are `FieldNumber` objects."""

    def __init__(self, numbers: GeneratedField) -> None:
        super().__init__(numbers, ())
        self.zero, self.one = (self.from_polynomial(fmpq_poly([n])) for n in (0, 1))

    def from_polynomial(self, value: fmpq_poly) -> FieldNumber:
        return FieldNumber(self.numbers.reduce(value), self.numbers)

    def to_polynomial(self, value: Scalar) -> fmpq_poly:
        return cast(FieldNumber, value).value

    def to_sympy(self, value: Scalar) -> sp.Expr:
        return self.numbers.in_atoms(self.to_polynomial(value))

    def size(self, value: Scalar) -> int:
        return sum(c.p.bit_length() for c in self.to_polynomial(value).coeffs())

    def to_portable(self, value: Scalar) -> Portable:
        return self.to_polynomial(value).coeffs()

    def from_portable(self, data: Portable) -> FieldNumber:
        return self.from_polynomial(fmpq_poly(data))
