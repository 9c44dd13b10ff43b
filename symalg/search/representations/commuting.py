"""All matrices T with T·source(g) = target(g)·T."""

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
from .spinning import Echelon, random_vectors

Moves = list[tuple[int, fmpq_poly]]  # for each column, the row and value of its one entry


def intertwining_basis(
    source: Representation, target: Representation, field: BlockField
) -> list[Cells]:
    """For equal sizes. Each matrix is 1 at its first key, where all the others are 0."""
    n = source.size
    moves = [[_moves(cells, n) for cells in side.cells(field)] for side in (source, target)]
    if all(map(all, moves)):
        return _by_orbits(list(zip(*moves)), n, field)
    solutions = _by_spinning(source.operators(field), target.operators(field), n, field)
    if solutions is None:
        return []
    pivots, reduced = echelon(solutions)
    basis: list[Cells] = [{divmod(pivot, n)[::-1]: ONE} for pivot in pivots]
    for (k, position), value in reduced.cells().items():
        basis[k][position % n, position // n] = value
    return basis


def _moves(cells: Cells, size: int) -> Moves:
    """Empty unless each row and each column has one entry."""
    by_column = {j: (i, value) for (i, j), value in cells.items()}
    is_monomial = len(cells) == len(by_column) == len({i for i, _ in cells}) == size
    return [by_column[j] for j in range(size)] if is_monomial else []


def _by_orbits(moves: Sequence[tuple[Moves, Moves]], size: int, field: NumberField) -> list[Cells]:
    """Monomial matrices tie the entries of T together along their orbits on pairs."""
    steps = [
        (
            [i for i, _ in rows],
            [j for j, _ in columns],
            None
            if all(value == 1 for _, value in rows + columns)
            else ([v for _, v in rows], [field.inverse(v) for _, v in columns]),
        )
        for columns, rows in moves
    ]
    seen, basis = np.zeros((size, size), bool), []
    for column in range(size):
        heartbeat()
        while not seen[:, column].all():
            start = int(seen[:, column].argmin()), column
            cells, queue, is_consistent = {start: ONE}, [start], True
            for i, j in queue:
                for rows, columns, factors in steps:
                    value = cells[i, j]
                    if factors:
                        value = field.multiply(value * factors[0][i], factors[1][j])
                    if (key := (rows[i], columns[j])) not in cells:
                        cells[key] = value
                        queue.append(key)
                    elif cells[key] is not value and cells[key] != value:
                        is_consistent = False
            seen[tuple(np.array(queue).T)] = True
            basis += [cells] * is_consistent
    return basis


class _StandardBasis(NamedTuple):
    vectors: FieldMatrix
    origins: list[tuple[int, int] | None]  # (generator, earlier vector), or None for a seed


def _standard_basis(operators: Sequence[Operator], size: int, field: NumberField) -> _StandardBasis:
    """Unit vectors as seeds, each followed by what the generators make of it."""
    span = Echelon(next(reductions(field)))
    vectors: list[FieldMatrix] = []
    origins: list[tuple[int, int] | None] = []
    done = 0
    for seed in range(size):
        if len(vectors) < size and span.add(unit := FieldMatrix.units(field, size, [seed])):
            vectors.append(unit)
            origins.append(None)
        while done < len(vectors) < size:
            heartbeat()
            for g, operator in enumerate(operators):
                if span.add(image := operator @ vectors[done]):
                    vectors.append(image)
                    origins.append((g, done))
            done += 1
    return _StandardBasis(FieldMatrix.side_by_side(vectors), origins)


def _by_spinning(
    source: Sequence[Operator], target: Sequence[Operator], size: int, field: NumberField
) -> FieldMatrix | None:
    """One solution per row, flattened column by column. The seeds' images are the unknowns."""
    basis, origins = _standard_basis(source, size, field)
    inverse = basis.solve(identity := FieldMatrix.identity(field, size))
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
        zero = FieldMatrix.of_integers(field, np.zeros((size, known + size), np.int64))
        images = [FieldMatrix.side_by_side([x, zero.columns(slice(size))]) for x in images]
        images.append(FieldMatrix.side_by_side([zero.columns(slice(known)), identity]))
        for origin in origins[start + 1 : end]:
            assert origin is not None
            images.append(target[origin[0]] @ images[origin[1]])
        relations = [
            (g, action.rows(slice(end)), np.flatnonzero((start <= last) & (last < end)).tolist())
            for g, action, last in zip(target, actions, lasts)
        ]
        images = _constrained(images, relations)
    if not images[0].width:
        return None
    flat = FieldMatrix.stacked([image.reshaped(1, -1) for image in images])
    return (inverse.T @ flat).reshaped(size * size, -1).T


def _constrained(
    images: list[FieldMatrix], relations: Sequence[tuple[Operator, FieldMatrix, list[int]]]
) -> list[FieldMatrix]:
    """The images on those combinations of the unknowns that keep the relations."""
    size, field = images[0].height, images[0].field
    flat = FieldMatrix.stacked([image.reshaped(1, -1) for image in images])

    def residue(g: Operator, action: FieldMatrix, mix: FieldMatrix) -> FieldMatrix:
        """g·T − T·g on the vectors that the columns of `mix` give."""
        shape = mix.width, size, -1
        left = g @ (mix.T @ flat).rearranged(shape, (1, 0, 2), size)
        right = ((action.columns(slice(flat.height)) @ mix).T @ flat).rearranged(
            shape, (1, 0, 2), size
        )
        return (left - right).reshaped(size * mix.width, -1)

    # A random relation removes most of the unknowns at once; all of them then confirm the rest.
    for g, action, columns in relations:
        every = FieldMatrix.units(field, flat.height, columns)
        for seed in count():
            heartbeat()
            if not (flat.width and columns):
                break
            equations = residue(g, action, every @ random_vectors(field, len(columns), 1, seed))
            if not (equations or (equations := residue(g, action, every))):
                break
            kept = null_columns(equations)
            narrower = flat.reshaped(-1, kept.height) @ kept
            flat = narrower.reshaped(len(images), size * kept.width)
    return [flat.rows([k]).reshaped(size, flat.width // size) for k in range(len(images))]
