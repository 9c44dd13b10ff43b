"""These kernels take quaternion Householder steps. They load numba, so import them on first use.

A reflector is I − wᴴ τ w for a row w that starts with 1 and a quaternion τ. Inner loops work
on planar rows, shaped (row, 4, column), so that they vectorise. Input is scaled to about 1.
A kernel works through a whole batch, and writes its results into arrays that the caller gives.
"""

import math

import numpy as np
from numba import uint64

from .planar import (
    Quaternion,
    compiled,
    conjugate,
    get,
    helper,
    inner,
    negative,
    put,
    subtract,
    times,
)

_NEGLIGIBLE = 1e-280  # a squared length below this has lost digits to underflow
_LANES = 16
_PADDING = 8  # keeps the four planes of a power-of-two row out of each other's cache sets


@helper
def _subtract_then_inner(
    a: np.ndarray, i: int, q: Quaternion, b: np.ndarray, k: int, w: int, start: int, stop: int
) -> Quaternion:
    """Subtract q · b[k] from the row a[i], and return the new a[i] · b[w]ᴴ, in one pass."""
    s0 = s1 = s2 = s3 = 0.0
    for j in range(uint64(start), uint64(stop)):
        p, old = times(q, get(b, k, j)), get(a, i, j)
        new = old[0] - p[0], old[1] - p[1], old[2] - p[2], old[3] - p[3]
        p = times(new, conjugate(get(b, w, j)))
        put(a, i, j, new)
        s0, s1, s2, s3 = s0 + p[0], s1 + p[1], s2 + p[2], s3 + p[3]
    return s0, s1, s2, s3


@helper
def _reflect(
    a: np.ndarray, i: int, w: np.ndarray, k: int, tau: Quaternion, start: int, stop: int
) -> None:
    """Multiply row i of a from the right by the reflector of w[k] and `tau`."""
    subtract(a, i, times(inner(a, i, w, k, start, stop), tau), w, k, start, stop)


@helper
def _make_reflector(
    w: np.ndarray, taus: np.ndarray, k: int, start: int, stop: int
) -> tuple[float, Quaternion]:
    """Turn row k of w into the reflector that maps it to (β, 0, …), and store its τ.

    Return the real β, and the quaternion by which the rest of the row was multiplied.
    """
    squared, first = inner(w, k, w, k, start, stop)[0], get(w, k, start)
    if squared < _NEGLIGIBLE:
        beta, tau, factor = 0.0, (2.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 0.0)
    else:
        beta = -math.copysign(math.sqrt(squared), first[0])
        tau = ((beta - first[0]) / beta, first[1] / beta, first[2] / beta, first[3] / beta)
        scale = -1 / (beta * (tau[0] ** 2 + tau[1] ** 2 + tau[2] ** 2 + tau[3] ** 2))
        factor = (tau[0] * scale, tau[1] * scale, tau[2] * scale, tau[3] * scale)
    for j in range(uint64(start + 1), uint64(stop)):
        put(w, k, j, times(factor, get(w, k, j)))
    put(w, k, start, (1.0, 0.0, 0.0, 0.0))
    put(taus, k, 0, tau)
    return beta, factor


@helper
def _load(planar: np.ndarray, i: int, matrix: np.ndarray, row: int) -> None:
    """Copy a row of a matrix (m, n, 4) into row i of a planar array."""
    for j in range(matrix.shape[1]):
        for part in range(4):
            planar[i, part, j] = matrix[row, j, part]


@helper
def _store(planar: np.ndarray, i: int, matrix: np.ndarray, row: int) -> None:
    """Copy row i of a planar array into a row of a matrix (m, n, 4)."""
    for j in range(matrix.shape[1]):
        for part in range(4):
            matrix[row, j, part] = planar[i, part, j]


@helper
def _copy_row(
    target: np.ndarray, k: int, source: np.ndarray, i: int, start: int, stop: int
) -> None:
    for j in range(start, stop):
        put(target, k, j, get(source, i, j))


@helper
def _clear(a: np.ndarray, i: int, start: int) -> None:
    for j in range(start, a.shape[2]):
        put(a, i, j, (0.0, 0.0, 0.0, 0.0))


@helper
def _pad_row(target: np.ndarray, k: int, source: np.ndarray, i: int, start: int, stop: int) -> None:
    """Copy the columns `start` to `stop` of source[i] into target[k], with zeros around them."""
    _clear(target, k, 0)
    _copy_row(target, k, source, i, start, stop)


