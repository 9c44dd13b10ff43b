"""Matrices over a number field ℚ[θ], as one integer matrix for each power of θ."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
from flint import fmpq_poly

from ..polynomials import ONE, THETA
from .rational import RationalMatrix, SparseOperator, fitted
from .sparse import Vector

# A matrix as {(row, column): polynomial in θ}, with no zero values.
Cells = dict[tuple[int, int], fmpq_poly]
Indices = Sequence[int] | slice | np.ndarray

_SMALL = 32
_SPARSE = 16  # a row this many times emptier than full is cheaper gathered than multiplied


def _largest(array: np.ndarray) -> int:
    return RationalMatrix(array).largest


def _as_columns(values: Sequence[fmpq_poly]) -> RationalMatrix:
    columns = [dict(enumerate(value.coeffs())) for value in values]
    return RationalMatrix.from_columns(columns, max(1, *map(len, columns)))


def powers_of(value: fmpq_poly, count: int, modulus: fmpq_poly) -> list[fmpq_poly]:
    powers = [ONE]
    while len(powers) < count:
        powers.append(powers[-1] * value % modulus)
    return powers


@lru_cache(maxsize=64)
def _reduced_powers(coefficients: tuple[object, ...], count: int) -> RationalMatrix:
    return _as_columns(powers_of(THETA, count, fmpq_poly(list(coefficients))))


class FieldMatrix:
    """Σ planes[t] θ^t / denominator. Last planes that are zero are left off."""

    def __init__(self, modulus: fmpq_poly, planes: np.ndarray, denominator: int = 1) -> None:
        count = len(planes)
        while count > 1 and not planes[count - 1].any():
            count -= 1
        self.modulus, self.planes, self.denominator = modulus, planes[:count], denominator
        self.height, self.width = planes.shape[1:]

    @classmethod
    def of_integers(cls, modulus: fmpq_poly, array: np.ndarray) -> FieldMatrix:
        return cls(modulus, array[None])

    @classmethod
    def units(cls, modulus: fmpq_poly, height: int, rows: Sequence[int]) -> FieldMatrix:
        """These columns of the identity."""
        array = np.zeros((height, len(rows)), np.int64)
        array[list(rows), range(len(rows))] = 1
        return cls.of_integers(modulus, array)

    @classmethod
    def identity(cls, modulus: fmpq_poly, size: int) -> FieldMatrix:
        return cls.units(modulus, size, range(size))

    @classmethod
    def from_cells(cls, modulus: fmpq_poly, cells: Cells, height: int, width: int) -> FieldMatrix:
        values = _as_columns([*cells.values(), ONE])
        planes = np.zeros((len(values.numerators), height, width), values.numerators.dtype)
        rows, columns = np.array(list(cells), int).reshape(-1, 2).T
        planes[:, rows, columns] = values.numerators[:, :-1]
        return cls(modulus, planes, values.denominator)

    @classmethod
    def column(cls, modulus: fmpq_poly, values: Sequence[fmpq_poly]) -> FieldMatrix:
        columns = _as_columns(values)
        return cls(modulus, columns.numerators[:, :, None], columns.denominator)

    @classmethod
    def side_by_side(cls, parts: Sequence[FieldMatrix]) -> FieldMatrix:
        planes, denominator = _aligned(parts)
        return cls(parts[0].modulus, np.concatenate(planes, 2), denominator)

    @classmethod
    def stacked(cls, parts: Sequence[FieldMatrix]) -> FieldMatrix:
        planes, denominator = _aligned(parts)
        return cls(parts[0].modulus, np.concatenate(planes, 1), denominator)

    def _like(self, planes: np.ndarray) -> FieldMatrix:
        return FieldMatrix(self.modulus, planes, self.denominator)

    @property
    def T(self) -> FieldMatrix:
        return self._like(self.planes.swapaxes(1, 2))

    def rows(self, indices: Indices) -> FieldMatrix:
        return self._like(self.planes[:, indices])

    def columns(self, indices: Indices) -> FieldMatrix:
        return self._like(self.planes[:, :, indices])

    def reshaped(self, height: int, width: int) -> FieldMatrix:
        return self._like(self.planes.reshape(len(self.planes), height, width))

    def rearranged(self, shape: Sequence[int], order: Sequence[int], height: int) -> FieldMatrix:
        """The entries as an array of this shape, with its axes in this order, as a matrix again."""
        array = self.planes.reshape(len(self.planes), *shape)
        array = array.transpose(0, *(axis + 1 for axis in order))
        return self._like(array.reshape(len(array), height, -1))

    def entry(self, row: int, column: int) -> fmpq_poly:
        return fmpq_poly(self.planes[:, row, column].tolist(), self.denominator)

    def support(self) -> np.ndarray:
        return (self.planes != 0).any(axis=0)

    def cells(self) -> Cells:
        """Equal entries are one object."""
        rows, columns = np.nonzero(self.support())
        keys = list(map(tuple, self.planes[:, rows, columns].T.tolist()))
        values = {key: fmpq_poly(list(key), self.denominator) for key in set(keys)}
        return dict(zip(zip(rows.tolist(), columns.tolist()), map(values.__getitem__, keys)))

    def __bool__(self) -> bool:
        return bool(self.planes.any())

    def _lowest_terms(self) -> FieldMatrix:
        lowest = RationalMatrix(self.planes, self.denominator).reduced()
        return FieldMatrix(self.modulus, lowest.numerators, lowest.denominator)

    def primitive(self) -> FieldMatrix:
        """The positive rational multiple whose coefficients are coprime integers."""
        content = int(np.gcd.reduce(self.planes, axis=None)) or 1
        return FieldMatrix(self.modulus, self.planes, abs(content))._lowest_terms()

    def substituted(self, theta: fmpq_poly, modulus: fmpq_poly) -> FieldMatrix:
        """With θ replaced by an element of the field of `modulus`."""
        if len(self.planes) == 1 or (theta == THETA and modulus == self.modulus):
            return FieldMatrix(modulus, self.planes, self.denominator)
        powers = _as_columns(powers_of(theta, len(self.planes), modulus))
        return _mixed(self.planes, self.denominator, powers, modulus)

    def __mul__(self, scalar: fmpq_poly | int) -> FieldMatrix:
        if scalar == 1:
            return self
        multiples = [(ONE * scalar).left_shift(t) % self.modulus for t in range(len(self.planes))]
        return _mixed(self.planes, self.denominator, _as_columns(multiples), self.modulus)

    def __add__(self, other: FieldMatrix) -> FieldMatrix:
        (left, right), denominator = _aligned([self, other])
        return FieldMatrix(self.modulus, left + right, denominator)._lowest_terms()

    def __sub__(self, other: FieldMatrix) -> FieldMatrix:
        return self + other._like(-other.planes)

    def _convolved(self, products: np.ndarray, denominator: int) -> FieldMatrix:
        """Σ products[s, t] θ^(s + t)."""
        p, q, *shape = products.shape
        if min(p, q) == 1:
            planes = products.reshape(p * q, *shape)
            return FieldMatrix(self.modulus, planes, denominator)._lowest_terms()
        products = fitted(products, _largest(products) * p)
        sums = np.zeros((p + q - 1, *shape), products.dtype)
        for s in range(p):
            sums[s : s + q] += products[s]
        powers = _reduced_powers(tuple(self.modulus.coeffs()), len(sums))
        return _mixed(sums, denominator, powers, self.modulus)

    def wide(self) -> RationalMatrix:
        """The planes side by side, without the denominator."""
        shape = self.height, len(self.planes) * self.width
        return RationalMatrix(self.planes.swapaxes(0, 1).reshape(shape))

    def __matmul__(self, other: FieldMatrix) -> FieldMatrix:
        p, q = len(self.planes), len(other.planes)
        tall = RationalMatrix(self.planes.reshape(p * self.height, self.width))
        products = (tall @ other.wide()).numerators.reshape(p, self.height, q, other.width)
        return self._convolved(products.swapaxes(1, 2), self.denominator * other.denominator)

    def entrywise(self, other: FieldMatrix) -> FieldMatrix:
        """The product entry by entry, with NumPy's broadcasting."""
        bound = _largest(self.planes) * _largest(other.planes)
        products = fitted(self.planes, bound)[:, None] * fitted(other.planes, bound)[None]
        return self._convolved(products, self.denominator * other.denominator)

    def column_sums(self) -> FieldMatrix:
        planes = fitted(self.planes, _largest(self.planes) * self.height)
        return self._like(planes.sum(axis=1, keepdims=True))

    def trace(self) -> fmpq_poly:
        return self._like(self.planes.diagonal(0, 1, 2)[:, :, None]).column_sums().entry(0, 0)

    def over_rationals(self, count: int) -> RationalMatrix:
        """The action on the coefficients of a vector, for the first `count` powers of θ."""
        parts = FieldMatrix.side_by_side([self * THETA**t for t in range(count)])
        planes = np.zeros((self.modulus.degree(), self.height, parts.width), parts.planes.dtype)
        planes[: len(parts.planes)] = parts.planes
        return RationalMatrix(planes.reshape(-1, parts.width), parts.denominator)

    def solve(self, right: FieldMatrix) -> FieldMatrix:
        """For a square, invertible matrix."""
        if len(self.planes) == 1:
            square = RationalMatrix(self.planes[0], self.denominator)
            flat = RationalMatrix.from_flint(square.to_flint().solve(right.wide().to_flint()))
            planes = flat.numerators.reshape(self.width, len(right.planes), -1).swapaxes(0, 1)
            denominator = flat.denominator * right.denominator
            return FieldMatrix(self.modulus, planes, denominator)._lowest_terms()
        degree = self.modulus.degree()
        square, targets = self.over_rationals(degree), right.over_rationals(1)
        flat = RationalMatrix.from_flint(square.to_flint().solve(targets.to_flint()))
        planes = flat.numerators.reshape(degree, self.width, right.width)
        return FieldMatrix(self.modulus, planes, flat.denominator)


