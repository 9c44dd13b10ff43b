"""This module inverts elements exactly, or shows that they are zero divisors."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice

import sympy as sp

from ..base.errors import NotInvertibleError
from ..exact.atoms import replaced
from ..exact.fields.interface import Scalar
from ..exact.matrices.sparse import Vector, apply_matrix, dense_kernel, from_dense, to_dense
from ..scalars.floats import digits_of, precision_bits, without_floats
from ..scalars.reading import to_real_scalar
from ..scalars.sampling import Point, real_points
from ..scalars.zero import all_zero, is_zero
from .action_table import ActionTable
from .definition import Definition
from .terms import Terms, in_one_field, tidy_terms

_DENSE_DIM = 1024
_ROUNDINGS = 16  # that a computed coefficient is taken to have been through


def _candidates(table: ActionTable, x: Vector) -> Iterator[tuple[Vector, Scalar]]:
    """Yield pairs (y, c) with x*y = y*x = c; the first with y != 0 decides.

    There are several because cos(t) and sin(t) are independent to the field, so y may vanish once
    their relation is used.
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
    coefficients, powers = table.minimal_polynomial(x)
    for k in range(len(powers)):
        yield apply_matrix(powers, dict(enumerate(coefficients[k + 1 :]))), -coefficients[k]


def _require_determined(
    table: ActionTable, x: Mapping[int, sp.Expr], inverse: Mapping[int, sp.Expr]
) -> None:
    """Refuse an x with floats whose determinant is smaller than its rounding error.

    Changing coefficient k by a factor 1 + ε changes log det by ε x_k tr(b_k / x). The trace does
    not see the radical, so a large translation does no harm.
    """
    floats = {k: value.atoms(sp.Float) for k, value in x.items() if value.has(sp.Float)}
    bits = min(precision_bits(number) for found in floats.values() for number in found)
    rounding = sp.Rational(_ROUNDINGS, 2**bits)
    # Equal numbers round alike, which keeps a translation in Cl(4,1) exactly nilpotent.
    by_size: dict[frozenset[sp.Expr], sp.Expr] = defaultdict(int)
    for k in floats:
        row = table.field.write(table.trace_form[k])
        trace = sp.Add(*(c * inverse[j] for j, c in row.items() if j in inverse))
        by_size[frozenset([x[k], -x[k]])] += without_floats(x[k]) * trace
    slopes = list(by_size.values())

    def is_lost(point: Point) -> bool:
        error = sum(abs(replaced(slope, point).evalf()) for slope in slopes) * rounding
        return bool(error.is_Float and error >= 1)

    points = list(islice(real_points(slopes), 2))
    if points and all(map(is_lost, points)):
        raise NotInvertibleError(
            "This element is a zero divisor to within the rounding of its floats, so it has no "
            "inverse that they determine. Use pinv(), or exact coefficients."
        )


def rounded_like(algebra: Definition, x: Terms, inverse: Terms) -> Terms:
    """Round the exact inverse of x to the precision of x's floats, if it has any."""
    if not any(value.has(sp.Float) for value in x.values()):
        return inverse
    _require_determined(algebra.table, x, inverse)
    return {k: value.n(digits_of(x.values())) for k, value in inverse.items()}


def inverse_or_witness(algebra: Definition, x: Terms) -> tuple[Terms, bool]:
    """Return the inverse of x and True, or a non-zero y with x*y = 0 and False."""
    table, vector = in_one_field(algebra, {k: without_floats(value) for k, value in x.items()})
    for numerator, denominator in _candidates(table, vector):
        y = tidy_terms(algebra, table.field.write(numerator))
        divisor = table.field.to_sympy(denominator)
        if not is_zero(divisor):
            reciprocal = to_real_scalar(1 / to_real_scalar(divisor))
            inverse = tidy_terms(algebra, {k: reciprocal * value for k, value in y.items()})
            return rounded_like(algebra, x, inverse), True
        if not all_zero(y.values()):
            break
    return y, False
