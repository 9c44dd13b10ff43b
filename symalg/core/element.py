"""The `Element` class."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, SupportsIndex

import numpy as np
import sympy as sp

from ..base.arguments import integer
from ..base.errors import InputError, InputTypeError, NotInvertibleError
from ..base.messages import shortened
from ..exact.number_text import brief
from ..exact.sparse import Vector
from ..exact.symbols import SymbolConflict, renaming
from ..scalars.reading import (
    ScalarLike,
    is_scalar,
    to_real_scalar,
)
from ..scalars.substitutions import (
    Substitutions,
    substitution_steps,
)
from ..scalars.tidying import nonzero_conditions
from ..scalars.zero import is_zero
from ..text.latex import sum_latex
from ..text.printing import sum_text
from .definition import Definition, definition_of, table_of
from .grades import grades
from .inversion import inverse_or_witness
from .single_values import SingleValue
from .terms import (
    Terms,
    add_terms,
    combine,
    multiply_terms,
    named_terms,
    terms_are_equal,
    terms_hash,
    tidy_terms,
)
from .words import power

if TYPE_CHECKING:
    from .algebra import Algebra


_SHOWN_TERMS = 64


class Element(SingleValue):
    """An element of an algebra, with exact or symbolic coefficients. Make one with ``A(...)``.

    It has ``+ - * / **`` and ``==``; ``x / y`` is ``x * y.inverse()``, and ``x[k]`` is a
    coefficient. A Python float stands for the decimal that it prints as. Symbols stand for real
    numbers, and symbols of one name are the same whatever their assumptions.

    Examples
    --------
    >>> x = sa.clifford(2)("2 + e1*e2")
    >>> x.inverse()
    2/5 - 1/5*e1*e2
    """

    __slots__ = ("_algebra", "_terms")
    _op_priority = 20.0  # SymPy scalars on the left defer to us
    __iter__ = None  # indexable, but one value to NumPy and SymPy

    def __init__(self, algebra: Algebra, terms: Terms) -> None:
        self._algebra = algebra
        self._terms = terms

    @property
    def _definition(self) -> Definition:
        return definition_of(self._algebra)

    @property
    def algebra(self) -> Algebra:
        """The algebra that this element belongs to."""
        return self._algebra

    @property
    def coefficients(self) -> tuple[sp.Expr, ...]:
        """The coefficients in the order of ``algebra.basis``, as SymPy values."""
        return tuple(self._terms.get(k, sp.S.Zero) for k in range(self._algebra.dim))

    @property
    def assumptions(self) -> tuple[sp.Expr, ...]:
        """What must be non-zero for the coefficients to be defined and the table to hold."""
        denominators = [sp.denom(sp.together(value)) for value in self._terms.values()]
        return nonzero_conditions([*self._algebra.assumptions, *denominators])

    def __getitem__(self, index: SupportsIndex) -> sp.Expr:
        if not hasattr(index, "__index__"):
            raise InputTypeError(
                f"An element takes one integer index, not {brief(index)}. Slice x.coefficients."
            )
        return self._terms.get(range(self._algebra.dim)[index], sp.S.Zero)

    def subs(
        self, values: Substitutions | None = None, *new: ScalarLike | str, **named: ScalarLike | str
    ) -> Element:
        """The element with values for symbols. Values for parameters move it to ``A.subs(...)``.

        Write ``subs({t: 1})``, ``subs(t=1)``, ``subs(t, 1)`` or ``subs([(t, 1), …])``. The values
        of a dict go in at once, and those of a list one after another.
        """
        from .symbol_values import substitute_in

        result = self
        for step in substitution_steps(values, new, named):
            result = substitute_in(result, step)
        return result

    def _coerce(self, other: object) -> Element | None:
        if isinstance(other, Element):
            require_member(self._algebra, other)
            return other
        return self._algebra.one * to_real_scalar(other) if is_scalar(other) else None

    def __add__(self, other: Element | ScalarLike) -> Element:
        if (right := self._coerce(other)) is None:
            return NotImplemented
        return Element(self._algebra, add_terms(self._definition, self._terms, right._terms))

    __radd__ = __add__

    def __neg__(self) -> Element:
        return Element(self._algebra, {k: -value for k, value in self._terms.items()})

    def __pos__(self) -> Element:
        return self

    def __sub__(self, other: Element | ScalarLike) -> Element:
        return NotImplemented if (right := self._coerce(other)) is None else self + -right

    def __rsub__(self, other: ScalarLike) -> Element:
        return (-self).__add__(other)

    def __mul__(self, other: Element | ScalarLike) -> Element:
        algebra = self._algebra
        if is_scalar(other):
            scale = to_real_scalar(other)
            return tidy_element(algebra, {k: scale * value for k, value in self._terms.items()})
        if not isinstance(other, Element):
            return NotImplemented
        require_member(algebra, other)
        return Element(algebra, multiply_terms(self._definition, self._terms, other._terms))

    def __rmul__(self, other: ScalarLike) -> Element:
        return self * other if is_scalar(other) else NotImplemented

    def __truediv__(self, other: Element | ScalarLike) -> Element:
        if is_scalar(other):
            if is_zero(divisor := to_real_scalar(other), unknown=False):
                raise NotInvertibleError("Division by zero.")
            return self * (1 / divisor)
        return self * other.inverse() if isinstance(other, Element) else NotImplemented

    def __rtruediv__(self, other: ScalarLike) -> Element:
        return self.inverse() * other if is_scalar(other) else NotImplemented

    def __pow__(self, exponent: int | np.integer) -> Element:
        if isinstance(exponent, int | sp.Integer) and exponent < 0:
            return self.inverse() ** -int(exponent)
        exponent = integer(exponent, "The exponent")
        return power(self, exponent, self._algebra.one, lambda x: x._terms.values())

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Element):
            right = other if other._algebra == self._algebra else None
        else:
            try:
                right = self._coerce(other)
            except SymbolConflict:
                raise
            except InputError:
                right = None
        if right is None:
            return NotImplemented
        return terms_are_equal(self._terms, right._terms)

    def __hash__(self) -> int:
        return terms_hash(self._definition, self._terms)

    def __bool__(self) -> bool:
        return not all(map(is_zero, self._terms.values()))

    def star(self) -> Element:
        """The image under the algebra's involution.

        Raises
        ------
        InvolutionError
            If the algebra is not semisimple and no involution was given or can be derived.
        """
        involution = self._definition.involution
        if involution is None:
            from ..maps.wedderburn import pulled_back_star

            return pulled_back_star(self)
        images = ((value, involution.column(k)) for k, value in self._terms.items())
        return Element(self._algebra, combine(self._definition, images))

    def inverse(self) -> Element:
        """The exact inverse. With symbols, it holds where its `assumptions` are non-zero.

        Raises
        ------
        NotInvertibleError
            Its `witness` is a non-zero y with ``self * y == 0``. An element with floats is also
            refused, with no witness, if their rounding alone could make it a zero divisor.
        """
        terms, is_inverse = inverse_or_witness(self._definition, self._terms)
        result = Element(self._algebra, terms)
        if is_inverse:
            return result
        raise NotInvertibleError(
            f"{shortened(repr(self))} is a zero divisor and has no inverse: its product with "
            f"{shortened(repr(result))} is 0. pinv() gives the pseudoinverse.",
            witness=result,
        )

    def exp(self) -> Element:
        """The exponential, in floats."""
        from ..linalg.matrix_functions import expm

        return expm(self)

    def log(self) -> Element:
        """The principal logarithm, in floats; of −1 in ℂ or ℍ, πi. See `linalg.logm`."""
        from ..linalg.matrix_functions import logm

        return logm(self)

    def sqrt(self) -> Element:
        """The principal square root, in floats; of −1 in ℂ or ℍ, i. See `linalg.sqrtm`."""
        from ..linalg.matrix_functions import sqrtm

        return sqrtm(self)

    def pinv(self) -> Element:
        """The Moore–Penrose pseudoinverse, in floats."""
        from ..linalg.solvers import pinv

        return pinv(self)

    def _by_grade(self, factor: Callable[[int], int]) -> Element:
        grade_of = grades(self._definition)
        terms = {k: factor(grade_of[k]) * value for k, value in self._terms.items()}
        return Element(self._algebra, {k: value for k, value in terms.items() if value != 0})

    def grade(self, grade: int) -> Element:
        """The part of one grade, in a Clifford algebra."""
        wanted = integer(grade, "The grade")
        return self._by_grade(lambda r: int(r == wanted))

    def reversion(self) -> Element:
        """Every blade's factors in reverse order, in a Clifford algebra."""
        return self._by_grade(lambda r: (-1) ** (r * (r - 1) // 2))

    def grade_involution(self) -> Element:
        """Every vector negated, in a Clifford algebra."""
        return self._by_grade(lambda r: (-1) ** r)

    def conjugation(self) -> Element:
        """Clifford conjugation: reversion followed by the grade involution."""
        return self.reversion().grade_involution()

    def __str__(self) -> str:
        return sum_text(named_terms(self._definition, self._terms))

    def __repr__(self) -> str:
        hidden = len(self._terms) - _SHOWN_TERMS
        rest = f" + … ({hidden} more terms)" if hidden > 0 else ""
        return sum_text(named_terms(self._definition, self._terms, _SHOWN_TERMS)) + rest

    def _latex(self, printer: object = None) -> str:
        return sum_latex(named_terms(self._definition, self._terms))

    def _repr_latex_(self) -> str:
        rest = r" + \dots" if len(self._terms) > _SHOWN_TERMS else ""
        return f"${sum_latex(named_terms(self._definition, self._terms, _SHOWN_TERMS))}{rest}$"


def terms_of(x: Element) -> Terms:
    """Callers must not change the result."""
    return x._terms


def tidy_element(algebra: Algebra, terms: Terms) -> Element:
    return Element(algebra, tidy_terms(definition_of(algebra), terms))


def from_vector(algebra: Algebra, vector: Vector) -> Element:
    return Element(algebra, table_of(algebra).field.write(vector))


def from_words(algebra: Algebra, polynomial: Mapping[str, sp.Expr]) -> Element:
    """A polynomial in the generators, with SymPy coefficients."""
    table = table_of(algebra)
    parts = ((value, table.evaluate({word: table.field.one})) for word, value in polynomial.items())
    return Element(algebra, combine(definition_of(algebra), parts))


def require_member(algebra: Algebra, x: Element) -> None:
    if x.algebra != algebra:
        raise InputTypeError(
            f"Cannot mix an element of {x.algebra} with the different algebra {algebra}. "
            "Convert it through its coefficients or an isomorphism."
        )
    if x.algebra.parameters != algebra.parameters:
        renaming(x.algebra.parameters, algebra.parameters)  # refuses a contradiction
