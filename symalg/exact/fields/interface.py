"""What tables and sparse linear algebra ask of a field, and of its scalars."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cache, reduce
from operator import add, mul
from typing import Any, Protocol, Self, TypeAlias, TypeVar, cast

import sympy as sp
from flint import fmpq_poly

from ...base.errors import InputError
from ..algebraic import algebraic_sign
from ..atoms import atoms_of, is_arithmetic, is_variable, split_by_monomial
from ..balls import to_complex
from ..polynomials import to_fmpq
from ..symbols import identity
from ..writing.text import brief
from .generated import GeneratedField

# What a sparse vector is indexed by: a basis index, a word, or a position in a matrix.
Key: TypeAlias = Any
# A scalar as nested lists of FLINT's rationals, which can be pickled.
Portable: TypeAlias = Any
Result = TypeVar("Result")


class Scalar(Protocol):
    """An element of a `Field`. It is false exactly if it is zero; anything else, ask its field."""

    def __add__(self, other: Self | int, /) -> Self: ...
    def __sub__(self, other: Self | int, /) -> Self: ...
    def __mul__(self, other: Self | int, /) -> Self: ...
    def __rmul__(self, other: int, /) -> Self: ...
    def __truediv__(self, other: Self | int, /) -> Self: ...
    def __pow__(self, exponent: int, /) -> Self: ...
    def __neg__(self) -> Self: ...
    def __bool__(self) -> bool: ...


def remembered(function: Callable[[Scalar], Result]) -> Callable[[Scalar], Result]:
    """Cache a function of a table's scalars, which are few and can be hashed."""
    return cast(Callable[[Scalar], Result], cache(function))


class _NotInField(InputError):
    """A number that is not in the field as it is written, although a product with it may be."""


def parameter_key(parameter: sp.Expr) -> Hashable:
    """Return what identifies a parameter: symbols of one name are one parameter."""
    return identity(parameter) if is_variable(parameter) else parameter


class Field(ABC):
    """The rational functions of some parameters over a real number field, or just that field.

    Its scalars have normal forms, so equality is always decided.

    Attributes
    ----------
    numbers
        The number field, which is ℚ if there are no `atoms`.
    atoms
        The algebraic numbers that generate it, as the user wrote them.
    """

    zero: Scalar
    one: Scalar

    def __init__(self, numbers: GeneratedField, parameters: tuple[sp.Expr, ...]) -> None:
        self.numbers, self.atoms, self.parameters = numbers, numbers.atoms, parameters
        self.is_rational = not self.atoms and not parameters
        self._variables: dict[Hashable, Scalar] = {}  # by `parameter_key`

    @property
    def degree(self) -> int:
        """The degree of the number field over ℚ."""
        return self.numbers.degree

    @abstractmethod
    def from_polynomial(self, value: fmpq_poly) -> Scalar:
        """Return the constant that is this polynomial in the primitive element of `numbers`."""

    def to_polynomial(self, value: Scalar) -> fmpq_poly:
        """Return a scalar as a polynomial in the primitive element. It needs no parameters."""
        raise TypeError("With parameters, a scalar is no polynomial in the primitive element.")

    @abstractmethod
    def to_sympy(self, value: Scalar) -> sp.Expr:
        """Write a scalar in the atoms and the parameters."""

    def denominator(self, value: Scalar) -> sp.Expr:
        """Return the polynomial in the parameters that must not be zero for a scalar to exist."""
        return sp.S.One

    @abstractmethod
    def size(self, value: Scalar) -> int:
        """Measure how long a scalar is: in terms if there are parameters, and else in bits."""

    @abstractmethod
    def to_portable(self, value: Scalar) -> Portable:
        """Return a scalar in a form that pickles, and that needs no knowledge of radicals."""

    @abstractmethod
    def from_portable(self, data: Portable) -> Scalar:
        """Undo `to_portable`."""

    def to_float(self, value: Scalar) -> float:
        return to_complex(self.to_sympy(value)).real

    def sign(self, value: Scalar) -> int:
        return algebraic_sign(self.to_sympy(value))

    def contains(self, expr: sp.Expr) -> bool:
        """Say whether an expression is written in the field's own atoms and parameters."""
        return all(
            atom in self.numbers.spellings or parameter_key(atom) in self._variables
            for atom in atoms_of(expr)
        )

    def from_sympy(self, expr: sp.Expr) -> Scalar:
        """Read an expression in any spelling. One that is not in the field is refused."""
        if expr.is_Rational:
            return self.from_polynomial(fmpq_poly([to_fmpq(expr)]))
        if expr in self.numbers.spellings or not is_arithmetic(expr):
            if (key := parameter_key(expr)) in self._variables:
                return self._variables[key]
            return self._read_number(expr)
        try:
            return self._read_arithmetic(expr)
        except _NotInField:
            # SymPy prints ∛2·√6 as 2^(5/6)·√3, and neither factor need be in the field.
            groups = split_by_monomial(expr).items()
            if all(constant.is_Rational for _, constant in groups):
                raise
            terms = (self._read_number(c) * self.from_sympy(monomial) for monomial, c in groups)
            return sum(terms, self.zero)

    def _read_number(self, number: sp.Expr) -> Scalar:
        if (value := self.numbers.find(number)) is None:
            known = ", ".join(map(brief, self.atoms + self.parameters))
            raise _NotInField(f"{brief(number)} is not in the field ℚ({known}) of this algebra.")
        return self.from_polynomial(value)

    def _read_arithmetic(self, expr: sp.Expr) -> Scalar:
        if not expr.is_Pow:
            return reduce(add if expr.is_Add else mul, map(self.from_sympy, expr.args))
        power = self.from_sympy(expr.base) ** abs(int(expr.exp))
        if expr.exp >= 0:
            return power
        if not power:
            raise InputError(f"Division by zero: {brief(expr.base)} is 0.")
        return self.one / power

    def convert(self, value: Scalar, source: Field) -> Scalar:
        """Return a scalar of a subfield as one of this field."""
        return value if source is self else source.include(value, self)

    def include(self, value: Scalar, target: Field) -> Scalar:
        """Return a scalar as one of a larger field. Its printed form plays no part."""
        return self._include_number(self.to_polynomial(value), target)

    def _include_number(self, number: fmpq_poly, target: Field) -> Scalar:
        theta = target.numbers.image_of(self.numbers)
        return target.from_polynomial(target.numbers.evaluate(number, theta))

    def read(self, values: Iterable[tuple[Key, sp.Expr]]) -> dict[Key, Scalar]:
        """Make a sparse vector from pairs of a key and a SymPy value."""
        converted = ((key, self.from_sympy(value)) for key, value in values if value != 0)
        return {key: value for key, value in converted if value}

    def write(self, vector: Mapping[Key, Scalar]) -> dict[Key, sp.Expr]:
        """Turn the scalars of a sparse vector into SymPy values."""
        return {key: self.to_sympy(value) for key, value in vector.items()}
