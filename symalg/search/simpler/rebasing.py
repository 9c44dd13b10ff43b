"""Carries out a plan exactly, which gives the same block on another orthogonal basis.

Each new basis vector is an element's image of an earlier one, projected onto its line of the frame.
The squared lengths become the new weights, so no square root is taken.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import product

from flint import fmpq_mat, fmpq_poly

from ...blocks.component import UNIT_SIGNS, Component, Entries, build_component
from ...exact.matrices.rational import hstack
from ...exact.polynomials import ONE, square_free_scale
from .alignment import BasisPlan, EntryPosition
from .block_space import BlockSpace, columns_of

Quaternion = list[fmpq_poly]  # the coefficients of the old 1, i, j and k


_PRIME_BITS = 16  # of the primes whose squares are taken out of weights


def _is_orthogonal(space: BlockSpace, basis: fmpq_mat) -> bool:
    """Say whether the lines in these columns are non-zero and orthogonal to each other."""
    gram, width = (basis.transpose() * space.gram * basis).tolist(), space.width
    return all(any(row) and not any(row[(n // width + 1) * width :]) for n, row in enumerate(gram))


def _linked_basis(
    space: BlockSpace, plan: BasisPlan
) -> tuple[list[fmpq_mat], list[fmpq_poly]] | None:
    """Return the plan's vectors and their weights, or None if they are no orthogonal basis."""
    field = space.component.number_field
    lines = [line.basis for line in plan.frame]
    if plan.move is not None:
        lines = [space.exact(plan.move) * line for line in lines]
    if not _is_orthogonal(space, hstack(lines)):
        return None
    vectors = {0: columns_of(lines[0], [0])}
    over_first = field.inverse(space.squared_length(vectors[0]))
    weights = [ONE]
    for element, row, column in plan.links:
        vector = space.projected(space.exact(element) * vectors[column], lines[row])
        weight = field.multiply(space.squared_length(vector), over_first)
        if not weight:
            return None
        scale = square_free_scale(weight, _PRIME_BITS)
        vectors[row] = vector * scale
        weights.append(weight * scale**2)
    return list(vectors.values()), weights


def rebased(space: BlockSpace, plan: BasisPlan) -> Component | None:
    """Return the component on the planned basis, or None if the floats were misleading."""
    old, basis = space.component, _linked_basis(space, plan)
    if basis is None:
        return None
    vectors, weights = basis
    chosen = hstack(vectors)
    to_new = hstack([space.line(vector) for vector in vectors]).inv()

    def image(element: int) -> Entries:
        return old.entries(to_new * (space.exact(element) * chosen))

    def imaginary_part(at: EntryPosition) -> Quaternion:
        entries, zero = image(at.element), fmpq_poly()
        return [zero, *(entries.get((at.row, at.column, u), zero) for u in (1, 2, 3))]

    images, squares = [image(g) for g in range(len(old.images))], old.squares
    if plan.axes:
        i, j = map(imaginary_part, plan.axes)
        turned = _with_units(old, images, i, j)
        if turned is None:
            return None
        images, squares = turned
    return build_component(
        images,
        size=old.size,
        number_field=old.number_field,
        squares=squares,
        weights=tuple(weights),
    )


def _with_units(
    old: Component, images: list[Entries], i: Quaternion, j: Quaternion
) -> tuple[list[Entries], tuple[fmpq_poly, ...]] | None:
    """Rewrite the images in new quaternion units, and return them with the new (α, β).

    The units lie along i, and along the part of j orthogonal to it. Return None if either is 0.
    """
    field = old.number_field

    def dot(x: Quaternion, y: Quaternion) -> fmpq_poly:
        return field.reduce(sum((x[u] * y[u] * old.unit_square(u) for u in range(4)), fmpq_poly()))

    def over_square(x: Quaternion) -> fmpq_poly:
        return field.inverse(dot(x, x))

    if not any(i):
        return None
    shadow = dot(i, j) * over_square(i)
    j = [b - field.multiply(a, shadow) for a, b in zip(i, j)]
    if not any(j):
        return None
    i, j = ([part * square_free_scale(dot(x, x), _PRIME_BITS) for part in x] for x in (i, j))
    k = [fmpq_poly()] * 4
    for u, v in product(range(4), repeat=2):
        k[u ^ v] = k[u ^ v] + field.multiply(i[u] * j[v], old.unit_square(u & v)) * UNIT_SIGNS[u][v]
    one = [ONE, fmpq_poly(), fmpq_poly(), fmpq_poly()]
    # A quaternion's new coordinates are its products with the dual basis of 1, i, j and k.
    duals = [
        [field.multiply(part * old.unit_square(u), over_square(x)) for u, part in enumerate(x)]
        for x in (one, i, j, k)
    ]
    turned = []
    for image in images:
        entries: Entries = defaultdict(fmpq_poly)
        for ((r, c, u), value), v in product(image.items(), range(4)):
            entries[r, c, v] += value * duals[v][u]
        turned.append(entries)
    return turned, (dot(i, i), dot(j, j))
