"""How good a Laurent factorisation is, by true convolution."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import matmul

from ...numeric.arithmetic import safe_norm
from ...numeric.creation import eye
from ...numeric.laurent_matrix import LaurentMatrix


def difference(kind: str, M: LaurentMatrix, factors: Sequence[LaurentMatrix]) -> LaurentMatrix:
    ordered = [factors[1], factors[0], factors[1].H] if kind == "eigh" else factors
    return reduce(matmul, ordered) - M


def true_errors(
    kind: str, factors: Sequence[LaurentMatrix], gap: LaurentMatrix
) -> dict[str, float]:
    """`gap` is the factors' `difference` from the matrix."""
    unitary = [factors[1 if kind == "eigh" else 0], *([factors[2].H] if kind == "svd" else [])]
    return {
        "reconstruction_error": float(safe_norm(gap._array)),
        "unitarity_error": max(
            float(safe_norm((U.H @ U - eye(U.algebra, U.shape[1]))._array)) for U in unitary
        ),
    }
