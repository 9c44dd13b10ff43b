"""The reduced trace is the sum of the traces of an algebra's blocks, found here without them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache

import sympy as sp

from ..core.action_table import ActionTable
from ..core.definition import Definition
from ..core.terms import Terms
from ..exact.fields.interface import Field, Scalar
from ..exact.matrices.sparse import (
    Vector,
    apply_matrix,
    combination,
    coordinates_in,
    difference,
    dot,
    scaled,
    span_of,
)
from .center import center_vectors
from .function_tables import quickest_table


def _center_products(table: ActionTable, center: list[Vector]) -> list[list[Vector]]:
    """Return all products of the centre's basis, in that basis."""
    span = span_of(center, table.field)
    lower = [
        [coordinates_in(span, times(y)) for y in center[: a + 1]]
        for a, times in enumerate(map(table.right_multiplier, center))
    ]
    return [[lower[max(a, b)][min(a, b)] for b in range(len(center))] for a in range(len(center))]


def _coordinates(field: Field, basis: list[Vector], vector: Vector) -> Vector:
    return coordinates_in(span_of(basis, field), vector)


def _square_root_interpolant(largest: int) -> Iterator[tuple[sp.Rational, sp.Rational]]:
    """Yield the nodes and coefficients of the polynomial that sends 1/n² to 1/n.

    The polynomial is in Newton's form, and n runs from 1 to `largest`.
    """
    nodes = [sp.Rational(1, n * n) for n in range(1, largest + 1)]
    differences = [sp.Rational(1, n) for n in range(1, largest + 1)]
    for order, node in enumerate(nodes, 1):
        yield node, differences[0]
        pairs = enumerate(zip(differences, differences[1:]))
        differences = [(b - a) / (nodes[k + order] - nodes[k]) for k, (a, b) in pairs]


def _trace_vector(table: ActionTable) -> Vector:
    """Return the reduced traces of the basis of a semisimple algebra.

    Over ℂ the regular trace counts a block of size n, with unit e, n times. The centre's own trace
    counts it once, so the central w that turns the first into the second is Σ e/n². Its root Σ e/n
    turns the regular trace into the reduced one.
    """
    field, center = table.field, center_vectors(table)
    if len(center) == table.dim:
        return table.trace
    products = _center_products(table, center)

    def nonzero(values: Iterator[Scalar]) -> Vector:
        return {k: value for k, value in enumerate(values) if value}

    regular_trace = nonzero(map(table.trace_of, center))
    form = [nonzero(dot(product, regular_trace, field) for product in row) for row in products]
    center_trace = combination(
        (1, {a: product[b]})
        for a, row in enumerate(products)
        for b, product in enumerate(row)
        if b in product
    )
    w = _coordinates(field, form, center_trace)
    times_w = [apply_matrix(row, w) for row in products]
    term = _coordinates(field, center, table.unit)
    parts = []
    for node, coefficient in _square_root_interpolant(math.isqrt(table.dim)):
        parts.append((field.from_sympy(coefficient), term))
        term = difference(apply_matrix(times_w, term), scaled(field.from_sympy(node), term))
    root_of_w = apply_matrix(center, combination(parts))
    return apply_matrix(table.trace_form, root_of_w)


def basis_traces(algebra: Definition) -> Terms:
    """Return the non-zero reduced traces of a semisimple algebra's basis, taken over ℝ."""
    # Equal algebras may hold their parameters as different symbols.
    return _basis_traces(algebra, algebra.field)


@lru_cache(maxsize=64)
def _basis_traces(algebra: Definition, field: Field) -> Terms:
    table = quickest_table(algebra.table)
    return {k: table.field.to_sympy(value) for k, value in _trace_vector(table).items()}
