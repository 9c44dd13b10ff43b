"""The centre, and what commutes with given elements, are found as kernels of commutators."""

from __future__ import annotations

from collections.abc import Sequence

from ..core.action_table import ActionTable
from ..core.algebra import Algebra, require_algebra
from ..core.definition import table_of
from ..core.element import Element, from_vector
from ..exact.matrices.sparse import Vector, apply_matrix, difference, kernel


def center_vectors(table: ActionTable) -> list[Vector]:
    """Return a basis of the centre, which is what commutes with every generator."""
    basis = [table.basis_vector(k) for k in range(table.dim)]
    for g in table.essential_generators:
        times_generator = table.right_multiplier(table.generator(g))
        commutators = [difference(table.apply(g, x), times_generator(x)) for x in basis]
        basis = [apply_matrix(basis, v) for v in kernel(commutators, table.dim, table.field)]
    return basis


def commutator_columns(table: ActionTable, vectors: Sequence[Vector]) -> list[Vector]:
    """Return for each basis element its commutators with the vectors, one below the other."""
    columns: list[Vector] = [{} for _ in range(table.dim)]
    for n, x in enumerate(vectors):
        for column, left, right in zip(columns, table.left_matrix(x), table.right_matrix(x)):
            column |= {n * table.dim + k: value for k, value in difference(left, right).items()}
    return columns


def commuting_vectors(table: ActionTable, vectors: Sequence[Vector]) -> list[Vector]:
    """Return a basis of the elements that commute with all of the vectors."""
    basis = [table.basis_vector(k) for k in range(table.dim)]
    for x in vectors:
        columns = commutator_columns(table, [x])
        commutators = [apply_matrix(columns, y) for y in basis]
        basis = [apply_matrix(basis, v) for v in kernel(commutators, table.dim, table.field)]
    return basis


def center(A: Algebra) -> tuple[Element, ...]:
    """Return a basis of the centre. With parameters, it is that for generic values.

    Parameters
    ----------
    A : Algebra

    Examples
    --------
    >>> sa.center(sa.clifford(3))
    (1, e1*e2*e3)
    """
    vectors = center_vectors(table_of(require_algebra(A, "center")))
    return tuple(from_vector(A, vector) for vector in vectors)
