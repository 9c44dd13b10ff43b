"""Judges how long a factor must be by the norm of each lag.

The sum of these norms bounds what the lags come to anywhere on the circle. At a narrow gap they do
add up so, which makes their energy a poor guide.
"""

from __future__ import annotations

import math

import numpy as np

from ...numeric.laurent_matrix import LaurentMatrix, patch_of
from ...numeric.support import Patch, trim

_ROUNDING = np.finfo(float).eps


def lag_norms(M: LaurentMatrix) -> np.ndarray:
    return np.sqrt(np.einsum("ab...d,ab...d->...", M.coefficients, M.coefficients))


def outer_part(norms: np.ndarray) -> np.ndarray:
    """Zero all but the outermost eighth of the lags, which stand for those that were folded in."""
    outer = norms.copy()
    outer[tuple(slice(n // 16, n - n // 16) for n in norms.shape)] = 0
    return outer


def trimmed(M: LaurentMatrix, loss: float, dtype: np.dtype) -> LaurentMatrix:
    """Drop outer lags whose norms add up to at most `loss`, and round the rest to `dtype`.

    Rounding here makes the errors those of what the user gets.
    """
    norms = lag_norms(M)
    above_rounding = np.maximum(norms - _ROUNDING * np.linalg.norm(norms), 0)
    # `trim` adds up squares, so it is given the roots of the norms.
    kept, _ = trim(Patch(np.sqrt(above_rounding)[..., None], M.lowest), min(loss, norms.sum() / 8))
    array = M.coefficients[patch_of(M).window(kept)].astype(dtype, copy=False)
    return LaurentMatrix(M.algebra, array.astype(float, copy=False), kept.lowest)


def points_needed(norms: np.ndarray, loss: float) -> tuple[float, bool]:
    """Estimate the grid beyond which the lags add up to `loss`, and say if that is reliable.

    If the lags do not fall enough to tell, the number is only the least that could do.
    """
    eighth, distances = len(norms) // 8, np.abs(np.arange(len(norms)) - len(norms) // 2)
    # A sharp turn gives lags like exp(−rate · distance) / distance.
    near, far = np.bincount(distances // eighth, norms * distances)[1:3] + np.finfo(float).tiny
    rate = math.log(max(near / far, 2)) / eighth
    beyond = far / -math.expm1(-rate * eighth) / (6 * eighth)
    return 2 * (2 * eighth + math.log(beyond / loss) / rate), bool(near > 2 * far)
