"""The `Element` class."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import sympy as sp

from ..base.arguments import integer
from ..base.errors import InputError, InputTypeError, NotInvertibleError
from ..base.messages import shortened
from ..exact.atoms import atoms_of, variables
from ..exact.number_text import brief
from ..exact.sparse import Vector
from ..exact.symbols import SymbolConflict, identity, renaming
from ..scalars.floats import without_floats
from ..scalars.reading import is_scalar, require_real_somewhere, to_exact_real, to_real_scalar
from ..scalars.substitutions import Step, key_of, matched, substituted, substitution_steps
from ..scalars.tidying import nonzero_conditions, tidy, visibly_real
from ..scalars.zero import are_equal, is_zero, rational_constant
from ..text.latex import sum_latex
from ..text.parser import parse_value
from ..text.printing import Monomial, sum_text
from .grades import grades
from .inversion import inverse_or_annihilator, require_determined_inverse
from .single_values import SingleValue
from .words import power

if TYPE_CHECKING:
    from .algebra import Algebra

Terms = dict[int, sp.Expr]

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

    def __init__(self, algebra: Algebra, terms: dict[int, sp.Expr]) -> None:
        self._algebra = algebra
        self._terms = terms

    def _combine(self, terms: Iterable[tuple[sp.Expr, Vector]]) -> Element:
        to_sympy = self._algebra._table.field.to_sympy
        sums = defaultdict(list)
        for scale, vector in terms:
            for k, value in vector.items():
                sums[k].append(scale * to_sympy(value))
        return tidy_element(self._algebra, {k: sp.Add(*parts) for k, parts in sums.items()})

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

    def __getitem__(self, index: int) -> sp.Expr:
        if not hasattr(index, "__index__"):
            raise InputTypeError(
                f"An element takes one integer index, not {brief(index)}. Slice x.coefficients."
            )
        return self._terms.get(range(self._algebra.dim)[index], sp.S.Zero)

    def subs(self, values: Any = None, *new: Any, **named: Any) -> Element:
        """The element with values for symbols. Values for parameters move it to ``A.subs(...)``.

        Write ``subs({t: 1})``, ``subs(t=1)``, ``subs(t, 1)`` or ``subs([(t, 1), …])``. The values
        of a dict go in at once, and those of a list one after another.
        """
        result = self
        for step in substitution_steps(values, new, named):
            result = result._substituted(step)
        return result

    def _substituted(self, step: Step) -> Element:
        algebra, table = self._algebra, self._algebra._table
        held = [*self._terms.values(), *algebra.parameters]
        symbols = {identity(s): s for value in held for s in variables(value)}
        parameters = {identity(symbol) for symbol in algebra.parameters}
        read = []
        for old, value in step:
            if key_of(old) not in symbols and key_of(old) in algebra._vocabulary:
                raise InputError(
                    f"{old} is an element of {algebra}, and subs replaces only scalar symbols. "
                    "To send generators elsewhere, use homomorphism()."
                )
            if isinstance(value, str):
                value = parse_value(value, {str(s): s for s in symbols.values()})
            read.append(
                (old, (to_exact_real if key_of(old) in parameters else to_real_scalar)(value))
            )
        replacements = matched(read, held)
        terms = {k: substituted(value, replacements) for k, value in self._terms.items()}
        own = {s: replacements[s] for s in algebra.parameters if s in replacements}
        if not own:
            return tidy_element(algebra, terms)
        # The basis may change, so go through the words that spell it.
        target = algebra.subs(own)
        spellings = {k: table.field.write(table.spelling(k)).items() for k in terms}
        images = ({w: terms[k] * substituted(c, own) for w, c in spellings[k]} for k in terms)
        return sum(map(target._evaluate, images), target.zero)

    def _coerce(self, other: Any) -> Element | None:
        if isinstance(other, Element):
            self._algebra._require_own(other)
            return other
        return self._algebra.one * other if is_scalar(other) else None

    def __add__(self, other: Any) -> Element:
        if (right := self._coerce(other)) is None:
            return NotImplemented
        ours, theirs = _in_shared_symbols(self._algebra, self._terms, right._terms)
        shared = {k: ours[k] + v for k, v in theirs.items() if k in ours}
        apart = {k: v for k, v in (ours | theirs).items() if k not in shared}
        return Element(self._algebra, apart | tidy_element(self._algebra, shared)._terms)

    __radd__ = __add__

    def __neg__(self) -> Element:
        return Element(self._algebra, {k: -value for k, value in self._terms.items()})

    def __pos__(self) -> Element:
        return self

    def __sub__(self, other: Any) -> Element:
        return NotImplemented if (right := self._coerce(other)) is None else self + -right

    def __rsub__(self, other: Any) -> Element:
        return (-self).__add__(other)

    def __mul__(self, other: Any) -> Element:
        algebra, table = self._algebra, self._algebra._table
        if is_scalar(other):
            scale = to_real_scalar(other)
            return tidy_element(algebra, {k: scale * value for k, value in self._terms.items()})
        if not isinstance(other, Element):
            return NotImplemented
        algebra._require_own(other)
        if all(map(table.field.contains, [*self._terms.values(), *other._terms.values()])):
            left, right = (table.field.read(x._terms.items()) for x in (self, other))
            return algebra._element(table.multiply(left, right))
        return self._combine(
            (a * b, times(table.basis_vector(i)))
            for j, b in other._terms.items()
            for times in [table.right_multiplier(table.basis_vector(j))]
            for i, a in self._terms.items()
        )

    def __rmul__(self, other: Any) -> Element:
        return self * other if is_scalar(other) else NotImplemented

    def __truediv__(self, other: Any) -> Element:
        if is_scalar(other):
            if is_zero(divisor := to_real_scalar(other), unknown=False):
                raise NotInvertibleError("Division by zero.")
            return self * (1 / divisor)
        return self * other.inverse() if isinstance(other, Element) else NotImplemented

    def __rtruediv__(self, other: Any) -> Element:
        return self.inverse() * other if is_scalar(other) else NotImplemented

    def __pow__(self, exponent: int) -> Element:
        if isinstance(exponent, int | sp.Integer) and exponent < 0:
            return self.inverse() ** -exponent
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
        return self._terms == right._terms or all(
            are_equal(self._terms.get(k, sp.S.Zero), right._terms.get(k, sp.S.Zero))
            for k in self._terms.keys() | right._terms.keys()
        )

    def __hash__(self) -> int:
        # Irrational coefficients have many spellings, so only the rational ones take part.
        found = ((k, rational_constant(value)) for k, value in self._terms.items())
        rationals = {k: value for k, value in found if value}
        unit = self._algebra.one._terms
        first = min(unit)
        scale = rationals.get(first, sp.S.Zero) / unit[first]
        if not rationals or rationals == {k: scale * value for k, value in unit.items()}:
            return hash(scale)
        return hash(frozenset(rationals.items()))

    def __bool__(self) -> bool:
        return not all(map(is_zero, self._terms.values()))

    def star(self) -> Element:
        """The image under the algebra's involution.

        Raises
        ------
        InvolutionError
            If the algebra is not semisimple and no involution was given or can be derived.
        """
        involution = self._algebra._involution
        if involution is None:
            from ..maps.isomorphism import pulled_back_star

            return pulled_back_star(self)
        return self._combine((value, involution.column(k)) for k, value in self._terms.items())

    def inverse(self) -> Element:
        """The exact inverse. With symbols, it holds where its `assumptions` are non-zero.

        Raises
        ------
        NotInvertibleError
            Its `witness` is a non-zero y with ``self * y == 0``. An element with floats is also
            refused, with no witness, if their rounding alone could make it a zero divisor.
        """
        exact = Element(self._algebra, {k: without_floats(v) for k, v in self._terms.items()})
        table, (vector,) = self._algebra._table_for(exact)
        for numerator, denominator in inverse_or_annihilator(table, vector):
            result = tidy_element(self._algebra, table.field.write(numerator))
            divisor = table.field.to_sympy(denominator)
            if not is_zero(divisor):
                result /= divisor
                if not any(value.has(sp.Float) for value in self._terms.values()):
                    return result
                require_determined_inverse(self._algebra._table, self._terms, result._terms)
                return Element(self._algebra, {k: v.n() for k, v in result._terms.items()})
            if result:
                break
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
        grade_of = grades(self._algebra)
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

    def _named_terms(self, most: int | None = None) -> list[tuple[sp.Expr, Monomial]]:
        algebra, shown = self._algebra, sorted(self._terms)[:most]
        return [(algebra._set_apart(self._terms[k]), algebra._basis_name(k)) for k in shown]

    def __str__(self) -> str:
        return sum_text(self._named_terms())

    def __repr__(self) -> str:
        hidden = len(self._terms) - _SHOWN_TERMS
        rest = f" + … ({hidden} more terms)" if hidden > 0 else ""
        return sum_text(self._named_terms(_SHOWN_TERMS)) + rest

    def _latex(self, printer: Any = None) -> str:
        return sum_latex(self._named_terms())

    def _repr_latex_(self) -> str:
        rest = r" + \dots" if len(self._terms) > _SHOWN_TERMS else ""
        return f"${sum_latex(self._named_terms(_SHOWN_TERMS))}{rest}$"


def _in_shared_symbols(algebra: Algebra, *vectors: Terms) -> Sequence[Terms]:
    """With one symbol for each name, at whose values all the coefficients can be real."""
    atoms = atoms_of(*(value for terms in vectors for value in terms.values()))
    if not (atoms := {atom for atom in atoms if not atom.is_number}):
        return vectors
    if changes := renaming(atoms, algebra.parameters):
        vectors = tuple({k: v.xreplace(changes) for k, v in terms.items()} for terms in vectors)
    require_real_somewhere(atom.xreplace(changes) for atom in atoms)
    return vectors


def tidy_element(algebra: Algebra, terms: Terms) -> Element:
    (terms,) = _in_shared_symbols(algebra, terms)
    tidied = ((k, visibly_real(tidy(value))) for k, value in terms.items())
    return Element(algebra, {k: v for k, v in tidied if not (v.is_Number and v.is_zero)})
