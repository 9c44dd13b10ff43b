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
from .elimination import Grid, GridArithmetic, as_grid, flattened
from .expressions import Translator
from .program import Builder, Value
from .sums import combinations_of, times_matrix

WORST_CONDITION = 100  # of a change to the blocks; in a worse basis the table is more accurate


def dense(matrix: object) -> np.ndarray:
    """Return a dense copy of a dense or sparse matrix."""
    return np.array(matrix.toarray() if hasattr(matrix, "toarray") else matrix)


class BlockMatrices:
    """An isomorphism as the two float matrices that act on rows of coefficients.

    `forward` gives the packed coordinates: the real numbers of every block, one block after
    another. `places` holds the slice of them that belongs to each block.
    """

    def __init__(self, iso: BlockMap) -> None:
        self.blocks = iso.blocks
        floats = iso.floats
        maps = floats if isinstance(floats, LinearMaps) else dense_maps(iso.exact, iso.blocks)
        self.forward, self.inverse = maps.forward, maps.inverse
        edges = [0, *accumulate(block.dim for block in self.blocks)]
        self.places = [slice(a, b) for a, b in zip(edges, edges[1:])]

    @cached_property
    def is_accurate(self) -> bool:
        """Say whether the change to the blocks is conditioned well enough to compute through."""
        return bool(np.linalg.cond(dense(self.forward)) < WORST_CONDITION)

    def grids(self, packed: Sequence[Value]) -> list[Grid]:
        """Arrange packed coordinates as one matrix per block."""
        return [as_grid(packed[place], block) for place, block in zip(self.places, self.blocks)]

    def product(self, builder: Builder, a: Sequence[Value], b: Sequence[Value]) -> list[Value]:
        """Multiply two elements by mapping them to the blocks, and their product back."""
        left = self.grids(times_matrix(builder, a, self.forward))
        right = self.grids(times_matrix(builder, b, self.forward))
        products = map(GridArithmetic(builder).product, left, right)
        packed = [value for grid in products for value in flattened(grid)]
        return times_matrix(builder, packed, self.inverse)


class StructureConstants:
    """An algebra's table as terms (c, i, k, j): basis element i times j holds c times k."""

    def __init__(self, algebra: Algebra) -> None:
        self.algebra = algebra

    @cached_property
    def _floats(self) -> list[tuple[float, int, int, int]]:
        """Return the terms with rounded constants. The algebra must have no parameters."""
        import scipy.sparse

        constants = scipy.sparse.coo_array(regular_maps(self.algebra).constants)
        k, j = divmod(constants.col, self.algebra.dim)
        return list(zip(constants.data.tolist(), constants.row.tolist(), k.tolist(), j.tolist()))

    @cached_property
    def exact(self) -> list[tuple[sp.Expr, int, int, int]]:
        """Return the terms with SymPy's constants, which may hold parameters."""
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
        """Count the operations of a product by the table, without building it.

        Each term takes a product and a sum, and each output one scaling per distinct constant.
        """
        scalings = {(k, abs(c)) for c, _, k, _ in self._floats if abs(c) != 1}
        return 2 * len(self._floats) - self.algebra.dim + len(scalings)

    def product(
        self, translator: Translator, a: Sequence[Value], b: Sequence[Value]
    ) -> list[Value]:
        """Multiply two elements term by term."""
        builder = translator.builder
        terms = self.exact if self.algebra.parameters else self._floats
        check_limit("max_terms", len(terms), "The number of terms in the multiplication table")
        rows = defaultdict(list)
        for c, i, k, j in terms:
            if a[i] and b[j]:
                rows[k].append((c, builder.multiply(a[i], b[j])))
        sums = [rows[k] for k in range(self.algebra.dim)]
        if self.algebra.parameters:
            return translator.combinations(sums)
        return combinations_of(builder, sums)
