"""The field of an algebra's structure constants: ℚ, with real algebraic numbers and parameters."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import cache, cached_property, reduce
from operator import add, mul
from typing import Any, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly
from sympy.polys.domains import AlgebraicField

from ...base.errors import InputError
from ..algebraic import algebraic_is_zero, algebraic_sign
from ..atoms import atoms_of, is_algebraic, is_arithmetic, is_variable, split_by_monomial
from ..balls import to_complex
from ..conjugates import conjugate
from ..polynomials import compose
from ..symbols import identity, renaming
from ..writing.text import brief
from .generated import minimal_polynomial_of, number_field
from .number_field import FieldNumber

# An element of a Field: an fmpq, a FieldNumber, or with parameters an element of a SymPy domain.
Scalar: TypeAlias = Any
# What a sparse vector is indexed by: a basis index, a word, or a position in a matrix.
Key: TypeAlias = Any
Portable: TypeAlias = Any  # nested lists of FLINT rationals


def to_fmpq(value: Scalar) -> fmpq:
    return fmpq(int(value.numerator), int(value.denominator))


def to_rational(value: fmpq) -> sp.Rational:
    return sp.Rational.from_coprime_ints(int(value.p), int(value.q))


class _NotInField(InputError):
    pass


class _Numbers(AlgebraicField):
    """SymPy's arithmetic in a number field, with two of its choices replaced."""

    show: Callable[[fmpq_poly], sp.Expr]

    def canonical_unit(self, a: Scalar) -> Scalar:
        # Monic denominators, or else equal rational functions could compare unequal.
        return self.one / a if a else self.one

    def to_sympy(self, a: Scalar) -> sp.Expr:
        return self.show(_polynomial(a))


def _polynomial(value: Scalar) -> fmpq_poly:
    if isinstance(value, FieldNumber):
        return value.value
    return fmpq_poly([to_fmpq(c) for c in reversed(value.to_list())])


