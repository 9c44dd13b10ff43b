"""The maps as straight-line programs, which the NumPy and C printers share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import sympy as sp

from ..base.limits import check_limit
from ..blocks.block import REAL_DIMENSION, Block
from ..blocks.component import UNIT_SIGNS
from ..core.definition import definition_of
from ..maps.block_map import BlockMap
from ..maps.float_maps import LinearMaps
from ..maps.rounding import dense_maps
from ..numeric.arithmetic import float_coefficients, regular_maps
from ..text.printing import monomial_text

Step = tuple[sp.Symbol, sp.Expr]

_LARGEST_CSE = 6000  # terms; the search for common sums grows faster than their number
_LONGEST_SUM = 200  # Python's compiler recurses once per term


class Program(NamedTuple):
    inputs: dict[str, Sequence[sp.Symbol]]
    steps: list[Step]
    outputs: list[sp.Expr]

    def symbols_read(self) -> set[sp.Symbol]:
        return set().union(*(e.free_symbols for e in [*self.outputs, *(e for _, e in self.steps)]))

    def operations(self) -> int:
        nodes = (
            n
            for e in [*self.outputs, *(e for _, e in self.steps)]
            for n in sp.preorder_traversal(e)
        )
        return sum(len(n.args) - 1 - (n.args[0] == -1) for n in nodes if n.args)


def _symbols(stem: str, count: int) -> list[sp.Symbol]:
    return [sp.Symbol(f"{stem}{k}") for k in range(count)]


def flat_size(block: Block) -> int:
    """The doubles in the block's matrix, complex entries counting twice."""
    return block.side**2 * (1 if block.field == "R" else 2)


def _layout(blocks: Sequence[Block]) -> list[tuple[int, int]]:
    """For each double of the matrices: the packed coordinate that it shows, and the sign."""
    cells, start = [], 0
    for block in blocks:
        if block.field == "H":
            rows = ([(0, 1), (1, 1), (2, 1), (3, 1)], [(2, -1), (3, 1), (0, 1), (1, -1)])
            for r, row, c in product(range(block.size), rows, range(block.size)):
                cells += [(start + 4 * (r * block.size + c) + unit, sign) for unit, sign in row]
        else:
            cells += [(start + k, 1) for k in range(block.dim)]
        start += block.dim
    return cells


def _without_negations(steps: list[Step], sums: list[sp.Expr]) -> tuple[list[Step], list[sp.Expr]]:
    """cse names every repeated -x, which turns a free subtraction into an operation."""
    kept: list[Step] = []
    negations: dict[sp.Symbol, sp.Expr] = {}
    for name, value in steps:
        value = value.xreplace(negations)
        if (-value).is_Symbol:
            negations[name] = value
        else:
            kept.append((name, value))
    return kept, [value.xreplace(negations) for value in sums]


