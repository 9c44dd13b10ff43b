"""This module defines `Element`, and the functions by which the library makes and reads one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from typing import TYPE_CHECKING, NoReturn, SupportsIndex, overload

import sympy as sp

from ..base.arguments import integer
from ..base.errors import InputError, InputTypeError, NotInvertibleError
from ..base.messages import shortened
from ..exact.atoms import variables
from ..exact.balls import to_complex
from ..exact.matrices.sparse import Vector
from ..exact.symbols import SymbolConflict, renaming
from ..scalars.provenance import PLAIN, Provenance, assumptions_in, domain_of, from_decimals
from ..scalars.reading import ScalarLike, Symbolic, is_scalar
from ..scalars.rounded import notice, noticing_rounded
from ..scalars.substitutions import Substitutions, substitution_steps
from ..scalars.tidying import nonzero_conditions
from ..scalars.zero import all_zero, divisor_is_zero, require_no_order_term
from .checked_calculus import integrate, series
from .definition import Definition, definition_of, table_of
from .display import as_latex, as_text, readable_terms
from .grades import graded_product, grades
from .inversion import inverse_or_witness
from .single_values import SingleValue, missing_attribute
from .terms import (
    Terms,
    add_terms,
    combine,
    multiply_terms,
    read_scalar,
    scale_terms,
    terms_are_equal,
    terms_hash,
    tidy_terms,
)
from .verbs import (
    Argument,
    Verb,
    apply_verb,
    calculus_arguments,
    map_coefficients,
    only_symbol,
    root_of_trace,
    scalar_value,
)
from .words import power, with_i_as_letter

if TYPE_CHECKING:
    from .algebra import Algebra


_SHOWN_TERMS = 64


class Element(SingleValue):
    """An element of an algebra, with exact or symbolic coefficients. Make one with ``A(...)``.

    It has ``+ - * / **`` and ``==``; ``x / y`` is ``x * y.inverse()``, and ``x[b]`` is the
    coefficient of a basis element, given as such, by name or by index. In a Clifford algebra
    ``^``, ``|`` and ``~`` are the wedge, the inner product and reversion, as in galgebra.

    A Python float stands for the decimal that it prints as. Symbols stand for real
    numbers, and symbols of one name are the same whatever their assumptions.

    Examples
    --------
    >>> x = sa.clifford(2)("2 + e1*e2")
    >>> x.inverse()
    2/5 - 1/5*e1*e2
    """

    __slots__ = ("_algebra", "_terms", "_provenance")
    _op_priority = 20.0  # SymPy scalars on the left defer to us
    __iter__ = None  # indexable, but one value to NumPy and SymPy

    def __init__(self, algebra: Algebra, terms: Terms, provenance: Provenance = PLAIN) -> None:
        self._algebra = algebra
        self._terms = terms
        self._provenance = provenance

    def __setstate__(self, state: tuple[None, dict[str, object]]) -> None:
        # Pickles of earlier releases have no provenance.
        for name, value in ({"_provenance": PLAIN} | state[1]).items():
            setattr(self, name, value)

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
        """What must be non-zero for the coefficients to be defined and the table to hold.

        That includes every divisor that went into the element, even one that has cancelled.
        """
        denominators = [sp.denom(sp.together(value)) for value in self._terms.values()]
        divisors = [*self._algebra.assumptions, *denominators, *self._provenance.divisors]
        return nonzero_conditions(divisors)

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        """The symbols in the coefficients."""
        return set().union(*map(variables, self._terms.values()))

    @overload
    def __getitem__(self, index: tuple[int, int]) -> Element: ...
    @overload
    def __getitem__(self, index: SupportsIndex | Element | str) -> sp.Expr: ...
    def __getitem__(self, index: SupportsIndex | Element | str | tuple[int, int]) -> object:
        from .indexing import coefficient, entry

        return entry(self, index) if isinstance(index, tuple) else coefficient(self, index)

    def subs(
        self, values: Substitutions | None = None, *new: ScalarLike | str, **named: ScalarLike | str
    ) -> Element:
        """Substitute values for symbols. Values for parameters move the element to ``A.subs(...)``.

        Write ``subs({t: 1})``, ``subs(t=1)``, ``subs(t, 1)`` or ``subs([(t, 1), …])``. The values
        of a dict go in at once, and those of a list one after another.

        Raises
        ------
        InputError
            If a value contradicts its symbol's assumptions, or makes a divisor zero or a root
            complex, also one that has since cancelled.
        """
        from .symbol_values import substitute_in

        result = self
        for step in substitution_steps(values, new, named):
            result = substitute_in(result, step)
        return result

    def _like(self, terms: Terms, relied_on: Provenance = PLAIN) -> Element:
        """Return a result that relies on this element, and on whatever `relied_on` records."""
        return Element(self._algebra, terms, self._provenance | relied_on)

    def _read_scalar(self, value: object) -> tuple[sp.Expr, Provenance]:
        """Return a user's scalar as a SymPy value, and what that value relies on."""
        if isinstance(value, int | sp.Rational):
            return read_scalar(self._definition, value), PLAIN
        with noticing_rounded() as rounded:
            scalar = read_scalar(self._definition, value)
        return scalar, domain_of([scalar]) | from_decimals(rounded)

    def _paired(self, other: object) -> tuple[Element, Element] | None:
        """Return both operands in one algebra, or None if `other` is no element or scalar."""
        if not isinstance(other, Element):
            return (self, self._algebra.one * other) if is_scalar(other) else None
        theirs = other._definition
        shows_rows = theirs.square is not None and theirs.square.is_shown
        prefers_theirs = theirs.real_form == self._definition or shows_rows
        host = other._algebra if prefers_theirs else self._algebra
        return as_member(host, self), as_member(host, other)

    def __add__(self, other: Element | ScalarLike | complex) -> Element:
        if (pair := self._paired(other)) is None:
            return NotImplemented
        left, right = pair
        return left._like(add_terms(left._definition, left._terms, right._terms), right._provenance)

    __radd__ = __add__

    def __neg__(self) -> Element:
        return self._like({k: -value for k, value in self._terms.items()})

    def __pos__(self) -> Element:
        return self

    def __sub__(self, other: Element | ScalarLike | complex) -> Element:
        if (pair := self._paired(other)) is None:
            return NotImplemented
        left, right = pair
        return left + -right

    def __rsub__(self, other: ScalarLike | complex) -> Element:
        return (-self).__add__(other)

    def __mul__(self, other: Element | ScalarLike | complex) -> Element:
        if is_scalar(other):
            scale, relied_on = self._read_scalar(other)
            scaled = self._like(scale_terms(self._definition, scale, self._terms), relied_on)
            cancelled = scale.free_symbols
            if cancelled:  # a number spares the search for the result's symbols
                cancelled = cancelled - scaled.free_symbols
            return with_provenance(scaled, assumptions_in(cancelled))
        if (pair := self._paired(other)) is None:
            return NotImplemented
        left, right = pair
        product = multiply_terms(left._definition, left._terms, right._terms)
        return left._like(product, right._provenance)

    def __rmul__(self, other: ScalarLike | complex) -> Element:
        return self * other if is_scalar(other) else NotImplemented

    def __truediv__(self, other: Element | ScalarLike | complex) -> Element:
        if is_scalar(other):
            divisor, relied_on = self._read_scalar(other)
            if divisor_is_zero(divisor):
                raise NotInvertibleError("Division by zero.")
            return with_provenance(self * (1 / divisor), relied_on)
        return self * other.inverse() if isinstance(other, Element) else NotImplemented

    def __rtruediv__(self, other: ScalarLike | complex) -> Element:
        return self.inverse() * other if is_scalar(other) else NotImplemented

    def __pow__(self, exponent: ScalarLike) -> Element:
        if isinstance(exponent, bool) or not isinstance(exponent, Integral):
            from ..calculus.closed_forms import real_power

            return real_power(self, exponent)
        count = int(exponent)
        base = self.inverse() if count < 0 else self
        result = power(base, abs(count), self._algebra.one, lambda x: x._terms.values())
        return self._like(result._terms, result._provenance)

    def __rpow__(self, base: ScalarLike) -> NoReturn:
        raise InputTypeError("For e**x write x.exp(), and for b**x (sympy.log(b) * x).exp().")

    def _graded(self, other: object, kept: Callable[[int, int], int | None]) -> Element:
        if (pair := self._paired(other)) is None:
            return NotImplemented
        left, right = pair
        product = graded_product(left._definition, left._terms, right._terms, kept)
        return left._like(product, right._provenance)

    def __xor__(self, other: Element | ScalarLike | complex) -> Element:
        if isinstance(other, int) and other != 1:
            raise InputTypeError(f"In Python ^ is the wedge. Write x**{other} or {other}*x.")
        return self.__rxor__(other)

    def __rxor__(self, other: Element | ScalarLike | complex) -> Element:
        return self._graded(other, lambda r, s: r + s)

    def __or__(self, other: Element | ScalarLike | complex) -> Element:
        return self._graded(other, lambda r, s: abs(r - s) if r and s else None)

    __ror__ = __or__  # only scalars come from the left, and they commute

    def __matmul__(self, other: Element) -> Element:
        is_matrix = self._definition.square is not None and isinstance(other, Element)
        return self * other if is_matrix else NotImplemented

    def __invert__(self) -> Element:
        return self.reversion()

    def __abs__(self) -> sp.Expr:
        return root_of_trace(self._definition, (self.star() * self)._terms)

    _eval_Abs = __abs__

    def __complex__(self) -> complex:
        value = scalar_value(self._definition, self._terms)
        if value is None or not value.is_number:
            raise InputTypeError(
                f"{shortened(repr(self), 80)} is not a plain number. Take a coefficient with x[b], "
                "and give its symbols values."
            )
        return to_complex(value)

    def __float__(self) -> float:
        number = complex(self)
        if number.imag:
            raise InputTypeError(f"{self} is not real. Use complex(x).")
        return number.real

    def __eq__(self, other: object) -> bool:
        size = self._definition.matrix_size
        if size and isinstance(other, sp.MatrixBase) and other.shape == (size, size):
            other = self._algebra(other)
        try:
            pair = self._paired(other)
        except SymbolConflict:
            raise
        except InputError:
            pair = None
        return NotImplemented if pair is None else terms_are_equal(pair[0]._terms, pair[1]._terms)

    def __hash__(self) -> int:
        return terms_hash(self._definition, self._terms)

    def __bool__(self) -> bool:
        return not all_zero(self._terms.values())

    def star(self) -> Element:
        """Return the image under the algebra's involution.

        Raises
        ------
        InvolutionError
            If the algebra is not semisimple and no involution was given or can be derived.
        """
        involution = self._definition.involution
        if involution is None:
            from ..maps.wedderburn import pulled_back_star

            return self._like(pulled_back_star(self)._terms)
        images = ((value, involution.column(k)) for k, value in self._terms.items())
        return self._like(combine(self._definition, images))

    def inverse(self) -> Element:
        """Return the exact inverse. With symbols, it holds where its `assumptions` are non-zero.

        Raises
        ------
        NotInvertibleError
            Its `witness` is a non-zero y with ``self * y == 0``. An element with floats is also
            refused, with no witness, if their rounding alone could make it a zero divisor.
        """
        if self._is_symbolic():
            from ..structure.adjugates import symbolic_inverse_or_witness

            terms, is_inverse = symbolic_inverse_or_witness(self)
        else:
            terms, is_inverse = inverse_or_witness(self._definition, self._terms)
        if is_inverse:
            return self._like(terms, domain_of(terms.values()))
        result = Element(self._algebra, terms)
        raise NotInvertibleError(
            f"{shortened(repr(self))} is a zero divisor and has no inverse: its product with "
            f"{shortened(repr(result))} is 0. pinv() gives the pseudoinverse.",
            witness=result,
        )

    def _is_symbolic(self) -> bool:
        require_no_order_term(self._terms.values())
        return bool(self._algebra.parameters or self.free_symbols)

    def exp(self, exact: bool = False) -> Element:
        """Return the exponential: in floats, or in closed form if `exact` or if there are symbols.

        Notes
        -----
        SymPy floats of more than 15 digits keep their digits wherever there is a closed form.
        Elsewhere the result has 15.
        """
        from ..calculus.closed_forms import exact_exp, refined
        from ..linalg.matrix_functions import expm

        if exact or self._is_symbolic():
            return exact_exp(self)
        return refined(expm(self), self, exact_exp)

    def log(self, exact: bool = False) -> Element:
        """Return the principal logarithm, exact as in `exp`. In ℂ or ℍ, log(−1) is πi."""
        from ..calculus.closed_forms import exact_log, refined
        from ..linalg.matrix_functions import logm

        if exact or self._is_symbolic():
            return exact_log(self)
        return refined(logm(self), self, exact_log)

    def sqrt(self, exact: bool = False) -> Element:
        """Return the principal square root, exact as in `exp`. In ℂ or ℍ, sqrt(−1) is i."""
        from ..calculus.closed_forms import exact_sqrt, refined
        from ..linalg.matrix_functions import sqrtm

        if exact or self._is_symbolic():
            return exact_sqrt(self)
        return refined(sqrtm(self), self, exact_sqrt)

    def trace(self) -> sp.Expr:
        """Return the trace of the block diagonal of ``iso(x)``, each ℂ block beside its conjugate.

        With complex scalars it is that of ``iso(x)`` alone; with a radical, that of the quotient.
        """
        from ..structure.characteristic import reduced_trace

        return reduced_trace(self)

    def det(self) -> sp.Expr:
        """Return the determinant of the same matrix as in `trace`."""
        from ..structure.characteristic import determinant

        return determinant(self)

    def charpoly(self, variable: sp.Symbol | str | None = None) -> sp.Poly:
        """Return the characteristic polynomial of the matrix in `trace`, by default in lambda."""
        from ..structure.characteristic import characteristic_polynomial

        return characteristic_polynomial(self, variable)

    def _with_verb(self, verb: Verb, *arguments: object, **options: object) -> Element:
        """Apply a SymPy function, such as `simplify`, to every coefficient."""
        terms = apply_verb(self._definition, self._terms, verb, *arguments, **options)
        return self._like(terms, assumptions_in(self._terms.values()))

    def _unbound(self, symbols: Iterable[sp.Expr]) -> Element:
        """Return the element without what its provenance records about these symbols."""
        return Element(self._algebra, self._terms, self._provenance.without(symbols))

    def _as_they_stand(self) -> Element:
        """Drop the record of the poles and roots that show, for a function that may move them."""
        return Element(self._algebra, self._terms, self._provenance.hidden_by(self._terms.values()))

    def applyfunc(self, function: Callable[[sp.Expr], ScalarLike | complex]) -> Element:
        """Apply a function to every coefficient; with complex scalars, to the complex ones."""
        terms = map_coefficients(self._definition, self._terms, function)
        result = self._as_they_stand()._like(terms)
        return result._unbound(self.free_symbols - result.free_symbols)

    def simplify(self, **options: object) -> Element:
        """Apply SymPy's `simplify` to each coefficient."""
        return self._with_verb(sp.simplify, **options)

    def trigsimp(self, **options: object) -> Element:
        """Apply SymPy's `trigsimp` to each coefficient."""
        return self._with_verb(sp.trigsimp, **options)

    _eval_simplify, _eval_trigsimp = simplify, trigsimp

    def expand(self, **options: object) -> Element:
        """Apply SymPy's `expand` to each coefficient."""
        return self._with_verb(sp.expand, **options)

    def factor(self, *symbols: Argument, **options: object) -> Element:
        """Apply SymPy's `factor` to each coefficient."""
        return self._with_verb(sp.factor, *symbols, **options)

    def diff(self, *symbols: Argument, **options: object) -> Element:
        """Return the derivative, with the arguments of SymPy's `diff`."""
        given = calculus_arguments(self._definition, self._terms, symbols)
        return self._with_verb(sp.diff, *given, **options)

    def integrate(self, *limits: Argument, **options: object) -> Element:
        """Return the integral, with the arguments of SymPy's `integrate`."""
        given = calculus_arguments(self._definition, self._terms, limits)
        ranges = (limit for limit in given if isinstance(limit, tuple | list | sp.Tuple))
        bound = [limit[0] for limit in ranges if len(limit) > 1]
        return self._as_they_stand()._with_verb(integrate, *given, **options)._unbound(bound)

    def series(
        self, x: Symbolic | str | None = None, x0: ScalarLike = 0, n: int = 6, dir: str = "+"
    ) -> Element:
        """Return SymPy's `series` of each coefficient, which ends in its order term.

        With further symbols, it holds where its `assumptions` are non-zero.
        """
        symbol = only_symbol(self._terms) if x is None else x
        divisors: list[sp.Expr] = []
        result = self._with_verb(series, symbol, x0, n=integer(n, "n"), dir=dir, divisors=divisors)
        return with_provenance(result._unbound([symbol]), domain_of(1 / d for d in divisors))

    def evalf(self, n: int = 15, subs: Substitutions | None = None, **options: object) -> Element:
        """Return the coefficients as floats of `n` digits, after `subs` if that is given."""
        return self.subs(subs)._with_verb(sp.N, n=integer(n, "n", least=1), **options)

    def pinv(self) -> Element:
        """Return the Moore–Penrose pseudoinverse, in floats."""
        from ..linalg.solvers import pinv

        return with_provenance(pinv(self), self._provenance)

    def _by_grade(self, factor: Callable[[int], int]) -> Element:
        """Multiply the part of each grade r by `factor(r)`."""
        grade_of = grades(self._definition)
        terms = {k: factor(grade_of[k]) * value for k, value in self._terms.items()}
        return self._like({k: value for k, value in terms.items() if value != 0})

    def grade(self, grade: int) -> Element:
        """Return the part of one grade, in a Clifford algebra."""
        wanted = integer(grade, "The grade")
        return self._by_grade(lambda r: int(r == wanted))

    def reversion(self) -> Element:
        """Reverse the order of every blade's factors, in a Clifford algebra."""
        return self._by_grade(lambda r: (-1) ** (r * (r - 1) // 2))

    def grade_involution(self) -> Element:
        """Negate every vector, in a Clifford algebra."""
        return self._by_grade(lambda r: (-1) ** r)

    def conjugation(self) -> Element:
        """Return the Clifford conjugate: reversion followed by the grade involution."""
        return self.reversion().grade_involution()

    @property
    def _shown_terms(self) -> Terms:
        return readable_terms(self._terms, self._provenance.rounded)

    def __str__(self) -> str:
        return as_text(self._definition, self._shown_terms)

    def __repr__(self) -> str:
        return as_text(self._definition, self._shown_terms, _SHOWN_TERMS)

    def _latex(self, printer: object = None) -> str:
        return as_latex(self._definition, self._shown_terms)

    def _repr_latex_(self) -> str:
        return f"${as_latex(self._definition, self._shown_terms, _SHOWN_TERMS)}$"

    if not TYPE_CHECKING:  # a type checker would take it to mean that every attribute exists

        def __getattr__(self, name: str) -> NoReturn:
            raise missing_attribute(name)


def terms_of(x: Element) -> Terms:
    """Return an element's non-zero coefficients by basis index. Callers must not change them."""
    return x._terms


def provenance_of(x: Element) -> Provenance:
    return x._provenance


def with_provenance(x: Element, relied_on: Provenance) -> Element:
    """Return the element with `relied_on` added to its provenance."""
    return x if relied_on is PLAIN else x._like(x._terms, relied_on)


def tidy_element(algebra: Algebra, terms: Terms, relied_on: Provenance = PLAIN) -> Element:
    """Make an element from terms that have not been tidied yet."""
    return Element(algebra, tidy_terms(definition_of(algebra), terms), relied_on)


def from_vector(algebra: Algebra, vector: Vector) -> Element:
    """Make an element from a vector over the algebra's field."""
    return Element(algebra, table_of(algebra).field.write(vector))


def from_words(algebra: Algebra, polynomial: Mapping[str, sp.Expr]) -> Element:
    """Make an element from a polynomial in the generators, with SymPy coefficients."""
    table = table_of(algebra)
    if definition_of(algebra).is_complex:
        polynomial = with_i_as_letter(polynomial, chr(table.generator_count - 1))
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


def as_member(algebra: Algebra, x: Element) -> Element:
    """Return x as an element of `algebra`, which must equal x's algebra or complexify it."""
    if x._provenance.rounded:
        notice(x._provenance.rounded)
    if x.algebra is algebra:
        return x
    if definition_of(algebra).real_form == definition_of(x.algebra):
        return tidy_element(algebra, {2 * k: v for k, v in x._terms.items()}, x._provenance)
    require_member(algebra, x)
    if x.algebra.parameters == algebra.parameters:
        return Element(algebra, x._terms, x._provenance)
    return tidy_element(algebra, x._terms, x._provenance)


def all_generators(algebra: Algebra) -> tuple[Element, ...]:
    """Return the generators, followed by i if the scalars are complex."""
    table = table_of(algebra)
    return tuple(from_vector(algebra, table.generator(g)) for g in range(table.generator_count))
