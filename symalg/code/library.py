"""The functions that are generated for an algebra, an isomorphism or a user's matrices."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from itertools import product

import sympy as sp

from ..base.errors import InvolutionError
from ..blocks.block import Block
from ..core.algebra import Algebra
from ..core.definition import definition_of
from ..core.element import Element, terms_of
from ..exact.atoms import variables
from ..maps.block_map import BlockMap
from ..maps.homomorphism import Homomorphism, images_of
from ..maps.image_space import ImageSpace
from ..text.printing import monomial_text
from .programs.expressions import Expressions
from .programs.inverses import Division
from .programs.listing import Listing, Shape
from .programs.products import BlockMatrices, Table
from .programs.program import Argument, Builder, Program, Value
from .programs.sums import times_matrix

EXTRAS = ("inverse", "det", "reversion")


def _layout(blocks: Sequence[Block]) -> list[tuple[int, int]]:
    """For each real number of the matrices: the packed coordinate that it shows, and the sign."""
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


def parameters_of(algebra: Algebra, rep: Homomorphism | None) -> list[sp.Expr]:
    """The algebra's, and then by name any others in the matrices."""
    found = {s for value in images_of(rep).values() for s in variables(value)} if rep else set()
    return [*algebra.parameters, *sorted(found - set(algebra.parameters), key=str)]


class _Library:
    def __init__(self, algebra: Algebra, parameters: Sequence[sp.Expr]) -> None:
        self.algebra, self.parameters = algebra, parameters
        self.functions: dict[str, Program] = {}
        self.shapes: list[Shape] = []
        self.notes: list[str] = []

    def _start(self, names: str, width: int | None = None) -> tuple[Expressions, list[list[Value]]]:
        arguments = [Argument(name, width or self.algebra.dim) for name in names]
        arguments += [Argument(f"p{n}", None, True) for n in range(len(self.parameters))]
        builder = Builder(arguments)
        inputs = list(map(builder.inputs, range(len(arguments))))
        symbols = {p: value for p, (value,) in zip(self.parameters, inputs[len(names) :])}
        return Expressions(builder, symbols), inputs[: len(names)]

    def _add_layout(self, labels: Sequence[str]) -> None:
        self.notes += ["", "Block layout, each matrix row by row:"]
        start = 0
        for number, (label, shape) in enumerate(zip(labels, self.shapes)):
            kind = "complex (re, im)" if shape.is_complex else "real"
            self.notes.append(
                f"  {number}: {label}{shape.side} x {shape.side} {kind}, "
                f"numbers {start} to {start + shape.reals - 1}"
            )
            start += shape.reals

    def add_blocks(self, maps: BlockMatrices) -> None:
        layout = _layout(maps.blocks)
        symbols, (x,) = self._start("x")
        packed = times_matrix(symbols.builder, x, maps.forward)
        self.functions["to_matrices"] = symbols.builder.program([s * packed[k] for k, s in layout])
        symbols, (m,) = self._start("m", len(layout))
        first = {k: m[n] * sign for n, (k, sign) in reversed(list(enumerate(layout)))}
        x = times_matrix(symbols.builder, [first[k] for k in sorted(first)], maps.inverse)
        self.functions["from_matrices"] = symbols.builder.program(x)
        self.shapes = [Shape(block.side, block.field != "R") for block in maps.blocks]
        self._add_layout([f"{block}, " for block in maps.blocks])
        if any(block.field == "H" for block in maps.blocks):
            self.notes.append(
                "A quaternion a+bi+cj+dk is the 2 x 2 cell [[a+bi, c+di], [-c+di, a-bi]]."
            )

    def add_matrices(self, rep: Homomorphism, is_injective: bool) -> None:
        space, sides = ImageSpace(images_of(rep)), [m.rows for m in images_of(rep).one.matrices]
        used = {key for image in space.basis for key in image}
        self.shapes = [
            Shape(side, any((n, r, c, 1) in used for r, c in product(range(side), repeat=2)))
            for n, side in enumerate(sides)
        ]
        keys = [
            (n, *cell)
            for n, shape in enumerate(self.shapes)
            for cell in product(range(shape.side), range(shape.side), range(1 + shape.is_complex))
        ]
        symbols, (x,) = self._start("x")
        rows = ([(b[key], value) for b, value in zip(space.basis, x) if key in b] for key in keys)
        self.functions["to_matrices"] = symbols.builder.program(symbols.combinations(rows))
        self._add_layout([""] * len(sides))
        if not is_injective:
            self.notes.append("The map is not known to be injective, so there is no from_matrices.")
            return
        symbols, (m,) = self._start("m", len(keys))
        columns = [(space.nearest({key: sp.S.One}), v) for key, v in zip(keys, m) if key in used]
        rows = ([(c[k], value) for c, value in columns if k in c] for k in range(self.algebra.dim))
        self.functions["from_matrices"] = symbols.builder.program(symbols.combinations(rows))

    def add_product(self, maps: BlockMatrices | None) -> None:
        table, (symbols, (a, b)) = Table(self.algebra), self._start("ab")
        route = "multiply uses the table"
        if maps and not maps.is_accurate and table.is_within_limit:
            route += ", as the blocks would lose digits in this basis"
        elif maps:
            by_blocks = symbols.builder.program(maps.product(symbols.builder, a, b))
            count = by_blocks.counts.arithmetic
            counts = f" ({count} operations through the blocks, {table.operations} by the table)"
            if count < table.operations:
                self.functions["multiply"] = by_blocks
                self.notes += ["", f"multiply goes through the blocks{counts}."]
                return
            route += counts
        symbols, (a, b) = self._start("ab")
        self.functions["multiply"] = symbols.builder.program(table.product(symbols, a, b))
        self.notes += ["", f"{route}."]

    def add_linear(self, name: str, function: Callable[[Element], Element]) -> None:
        symbols, (x,) = self._start("x")
        rows: list[list[tuple[sp.Expr, Value]]] = [[] for _ in x]
        for element, value in zip(self.algebra.basis, x):
            for k, c in terms_of(function(element)).items():
                rows[k].append((c, value))
        self.functions[name] = symbols.builder.program(symbols.combinations(rows))

    def add_division(self, extra: Collection[str], iso: BlockMap | None) -> None:
        division = Division(self.algebra, iso)
        if "inverse" in extra:
            symbols, (x,) = self._start("x")
            self.functions["inverse"] = symbols.builder.program(division.inverse(symbols, x))
            self.notes.append(
                "inverse gives non-finite output (nan) if the input is singular to within rounding."
            )
        if "det" in extra:
            symbols, (x,) = self._start("x")
            self.functions["det"] = symbols.builder.program(division.determinant(symbols, x), True)
            is_complex = definition_of(self.algebra).is_complex
            self.notes.append(
                "det is complex (re, im): that of the blocks."
                if is_complex
                else "det is that of the blocks modulo any radical, each ℂ beside its conjugate."
            )


