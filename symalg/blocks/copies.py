"""The exact data of a decomposition: for each block, the vectors of its equal copies.

Column (copy, row, unit) of the basis is that column of `vectors` divided by the root of its
weight. Keeping the weights apart lets every proof stay inside one number field.

    matrices  field  units
    real      R      1
    real      C      1: a complex vector z, which stands for the two columns √2 Re z, −√2 Im z
    real      H      4: a vector times 1, i, j and k, where i² = −α and j² = −β
    complex   R, C   1
    complex   H      2: an eigenvector of i, and minus j times it, where j² = −β
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flint import fmpq_poly

from ..exact.fields.block_field import BlockField
from ..exact.fields.embedding import Embedding
from ..exact.fields.number_field import NumberField
from ..exact.matrices.elimination import coordinates
from ..exact.matrices.operators import Operator
from ..exact.matrices.over_fields import FieldMatrix
from ..exact.polynomials import ONE
from .block import Block
from .component import UNIT_SIGNS
from .representation import Representation


def unit_weights(squares: Sequence[fmpq_poly], field: NumberField) -> list[fmpq_poly]:
    """Return the squared lengths of the units: 1 alone, or 1 and β, or 1, α, β and αβ."""
    weights = [ONE]
    for square in squares:
        weights += [field.multiply(weight, square) for weight in weights]
    return weights


def right_multiplications(squares: Sequence[fmpq_poly], field: NumberField) -> list[FieldMatrix]:
    """Return the matrices by which 1, i, j and k multiply those four units from the right."""
    weights = unit_weights(squares, field)
    return [
        FieldMatrix.from_cells(
            field, {(u ^ v, u): weights[u & v] * UNIT_SIGNS[u][v] for u in range(4)}, 4, 4
        )
        for v in range(4)
    ]


def on_units(vectors: FieldMatrix, change: FieldMatrix) -> FieldMatrix:
    """Multiply each run of columns that differ only in their unit by `change`."""
    return (vectors.reshaped(-1, change.height) @ change).reshaped(vectors.height, -1)


@dataclass(frozen=True, eq=False)
class Copies:
    """The vectors that span all copies of one block. Conjugate blocks share them.

    The weight of column (copy, row, unit) is the product of the weights of those three.
    """

    field: str
    number_field: BlockField
    vectors: FieldMatrix
    copy_weights: tuple[fmpq_poly, ...]
    row_weights: tuple[fmpq_poly, ...]
    squares: tuple[fmpq_poly, ...]  # (α, β), (β,) or ()
    is_orthogonal: bool  # the weights are then the vectors' squared lengths

    @property
    def block(self) -> Block:
        return Block(self.field, len(self.row_weights))

    @property
    def units(self) -> int:
        """The number of vectors in one row of a copy: 1, 2 or 4."""
        return 1 << len(self.squares)

    @property
    def width(self) -> int:
        """The number of vectors in one copy."""
        return len(self.row_weights) * self.units

    @cached_property
    def inner_weights(self) -> list[fmpq_poly]:
        """The weights of the vectors in one copy, without the weight of the copy itself."""
        units = unit_weights(self.squares, self.number_field)
        return [self.number_field.multiply(row, unit) for row in self.row_weights for unit in units]

    @cached_property
    def weights(self) -> list[fmpq_poly]:
        """The weights of all the vectors."""
        multiply = self.number_field.multiply
        return [multiply(copy, inner) for copy in self.copy_weights for inner in self.inner_weights]

    @cached_property
    def stack(self) -> FieldMatrix:
        """The vectors rearranged, with the copies one below another.

        The copies are equal representations exactly if its columns span a submodule.
        """
        return self.vectors.reshaped(-1, self.width)

    def moved(self, operator: Operator, stack: FieldMatrix | None = None) -> FieldMatrix:
        """Apply an operator to each copy in a stack, which by default is that of the vectors."""
        vectors = self.vectors if stack is None else stack.reshaped(self.vectors.height, -1)
        return (operator @ vectors).reshaped(-1, self.width)

    def _pairings(
        self, basis: FieldMatrix, weights: Sequence[fmpq_poly], images: FieldMatrix
    ) -> FieldMatrix:
        """Return the coordinates of `images` in `basis`, with each row times its weight."""
        if self.is_orthogonal:
            return basis.H @ images
        return coordinates(basis, images).entrywise(FieldMatrix.column(basis.field, weights))

    @cached_property
    def stack_weight(self) -> fmpq_poly:
        """The factor that the copies' own weights bring into a pairing with `stack`."""
        return sum(self.copy_weights, fmpq_poly()) if self.is_orthogonal else ONE

    def action(self, images: FieldMatrix) -> FieldMatrix:
        """Return the matrix on one copy that takes `stack` to `images`, each row times its weight.

        Dividing by the weights would give the entries a common denominator of thousands of digits.
        """
        pairings = self._pairings(self.stack, self.inner_weights, images)
        return pairings * self.number_field.inverse(self.stack_weight)

    @cached_property
    def inverse_weights(self) -> FieldMatrix:
        """The reciprocals of `inner_weights`, as a column."""
        reciprocals = list(map(self.number_field.inverse, self.inner_weights))
        return FieldMatrix.column(self.number_field, reciprocals)

    def trace(self, action: FieldMatrix) -> fmpq_poly:
        """Return the trace on one copy, from a weighted matrix that `action` returned."""
        field = self.number_field
        diagonal = (action.entry(k, k) * field.inverse(w) for k, w in enumerate(self.inner_weights))
        return field.reduce(sum(diagonal, fmpq_poly()))

    @cached_property
    def _first_rows(self) -> list[int]:
        """The numbers of the vectors that make up the first row of each copy."""
        return [k for k in range(self.vectors.width) if k % self.width < self.units]

    @property
    def first_weights(self) -> list[fmpq_poly]:
        """The weights of the vectors in the first row of each copy."""
        return [self.weights[k] for k in self._first_rows]

    def mixing(self, commuting: Operator) -> FieldMatrix:
        """Return the matrix by which an operator that commutes with the generators mixes copies.

        Each row is multiplied by its weight, as in `action`.
        """
        first = self.vectors.columns(self._first_rows)
        return self._pairings(first, self.first_weights, commuting @ first)


class Part(NamedTuple):
    """One block of a decomposition: its copies, and which root of their modulus θ is."""

    copies: Copies
    root: int

    @property
    def embedding(self) -> Embedding[BlockField]:
        return Embedding(self.copies.number_field, self.root)

    @property
    def is_doubled(self) -> bool:
        """Whether each vector stands for two real columns."""
        return self.copies.field == "C" and self.copies.number_field.i is None

    @property
    def rows(self) -> int:
        """The number of rows of a generator's matrix on one copy."""
        return 2 * self.copies.width if self.is_doubled else self.copies.width

    @property
    def multiplicity(self) -> int:
        return len(self.copies.copy_weights)


def actions(representation: Representation, copies: Copies) -> list[FieldMatrix]:
    """Return each generator's matrix on one copy, weighted as in `Copies.action`."""
    return [copies.action(copies.moved(g)) for g in representation.operators(copies.number_field)]
