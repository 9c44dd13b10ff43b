"""This module checks and derives involutions, which are given by the images of the generators."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..exact.fields.interface import Field, Scalar
from ..exact.matrices.definiteness import is_positive_definite
from ..exact.matrices.sparse import Vector, apply_matrix, kernel, scaled, transpose
from .action_table import ActionTable
from .words import Relation, WordValues


class Involution:
    """This linear map sends each word to the product of its letters' images, in reverse order.

    It is an involution only if `broken_relation` or `unreversed_product` finds no fault, and
    neither does `unrestored_generator`.
    """

    def __init__(self, table: ActionTable, images: Sequence[Vector]) -> None:
        self.table, self.images = table, list(images)
        multipliers = [table.right_multiplier(image) for image in images]
        self._words = WordValues(table.unit, lambda g, tail: multipliers[g](tail))

    def column(self, index: int) -> Vector:
        """Return the image of a basis element."""
        return self.table.evaluate(self.table.spelling(index), self._words)

    @cached_property
    def columns(self) -> list[Vector]:
        return [self.column(k) for k in range(self.table.dim)]

    def __call__(self, vector: Vector) -> Vector:
        return self.table.evaluate(self.table.polynomial(vector), self._words)

    def broken_relation(self, relations: Sequence[Relation]) -> Relation | None:
        """Return the first relation that the images do not satisfy, or else None."""
        return next((r for r in relations if self.table.evaluate(r.polynomial, self._words)), None)

    def unreversed_product(self) -> tuple[int, int | None] | None:
        """Return (g, k) with (g b_k)* != b_k* g*, or else None.

        k is None when that fails for 1 in place of b_k.
        """
        table = self.table
        if self(table.unit) != table.unit:
            return 0, None
        for g, image in enumerate(self.images):
            if self(table.generator(g)) != image:
                return g, None
        for g in table.essential_generators:
            times_image = table.right_multiplier(self.images[g])
            for k, column in enumerate(self.columns):
                if apply_matrix(self.columns, table.act(g, k)) != times_image(column):
                    return g, k
        return None

    def unrestored_generator(self) -> int | None:
        """Return a generator g with g** != g, or else None."""
        images = enumerate(self.images)
        return next((g for g, image in images if self(image) != self.table.generator(g)), None)

    @cached_property
    def gram(self) -> list[Vector]:
        """Return the matrix tr(b_i* b_j)."""
        return [apply_matrix(self.table.trace_form, column) for column in self.columns]

    @cached_property
    def is_positive(self) -> bool:
        return not self.table.field.parameters and is_positive_definite(self.gram, self.table.field)


def transpose_involution(table: ActionTable) -> Involution | None:
    """Return the transpose in the regular representation, if that is closed under it.

    This is the paper's A3.
    """
    transposes = [transpose(table.action(g), table.dim) for g in range(table.generator_count)]
    images = [apply_matrix(matrix, table.unit) for matrix in transposes]
    for g in table.essential_generators:
        for k in range(table.dim):
            if table.multiply(images[g], table.basis_vector(k)) != transposes[g][k]:
                return None
    return Involution(table, images)


def _may_lie_on_circle(field: Field, coefficients: list[Scalar]) -> bool:
    """Return whether all roots of a polynomial appear to lie on the unit circle.

    Floats only choose a candidate, which is then checked exactly.
    """
    try:
        with np.errstate(all="ignore"):
            spectrum = np.roots([field.to_float(c) for c in coefficients])
    except (OverflowError, ValueError):
        return False
    return bool(np.allclose(np.abs(spectrum), 1, atol=1e-3))


def _natural_image(table: ActionTable, generator: int) -> Vector:
    """Return g, -g or 1/g: the image that a positive involution could give, by g's spectrum."""
    field, g = table.field, table.generator(generator)
    coefficients, powers = table.minimal_polynomial(g)
    is_reciprocal = coefficients in (coefficients[::-1], [-c for c in reversed(coefficients)])
    if is_reciprocal and _may_lie_on_circle(field, coefficients):
        inverse = apply_matrix(powers, dict(enumerate(coefficients[1:])))
        return scaled(-field.one / coefficients[0], inverse)
    trace_of_square = table.trace_of(table.multiply(g, g))
    return scaled(-field.one, g) if field.sign(trace_of_square) < 0 else g


def derive_involution(
    table: ActionTable, relations: Sequence[Relation] | None
) -> Involution | None:
    """Return the paper's involution, or else a natural one, or else None.

    The natural one must be positive wherever that is possible, which is where there is no radical.
    """
    involution = transpose_involution(table)
    if involution is not None or table.field.parameters:
        return involution
    natural = Involution(table, [_natural_image(table, g) for g in range(table.generator_count)])
    fault = (
        natural.unreversed_product() if relations is None else natural.broken_relation(relations)
    )
    if fault is not None or natural.unrestored_generator() is not None:
        return None
    has_radical = bool(kernel(table.trace_form, table.dim, table.field))
    return natural if has_radical or natural.is_positive else None
