"""The product of an algebra as values of a program, by its table or through its blocks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

import numpy as np
import sympy as sp

from ...base.limits import check_limit, limit
from ...core.algebra import Algebra
from ...core.definition import table_of
from ...maps.block_map import BlockMap
from ...maps.float_maps import LinearMaps
from ...maps.rounding import dense_maps
from ...numeric.arithmetic import regular_maps
from .elimination import Arithmetic, Grid, as_grid, flattened
from .expressions import Expressions
from .program import Builder, Value
from .sums import combinations_of, times_matrix

WORST_CONDITION = 100  # of a change to the blocks; in a worse basis the table is more accurate


def dense(matrix: object) -> np.ndarray:
    return np.array(matrix.toarray() if hasattr(matrix, "toarray") else matrix)


class BlockMatrices:
    """An isomorphism as the two float matrices that act on rows of coefficients."""

    def __init__(self, iso: BlockMap) -> None:
        floats, self.blocks = iso.floats, iso.blocks
        maps = floats if isinstance(floats, LinearMaps) else dense_maps(iso.exact, iso.blocks)
        self.forward, self.inverse = maps.forward, maps.inverse
        edges = [0, *accumulate(block.dim for block in self.blocks)]
        self.places = [slice(a, b) for a, b in zip(edges, edges[1:])]

    @cached_property
    def is_accurate(self) -> bool:
        return bool(np.linalg.cond(dense(self.forward)) < WORST_CONDITION)

    def grids(self, packed: Sequence[Value]) -> list[Grid]:
        return [as_grid(packed[place], block) for place, block in zip(self.places, self.blocks)]

    def product(self, builder: Builder, a: Sequence[Value], b: Sequence[Value]) -> list[Value]:
        left, right = (self.grids(times_matrix(builder, x, self.forward)) for x in (a, b))
        products = map(Arithmetic(builder).product, left, right)
        return times_matrix(
            builder, [v for grid in products for v in flattened(grid)], self.inverse
        )


class Table:
    def __init__(self, algebra: Algebra) -> None:
        self.algebra = algebra

    @cached_property
    def _floats(self) -> list[tuple[float, int, int, int]]:
        """(c, i, k, j) where basis element i times j holds c times k."""
        import scipy.sparse

        constants = scipy.sparse.coo_array(regular_maps(self.algebra).constants)
        arrays = constants.data, constants.row, *divmod(constants.col, self.algebra.dim)
        return list(zip(*(array.tolist() for array in arrays)))

    @cached_property
    def exact(self) -> list[tuple[sp.Expr, int, int, int]]:
        table = table_of(self.algebra)
        return [
            (c, i, k, j)
            for i, row in enumerate(table.products())
            for j, product in enumerate(row)
            for k, c in table.field.write(product).items()
        ]

    @property
    def is_within_limit(self) -> bool:
        return len(self._floats) <= limit("max_terms")

    @property
    def operations(self) -> int:
        """A product and a sum per term, and one scaling per distinct constant in each output."""
        scalings = {(k, abs(c)) for c, _, k, _ in self._floats if abs(c) != 1}
        return 2 * len(self._floats) - self.algebra.dim + len(scalings)

    def product(self, symbols: Expressions, a: Sequence[Value], b: Sequence[Value]) -> list[Value]:
        builder, rows = symbols.builder, defaultdict(list)
        terms = self.exact if self.algebra.parameters else self._floats
        check_limit("max_terms", len(terms), "The number of terms in the multiplication table")
        for c, i, k, j in terms:
            if a[i] and b[j]:
                rows[k].append((c, builder.multiply(a[i], b[j])))
        sums = [rows[k] for k in range(self.algebra.dim)]
        return (
            symbols.combinations(sums)
            if self.algebra.parameters
            else combinations_of(builder, sums)
        )
