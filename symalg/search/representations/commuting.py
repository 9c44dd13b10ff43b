"""Finds all intertwiners: the matrices T with T·source(g) = target(g)·T for every generator g.

Monomial matrices tie the entries of T together along their orbits on pairs. For other matrices, T
is fixed by its images of a few "seed" vectors that generate the space, so only those are unknown.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from flint import fmpq_poly

from ...base.limits import check_limit
from ...base.progress import heartbeat
from ...blocks.representation import Representation
from ...exact.fields.block_field import BlockField
from ...exact.fields.number_field import NumberField
from ...exact.matrices.elimination import echelon, null_columns, reductions
from ...exact.matrices.operators import Operator
from ...exact.matrices.over_fields import Cells, FieldMatrix
from ...exact.polynomials import ONE
from .spinning import ModularSpan, random_vectors

Moves = list[tuple[int, fmpq_poly]]  # for each column, the row and value of its one entry

# Where each row goes, where each column goes, and the factors of both unless all are 1.
# It is a plain tuple because the innermost loop unpacks it.
_PairAction = tuple[list[int], list[int], tuple[list[fmpq_poly], list[fmpq_poly]] | None]


def intertwining_basis(
    source: Representation, target: Representation, field: BlockField
) -> list[Cells]:
    """Return a basis of the intertwiners between two representations of equal size.

    Each matrix is 1 at its first key, where all the others are 0.
    """
    n = source.size
    moves = [[_moves(cells, n) for cells in side.cells(field)] for side in (source, target)]
    if all(map(all, moves)):
        return _by_orbits(list(zip(*moves)), n, field)
    solutions = _by_spinning(source.operators(field), target.operators(field), n, field)
    if solutions is None:
        return []
    pivots, reduced = echelon(solutions)
    basis: list[Cells] = [{(pivot % n, pivot // n): ONE} for pivot in pivots]
    for (k, position), value in reduced.cells().items():
        basis[k][position % n, position // n] = value
    return basis


def _moves(cells: Cells, size: int) -> Moves:
    """Return each column's entry if the matrix is monomial, and otherwise an empty list."""
    by_column = {j: (i, value) for (i, j), value in cells.items()}
    is_monomial = len(cells) == len(by_column) == len({i for i, _ in cells}) == size
    return [by_column[j] for j in range(size)] if is_monomial else []


def _pair_action(source: Moves, target: Moves, field: NumberField) -> _PairAction:
    """Return how T ↦ target·T·source⁻¹ moves and scales the entries of T."""
    rows, columns = [i for i, _ in target], [j for j, _ in source]
    if all(value == 1 for _, value in target + source):
        return rows, columns, None
    return rows, columns, ([v for _, v in target], [field.inverse(v) for _, v in source])


def _pair_orbit(
    start: tuple[int, int], actions: Sequence[_PairAction], field: NumberField
) -> tuple[Cells, bool]:
    """Return the entries that a 1 at `start` forces, and whether they are consistent."""
    cells, queue, is_consistent = {start: ONE}, [start], True
    for i, j in queue:
        for rows, columns, factors in actions:
            key, value = (rows[i], columns[j]), cells[i, j]
            if factors:
                row_factors, column_factors = factors
                value = field.multiply(value * row_factors[i], column_factors[j])
            if key not in cells:
                cells[key] = value
                queue.append(key)
            elif cells[key] is not value and cells[key] != value:
                is_consistent = False
    return cells, is_consistent


def _by_orbits(moves: Sequence[tuple[Moves, Moves]], size: int, field: NumberField) -> list[Cells]:
    """Return one intertwiner of monomial matrices for each consistent orbit on pairs."""
    actions = [_pair_action(source, target, field) for source, target in moves]
    seen, basis = np.zeros((size, size), bool), []
    for column in range(size):
        heartbeat()
        while not seen[:, column].all():
            start = int(seen[:, column].argmin()), column
            cells, is_consistent = _pair_orbit(start, actions, field)
            seen[tuple(np.array(list(cells)).T)] = True
            if is_consistent:
                basis.append(cells)
    return basis


class _StandardBasis(NamedTuple):
    """A basis in which each vector is a seed, or a generator's image of an earlier vector."""

    vectors: FieldMatrix
    origins: list[tuple[int, int] | None]  # (generator, earlier vector), or None for a seed


