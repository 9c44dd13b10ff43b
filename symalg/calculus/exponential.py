"""The exponential is a product over commuting parts, where that is shorter or the only way."""

from __future__ import annotations

from contextlib import suppress
from functools import reduce

from ..core.action_table import ActionTable
from ..exact.matrices.sparse import Span, Vector, add_scaled, difference, scaled
from .functions import Exp, Wave
from .interpolation import Modes, add_mode
from .spectrum import NoClosedForm, is_at_most_quadratic, number
from .workspace import Workspace

_FEW_PARTS = 4
_MOST_TERMS = 256  # beyond this many, terms are not compared in pairs


def _commuting_parts(table: ActionTable, x: Vector) -> list[Vector]:
    """Split the terms of x into groups whose basis elements commute with the other groups'."""

    def commute(i: int, j: int) -> bool:
        a, b = table.basis_vector(i), table.basis_vector(j)
        return not difference(table.multiply(a, b), table.multiply(b, a))

    if len(x) > _MOST_TERMS:
        return [x]
    parts, pending = [], sorted(x)
    while pending:
        group = [pending.pop(0)]
        for i in group:  # which grows as it is read
            joined = [j for j in pending if not commute(i, j)]
            group += joined
            pending = [j for j in pending if j not in joined]
        parts.append({k: x[k] for k in group})
    return parts


def _has_degree_above(space: Workspace, degree: int, x: Vector) -> bool:
    """Return whether the minimal polynomial of x has a degree above the given one."""
    span, power = Span(space.field), space.table.unit
    for _ in range(degree):
        if span.add(power) is not None:
            return False
        power = space.table.multiply(power, x)
    return span.coordinates(power) is None


def _unsplit_exp(space: Workspace, x: Vector, i: Vector | None) -> Modes:
    """Return exp(x) from a minimal polynomial, without looking for commuting parts."""
    table, field = space.table, space.field
    if i is None or is_at_most_quadratic(table, x):
        return space.modes(Exp(), x)
    # Each eigenvalue comes with its conjugate, so x = ih doubles the degree of a Hermitian h.
    with suppress(NoClosedForm):
        modes, degree = space.interpolator(scaled(-field.one, table.multiply(i, x)))
        if _has_degree_above(space, degree, x):
            cosine, sine = modes(Wave(is_sine=False)), modes(Wave(is_sine=True))
            for scalar, vector in sine.items():
                add_mode(cosine, field, scalar, table.multiply(i, vector))
            return cosine
    try:
        return space.modes(Exp(), x)
    except NoClosedForm:
        # Without their mean, the eigenvalues of a complex 2 x 2 matrix are opposite.
        mean = table.trace_of(table.multiply(i, x)) * number(field, -1, table.dim)
        if not mean:
            raise
        rest = dict(x)
        add_scaled(rest, -mean, i)
        return space.product(space.modes(Exp(), scaled(mean, i)), space.modes(Exp(), rest))


def _is_multiple_of_square(table: ActionTable, x: Vector) -> bool:
    """Return whether x² is a non-zero multiple of x."""
    square, k = table.multiply(x, x), min(x)
    return k in square and not difference(square, scaled(square[k] / x[k], x))


def _is_better_whole(space: Workspace, parts: list[Vector]) -> bool:
    """Return whether the element's own exponential is likely shorter than that by its parts."""
    table, ray = space.table, space.as_ray(space.x)
    if ray and not ray.offset and _is_multiple_of_square(table, ray.direction):
        return True
    are_quadratic = all(is_at_most_quadratic(table, part) for part in parts)
    if are_quadratic and (ray is None or len(parts) <= _FEW_PARTS):
        return False
    scalars = [part for part in parts if part.keys() == table.unit.keys() and len(part) == 1]
    return len(parts) - len(scalars) > 1


def exponential(space: Workspace, i: Vector | None) -> Modes:
    """Return the exponential of the workspace's element. `i` is that of any complex scalars."""
    parts = _commuting_parts(space.table, space.x)
    if len(parts) <= 1:
        return _unsplit_exp(space, space.x, i)
    if _is_better_whole(space, parts):
        with suppress(NoClosedForm):
            return _unsplit_exp(space, space.x, i)
    return reduce(space.product, (_unsplit_exp(space, part, i) for part in parts))
