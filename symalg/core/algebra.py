"""The `Algebra` class."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import sympy as sp

from ..base.arguments import as_list
from ..base.errors import InputError, InputTypeError, InvolutionError
from ..base.messages import listing, shortened
from ..exact.atoms import replaced, variables
from ..exact.fields import field_of
from ..exact.number_text import scalar_key, scalar_text
from ..exact.sparse import Vector
from ..exact.symbols import identity, renaming
from ..scalars.reading import is_scalar, to_real_scalar
from ..scalars.substitutions import substitution_steps
from ..text.html_tables import html_table
from ..text.parser import names_elements, parse_value, read_sympy, require_noncommutative
from ..text.printing import Monomial, monomial_text
from ..text.tokens import is_name
from .action_table import ActionTable
from .element import Element, tidy_element
from .involution import Involution, derive_involution
from .multiplication_table import MultiplicationTable
from .words import Relation, word_monomial


class Algebra:
    """A finite-dimensional real associative algebra with a fixed basis.

    Make one with `from_relations`, `clifford`, `group_algebra` or another constructor. It is
    immutable, hashable and picklable, and two built alike are equal. Call it to make an element
    from text, coefficients, a SymPy expression, a permutation or a galgebra multivector.

    Examples
    --------
    >>> H = sa.quaternions()
    >>> H("1 + 2i") * H([0, 0, 1, 0])
    j + 2*k
    """

    def __init__(
        self,
        table: ActionTable,
        generator_names: Sequence[str],
        label: str,
        *,
        basis_names: Sequence[Monomial] | None = None,
        relations: Sequence[Relation] | None = None,
        involution: Sequence[Vector] | None = None,
        assumptions: Sequence[sp.Expr] = (),
        origin: Mapping[str, Any] | None = None,
    ) -> None:
        self._table = table
        self._generator_names = tuple(generator_names)
        self._label = label
        self._basis_names = None if basis_names is None else tuple(basis_names)
        self._relations = None if relations is None else tuple(relations)  # a full presentation
        self._declared = None if involution is None else tuple(involution)
        self._assumptions = tuple(assumptions)
        self._origin = dict(origin or {})  # what conversions need: permutations, or a metric
        self._source: Any = None  # the other library's object that this instance was made from

    def _parts(self) -> dict[str, Any]:
        return {
            "table": self._table,
            "generator_names": self._generator_names,
            "label": self._label,
            "basis_names": self._basis_names,
            "relations": self._relations,
            "involution": self._declared,
            "assumptions": self._assumptions,
            "origin": self._origin,
        }

    def _replace(self, **changes: Any) -> Algebra:
        return Algebra(**(self._parts() | changes))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (_map_scalars(self._parts(), self._table.field.to_portable),)

    @cached_property
    def _key(self) -> tuple[Any, ...]:
        write = self._table.field.write
        declared = tuple(
            frozenset((k, scalar_key(value)) for k, value in write(v).items())
            for v in self._declared or ()
        )
        group = tuple(map(tuple, self._origin.get("permutations", ())))
        names = self._generator_names, self._basis_names
        return self._table.key, frozenset(map(identity, self.parameters)), names, declared, group

    @cached_property
    def _hash(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Algebra) and self._key == other._key)

    def __hash__(self) -> int:
        return self._hash

    @property
    def dim(self) -> int:
        """The dimension over ℝ."""
        return self._table.dim

    @property
    def basis(self) -> tuple[Element, ...]:
        """The basis elements, in the order of every array of coefficients."""
        return self._basis

    @cached_property
    def _basis(self) -> tuple[Element, ...]:
        return tuple(Element(self, {k: sp.S.One}) for k in range(self.dim))

    @property
    def generators(self) -> tuple[Element, ...]:
        """The generators, in the order given."""
        count = self._table.generator_count
        return tuple(self._element(self._table.generator(g)) for g in range(count))

    @property
    def generator_names(self) -> tuple[str, ...]:
        """The names of `generators`."""
        return self._generator_names

    @property
    def one(self) -> Element:
        """The multiplicative identity."""
        return self._element(self._table.unit)

    @property
    def zero(self) -> Element:
        """The additive identity."""
        return Element(self, {})

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The free symbols in the multiplication table."""
        return self._table.field.parameters

    @property
    def assumptions(self) -> tuple[sp.Expr, ...]:
        """Expressions in the parameters that were taken to be non-zero to derive the table."""
        return self._assumptions

    def table(self) -> MultiplicationTable:
        """The products of the basis: ``A.table()[i][j]`` is ``A.basis[i] * A.basis[j]``."""
        return MultiplicationTable(self)

    def subs(self, values: Any = None, *new: Any, **named: Any) -> Algebra:
        """The algebra with values in place of parameters, given as in `Element.subs`.

        The basis is kept, unless the values break `assumptions`: then relations are completed anew.
        """
        from ..families.parameter_values import substitute

        result = self
        for step in substitution_steps(values, new, named):
            result = substitute(result, step)
        return result

    def with_name(self, name: str) -> Algebra:
        """An equal algebra that prints under another name."""
        return self._replace(label=str(name))

    def with_involution(self, involution: Mapping[Any, Any] | str) -> Algebra:
        """The same algebra with another involution.

        Parameters
        ----------
        involution : dict or "positive"
            Generator name → image, which is checked; or the positive one that symalg derives.

        Raises
        ------
        InvolutionError
            With a witness, if the map is no involution.
        """
        if isinstance(involution, str) and involution == "positive":
            return self._replace(involution=None)
        from ..families.declared_involutions import declare_involution

        return declare_involution(self, involution)

    def __call__(self, value: Any) -> Element:
        if isinstance(value, Element):
            self._require_own(value)
            is_alike = value.algebra.parameters == self.parameters
            return value if is_alike else tidy_element(self, value._terms)
        if hasattr(value, "blade_rep"):
            from ..families.galgebra import from_multivector

            return from_multivector(self, value)
        if hasattr(value, "array_form"):
            from ..families.groups import from_permutation

            return from_permutation(self, value)
        if isinstance(value, str):
            value = parse_value(value, self._vocabulary)
        elif (
            isinstance(value, sp.Expr)
            and not value.is_Matrix
            and not value.is_number
            and self._names_generators(value)
        ):
            value = read_sympy(value, self._vocabulary)
        if isinstance(value, Element) or is_scalar(value):
            return self.one * value
        is_matrix = isinstance(value, sp.MatrixBase)
        coefficients = list(value) if is_matrix else as_list(value, "The coefficients")
        if len(coefficients) != self.dim:
            raise InputError(f"Expected {self.dim} coefficients, got {len(coefficients)}.")
        return tidy_element(self, dict(enumerate(map(to_real_scalar, coefficients))))

    def _names_generators(self, expr: sp.Expr) -> bool:
        named = [s for s in variables(expr) if identity(s) in self._generator_names]
        if len(named) > 1:
            require_noncommutative(named)
        return bool(names_elements(expr, self._vocabulary)) or not expr.is_commutative

    def _set_apart(self, value: sp.Expr, others: Sequence[str] = ()) -> sp.Expr:
        """For display: a scalar symbol must not look like the element of the same name."""
        if value.is_Number:
            return value
        names = self._element_names.union(others) if others else self._element_names
        clashes = (s for s in variables(value) if identity(s) in names)
        return replaced(value, {s: sp.Symbol(f"Symbol({str(s)!r})") for s in clashes})

    @cached_property
    def _element_names(self) -> frozenset[str]:
        factors = (name for monomial in self._basis_names or () for name, _ in monomial)
        return frozenset([*self._generator_names, *factors])

    def _require_own(self, element: Element) -> None:
        if element.algebra != self:
            raise InputTypeError(
                f"Cannot mix an element of {element.algebra._label} with the different algebra "
                f"{self._label}. Convert it through its coefficients or an isomorphism."
            )
        if element.algebra.parameters != self.parameters:
            renaming(element.algebra.parameters, self.parameters)  # refuses a contradiction

    def _element(self, vector: Vector) -> Element:
        return Element(self, self._table.field.write(vector))

    def _evaluate(self, polynomial: Mapping[str, sp.Expr]) -> Element:
        """A polynomial in the generators, with SymPy coefficients."""
        table = self._table
        return self.zero._combine(
            (value, table.evaluate({word: table.field.one})) for word, value in polynomial.items()
        )

    def _basis_name(self, index: int) -> Monomial:
        if self._basis_names is not None:
            return self._basis_names[index]
        (word,) = self._table.spelling(index)
        return word_monomial(word, self._generator_names)

    @cached_property
    def _vocabulary(self) -> dict[str, Any]:
        words: dict[str, Any] = dict(zip(self._generator_names, self.generators))
        for k, monomial in enumerate(self._basis_names or ()):
            words.setdefault(monomial_text(monomial), self.basis[k])
        words |= {str(symbol): symbol for symbol in self.parameters}
        return {name: value for name, value in words.items() if is_name(name)}

    def _table_for(self, *elements: Element) -> tuple[ActionTable, list[Vector]]:
        """The table over a field that holds the elements' coefficients, and their vectors."""
        values = [value for element in elements for value in element._terms.values()]
        field = field_of(values, self._table.field, opaque=True)
        return self._table.over(field), [field.read(x._terms.items()) for x in elements]

    @cached_property
    def _derived_involution(self) -> Involution | None:
        return derive_involution(self._table, self._relations)

    @cached_property
    def _involution(self) -> Involution | None:
        """The declared or derived involution. With neither, it is pulled back from the blocks."""
        if self._declared is None:
            return self._derived_involution
        return Involution(self._table, self._declared)

    @cached_property
    def _star_is_positive(self) -> bool:
        """Whether `star` is the conjugate transpose of the blocks, given that there are blocks."""
        return self._declared is None or bool(self._involution and self._involution.is_positive)

    def _require_positive_star(self, purpose: str) -> None:
        if not self._star_is_positive:
            raise InvolutionError(
                f"{purpose} needs a positive involution, and the one given for {self._label} is "
                "not: tr(x* x) <= 0 for some x != 0, so unitary factors need not exist. "
                'Switch with B = A.with_involution("positive") '
                "and symalg.matrix(B, M.coefficients)."
            )

    def _facts(self) -> list[tuple[str, str]]:
        basis = [monomial_text(self._basis_name(k)) for k in range(min(self.dim, 16))]
        facts = [
            ("generators", listing(self._generator_names, 16)),
            ("relations", listing([shortened(r.text, 60) for r in self._relations or ()], 6)),
            ("basis", ", ".join(basis) + (", …" if self.dim > 16 else "")),
            ("parameters", listing([str(symbol) for symbol in self.parameters])),
            ("assumed non-zero", listing(list(map(scalar_text, self._assumptions)))),
        ]
        return [(name, text) for name, text in facts if text]

    def __str__(self) -> str:
        return self._label

    def __repr__(self) -> str:
        assumed = "".join(f", assuming {scalar_text(value)} ≠ 0" for value in self._assumptions)
        return f"<{self._label}: real algebra of dimension {self.dim}{assumed}>"

    def _repr_html_(self) -> str:
        caption = f"{self._label}: real algebra of dimension {self.dim}"
        return html_table(self._facts(), caption, header=False)