class Field:
    """ℚ(atoms)(parameters). Equality of its elements is decided by their normal forms."""

    def __init__(self, atoms: tuple[sp.Expr, ...], parameters: tuple[sp.Expr, ...]) -> None:
        self.atoms, self.parameters = atoms, parameters
        self.is_rational = not atoms and not parameters
        self._numbers = number_field(atoms)
        self.primitive, self.modulus = self._numbers.primitive, self._numbers.modulus
        self.weights = self._numbers.weights  # the primitive element is Σ weight · atom
        self._ground = sp.QQ
        if atoms:
            polynomial = sp.Poly(map(to_rational, self.modulus.coeffs()[::-1]), sp.Dummy())
            self._ground = _Numbers(sp.QQ, (polynomial, self.primitive))
            self._ground.show = self._show
        self._domain = self._ground.frac_field(*parameters) if parameters else self._ground
        self._variables = dict(zip(map(_key, parameters), self._domain.gens if parameters else ()))
        self._spelled = self._spellings()
        self._embeddings: dict[Field, fmpq_poly] = {}
        self.zero = self.from_sympy(sp.S.Zero)
        self.one = self.from_sympy(sp.S.One)

    def _spellings(self) -> dict[sp.Expr, fmpq_poly]:
        """The atoms, and the radicals that their products print as: √2·√3 as √6."""
        values = dict(zip(self.atoms, self._numbers.values))
        monomials = {sp.S.One: fmpq_poly([1])}
        for monomial in (queue := [sp.S.One]):
            for atom in self.atoms if len(queue) < 4 * self.degree else ():
                scale, product = (monomial * atom).as_coeff_Mul()
                if product not in monomials and not product.is_Add:
                    value = monomials[monomial] * values[atom] % self.modulus
                    monomials[product] = value / to_fmpq(scale)
                    queue.append(product)
        return values | {m: value for m, value in monomials.items() if m.is_Pow}

    @cached_property
    def _printed_powers(self) -> list[dict[sp.Expr, fmpq]]:
        """Each power of the primitive element, with the atoms' own powers kept low."""
        used = [(atom, weight) for atom, weight in zip(self.atoms, self.weights) if weight]
        ring = fmpq_mpoly_ctx.get([f"a{n}" for n in range(len(used))], "lex")
        primitive = sum(x * weight for x, (_, weight) in zip(ring.gens(), used))
        relations = [
            sum(c * x**n for n, c in enumerate(minimal_polynomial_of(atom).coeffs()) if c)
            for x, (atom, _) in zip(ring.gens(), used)
        ]

        @cache
        def printed(exponents: tuple[int, ...]) -> list[tuple[sp.Rational, sp.Expr]]:
            product = sp.Mul(*(atom ** int(n) for (atom, _), n in zip(used, exponents)))
            return [term.as_coeff_Mul() for term in sp.Add.make_args(product.expand())]

        powers, power = [], ring.constant(1)
        for _ in range(self.degree):
            terms: dict[sp.Expr, fmpq] = {}
            for exponents, c in power.terms():
                for scale, monomial in printed(exponents):
                    terms[monomial] = terms.get(monomial, 0) + c * to_fmpq(scale)
            powers.append(terms)
            power = reduce(lambda p, relation: p % relation, relations, power * primitive)
        return powers

    def _show(self, value: fmpq_poly) -> sp.Expr:
        if value.degree() < 1:
            return to_rational(value[0])
        terms: dict[sp.Expr, fmpq] = {}
        for c, power in zip(value.coeffs(), self._printed_powers):
            for monomial, scale in power.items() if c else ():
                terms[monomial] = terms.get(monomial, 0) + c * scale
        return sp.Add(*(to_rational(c) * monomial for monomial, c in terms.items()))

    def __reduce__(self) -> tuple[object, ...]:
        return field_with, (self.atoms, self.parameters)

    @property
    def degree(self) -> int:
        return self.modulus.degree()

    def _ground_number(self, value: fmpq_poly) -> Scalar:
        coefficients = [sp.QQ(int(c.p), int(c.q)) for c in reversed(value.coeffs())]
        return self._ground.new(coefficients) if self.atoms else sum(coefficients, sp.QQ.zero)

    def from_polynomial(self, value: fmpq_poly) -> Scalar:
        if self.is_rational:
            return value[0]
        if not self.parameters:
            return FieldNumber(value % self.modulus, self.modulus)
        return self._domain.field.ground_new(self._ground_number(value))

    def _locate(self, number: sp.Expr) -> fmpq_poly:
        """An algebraic number in any spelling. It is in the field if adjoining it adds nothing."""
        if number.is_Rational:
            return fmpq_poly([to_fmpq(number)])
        if number in self._spelled:
            return self._spelled[number]
        if is_algebraic(number):
            larger = number_field((*self.atoms, number))
            if larger.degree == self.degree:
                return larger.values[-1]
        known = ", ".join(map(brief, self.atoms + self.parameters))
        raise _NotInField(f"{brief(number)} is not in the field ℚ({known}) of this algebra.")

    def from_sympy(self, expr: sp.Expr) -> Scalar:
        if expr.is_Rational:
            value = fmpq(expr.p, expr.q)
            return value if self.is_rational else self.from_polynomial(fmpq_poly([value]))
        if expr in self._spelled or not is_arithmetic(expr):
            if _key(expr) in self._variables:
                return self._variables[_key(expr)]
            return self.from_polynomial(self._locate(expr))
        try:
            return self._from_parts(expr)
        except _NotInField:
            # SymPy prints ∛2·√6 as 2^(5/6)·√3, and neither factor need be in the field.
            groups = split_by_monomial(expr).items()
            if all(constant.is_Rational for _, constant in groups):
                raise
            terms = (self.from_polynomial(self._locate(c)) * self.from_sympy(m) for m, c in groups)
            return sum(terms, self.zero)

    def _from_parts(self, expr: sp.Expr) -> Scalar:
        if not expr.is_Pow:
            return reduce(add if expr.is_Add else mul, map(self.from_sympy, expr.args))
        power = self.from_sympy(expr.base) ** abs(int(expr.exp))
        if expr.exp < 0 and not power:
            raise InputError(f"Division by zero: {brief(expr.base)} is 0.")
        return power if expr.exp >= 0 else self.one / power

    def contains(self, expr: sp.Expr) -> bool:
        """Whether `expr` is written in the field's own atoms and parameters."""
        return all(a in self._spelled or _key(a) in self._variables for a in atoms_of(expr))

    def to_sympy(self, value: Scalar) -> sp.Expr:
        if self.is_rational:
            return to_rational(value)
        return value.as_expr() if self.parameters else self._show(_polynomial(value))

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
        return fmpq_poly([value]) if self.is_rational else _polynomial(value)

    def _ground_polynomial(self, number: Scalar) -> fmpq_poly:
        return _polynomial(number) if self.atoms else fmpq_poly([to_fmpq(number)])

    def to_portable(self, value: Scalar) -> Portable:
        """`value` as nested lists of rationals, which pickle and need no knowledge of radicals."""
        if self.parameters:
            return [
                [(list(powers), self._ground_portable(c)) for powers, c in part.terms()]
                for part in (value.numer, value.denom)
            ]
        return self._ground_portable(value)

    def _ground_portable(self, value: Scalar) -> Portable:
        return [to_fmpq(c) for c in value.to_list()] if self.atoms else to_fmpq(value)

    def from_portable(self, data: Portable) -> Scalar:
        if self.is_rational:
            return data
        if not self.parameters:
            return self.from_polynomial(fmpq_poly(list(data)[::-1]))
        ground = self._ground.new if self.atoms else self._ground.convert
        ring = self._domain.field.ring
        parts = (ring.from_dict({tuple(powers): ground(c) for powers, c in part}) for part in data)
        return self._domain.field.new(*parts)

    def _embedding(self, source: Field) -> fmpq_poly:
        """The source's primitive element in this field."""
        if source not in self._embeddings:
            parts = (w * self._locate(atom) for w, atom in zip(source.weights, source.atoms) if w)
            image = sum(parts, fmpq_poly())
            assert source._numbers.is_embedded_by(image, self._numbers)
            self._embeddings[source] = image
        return self._embeddings[source]

    def convert(self, value: Scalar, source: Field) -> Scalar:
        """A value of a subfield. Its printed form plays no part."""
        if source is self:
            return value

        def number(value: Scalar) -> Scalar:
            polynomial = source._ground_polynomial(value)
            return self.from_polynomial(compose(polynomial, self._embedding(source), self.modulus))

        def polynomial(part: Scalar) -> Scalar:
            variables = [self.from_sympy(parameter) for parameter in source.parameters]
            terms = (
                reduce(mul, (x**n for x, n in zip(variables, powers) if n), number(c))
                for powers, c in part.terms()
            )
            return sum(terms, self.zero)

        if not source.parameters:
            return number(value)
        return polynomial(value.numer) / polynomial(value.denom)

    def read(self, values: Iterable[tuple[Key, sp.Expr]]) -> dict[Key, Scalar]:
        """A sparse vector from (key, SymPy value) pairs."""
        converted = ((key, self.from_sympy(value)) for key, value in values if value != 0)
        return {key: value for key, value in converted if value}

    def write(self, vector: dict[Key, Scalar]) -> dict[Key, sp.Expr]:
        return {key: self.to_sympy(value) for key, value in vector.items()}