def _mixed(
    planes: np.ndarray, denominator: int, mixer: RationalMatrix, modulus: fmpq_poly
) -> FieldMatrix:
    """Plane t times the element of the field that column t of `mixer` holds, summed."""
    mixed = mixer @ RationalMatrix(planes.reshape(len(planes), -1), denominator)
    shape = len(mixed.numerators), *planes.shape[1:]
    return FieldMatrix(modulus, mixed.numerators.reshape(shape), mixed.denominator)


def _aligned(parts: Sequence[FieldMatrix]) -> tuple[list[np.ndarray], int]:
    """The planes over one denominator, equally many, and with room to add two."""
    denominator = math.lcm(*(part.denominator for part in parts))
    count, aligned = max(len(part.planes) for part in parts), []
    for part in parts:
        factor = denominator // part.denominator
        planes = fitted(part.planes, 2 * _largest(part.planes) * factor)
        padding = np.zeros((count - len(planes), *planes.shape[1:]), planes.dtype)
        planes = planes * factor if factor > 1 else planes
        aligned.append(np.concatenate([planes, padding]) if len(padding) else planes)
    return aligned, denominator


class Operator:
    """A square matrix that is applied often: Σ scalar · rational matrix, sparse where that pays."""

    def __init__(self, terms: Sequence[tuple[fmpq_poly, SparseOperator | RationalMatrix]]) -> None:
        self.terms = terms
        self._whole: FieldMatrix | None = None
        self._mixers: dict[int, RationalMatrix] = {}  # by the number of planes

    @classmethod
    def from_cells(cls, cells: Mapping[tuple[int, int], fmpq_poly], size: int) -> Operator:
        planes: dict[int, list[Vector]] = {0: [{} for _ in range(size)]}
        for (i, j), value in cells.items():
            for t, coefficient in enumerate(value.coeffs()):
                if coefficient:
                    if t not in planes:
                        planes[t] = [{} for _ in range(size)]
                    planes[t][i][j] = coefficient
        return cls([(THETA**t, _rational_operator(rows)) for t, rows in planes.items()])

    def substituted(self, theta: fmpq_poly, modulus: fmpq_poly) -> Operator:
        """As for a `FieldMatrix`. The rational matrices are shared."""
        powers = powers_of(theta, 1 + max(scalar.degree() for scalar, _ in self.terms), modulus)
        return Operator(
            [
                (sum((p * c for p, c in zip(powers, scalar.coeffs()) if c), fmpq_poly()), matrix)
                for scalar, matrix in self.terms
            ]
        )

    def __matmul__(self, vectors: FieldMatrix) -> FieldMatrix:
        wide, count, modulus = vectors.wide(), len(vectors.planes), vectors.modulus
        if min(count, len(self.terms)) > 2 and vectors.height <= _SMALL:
            # In a large field, mixing each term with each plane costs more than the products.
            if self._whole is None:
                self._whole = self @ FieldMatrix.identity(modulus, vectors.height)
            return self._whole @ vectors
        products = RationalMatrix.side_by_side([matrix @ wide for _, matrix in self.terms])
        shape = vectors.height, len(self.terms) * count, vectors.width
        planes = products.numerators.reshape(shape).swapaxes(0, 1)
        denominator = products.denominator * vectors.denominator
        if len(self.terms) == 1 and self.terms[0][0] == 1:
            return FieldMatrix(modulus, planes, denominator)
        if count not in self._mixers:
            scalars = [s.left_shift(t) % modulus for s, _ in self.terms for t in range(count)]
            self._mixers[count] = _as_columns(scalars)
        return _mixed(planes, denominator, self._mixers[count], modulus)


def _rational_operator(rows: list[Vector]) -> SparseOperator | RationalMatrix:
    if max(map(len, rows)) * _SPARSE <= len(rows):
        return SparseOperator.from_rows(rows)
    return RationalMatrix.from_columns(rows, len(rows)).T


def transposed(cells: Cells) -> Cells:
    return {(j, i): value for (i, j), value in cells.items()}
