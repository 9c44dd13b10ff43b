"""The field of an algebra's structure constants: ℚ, with real algebraic numbers and parameters."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache, reduce
from operator import add, mul
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly

from .algebraic import algebraic_sign, is_algebraic
from .balls import to_complex
from .errors import InputError
from .scalars import is_variable, to_real_scalar

# An element of a Field: fmpq over ℚ, else an element of a SymPy domain.
Scalar = Any


def to_fmpq(value: Any) -> fmpq:
    return fmpq(int(value.numerator), int(value.denominator))


def to_rational(value: fmpq) -> sp.Rational:
    return sp.Rational(int(value.p), int(value.q))


class Field:
    """ℚ(atoms)(parameters). Equality of its elements is decided by their normal forms."""

    def __init__(self, atoms: tuple[sp.Expr, ...], parameters: tuple[sp.Expr, ...]) -> None:
        self.atoms = atoms
        self.parameters = parameters
        self.is_rational = not atoms and not parameters
        self.primitive: sp.Expr = sp.S.Zero
        self.weights: list[int] = []  # the primitive element is Σ weight · atom
        self.modulus = fmpq_poly([0, 1])
        self._domain = sp.QQ
        self._leaves: dict[sp.Expr, Scalar] = {}
        if atoms:
            self._adjoin_atoms()
        if parameters:
            self._domain = self._domain.frac_field(*parameters)
            lift = self._domain.field.ground_new
            self._leaves = {atom: lift(value) for atom, value in self._leaves.items()}
            self._leaves.update(zip(parameters, self._domain.gens))
        self.zero = self.from_sympy(sp.S.Zero)
        self.one = self.from_sympy(sp.S.One)

    def _adjoin_atoms(self) -> None:
        polynomial, weights, powers = sp.primitive_element(
            self.atoms, sp.Dummy(), ex=True, polys=True
        )
        self.weights = [int(weight) for weight in weights]
        self.primitive = sp.Add(*(w * atom for w, atom in zip(weights, self.atoms)))
        self.modulus = fmpq_poly([to_fmpq(c) for c in reversed(polynomial.monic().all_coeffs())])
        self._domain = sp.QQ.algebraic_field((polynomial, self.primitive))
        self._leaves = {atom: self._domain.new(list(p)) for atom, p in zip(self.atoms, powers)}
        # Products of atoms print as new radicals (√2·√3 as √6), which must be readable too.
        monomials = {sp.S.One: self._domain.one}
        for monomial in (queue := [sp.S.One]):
            for atom in self.atoms if len(queue) < 4 * self.degree else ():
                scale, product = (monomial * atom).as_coeff_Mul()
                if product not in monomials and not product.is_Add:
                    divisor = self._domain.convert(sp.QQ(scale.p, scale.q), sp.QQ)
                    monomials[product] = monomials[monomial] * self._leaves[atom] / divisor
                    queue.append(product)
        self._leaves.update({m: value for m, value in monomials.items() if m.is_Pow})

    def __reduce__(self) -> tuple[Any, ...]:
        return _field, (self.atoms, self.parameters)

    @property
    def degree(self) -> int:
        return self.modulus.degree()

    def from_sympy(self, expr: sp.Expr) -> Scalar:
        if self.is_rational:
            return fmpq(expr.p, expr.q)
        if expr in self._leaves:
            return self._leaves[expr]
        if expr.is_Rational:
            return self._domain.convert(sp.QQ(expr.p, expr.q), sp.QQ)
        if expr.is_Pow and expr.exp.is_Integer:
            power = self.from_sympy(expr.base) ** abs(int(expr.exp))
            if expr.exp < 0 and not power:
                raise InputError(f"Division by zero: {expr.base} is 0.")
            return power if expr.exp > 0 else self.one / power
        return reduce(add if expr.is_Add else mul, map(self.from_sympy, expr.args))

    def contains(self, expr: sp.Expr) -> bool:
        """Whether `from_sympy` can read `expr` as it is written."""
        return all(leaf in self._leaves for leaf in _leaves(expr))

    def to_sympy(self, value: Scalar) -> sp.Expr:
        return to_rational(value) if self.is_rational else self._domain.to_sympy(value)

    def to_float(self, value: Scalar) -> float:
        if self.is_rational:
            return int(value.p) / int(value.q)
        return to_complex(self.to_sympy(value)).real

    def sign(self, value: Scalar) -> int:
        if self.is_rational:
            return (value > 0) - (value < 0)
        return algebraic_sign(self.to_sympy(value))

    def to_polynomial(self, value: Scalar) -> fmpq_poly:
        """`value` as a polynomial in the primitive element. Needs a field with no parameters."""
        if self.is_rational:
            return fmpq_poly([value])
        return fmpq_poly([to_fmpq(c) for c in reversed(value.to_list())])

    def to_portable(self, value: Scalar) -> Any:
        """`value` as nested lists of rationals, which pickle and need no knowledge of radicals."""
        if self.parameters:
            return [
                [(list(powers), self._ground_portable(c)) for powers, c in part.terms()]
                for part in (value.numer, value.denom)
            ]
        return self._ground_portable(value)

    def _ground_portable(self, value: Scalar) -> Any:
        return [to_fmpq(c) for c in value.to_list()] if self.atoms else to_fmpq(value)

    def from_portable(self, data: Any) -> Scalar:
        if self.is_rational:
            return data
        if not self.parameters:
            return self._domain.new(data)
        ground = self._domain.domain.new if self.atoms else self._domain.domain.convert
        ring = self._domain.field.ring
        parts = (ring.from_dict({tuple(powers): ground(c) for powers, c in part}) for part in data)
        return self._domain.field.new(*parts)

    def convert(self, value: Scalar, source: Field) -> Scalar:
        return value if source is self else self.from_sympy(source.to_sympy(value))

    def convert_all(self, vector: dict[Any, Scalar], source: Field) -> dict[Any, Scalar]:
        return {key: self.convert(value, source) for key, value in vector.items()}

    def read(self, values: Iterable[tuple[Any, sp.Expr]]) -> dict[Any, Scalar]:
        """A sparse vector from (key, SymPy value) pairs."""
        converted = ((key, self.from_sympy(value)) for key, value in values if value != 0)
        return {key: value for key, value in converted if value}

    def write(self, vector: dict[Any, Scalar]) -> dict[Any, sp.Expr]:
        return {key: self.to_sympy(value) for key, value in vector.items()}


def _leaves(expr: sp.Expr) -> Iterator[sp.Expr]:
    if expr.is_Add or expr.is_Mul:
        for argument in expr.args:
            yield from _leaves(argument)
    elif expr.is_Pow and expr.exp.is_Integer:
        yield from _leaves(expr.base)
    elif not expr.is_Rational:
        yield expr


@cache
def _field(atoms: tuple[sp.Expr, ...], parameters: tuple[sp.Expr, ...]) -> Field:
    return Field(atoms, parameters)


RATIONALS = _field((), ())


def field_of(values: Iterable[sp.Expr], *fields: Field, opaque: bool = False) -> Field:
    """The field that `values` generate over `fields`.

    With `opaque`, things like π and cos(t) count as further parameters instead of being refused.
    """
    leaves = {leaf for value in values if not value.is_Rational for leaf in _leaves(value)}
    for field in fields:
        leaves = {leaf for leaf in leaves if not field.contains(leaf)}
    for field in fields:
        leaves.update(field.parameters, field.atoms)
    atoms, parameters = sp.sift(sorted(leaves, key=sp.default_sort_key), is_algebraic, binary=True)
    for atom in atoms:
        to_real_scalar(atom)
    for parameter in parameters:
        if not (opaque or is_variable(parameter)):
            raise InputError(
                f"{parameter} is neither a real algebraic number nor a parameter. "
                "Put a parameter in its place."
            )
    return _field(tuple(atoms), tuple(parameters))
