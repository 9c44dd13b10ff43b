"""Writes the vectors and matrices of a decomposition's part as SymPy's numbers and as floats."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_poly
from sympy.polys.matrices import DomainMatrix

from ..base.errors import InputError
from ..base.progress import heartbeat
from ..exact.conjugates import visible_parts
from ..exact.fields.block_field import BlockField, ground_embedding, with_i
from ..exact.fields.embedding import Embedding
from ..exact.matrices.over_fields import Cells, FieldMatrix
from ..exact.matrices.rounding import rounded
from ..exact.polynomials import ONE
from ..exact.writing.styles import Spelling, spelling
from .copies import Part
from .representation import Representation

# A matrix of SymPy values as {(row, column): value}. What is left out is 0.
SympyCells = dict[tuple[int, int], sp.Expr]


def _key(value: fmpq_poly) -> tuple[fmpq, ...]:
    """Return a number in a form that is quick to hash."""
    return tuple(value.coeffs())


def weighted_entries(
    write: Spelling,
    matrix: FieldMatrix,
    rows: Sequence[fmpq_poly] | None,
    columns: Sequence[fmpq_poly],
) -> SympyCells:
    """Write each entry divided by the roots of its column's weight and, if given, its row's."""
    # x/√w is written as (x/w)·√w. That is done entry by entry, as a common denominator of all the
    # weights could be huge.
    field = write.embedding.field
    over_rows = [] if rows is None else list(map(field.inverse, rows))
    over_columns = list(map(field.inverse, columns))
    column_keys = list(map(_key, columns))
    by_radicand: dict[tuple[fmpq, ...], Cells] = defaultdict(dict)
    for (i, j), value in matrix.cells().items():
        value = field.multiply(value, over_columns[j])
        if rows is None:
            radicand = column_keys[j]
        elif rows[i] == columns[j]:
            radicand = _key(ONE)
        else:
            value = field.multiply(value, over_rows[i])
            radicand = _key(field.multiply(rows[i], columns[j]))
        by_radicand[radicand][i, j] = value
    entries: SympyCells = {}
    for radicand, cells in by_radicand.items():
        heartbeat()
        distinct = {_key(value): value for value in cells.values()}
        show = write.times_root(fmpq_poly(list(radicand)), list(distinct.values()))
        shown = {key: show(value) for key, value in distinct.items()}
        entries |= {position: shown[_key(value)] for position, value in cells.items()}
    return entries


def _column_weights(part: Part) -> list[fmpq_poly]:
    if part.is_doubled and part.copies.is_orthogonal:
        # The real and imaginary parts of a unit vector have length 1/√2.
        return [weight / 2 for weight in part.copies.weights]
    return part.copies.weights


def exact_columns(part: Part, write: Spelling) -> SympyCells:
    """Return the part's columns of the change of basis."""
    entries = weighted_entries(write, part.copies.vectors, None, _column_weights(part))
    if not part.is_doubled:
        return entries
    doubled = {}
    for (i, j), value in entries.items():
        real, imaginary = visible_parts(value)
        doubled[i, 2 * j], doubled[i, 2 * j + 1] = real, -imaginary
    return doubled


def as_floats(
    matrix: FieldMatrix, embedding: Embedding[BlockField], weights: Sequence[fmpq_poly]
) -> np.ndarray:
    """Round a matrix, with each column divided by the root of its weight."""
    try:
        return rounded(matrix, embedding, [ONE] * matrix.width, weights)
    except OverflowError:
        raise InputError("A number in the basis is too large for a float.") from None


def float_columns(part: Part) -> np.ndarray:
    """Return `exact_columns` in floats."""
    columns = as_floats(part.copies.vectors, part.embedding, _column_weights(part))
    if not part.is_doubled:
        return columns
    # Subtracting from 0.0 gives no negative zeros.
    return np.stack([columns.real, 0.0 - columns.imag], -1).reshape(len(columns), -1)


def as_matrix(entries: SympyCells, height: int, width: int) -> sp.Matrix:
    """Make a SymPy matrix. SymPy's own constructors examine each entry, which is far slower."""
    values = {value for value in entries.values() if value != 0}
    domain = sp.QQ if all(value.is_Rational for value in values) else sp.EXRAW
    converted = {value: domain.from_sympy(value) for value in values}
    cells = {key: converted[value] for key, value in entries.items() if value in converted}
    return DomainMatrix.from_dok(cells, (height, width), domain).to_Matrix()


class OwnNumbers:
    """The field of the entries of some representations, and the way to write its numbers."""

    def __init__(self, *given: Representation) -> None:
        numbers = given[0].field.numbers
        embedding = ground_embedding(numbers)
        if any(each.is_complex for each in given):
            embedding = with_i(embedding).embedding
        self.number_field = embedding.field
        self.show = spelling(embedding, numbers, "tower")

    def matrix(self, cells: Cells, height: int, width: int) -> sp.Matrix:
        """Write a matrix over this field as a SymPy matrix."""
        values = {id(value): value for value in cells.values()}  # FLINT's polynomials hash slowly
        shown = {key: self.show(value) for key, value in values.items()}
        return as_matrix({key: shown[id(value)] for key, value in cells.items()}, height, width)