class _Relations(NamedTuple):
    """The equations T·source(g)·v = target(g)·T·v for one generator and some basis vectors v."""

    target: Operator
    source: FieldMatrix  # on the standard basis
    vectors: list[int]


def _standard_basis(operators: Sequence[Operator], size: int, field: NumberField) -> _StandardBasis:
    """Take unit vectors as seeds, each followed by what the generators make of it."""
    span = ModularSpan(next(reductions(field)))
    vectors: list[FieldMatrix] = []
    origins: list[tuple[int, int] | None] = []
    done = 0
    for seed in range(size):
        if len(vectors) == size:
            break
        unit = FieldMatrix.units(field, size, [seed])
        if span.add(unit):
            vectors.append(unit)
            origins.append(None)
        while done < len(vectors) < size:
            heartbeat()
            for g, operator in enumerate(operators):
                image = operator @ vectors[done]
                if span.add(image):
                    vectors.append(image)
                    origins.append((g, done))
            done += 1
    return _StandardBasis(FieldMatrix.side_by_side(vectors), origins)


def _by_spinning(
    source: Sequence[Operator], target: Sequence[Operator], size: int, field: NumberField
) -> FieldMatrix | None:
    """Solve for the images of the seeds, one seed at a time.

    Return one intertwiner per row, flattened column by column, or None if 0 is the only one.
    """
    basis, origins = _standard_basis(source, size, field)
    identity = FieldMatrix.identity(field, size)
    inverse = basis.solve(identity)
    actions = [inverse @ (g @ basis) for g in source]
    # A relation can be used once the last vector in it has an image.
    numbers = np.arange(size)
    lasts = [np.maximum((a.support() * numbers[:, None]).max(axis=0), numbers) for a in actions]
    starts = [k for k, origin in enumerate(origins) if origin is None]
    images: list[FieldMatrix] = []  # of each basis vector, one column per unknown
    for start, end in zip(starts, [*starts[1:], size]):
        known = images[0].width if images else 0
        entries = end * size * (known + size) * field.degree
        check_limit("max_entries", entries, "The work of finding what commutes with these matrices")
        # Each coordinate of this seed's image is a new unknown.
        zero = FieldMatrix.of_integers(field, np.zeros((size, known + size), np.int64))
        images = [FieldMatrix.side_by_side([x, zero.columns(slice(size))]) for x in images]
        images.append(FieldMatrix.side_by_side([zero.columns(slice(known)), identity]))
        for origin in origins[start + 1 : end]:
            assert origin is not None
            generator, earlier = origin
            images.append(target[generator] @ images[earlier])
        relations = []
        for g, action, last in zip(target, actions, lasts):
            usable = np.flatnonzero((start <= last) & (last < end)).tolist()
            relations.append(_Relations(g, action.rows(slice(end)), usable))
        images = _constrained(images, relations)
    if not images[0].width:
        return None
    flat = FieldMatrix.stacked([image.reshaped(1, -1) for image in images])
    return (inverse.T @ flat).reshaped(size * size, -1).T


def _constrained(images: list[FieldMatrix], relations: Sequence[_Relations]) -> list[FieldMatrix]:
    """Restrict the images to those combinations of the unknowns that keep the relations."""
    size, field = images[0].height, images[0].field
    flat = FieldMatrix.stacked([image.reshaped(1, -1) for image in images])

    def residue(g: Operator, action: FieldMatrix, mix: FieldMatrix) -> FieldMatrix:
        """Return g·T − T·g on the vectors that the columns of `mix` give."""
        shape = mix.width, size, -1
        moved = action.columns(slice(flat.height)) @ mix
        left = g @ (mix.T @ flat).rearranged(shape, (1, 0, 2), size)
        right = (moved.T @ flat).rearranged(shape, (1, 0, 2), size)
        return (left - right).reshaped(size * mix.width, -1)

    # A random relation removes most of the unknowns at once; all of them then confirm the rest.
    for g, action, columns in relations:
        every = FieldMatrix.units(field, flat.height, columns)
        for seed in count():
            heartbeat()
            if not (flat.width and columns):
                break
            equations = residue(g, action, every @ random_vectors(field, len(columns), 1, seed))
            if not equations:
                equations = residue(g, action, every)
            if not equations:
                break
            kept = null_columns(equations)
            narrower = flat.reshaped(-1, kept.height) @ kept
            flat = narrower.reshaped(len(images), size * kept.width)
    return [flat.rows([k]).reshaped(size, flat.width // size) for k in range(len(images))]
