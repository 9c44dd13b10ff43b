"""Compiled kernels share this quaternion arithmetic, on numbers and on planar arrays.

A planar array is shaped (row, 4, column): each row holds its four real parts one after another, so
that loops along the row vectorise. `compiled` makes a kernel that Python calls, and `helper` a
function that only kernels call.
"""

import math
from typing import Any

import numpy as np
from numba import njit, uint64

from ...base.compilation import compiler

Quaternion = tuple[float, float, float, float]

# Sums may be reordered, but NaN, infinity and underflow keep their meaning.
_OPTIONS: Any = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}
compiled = compiler(**_OPTIONS)
_UNWRAPPED: Any = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}  # compiles faster
helper: Any = njit(**_UNWRAPPED, **_OPTIONS)


@helper
def times(p: Quaternion, q: Quaternion) -> Quaternion:
    return (
        p[0] * q[0] - p[1] * q[1] - p[2] * q[2] - p[3] * q[3],
        p[0] * q[1] + p[1] * q[0] + p[2] * q[3] - p[3] * q[2],
        p[0] * q[2] - p[1] * q[3] + p[2] * q[0] + p[3] * q[1],
        p[0] * q[3] + p[1] * q[2] - p[2] * q[1] + p[3] * q[0],
    )


@helper
def conjugate(q: Quaternion) -> Quaternion:
    return q[0], -q[1], -q[2], -q[3]


@helper
def negative(q: Quaternion) -> Quaternion:
    return -q[0], -q[1], -q[2], -q[3]


@helper
def get(a: np.ndarray, i: int, j: int) -> Quaternion:
    return a[i, 0, j], a[i, 1, j], a[i, 2, j], a[i, 3, j]


@helper
def put(a: np.ndarray, i: int, j: int, q: Quaternion) -> None:
    a[i, 0, j], a[i, 1, j], a[i, 2, j], a[i, 3, j] = q


@helper
def subtract(
    a: np.ndarray, i: int, q: Quaternion, b: np.ndarray, k: int, start: int, stop: int
) -> None:
    """Subtract q times row k of b from row i of a, in the columns from `start` to `stop`.

    Unsigned indices spare numba its check for negative ones.
    """
    for j in range(uint64(start), uint64(stop)):
        p = times(q, get(b, k, j))
        old = get(a, i, j)
        put(a, i, j, (old[0] - p[0], old[1] - p[1], old[2] - p[2], old[3] - p[3]))


@helper
def inner(a: np.ndarray, i: int, b: np.ndarray, k: int, start: int, stop: int) -> Quaternion:
    """Return the inner product a[i] · b[k]ᴴ of two rows, over the columns `start` to `stop`."""
    s0 = s1 = s2 = s3 = 0.0
    for j in range(uint64(start), uint64(stop)):
        p = times(get(a, i, j), conjugate(get(b, k, j)))
        s0, s1, s2, s3 = s0 + p[0], s1 + p[1], s2 + p[2], s3 + p[3]
    return s0, s1, s2, s3


@helper
def plus(p: Quaternion, q: Quaternion) -> Quaternion:
    return p[0] + q[0], p[1] + q[1], p[2] + q[2], p[3] + q[3]


@helper
def scaled(q: Quaternion, x: float) -> Quaternion:
    return q[0] * x, q[1] * x, q[2] * x, q[3] * x


@helper
def modulus(q: Quaternion) -> float:
    return math.sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3])
