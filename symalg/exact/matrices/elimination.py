"""Ranks, kernels and orthogonal bases over a number field. Residues choose the pivots."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import count, islice
from typing import NamedTuple

import numpy as np
from flint import fmpq_poly, nmod_mat, nmod_poly
from sympy import nextprime

from ...base.progress import heartbeat
from ..polynomials import integer_coefficients, power_modulo
from .over_fields import FieldMatrix
from .rational import RationalMatrix
from .sparse import pivot_columns

# Sums of 2¹³ products of residues fit int64. No round number, as users' entries may be.
_FIRST_PRIME = 29_876_543
_SMALL = 32


class Reduction(NamedTuple):
    """The map to the integers modulo a prime that sends θ to `root`. It can only lose rank."""

    prime: int
    root: int

    def __call__(self, matrix: FieldMatrix) -> np.ndarray:
        """Of the numerators."""
        planes = RationalMatrix(matrix.planes).residues(self.prime)
        total = planes[-1]
        for plane in planes[-2::-1]:
            total = (total * self.root + plane) % self.prime
        return total

    def pivots(self, matrix: FieldMatrix) -> list[int]:
        residues = self(matrix)
        residues = residues[residues.any(axis=1)]
        if not residues.size:
            return []
        return pivot_columns(
            *nmod_mat(*residues.shape, residues.ravel().tolist(), self.prime).rref()
        )


@lru_cache(maxsize=1024)
def _next_reduction(coefficients: tuple[int, ...], prime: int) -> Reduction:
    while True:
        prime = nextprime(prime)
        roots = nmod_poly(list(coefficients), prime).roots() if coefficients[-1] % prime else ()
        if roots:
            return Reduction(prime, min(int(root) for root, _ in roots))


def reductions(modulus: fmpq_poly, prime: int = _FIRST_PRIME) -> Iterator[Reduction]:
    coefficients = integer_coefficients(modulus)
    for _ in count():
        yield (reduction := _next_reduction(coefficients, prime))
        prime = reduction.prime


def independent(matrix: FieldMatrix) -> list[int]:
    """Columns that are independent. Only if two primes both lose rank do they fail to span."""
    first, second = islice(reductions(matrix.modulus), 2)
    found = first.pivots(matrix)
    if len(found) == min(matrix.height, matrix.width):
        return found
    return max(found, second.pivots(matrix), key=len)


def coordinates(basis: FieldMatrix, vectors: FieldMatrix) -> FieldMatrix:
    """Of vectors in the span of independent columns. For others, the result means nothing."""
    rows = independent(basis.T)
    return basis.rows(rows).solve(vectors.rows(rows))


def echelon(matrix: FieldMatrix) -> tuple[list[int], FieldMatrix]:
    """Columns that are a basis, and every column in that basis. The matrix must not be zero."""
    for reduction in reductions(matrix.modulus):
        if pivots := reduction.pivots(matrix):
            basis = matrix.columns(pivots)
            rows = reduction.pivots(basis.T)
            square, wide = basis.rows(rows), matrix.rows(rows)
            if wide.width > 8 * len(rows):
                reduced = square.solve(FieldMatrix.identity(matrix.modulus, len(rows))) @ wide
            else:
                reduced = square.solve(wide)
            if len(rows) == matrix.height or not basis @ reduced - matrix:
                return pivots, reduced
    raise AssertionError


def null_columns(matrix: FieldMatrix) -> FieldMatrix:
    """A basis of the kernel."""
    modulus, width = matrix.modulus, matrix.width
    if not matrix:
        return FieldMatrix.identity(modulus, width)
    pivots, reduced = echelon(matrix)
    free = sorted(set(range(width)) - set(pivots))
    units = FieldMatrix.units(modulus, width, free)
    if not free:
        return units
    return units - FieldMatrix.units(modulus, width, pivots) @ reduced.columns(free)


def normalised(matrix: FieldMatrix) -> FieldMatrix:
    """The multiple with coprime integer coefficients whose first entry is a positive integer."""
    column, row = np.argwhere(matrix.support().T)[0]
    leading = matrix.entry(row, column)
    if leading.degree() == 0:
        return (matrix * (1 if leading[0] > 0 else -1)).primitive()
    return (matrix * power_modulo(leading, -1, matrix.modulus)).primitive()


def of_moderate_size(matrix: FieldMatrix) -> FieldMatrix:
    """As `normalised` if those integers are small, and else with its first or largest entry 1."""
    integers = normalised(matrix)
    largest = RationalMatrix(integers.planes).largest
    if largest <= _SMALL:
        return integers
    column, row = np.argwhere(integers.support().T)[0]
    divisor = largest if len(integers.planes) == 1 else int(integers.planes[0, row, column])
    return FieldMatrix(matrix.modulus, integers.planes, divisor)


def in_lines(matrix: FieldMatrix, line: int) -> list[FieldMatrix]:
    return [matrix.columns(slice(k, k + line)) for k in range(0, matrix.width, line)]


def orthogonal_lines(lines: list[FieldMatrix], conjugate: fmpq_poly) -> list[FieldMatrix]:
    """Gram–Schmidt without normalising, on independent groups of equally many columns.

    Halving keeps the work in a few large solves, whose inputs are still short.
    """
    if len(lines) == 1:
        return lines
    heartbeat()
    half = len(lines) // 2
    first, second = (FieldMatrix.side_by_side(part) for part in (lines[:half], lines[half:]))
    adjoint = first.substituted(conjugate, first.modulus).T
    rest = lines[half:]
    if overlap := adjoint @ second:
        second -= first @ (adjoint @ first).solve(overlap)
        rest = list(map(normalised, in_lines(second, lines[0].width)))
    return orthogonal_lines(lines[:half], conjugate) + orthogonal_lines(rest, conjugate)
