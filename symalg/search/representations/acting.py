"""Finds the table of an algebra of real matrices: the one that they generate, or their commutant.

Whole matrices are never multiplied. An element of the generated algebra is known by its values on a
few random vectors, and an element of the commutant by one entry for each basis matrix.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from ...base.progress import heartbeat
from ...blocks.representation import Representation
from ...core.action_table import StoredTable
from ...core.algebra import Algebra
from ...core.definition import Definition
from ...exact.fields.interface import Field
from ...exact.fields.number_field import NumberField
from ...exact.fields.rationals import RATIONALS
from ...exact.matrices.operators import Operator
from ...exact.matrices.over_fields import Cells, FieldMatrix, transposed
from ...exact.matrices.sparse import from_field_matrix
from ...exact.polynomials import ONE
from .spinning import WordBasis, orbit, random_vectors, shortest_words


class ActingAlgebra(NamedTuple):
    """An algebra that acts on the space: basis element k acts as `words[k]` in the operators."""

    algebra: Algebra
    operators: Sequence[Operator]
    words: Sequence[str]
    products: Sequence[FieldMatrix]  # the left action of each operator on the basis
    is_star_closed: bool  # the algebra's involution is then the transpose


def _acting(
    field: Field,
    operators: Sequence[Operator],
    words: Sequence[str],
    products: Sequence[FieldMatrix],
    unit: FieldMatrix,
    transposes: FieldMatrix | None,
    label: str,
) -> ActingAlgebra:
    """Build the algebra from coordinates: of the products, of 1, and of the operators' transposes.

    `transposes` is None if the algebra does not hold them.
    """
    parts = [*products, unit]
    if transposes is not None:
        parts.append(transposes)
    # A group's matrices may be irrational and its table not, which is far quicker to split.
    own = RATIONALS if all(len(part.planes) == 1 for part in parts) else field

    actions = [from_field_matrix(product, own) for product in products]
    spellings = [{word: own.one} for word in words]
    table = StoredTable(own, actions, spellings, from_field_matrix(unit, own)[0])
    names = [f"m{g}" for g in range(len(operators))]
    declared = None if transposes is None else from_field_matrix(transposes, own)
    algebra = Algebra(Definition(table, names, label, declared=declared))
    return ActingAlgebra(algebra, operators, words, products, transposes is not None)


def _essential(operators: Sequence[Operator], vectors: FieldMatrix, most: int) -> list[int] | None:
    """Choose few operators that generate the rest, since a user may list a whole group.

    Return their indices, or None if the algebra's dimension is above `most`.
    """
    if len(operators) <= 4:
        return list(range(len(operators)))
    chosen: list[int] = []
    spun = shortest_words([], vectors, most)
    for g, operator in enumerate(operators):
        if spun is not None and spun.span.residue(operator @ vectors).any():
            chosen.append(g)
            spun = shortest_words([operators[k] for k in chosen], vectors, most)
    if spun is None:
        return None
    return chosen if chosen else [0]


def generated_algebra(given: Representation, most: int) -> ActingAlgebra | None:
    """Return the algebra that the matrices generate, or None if its dimension is above `most`.

    Its elements are told apart by a few random vectors. The proof finds out if that went wrong.
    """
    number_field, size = given.ground.field, given.size
    every = given.operators(number_field)
    width = 2
    for attempt in count():
        vectors = random_vectors(number_field, size, width, attempt)
        chosen = _essential(every, vectors, most)
        if chosen is None:
            return None
        operators = [every[g] for g in chosen]
        basis = shortest_words(operators, vectors, most, attempt)
        if basis is None:
            return None
        fresh = random_vectors(number_field, size, 3, 1000 + attempt)
        both = FieldMatrix.side_by_side([vectors, fresh])
        if shortest_words(operators, both, len(basis.words)) is None:
            width *= 3  # there were too few vectors to tell all elements apart
            continue
        acting = _from_values(given, chosen, basis, vectors, fresh)
        if acting is not None:
            return acting
    raise AssertionError


def _from_values(
    given: Representation,
    chosen: list[int],
    basis: WordBasis,
    vectors: FieldMatrix,
    fresh: FieldMatrix,
) -> ActingAlgebra | None:
    """Solve for the table on `vectors`, and return None if it does not hold on the `fresh` ones."""
    number_field, size = given.ground.field, given.size
    every, every_adjoint = given.operators(number_field), given.adjoint.operators(number_field)
    operators, adjoints = [every[g] for g in chosen], [every_adjoint[g] for g in chosen]
    words, pivots = basis.words, basis.span.pivots
    values = orbit(operators, words, vectors)
    square = values.columns(pivots).T

    def coordinates(images: FieldMatrix) -> FieldMatrix:
        return square.solve(images.columns(pivots).T)

    products = [coordinates(_moved(g, values, size)) for g in operators]
    found = coordinates(_rows([g @ vectors for g in [*every, *adjoints]]))
    matrices, transposes = found.columns(slice(len(every))), found.columns(slice(len(every), None))
    fresh_values = orbit(operators, words, fresh)

    def agree(columns: FieldMatrix, expected: Sequence[Operator]) -> bool:
        return not columns.T @ fresh_values - _rows([g @ fresh for g in expected])

    if not _keeps_products(operators, products, fresh_values, size) or not agree(matrices, every):
        return None
    kept = transposes if agree(transposes, adjoints) else None
    unit = FieldMatrix.units(number_field, len(words), [0])
    label = "the algebra that the matrices generate"
    return _acting(given.field, operators, words, products, unit, kept, label)


def generates_little(given: Representation) -> bool:
    """Say whether the algebra is likely to be smaller than the space, and so than the commutant."""
    real = given.realified() if given.is_complex else given
    number_field = real.ground.field
    vectors = random_vectors(number_field, real.size, 4, 0)
    return shortest_words(real.operators(number_field), vectors, real.size // 2) is not None


def _rows(matrices: Sequence[FieldMatrix]) -> FieldMatrix:
    """Flatten each matrix into one row."""
    return FieldMatrix.stacked([matrix.reshaped(1, -1) for matrix in matrices])


def _moved(operator: Operator, values: FieldMatrix, size: int) -> FieldMatrix:
    """Multiply each of the flattened matrices in the rows of `values` by the operator."""
    moved = operator @ values.rearranged((values.height, size, -1), (1, 0, 2), size)
    return moved.rearranged((size, values.height, -1), (1, 0, 2), values.height)


def _keeps_products(
    operators: Sequence[Operator], products: Sequence[FieldMatrix], values: FieldMatrix, size: int
) -> bool:
    """Say whether the operators act on the basis elements' values as the table claims."""
    return not any(p.T @ values - _moved(g, values, size) for g, p in zip(operators, products))


