"""These kernels multiply many tiny matrices. They are imported on first use, as they load numba.

Arrays are (batch, rows, columns, dim), and a factor with a batch of one serves every member.
Each kernel returns whether its result is finite, which it is not if a factor is not.
"""

import numpy as np

from ..base.compilation import compiler

_compiled = compiler(error_model="numpy")


@_compiled
def of_quaternions(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> bool:
    """Multiply 1 x 1 quaternion matrices, given as rows (batch, 4), into `out`."""
    nan_if_not_finite = 0.0
    for b in range(len(out)):
        p, q = b if len(left) > 1 else 0, b if len(right) > 1 else 0
        p0, p1, p2, p3 = left[p, 0], left[p, 1], left[p, 2], left[p, 3]
        q0, q1, q2, q3 = right[q, 0], right[q, 1], right[q, 2], right[q, 3]
        out[b, 0] = p0 * q0 - p1 * q1 - p2 * q2 - p3 * q3
        out[b, 1] = p0 * q1 + p1 * q0 + p2 * q3 - p3 * q2
        out[b, 2] = p0 * q2 - p1 * q3 + p2 * q0 + p3 * q1
        out[b, 3] = p0 * q3 + p1 * q2 - p2 * q1 + p3 * q0
        nan_if_not_finite += 0.0 * (out[b, 0] + out[b, 1] + out[b, 2] + out[b, 3])
    return nan_if_not_finite == 0


@_compiled
def by_table(
    left: np.ndarray, right: np.ndarray, terms: np.ndarray, constants: np.ndarray, out: np.ndarray
) -> bool:
    """Multiply matrices into `out` by a loop over the non-zero structure constants.

    Term t, a row (p, r, q) of `terms`, adds constants[t] times the left entry's coefficient p times
    the right entry's coefficient q to the product's coefficient r.
    """
    batch, m, n, dim = out.shape
    inner, width = left.shape[2], 64
    # Members go last in these buffers, so that the innermost loop vectorises.
    a, b = np.zeros((m, inner, dim, width)), np.zeros((inner, n, dim, width))
    sums, is_finite = np.empty((dim, width)), True
    for first in range(0, batch, width):
        count = min(width, batch - first)
        for source, buffer in ((left, a), (right, b)):
            for i in range(source.shape[1]):
                for j in range(source.shape[2]):
                    for s in range(count):
                        member = first + s if len(source) > 1 else 0
                        for p in range(dim):
                            buffer[i, j, p, s] = source[member, i, j, p]
        for i in range(m):
            for j in range(n):
                sums.fill(0.0)
                for k in range(inner):
                    for t in range(len(terms)):
                        p, r, q, constant = terms[t, 0], terms[t, 1], terms[t, 2], constants[t]
                        for s in range(width):
                            sums[r, s] += constant * a[i, k, p, s] * b[k, j, q, s]
                for s in range(count):
                    for r in range(dim):
                        out[first + s, i, j, r] = sums[r, s]
                        is_finite &= abs(sums[r, s]) < np.inf
    return is_finite