def _key(parameter: sp.Expr) -> Hashable:
    return identity(parameter) if is_variable(parameter) else parameter


@cache
def field_with(atoms: tuple[sp.Expr, ...], parameters: tuple[sp.Expr, ...]) -> Field:
    return Field(atoms, parameters)


RATIONALS = field_with((), ())


def field_of(values: Iterable[sp.Expr], *fields: Field, opaque: bool = False) -> Field:
    """The field that `values` generate over `fields`. They have passed `to_exact_real`.

    With `opaque`, things like π and cos(t) count as further parameters instead of being refused.
    """
    found = atoms_of(*values)
    changes = renaming([*found, *(p for field in fields for p in field.parameters)])
    found = {a for a in found if a in changes or not any(field.contains(a) for field in fields)}
    for field in fields:
        found.update(field.parameters, field.atoms)
    found = {changes.get(atom, atom) for atom in found}
    atoms, parameters = sp.sift(sorted(found, key=sp.default_sort_key), is_algebraic, binary=True)
    for atom in atoms:
        if not algebraic_is_zero(atom - conjugate(atom)):
            raise InputError(f"Write this real number without the complex number {brief(atom)}.")
    for parameter in parameters:
        if not (opaque or is_variable(parameter)):
            raise InputError(
                f"{brief(parameter)} is neither a real algebraic number nor a parameter. "
                "Put a parameter in its place."
            )
    return field_with(tuple(atoms), tuple(parameters))
