"""What an algebra is, as plain data. `Algebra` is the public face of one `Definition`."""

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
    """Marks the algebra of square matrices over `entries`."""

    size: int
    entries: Definition
    is_shown: bool = False  # elements that were given as rows print as rows


class GivenMatrices(NamedTuple):
    """The matrices that the generators came from, for reading others like them."""

    generators: Sequence[sp.ImmutableMatrix]
    as_group: bool  # the basis is the group that they generate, not a basis of their span


@dataclass(frozen=True, eq=False, repr=False)
class Definition:
    """It holds no elements, only vectors over `table.field`. Two built alike are equal."""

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
        declared = tuple(
            frozenset((k, scalar_key(value)) for k, value in self.field.write(v).items())
            for v in self.declared or ()
        )
        names = tuple(self.generator_names), tuple(self.basis_names or ())
        parameters = frozenset(map(identity, self.parameters))
        group = tuple(map(tuple, self.permutations))
        grades = self.grades or None  # refusing them makes no other algebra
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
        """The generators' names, without that of a complex scalar i."""
        return self.generator_names[: len(self.generator_names) - self.is_complex]

    @property
    def matrix_size(self) -> int:
        """Of the matrices that the algebra takes as its elements; 0 if it takes none."""
        given = (self.real_form or self).matrices
        return self.square.size if self.square else given.generators[0].rows if given else 0

    @property
    def origins(self) -> Hashable:
        """What decides how values are read and shown, and may differ between equal algebras."""
        matrices = self.matrices and (tuple(self.matrices.generators), self.matrices.as_group)
        parts = (self.real_form, self.square and self.square.entries)
        inner = tuple(part and part.origins for part in parts)
        return self.source, matrices, self.real_form, self.square, self.grades, inner

    def basis_name(self, index: int) -> Monomial:
        if self.basis_names is not None:
            return self.basis_names[index]
        (word,) = self.table.spelling(index)
        return word_monomial(word, self.generator_names)

    @cached_property
    def element_names(self) -> frozenset[str]:
        factors = (name for monomial in self.basis_names or () for name, _ in monomial)
        return frozenset([*self.generator_names, *factors])

    @cached_property
    def derived_involution(self) -> Involution | None:
        return derive_involution(self.table, self.relations)

    @cached_property
    def involution(self) -> Involution | None:
        """The declared or derived involution. With neither, it is pulled back from the blocks."""
        if self.declared is None:
            return self.derived_involution
        return Involution(self.table, self.declared)

    @cached_property
    def star_is_positive(self) -> bool:
        """Whether `star` is the conjugate transpose of the blocks, given that there are blocks."""
        return self.declared is None or bool(self.involution and self.involution.is_positive)

    def require_positive_star(self, purpose: str) -> None:
        if not self.star_is_positive:
            raise InvolutionError(
                f"{purpose} needs a positive involution, and the one given for {self.label} is "
                "not: tr(x* x) <= 0 for some x != 0, so unitary factors need not exist. "
                'Switch with B = A.with_involution("positive") '
                "and symalg.matrix(B, M.coefficients)."
            )

    def require_free_names(self) -> None:
        for name in sorted(self.element_names.intersection(map(str, self.parameters))):
            raise InputError(
                f"The name {name!r} is both a parameter and an element of the algebra; rename one."
            )


def _map_scalars(definition: Definition, convert: Callable[[Scalar], Scalar]) -> Definition:
    def each(vector: Vector) -> Vector:
        return {key: convert(value) for key, value in vector.items()}

    relations, declared = definition.relations, definition.declared
    return replace(
        definition,
        relations=relations and [Relation(r.text, each(r.polynomial)) for r in relations],
        declared=declared and [each(image) for image in declared],
        source=None,
    )


def _unpickle(*parts: Portable) -> Definition:
    portable = Definition(*parts)
    return _map_scalars(portable, portable.field.from_portable)


def over_field(definition: Definition, field: Field) -> Definition:
    """The same real algebra, with its structure constants read in a larger field."""
    if field is (old := definition.field):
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
    """The base of `Algebra`. Every public name is kept for ever, so the way in is a function."""

    def __init__(self, definition: Definition) -> None:
        self._definition = definition


def definition_of(algebra: Defined) -> Definition:
    return algebra._definition


def table_of(algebra: Defined) -> ActionTable:
    return algebra._definition.table


def imaginary_names(taken: Collection[str]) -> dict[str, sp.Expr]:
    """What stands for the complex unit in text."""
    return {name: sp.I for name in "iI" if name not in taken}