def _map_scalars(parts: dict[str, Any], convert: Any) -> dict[str, Any]:
    def each(vector: Vector) -> Vector:
        return {key: convert(value) for key, value in vector.items()}

    relations, involution = parts["relations"], parts["involution"]
    return parts | {
        "relations": relations and [Relation(r.text, each(r.polynomial)) for r in relations],
        "involution": involution and [each(image) for image in involution],
    }


def _unpickle(parts: dict[str, Any]) -> Algebra:
    return Algebra(**_map_scalars(parts, parts["table"].field.from_portable))


def require_algebra(value: Any, purpose: str) -> Algebra:
    if not isinstance(value, Algebra):
        raise InputTypeError(
            f"{purpose} needs a finite-dimensional algebra, such as clifford(3); "
            f"got {shortened(repr(value), 80)}."
        )
    return value


def require_free_names(algebra: Algebra) -> Algebra:
    for name in sorted(map(str, algebra.parameters)):
        if name in algebra._element_names:
            raise InputError(
                f"The name {name!r} is both a parameter and an element of the algebra; rename one."
            )
    return algebra


def require_no_parameters(algebra: Algebra, purpose: str) -> None:
    if algebra.parameters:
        example = ", ".join(f"{symbol}=..." for symbol in algebra.parameters)
        raise InputError(
            f"{purpose} depends on the values of the parameters. Give them with A.subs({example})."
        )
