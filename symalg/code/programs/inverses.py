"""Inverses and determinants as values of a program."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
import sympy as sp

from ...base.limits import check_limit, limit
from ...blocks.block import Block
from ...core.algebra import Algebra
from ...core.definition import definition_of, table_of
from ...core.element import Element
from ...exact.conjugates import real_and_imaginary
from ...exact.matrices.sparse import Vector, span_of
from ...maps.block_map import BlockMap
from ...maps.isomorphism import block_map_of
from ...maps.wedderburn import wedderburn
from ...structure.complement import lifted_basis
from ...structure.radical import radical_vectors, semisimple_quotient
from .elimination import Grid, GridArithmetic, as_grid, flattened
from .expressions import Translator
from .products import BlockMatrices, StructureConstants, dense
from .program import ONE, ZERO, Builder, Value
from .sums import times_matrix

_MARGIN = 4  # on the rounding errors that could make a singular matrix look invertible


def _largest_size(builder: Builder, values: Sequence[Value]) -> Value:
    sizes = [builder.call("abs", value) for value in values if value]
    if not sizes:
        return ZERO
    return reduce(lambda a, b: builder.select(builder.call("greater", a, b), a, b), sizes)


def _are_moderate(builder: Builder, values: Sequence[Value], errors: float) -> list[Value]:
    """Return the conditions that each value is well below 1/(errors · ε), which a nan fails too.

    An inverse that is larger could come from that many rounding errors in a singular matrix.
    """
    huge = builder.leaf("huge", _MARGIN * errors)  # printed as 1/(this · ε), in its precision
    return [builder.call("greater", huge, builder.call("abs", value)) for value in values if value]


def _are_finite(builder: Builder, values: Sequence[Value]) -> list[Value]:
    """Return the conditions 2|value| + 1 > |value|, which only an infinity or a nan fails."""
    sizes = [builder.call("abs", value) for value in values if value]
    return [builder.call("greater", builder.total([size, size, ONE]), size) for size in sizes]


def _or_nan(builder: Builder, conditions: Sequence[Value], value: Value) -> Value:
    """Return the value where all the conditions hold, and nan elsewhere."""
    if not conditions:
        return value
    condition = reduce(lambda a, b: builder.call("and", a, b), conditions)
    return builder.select(condition, value, builder.leaf("nan"))


class _ScaledInverse(NamedTuple):
    """The inverse of one block as `scale` times `entries`, valid where the `conditions` hold."""

    entries: list[Value]
    scale: Value
    conditions: list[Value]


def _block_inverse(
    builder: Builder,
    block: Block,
    entries: Sequence[Value],
    x: Sequence[Value],
    forward: np.ndarray,
) -> _ScaledInverse:
    """Invert the block whose `entries` are the coefficients `x` times the matrix `forward`.

    The block is scaled so that the largest term of its entries has about size 1. Then nothing
    overflows, and one bound tells an inverse from rounding noise.
    """
    magnitudes = np.abs(forward)
    # Powers of 16 are near enough, and let blocks share their scale.
    weights = [16.0 ** round(math.log(w, 16)) if w else 0.0 for w in magnitudes.max(axis=1)]
    terms = [builder.multiply(builder.constant(w), value) for w, value in zip(weights, x)]
    scale = builder.divide(ONE, _largest_size(builder, terms))
    grid = as_grid([builder.multiply(scale, value) for value in entries], block)
    inverse = flattened(GridArithmetic(builder).inverse(grid))
    most_terms = int(np.count_nonzero(magnitudes, axis=0).max())
    return _ScaledInverse(inverse, scale, _are_moderate(builder, inverse, block.side * most_terms))


class Division:
    """Builds inverses and determinants through the blocks of an algebra modulo its radical.

    An algebra with parameters has no blocks, so its table is used instead.
    """

    def __init__(self, algebra: Algebra, iso: BlockMap | None = None) -> None:
        self.algebra = algebra
        self._constants = StructureConstants(algebra)
        if algebra.parameters:
            return
        quotient = semisimple_quotient(algebra)
        if iso is None:
            iso = block_map_of(wedderburn(quotient))
        self._maps = BlockMatrices(iso)
        self._forward = dense(self._maps.forward)
        self._has_radical = quotient is not algebra
        if self._has_radical:
            table, below = table_of(algebra), table_of(quotient)
            images = [below.evaluate(table.spelling(k)) for k in range(table.dim)]
            # The section maps the quotient back onto a subalgebra that complements the radical.
            self._projection = self._floats(images, below.dim)
            self._section = self._floats(lifted_basis(table, below), table.dim)
            self._forward = self._projection @ self._forward

    def _floats(self, rows: Sequence[Vector], width: int) -> np.ndarray:
        """Round sparse exact rows to a dense matrix."""
        array, field = np.zeros((len(rows), width)), table_of(self.algebra).field
        for number, row in enumerate(rows):
            array[number, list(row)] = list(map(field.to_float, row.values()))
        return array

    def inverse(self, translator: Translator, x: Sequence[Value]) -> list[Value]:
        """Return the coefficients of 1/x, all nan where x is singular to working precision."""
        is_small = self.algebra.dim**3 <= limit("max_terms")
        if self.algebra.parameters or (is_small and not self._maps.is_accurate):
            return self._by_elimination(translator, x)
        y = self._by_blocks(translator.builder, x)
        return self._lifted_inverse(translator, x, y) if self._has_radical else y

    def _lifted_inverse(
        self, translator: Translator, x: Sequence[Value], in_quotient: Sequence[Value]
    ) -> list[Value]:
        """Return the inverse of x, given its inverse modulo the radical.

        If y lifts that, then u = 1 − y·x is nilpotent, and 1/x = … (1 + u⁴)(1 + u²)(1 + u) y.
        """
        builder = translator.builder
        y = times_matrix(builder, in_quotient, self._section)
        projected = times_matrix(builder, x, self._projection)
        semisimple_part = times_matrix(builder, projected, self._section)
        # As y inverts the semisimple part s of x, u is y·(s − x).
        difference = [builder.add(a, -b) for a, b in zip(semisimple_part, x)]
        u = self._constants.product(translator, y, difference)
        for step in range(self._squarings()):
            if step > 0:
                u = self._constants.product(translator, u, u)
            y = list(map(builder.add, y, self._constants.product(translator, u, y)))
        return y

    def _squarings(self) -> int:
        """Count how often the radical must be squared to reach zero."""
        table = table_of(self.algebra)
        basis = radical_vectors(self.algebra)
        count = 0
        while basis:
            products = (times(x) for times in map(table.right_multiplier, basis) for x in basis)
            basis = span_of(filter(None, products), table.field).vectors
            count += 1
        return count

    def _by_blocks(self, builder: Builder, x: Sequence[Value]) -> list[Value]:
        """Return the inverse of x modulo the radical, all nan if any block is singular."""
        packed = times_matrix(builder, x, self._forward)
        back = dense(self._maps.inverse)
        inverses = []
        for block, place in zip(self._maps.blocks, self._maps.places):
            inverse = _block_inverse(builder, block, packed[place], x, self._forward[:, place])
            # If this block's rows of the inverse map hold only 0 and ±c, move c into its scale.
            rows = back[place]
            magnitudes = np.unique(np.abs(rows[rows != 0]))
            if len(magnitudes) == 1:
                back[place] /= magnitudes[0]
                common = builder.constant(float(magnitudes[0]))
                inverse = inverse._replace(scale=builder.multiply(inverse.scale, common))
            inverses.append(inverse)
        conditions = [condition for inverse in inverses for condition in inverse.conditions]
        scales = [_or_nan(builder, conditions, inverse.scale) for inverse in inverses]
        packed_inverse = [
            builder.multiply(value, scale)
            for inverse, scale in zip(inverses, scales)
            for value in inverse.entries
        ]
        return times_matrix(builder, packed_inverse, back)

    def _by_elimination(self, translator: Translator, x: Sequence[Value]) -> list[Value]:
        """Solve x·y = 1 by the table, which holds for any parameters and in any basis."""
        builder, table, dim = translator.builder, table_of(self.algebra), self.algebra.dim
        check_limit("max_terms", dim**3, "The number of terms in an inverse with parameters")
        matrix = self._left_multiplication(translator, x)
        unit = table.field.write(table.unit)
        one = translator.values([unit.get(k, sp.S.Zero) for k in range(dim)])
        # The right side is one column, and each entry is a list of its real parts.
        y = flattened(GridArithmetic(builder).solve(matrix, [[[value]] for value in one]))
        # Rounding coefficient k changes det by the fraction ε x_k tr(b_k y), whatever the radical
        # holds. If that is near 1, then x is singular to within rounding, and the result is nan.
        form = (table.field.write(row).items() for row in table.trace_form)
        traces = translator.combinations([(c, y[j]) for j, c in row] for row in form)
        conditions = _are_moderate(builder, list(map(builder.multiply, x, traces)), dim)
        guard = _or_nan(builder, conditions + _are_finite(builder, y), ONE)
        return [builder.multiply(value, guard) for value in y]

    def _left_multiplication(self, translator: Translator, x: Sequence[Value]) -> Grid:
        """Return the real matrix of y ↦ x·y."""
        dim = self.algebra.dim
        cells = defaultdict(list)
        for c, i, k, j in self._constants.exact:
            cells[k, j].append((c, x[i]))
        entries = translator.combinations(cells[k, j] for k in range(dim) for j in range(dim))
        return as_grid(entries, Block("R", dim))

    def determinant(self, translator: Translator, x: Sequence[Value]) -> list[Value]:
        """Return `Element.det` of x: one value, or two parts if the scalars are complex."""
        builder, is_complex = translator.builder, definition_of(self.algebra).is_complex
        if self.algebra.parameters:
            dummies = [sp.Dummy(real=True) for _ in x]
            value = Element(self.algebra, dict(enumerate(dummies))).det()
            parts = real_and_imaginary(value) if is_complex else (value,)
            return translator.with_symbols(dict(zip(dummies, x))).values(parts)
        arithmetic = GridArithmetic(builder)
        grids = self._maps.grids(times_matrix(builder, x, self._forward))
        values = list(map(arithmetic.determinant, grids))
        if not is_complex:  # each complex block counts together with its conjugate
            values = [[arithmetic.squared_length(v)] if len(v) == 2 else v for v in values]
        return reduce(arithmetic.times, values)