def library(
    headline: str,
    algebra: Algebra,
    extra: Collection[str],
    iso: BlockMap | None,
    rep: tuple[Homomorphism, bool] | None = None,
) -> Listing:
    """`iso` is None unless the algebra is semisimple. `rep` comes with whether it is injective."""
    definition, made = (
        definition_of(algebra),
        _Library(algebra, parameters_of(algebra, rep and rep[0])),
    )
    made.notes += [f"{headline}, generated by symalg.", "", "Basis order:"]
    made.notes += [f"  {k}: {monomial_text(definition.basis_name(k))}" for k in range(algebra.dim)]
    if made.parameters:
        made.notes += ["", "Parameters, which every function takes after its operands:"]
        made.notes += [f"  p{n}: {symbol}" for n, symbol in enumerate(made.parameters)]
        made.notes += [f"It is assumed that {value} is not 0." for value in algebra.assumptions]
    maps = BlockMatrices(iso) if iso else None
    if rep:
        made.add_matrices(*rep)
    elif maps:
        made.add_blocks(maps)
    if maps and not maps.is_accurate:
        made.notes.append("This basis is badly conditioned, so the blocks lose digits.")
    made.add_product(maps)
    try:
        made.add_linear("star", Element.star)
    except InvolutionError:
        made.notes.append("The algebra has no involution, so there is no star.")
    if "reversion" in extra:
        made.add_linear("reversion", Element.reversion)
    if "inverse" in extra or "det" in extra:
        made.add_division(extra, iso)
    made.notes += ["", "Operations:", *(f"  {n}: {f.counts}" for n, f in made.functions.items())]
    return Listing(made.notes, made.functions, algebra.dim, made.shapes)
