"""Ranks, kernels and orthogonal bases of dense matrices. Residues choose the pivots."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np
from flint import nmod_poly
from sympy import nextprime

from ...base.progress import heartbeat
from ..fields.number_field import NumberField
from ..polynomials import integer_coefficients
from .over_fields import FieldMatrix
from .rational import RationalMatrix, largest_entry, pivots_modulo

# Sums of 2¹³ products of residues fit int64. No round number, as users' entries may be.
_FIRST_PRIME = 29_876_543
_SMALL_INTEGER = 32


class Reduction(NamedTuple):
    """The map to the integers modulo a prime that sends θ to `root`. It can only lose rank."""

    prime: int
    root: int

    def __call__(self, matrix: FieldMatrix) -> np.ndarray:
        """Return the residues of the matrix's numerators."""
        planes = RationalMatrix(matrix.planes).residues(self.prime)
        total = planes[-1]
        for plane in planes[-2::-1]:
            total = (total * self.root + plane) % self.prime
        return total

    def pivots(self, matrix: FieldMatrix) -> list[int]:
        return pivots_modulo(self(matrix), self.prime)


@lru_cache(maxsize=1024)
def _next_reduction(coefficients: tuple[int, ...], prime: int) -> Reduction:
    while True:
        prime = nextprime(prime)
        if coefficients[-1] % prime and (roots := nmod_poly(list(coefficients), prime).roots()):
            return Reduction(prime, min(int(root) for root, _ in roots))


def reductions(field: NumberField, prime: int = _FIRST_PRIME) -> Iterator[Reduction]:
    """Yield a reduction for each larger prime modulo which the field's modulus has a root."""
    coefficients = integer_coefficients(field.modulus)
    while True:
        reduction = _next_reduction(coefficients, prime)
        yield reduction
        prime = reduction.prime


def independent(matrix: FieldMatrix) -> list[int]:
    """Return columns that are independent. They fail to span only if two primes both lose rank."""
    first, second = islice(reductions(matrix.field), 2)
    found = first.pivots(matrix)
    if len(found) == min(matrix.height, matrix.width):
        return found
    return max(found, second.pivots(matrix), key=len)


def coordinates(basis: FieldMatrix, vectors: FieldMatrix) -> FieldMatrix:
    """Express vectors in independent columns. For one outside their span it means nothing."""
    rows = independent(basis.T)
    return basis.rows(rows).solve(vectors.rows(rows))


def echelon(matrix: FieldMatrix) -> tuple[list[int], FieldMatrix]:
    """Return the pivot columns and the reduced row echelon form of a matrix that is not zero.

    A prime proposes the pivots. The result is checked, and an unlucky prime is passed over.
    """
    for reduction in reductions(matrix.field):
        if not (pivots := reduction.pivots(matrix)):
            continue
        basis = matrix.columns(pivots)
        rows = reduction.pivots(basis.T)
        square, wide = basis.rows(rows), matrix.rows(rows)
        if wide.width > 8 * len(rows):
            reduced = square.solve(FieldMatrix.identity(matrix.field, len(rows))) @ wide
        else:
            reduced = square.solve(wide)
        is_echelon = reduced.support().argmax(axis=1).tolist() == pivots
        if is_echelon and (len(rows) == matrix.height or not basis @ reduced - matrix):
            return pivots, reduced
    raise AssertionError


def null_columns(matrix: FieldMatrix) -> FieldMatrix:
    """Return a basis of the kernel, with one column for each column that is no pivot."""
    field, width = matrix.field, matrix.width
    if not matrix:
        return FieldMatrix.identity(field, width)
    pivots, reduced = echelon(matrix)
    free = sorted(set(range(width)) - set(pivots))
    units = FieldMatrix.units(field, width, free)
    if not free:
        return units
    return units - FieldMatrix.units(field, width, pivots) @ reduced.columns(free)


def normalised(matrix: FieldMatrix) -> FieldMatrix:
    """Return the multiple with coprime integer coefficients and a positive integer first entry."""
    column, row = np.argwhere(matrix.support().T)[0]
    leading = matrix.entry(row, column)
    if leading.degree() == 0:
        return (matrix * (1 if leading[0] > 0 else -1)).primitive()
    return (matrix * matrix.field.inverse(leading)).primitive()


def of_moderate_size(matrix: FieldMatrix) -> FieldMatrix:
    """Return `normalised` if its integers are small, and else a multiple with an entry 1.

    That entry is the largest if the matrix is rational, and else the first.
    """
    integers = normalised(matrix)
    largest = largest_entry(integers.planes)
    if largest <= _SMALL_INTEGER:
        return integers
    column, row = np.argwhere(integers.support().T)[0]
    divisor = largest if len(integers.planes) == 1 else int(integers.planes[0, row, column])
    return FieldMatrix(matrix.field, integers.planes, divisor)


def in_lines(matrix: FieldMatrix, width: int) -> list[FieldMatrix]:
    """Cut a matrix into groups of columns. Each spans a line over ℝ, ℂ or the quaternions."""
    return [matrix.columns(slice(k, k + width)) for k in range(0, matrix.width, width)]


def orthogonal_lines(lines: list[FieldMatrix]) -> list[FieldMatrix]:
    """Apply Gram–Schmidt, without normalising, to independent groups of equally many columns.

    Halving keeps the work in a few large solves, whose inputs are still short.
    """
    if len(lines) == 1:
        return lines
    heartbeat()
    half = len(lines) // 2
    first, second = (FieldMatrix.side_by_side(part) for part in (lines[:half], lines[half:]))
    adjoint, rest = first.H, lines[half:]
    if overlap := adjoint @ second:
        second -= first @ (adjoint @ first).solve(overlap)
        rest = list(map(normalised, in_lines(second, lines[0].width)))
    return orthogonal_lines(lines[:half]) + orthogonal_lines(rest)
