"""The rational functions of an algebra's parameters as a `Field`, in SymPy's arithmetic.

SymPy cancels common factors over a number field, which FLINT cannot, so these scalars have normal
forms and can stand in a table. For large computations there is `rational_functions`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import reduce
from operator import mul
from typing import TypeAlias

import sympy as sp
from flint import fmpq_poly
from sympy.polys.domains import AlgebraicField
from sympy.polys.fields import FracElement
from sympy.polys.polyclasses import ANP
from sympy.polys.rings import PolyElement

from ..polynomials import to_fmpq, to_rational
from .generated import GeneratedField
from .interface import Field, Portable, Scalar, parameter_key

# A term of a polynomial in the parameters: their exponents, and a number of the number field.
Term: TypeAlias = tuple[tuple[int, ...], fmpq_poly]


def _from_sympy_number(number: ANP) -> fmpq_poly:
    return fmpq_poly([to_fmpq(c) for c in reversed(number.to_list())])


class _SympyNumberField(AlgebraicField):
    """SymPy's arithmetic in a number field, with two of its choices replaced."""

    numbers: GeneratedField

    def canonical_unit(self, a: ANP) -> ANP:
        # Monic denominators, or else equal rational functions could compare unequal.
        return self.one / a if a else self.one

    def to_sympy(self, a: ANP) -> sp.Expr:
        return self.numbers.in_atoms(_from_sympy_number(a))


class ParameterField(Field):
    """ℚ(atoms)(parameters), whose scalars are SymPy's fractions of polynomials."""

    def __init__(self, numbers: GeneratedField, parameters: tuple[sp.Expr, ...]) -> None:
        super().__init__(numbers, parameters)
        self._ground = sp.QQ
        if self.atoms:
            modulus = sp.Poly(map(to_rational, numbers.modulus.coeffs()[::-1]), sp.Dummy())
            self._ground = _SympyNumberField(sp.QQ, (modulus, numbers.primitive))
            self._ground.numbers = numbers
        self._fractions = self._ground.frac_field(*parameters).field
        self._variables = dict(zip(map(parameter_key, parameters), self._fractions.gens))
        self.zero, self.one = self._fractions.zero, self._fractions.one

    def _constant(self, value: fmpq_poly) -> ANP:
        coefficients = [sp.QQ(int(c.p), int(c.q)) for c in reversed(value.coeffs())]
        return self._ground.new(coefficients) if self.atoms else sum(coefficients, sp.QQ.zero)

    def terms(self, polynomial: PolyElement) -> Iterator[Term]:
        """List the terms of a numerator or a denominator."""
        for exponents, c in polynomial.terms():
            yield exponents, _from_sympy_number(c) if self.atoms else fmpq_poly([to_fmpq(c)])

    def polynomial(self, terms: Iterable[Term]) -> PolyElement:
        """Undo `terms`."""
        coefficients = {exponents: self._constant(number) for exponents, number in terms}
        return self._fractions.ring.from_dict(coefficients)

    def from_polynomial(self, value: fmpq_poly) -> FracElement:
        return self._fractions.ground_new(self._constant(value))

    def to_sympy(self, value: FracElement) -> sp.Expr:
        return value.as_expr()

    def denominator(self, value: FracElement) -> sp.Expr:
        return value.denom.as_expr()

    def numerator(self, value: FracElement) -> sp.Expr:
        return value.numer.as_expr()

    def size(self, value: FracElement) -> int:
        return len(value.numer) + len(value.denom) - 1

    def factors(self, value: FracElement) -> list[tuple[sp.Expr, int]]:
        """Factor a scalar into a constant and monic irreducible polynomials, with exponents."""
        constant, factors = self.one, []
        for part, sign in (value.numer, 1), (value.denom, -1):
            constant *= self._fractions.ground_new(part.LC) ** sign
            factors += [(base.monic().as_expr(), sign * n) for base, n in part.factor_list()[1]]
        return [(self.to_sympy(constant), 1), *factors]

    def to_portable(self, value: FracElement) -> Portable:
        return [
            [(exponents, number.coeffs()) for exponents, number in self.terms(part)]
            for part in (value.numer, value.denom)
        ]

    def from_portable(self, data: Portable) -> FracElement:
        parts = ([(exponents, fmpq_poly(c)) for exponents, c in part] for part in data)
        return self._fractions.new(*map(self.polynomial, parts))

    def include(self, value: FracElement, target: Field) -> Scalar:
        variables = [target.from_sympy(parameter) for parameter in self.parameters]

        def included(polynomial: PolyElement) -> Scalar:
            total = target.zero
            for exponents, number in self.terms(polynomial):
                powers = (x**n for x, n in zip(variables, exponents) if n)
                total += reduce(mul, powers, self._include_number(number, target))
            return total

        return included(value.numer) / included(value.denom)
