"""The first dependency among the powers of an element."""

from __future__ import annotations

from ..exact.fields.interface import Scalar
from ..exact.matrices.sparse import Span, Vector
from .action_table import ActionTable


def power_dependency(table: ActionTable, x: Vector) -> tuple[list[Scalar], list[Vector]]:
    """The minimal polynomial's coefficients, ascending, and the powers of x below its degree."""
    span, times_x = Span(table.field), table.right_multiplier(x)
    power = table.unit
    while (used := span.add(power)) is None:
        power = times_x(power)
    lower = [-used[k] if k in used else table.field.zero for k in range(len(span.vectors))]
    return [*lower, table.field.one], span.vectors
