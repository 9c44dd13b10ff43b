"""The functions that are generated for an algebra, an isomorphism or a user's matrices."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from itertools import product
from typing import NamedTuple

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
from .programs.expressions import Translator
from .programs.inverses import Division
from .programs.listing import Listing, Shape
from .programs.products import BlockMatrices, StructureConstants
from .programs.program import Argument, Builder, Program, Value
from .programs.sums import times_matrix

EXTRAS = ("inverse", "det", "reversion")

# The cell [[a+bi, c+di], [-c+di, a-bi]] of a quaternion a+bi+cj+dk, row by row, as (unit, sign).
_QUATERNION_CELL = ([(0, 1), (1, 1), (2, 1), (3, 1)], [(2, -1), (3, 1), (0, 1), (1, -1)])


class UserMatrices(NamedTuple):
    """A user's verified homomorphism into matrices."""

    rep: Homomorphism
    is_injective: bool  # False if that is undecided


def _layout(blocks: Sequence[Block]) -> list[tuple[int, int]]:
    """Return the packed coordinate and the sign that each real number of the matrices shows."""
    cells, start = [], 0
    for block in blocks:
        if block.field == "H":
            for r, cell_row, c in product(range(block.size), _QUATERNION_CELL, range(block.size)):
                quaternion = start + 4 * (r * block.size + c)
                cells += [(quaternion + unit, sign) for unit, sign in cell_row]
        else:
            cells += [(start + k, 1) for k in range(block.dim)]
        start += block.dim
    return cells


def parameters_of(rep: Homomorphism) -> list[sp.Expr]:
    """Return the parameters of the algebra, and then by name any other symbols in the matrices."""
    own = rep.algebra.parameters
    found = {symbol for value in images_of(rep).values() for symbol in variables(value)}
    return [*own, *sorted(found - set(own), key=str)]


