"""A `Definition` is an algebra as plain data, and `Algebra` is its public face."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import sympy as sp

from ..base.errors import InputError, InvolutionError
from ..exact.fields.interface import Field, Portable, Scalar
from ..exact.matrices.sparse import Vector
from ..exact.symbols import identity
from ..exact.writing.text import scalar_key
from ..scalars.tidying import nonzero_conditions
from ..text.printing import Monomial
from .action_table import ActionTable, StoredTable
from .involution import Involution, derive_involution
from .words import Relation, word_monomial


class Square(NamedTuple):
    """This record marks an algebra as that of the square matrices over `entries`."""

    size: int
    entries: Definition
    is_shown: bool = False  # elements that were given as rows print as rows


class GivenMatrices(NamedTuple):
    """This record keeps the matrices that the generators came from, to read others like them."""

    generators: Sequence[sp.ImmutableMatrix]
    as_group: bool  # the basis is the group that they generate, not a basis of their span


@dataclass(frozen=True, eq=False, repr=False)
class Definition:
    """A definition holds an algebra's table, names, relations and involution.

    It holds no elements, only vectors over `table.field`. Two built alike are equal.
    """

    table: ActionTable
    generator_names: Sequence[str]
    label: str
    basis_names: Sequence[Monomial] | None = None  # by default the words that spell the basis
    relations: Sequence[Relation] | None = None  # a full presentation
    declared: Sequence[Vector] | None = None  # the generators' images under a given involution
    assumptions: Sequence[sp.Expr] = ()
    permutations: Sequence[list[int]] = ()  # of a permutation group, one per basis element
    metric: Sequence[Sequence[sp.Expr]] | None = None  # where the basis is wedge products
    # With complex scalars the last generator is a central i, and the basis is b, i·b, b′, i·b′, …
    is_complex: bool = False
    real_form: Definition | None = None  # what was complexified
    square: Square | None = None
    matrices: GivenMatrices | None = None
    grades: tuple[int, ...] | None = None  # as inherited by a subalgebra; () if it has none
    source: object = None  # the galgebra Ga that this instance was made from

    def __reduce__(self) -> tuple[object, ...]:
        portable = _map_scalars(self, self.field.to_portable)
        return _unpickle, tuple(getattr(portable, part.name) for part in fields(self))

    @cached_property
    def _key(self) -> Hashable:
        """Return what decides whether two definitions are equal."""
        images = [] if self.declared is None else map(self.field.write, self.declared)
        declared = tuple(
            frozenset((k, scalar_key(value)) for k, value in image.items()) for image in images
        )
        basis_names = () if self.basis_names is None else tuple(self.basis_names)
        names = tuple(self.generator_names), basis_names
        parameters = frozenset(map(identity, self.parameters))
        group = tuple(map(tuple, self.permutations))
        grades = None if self.grades == () else self.grades  # refusing them makes no other algebra
        return self.table.key, parameters, names, declared, group, self.is_complex, grades

    @cached_property
    def _hash(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Definition) and self._key == other._key)

    def __hash__(self) -> int:
        return self._hash

    def __str__(self) -> str:
        return self.label

    @property
    def dim(self) -> int:
        return self.table.dim

    @property
    def field(self) -> Field:
        return self.table.field

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        return self.table.field.parameters

    @property
    def given_names(self) -> Sequence[str]:
        """Return the generators' names, without that of a complex scalar i."""
        return self.generator_names[:-1] if self.is_complex else self.generator_names

    @property
    def known_relations(self) -> Sequence[Relation]:
        """Return the relations, or an empty sequence if no presentation is known."""
        return () if self.relations is None else self.relations

    @property
    def given_matrices(self) -> GivenMatrices | None:
        """Return the matrices that this algebra, or the one that it complexifies, came from."""
        return self.matrices if self.real_form is None else self.real_form.matrices

    @property
    def matrix_size(self) -> int:
        """Return the size of the matrices that the algebra takes as elements, or 0 for none."""
        if self.square is not None:
            return self.square.size
        given = self.given_matrices
        return 0 if given is None else given.generators[0].rows

    @property
    def origins(self) -> Hashable:
        """Return what decides how values are read and shown. It may differ in equal algebras."""
        matrices = None
        if self.matrices is not None:
            matrices = tuple(self.matrices.generators), self.matrices.as_group
        entries = None if self.square is None else self.square.entries
        inner = tuple(None if part is None else part.origins for part in (self.real_form, entries))
        return self.source, matrices, self.real_form, self.square, self.grades, inner

    def basis_name(self, index: int) -> Monomial:
        if self.basis_names is not None:
            return self.basis_names[index]
        (word,) = self.table.spelling(index)
        return word_monomial(word, self.generator_names)

    @cached_property
    def element_names(self) -> frozenset[str]:
        """Return every name that occurs in a generator or a basis element."""
        names = list(self.generator_names)
        if self.basis_names is not None:
            names += [name for monomial in self.basis_names for name, _ in monomial]
        return frozenset(names)

    @cached_property
    def derived_involution(self) -> Involution | None:
        return derive_involution(self.table, self.relations)

    @cached_property
    def involution(self) -> Involution | None:
        """Return the declared involution, or else the derived one.

        With neither it is None, and `star` is pulled back from the blocks.
        """
        if self.declared is None:
            return self.derived_involution
        return Involution(self.table, self.declared)

    @cached_property
    def star_is_positive(self) -> bool:
        """Return whether `star` is the conjugate transpose of the blocks, if there are blocks."""
        if self.declared is None:
            return True
        return self.involution is not None and self.involution.is_positive

    def require_positive_star(self, purpose: str) -> None:
        if not self.star_is_positive:
            raise InvolutionError(
                f"{purpose} needs a positive involution, and the one given for {self.label} is "
                "not: tr(x* x) <= 0 for some x != 0, so unitary factors need not exist. "
                'Switch with B = A.with_involution("positive") '
                "and symalg.matrix(B, M.coefficients)."
            )

    def require_free_names(self) -> None:
        """Raise if a parameter has the name of an element."""
        clashes = self.element_names.intersection(map(str, self.parameters))
        if clashes:
            name = min(clashes)
            raise InputError(
                f"The name {name!r} is both a parameter and an element of the algebra; rename one."
            )