def is_table_exact(acting: ActingAlgebra, size: int, number_field: NumberField) -> bool:
    """Check the table on every unit vector, where `generated_algebra` tried only random ones."""
    units = (FieldMatrix.units(number_field, size, [k]) for k in range(size))
    values = (orbit(acting.operators, acting.words, unit) for unit in units)
    return all(_keeps_products(acting.operators, acting.products, v, size) for v in values)


def commutant_algebra(given: Representation, basis: Sequence[Cells]) -> ActingAlgebra:
    """Return the commutant as an algebra, from the basis that `intertwining_basis` gave.

    An element's coordinates are its entries at the first keys of that basis.
    """
    number_field, size, dim = given.ground.field, given.size, len(basis)
    operators = [Operator.from_cells(cells, size) for cells in basis]
    pivots = [next(iter(cells)) for cells in basis]
    used = sorted({j for _, j in pivots})
    units = FieldMatrix.units(number_field, size, used)
    columns = FieldMatrix.side_by_side([b @ units for b in operators])
    pivot_rows = [i * len(used) + used.index(j) for i, j in pivots]
    products = []
    for b in operators:
        heartbeat()
        product = (b @ columns).rearranged((size, dim, len(used)), (0, 2, 1), size * len(used))
        products.append(product.rows(pivot_rows))
    ones = {(k, 0): ONE for k, (i, j) in enumerate(pivots) if i == j}
    mirrored = {
        (k, n): cells[j, i]
        for n, cells in enumerate(basis)
        for k, (i, j) in enumerate(pivots)
        if (j, i) in cells
    }
    transposes = FieldMatrix.from_cells(number_field, mirrored, dim, dim)
    words, fresh = list(map(chr, range(dim))), random_vectors(number_field, size, 3, 0)
    images = _rows([Operator.from_cells(transposed(cells), size) @ fresh for cells in basis])
    is_closed = not transposes.T @ orbit(operators, words, fresh) - images
    unit = FieldMatrix.from_cells(number_field, ones, dim, 1)
    kept = transposes if is_closed else None
    return _acting(given.field, operators, words, products, unit, kept, "the matrices' commutant")
