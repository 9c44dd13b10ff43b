"""The compiled rotation loop, for a unitary basis whose products are signed basis elements.

There b_t · b_j = sign[t, j] b_index[t, j], and multiplying by b_t* is the transpose of that.
Imported on first use, as it loads numba. Plain loops compile far faster than array expressions.
"""

import math

import numpy as np

from ...base.compilation import compiler

_compiled = compiler(error_model="numpy")


@_compiled
def _size(r: np.ndarray, i: int, j: int, is_sup: bool) -> float:
    """Return the sup norm or the Euclidean norm of r[i, j]."""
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
    largest, position, squares = _size(r, i, j, np.bool_(True)), 0, 0.0
    for t in range(len(b) - 1, -1, -1):
        b[t] = r[i, j, t] / largest if is_exact else 0.0
        squares += b[t] ** 2
        if abs(r[i, j, t]) == largest:
            position = t
    if not is_exact:
        b[position] = 1
        return r[i, j, position]
    for t in range(len(b)):
        b[t] /= math.sqrt(squares)
    return largest * math.sqrt(squares)


@_compiled
def _set_real(r: np.ndarray, i: int, j: int, value: float, unit: np.ndarray) -> None:
    """Make r[i, j] this multiple of the unit."""
    for t in range(len(unit)):
        r[i, j, t] = value * unit[t]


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
    """Replace rows k and i by c·k + s·b*·i and c·i − s·b·k, with `old` as scratch space."""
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
    """Multiply row k by b* from the left."""
    old = np.empty(len(b))
    for column in range(x.shape[1]):
        for j in range(len(b)):
            old[j], x[k, column, j] = x[k, column, j], 0
        for t in range(len(b)):
            if b[t] != 0:
                for j in range(len(b)):
                    x[k, column, j] += b[t] * sign[t, j] * old[index[t, j]]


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
    """Multiply row k of both r and q by β(r[k, k])*."""
    if _size(r, k, k, np.bool_(True)) > 0:
        b = np.empty(len(unit))
        real = _choose(r, k, k, is_exact, b)
        _shift(r, k, b, index, sign)
        _shift(q, k, b, index, sign)
        if is_exact:
            _set_real(r, k, k, real, unit)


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
    """Rotate the largest entries below r[k, k] onto it, and the rows of q alike.

    Stop after `budget` rotations. Return their number, and whether the column is finished.
    """
    b, old, sizes = np.empty(len(unit)), np.empty((2, len(unit))), np.zeros(len(r))
    for i in range(k + 1, len(r)):
        sizes[i] = _size(r, i, k, is_sup)
    for done in range(budget + 1):
        i = k
        for row in range(k + 1, len(r)):
            if sizes[row] > sizes[i]:
                i = row
        if sizes[i] <= tol or done == budget:
            break
        overlap, real = _choose(r, i, k, is_exact, b), 0.0
        for t in range(len(unit)):
            real += unit[t] * r[k, k, t]
        length = math.hypot(real, overlap)
        _rotate(r, i, k, real / length, overlap / length, b, index, sign, old)
        _rotate(q, i, k, real / length, overlap / length, b, index, sign, old)
        if is_exact:
            _set_real(r, i, k, 0.0, unit)
            _set_real(r, k, k, length, unit)
        sizes[i] = _size(r, i, k, is_sup)
    return done, sizes[i] <= tol
