"""Square matrices that are applied to many vectors, kept sparse where that pays."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_mat

from ..fields.number_field import NumberField
from ..polynomials import THETA
from .over_fields import FieldMatrix, coefficient_columns
from .rational import RationalMatrix, fitted

_SMALL = 32  # rows
_SPARSE = 16  # a row this many times emptier than full is cheaper gathered than multiplied


class SparseOperator:
    """A rational matrix as padded rows of (column, integer) pairs over one denominator.

    Attributes
    ----------
    growth
        A bound on the factor by which the numerators enlarge a vector's largest entry.
    """

    def __init__(self, rows: Sequence[Sequence[tuple[int, int]]], denominator: int) -> None:
        width = max(1, *map(len, rows))
        padded = [[*row, *[(0, 0)] * (width - len(row))] for row in rows]
        self.denominator = denominator
        self.growth = max(1, *(sum(abs(value) for _, value in row) for row in rows))
        self._columns = np.array([[j for j, _ in row] for row in padded])
        self._values = fitted(
            np.array([[v for _, v in row] for row in padded], object), self.growth
        )
        self._flint: fmpz_mat | None = None
        self._is_selection = width == 1 and bool((self._values == 1).all())

    @classmethod
    def from_rows(cls, rows: Sequence[Mapping[int, fmpq]]) -> SparseOperator:
        denominator = math.lcm(*(int(value.q) for row in rows for value in row.values()))
        scaled = [[(j, int((v * denominator).p)) for j, v in row.items()] for row in rows]
        return cls(scaled, denominator)

    @classmethod
    def from_matrix(cls, matrix: RationalMatrix) -> SparseOperator:
        rows = []
        for row in matrix.numerators:
            columns = np.flatnonzero(row)
            rows.append(list(zip(columns.tolist(), row[columns].tolist())))
        return cls(rows, matrix.denominator)

    def _dense(self, width: int) -> fmpz_mat:
        if self._flint is None:
            array = np.zeros((len(self._columns), width), object)
            np.add.at(
                array, (np.arange(len(array))[:, None], self._columns), self._values.astype(object)
            )
            self._flint = fmpz_mat(array.tolist())
        return self._flint

    def on_integers(self, array: np.ndarray, axis: int) -> np.ndarray:
        """Apply the numerators along an axis of a 2-D array, whose dtype must hold the result."""
        if self._is_selection:
            return array.take(self._columns[:, 0], axis)
        if array.dtype == object and 4 * self._columns.shape[1] > array.shape[axis] > 8:
            # Dense and with long integers: FLINT is worth the conversion.
            operand = fmpz_mat((array.T if axis else array).tolist())
            rows = (self._dense(array.shape[axis]) * operand).tolist()
            product = np.array([list(map(int, row)) for row in rows], object)
            return product.T if axis else product
        gathered = array.take(self._columns, axis)
        values = self._values[:, :, None] if axis == 0 else self._values
        return (gathered * values).sum(axis + 1)

    def __matmul__(self, other: RationalMatrix) -> RationalMatrix:
        array = fitted(other.numerators, other.largest * self.growth)
        product = self.on_integers(array, 0)
        return RationalMatrix(product, self.denominator * other.denominator).reduced()


class Operator:
    """A matrix over a number field, as Σ number · rational matrix."""

    def __init__(self, terms: Sequence[tuple[fmpq_poly, SparseOperator | RationalMatrix]]) -> None:
        self.terms = terms
        self._dense: FieldMatrix | None = None
        self._multiples: dict[int, RationalMatrix] = {}  # of the numbers, by the count of planes

    @classmethod
    def from_cells(cls, cells: Mapping[tuple[int, int], fmpq_poly], size: int) -> Operator:
        planes: dict[int, list[dict[int, fmpq]]] = {0: [{} for _ in range(size)]}
        for (i, j), value in cells.items():
            for t, coefficient in enumerate(value.coeffs()):
                if coefficient:
                    if t not in planes:
                        planes[t] = [{} for _ in range(size)]
                    planes[t][i][j] = coefficient
        return cls([(THETA**t, _rational_operator(rows)) for t, rows in planes.items()])

    def substituted(self, theta: fmpq_poly, field: NumberField) -> Operator:
        """Return the operator over a field in which θ is `theta`. It shares the matrices."""
        return Operator([(field.evaluate(number, theta), matrix) for number, matrix in self.terms])

    def __matmul__(self, vectors: FieldMatrix) -> FieldMatrix:
        wide, count, field = vectors.wide(), len(vectors.planes), vectors.field
        if min(count, len(self.terms)) > 2 and vectors.height <= _SMALL:
            # In a large field, mixing each term with each plane costs more than the products.
            if self._dense is None:
                self._dense = self @ FieldMatrix.identity(field, vectors.height)
            return self._dense @ vectors
        products = RationalMatrix.side_by_side([matrix @ wide for _, matrix in self.terms])
        shape = vectors.height, len(self.terms) * count, vectors.width
        planes = products.numerators.reshape(shape).swapaxes(0, 1)
        denominator = products.denominator * vectors.denominator
        if len(self.terms) == 1 and self.terms[0][0] == 1:
            return FieldMatrix(field, planes, denominator)
        if count not in self._multiples:
            multiples = (field.times_powers_of_theta(number, count) for number, _ in self.terms)
            self._multiples[count] = coefficient_columns([x for each in multiples for x in each])
        return FieldMatrix.combination(field, self._multiples[count], planes, denominator)


def _rational_operator(rows: list[dict[int, fmpq]]) -> SparseOperator | RationalMatrix:
    if max(map(len, rows)) * _SPARSE <= len(rows):
        return SparseOperator.from_rows(rows)
    return RationalMatrix.from_columns(rows, len(rows)).T
