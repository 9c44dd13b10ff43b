"""The exponential, as a product over commuting parts where that is shorter or the only way."""

from __future__ import annotations

from contextlib import suppress
from functools import reduce

from ..core.action_table import ActionTable
from ..exact.matrices.sparse import Span, Vector, add_scaled, difference, scaled
from .functions import Exp, Wave
from .interpolation import Modes, add_mode
from .spectrum import NoClosedForm, has_degree_two, number
from .workspace import Workspace

_FEW_PARTS = 4
_MOST_TERMS = 256  # that are compared in pairs


def _commuting_parts(table: ActionTable, x: Vector) -> list[Vector]:
    """The terms of x, in groups whose basis elements commute with those of the other groups."""

    def commute(i: int, j: int) -> bool:
        a, b = table.basis_vector(i), table.basis_vector(j)
        return not difference(table.multiply(a, b), table.multiply(b, a))

    if len(x) > _MOST_TERMS:
        return [x]
    parts, pending = [], sorted(x)
    while pending:
        for i in (group := [pending.pop(0)]):
            group += (joined := [j for j in pending if not commute(i, j)])
            pending = [j for j in pending if j not in joined]
        parts.append({k: x[k] for k in group})
    return parts


def _is_lower(space: Workspace, degree: int, x: Vector) -> bool:
    """Than that of x."""
    span, power = Span(space.field), space.table.unit
    for _ in range(degree):
        if span.add(power) is not None:
            return False
        power = space.table.multiply(power, x)
    return span.coordinates(power) is None


def _whole(space: Workspace, x: Vector, i: Vector | None) -> Modes:
    table, field = space.table, space.field
    if i is None or has_degree_two(table, x):
        return space.modes(Exp(), x)
    # Each eigenvalue comes with its conjugate, so x = ih doubles the degree of a Hermitian h.
    with suppress(NoClosedForm):
        modes, degree = space.interpolator(scaled(-field.one, table.multiply(i, x)))
        if _is_lower(space, degree, x):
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


def exponential(space: Workspace, i: Vector | None) -> Modes:
    """`i` is that of complex scalars, if the algebra has them."""
    table, x = space.table, space.x
    parts = _commuting_parts(table, x)
    if len(parts) <= 1:
        return _whole(space, x, i)
    ray = space.as_ray(x)
    is_simple = all(has_degree_two(table, part) for part in parts)
    is_idempotent = bool(ray and not ray[0] and _is_multiple_of_square(table, ray[2]))
    if not is_simple or is_idempotent or (ray and len(parts) > _FEW_PARTS):
        scalar = [part for part in parts if part.keys() == table.unit.keys() and len(part) == 1]
        if is_idempotent or len(parts) - len(scalar) > 1:
            with suppress(NoClosedForm):
                return _whole(space, x, i)
    return reduce(space.product, (_whole(space, part, i) for part in parts))


def _is_multiple_of_square(table: ActionTable, x: Vector) -> bool:
    square, k = table.multiply(x, x), min(x)
    return k in square and not difference(square, scaled(square[k] / x[k], x))
