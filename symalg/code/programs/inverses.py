"""Inverses and determinants as values of a program."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import reduce

import numpy as np
import sympy as sp

from ...base.limits import check_limit, limit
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
from .elimination import Arithmetic, as_grid, flattened
from .expressions import Expressions
from .products import BlockMatrices, Table, dense
from .program import ONE, ZERO, Builder, Value
from .sums import times_matrix

_MARGIN = 4  # on the rounding errors that could make a singular matrix look invertible


def _largest(builder: Builder, values: Sequence[Value]) -> Value:
    sizes = [builder.call("abs", value) for value in values if value]
    return (
        reduce(lambda a, b: builder.select(builder.call("greater", a, b), a, b), sizes)
        if sizes
        else ZERO
    )


def _are_moderate(builder: Builder, values: Sequence[Value], errors: float) -> list[Value]:
    """Conditions that are false for a nan too."""
    huge = builder.leaf("huge", _MARGIN * errors)
    return [builder.call("greater", huge, builder.call("abs", value)) for value in values if value]


def _or_nan(builder: Builder, conditions: Sequence[Value], value: Value) -> Value:
    if not conditions:
        return value
    condition = reduce(lambda a, b: builder.call("and", a, b), conditions)
    return builder.select(condition, value, builder.leaf("nan"))


class Division:
    """Through the blocks of the algebra modulo its radical. With parameters there are none."""

    def __init__(self, algebra: Algebra, iso: BlockMap | None = None) -> None:
        self.algebra, self._table = algebra, Table(algebra)
        if algebra.parameters:
            return
        self._quotient = semisimple_quotient(algebra)
        self._maps = BlockMatrices(iso or block_map_of(wedderburn(self._quotient)))
        self._forward, self._has_radical = dense(self._maps.forward), self._quotient is not algebra
        if self._has_radical:
            table, below = table_of(algebra), table_of(self._quotient)
            images = [below.evaluate(table.spelling(k)) for k in range(table.dim)]
            self._projection = self._floats(images, below.dim)
            self._section = self._floats(lifted_basis(table, below), table.dim)
            self._forward = self._projection @ self._forward

    def _floats(self, rows: Sequence[Vector], width: int) -> np.ndarray:
        array, field = np.zeros((len(rows), width)), table_of(self.algebra).field
        for number, row in enumerate(rows):
            array[number, list(row)] = list(map(field.to_float, row.values()))
        return array

    def inverse(self, symbols: Expressions, x: Sequence[Value]) -> list[Value]:
        """All nan where x is singular to working precision."""
        is_small = self.algebra.dim**3 <= limit("max_terms")
        if self.algebra.parameters or (is_small and not self._maps.is_accurate):
            return self._by_elimination(symbols, x)
        builder, y = symbols.builder, self._by_blocks(symbols.builder, x)
        if not self._has_radical:
            return y
        y, below = (
            times_matrix(builder, y, self._section),
            times_matrix(builder, x, self._projection),
        )
        lifted = times_matrix(builder, below, self._section)
        # With u = 1 − y·x in the radical, the inverse is … (1 + u⁴)(1 + u²)(1 + u) y.
        u = self._table.product(symbols, y, [builder.add(a, -b) for a, b in zip(lifted, x)])
        for step in range(self._squarings()):
            u = self._table.product(symbols, u, u) if step else u
            y = list(map(builder.add, y, self._table.product(symbols, u, y)))
        return y

    def _squarings(self) -> int:
        """How often the radical must be squared to reach zero."""
        table, basis, count = table_of(self.algebra), radical_vectors(self.algebra), 0
        while basis:
            products = (times(x) for times in map(table.right_multiplier, basis) for x in basis)
            basis, count = span_of(filter(None, products), table.field).vectors, count + 1
        return count

    def _by_blocks(self, builder: Builder, x: Sequence[Value]) -> list[Value]:
        """Each block is scaled to size 1, so that nothing overflows and one bound tells noise."""
        packed, back = times_matrix(builder, x, self._forward), dense(self._maps.inverse)
        inverses, conditions = [], []
        for block, place in zip(self._maps.blocks, self._maps.places):
            columns = np.abs(self._forward[:, place])
            # Powers of 16 are near enough, and let blocks share their scale.
            weights = [16.0 ** round(math.log(w, 16)) if w else 0.0 for w in columns.max(axis=1)]
            sizes = [builder.multiply(builder.constant(w), value) for w, value in zip(weights, x)]
            scale = builder.divide(ONE, _largest(builder, sizes))
            grid = as_grid([builder.multiply(scale, value) for value in packed[place]], block)
            entries = flattened(Arithmetic(builder).inverse(grid))
            terms = int(np.count_nonzero(columns, axis=0).max())
            conditions += _are_moderate(builder, entries, block.side * terms)
            common = np.unique(np.abs(back[place][back[place] != 0]))
            if len(common) == 1:
                back[place] /= common[0]
                scale = builder.multiply(scale, builder.constant(float(common[0])))
            inverses.append((entries, scale))
        guarded = [(entries, _or_nan(builder, conditions, scale)) for entries, scale in inverses]
        packed = [builder.multiply(value, scale) for entries, scale in guarded for value in entries]
        return times_matrix(builder, packed, back)

    def _by_elimination(self, symbols: Expressions, x: Sequence[Value]) -> list[Value]:
        """Solves x·y = 1 by the table, which holds for any parameters and in any basis."""
        builder, table, dim = symbols.builder, table_of(self.algebra), self.algebra.dim
        check_limit("max_terms", dim**3, "The number of terms in an inverse with parameters")
        cells = defaultdict(list)
        for c, i, k, j in self._table.exact:
            cells[k, j].append((c, x[i]))
        left = symbols.combinations(cells[k, j] for k in range(dim) for j in range(dim))
        unit = table.field.write(table.unit)
        one = symbols.values([unit.get(k, sp.S.Zero) for k in range(dim)])
        grid = [[[value] for value in left[k * dim : (k + 1) * dim]] for k in range(dim)]
        y = flattened(Arithmetic(builder).solve(grid, [[[value]] for value in one]))
        # Rounding coefficient k changes log det by ε x_k tr(b_k y), whatever the radical holds.
        form = (table.field.write(row).items() for row in table.trace_form)
        traces = symbols.combinations([(c, y[j]) for j, c in row] for row in form)
        conditions = _are_moderate(builder, list(map(builder.multiply, x, traces)), dim)
        sizes = [builder.call("abs", value) for value in y]
        are_finite = [builder.call("greater", builder.total([s, s, ONE]), s) for s in sizes if s]
        guard = _or_nan(builder, conditions + are_finite, ONE)
        return [builder.multiply(value, guard) for value in y]

    def determinant(self, symbols: Expressions, x: Sequence[Value]) -> list[Value]:
        """As `Element.det`. With complex scalars, its real and imaginary parts."""
        builder, is_complex = symbols.builder, definition_of(self.algebra).is_complex
        if self.algebra.parameters:
            dummies = [sp.Dummy(real=True) for _ in x]
            value = Element(self.algebra, dict(enumerate(dummies))).det()
            parts = real_and_imaginary(value) if is_complex else (value,)
            return symbols.with_symbols(dict(zip(dummies, x))).values(parts)
        arithmetic = Arithmetic(builder)
        grids = self._maps.grids(times_matrix(builder, x, self._forward))
        values = list(map(arithmetic.determinant, grids))
        if not is_complex:
            values = [[arithmetic.squared_length(v)] if len(v) == 2 else v for v in values]
        return reduce(arithmetic.times, values)
