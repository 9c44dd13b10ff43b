"""These kernels solve tiny linear systems. They are imported on first use, as they load numba.

Each returns False at the first matrix that is not plainly regular, for the general route to judge.
"""

import math

import numpy as np
from numba import njit

from ...base.compilation import compiler

Quaternion = tuple[float, float, float, float]

_compiled = compiler(error_model="numpy")
_LEAST, _LARGEST = 1e-140, 1e140  # squares and products of these neither underflow nor overflow


@_compiled
def reciprocals(x: np.ndarray, signs: tuple[float, ...], out: np.ndarray) -> bool:
    """Write the reciprocals of real, complex or quaternion numbers, given as rows (batch, dim).

    Multiplying by `signs` conjugates. They are a tuple so that the compiler knows their number and
    unrolls the loops.
    """
    for b in range(len(x)):
        squared = 0.0
        for k in range(len(signs)):
            squared += x[b, k] * x[b, k]
        if not _LEAST**2 < squared < _LARGEST**2:
            return False
        for k in range(len(signs)):
            out[b, k] = signs[k] * x[b, k] / squared + 0.0
    return True


@njit
def _get(a: np.ndarray, i: int, j: int) -> Quaternion:
    return a[i, j, 0], a[i, j, 1], a[i, j, 2], a[i, j, 3]


@njit
def _squared(q: Quaternion) -> float:
    return q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]


@njit
def _times(p: Quaternion, q: Quaternion) -> Quaternion:
    return (
        p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3],
        p[0] * q[1] + p[1] * q[0] + p[2] * q[3] - p[3] * q[2],
        p[0] * q[2] - p[1] * q[3] + p[2] * q[0] + p[3] * q[1],
        p[0] * q[3] + p[1] * q[2] - p[2] * q[1] + p[3] * q[0],
    )


@njit
def _subtract(a: np.ndarray, i: int, k: int, start: int) -> None:
    """Subtract a[i, k] times row k from row i, from column `start` on."""
    factor = _get(a, i, k)
    for j in range(start, a.shape[1]):
        product = _times(factor, _get(a, k, j))
        for part in range(4):
            a[i, j, part] -= product[part]


@njit(error_model="numpy")
def _eliminate(a: np.ndarray) -> bool:
    """Turn [A | B] into [· | A⁻¹B], with partial pivoting and back substitution.

    Return False at a pivot that is too small.
    """
    n, width = a.shape[:2]
    for k in range(n):
        best = k
        for i in range(k + 1, n):
            if _squared(_get(a, i, k)) > _squared(_get(a, best, k)):
                best = i
        pivot = _get(a, best, k)
        squared, conjugate = _squared(pivot), (pivot[0], -pivot[1], -pivot[2], -pivot[3])
        if not squared > _LEAST:
            return False
        for j in range(k, width):
            product = _times(conjugate, _get(a, best, j))
            for part in range(4):
                a[best, j, part] = a[k, j, part]
                a[k, j, part] = product[part] / squared
        for i in range(k + 1, n):
            _subtract(a, i, k, k + 1)
    for k in range(n - 1, 0, -1):
        for i in range(k):
            _subtract(a, i, k, n)
    return True


@_compiled
def solve_quaternions(x: np.ndarray, right: np.ndarray, worst: float, out: np.ndarray) -> bool:
    """Write x⁻¹ · right for each quaternion matrix x, or x⁻¹ if `right` has no columns.

    Rows are scaled to about 1, and [x | I | right] is eliminated. The inverse is always found: it
    gives the condition number, which must stay below `worst`.
    """
    n, sides = x.shape[1], right.shape[2]
    a, scales = np.empty((n, 2 * n + sides, 4)), np.empty(n)
    for b in range(len(x)):
        a.fill(0.0)
        for i in range(n):
            size = 0.0
            for j in range(n):
                size += _squared(_get(x[b], i, j))
            if not _LEAST < size < _LARGEST:
                return False
            scales[i] = scale = math.ldexp(1.0, -(math.frexp(size)[1] // 2))
            a[i, n + i, 0] = scale
            for part in range(4):
                for j in range(n):
                    a[i, j, part] = x[b, i, j, part] * scale
                for j in range(sides):
                    value = right[b, i, j, part]
                    if value != 0 and not _LEAST < abs(value) < _LARGEST:
                        return False
                    a[i, 2 * n + j, part] = value * scale
        if not _eliminate(a):
            return False
        squared_inverse_norm = 0.0
        for i in range(n):
            for j in range(n):
                squared_inverse_norm += _squared(_get(a, i, n + j)) / scales[j] ** 2
            for j in range(out.shape[2]):
                for part in range(4):
                    out[b, i, j, part] = a[i, (2 * n if sides else n) + j, part] + 0.0
        if not n * math.sqrt(squared_inverse_norm) < worst:
            return False
    return True
