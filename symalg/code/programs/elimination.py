"""Matrices over ℝ, ℂ and ℍ inside a program. Pivots are chosen when it runs, without branches."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import TypeAlias

from ...blocks.block import REAL_DIMENSION, Block
from ...blocks.component import UNIT_SIGNS
from .program import ONE, ZERO, Builder, Value

Number: TypeAlias = list[Value]  # its 1, 2 or 4 real parts
Grid: TypeAlias = list[list[Number]]


def as_grid(values: Sequence[Value], block: Block) -> Grid:
    parts = REAL_DIMENSION[block.field]
    numbers = [list(values[k : k + parts]) for k in range(0, block.dim, parts)]
    return [numbers[k : k + block.size] for k in range(0, len(numbers), block.size)]


def flattened(grid: Grid) -> list[Value]:
    return [value for row in grid for number in row for value in number]


class Arithmetic:
    def __init__(self, builder: Builder) -> None:
        self._builder = builder

    def dot(self, left: Sequence[Number], right: Sequence[Number]) -> Number:
        multiply, parts = self._builder.multiply, range(len(left[0]))
        return [
            self._builder.total(
                UNIT_SIGNS[u][u ^ w] * multiply(p[u], q[u ^ w])
                for p, q in zip(left, right)
                for u in parts
            )
            for w in parts
        ]

    def times(self, p: Number, q: Number) -> Number:
        return self.dot([p], [q])

    def product(self, left: Grid, right: Grid) -> Grid:
        return [[self.dot(row, column) for column in zip(*right)] for row in left]

    def _minus(self, p: Number, q: Number) -> Number:
        return [self._builder.add(a, -b) for a, b in zip(p, q)]

    def _choice(self, condition: Value, p: Number, q: Number) -> Number:
        return [self._builder.select(condition, a, b) for a, b in zip(p, q)]

    def squared_length(self, p: Number) -> Value:
        return self._builder.total(self._builder.multiply(a, a) for a in p)

    def _size(self, p: Number) -> Value:
        return self._builder.call("abs", p[0]) if len(p) == 1 else self.squared_length(p)

    def _reciprocal(self, p: Number, size: Value, may_vanish: bool = False) -> Number:
        builder = self._builder
        scale = builder.divide(ONE, p[0] if len(p) == 1 else size)
        if may_vanish:
            scale = builder.select(builder.call("equal", size, ZERO), ZERO, scale)
        if len(p) == 1:
            return [scale]
        return [builder.multiply(-a if u else a, scale) for u, a in enumerate(p)]

    def _triangular(self, grid: Grid, may_vanish: bool) -> tuple[Grid, list[Number], Value]:
        """After partial pivoting: the rows, the pivots' reciprocals, and the exchanges' sign."""
        builder, rows, reciprocals, sign = self._builder, [list(row) for row in grid], [], ONE
        for k in range(len(rows)):
            best = self._size(rows[k][k])
            for r in range(k + 1, len(rows)):
                if not any(rows[r][k]):
                    continue
                size = self._size(rows[r][k])
                is_larger = builder.call("greater", size, best)
                best, sign = (
                    builder.select(is_larger, size, best),
                    builder.select(is_larger, -sign, sign),
                )
                for j, (p, q) in list(enumerate(zip(rows[k], rows[r])))[k:]:
                    rows[k][j], rows[r][j] = (
                        self._choice(is_larger, q, p),
                        self._choice(is_larger, p, q),
                    )
            reciprocals.append(self._reciprocal(rows[k][k], best, may_vanish))
            for row in rows[k + 1 :]:
                factor = self.times(row[k], reciprocals[k])
                for j in range(k + 1, len(row)):
                    row[j] = self._minus(row[j], self.times(factor, rows[k][j]))
        return rows, reciprocals, sign

    def solve(self, grid: Grid, right: Grid) -> Grid:
        size = len(grid)
        rows, reciprocals, _ = self._triangular([a + b for a, b in zip(grid, right)], False)
        solution: Grid = []
        for k in reversed(range(size)):
            rest = rows[k][size:]
            if solution:
                (known,) = self.product([rows[k][k + 1 : size]], solution)
                rest = list(map(self._minus, rest, known))
            solution.insert(0, [self.times(reciprocals[k], number) for number in rest])
        return solution

    def inverse(self, grid: Grid) -> Grid:
        size, parts = len(grid), len(grid[0][0])
        if size == 2 and parts < 4:
            (a, b), (c, d) = grid
            scale = self._reciprocal(determinant := self.determinant(grid), self._size(determinant))
            adjugate = [[d, [-v for v in b]], [[-v for v in c], a]]
            return [[self.times(number, scale) for number in row] for row in adjugate]
        units = [[[int(r == c), *[ZERO] * (parts - 1)] for c in range(size)] for r in range(size)]
        return self.solve(grid, units)

    def determinant(self, grid: Grid) -> Number:
        """Over ℍ, the real one of the complex matrix that it is shown as."""
        if len(grid) == 2 and len(grid[0][0]) < 4:
            return self._minus(
                self.times(grid[0][0], grid[1][1]), self.times(grid[0][1], grid[1][0])
            )
        rows, _, sign = self._triangular(grid, True)
        pivots = [row[k] for k, row in enumerate(rows)]
        if len(pivots[0]) == 4:
            return [reduce(self._builder.multiply, map(self.squared_length, pivots))]
        return [self._builder.multiply(sign, part) for part in reduce(self.times, pivots)]
