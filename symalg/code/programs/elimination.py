"""Matrices over ℝ, ℂ and ℍ inside a program. Pivots are chosen when it runs, without branches."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple, TypeAlias

from ...blocks.block import REAL_DIMENSION, Block
from ...blocks.component import UNIT_SIGNS
from .program import ONE, ZERO, Builder, Value

Number: TypeAlias = list[Value]  # its 1, 2 or 4 real parts
Grid: TypeAlias = list[list[Number]]  # a matrix, by rows


def as_grid(values: Sequence[Value], block: Block) -> Grid:
    """Arrange the real numbers of one block, listed row by row, as its matrix."""
    parts = REAL_DIMENSION[block.field]
    numbers = [list(values[k : k + parts]) for k in range(0, block.dim, parts)]
    return [numbers[k : k + block.size] for k in range(0, len(numbers), block.size)]


def flattened(grid: Grid) -> list[Value]:
    return [value for row in grid for number in row for value in number]


def _negated(p: Number) -> Number:
    return [-part for part in p]


def _has_short_formulas(grid: Grid) -> bool:
    """Say whether this is a 2 x 2 matrix over ℝ or ℂ, whose determinant is ad − bc."""
    return len(grid) == 2 and len(grid[0][0]) < 4


class _Triangle(NamedTuple):
    """The result of Gaussian elimination. Entries below the diagonal are stale, not zeroed."""

    rows: Grid
    reciprocals: list[Number]  # of the pivots
    sign: Value  # of the permutation of the rows


class GridArithmetic:
    """Builds the arithmetic of real, complex and quaternion numbers, and of their matrices."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder

    def dot(self, left: Sequence[Number], right: Sequence[Number]) -> Number:
        """Return the sum of the products left[k] · right[k], with nothing conjugated."""
        multiply, units = self._builder.multiply, range(len(left[0]))
        # With 1, i, j, k numbered from 0, unit u times unit u ^ w is ± unit w.
        return [
            self._builder.total(
                UNIT_SIGNS[u][u ^ w] * multiply(p[u], q[u ^ w])
                for p, q in zip(left, right)
                for u in units
            )
            for w in units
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
        """Return what pivots are compared by: |p| for a real number, and |p|² for any other."""
        return self._builder.call("abs", p[0]) if len(p) == 1 else self.squared_length(p)

    def _reciprocal(self, p: Number, size: Value, may_vanish: bool = False) -> Number:
        """Return 1/p, given the `_size` of p. With `may_vanish`, 1/0 is taken to be 0."""
        builder = self._builder
        scale = builder.divide(ONE, p[0] if len(p) == 1 else size)
        if may_vanish:
            scale = builder.select(builder.call("equal", size, ZERO), ZERO, scale)
        if len(p) == 1:
            return [scale]
        conjugate = [p[0], *_negated(p[1:])]
        return [builder.multiply(part, scale) for part in conjugate]

    def _exchange_if(
        self, condition: Value, upper: list[Number], lower: list[Number], start: int
    ) -> None:
        """Exchange two rows in place, from column `start` on, where the condition holds."""
        for j in range(start, len(upper)):
            p, q = upper[j], lower[j]
            upper[j] = self._choice(condition, q, p)
            lower[j] = self._choice(condition, p, q)

    def _eliminate(self, grid: Grid, may_vanish: bool) -> _Triangle:
        """Make a matrix upper triangular by Gaussian elimination with partial pivoting."""
        builder = self._builder
        rows = [list(row) for row in grid]
        reciprocals = []
        sign = ONE
        for k, pivot_row in enumerate(rows):
            largest = self._size(pivot_row[k])
            for row in rows[k + 1 :]:
                if not any(row[k]):  # the constant 0 is never the better pivot
                    continue
                size = self._size(row[k])
                is_larger = builder.call("greater", size, largest)
                largest = builder.select(is_larger, size, largest)
                sign = builder.select(is_larger, -sign, sign)
                self._exchange_if(is_larger, pivot_row, row, k)
            reciprocals.append(self._reciprocal(pivot_row[k], largest, may_vanish))
            for row in rows[k + 1 :]:
                factor = self.times(row[k], reciprocals[k])
                for j in range(k + 1, len(row)):
                    row[j] = self._minus(row[j], self.times(factor, pivot_row[j]))
        return _Triangle(rows, reciprocals, sign)

    def solve(self, grid: Grid, right: Grid) -> Grid:
        """Return the X with grid · X = right, by elimination and back substitution."""
        size = len(grid)
        augmented = [a + b for a, b in zip(grid, right)]
        rows, reciprocals, _ = self._eliminate(augmented, may_vanish=False)
        solution: Grid = []
        for k in reversed(range(size)):
            rest = rows[k][size:]
            if solution:
                (known,) = self.product([rows[k][k + 1 : size]], solution)
                rest = list(map(self._minus, rest, known))
            solution.insert(0, [self.times(reciprocals[k], number) for number in rest])
        return solution

    def inverse(self, grid: Grid) -> Grid:
        if _has_short_formulas(grid):
            (a, b), (c, d) = grid
            determinant = self.determinant(grid)
            scale = self._reciprocal(determinant, self._size(determinant))
            adjugate = [[d, _negated(b)], [_negated(c), a]]
            return [[self.times(number, scale) for number in row] for row in adjugate]
        zero = [ZERO] * len(grid[0][0])
        one = [ONE, *zero[1:]]
        indices = range(len(grid))
        return self.solve(grid, [[one if r == c else zero for c in indices] for r in indices])

    def determinant(self, grid: Grid) -> Number:
        """Return the determinant. Over ℍ it is real: that of the complex matrix that is shown."""
        if _has_short_formulas(grid):
            (a, b), (c, d) = grid
            return self._minus(self.times(a, d), self.times(b, c))
        rows, _, sign = self._eliminate(grid, may_vanish=True)
        pivots = [row[k] for k, row in enumerate(rows)]
        if len(pivots[0]) == 4:
            return [reduce(self._builder.multiply, map(self.squared_length, pivots))]
        return [self._builder.multiply(sign, part) for part in reduce(self.times, pivots)]
