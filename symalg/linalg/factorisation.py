"""What sets `qr`, `svd` and `eigh` apart, so that each method is written once for all three.

Each writes M = U · middle · Vᴴ with unitary U and V. For `qr` V is the identity, and for `eigh` it
is U.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..numeric.laurent_matrix import LaurentMatrix
from ..numeric.matrix import Matrix
from .results import EighResult, Factors, QRResult, SVDResult

MatrixT = TypeVar("MatrixT", Matrix, LaurentMatrix)
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Factorisation:
    """One kind of factorisation. Lists of its factors are in the order of the result."""

    name: str  # of the public function, and of each method's own function for it
    result: type[Factors[object]]
    middle_at: int  # the position of R, S or W
    unitary_at: tuple[int, ...]  # the position of U, and that of Vᴴ if it is a factor of its own
    is_two_sided: bool  # if so the middle factor is diagonal, and otherwise upper triangular
    is_hermitian: bool  # whether M and the middle factor are; then V is U

    def arranged(self, unitary: Sequence[_Item], middle: _Item) -> list[_Item]:
        """Put [U] or [U, Vᴴ] and the middle factor in order. A Vᴴ that is no factor is left out."""
        factors = list(unitary[: len(self.unitary_at)])
        factors.insert(self.middle_at, middle)
        return factors

    def unitary_factors(self, factors: Sequence[MatrixT]) -> list[MatrixT]:
        """Return [U] or [U, V], which have orthonormal columns."""
        left, *right = (factors[position] for position in self.unitary_at)
        return [left, *(Vh.H for Vh in right)]

    def product(self, factors: Sequence[MatrixT]) -> MatrixT:
        """Return U · middle · Vᴴ."""
        left = factors[self.unitary_at[0]]
        product = left @ factors[self.middle_at]
        if not self.is_two_sided:
            return product
        return product @ (left.H if self.is_hermitian else factors[self.unitary_at[1]])

    def shapes(self, m: int, n: int, complete: bool) -> list[tuple[int, int]]:
        """Return the shapes of the factors of an m x n matrix."""
        rows = m if complete else min(m, n)
        columns = n if complete or not self.is_two_sided else min(m, n)
        return self.arranged([(m, rows), (columns, n)], (rows, columns))

    def unwanted_entries(self, shape: tuple[int, ...]) -> np.ndarray:
        """Return a mask of the entries that should be zero in a middle factor of this shape."""
        m, n = shape
        return ~np.eye(m, n, dtype=bool) if self.is_two_sided else np.tri(m, n, -1, bool)

    def part_to_factor(self, M: MatrixT) -> MatrixT:
        """Return M, or for `eigh` its Hermitian part. Errors are still measured against M."""
        return (M + M.H) / 2 if self.is_hermitian else M


QR = Factorisation(
    "qr", QRResult, middle_at=1, unitary_at=(0,), is_two_sided=False, is_hermitian=False
)
SVD = Factorisation(
    "svd", SVDResult, middle_at=1, unitary_at=(0, 2), is_two_sided=True, is_hermitian=False
)
EIGH = Factorisation(
    "eigh", EighResult, middle_at=0, unitary_at=(1,), is_two_sided=True, is_hermitian=True
)
