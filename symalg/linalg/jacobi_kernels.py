"""The compiled rotation loop, for a unitary basis whose products are signed basis elements.

There b_t · b_j = sign[t, j] b_index[t, j], and multiplying by b_t* is the transpose of that.
Imported on first use, as it loads numba.
"""

import math
from typing import Any

import numpy as np
from numba import njit

_compiled: Any = njit(cache=True, nogil=True, error_model="numpy")


@_compiled
def _size(r: np.ndarray, i: int, j: int, is_sup: bool) -> float:
    largest = 0.0
    for t in range(r.shape[2]):
        largest = max(largest, abs(r[i, j, t]))
    if is_sup or largest == 0:
        return largest
    total = 0.0
    for t in range(r.shape[2]):
        total += (r[i, j, t] / largest) ** 2
    return largest * math.sqrt(total)


@_compiled
def _choose(r: np.ndarray, i: int, j: int, is_exact: bool, b: np.ndarray) -> float:
    """Put β(r[i, j]) into b, and return Re(b* r[i, j])."""
    b[:] = 0
    largest = _size(r, i, j, True)
    if is_exact:
        b[:] = r[i, j] / largest
        length = math.sqrt((b * b).sum())
        b /= length
        return largest * length
    t = 0
    while abs(r[i, j, t]) < largest:
        t += 1
    b[t] = 1
    return r[i, j, t]


@_compiled
def _rotate(
    x: np.ndarray,
    i: int,
    k: int,
    c: float,
    s: float,
    b: np.ndarray,
    index: np.ndarray,
    sign: np.ndarray,
    old: np.ndarray,
) -> None:
    """Rows k and i become c·k + s·b*·i and c·i − s·b·k."""
    dim = len(b)
    for column in range(x.shape[1]):
        for j in range(dim):
            old[0, j], old[1, j] = x[k, column, j], x[i, column, j]
            x[k, column, j] *= c
            x[i, column, j] *= c
        for t in range(dim):
            if b[t] != 0:
                for j in range(dim):
                    scale, target = s * b[t] * sign[t, j], index[t, j]
                    x[k, column, j] += scale * old[1, target]
                    x[i, column, target] -= scale * old[0, j]


@_compiled
def _shift(x: np.ndarray, k: int, b: np.ndarray, index: np.ndarray, sign: np.ndarray) -> None:
    old = x[k].copy()
    x[k] = 0
    for t in range(len(b)):
        if b[t] != 0:
            for column in range(x.shape[1]):
                for j in range(len(b)):
                    x[k, column, j] += b[t] * sign[t, j] * old[column, index[t, j]]


@_compiled
def align(
    r: np.ndarray,
    q: np.ndarray,
    k: int,
    index: np.ndarray,
    sign: np.ndarray,
    unit: np.ndarray,
    is_exact: bool,
) -> None:
    if _size(r, k, k, True) > 0:
        b = np.empty(len(unit))
        real = _choose(r, k, k, is_exact, b)
        _shift(r, k, b, index, sign)
        _shift(q, k, b, index, sign)
        if is_exact:
            r[k, k] = real * unit


@_compiled
def reduce_column(
    r: np.ndarray,
    q: np.ndarray,
    k: int,
    index: np.ndarray,
    sign: np.ndarray,
    unit: np.ndarray,
    is_exact: bool,
    is_sup: bool,
    tol: float,
    budget: int,
) -> tuple[int, bool]:
    """Rotate at most `budget` times. Returns the count, and whether the column is finished."""
    b, old, sizes = np.empty(len(unit)), np.empty((2, len(unit))), np.zeros(len(r))
    for i in range(k + 1, len(r)):
        sizes[i] = _size(r, i, k, is_sup)
    for done in range(budget):
        i = int(sizes.argmax())
        if sizes[i] <= tol:
            return done, True
        overlap, real = _choose(r, i, k, is_exact, b), 0.0
        for t in range(len(unit)):
            real += unit[t] * r[k, k, t]
        length = math.hypot(real, overlap)
        _rotate(r, i, k, real / length, overlap / length, b, index, sign, old)
        _rotate(q, i, k, real / length, overlap / length, b, index, sign, old)
        if is_exact:
            r[i, k], r[k, k] = 0, length * unit
        sizes[i] = _size(r, i, k, is_sup)
    return budget, bool(sizes.max() <= tol)
