"""Rational functions as a `Field` in FLINT's arithmetic, for work that is too large for SymPy's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import mul
from typing import TypeAlias, cast

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly
from sympy.polys.polyutils import dict_from_expr

from ..atoms import is_arithmetic
from ..polynomials import to_rational
from .construction import field_with
from .interface import Field, Key, Portable, Scalar
from .parameter_field import Term
from .rationals import RATIONALS

FLINT_SPEEDUP = 250  # products of two terms that count as one against the limit max_terms


class RationalFunction:
    """A quotient top/bottom with no common factor over ℚ, and a monic bottom."""

    __slots__ = ("bottom", "functions", "top")

    def __init__(self, functions: RationalFunctions, top: fmpq_mpoly, bottom: fmpq_mpoly) -> None:
        self.functions, self.top, self.bottom = functions, top, bottom

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RationalFunction) and not self - other

    def __len__(self) -> int:
        return len(self.top) + len(self.bottom) - 1

    def __neg__(self) -> RationalFunction:
        return RationalFunction(self.functions, -self.top, self.bottom)

    def _read(self, other: RationalFunction | int) -> RationalFunction:
        return other if isinstance(other, RationalFunction) else self.functions.constant(other)

    def __add__(self, other: RationalFunction | int) -> RationalFunction:
        other = self._read(other)
        if self.bottom == other.bottom:
            return self.functions.quotient(self.top + other.top, self.bottom)
        shared = self.bottom.gcd(other.bottom)
        left, right = self.bottom / shared, other.bottom / shared
        times = self.functions.product
        top = times(self.top, right) + times(other.top, left)
        return self.functions.quotient(top, times(self.bottom, right))

    def __sub__(self, other: RationalFunction | int) -> RationalFunction:
        return self + -other

    def __mul__(self, other: RationalFunction | fmpq | int) -> RationalFunction:
        functions = self.functions
        if not isinstance(other, RationalFunction):
            scaled = RationalFunction(functions, self.top * other, self.bottom)
            return scaled if other else functions.zero
        top = functions.product(self.top, other.top)
        if self.bottom.is_one() and other.bottom.is_one():
            return RationalFunction(functions, top, self.bottom)
        return functions.quotient(top, functions.product(self.bottom, other.bottom))

    __rmul__ = __mul__

    def __truediv__(self, other: RationalFunction | int) -> RationalFunction:
        return self * self._read(other) ** -1

    def __pow__(self, exponent: int) -> RationalFunction:
        if exponent < 0 and not self:
            raise ZeroDivisionError
        top, bottom = (self.functions.reduce(p ** abs(exponent)) for p in (self.top, self.bottom))
        if exponent < 0:
            top, bottom = bottom, top
        return self.functions.quotient(top, bottom)


# A sparse vector whose scalars are known to be these.
FunctionVector: TypeAlias = dict[Key, RationalFunction]


def in_sympy_order(atoms: Iterable[sp.Expr]) -> list[sp.Expr]:
    """Order variables so that leading terms, and so signs, are those of `cancel` and `factor`."""
    symbols, others = sp.sift(set(atoms), lambda atom: atom.is_Symbol, binary=True)
    ordered = dict_from_expr(sp.Add(*symbols), expand=False)[1] if symbols else ()
    return [*ordered, *sorted(others, key=sp.default_sort_key)]


class RationalFunctions(Field):
    """The functions of some variables over a real number field, with i adjoined if it is asked for.

    A variable may be any expression, and all are taken to be independent. An identity found here
    holds for cos t and sin t too, but a function that is not zero here may be zero there.

    Attributes
    ----------
    is_plain
        Whether all variables are symbols, and so truly independent.
    """

    zero: RationalFunction
    one: RationalFunction

    def __init__(
        self, variables: Iterable[sp.Expr], ground: Field = RATIONALS, with_i: bool = False
    ) -> None:
        parameters = self._ordered(variables)
        super().__init__(ground.numbers, (*parameters, sp.I) if with_i else tuple(parameters))
        self.is_rational = False  # even with no variables, its scalars are no plain rationals
        self.is_plain = all(variable.is_Symbol for variable in self.parameters)
        self._ground = field_with(ground.atoms, ())
        # The last generator is the primitive element of the numbers.
        self.context = fmpq_mpoly_ctx.get(("x", len(self.parameters) + 1), "lex")
        *generators, self._theta = self.context.gens()
        self._unit = self.context.constant(1)
        self._moduli = [generators[-1] ** 2 + 1] if with_i else []
        if self.atoms:
            self._moduli.append(self.in_theta(self.numbers.modulus))
        self._known = dict(zip(self.parameters, map(self.polynomial, generators)))
        self.zero, self.one = self.constant(0), self.constant(1)

    def _ordered(self, variables: Iterable[sp.Expr]) -> Sequence[sp.Expr]:
        return in_sympy_order(variables)

    def in_theta(self, polynomial: fmpq_poly) -> fmpq_mpoly:
        """Return a polynomial in the primitive element as one of this ring, without reducing it."""
        terms = (c * self._theta**n for n, c in enumerate(polynomial.coeffs()))
        return sum(terms, self.context.constant(0))

    def from_polynomial(self, value: fmpq_poly) -> RationalFunction:
        return self.polynomial(self.in_theta(value))

    def constant(self, value: fmpq | int) -> RationalFunction:
        return self.polynomial(self.context.constant(value))

    def polynomial(self, top: fmpq_mpoly) -> RationalFunction:
        return RationalFunction(self, top, self._unit)

    def reduce(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """Lower the powers of i and of the primitive element below their degrees."""
        for modulus in self._moduli:
            polynomial %= modulus
        return polynomial

    def product(self, left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
        return self.reduce(left * right)

    def quotient(self, top: fmpq_mpoly, bottom: fmpq_mpoly) -> RationalFunction:
        if bottom.is_one():
            return RationalFunction(self, top, bottom)
        shared = top.gcd(bottom) * bottom.leading_coefficient()
        return RationalFunction(self, top / shared, bottom / shared)

    def total(self, values: Iterable[RationalFunction]) -> RationalFunction:
        """Add the values in pairs, so that a long sum is not copied for every term."""
        level = list(values) or [self.zero]
        while len(level) > 1:
            unpaired = level[-1:] if len(level) % 2 else []
            level = [a + b for a, b in zip(level[::2], level[1::2])] + unpaired
        return level[0]

    def common_denominator(self, values: Iterable[Scalar]) -> RationalFunction:
        multiple = self._unit
        for value in cast(Iterable[RationalFunction], values):
            multiple *= value.bottom / value.bottom.gcd(multiple)
        return self.polynomial(self.reduce(multiple))

    def from_sympy(self, expr: sp.Expr) -> RationalFunction:
        if expr not in self._known:
            self._known[expr] = self._read(expr)
        return self._known[expr]

    def _read(self, expr: sp.Expr) -> RationalFunction:
        if expr.is_Rational:
            return self.constant(fmpq(expr.p, expr.q))
        if not is_arithmetic(expr):
            return self.from_polynomial(self._ground.to_polynomial(self._ground.from_sympy(expr)))
        if expr.is_Pow:
            return self.from_sympy(expr.base) ** int(expr.exp)
        parts = map(self.from_sympy, expr.args)
        return self.total(parts) if expr.is_Add else reduce(mul, parts)

    def terms(self, polynomial: fmpq_mpoly) -> list[Term]:
        """List the exponents of the variables, each with its number of the number field."""
        numbers: dict[tuple[int, ...], fmpq_poly] = defaultdict(fmpq_poly)
        for (*exponents, power_of_theta), c in polynomial.terms():
            numbers[tuple(map(int, exponents))][int(power_of_theta)] = c
        return list(numbers.items())

    def from_terms(self, terms: Iterable[Term]) -> fmpq_mpoly:
        """Undo `terms`."""
        return self.context.from_dict(
            {(*exponents, n): c for exponents, x in terms for n, c in enumerate(x.coeffs()) if c}
        )

    def to_portable(self, value: Scalar) -> Portable:
        fraction = cast(RationalFunction, value)
        return [list(part.terms()) for part in (fraction.top, fraction.bottom)]

    def from_portable(self, data: Portable) -> RationalFunction:
        return RationalFunction(self, *(self.context.from_dict(dict(part)) for part in data))

    def size(self, value: Scalar) -> int:
        return len(cast(RationalFunction, value))

    def convert(self, value: Scalar, source: Field) -> RationalFunction:
        return self.from_sympy(source.to_sympy(value))

    def expression(self, polynomial: fmpq_mpoly) -> sp.Expr:
        """Write a polynomial as an expanded sum."""
        summands = []
        for exponents, number in self.terms(polynomial):
            powers = [variable**n for variable, n in zip(self.parameters, exponents) if n]
            parts = sp.Add.make_args(self.numbers.in_atoms(number))
            summands += [sp.Mul(part, *powers) for part in parts]
        return sp.Add(*summands)

    def to_sympy(self, value: Scalar) -> sp.Expr:
        """Write a function in the form that `cancel` gives."""
        fraction = cast(RationalFunction, value)
        if fraction.bottom.is_one():
            return self.expression(fraction.top)
        top, bottom = with_integer_coefficients([fraction.top, fraction.bottom])
        return self.expression(top) / self.expression(bottom)

    def factors(self, value: Scalar) -> list[tuple[sp.Expr, int]]:
        """Factor into rationals and irreducible integer polynomials, each with its exponent."""
        fraction, found = cast(RationalFunction, value), []
        for polynomial, sign in (fraction.top, 1), (fraction.bottom, -1):
            content, parts = polynomial.factor()
            for part, n in parts:
                (whole,) = with_integer_coefficients([part])
                content *= (part.leading_coefficient() / whole.leading_coefficient()) ** int(n)
                found.append((self.expression(whole), sign * int(n)))
            found.append((to_rational(content), sign))
        return found


def with_integer_coefficients(polynomials: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """Scale all the polynomials by the one positive rational that leaves coprime integers."""
    content = reduce(fmpq.gcd, (c for p in polynomials for c in p.coeffs()))
    return [p / content for p in polynomials]


def product_of(factors: Iterable[tuple[sp.Expr, int]]) -> sp.Expr:
    """Write a product as `factor` does. SymPy would multiply a rational into a lone sum."""
    powers = [base**n for base, n in factors]
    number = sp.Mul(*(power for power in powers if power.is_Rational))
    rest = sp.Mul(*(power for power in powers if not power.is_Rational))
    is_kept_apart = rest.is_Add and not rest.is_number and number not in (0, 1, -1)
    return sp.Mul(number, rest, evaluate=False) if is_kept_apart else number * rest
