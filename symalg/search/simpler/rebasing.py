"""Carries out a plan exactly: the same block on another orthogonal basis."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import product

from flint import fmpq, fmpq_mat, fmpq_poly

from ...blocks.component import UNIT_SIGNS, Component, Entries, build_component
from ...exact.matrices.rational import hstack
from ...exact.polynomials import THETA
from .alignment import Plan
from .block_space import BlockSpace, columns_of

Quaternion = list[fmpq_poly]


def _without_squares(value: fmpq_poly) -> fmpq:
    """The scale s that takes the small square factors out of s² · value."""
    denominator = value.denom()
    content = (value * denominator**2).numer().content()
    return fmpq(denominator, math.prod(p ** (n // 2) for p, n in content.factor_smooth(16)))


def _is_orthogonal(space: BlockSpace, basis: fmpq_mat) -> bool:
    gram, width = (basis.transpose() * space.gram * basis).tolist(), space.width
    return all(any(row) and not any(row[(n // width + 1) * width :]) for n, row in enumerate(gram))


def rebased(space: BlockSpace, plan: Plan) -> Component | None:
    """None if the floats were misleading."""
    old, field = space.component, space.component.number_field
    lines = [line.basis for line in plan.frame]
    if plan.move is not None:
        lines = [space.exact(plan.move) * line for line in lines]
    if not _is_orthogonal(space, hstack(lines)):
        return None
    vectors = {0: columns_of(lines[0], [0])}
    unit = field.inverse(space.squared_length(vectors[0]))
    weights = [THETA**0]
    for element, row, column in plan.links:
        vector = space.projected(space.exact(element) * vectors[column], lines[row])
        weight = field.multiply(space.squared_length(vector), unit)
        if not weight:
            return None
        scale = _without_squares(weight)
        vectors[row] = vector * scale
        weights.append(weight * scale**2)
    chosen = hstack(list(vectors.values()))
    to_new = hstack([space.line(vector) for vector in vectors.values()]).inv()

    def image(element: int) -> Entries:
        return old.entries(to_new * (space.exact(element) * chosen))

    images, squares = [image(g) for g in range(len(old.images))], old.squares
    if plan.axes:
        i, j = (
            [fmpq_poly(), *(image(n).get((r, c, u), fmpq_poly()) for u in (1, 2, 3))]
            for n, r, c in plan.axes
        )
        if (turned := _with_units(old, images, i, j)) is None:
            return None
        images, squares = turned
    return build_component(
        images,
        size=old.size,
        number_field=field,
        squares=squares,
        weights=tuple(weights),
    )


def _with_units(
    old: Component, images: list[Entries], i: Quaternion, j: Quaternion
) -> tuple[list[Entries], tuple[fmpq_poly, ...]] | None:
    """The images and squares for units along i, and along the part of j orthogonal to it."""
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
    i, j = ([part * _without_squares(dot(x, x)) for part in x] for x in (i, j))
    k = [fmpq_poly()] * 4
    for u, v in product(range(4), repeat=2):
        k[u ^ v] = k[u ^ v] + field.multiply(i[u] * j[v], old.unit_square(u & v)) * UNIT_SIGNS[u][v]
    one = [THETA**0, *[fmpq_poly()] * 3]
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