def _map_scalars(definition: Definition, convert: Callable[[Scalar], Scalar]) -> Definition:
    """Convert the scalars in the relations and the involution, and drop the galgebra source."""

    def each(vector: Vector) -> Vector:
        return {key: convert(value) for key, value in vector.items()}

    relations, declared = definition.relations, definition.declared
    if relations:
        relations = [Relation(r.text, each(r.polynomial)) for r in relations]
    if declared:
        declared = [each(image) for image in declared]
    return replace(definition, relations=relations, declared=declared, source=None)


def _unpickle(*parts: Portable) -> Definition:
    portable = Definition(*parts)
    return _map_scalars(portable, portable.field.from_portable)


def over_field(definition: Definition, field: Field) -> Definition:
    """Return the same real algebra, with its structure constants read in a larger field."""
    old = definition.field
    if field is old:
        return definition
    table = definition.table.over(field)
    actions = [table.action(g) for g in range(table.generator_count)]
    spellings = [table.spelling(k) for k in range(table.dim)]
    return replace(
        _map_scalars(definition, lambda value: field.convert(value, old)),
        table=StoredTable(field, actions, spellings, table.unit),
        assumptions=nonzero_conditions(definition.assumptions, field.parameters),
    )


class Defined:
    """This base of `Algebra` holds its definition.

    Every public name is kept for ever, so the library reaches it by `definition_of` rather than by
    an attribute.
    """

    def __init__(self, definition: Definition) -> None:
        self._definition = definition


def definition_of(algebra: Defined) -> Definition:
    return algebra._definition


def table_of(algebra: Defined) -> ActionTable:
    return algebra._definition.table


def imaginary_names(taken: Collection[str]) -> dict[str, sp.Expr]:
    """Return what stands for the complex unit in text."""
    return {name: sp.I for name in "iI" if name not in taken}
