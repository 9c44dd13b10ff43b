"""Exact rational matrices on NumPy integers: int64 while a bound allows it, else Python ints."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat, nmod_mat
from sympy import prevprime

SAFE = 2**62
# Within this many bits a double holds every partial sum exactly, so BLAS never rounds.
EXACT_BITS = 53
PRIME = 2**31 - 1  # a product of two residues fits int64


def fitted(array: np.ndarray, bound: int) -> np.ndarray:
    """Return an integer array in a dtype that holds values up to `bound`."""
    return array.astype(np.int64 if bound < SAFE else object, copy=False)


def largest_entry(array: np.ndarray) -> int:
    """Return the largest absolute value, but at least 1."""
    return max(int(array.max(initial=1)), -int(array.min(initial=0)))


def _to_fmpz(array: np.ndarray) -> fmpz_mat:
    return fmpz_mat(*array.shape, array.ravel().tolist())


def _from_fmpz(matrix: fmpz_mat) -> np.ndarray:
    array = np.array(list(map(int, matrix.entries())), object)
    return array.reshape(matrix.nrows(), matrix.ncols())


class RationalMatrix:
    """An array of integers over one positive denominator."""

    def __init__(self, numerators: np.ndarray, denominator: int = 1) -> None:
        self.numerators, self.denominator = numerators, denominator

    @classmethod
    def from_columns(cls, columns: Sequence[Mapping[int, fmpq]], rows: int) -> RationalMatrix:
        denominator = math.lcm(*(int(value.q) for column in columns for value in column.values()))
        array = np.zeros((rows, len(columns)), object)
        for j, column in enumerate(columns):
            for i, value in column.items():
                array[i, j] = int((value * denominator).p)
        return cls(fitted(array, largest_entry(array)), denominator)

    @classmethod
    def from_flint(cls, matrix: fmpq_mat) -> RationalMatrix:
        integers, denominator = matrix.numer_denom()
        array = _from_fmpz(integers)
        return cls(fitted(array, largest_entry(array)), int(denominator))

    @classmethod
    def side_by_side(cls, parts: Sequence[RationalMatrix]) -> RationalMatrix:
        denominator = math.lcm(*(part.denominator for part in parts))
        return cls(np.hstack([part._over(denominator) for part in parts]), denominator)

    def to_flint(self) -> fmpq_mat:
        return fmpq_mat(_to_fmpz(self.numerators)) / self.denominator

    @cached_property
    def largest(self) -> int:
        return largest_entry(self.numerators)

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
        """Return random combinations of the rows. For most seeds they keep a rank below `count`."""
        return random_rows(count, self.height, seed) @ self if self.height > count else self

    def reduced(self) -> RationalMatrix:
        """Return the matrix in lowest terms."""
        array, common = self.numerators, self.denominator
        if common > 1:
            # A few entries often show that nothing cancels.
            common = math.gcd(common, *array.flat[:: array.size // 13 + 1].tolist())
        if common > 1:
            common = math.gcd(common, int(np.gcd.reduce(array, axis=None)))
        if common > 1 and array.any():
            array = array // common
        return RationalMatrix(fitted(array, largest_entry(array)), self.denominator // common)

    def residues(self, prime: int) -> np.ndarray:
        """Return the numerators modulo a prime, which have the same rank or less."""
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

    def solve(self, right: RationalMatrix) -> RationalMatrix:
        """Solve self @ X = right, for a square and invertible matrix."""
        return RationalMatrix.from_flint(self.to_flint().solve(right.to_flint()))


def random_rows(count: int, width: int, seed: int) -> RationalMatrix:
    return RationalMatrix(np.random.default_rng(seed).integers(1024, size=(count, width)))


def pivot_columns(echelon: fmpq_mat | nmod_mat, rank: int) -> list[int]:
    """Return the first `rank` pivot columns of a matrix in row echelon form."""
    pivots: list[int] = []
    for column in range(echelon.ncols()):
        if len(pivots) < rank and echelon[len(pivots), column] != 0:
            pivots.append(column)
    return pivots


def pivots_modulo(residues: np.ndarray, prime: int) -> list[int]:
    """Return the first columns that are independent modulo a prime, and so independent."""
    residues = residues[residues.any(axis=1)]
    if not residues.size:
        return []
    return pivot_columns(*nmod_mat(*residues.shape, residues.ravel().tolist(), prime).rref())


def independent_columns(matrix: RationalMatrix, rank: int) -> list[int]:
    """Return the first `rank` independent columns of a matrix that is known to have as many."""
    prime = PRIME
    for seed in range(64):
        residues = matrix.row_sample(rank + 4, seed).residues(prime)
        # They are mostly among the first, and handing entries to FLINT is the main cost.
        width = rank + 4
        pivots = pivots_modulo(residues[:, :width], prime)
        while len(pivots) < rank and width < matrix.width:
            width *= 4
            pivots = pivots_modulo(residues[:, :width], prime)
        if len(pivots) >= rank:
            return pivots[:rank]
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
        """Return the coordinates, or None if a vector is outside the span."""
        coordinates = self.coordinates(vectors)
        return None if self.vectors(coordinates) - vectors else coordinates


def hstack(parts: Sequence[fmpq_mat]) -> fmpq_mat:
    entries = [value for part in parts for value in part.transpose().entries()]
    return fmpq_mat(sum(part.ncols() for part in parts), parts[0].nrows(), entries).transpose()


def identity(size: int) -> fmpq_mat:
    return fmpq_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])


def flint_columns(matrix: fmpq_mat) -> list[fmpq_mat]:
    return [fmpq_mat(len(column), 1, column) for column in matrix.transpose().tolist()]
