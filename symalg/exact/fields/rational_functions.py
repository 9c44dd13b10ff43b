"""Quotients of FLINT's multivariate polynomials, for work that is too large for SymPy's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from operator import mul

import sympy as sp
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy.polys.polyutils import dict_from_expr

from ..atoms import is_arithmetic
from .construction import field_with
from .interface import Field, Portable
from .rationals import RATIONALS, to_rational

FLINT_SPEEDUP = 250  # products of two terms that count as one against the limit max_terms


class RationalFunction:
    """top/bottom with no common factor over ℚ, and a monic bottom."""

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

    def __sub__(self, other: RationalFunction) -> RationalFunction:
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
        top, bottom = (self.functions.lowered(p ** abs(exponent)) for p in (self.top, self.bottom))
        if exponent < 0 and not self:
            raise ZeroDivisionError
        return self.functions.quotient(*((bottom, top) if exponent < 0 else (top, bottom)))


def _in_sympy_order(atoms: Iterable[sp.Expr]) -> list[sp.Expr]:
    """So that leading terms, and with them signs, are those of `cancel` and `factor`."""
    symbols, others = sp.sift(set(atoms), lambda atom: atom.is_Symbol, binary=True)
    ordered = dict_from_expr(sp.Add(*symbols), expand=False)[1] if symbols else ()
    return [*ordered, *sorted(others, key=sp.default_sort_key)]


class RationalFunctions:
    """The functions of some atoms over a real number field, with i adjoined if it is asked for.

    The atoms are taken to be independent. An identity found here holds for cos t and sin t too,
    but a function that is not zero here may be zero there.
    """

    is_rational = False  # with `zero` and `one`, all that sparse linear algebra asks of a field

    def __init__(
        self, atoms: Iterable[sp.Expr], numbers: Field = RATIONALS, with_i: bool = False
    ) -> None:
        self.atoms = _in_sympy_order(atoms) + [sp.I] * with_i
        self.is_plain = all(atom.is_Symbol for atom in self.atoms)  # so truly independent
        self.numbers = field_with(numbers.atoms, ())
        # The last variable is the primitive element of the numbers.
        self.context = fmpq_mpoly_ctx.get(("x", len(self.atoms) + 1), "lex")
        *variables, self._primitive = self.context.gens()
        self._unit = self.context.constant(1)
        self._moduli = [variables[-1] ** 2 + 1] if with_i else []
        if numbers.atoms:
            self._moduli.append(self._in_primitive(numbers.modulus.coeffs()))
        self._known = {atom: self.polynomial(x) for atom, x in zip(self.atoms, variables)}
        self.zero, self.one = self.constant(0), self.constant(1)

    def _in_primitive(self, coefficients: list[fmpq]) -> fmpq_mpoly:
        return sum((c * self._primitive**n for n, c in enumerate(coefficients)), 0 * self._unit)

    def constant(self, value: fmpq | int) -> RationalFunction:
        return self.polynomial(self.context.constant(value))

    def polynomial(self, top: fmpq_mpoly) -> RationalFunction:
        return RationalFunction(self, top, self._unit)

    def lowered(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        """With the powers of i and of the primitive element below their degrees."""
        for modulus in self._moduli:
            polynomial %= modulus
        return polynomial

    def product(self, left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
        return self.lowered(left * right)

    def quotient(self, top: fmpq_mpoly, bottom: fmpq_mpoly) -> RationalFunction:
        if bottom.is_one():
            return RationalFunction(self, top, bottom)
        shared = top.gcd(bottom) * bottom.leading_coefficient()
        return RationalFunction(self, top / shared, bottom / shared)

    def total(self, values: Iterable[RationalFunction]) -> RationalFunction:
        """The sum, taken in pairs so that a long one is not copied for every term."""
        level = list(values) or [self.zero]
        while len(level) > 1:
            level = [a + b for a, b in zip(level[::2], level[1::2])] + level[len(level) & ~1 :]
        return level[0]

    def common_denominator(self, values: Iterable[RationalFunction]) -> RationalFunction:
        multiple = self._unit
        for value in values:
            multiple *= value.bottom / value.bottom.gcd(multiple)
        return self.polynomial(self.lowered(multiple))

    def from_sympy(self, expr: sp.Expr) -> RationalFunction:
        if expr not in self._known:
            self._known[expr] = self._read(expr)
        return self._known[expr]

    def _read(self, expr: sp.Expr) -> RationalFunction:
        if expr.is_Rational:
            return self.constant(fmpq(expr.p, expr.q))
        if not is_arithmetic(expr):
            number = self.numbers.to_polynomial(self.numbers.from_sympy(expr))
            return self.polynomial(self._in_primitive(number.coeffs()))
        if expr.is_Pow:
            return self.from_sympy(expr.base) ** int(expr.exp)
        parts = map(self.from_sympy, expr.args)
        return self.total(parts) if expr.is_Add else reduce(mul, parts)

    def to_portable(self, polynomial: fmpq_mpoly) -> Portable:
        """Exponents of the atoms, each with its number's coefficients in descending order."""
        groups: dict[tuple[int, ...], dict[int, fmpq]] = defaultdict(dict)
        for powers, c in polynomial.terms():
            groups[tuple(map(int, powers[:-1]))][int(powers[-1])] = c
        return [
            (exponents, [number.get(n, fmpq(0)) for n in range(max(number), -1, -1)])
            for exponents, number in groups.items()
        ]

    def from_portable(self, data: Portable) -> fmpq_mpoly:
        return self.context.from_dict(
            {(*powers, n): c for powers, number in data for n, c in enumerate(number[::-1]) if c}
        )

    def expression(self, polynomial: fmpq_mpoly) -> sp.Expr:
        """As an expanded sum."""
        numbers, terms = self.numbers, []
        for exponents, c in self.to_portable(polynomial):
            number = numbers.to_sympy(numbers.from_portable(c)) if c[1:] else to_rational(c[0])
            factors = [atom**n for atom, n in zip(self.atoms, exponents) if n]
            terms += [sp.Mul(part, *factors) for part in sp.Add.make_args(number)]
        return sp.Add(*terms)

    def to_sympy(self, value: RationalFunction) -> sp.Expr:
        """In the form that `cancel` gives."""
        if value.bottom.is_one():
            return self.expression(value.top)
        top, bottom = with_integer_coefficients([value.top, value.bottom])
        return self.expression(top) / self.expression(bottom)

    def factors(self, value: RationalFunction) -> list[tuple[sp.Expr, int]]:
        """Bases and exponents: rationals, and integer polynomials that are irreducible over ℚ."""
        found = []
        for polynomial, sign in (value.top, 1), (value.bottom, -1):
            content, parts = polynomial.factor()
            for part, n in parts:
                (whole,) = with_integer_coefficients([part])
                content *= (part.leading_coefficient() / whole.leading_coefficient()) ** int(n)
                found.append((self.expression(whole), sign * int(n)))
            found.append((to_rational(content), sign))
        return found


def with_integer_coefficients(polynomials: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """All times the one positive rational that leaves coprime integers."""
    content = reduce(fmpq.gcd, (c for p in polynomials for c in p.coeffs()))
    return [p / content for p in polynomials]


def product_of(factors: Iterable[tuple[sp.Expr, int]]) -> sp.Expr:
    """As `factor` writes it: SymPy would multiply a rational number into a lone sum."""
    powers = [base**n for base, n in factors]
    number = sp.Mul(*(power for power in powers if power.is_Rational))
    rest = sp.Mul(*(power for power in powers if not power.is_Rational))
    is_kept_apart = rest.is_Add and not rest.is_number and number not in (0, 1, -1)
    return sp.Mul(number, rest, evaluate=False) if is_kept_apart else number * rest
