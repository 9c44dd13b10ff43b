"""How good a Laurent factorisation is, by true convolution."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import matmul
from typing import TypedDict

import numpy as np

from ...numeric.arithmetic import safe_norm
from ...numeric.creation import eye
from ...numeric.laurent_matrix import LaurentMatrix


class TrueErrors(TypedDict):
    reconstruction_error: float
    unitarity_error: float
    pruned_error: float


def unwanted_entries(kind: str, shape: tuple[int, ...]) -> np.ndarray:
    """Where R, S or W should be zero."""
    m, n = shape
    return np.tri(m, n, -1, bool) if kind == "qr" else ~np.eye(m, n, dtype=bool)


def _pruned(kind: str, middle: LaurentMatrix) -> LaurentMatrix:
    array = middle.coefficients.copy()
    array[unwanted_entries(kind, middle.shape)] = 0
    return LaurentMatrix(middle.algebra, array, middle.lowest)


def difference(kind: str, M: LaurentMatrix, factors: Sequence[LaurentMatrix]) -> LaurentMatrix:
    ordered = [factors[1], factors[0], factors[1].H] if kind == "eigh" else factors
    return reduce(matmul, ordered) - M


def unitary_factors(kind: str, factors: Sequence[LaurentMatrix]) -> list[LaurentMatrix]:
    """[Q], [V] or [U, V], of factors in the order of the result."""
    return [factors[1 if kind == "eigh" else 0], *([factors[2].H] if kind == "svd" else [])]


def true_errors(kind: str, factors: Sequence[LaurentMatrix], gap: LaurentMatrix) -> TrueErrors:
    """`gap` is the factors' `difference` from the matrix."""
    unitary = unitary_factors(kind, factors)
    place = int(kind != "eigh")
    unwanted, pruned_gap = factors[place] - _pruned(kind, factors[place]), gap
    if unwanted.coefficients.any():
        pruned_gap = difference(kind, gap, [*factors[:place], unwanted, *factors[place + 1 :]])
    return {
        "pruned_error": float(safe_norm(pruned_gap.coefficients)),
        "reconstruction_error": float(safe_norm(gap.coefficients)),
        "unitarity_error": max(
            float(safe_norm((U.H @ U - eye(U.algebra, U.shape[1])).coefficients)) for U in unitary
        ),
    }
