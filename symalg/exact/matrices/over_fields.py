"""Dense matrices over a number field ℚ[θ], as one integer matrix for each power of θ."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from flint import fmpq_poly

from ..fields.number_field import NumberField
from ..polynomials import ONE, THETA, PolynomialKey
from .rational import RationalMatrix, fitted, largest_entry

# A matrix as {(row, column): number}, with no zero values.
Cells = dict[tuple[int, int], fmpq_poly]
Indices = Sequence[int] | slice | np.ndarray


def transposed(cells: Cells) -> Cells:
    return {(j, i): value for (i, j), value in cells.items()}


def coefficient_columns(numbers: Sequence[fmpq_poly]) -> RationalMatrix:
    """Return the matrix with the coefficients of one number in each column."""
    columns = [dict(enumerate(number.coeffs())) for number in numbers]
    return RationalMatrix.from_columns(columns, max(1, *map(len, columns)))


@lru_cache(maxsize=64)
def _powers_of_theta(modulus: PolynomialKey, count: int) -> RationalMatrix:
    return coefficient_columns(NumberField(modulus.polynomial).powers(THETA, count))


class FieldMatrix:
    """The matrix Σ planes[t] θ^t / denominator over `field`. Last planes that are zero are cut."""

    def __init__(self, field: NumberField, planes: np.ndarray, denominator: int = 1) -> None:
        count = len(planes)
        while count > 1 and not planes[count - 1].any():
            count -= 1
        self.field, self.planes, self.denominator = field, planes[:count], denominator
        self.height, self.width = planes.shape[1:]

    @classmethod
    def of_integers(cls, field: NumberField, array: np.ndarray) -> FieldMatrix:
        return cls(field, array[None])

    @classmethod
    def units(cls, field: NumberField, height: int, rows: Sequence[int]) -> FieldMatrix:
        """Return the columns of the identity that have their 1 in these rows."""
        array = np.zeros((height, len(rows)), np.int64)
        array[list(rows), range(len(rows))] = 1
        return cls.of_integers(field, array)

    @classmethod
    def identity(cls, field: NumberField, size: int) -> FieldMatrix:
        return cls.units(field, size, range(size))

    @classmethod
    def from_cells(cls, field: NumberField, cells: Cells, height: int, width: int) -> FieldMatrix:
        values = coefficient_columns([*cells.values(), ONE])
        planes = np.zeros((len(values.numerators), height, width), values.numerators.dtype)
        rows, columns = np.array(list(cells), int).reshape(-1, 2).T
        planes[:, rows, columns] = values.numerators[:, :-1]
        return cls(field, planes, values.denominator)

    @classmethod
    def column(cls, field: NumberField, values: Sequence[fmpq_poly]) -> FieldMatrix:
        columns = coefficient_columns(values)
        return cls(field, columns.numerators[:, :, None], columns.denominator)

    @classmethod
    def side_by_side(cls, parts: Sequence[FieldMatrix]) -> FieldMatrix:
        planes, denominator = _aligned(parts)
        return cls(parts[0].field, np.concatenate(planes, 2), denominator)

    @classmethod
    def stacked(cls, parts: Sequence[FieldMatrix]) -> FieldMatrix:
        planes, denominator = _aligned(parts)
        return cls(parts[0].field, np.concatenate(planes, 1), denominator)

    @classmethod
    def combination(
        cls, field: NumberField, numbers: RationalMatrix, matrices: np.ndarray, denominator: int
    ) -> FieldMatrix:
        """Return Σ numberₜ · matrices[t] / denominator, for numbers as `coefficient_columns`."""
        sums = numbers @ RationalMatrix(matrices.reshape(len(matrices), -1), denominator)
        planes = sums.numerators.reshape(sums.height, *matrices.shape[1:])
        return cls(field, planes, sums.denominator)

    def _like(self, planes: np.ndarray) -> FieldMatrix:
        return FieldMatrix(self.field, planes, self.denominator)

    @property
    def T(self) -> FieldMatrix:
        return self._like(self.planes.swapaxes(1, 2))

    def conjugate(self) -> FieldMatrix:
        assert self.field.conjugate_theta is not None
        return self.substituted(self.field.conjugate_theta, self.field)

    @property
    def H(self) -> FieldMatrix:
        return self.conjugate().T

    def rows(self, indices: Indices) -> FieldMatrix:
        return self._like(self.planes[:, indices])

    def columns(self, indices: Indices) -> FieldMatrix:
        return self._like(self.planes[:, :, indices])

    def reshaped(self, height: int, width: int) -> FieldMatrix:
        return self._like(self.planes.reshape(len(self.planes), height, width))

    def rearranged(self, shape: Sequence[int], order: Sequence[int], height: int) -> FieldMatrix:
        """Read the entries as an array of this shape, reorder its axes, and flatten it again."""
        array = self.planes.reshape(len(self.planes), *shape)
        array = array.transpose(0, *(axis + 1 for axis in order))
        return self._like(array.reshape(len(array), height, -1))

    def entry(self, row: int, column: int) -> fmpq_poly:
        return fmpq_poly(self.planes[:, row, column].tolist(), self.denominator)

    def support(self) -> np.ndarray:
        """Return a mask of the entries that are not zero."""
        return (self.planes != 0).any(axis=0)

    def cells(self) -> Cells:
        """Return the entries that are not zero. Equal ones are one object."""
        rows, columns = np.nonzero(self.support())
        keys = list(map(tuple, self.planes[:, rows, columns].T.tolist()))
        values = {key: fmpq_poly(list(key), self.denominator) for key in set(keys)}
        return dict(zip(zip(rows.tolist(), columns.tolist()), map(values.__getitem__, keys)))

    def __bool__(self) -> bool:
        return bool(self.planes.any())

    def _lowest_terms(self) -> FieldMatrix:
        lowest = RationalMatrix(self.planes, self.denominator).reduced()
        return FieldMatrix(self.field, lowest.numerators, lowest.denominator)

    def primitive(self) -> FieldMatrix:
        """Return the positive rational multiple whose coefficients are coprime integers."""
        content = int(np.gcd.reduce(self.planes, axis=None)) or 1
        return FieldMatrix(self.field, self.planes, abs(content))._lowest_terms()

    def substituted(self, theta: fmpq_poly, field: NumberField) -> FieldMatrix:
        """Return the matrix over another field, in which this one's θ is the number `theta`."""
        if len(self.planes) == 1 or (theta == THETA and field.modulus == self.field.modulus):
            return FieldMatrix(field, self.planes, self.denominator)
        powers = coefficient_columns(field.powers(theta, len(self.planes)))
        return FieldMatrix.combination(field, powers, self.planes, self.denominator)

    def __mul__(self, scalar: fmpq_poly | int) -> FieldMatrix:
        if scalar == 1:
            return self
        multiples = self.field.times_powers_of_theta(ONE * scalar, len(self.planes))
        numbers = coefficient_columns(multiples)
        return FieldMatrix.combination(self.field, numbers, self.planes, self.denominator)

    def __add__(self, other: FieldMatrix) -> FieldMatrix:
        (left, right), denominator = _aligned([self, other])
        return FieldMatrix(self.field, left + right, denominator)._lowest_terms()

    def __sub__(self, other: FieldMatrix) -> FieldMatrix:
        return self + other._like(-other.planes)

    def _convolved(self, products: np.ndarray, denominator: int) -> FieldMatrix:
        """Return Σ products[s, t] θ^(s + t) / denominator."""
        p, q, *shape = products.shape
        if min(p, q) == 1:
            planes = products.reshape(p * q, *shape)
            return FieldMatrix(self.field, planes, denominator)._lowest_terms()
        products = fitted(products, largest_entry(products) * p)
        sums = np.zeros((p + q - 1, *shape), products.dtype)
        for s in range(p):
            sums[s : s + q] += products[s]
        powers = _powers_of_theta(PolynomialKey(self.field.modulus), len(sums))
        return FieldMatrix.combination(self.field, powers, sums, denominator)

    def wide(self) -> RationalMatrix:
        """Return the planes side by side, without the denominator."""
        shape = self.height, len(self.planes) * self.width
        return RationalMatrix(self.planes.swapaxes(0, 1).reshape(shape))

    def __matmul__(self, other: FieldMatrix) -> FieldMatrix:
        p, q = len(self.planes), len(other.planes)
        tall = RationalMatrix(self.planes.reshape(p * self.height, self.width))
        products = (tall @ other.wide()).numerators.reshape(p, self.height, q, other.width)
        return self._convolved(products.swapaxes(1, 2), self.denominator * other.denominator)

    def entrywise(self, other: FieldMatrix) -> FieldMatrix:
        """Multiply entry by entry, with NumPy's broadcasting."""
        bound = largest_entry(self.planes) * largest_entry(other.planes)
        products = fitted(self.planes, bound)[:, None] * fitted(other.planes, bound)[None]
        return self._convolved(products, self.denominator * other.denominator)

    def column_sums(self) -> FieldMatrix:
        planes = fitted(self.planes, largest_entry(self.planes) * self.height)
        return self._like(planes.sum(axis=1, keepdims=True))

    def trace(self) -> fmpq_poly:
        return self._like(self.planes.diagonal(0, 1, 2)[:, :, None]).column_sums().entry(0, 0)

    def over_rationals(self, count: int) -> RationalMatrix:
        """Return the action on a vector's coefficients of the first `count` powers of θ."""
        parts = FieldMatrix.side_by_side([self * THETA**t for t in range(count)])
        planes = np.zeros((self.field.degree, self.height, parts.width), parts.planes.dtype)
        planes[: len(parts.planes)] = parts.planes
        return RationalMatrix(planes.reshape(-1, parts.width), parts.denominator)

    def solve(self, right: FieldMatrix) -> FieldMatrix:
        """Solve self @ X = right, for a square and invertible matrix."""
        if len(self.planes) == 1:
            flat = RationalMatrix(self.planes[0], self.denominator).solve(right.wide())
            planes = flat.numerators.reshape(self.width, len(right.planes), -1).swapaxes(0, 1)
            denominator = flat.denominator * right.denominator
            return FieldMatrix(self.field, planes, denominator)._lowest_terms()
        flat = self.over_rationals(self.field.degree).solve(right.over_rationals(1))
        planes = flat.numerators.reshape(self.field.degree, self.width, right.width)
        return FieldMatrix(self.field, planes, flat.denominator)


def _aligned(parts: Sequence[FieldMatrix]) -> tuple[list[np.ndarray], int]:
    """Return the planes over one denominator, equally many, and with room to add two."""
    denominator = math.lcm(*(part.denominator for part in parts))
    count, aligned = max(len(part.planes) for part in parts), []
    for part in parts:
        factor = denominator // part.denominator
        planes = fitted(part.planes, 2 * largest_entry(part.planes) * factor)
        if factor > 1:
            planes = planes * factor
        if len(planes) < count:
            padding = np.zeros((count - len(planes), *planes.shape[1:]), planes.dtype)
            planes = np.concatenate([planes, padding])
        aligned.append(planes)
    return aligned, denominator
