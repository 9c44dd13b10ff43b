"""From long unitary factors to trimmed ones, their middle factor, and their true errors."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...numeric.arithmetic import block_maps
from ...numeric.creation import eye
from ...numeric.laurent_matrix import LaurentMatrix
from ...numeric.stacks import from_embedded, to_embedded
from ..polynomial.true_errors import pruned
from .circle import peak


class Assembled(NamedTuple):
    factors: list[LaurentMatrix]
    error: float  # in the norm of all coefficients, like the next
    unitarity_error: float
    miss: float  # the largest error on the circle; that in unitarity counts times a typical value


def blocks_of(M: LaurentMatrix) -> list[np.ndarray]:
    """(lags..., count, rows, columns) for each run of like blocks."""
    return to_embedded(block_maps(M.algebra.over), np.moveaxis(M.coefficients, (0, 1), (-3, -2)))


def _times(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """In place where the shape allows, as these arrays set the peak memory."""
    if right.shape[-1] != right.shape[-2]:
        return left @ right
    for start in range(0, len(left), 512):
        left[start : start + 512] = left[start : start + 512] @ right[start : start + 512]
    return left


def _product(*chain: LaurentMatrix) -> LaurentMatrix:
    """The true convolution. For long chains one transform of the blocks is far cheaper than `@`."""
    import scipy.fft

    lags = (np.sum([M.lags for M in chain], axis=0) - len(chain) + 1).tolist()
    sizes, axes = [scipy.fft.next_fast_len(n) for n in lags], range(len(lags))
    stacks, workers = [], -1 if math.prod(sizes) > 4096 else 1
    for parts in zip(*map(blocks_of, chain)):
        values = scipy.fft.fftn(parts[0], sizes, axes, workers=workers)
        for part in parts[1:]:
            values = _times(values, scipy.fft.fftn(part, sizes, axes, workers=workers))
        stack = scipy.fft.ifftn(values, axes=axes, overwrite_x=True, workers=workers)[
            tuple(map(slice, lags))
        ]
        stacks.append(stack if np.iscomplexobj(parts[0]) else stack.real)
    array = np.moveaxis(from_embedded(block_maps(chain[0].algebra.over), stacks), (-3, -2), (0, 1))
    return LaurentMatrix(chain[0].algebra, array, np.sum([M.lowest for M in chain], axis=0))


def _trimmed(M: LaurentMatrix, loss: float, dtype: np.dtype) -> LaurentMatrix:
    """Also rounded, so that the errors are those of what the user gets."""
    size = float(np.linalg.norm(M.coefficients))
    M = M.trimmed(min(loss / size, 0.1) ** 2 if size else 0)
    return LaurentMatrix(M.algebra, M.coefficients.astype(dtype).astype(float), M.lowest)


def _distances(product: LaurentMatrix, M: LaurentMatrix) -> tuple[float, float]:
    gap = product - M
    return float(np.linalg.norm(gap.coefficients)), peak(gap.coefficients)


def assembled(
    kind: str, M: LaurentMatrix, unitary: list[LaurentMatrix], loss: float, dtype: np.dtype
) -> Assembled:
    """Trimming each factor may cost about `loss` in the product."""
    size = float(np.linalg.norm(M.coefficients)) or 1.0
    unitary = [_trimmed(F, loss / size, dtype) for F in unitary]
    adjoints = [F.H for F in unitary]
    right = slice(0) if kind == "qr" else slice(-1, None)
    middle = pruned(kind, _product(adjoints[0], M, *unitary[right]))
    middle = _trimmed(middle, loss, dtype)
    if kind == "eigh":
        middle = _trimmed((middle + middle.H) / 2, 0, dtype)
    chain = [unitary[0], middle, *adjoints[right]]
    error, miss = _distances(_product(*chain), M)
    departures = [
        _distances(_product(Uh, U), eye(M.algebra, U.shape[1])) for U, Uh in zip(unitary, adjoints)
    ]
    departure, worst = map(max, zip(*departures))
    factors = [middle, unitary[0]] if kind == "eigh" else chain
    return Assembled(factors, error, departure, max(miss, worst * size / min(M.shape) ** 0.5))
