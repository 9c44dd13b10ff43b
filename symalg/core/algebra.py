"""This module defines `Algebra`, the public face of a `Definition`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Protocol, TypeAlias, TypeVar

import sympy as sp

from ..base.arguments import as_list, integer
from ..base.errors import InputError, InputTypeError
from ..base.messages import listing, shortened
from ..exact.atoms import variables
from ..exact.symbols import identity
from ..exact.writing.text import scalar_text
from ..scalars.provenance import domain_of, from_decimals, joined
from ..scalars.reading import ScalarLike, is_scalar, to_real_scalar, to_scalar
from ..scalars.rounded import noticing_rounded, warns_of_rounding
from ..scalars.substitutions import Substitutions, substitution_steps
from ..text.html_tables import html_table
from ..text.parser import names_elements, parse_value, read_sympy, require_noncommutative
from ..text.printing import monomial_text
from ..text.tokens import is_name, read_names
from .definition import Defined, imaginary_names
from .element import (
    Element,
    all_generators,
    as_member,
    from_vector,
    provenance_of,
    terms_of,
    tidy_element,
    with_provenance,
)
from .grades import grades as grades_of
from .multiplication_table import MultiplicationTable
from .terms import Terms, with_real_coefficients


class _Multivector(Protocol):
    """A galgebra multivector is recognised by this method, without importing galgebra."""

    def blade_rep(self) -> object: ...


class _Permutation(Protocol):
    """A SymPy permutation is recognised by this property."""

    @property
    def array_form(self) -> Sequence[int]: ...


# What calling an algebra takes.
ElementLike: TypeAlias = (
    Element | str | ScalarLike | complex | Iterable[object] | _Multivector | _Permutation
)

Value = TypeVar("Value")
# The keys are names, symbols or generators. A union would refuse a dict of any one of them.
ByGenerator: TypeAlias = Mapping[Any, Value]


class Algebra(Defined):
    """A finite-dimensional real associative algebra with a fixed basis.

    Make one with `from_relations`, `clifford`, `group_algebra` or another constructor. It is
    immutable, hashable and picklable, and two built alike are equal. Call it to make an element
    from text, coefficients, a SymPy expression, a permutation, a galgebra multivector, a
    quaternion of SymPy or numpy-quaternion or, if it is made of matrices, a matrix.

    Examples
    --------
    >>> H = sa.quaternions()
    >>> H("1 + 2i") * H([0, 0, 1, 0])
    j + 2*k
    """

    def __reduce__(self) -> tuple[object, ...]:
        return Algebra, (self._definition,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Algebra) and self._definition == other._definition

    def __hash__(self) -> int:
        return hash(self._definition)

    @property
    def dim(self) -> int:
        """The dimension over ℝ."""
        return self._definition.dim

    @property
    def basis(self) -> tuple[Element, ...]:
        """The basis elements, in the order of every array of coefficients."""
        return self._basis

    @cached_property
    def _basis(self) -> tuple[Element, ...]:
        return tuple(Element(self, {k: sp.S.One}) for k in range(self.dim))

    @property
    def generators(self) -> tuple[Element, ...]:
        """The generators, in the order given. The i of complex scalars is not one of them."""
        return all_generators(self)[: len(self._definition.given_names)]

    @property
    def generator_names(self) -> tuple[str, ...]:
        """The names of `generators`."""
        return tuple(self._definition.given_names)

    @property
    def one(self) -> Element:
        """The multiplicative identity."""
        return from_vector(self, self._definition.table.unit)

    @property
    def zero(self) -> Element:
        """The additive identity."""
        return Element(self, {})

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The free symbols in the multiplication table."""
        return self._definition.parameters

    @property
    def assumptions(self) -> tuple[sp.Expr, ...]:
        """Expressions in the parameters that were taken to be non-zero to derive the table."""
        return tuple(self._definition.assumptions)

    def table(self) -> MultiplicationTable:
        """Return the products of the basis: ``A.table()[i][j]`` is ``A.basis[i] * A.basis[j]``."""
        return MultiplicationTable(self)

    @warns_of_rounding
    def subs(
        self, values: Substitutions | None = None, *new: ScalarLike | str, **named: ScalarLike | str
    ) -> Algebra:
        """Return the algebra with values in place of parameters, given as in `Element.subs`.

        The basis is kept, unless the values break `assumptions`: then relations are completed anew.
        """
        from ..families.parameter_values import substitute

        result = self
        for step in substitution_steps(values, new, named):
            result = substitute(result, step)
        return result

    def blades(self, *grades: int) -> tuple[Element, ...]:
        """Return a Clifford algebra's basis elements of these grades, in the order of the basis."""
        wanted = {integer(grade, "A grade") for grade in grades}
        return tuple(b for b, r in zip(self.basis, grades_of(self._definition)) if r in wanted)

    def generic(self, name: str, span: Iterable[ElementLike] | None = None) -> Element:
        """Return Σ name_k · span[k], with real symbols x0, x1, …; by default over the basis."""
        elements = self.basis if span is None else list(map(self, as_list(span, "span")))
        stems = read_names(name, "symbols")
        if len(stems) != 1:
            raise InputError(f'generic takes one name, such as "x"; got {name!r}.')
        symbols = [sp.Symbol(f"{stems[0]}{k}", real=True) for k in range(len(elements))]
        taken = {*self._vocabulary, *(str(s) for x in elements for s in x.free_symbols)}
        clashes = [symbol for symbol in symbols if symbol.name in taken]
        if clashes:
            raise InputError(f"The name {clashes[0]} is already in use here. Choose another stem.")
        totals: Terms = {}
        for symbol, x in zip(symbols, elements):
            for k, value in terms_of(x).items():
                totals[k] = totals.get(k, 0) + symbol * value
        return tidy_element(self, totals, joined(map(provenance_of, elements)))

    def with_name(self, name: str) -> Algebra:
        """Return an equal algebra that prints under another name."""
        return Algebra(replace(self._definition, label=str(name), source=None))

    @warns_of_rounding
    def with_involution(self, involution: ByGenerator[ElementLike] | str) -> Algebra:
        """Return the same algebra with another involution.

        Parameters
        ----------
        involution : dict or "positive"
            Generator name → image, which is checked; or the positive one that symalg derives.
            ``{"a": "b"}`` implies the way back, and a complex scalar i goes to −i by default.

        Raises
        ------
        InvolutionError
            With a witness, if the map is no involution.
        """
        if isinstance(involution, str) and involution == "positive":
            return Algebra(replace(self._definition, declared=None, source=None))
        from ..families.declared_involutions import declare_involution

        return declare_involution(self, involution)

    def __call__(self, value: ElementLike) -> Element:
        if isinstance(value, Element):
            return as_member(self, value)
        with noticing_rounded() as rounded:
            x = self._read(value)
        return with_provenance(x, from_decimals(rounded))

    def _read(self, value: ElementLike) -> Element:
        """Return the element that a user's value stands for, whatever its kind."""
        if hasattr(value, "blade_rep"):
            from ..families.galgebra import from_multivector

            return from_multivector(self, value)
        if hasattr(value, "array_form"):
            from ..families.groups import from_permutation

            return from_permutation(self, value)
        if isinstance(value, sp.Quaternion) or type(value).__name__ == "quaternion":
            from ..numeric.quaternion_arrays import quaternion_parts

            value = quaternion_parts(self, value)
        if self._definition.matrix_size:
            from ..families.given_matrices import from_rows

            if (x := from_rows(self, value)) is not None:
                return x
        if isinstance(value, str):
            value = parse_value(value, self._vocabulary)
        elif (
            isinstance(value, sp.Expr)
            and not value.is_Matrix
            and not value.is_number
            and self._names_generators(value)
        ):
            value = read_sympy(value, self._vocabulary)
        if isinstance(value, Element):
            return self.one * value
        if is_scalar(value):
            return self.one * value
        return self._from_coefficients(value)

    def _from_coefficients(self, value: object) -> Element:
        """Read `dim` real coefficients or, with complex scalars, half as many complex ones."""
        flat = value.flat() if isinstance(value, sp.MatrixBase) else value
        coefficients = as_list(flat, "The coefficients")
        if self._definition.is_complex and 2 * len(coefficients) == self.dim:
            terms = {2 * k: to_scalar(c) for k, c in enumerate(coefficients)}
            terms = with_real_coefficients(self._definition, terms)
        elif len(coefficients) == self.dim:
            terms = dict(enumerate(map(to_real_scalar, coefficients)))
        else:
            raise InputError(f"Expected {self.dim} coefficients, got {len(coefficients)}.")
        return tidy_element(self, terms, domain_of(terms.values()))

    def _names_generators(self, expr: sp.Expr) -> bool:
        """Return whether a SymPy expression is to be read as an element, not as a scalar."""
        named = [s for s in variables(expr) if identity(s) in self.generator_names]
        if len(named) > 1:
            require_noncommutative(named)
        return bool(names_elements(expr, self._vocabulary)) or not expr.is_commutative

    @cached_property
    def _vocabulary(self) -> dict[str, Element | sp.Symbol]:
        words = dict(zip(self._definition.generator_names, all_generators(self)))
        if self._definition.basis_names is not None:
            for k, monomial in enumerate(self._definition.basis_names):
                words.setdefault(monomial_text(monomial), self.basis[k])
        words |= {str(symbol): symbol for symbol in self.parameters}
        if self._definition.is_complex:
            if self._definition.generator_names[-1] == "I":
                del words["I"]  # as a number, it may stand in exp(I pi/3)
            words |= imaginary_names(words)
        return {name: value for name, value in words.items() if is_name(name)}

    def _facts(self) -> list[tuple[str, str]]:
        """Return the rows of the summary that a notebook shows."""
        basis = [monomial_text(self._definition.basis_name(k)) for k in range(min(self.dim, 16))]
        if self.dim > 16:
            basis.append("…")
        relations = [shortened(r.text, 60) for r in self._definition.known_relations]
        facts = [
            ("generators", listing(self.generator_names, 16)),
            ("scalars", "complex" if self._definition.is_complex else ""),
            ("relations", listing(relations, 6)),
            ("basis", ", ".join(basis)),
            ("parameters", listing([str(symbol) for symbol in self.parameters])),
            ("assumed non-zero", listing(list(map(scalar_text, self._definition.assumptions)))),
        ]
        return [(name, text) for name, text in facts if text]

    def __str__(self) -> str:
        return self._definition.label

    def __repr__(self) -> str:
        assumed = "".join(
            f", assuming {scalar_text(value)} ≠ 0" for value in self._definition.assumptions
        )
        return f"<{self._definition.label}: real algebra of dimension {self.dim}{assumed}>"

    def _repr_html_(self) -> str:
        caption = f"{self._definition.label}: real algebra of dimension {self.dim}"
        return html_table(self._facts(), caption, header=False)


def vocabulary_of(algebra: Algebra) -> Mapping[str, Element | sp.Symbol]:
    """Return what each name stands for when the algebra reads text."""
    return algebra._vocabulary


def require_algebra(value: object, purpose: str) -> Algebra:
    if not isinstance(value, Algebra):
        raise InputTypeError(
            f"{purpose} needs a finite-dimensional algebra, such as clifford(3); "
            f"got {shortened(repr(value), 80)}."
        )
    return value


def require_no_parameters(algebra: Algebra, purpose: str) -> None:
    if algebra.parameters:
        example = ", ".join(f"{symbol}=..." for symbol in algebra.parameters)
        raise InputError(
            f"{purpose} depends on the values of the parameters. Give them with A.subs({example})."
        )
