"""Laurent polynomials with exact coefficients in a finite-dimensional algebra."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias, cast

import sympy as sp

from ..base.arguments import integer
from ..base.errors import InputError, InputTypeError
from ..base.limits import check_limit
from ..core.algebra import (
    Algebra,
    ElementLike,
    require_algebra,
    require_no_parameters,
    vocabulary_of,
)
from ..core.definition import definition_of
from ..core.display import set_apart
from ..core.element import Element, terms_of
from ..core.single_values import SingleValue
from ..core.words import power
from ..exact.conjugates import real_and_imaginary
from ..families.named_algebras import complexes, reals
from ..scalars.floats import without_floats
from ..scalars.growth import check_expansion
from ..scalars.reading import ScalarLike, is_scalar, to_scalar
from ..text.latex import sum_latex
from ..text.parser import parse_value, read_sympy
from ..text.printing import Monomial, sum_text
from ..text.tokens import Names, read_names, require_distinct

Exponents = tuple[int, ...]


@dataclass(frozen=True, repr=False)
class LaurentAlgebra:
    """Laurent polynomials in commuting variables. Make one with `laurent`.

    Call it on text, a SymPy expression or a coefficient to make a `LaurentPolynomial`.

    Attributes
    ----------
    variables : tuple of str
    over : Algebra
        The algebra of the coefficients.
    """

    variables: tuple[str, ...]
    over: Algebra

    @property
    def one(self) -> LaurentPolynomial:
        """The constant 1."""
        return self(1)

    @property
    def generators(self) -> tuple[LaurentPolynomial, ...]:
        """The variables."""
        unit_vectors = (
            tuple(1 if other == name else 0 for other in self.variables) for name in self.variables
        )
        return tuple(LaurentPolynomial(self, [(unit, self.over.one)]) for unit in unit_vectors)

    def __call__(self, value: LaurentPolynomial | ElementLike | complex) -> LaurentPolynomial:
        if isinstance(value, LaurentPolynomial):
            if value.algebra != self:
                raise InputTypeError(
                    f"Cannot mix the different algebras {self} and {value.algebra}."
                )
            return value
        if isinstance(value, str | sp.Expr | complex) and not getattr(value, "is_Number", False):
            value = self._evaluate(value)
        if isinstance(value, LaurentPolynomial):
            return value
        constant = self.over(cast(ElementLike, value))
        return LaurentPolynomial(self, [((0,) * len(self.variables), constant)])

    def _evaluate(self, value: str | sp.Expr | complex) -> LaurentPolynomial | sp.Expr:
        """Evaluate text or an expression in the variables and the coefficients' generators."""
        names = {
            name: self(x) if isinstance(x, Element) else x
            for name, x in vocabulary_of(self.over).items()
        }
        names |= zip(self.variables, self.generators)
        if isinstance(value, str):
            return parse_value(value, names)
        return self._from_sympy(to_scalar(value) if isinstance(value, complex) else value, names)

    def _from_sympy(
        self, expr: sp.Expr, names: Mapping[str, LaurentPolynomial]
    ) -> LaurentPolynomial | sp.Expr:
        """Evaluate a SymPy expression. Over ℂ, SymPy's I stands for the generator i."""
        # Floats from a computed matrix must come back as they are, however many digits they have.
        expr = without_floats(expr)
        check_expansion(expr)
        if self.over != complexes():
            return read_sympy(expr, names)
        real, imaginary = sp.S.Zero, sp.S.Zero
        for term in sp.Add.make_args(expr.expand()):
            constant, rest = term.as_independent(*term.free_symbols, as_Add=False)
            real_part, imaginary_part = real_and_imaginary(constant)
            real += real_part * rest
            imaginary += imaginary_part * rest
        i = self.over.basis[1]
        return self(read_sympy(real, names)) + self(read_sympy(imaginary, names)) * i

    def __repr__(self) -> str:
        return f"{self.over}[{', '.join(f'{name}, 1/{name}' for name in self.variables)}]"


def laurent_monomial(algebra: LaurentAlgebra, exponents: Exponents, index: int) -> Monomial:
    """Name a basis element of the coefficients times these powers of the variables."""
    powers = tuple((name, n) for name, n in zip(algebra.variables, exponents) if n)
    return definition_of(algebra.over).basis_name(index) + powers


def laurent_expression(
    algebra: LaurentAlgebra, terms: Iterable[tuple[Exponents, int, sp.Expr]]
) -> sp.Expr:
    """Add up terms, each given as exponents, a basis index and a coefficient, in SymPy."""

    def unit(index: int) -> sp.Expr:
        if algebra.over == complexes():
            return sp.I**index
        factors = definition_of(algebra.over).basis_name(index)
        return sp.Mul(*(sp.Symbol(name, commutative=False) ** n for name, n in factors))

    symbols = [sp.Symbol(name) for name in algebra.variables]
    return sp.Add(
        *(sp.Mul(c, *map(operator.pow, symbols, powers), unit(k)) for powers, k, c in terms)
    )


_Operand: TypeAlias = "LaurentPolynomial | Element | ScalarLike | complex"


