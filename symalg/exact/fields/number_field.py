"""Numbers of a field ℚ[θ]/modulus, on FLINT's polynomials, as SymPy's are slow."""

from __future__ import annotations

from typing import TypeAlias

from flint import fmpq, fmpq_poly, fmpz

from ..polynomials import power_modulo

_RATIONAL = (int, fmpz, fmpq)


class FieldNumber:
    """`value` is reduced. Integers and FLINT's rationals may stand on either side of + - * /."""

    __slots__ = ("modulus", "value")

    def __init__(self, value: fmpq_poly, modulus: fmpq_poly) -> None:
        self.value, self.modulus = value, modulus

    def _operand(self, other: Operand) -> fmpq_poly:
        if isinstance(other, FieldNumber):
            if other.modulus is self.modulus or other.modulus == self.modulus:
                return other.value
        elif isinstance(other, _RATIONAL):
            return fmpq_poly([other])
        elif hasattr(other, "denominator"):
            return fmpq_poly([int(other.numerator)], int(other.denominator))
        raise TypeError(f"{other!r} is not in the field of {self!r}.")

    def __add__(self, other: Operand) -> FieldNumber:
        return FieldNumber(self.value + self._operand(other), self.modulus)

    def __sub__(self, other: Operand) -> FieldNumber:
        return FieldNumber(self.value - self._operand(other), self.modulus)

    def __rsub__(self, other: Operand) -> FieldNumber:
        return -self + other

    def __neg__(self) -> FieldNumber:
        return FieldNumber(-self.value, self.modulus)

    def __mul__(self, other: Operand) -> FieldNumber:
        product, modulus = self.value * self._operand(other), self.modulus
        return FieldNumber(product if len(product) < len(modulus) else product % modulus, modulus)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Operand) -> FieldNumber:
        return self * FieldNumber(self._operand(other), self.modulus) ** -1

    def __rtruediv__(self, other: Operand) -> FieldNumber:
        return self**-1 * other

    def __pow__(self, exponent: int) -> FieldNumber:
        return FieldNumber(power_modulo(self.value, exponent, self.modulus), self.modulus)

    def __bool__(self) -> bool:
        return not self.value.is_zero()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FieldNumber):
            return NotImplemented
        return bool(self.value == other.value and self.modulus == other.modulus)

    def __hash__(self) -> int:
        return hash((self.value.denom(), *self.value.numer().coeffs()))

    def __repr__(self) -> str:
        return f"({self.value} mod {self.modulus})"

    def to_list(self) -> list[fmpq]:
        """The coefficients, highest first, as SymPy's algebraic numbers give theirs."""
        return list(self.value.coeffs()[::-1])


Operand: TypeAlias = FieldNumber | int | fmpq
