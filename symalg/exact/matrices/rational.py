"""Exact rational matrices on NumPy integers: int64 while a bound allows it, else Python ints."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat, nmod_mat
from sympy import prevprime

from .sparse import Vector, pivot_columns

SAFE = 2**62
# Within this many bits a double holds every partial sum exactly, so BLAS never rounds.
EXACT_BITS = 53
PRIME = 2**31 - 1  # a product of two residues fits int64


def fitted(array: np.ndarray, bound: int) -> np.ndarray:
    """`array` in a dtype that holds values up to `bound`."""
    return array.astype(np.int64 if bound < SAFE else object, copy=False)


def _largest(array: np.ndarray) -> int:
    return max(int(array.max(initial=1)), -int(array.min(initial=0)))


def _to_fmpz(array: np.ndarray) -> fmpz_mat:
    return fmpz_mat(*array.shape, array.ravel().tolist())


def _from_fmpz(matrix: fmpz_mat) -> np.ndarray:
    array = np.array(list(map(int, matrix.entries())), object)
    return array.reshape(matrix.nrows(), matrix.ncols())


class RationalMatrix:
    def __init__(self, numerators: np.ndarray, denominator: int = 1) -> None:
        self.numerators, self.denominator = numerators, denominator

    @classmethod
    def from_columns(cls, columns: Sequence[Vector], rows: int) -> RationalMatrix:
        denominator = math.lcm(*(int(value.q) for column in columns for value in column.values()))
        array = np.zeros((rows, len(columns)), object)
        for j, column in enumerate(columns):
            for i, value in column.items():
                array[i, j] = int((value * denominator).p)
        return cls(fitted(array, _largest(array)), denominator)

    @classmethod
    def from_flint(cls, matrix: fmpq_mat) -> RationalMatrix:
        integers, denominator = matrix.numer_denom()
        array = _from_fmpz(integers)
        return cls(fitted(array, _largest(array)), int(denominator))

    @classmethod
    def side_by_side(cls, parts: Sequence[RationalMatrix]) -> RationalMatrix:
        denominator = math.lcm(*(part.denominator for part in parts))
        return cls(np.hstack([part._over(denominator) for part in parts]), denominator)

    def to_flint(self) -> fmpq_mat:
        return fmpq_mat(_to_fmpz(self.numerators)) / self.denominator

    @cached_property
    def largest(self) -> int:
        return _largest(self.numerators)

    @cached_property
    def _doubles(self) -> np.ndarray:
        return self.numerators.astype(float)

    @property
    def width(self) -> int:
        return self.numerators.shape[1]

    @property
    def height(self) -> int:
        return len(self.numerators)

    @property
    def T(self) -> RationalMatrix:
        return RationalMatrix(self.numerators.T, self.denominator)

    def columns(self, indices: Sequence[int]) -> RationalMatrix:
        return RationalMatrix(self.numerators[:, list(indices)], self.denominator).reduced()

    def rows(self, indices: Sequence[int]) -> RationalMatrix:
        return RationalMatrix(self.numerators[list(indices)], self.denominator)

    def row_sample(self, count: int, seed: int) -> RationalMatrix:
        """Combinations of the rows. For most seeds they keep any rank that is below `count`."""
        return random_rows(count, self.height, seed) @ self if self.height > count else self

    def reduced(self) -> RationalMatrix:
        array, common = self.numerators, self.denominator
        if common > 1:
            # A few entries often show that nothing cancels.
            common = math.gcd(common, *array.flat[:: array.size // 13 + 1].tolist())
        if common > 1:
            common = math.gcd(common, int(np.gcd.reduce(array, axis=None)))
        if common > 1 and array.any():
            array = array // common
        return RationalMatrix(fitted(array, _largest(array)), self.denominator // common)

    def residues(self, prime: int) -> np.ndarray:
        """The numerators modulo the prime, which have the same rank or less."""
        return (fitted(self.numerators, self.largest) % prime).astype(np.int64)

    def _over(self, denominator: int) -> np.ndarray:
        factor = denominator // self.denominator
        return fitted(self.numerators, 2 * self.largest * factor) * factor

    def equals(self, other: RationalMatrix) -> bool:
        denominator = math.lcm(self.denominator, other.denominator)
        return np.array_equal(self._over(denominator), other._over(denominator))

    def __bool__(self) -> bool:
        return bool(self.numerators.any())

    def __add__(self, other: RationalMatrix) -> RationalMatrix:
        denominator = math.lcm(self.denominator, other.denominator)
        return RationalMatrix(
            self._over(denominator) + other._over(denominator), denominator
        ).reduced()

    def __sub__(self, other: RationalMatrix) -> RationalMatrix:
        return self + other * -1

    def __mul__(self, scale: fmpq | int) -> RationalMatrix:
        p, q = int(scale.numerator), int(scale.denominator)
        numerators = fitted(self.numerators, self.largest * max(abs(p), 1)) * p
        return RationalMatrix(numerators, self.denominator * q).reduced()

    def __matmul__(self, other: RationalMatrix) -> RationalMatrix:
        bound = self.largest * other.largest * self.width
        if bound >= SAFE and min(other.width, self.height) > 8:
            product = _from_fmpz(_to_fmpz(self.numerators) * _to_fmpz(other.numerators))
        elif bound < 2**EXACT_BITS:
            product = (self._doubles @ other._doubles).astype(np.int64)
        else:
            product = fitted(self.numerators, bound) @ fitted(other.numerators, bound)
        return RationalMatrix(product, self.denominator * other.denominator).reduced()


class SparseOperator:
    """A rational matrix as padded rows of (column, integer) pairs over one denominator."""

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
    def from_rows(cls, rows: Sequence[Vector]) -> SparseOperator:
        denominator = math.lcm(*(int(value.q) for row in rows for value in row.values()))
        scaled = [[(j, int((v * denominator).p)) for j, v in row.items()] for row in rows]
        return cls(scaled, denominator)

    @classmethod
    def from_matrix(cls, matrix: RationalMatrix) -> SparseOperator:
        rows = [
            list(zip(found.tolist(), row[found].tolist()))
            for row in matrix.numerators
            for found in [np.flatnonzero(row)]
        ]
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
        """The numerators applied along an axis of a 2-D array, whose dtype must hold the result."""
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


def random_rows(count: int, width: int, seed: int) -> RationalMatrix:
    return RationalMatrix(np.random.default_rng(seed).integers(1024, size=(count, width)))


def independent_columns(matrix: RationalMatrix, rank: int) -> list[int]:
    """The first `rank` independent columns. Independence modulo a prime proves independence."""
    prime = PRIME
    for seed in range(64):
        residues = matrix.row_sample(rank + 4, seed).residues(prime)
        # They are mostly among the first, and handing entries to FLINT is the main cost.
        width = rank + 4
        while True:
            leading = residues[:, :width]
            echelon, found = nmod_mat(*leading.shape, leading.ravel().tolist(), prime).rref()
            if found >= rank:
                return pivot_columns(echelon, rank)
            if width >= matrix.width:
                break
            width *= 4
        prime = prevprime(prime)
    raise AssertionError("the stated rank is too high")


class Subspace:
    """The span of independent columns, with coordinates for vectors that lie in it."""

    def __init__(self, basis: RationalMatrix) -> None:
        self.basis, self.dim = basis, basis.width
        self._rows = independent_columns(basis.T, basis.width)
        self._square = basis.rows(self._rows).to_flint()

    @classmethod
    def spanned_by(cls, matrix: RationalMatrix, rank: int) -> Subspace:
        return cls(matrix.columns(independent_columns(matrix, rank)))

    def coordinates(self, vectors: RationalMatrix) -> fmpq_mat:
        return self._square.solve(vectors.rows(self._rows).to_flint())

    def vectors(self, coordinates: fmpq_mat) -> RationalMatrix:
        return self.basis @ RationalMatrix.from_flint(coordinates)

    def checked_coordinates(self, vectors: RationalMatrix) -> fmpq_mat | None:
        coordinates = self.coordinates(vectors)
        return None if self.vectors(coordinates) - vectors else coordinates


def hstack(parts: Sequence[fmpq_mat]) -> fmpq_mat:
    entries = [value for part in parts for value in part.transpose().entries()]
    return fmpq_mat(sum(part.ncols() for part in parts), parts[0].nrows(), entries).transpose()


def identity(size: int) -> fmpq_mat:
    return fmpq_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])


def flint_columns(matrix: fmpq_mat) -> list[fmpq_mat]:
    return [fmpq_mat(len(column), 1, column) for column in matrix.transpose().tolist()]
