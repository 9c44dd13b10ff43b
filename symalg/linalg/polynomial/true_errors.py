"""Measures the errors of Laurent factors by true convolution, rather than on a grid."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypedDict

from ...numeric.arithmetic import safe_norm
from ...numeric.creation import eye
from ...numeric.laurent_matrix import LaurentMatrix
from ..factorisation import Factorisation


class TrueErrors(TypedDict):
    """The fields of `Info` that `true_errors` fills."""

    reconstruction_error: float
    unitarity_error: float
    pruned_error: float


def _norm(M: LaurentMatrix) -> float:
    return float(safe_norm(M.coefficients))


def _pruned(kind: Factorisation, middle: LaurentMatrix) -> LaurentMatrix:
    """Return the middle factor with only its diagonal or its triangle."""
    array = middle.coefficients.copy()
    array[kind.unwanted_entries(middle.shape)] = 0
    return LaurentMatrix(middle.algebra, array, middle.lowest)


def true_errors(
    kind: Factorisation, factors: Sequence[LaurentMatrix], gap: LaurentMatrix
) -> TrueErrors:
    """Return the errors of factors whose product, less the matrix, is `gap`."""
    middle = factors[kind.middle_at]
    unwanted = middle - _pruned(kind, middle)
    pruned_gap = gap
    if unwanted.coefficients.any():
        dropped = list(factors)
        dropped[kind.middle_at] = unwanted
        pruned_gap = kind.product(dropped) - gap
    return {
        "pruned_error": _norm(pruned_gap),
        "reconstruction_error": _norm(gap),
        "unitarity_error": max(
            _norm(U.H @ U - eye(U.algebra, U.shape[1])) for U in kind.unitary_factors(factors)
        ),
    }
