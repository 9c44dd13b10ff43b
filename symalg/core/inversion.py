"""Exact inverses."""

from collections.abc import Iterator

from .fields import Scalar
from .involution import minimal_polynomial
from .sparse import Vector, apply_matrix, dense_kernel, from_dense, to_dense
from .table import Table

_DENSE_DIM = 1024


def inverse_or_annihilator(table: Table, x: Vector) -> Iterator[tuple[Vector, Scalar]]:
    """Pairs (y, c) with x*y = y*x = c; the first with y != 0 decides.

    There are several because cos(t) and sin(t) are independent to the field, so y may
    vanish once their relation is used.
    """
    field = table.field
    if field.is_rational and len(x) > 2 and table.dim <= _DENSE_DIM:
        try:
            right = to_dense(table.right_matrix(x), table.dim)
            yield from_dense(right.solve(to_dense([table.unit], table.dim)))[0], field.one
        except ZeroDivisionError:
            if table.dim > 64:
                # A high degree makes the minimal polynomial slow, and x*y = 0 is all we promise.
                yield dense_kernel(to_dense(table.left_matrix(x), table.dim))[0], field.zero
    coefficients, powers = minimal_polynomial(table, x)
    for k in range(len(powers)):
        yield apply_matrix(powers, dict(enumerate(coefficients[k + 1 :]))), -coefficients[k]