class _Library:
    """Collects the functions for one algebra, and the notes that describe them."""

    def __init__(self, algebra: Algebra, parameters: Sequence[sp.Expr]) -> None:
        self.algebra, self.parameters = algebra, parameters
        self.functions: dict[str, Program] = {}
        self.shapes: list[Shape] = []
        self.notes: list[str] = []

    def _start(self, *names: str, width: int | None = None) -> tuple[Translator, list[list[Value]]]:
        """Begin a function of the named operands and the parameters, with each operand's inputs.

        An operand is an element, unless another `width` is given.
        """
        if width is None:
            width = self.algebra.dim
        arguments = [Argument(name, width) for name in names]
        arguments += [
            Argument(f"p{n}", None, is_parameter=True) for n in range(len(self.parameters))
        ]
        builder = Builder(arguments)
        inputs = list(map(builder.inputs, range(len(arguments))))
        symbols = {p: value for p, (value,) in zip(self.parameters, inputs[len(names) :])}
        return Translator(builder, symbols), inputs[: len(names)]

    def describe_arguments(self) -> None:
        definition = definition_of(self.algebra)
        self.notes += ["", "Basis order:"]
        for k in range(self.algebra.dim):
            self.notes.append(f"  {k}: {monomial_text(definition.basis_name(k))}")
        if self.parameters:
            self.notes += ["", "Parameters, which every function takes after its operands:"]
            self.notes += [f"  p{n}: {symbol}" for n, symbol in enumerate(self.parameters)]
            self.notes += [f"It is assumed that {x} is not 0." for x in self.algebra.assumptions]

    def _describe_layout(self, labels: Sequence[str]) -> None:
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
        """Add `to_matrices` and `from_matrices` for an isomorphism onto blocks."""
        layout = _layout(maps.blocks)
        translator, (x,) = self._start("x")
        packed = times_matrix(translator.builder, x, maps.forward)
        entries = [sign * packed[k] for k, sign in layout]
        self.functions["to_matrices"] = translator.builder.program(entries)

        translator, (m,) = self._start("m", width=len(layout))
        first: dict[int, Value] = {}  # a quaternion's cell shows each coordinate twice
        for (k, sign), value in zip(layout, m):
            first.setdefault(k, sign * value)
        x = times_matrix(translator.builder, [first[k] for k in sorted(first)], maps.inverse)
        self.functions["from_matrices"] = translator.builder.program(x)

        self.shapes = [Shape(block.side, block.field != "R") for block in maps.blocks]
        self._describe_layout([f"{block}, " for block in maps.blocks])
        if any(block.field == "H" for block in maps.blocks):
            self.notes.append(
                "A quaternion a+bi+cj+dk is the 2 x 2 cell [[a+bi, c+di], [-c+di, a-bi]]."
            )

    def add_matrices(self, rep: Homomorphism, is_injective: bool) -> None:
        """Add `to_matrices` for a user's homomorphism, and `from_matrices` if it is injective."""
        space = ImageSpace(images_of(rep))
        # A key is (matrix, row, column, 0 for the real part or 1 for the imaginary one).
        used = {key for image in space.basis for key in image}
        keys = []
        for n, matrix in enumerate(images_of(rep).one.matrices):
            cells = list(product(range(matrix.rows), repeat=2))
            is_complex = any((n, r, c, 1) in used for r, c in cells)
            parts = (0, 1) if is_complex else (0,)
            keys += [(n, r, c, part) for r, c in cells for part in parts]
            self.shapes.append(Shape(matrix.rows, is_complex))
        self._describe_layout([""] * len(self.shapes))

        translator, (x,) = self._start("x")
        rows = ([(b[key], value) for b, value in zip(space.basis, x) if key in b] for key in keys)
        self.functions["to_matrices"] = translator.builder.program(translator.combinations(rows))
        if not is_injective:
            self.notes.append("The map is not known to be injective, so there is no from_matrices.")
            return

        translator, (m,) = self._start("m", width=len(keys))
        columns = [(space.nearest({key: sp.S.One}), v) for key, v in zip(keys, m) if key in used]
        rows = ([(c[k], value) for c, value in columns if k in c] for k in range(self.algebra.dim))
        self.functions["from_matrices"] = translator.builder.program(translator.combinations(rows))

    def add_product(self, maps: BlockMatrices | None) -> None:
        """Add `multiply`, through the blocks if that is cheaper and accurate, else by the table."""
        table = StructureConstants(self.algebra)
        if maps is None:
            reason = ""
        elif not maps.is_accurate and table.is_within_limit:
            reason = ", as the blocks would lose digits in this basis"
        else:
            translator, (a, b) = self._start("a", "b")
            by_blocks = translator.builder.program(maps.product(translator.builder, a, b))
            count = by_blocks.counts.arithmetic
            reason = f" ({count} operations through the blocks, {table.operations} by the table)"
            if count < table.operations:
                self.functions["multiply"] = by_blocks
                self.notes += ["", f"multiply goes through the blocks{reason}."]
                return
        translator, (a, b) = self._start("a", "b")
        self.functions["multiply"] = translator.builder.program(table.product(translator, a, b))
        self.notes += ["", f"multiply uses the table{reason}."]

    def add_linear(self, name: str, function: Callable[[Element], Element]) -> None:
        """Add a linear map from the algebra to itself, by its values on the basis."""
        translator, (x,) = self._start("x")
        rows: list[list[tuple[sp.Expr, Value]]] = [[] for _ in x]
        for element, value in zip(self.algebra.basis, x):
            for k, c in terms_of(function(element)).items():
                rows[k].append((c, value))
        self.functions[name] = translator.builder.program(translator.combinations(rows))

    def add_inverse(self, division: Division) -> None:
        translator, (x,) = self._start("x")
        self.functions["inverse"] = translator.builder.program(division.inverse(translator, x))
        self.notes.append(
            "inverse gives non-finite output (nan) if the input is singular to within rounding."
        )

    def add_determinant(self, division: Division) -> None:
        translator, (x,) = self._start("x")
        parts = division.determinant(translator, x)
        self.functions["det"] = translator.builder.program(parts, is_scalar=True)
        if definition_of(self.algebra).is_complex:
            self.notes.append("det is complex (re, im): that of the blocks.")
        else:
            self.notes.append(
                "det is that of the blocks modulo any radical, each ℂ beside its conjugate."
            )


def library(
    headline: str,
    algebra: Algebra,
    extra: Collection[str],
    iso: BlockMap | None,
    matrices: UserMatrices | None = None,
) -> Listing:
    """Build the functions of an algebra, with those of `EXTRAS` that `extra` names.

    `iso` is None unless the algebra is semisimple. If a user's `matrices` are given, the code maps
    to those instead of the blocks, which then only serve to multiply and divide.
    """
    made = _Library(
        algebra, algebra.parameters if matrices is None else parameters_of(matrices.rep)
    )
    made.notes.append(f"{headline}, generated by symalg.")
    made.describe_arguments()
    maps = None if iso is None else BlockMatrices(iso)
    if matrices is not None:
        made.add_matrices(matrices.rep, matrices.is_injective)
    elif maps is not None:
        made.add_blocks(maps)
    if maps is not None and not maps.is_accurate:
        made.notes.append("This basis is badly conditioned, so the blocks lose digits.")
    made.add_product(maps)
    try:
        made.add_linear("star", Element.star)
    except InvolutionError:
        made.notes.append("The algebra has no involution, so there is no star.")
    if "reversion" in extra:
        made.add_linear("reversion", Element.reversion)
    if "inverse" in extra or "det" in extra:
        division = Division(algebra, iso)
        if "inverse" in extra:
            made.add_inverse(division)
        if "det" in extra:
            made.add_determinant(division)
    made.notes += ["", "Operations:"]
    made.notes += [f"  {name}: {program.counts}" for name, program in made.functions.items()]
    return Listing(made.notes, made.functions, algebra.dim, made.shapes)
