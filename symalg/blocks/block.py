"""Describes blocks and runs of equal ones, and lays out quaternion blocks as complex matrices."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import sympy as sp

from ..base.arguments import as_list
from ..base.errors import InputError
from ..exact.conjugates import conjugate, real_and_imaginary
from ..scalars.reading import to_matrix_entry
from ..scalars.zero import are_equal
from ..text.printing import subscript

REAL_DIMENSION = {"R": 1, "C": 2, "H": 4}

# A block's matrix as {(row, column, unit): value}; real and complex blocks have unit 0 only.
BlockEntries = dict[tuple[int, int, int], sp.Expr]


class Block(NamedTuple):
    """One simple summand: the `size` x `size` matrices over `field`.

    Attributes
    ----------
    field : {"R", "C", "H"}
    size : int
    """

    field: str
    size: int

    @property
    def dim(self) -> int:
        """The dimension over ℝ."""
        return REAL_DIMENSION[self.field] * self.size**2

    @property
    def side(self) -> int:
        """The number of rows in ``iso(x)``: `size`, doubled for quaternions."""
        return self.size * (2 if self.field == "H" else 1)

    def __str__(self) -> str:
        letter = {"R": "ℝ", "C": "ℂ", "H": "ℍ"}[self.field]
        return letter if self.size == 1 else f"M{subscript(self.size)}({letter})"


def to_matrix(block: Block, entries: BlockEntries) -> sp.Matrix:
    """Return a block's matrix as `iso(x)` shows it.

    The quaternion a + bi + cj + dk becomes the cell [[a + bI, c + dI], [−c + dI, a − bI]].
    """
    cells: dict[tuple[int, int], sp.Expr] = {}
    for (r, c, u), value in entries.items():
        if block.field != "H":
            cells[r, c] = value
            continue
        if u % 2:
            value = sp.Add(*(sp.I * term for term in sp.Add.make_args(value)))
        upper, lower = (2 * r, 2 * c + u // 2), (2 * r + 1, 2 * c + 1 - u // 2)
        cells[upper] = cells.get(upper, 0) + value
        cells[lower] = cells.get(lower, 0) + (-value if u in (1, 2) else value)
    return sp.Matrix(sp.SparseMatrix(block.side, block.side, cells))


def foreign_entry(field: str, matrix: sp.MatrixBase) -> tuple[int, int] | None:
    """Return a position where the matrix fails to be real, or to have the quaternion pattern."""
    if field == "C":
        return None
    for r, c in matrix.todok():
        # A quaternion's cell holds the conjugate of each entry, up to sign, in the opposite corner.
        partner = matrix[r, c] if field == "R" else matrix[r ^ 1, c ^ 1] * (-1) ** (r + c)
        if not are_equal(matrix[r, c], conjugate(partner)):
            return r, c
    return None


def from_matrix(block: Block, given: object, number: int) -> BlockEntries:
    """Read or refuse a user's matrix for the block with this number. This undoes `to_matrix`."""
    what = f"Matrix {number}"
    rows = np.array(
        [as_list(row, f"A row of {what.lower()}") for row in as_list(given, what)], object
    )
    if rows.shape != (block.side, block.side):
        raise InputError(
            f"Block {number} is {block} and needs a {block.side} x {block.side} matrix; "
            f"got shape {rows.shape}."
        )
    matrix = sp.Matrix([[to_matrix_entry(value) for value in row] for row in rows])
    position = foreign_entry(block.field, matrix)
    if position is not None:
        form = "real" if block.field == "R" else "made of cells [[a+bI, c+dI], [-c+dI, a-bI]]"
        raise InputError(
            f"Matrix {number} is outside the image: block {block} must be {form}, and entry "
            f"{position} is {matrix[position]}.",
            witness=position,
        )
    if block.field != "H":
        return {(r, c, 0): value for (r, c), value in matrix.todok().items()}
    entries: BlockEntries = {}
    for (r, c), value in matrix.todok().items():
        if r % 2 == 0:  # the upper row of a cell holds all four parts
            for unit, part in enumerate(real_and_imaginary(value), start=2 * (c % 2)):
                entries[r // 2, c // 2, unit] = part
    return entries


def embed_quaternions(parts: np.ndarray) -> np.ndarray:
    """Lay out quaternions, as floats (..., m, n, 4), in complex matrices (..., 2m, 2n)."""
    pairs = np.ascontiguousarray(parts, float).view(complex)
    *batch, m, n, _ = pairs.shape
    cells = np.empty((*batch, m, 2, n, 2), complex)
    cells[..., 0, :, :] = pairs
    cells[..., 1, :, 0], cells[..., 1, :, 1] = -pairs[..., 1].conj(), pairs[..., 0].conj()
    return cells.reshape(*batch, 2 * m, 2 * n)


def quaternion_columns(columns: np.ndarray) -> np.ndarray:
    """Return the quaternion matrix whose complex layout has these even columns."""
    parts = np.stack([columns[..., ::2, :], -columns[..., 1::2, :].conj()], -1)
    return np.ascontiguousarray(parts).view(float)


def extract_quaternions(matrix: np.ndarray) -> np.ndarray:
    """Return the nearest quaternion matrix to complex (..., 2m, 2n), as floats (..., m, n, 4)."""
    first = matrix[..., ::2, ::2] + matrix[..., 1::2, 1::2].conj()
    second = matrix[..., ::2, 1::2] - matrix[..., 1::2, ::2].conj()
    return np.stack([first.real, first.imag, second.real, second.imag], -1) / 2


def real_parts(field: str, matrix: np.ndarray) -> np.ndarray:
    """Return the nearest matrix over ℝ, ℂ or ℍ to a complex one, as (..., n, n, 1, 2 or 4)."""
    parts = extract_quaternions(matrix) if field == "H" else matrix[..., None].view(float)
    return parts[..., : REAL_DIMENSION[field]]


class Run(NamedTuple):
    """A block that stands `repeats` times in a row, so that its matrices fit one array."""

    block: Block
    repeats: int

    @property
    def shape(self) -> tuple[int, int, int, int]:
        """The shape of that array: repeats, rows, columns and the real parts of an entry."""
        return self.repeats, self.block.size, self.block.size, REAL_DIMENSION[self.block.field]


def runs_of(blocks: Sequence[Block]) -> list[Run]:
    """Group neighbouring blocks that are equal."""
    return [Run(block, len(list(equal))) for block, equal in groupby(blocks)]
