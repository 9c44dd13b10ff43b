"""How good a Laurent factorisation is, by true convolution."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import matmul
from typing import TypedDict

from ...numeric.arithmetic import safe_norm
from ...numeric.creation import eye
from ...numeric.laurent_matrix import LaurentMatrix


class TrueErrors(TypedDict):
    reconstruction_error: float
    unitarity_error: float


def difference(kind: str, M: LaurentMatrix, factors: Sequence[LaurentMatrix]) -> LaurentMatrix:
    ordered = [factors[1], factors[0], factors[1].H] if kind == "eigh" else factors
    return reduce(matmul, ordered) - M


def true_errors(kind: str, factors: Sequence[LaurentMatrix], gap: LaurentMatrix) -> TrueErrors:
    """`gap` is the factors' `difference` from the matrix."""
    unitary = [factors[1 if kind == "eigh" else 0], *([factors[2].H] if kind == "svd" else [])]
    return {
        "reconstruction_error": float(safe_norm(gap.coefficients)),
        "unitarity_error": max(
            float(safe_norm((U.H @ U - eye(U.algebra, U.shape[1])).coefficients)) for U in unitary
        ),
    }
