"""Determinants of sparse matrices."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...base.limits import check_limit
from ..fields.interface import Field, Scalar
from ..fields.rational_functions import FLINT_SPEEDUP
from .sparse import Vector, add_scaled, prefers_dense, to_dense


def pivots(columns: Sequence[Vector], field: Field) -> Iterator[Scalar]:
    """Yield factors of the determinant, by an elimination that takes short entries first."""

    def length(value: Scalar) -> int:
        return field.size(value) if field.parameters else 1

    work, rows = [dict(column) for column in columns], list(range(len(columns)))
    products = 0
    while work:
        if not all(work):
            yield field.zero
            return
        j = min(range(len(work)), key=lambda j: sum(map(length, work[j].values())))
        column = work.pop(j)
        i = min(column, key=lambda i: length(column[i]))
        yield -column[i] if (rows.index(i) + j) % 2 else column[i]
        rows.remove(i)
        others = [other for other in work if i in other]
        across = sum(length(other[i]) - 1 for other in others)
        products += across * sum(map(length, column.values()))
        what = "The work for this determinant, which values for some symbols would lessen,"
        check_limit("max_terms", products / FLINT_SPEEDUP, what)
        for other in others:
            add_scaled(other, -other[i] / column[i], column)


def number_determinant(columns: Sequence[Vector], field: Field) -> Scalar:
    """Return the determinant over a field with no parameters."""
    if prefers_dense(columns, field):
        return to_dense(columns, len(columns)).det()
    product = field.one
    for pivot in pivots(columns, field):
        product *= pivot
    return product