class Programs:
    """`functions` by name, and the `constants` that they read."""

    def __init__(self, iso: BlockMap) -> None:
        algebra, self.blocks = iso.algebra, iso.blocks
        check_limit("max_terms", algebra.dim**2, "The number of terms in the generated code")
        self.algebra, self.headline = algebra, iso.headline
        self._constants: dict[float, sp.Symbol] = {}
        self._temporaries = sp.numbered_symbols("t")
        maps = (
            iso.floats if isinstance(iso.floats, LinearMaps) else dense_maps(iso.exact, iso.blocks)
        )
        self._forward, self._inverse = maps.forward, maps.inverse
        x, layout = _symbols("x", algebra.dim), _layout(self.blocks)
        m = _symbols("m", len(layout))
        first = {k: m[n] for n, (k, _) in reversed(list(enumerate(layout)))}
        steps, packed = self._linear(self._forward, x, "y")
        stars = np.array([float_coefficients(b.star()) for b in algebra.basis])
        multiply, self.route = self._multiply()
        self.functions = {
            "to_matrices": Program({"x": x}, steps, [sign * packed[k] for k, sign in layout]),
            "from_matrices": Program(
                {"m": m}, *self._linear(self._inverse, [first[k] for k in sorted(first)])
            ),
            "multiply": multiply,
            "star": Program({"x": x}, *self._linear(stars, x)),
        }
        read = set().union(*(program.symbols_read() for program in self.functions.values()))
        self.constants = {
            symbol.name: value for value, symbol in self._constants.items() if symbol in read
        }

    def _sum(self, terms: Iterable[tuple[float, sp.Expr]]) -> sp.Expr:
        """Terms with the same constant share one multiplication."""
        groups = defaultdict(list)
        for value, term in terms:
            groups[abs(value)].append(term if value > 0 else -term)
        for value in sorted(groups.keys() - {1.0} - self._constants.keys()):
            self._constants[value] = sp.Symbol(f"K{len(self._constants)}")
        return sp.Add(
            *(self._constants.get(value, 1) * sp.Add(*group) for value, group in groups.items())
        )

    def _sums(self, matrix: object, inputs: Sequence[sp.Expr]) -> list[sp.Expr]:
        import scipy.sparse

        columns = scipy.sparse.csc_array(matrix)
        columns.eliminate_zeros()
        return [
            self._sum(zip(columns.data[a:b].tolist(), (inputs[k] for k in columns.indices[a:b])))
            for a, b in zip(columns.indptr, columns.indptr[1:])
        ]

    def _simplified(
        self, sums: list[sp.Expr], stem: str | None
    ) -> tuple[list[Step], list[sp.Expr]]:
        """Common parts computed once; with a stem, the results are named for further steps."""
        steps: list[Step] = []
        if sum(len(e.free_symbols) for e in sums) <= _LARGEST_CSE:
            steps, sums = _without_negations(*sp.cse(sums, self._temporaries))

        def in_pieces(long_sum: sp.Expr) -> sp.Expr:
            pieces = [
                sp.Add(*long_sum.args[n : n + _LONGEST_SUM])
                for n in range(0, len(long_sum.args), _LONGEST_SUM)
            ]
            steps.extend((next(self._temporaries), piece) for piece in pieces)
            return sp.Add(*(name for name, _ in steps[-len(pieces) :]))

        sums = [
            e.replace(lambda part: part.is_Add and len(part.args) > _LONGEST_SUM, in_pieces)
            for e in sums
        ]
        if stem is None:
            return steps, sums
        names = _symbols(stem, len(sums))
        return steps + list(zip(names, sums)), names

    def _linear(
        self, matrix: object, inputs: Sequence[sp.Expr], stem: str | None = None
    ) -> tuple[list[Step], list[sp.Expr]]:
        return self._simplified(self._sums(matrix, inputs), stem)

    def _block_products(self, p: Sequence[sp.Expr], q: Sequence[sp.Expr]) -> list[sp.Expr]:
        sums, start = [], 0
        for block in self.blocks:
            n, parts = block.size, REAL_DIMENSION[block.field]
            at = np.arange(start, start + block.dim).reshape(n, n, parts)
            for r, c, w in product(range(n), range(n), range(parts)):
                terms = product(range(n), range(parts))
                sums.append(
                    sp.Add(
                        *(
                            UNIT_SIGNS[u][u ^ w] * p[at[r, k, u]] * q[at[k, c, u ^ w]]
                            for k, u in terms
                        )
                    )
                )
            start += block.dim
        return sums

    def _multiply(self) -> tuple[Program, str]:
        import scipy.sparse

        dim = self.algebra.dim
        a, b = _symbols("a", dim), _symbols("b", dim)
        left_steps, p = self._linear(self._forward, a, "p")
        right_steps, q = self._linear(self._forward, b, "q")
        r = _symbols("r", dim)
        back_steps, outputs = self._linear(self._inverse, r)
        steps = left_steps + right_steps + list(zip(r, self._block_products(p, q))) + back_steps
        by_blocks = Program({"a": a, "b": b}, steps, outputs)
        constants = scipy.sparse.coo_array(regular_maps(self.algebra).constants)
        terms = list(zip(constants.data.tolist(), constants.row, *divmod(constants.col, dim)))
        # A product and a sum per term, and one scaling per distinct constant in each output.
        table_count = (
            2 * len(terms)
            - dim
            + len({(k, abs(value)) for value, _, k, _ in terms if abs(value) != 1})
        )
        block_count = by_blocks.operations()
        counts = f"{block_count} operations through the blocks, {table_count} by the table"
        if block_count < table_count:
            return by_blocks, f"multiply goes through the blocks ({counts})."
        sums = defaultdict(list)
        for value, i, k, j in terms:
            sums[k].append((value, a[i] * b[j]))
        by_table = Program(
            {"a": a, "b": b}, *self._simplified([self._sum(sums[k]) for k in range(dim)], None)
        )
        return by_table, f"multiply uses the table ({counts})."

    def header(self) -> list[str]:
        """Plain text, which each language must still escape."""
        names = (
            monomial_text(definition_of(self.algebra).basis_name(k))
            for k in range(self.algebra.dim)
        )
        lines = [f"{self.headline}, generated by symalg.", "", "Basis order:"]
        lines += [f"  {k}: {name}" for k, name in enumerate(names)]
        lines += ["", "Block layout, each matrix row by row:"]
        start = 0
        for number, block in enumerate(self.blocks):
            kind = "real" if block.field == "R" else "complex (re, im)"
            end = start + flat_size(block)
            lines.append(
                f"  {number}: {block}, {block.side} x {block.side} {kind}, "
                f"doubles {start} to {end - 1}"
            )
            start = end
        if any(block.field == "H" for block in self.blocks):
            lines.append("A quaternion a+bi+cj+dk is the 2 x 2 cell [[a+bi, c+di], [-c+di, a-bi]].")
        lines += ["", self.route]
        return ["".join(c if c.isprintable() else ascii(c)[1:-1] for c in line) for line in lines]
