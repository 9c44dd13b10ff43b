"""Plans a basis on a frame of orthogonal lines, so that few different numbers appear.

It chooses an image of the frame on which the generators are sparse, an order and phases that make
the largest entries positive, and for quaternions the directions of i and j. Floats make these
choices, and `rebasing.py` carries them out exactly.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...blocks.block import real_parts
from .block_space import TOLERANCE, BlockSpace, adjoint, squared_norms
from .frames import Frame

_SAMPLED_FLOATS = 2**16  # entries by which a plan is judged
_TRIED_MOVES = 720
_KNOWN_AXES = 100  # directions of imaginary parts that are collected
_TRIED_AXES = 8  # of those, how many are tried as i for being orthogonal to many others


class EntryPosition(NamedTuple):
    """Where an entry is: in the matrix of which of the space's elements, and at which cell."""

    element: int
    row: int
    column: int


class BasisPlan(NamedTuple):
    """The choices that turn a frame into a basis."""

    disorder: float  # an estimate of how long the entries will be
    frame: Frame
    move: int | None  # the element that is applied to every line first
    links: list[EntryPosition]  # each makes its entry positive, by fixing the vector of line `row`
    axes: tuple[EntryPosition, ...]  # in the new order: the imaginary parts that become i and j


def _disorder(parts: np.ndarray, generators: int) -> float:
    """Estimate the bits per matrix, if frequent sizes get short codes. Generators count extra.

    `parts` holds the real parts of the entries of some matrices, the generators first.
    """
    # The irrational offset keeps short decimals away from the boundaries of rounding.
    sizes = np.round(np.abs(parts).reshape(len(parts), -1) + 1e-7 / np.pi, 6)
    values, codes, counts = np.unique(sizes, return_inverse=True, return_counts=True)
    frequencies = counts / counts[values > 0].sum()
    bits = np.where(values > 0, 3 - np.log2(frequencies), 0)
    bits[values == 1] = 1
    costs = bits[codes.reshape(sizes.shape)].sum(axis=1)
    return round(float(costs[:generators].mean() + 2 * costs.mean()), 6)


def _moduli(space: BlockSpace, matrices: np.ndarray) -> np.ndarray:
    """Return the squared absolute value of each real, complex or quaternion entry."""
    n, cell = space.size, space.cell
    cells = matrices.reshape(*matrices.shape[:-2], n, cell, n, cell)
    return np.square(np.abs(cells)).sum(axis=(-1, -3)) / cell


def _best_move(space: BlockSpace, basis: np.ndarray) -> int | None:
    """Return the unitary element that moves the basis to where the generators are sparsest.

    Such images of a frame have the same entries in all, but not on the generators. Return None if
    the basis is best where it is.
    """
    generators = space.elements[: space.table.generator_count]
    moves = space.unitary[: min(_TRIED_MOVES, 16 * _SAMPLED_FLOATS // generators.size)]
    bases = np.concatenate([basis[None], space.elements[moves] @ basis])[:, None]
    moduli = _moduli(space, adjoint(bases) @ generators @ bases)
    filled = (moduli > TOLERANCE).sum(axis=(2, 3))
    off_diagonal = filled - (np.diagonal(moduli, axis1=2, axis2=3) > TOLERANCE).sum(axis=2)
    # Among equals, the first generator should be the one that is diagonal.
    best = int(np.lexsort((off_diagonal[:, 0], off_diagonal.sum(axis=1), filled.sum(axis=1)))[0])
    return int(moves[best - 1]) if best else None


def _links(moduli: np.ndarray) -> list[EntryPosition] | None:
    """Return a spanning tree of the largest entries from line 0, or None if there is none."""
    largest, elements = moduli.max(axis=0), moduli.argmax(axis=0)
    reached, links = [0], []
    while len(reached) < len(largest):
        reach = largest[:, reached].copy()
        reach[reached] = 0
        if not reach.any():
            return None
        row, position = divmod(int(reach.argmax()), len(reached))
        links.append(EntryPosition(int(elements[row, reached[position]]), row, reached[position]))
        reached.append(row)
    return links


def _linked(space: BlockSpace, basis: np.ndarray, links: list[EntryPosition]) -> np.ndarray:
    """Return the basis in the order of the links, with the phases that make them positive."""
    lines = np.hsplit(basis, space.size)
    for element, row, column in links:
        vector = lines[row] @ (adjoint(lines[row]) @ space.elements[element] @ lines[column])
        lines[row] = vector / np.sqrt(squared_norms(vector) / space.cell)
    return np.hstack([lines[0], *(lines[link.row] for link in links)])


def _axes(parts: np.ndarray) -> Iterator[tuple[tuple[EntryPosition, ...], np.ndarray]]:
    """Yield pairs of entries whose imaginary parts could be i and j, with the rotation to them."""
    pure = parts[..., 1:].reshape(-1, 3)
    lengths = np.linalg.norm(pure, axis=1)
    units = pure / np.maximum(lengths, TOLERANCE)[:, None]
    pending = np.flatnonzero(lengths > 1e-4)
    axes: list[int] = []
    while len(pending) and len(axes) < _KNOWN_AXES:
        is_parallel = np.abs(units[pending] @ units[pending[0]]) > 1 - TOLERANCE
        parallel, pending = pending[is_parallel], pending[~is_parallel]
        axes.append(int(parallel[np.round(lengths[parallel], 6).argmax()]))
    if len(axes) < 2:
        return
    cosines = np.round(np.abs(units[axes] @ units[axes].T), 6)
    by_partners = np.argsort(-(cosines == 0).sum(axis=1), kind="stable").tolist()
    for first in dict.fromkeys([0, 1, *by_partners[:_TRIED_AXES]]):
        pair = axes[first], axes[int(cosines[first].argmin())]
        i, j = units[list(pair)]
        j = (j - i * (i @ j)) / np.linalg.norm(j - i * (i @ j))
        rotation = np.eye(4)
        rotation[1:, 1:] = np.transpose([i, j, np.cross(i, j)])
        indices = (np.unravel_index(n, parts.shape[:3]) for n in pair)
        yield tuple(EntryPosition(*map(int, index)) for index in indices), rotation


def best_plan(space: BlockSpace, frame: Frame) -> BasisPlan | None:
    """Return the plan with the least disorder for this frame, or None if there is no plan."""
    basis, generators = np.hstack([line.floats for line in frame]), space.table.generator_count
    move = _best_move(space, basis)
    if move is not None:
        basis = space.elements[move] @ basis
    sample = space.elements[: max(generators + 16, _SAMPLED_FLOATS // basis.size)]
    moduli = np.round(_moduli(space, adjoint(basis) @ sample @ basis), 6)
    plans = []
    for links in (_links(moduli[:generators]), _links(moduli)):
        if links is None:
            continue
        linked = _linked(space, basis, links)
        parts = real_parts(space.field, (adjoint(linked) @ sample @ linked).astype(complex))
        if space.field == "H":
            for axes, rotation in _axes(parts):
                disorder = _disorder(parts @ rotation, generators)
                plans.append(BasisPlan(disorder, frame, move, links, axes))
        else:
            plans.append(BasisPlan(_disorder(parts, generators), frame, move, links, ()))
    # Over ℝ the links change only signs, and the longer ones leave more weights equal.
    return min(plans[::-1], key=lambda plan: plan.disorder, default=None)