class LaurentPolynomial(SingleValue):
    """An exact element of a `LaurentAlgebra`, with ``+ - * **`` and ``==``.

    Examples
    --------
    >>> L = sa.laurent("z")
    >>> L("1 + z") * L("1 + z").star()
    z^-1 + 2 + z
    """

    _op_priority = 25.0

    def __init__(self, algebra: LaurentAlgebra, terms: Iterable[tuple[Exponents, Element]]) -> None:
        sums: dict[Exponents, Element] = {}
        for exponents, value in terms:
            sums[exponents] = sums[exponents] + value if exponents in sums else value
        self._algebra = algebra
        self._terms = {exponents: sums[exponents] for exponents in sorted(sums) if sums[exponents]}

    @property
    def algebra(self) -> LaurentAlgebra:
        """The algebra that this polynomial belongs to."""
        return self._algebra

    @property
    def terms(self) -> dict[Exponents, Element]:
        """Exponents → non-zero coefficient."""
        return dict(self._terms)

    def _coerce(self, other: _Operand) -> LaurentPolynomial | None:
        """Return the other operand as a polynomial, or None if it is of a foreign type."""
        is_known = isinstance(other, LaurentPolynomial | Element) or is_scalar(other)
        return self._algebra(other) if is_known else None

    def __add__(self, other: _Operand) -> LaurentPolynomial:
        if (right := self._coerce(other)) is None:
            return NotImplemented
        return LaurentPolynomial(self._algebra, [*self._terms.items(), *right._terms.items()])

    __radd__ = __add__

    def __neg__(self) -> LaurentPolynomial:
        return self * -1

    def __sub__(self, other: _Operand) -> LaurentPolynomial:
        if (right := self._coerce(other)) is None:
            return NotImplemented
        return self + -right

    def __rsub__(self, other: _Operand) -> LaurentPolynomial:
        return -self + other

    def __mul__(self, other: _Operand) -> LaurentPolynomial:
        if (right := self._coerce(other)) is None:
            return NotImplemented
        check_limit(
            "max_terms", len(self._terms) * len(right._terms), "The number of terms in a product"
        )
        products = (
            (tuple(map(operator.add, p, q)), a * b)
            for p, a in self._terms.items()
            for q, b in right._terms.items()
        )
        return LaurentPolynomial(self._algebra, products)

    def __rmul__(self, other: _Operand) -> LaurentPolynomial:
        if (left := self._coerce(other)) is None:
            return NotImplemented
        return left * self

    def __truediv__(self, other: _Operand) -> LaurentPolynomial:
        if (right := self._coerce(other)) is None:
            return NotImplemented
        return self * right**-1

    def __rtruediv__(self, other: _Operand) -> LaurentPolynomial:
        return other * self**-1

    def __pow__(self, exponent: int) -> LaurentPolynomial:
        exponent = integer(exponent, "The exponent", least=-(2**62))
        if len(self._terms) == 1:
            ((exponents, value),) = self._terms.items()
            return LaurentPolynomial(
                self._algebra, [(tuple(n * exponent for n in exponents), value**exponent)]
            )
        if exponent < 0:
            raise InputError(f"Only single terms can be inverted, and {self} is not one.")
        return power(self, exponent, self._algebra.one, lambda p: [c for *_, c in p._flat_terms()])

    def __eq__(self, other: object) -> bool:
        if isinstance(other, LaurentPolynomial):
            return self._algebra == other._algebra and self._terms == other._terms
        return self == self._algebra(other) if is_scalar(other) else NotImplemented

    def __hash__(self) -> int:
        constant = (0,) * len(self._algebra.variables)
        if self._terms.keys() <= {constant}:
            return hash(self._terms.get(constant, 0))
        return hash(frozenset(self._terms.items()))

    def star(self) -> LaurentPolynomial:
        """The paraconjugate: coefficients starred and exponents negated."""
        terms = (
            (tuple(-n for n in exponents), value.star()) for exponents, value in self._terms.items()
        )
        return LaurentPolynomial(self._algebra, terms)

    def _flat_terms(self) -> list[tuple[Exponents, int, sp.Expr]]:
        """Return the exponents, the basis index and the real coefficient of each term."""
        return [
            (exponents, index, terms_of(x)[index])
            for exponents, x in self._terms.items()
            for index in sorted(terms_of(x))
        ]

    def to_sympy(self) -> sp.Expr:
        """As a SymPy expression, with ``I`` over ℂ and noncommutative symbols otherwise."""
        return laurent_expression(self._algebra, self._flat_terms())

    def _named_terms(self) -> list[tuple[sp.Expr, Monomial]]:
        algebra = self._algebra
        names = definition_of(algebra.over).element_names.union(algebra.variables)
        return [
            (set_apart(value, names), laurent_monomial(algebra, p, k))
            for p, k, value in self._flat_terms()
        ]

    def __repr__(self) -> str:
        return sum_text(self._named_terms())

    def _repr_latex_(self) -> str:
        return f"${sum_latex(self._named_terms())}$"


def laurent(variables: Names, over: Algebra | None = None) -> LaurentAlgebra:
    """Laurent polynomials in one or more variables, for `matrix`.

    Parameters
    ----------
    variables : str or list
        Names such as ``"z"`` or ``"z1 z2"``, or SymPy symbols.
    over : Algebra, optional
        The coefficients; by default ℝ.

    Examples
    --------
    >>> sa.laurent("z", over=sa.quaternions())("(i + z)*(j + 1/z)")
    i*z^-1 + 1 + k + j*z
    """
    names = read_names(variables, "variables")
    if not names:
        raise InputError('laurent needs at least one variable, as in laurent("z").')
    over = reals() if over is None else require_algebra(over, "over=")
    require_no_parameters(over, "A Laurent algebra")
    require_distinct([*names, *vocabulary_of(over)], "variables and coefficient names")
    return LaurentAlgebra(names, over)