@helper
def _lanes(n: int) -> tuple[int, int]:
    """Return the step of the vectorised loops over a row of length n, and n rounded up to it.

    Loops over whole steps of zero-padded rows have no tail.
    """
    step = _LANES if n > 2 * _LANES else 1
    return step, (n + step - 1) // step * step


@helper
def _aligned(rows: int, n: int) -> np.ndarray:
    """Return planar zeros that start on a cache line."""
    size = rows * 4 * (n + _PADDING)
    memory = np.zeros(size + 8)
    first = (8 - np.int64(memory.ctypes.data) // 8 % 8) % 8
    return memory[first : first + size].reshape(rows, 4, n + _PADDING)


@compiled
def triangularize(x: np.ndarray, w: np.ndarray, taus: np.ndarray) -> None:
    """Make each x[b] lower triangular with a real diagonal, by reflectors from the right."""
    rows, n = x.shape[1:3]
    row = np.zeros((1, 4, n))
    for b in range(len(x)):
        matrix, reflectors, tau = x[b], w[b], taus[b]
        for i in range(rows):
            _load(row, 0, matrix, i)
            for k in range(min(i, n)):
                _reflect(row, 0, reflectors, k, get(tau, k, 0), k, n)
            if i < n:
                _copy_row(reflectors, i, row, 0, i, n)
                _clear(row, 0, i)
                row[0, 0, i] = _make_reflector(reflectors, tau, i, i, n)[0]
            _store(row, 0, matrix, i)


@compiled
def undo_reflectors(x: np.ndarray, w: np.ndarray, taus: np.ndarray, offset: int) -> None:
    """Multiply each x[b] from the right by the reflectors' adjoints, last first."""
    rows, n = x.shape[1:3]
    row = np.zeros((1, 4, n))
    for b in range(len(x)):
        matrix, reflectors, tau = x[b], w[b], taus[b]
        for i in range(rows):
            _load(row, 0, matrix, i)
            for k in range(len(reflectors) - 1, -1, -1):
                _reflect(row, 0, reflectors, k, conjugate(get(tau, k, 0)), k + offset, n)
            _store(row, 0, matrix, i)


@compiled
def compact_factor(w: np.ndarray, taus: np.ndarray, out: np.ndarray) -> None:
    """Write the planar upper triangular T for which I − wᴴ T w is the reflectors' product.

    `out` must hold zeros.
    """
    count, n = w.shape[1], w.shape[3]
    column = np.zeros((1, 4, count))
    for b in range(len(w)):
        reflectors, t = w[b], out[b]
        for k in range(count):
            tau = get(taus[b], k, 0)
            for j in range(k):
                put(column, 0, j, inner(reflectors, k, reflectors, j, 0, n))
            for i in range(k):
                put(t, i, k, negative(times(inner(t, i, column, 0, i, k), tau)))
            put(t, k, k, tau)


@compiled
def real_form(w: np.ndarray, out: np.ndarray) -> None:
    """Write the real matrices (b, k, 4, n, 4) by which planar quaternion matrices act on rows."""
    for b in range(len(w)):
        for k in range(w.shape[1]):
            for j in range(w.shape[3]):
                q0, q1, q2, q3 = w[b, k, 0, j], w[b, k, 1, j], w[b, k, 2, j], w[b, k, 3, j]
                cell = (
                    (q0, q1, q2, q3),
                    (-q1, q0, -q3, q2),
                    (-q2, q3, q0, -q1),
                    (-q3, -q2, q1, q0),
                )
                for r in range(4):
                    (
                        out[b, k, r, j, 0],
                        out[b, k, r, j, 1],
                        out[b, k, r, j, 2],
                        out[b, k, r, j, 3],
                    ) = cell[r]


@compiled
def bidiagonalize(
    x: np.ndarray,
    left: np.ndarray,
    left_taus: np.ndarray,
    right: np.ndarray,
    right_taus: np.ndarray,
    out: np.ndarray,
) -> None:
    """Reduce square matrices to real upper bidiagonal ones.

    Each step passes over the rows once: it applies both reflectors and gathers what the next
    left reflector needs while a row is in the first-level cache.
    """
    n = x.shape[1]
    step, stop = _lanes(n)
    a, rows = _aligned(n, stop), _aligned(3, stop)
    # The three work rows hold u · a, the same for the next left reflector u, and the right one, w.
    product, gathered, current = 0, 1, 2
    for b in range(len(x)):
        matrix, u, w, u_tau, w_tau = x[b], left[b], right[b], left_taus[b], right_taus[b]
        _clear(rows, gathered, 0)
        for i in range(n):
            _load(a, i, matrix, i)
            put(u, 0, i, conjugate(get(a, i, 0)))
            if i:
                subtract(rows, gathered, negative(get(u, 0, i)), a, i, 1, n)
        for k in range(n):
            out[b, k, k], factor = _make_reflector(u, u_tau, k, k, n)
            if k == n - 1:
                break
            _pad_row(rows, product, a, k, k + 1, n)
            subtract(rows, product, negative(factor), rows, gathered, k + 1, n)
            _clear(rows, gathered, 0)
            sigma = conjugate(get(u_tau, k, 0))
            _copy_row(w, k, a, k, k + 1, n)
            subtract(w, k, sigma, rows, product, k + 1, n)
            out[b, k, k + 1] = _make_reflector(w, w_tau, k, k + 1, n)[0]
            _pad_row(rows, current, w, k, k + 1, n)
            start = (k + 1) // step * step
            for i in range(k + 1, n):
                weight = times(conjugate(get(u, k, i)), sigma)
                overlap = _subtract_then_inner(a, i, weight, rows, product, current, start, stop)
                subtract(a, i, times(overlap, get(w_tau, k, 0)), rows, current, start, stop)
                put(u, k + 1, i, conjugate(get(a, i, k + 1)))
                if i > k + 1:
                    subtract(rows, gathered, negative(get(u, k + 1, i)), a, i, start, stop)


@compiled
def tridiagonalize(
    x: np.ndarray, reflectors: np.ndarray, taus: np.ndarray, out: np.ndarray
) -> None:
    """Reduce Hermitian matrices to real tridiagonal ones, whose lower triangle goes to `out`.

    Each step passes over the rows once. Only tiles on and above the diagonal are kept up to date.
    """
    n = x.shape[1]
    step, stop = _lanes(n)
    # For this step and the one before, v holds the reflector and q its corrected product with a.
    a, q, v = _aligned(n, stop), _aligned(2, stop), _aligned(2, stop)
    for b in range(len(x)):
        matrix, w, tau = x[b], reflectors[b], taus[b]
        for i in range(n):
            _load(a, i, matrix, i)
        for k in range(n):
            old, new = (k + 1) % 2, k % 2
            _clear(q, new, 0)
            for i in range(k, n):
                start = i // step * step
                if k:
                    # The previous reflector v on both sides is a - qᴴv - vᴴq.
                    subtract(a, i, conjugate(get(q, old, i)), v, old, start, stop)
                    subtract(a, i, conjugate(get(v, old, i)), q, old, start, stop)
                if i > k:
                    s, t = get(q, new, i), inner(a, i, v, new, start, stop)
                    put(q, new, i, (s[0] + t[0], s[1] - t[1], s[2] - t[2], s[3] - t[3]))
                    subtract(q, new, negative(get(v, new, i)), a, i, start + step, stop)
                elif k < n - 1:
                    _copy_row(w, k, a, k, k + 1, n)
                    out[b, k + 1, k] = _make_reflector(w, tau, k, k + 1, n)[0]
                    _pad_row(v, new, w, k, k + 1, n)
            out[b, k, k] = a[k, 0, k]
            if k < n - 1:
                for j in range(k + 1, n):
                    put(q, new, j, times(conjugate(get(tau, k, 0)), get(q, new, j)))
                half = times(inner(q, new, w, k, k + 1, n), get(tau, k, 0))[0] / 2
                subtract(q, new, (half, 0.0, 0.0, 0.0), w, k, k + 1, n)


@compiled
def column_scales(a: np.ndarray, is_shared: bool, out: np.ndarray) -> None:
    """Write a power of two near the largest part in each column, or if shared, in each matrix."""
    for b in range(len(a)):
        out[b] = 0.0
        for i in range(a.shape[1]):
            for j in range(a.shape[2]):
                size = max(abs(a[b, i, j, 0]), abs(a[b, i, j, 1]))
                size = max(size, abs(a[b, i, j, 2]), abs(a[b, i, j, 3]))
                k = 0 if is_shared else j
                out[b, k] = max(out[b, k], size)
        for k in range(out.shape[1]):
            out[b, k] = math.ldexp(1.0, min(max(math.frexp(out[b, k])[1], -1000), 1000))


@compiled
def settle_signs(lower: np.ndarray, scales: np.ndarray, q: np.ndarray, r: np.ndarray) -> None:
    """Write R, with a non-negative diagonal, from the adjoint `lower` of its scaled columns.

    The signs that this takes out of R's rows go onto the diagonal of q.
    """
    for b in range(len(lower)):
        for i in range(r.shape[1]):
            sign = -1.0 if i < r.shape[2] and lower[b, i, i, 0] < 0 else 1.0
            q[b, i, i, 0] = sign
            for j in range(i, r.shape[2]):
                r[b, i, j, 0] = lower[b, j, i, 0] * sign * scales[b, j]
                for part in range(1, 4):
                    r[b, i, j, part] = -lower[b, j, i, part] * sign * scales[b, j]


@compiled
def adjoint(a: np.ndarray, scales: np.ndarray, out: np.ndarray) -> None:
    """Write the conjugate transposes, with each new row multiplied by its scale.

    `scales` broadcasts to (batch, new rows). The work goes in cache-sized tiles.
    """
    m, n, tile = a.shape[1], a.shape[2], 8
    for b in range(len(a)):
        for first in range(0, n, tile):
            for i in range(m):
                for j in range(first, min(first + tile, n)):
                    scale = scales[min(b, len(scales) - 1), min(j, scales.shape[1] - 1)]
                    out[b, j, i, 0] = a[b, i, j, 0] * scale
                    for part in range(1, 4):
                        out[b, j, i, part] = -a[b, i, j, part] * scale


@compiled
def reduce_small(
    a: np.ndarray, w: np.ndarray, taus: np.ndarray, bidiagonal: np.ndarray, scales: np.ndarray
) -> None:
    """Scale small matrices, make them square and bidiagonalize them: the first half of an SVD.

    One kernel does all, as calls cost more than small matrices do. w[0] and w[1] get the left and
    right reflectors, and w[2] those that made the matrix square.
    """
    batch, m, n, _ = a.shape
    count = min(m, n)
    column_scales(a, True, scales)
    wide, square = np.empty((batch, count, max(m, n), 4)), np.empty((batch, count, count, 4))
    for b in range(batch):
        for i in range(count):
            for j in range(max(m, n)):
                for part in range(4):
                    value = a[b, i, j, part] if m <= n else a[b, j, i, part] * (-1 if part else 1)
                    wide[b, i, j, part] = value / scales[b, 0]
    if m != n:
        triangularize(wide, w[2], taus[2])
    for b in range(batch):
        for i in range(count):
            for j in range(count):
                for part in range(4):
                    square[b, i, j, part] = wide[b, i, j, part]
    bidiagonalize(square, w[0], taus[0], w[1], taus[1], bidiagonal)


@compiled
def expand_small(
    real_u: np.ndarray,
    real_vh: np.ndarray,
    w: np.ndarray,
    taus: np.ndarray,
    is_tall: bool,
    u: np.ndarray,
    vh: np.ndarray,
) -> None:
    """Write U and Vh from the bidiagonal matrix's real factors: the second half of an SVD.

    `w` and `taus` come from `reduce_small`, which took the adjoint of a tall matrix.
    """
    count, length = w.shape[2], w.shape[4]
    row = np.zeros((1, 4, length))
    for b in range(len(u)):
        for side in range(2):  # the left reflectors, then the right ones
            is_u = (side == 0) != is_tall
            reflectors, tau = w[side, b], taus[side, b]
            for i in range(u.shape[2] if is_u else vh.shape[1]):
                _clear(row, 0, 0)
                if i < count:
                    for j in range(count):
                        row[0, 0, j] = real_vh[b, i, j] if side else real_u[b, j, i]
                    for k in range(count - 1 - side, -1, -1):
                        undone = conjugate(get(tau, k, 0))
                        _reflect(row, 0, reflectors, k, undone, k + side, count)
                else:
                    row[0, 0, i] = 1.0
                if side and length > count:
                    for k in range(count - 1, -1, -1):
                        _reflect(row, 0, w[2, b], k, conjugate(get(taus[2, b], k, 0)), k, length)
                for j in range(length if side else count):
                    for part in range(4):
                        if is_u:
                            u[b, j, i, part] = row[0, part, j] * (-1 if part else 1)
                        else:
                            vh[b, i, j, part] = row[0, part, j]
