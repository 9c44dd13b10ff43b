"""These kernels are the quaternion QR algorithm. They load numba, so import them on first use.

It follows Bunse-Gerstner, Byers and Mehrmann (1989): only real numbers commute with the entries,
so a shift λ enters through the real polynomial (x − λ)(x − λ̄). Matrices are planar, shaped
(row, 4, column), and scaled to about 1. The unitary factor is kept as its adjoint, so that its
updates run along rows.
"""

import cmath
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
    modulus,
    negative,
    plus,
    put,
    scaled,
    subtract,
    times,
)

_EPSILON = 2.0**-52
_TINY = 1e-70  # products of two larger entries can be squared without underflow
_UNDERFLOW = 1e-280  # a squared length below this has lost digits
_ZERO = (0.0, 0.0, 0.0, 0.0)


@helper
def _reflector(first: Quaternion, length: float) -> tuple[float, Quaternion]:
    """Return τ and f such that I − τ v vᴴ, with v = (1, x₁ f, x₂ f, …), clears x below x₀.

    The column x is given by its first entry and its length.
    """
    size = modulus(first)
    phase = scaled(conjugate(first), 1 / size) if size > _TINY * _TINY else (1.0, 0.0, 0.0, 0.0)
    return 1 + size / length, scaled(phase, 1 / (size + length))


@compiled
def hessenberg(matrices: np.ndarray, adjoints: np.ndarray, work: np.ndarray) -> None:
    """Reduce matrices to Hessenberg form in place, and apply the reflectors to `adjoints` too.

    The arrays are laid out as for `triangularize`. The two rows of `work` hold vᴴ and −vᴴ a.
    """
    n = matrices.shape[1] - 1
    v, total = np.int64(0), np.int64(1)  # a literal would compile each helper again
    for b in range(len(matrices)):
        h, z = matrices[b], adjoints[b]
        for k in range(1, n - 1):
            tail = 0.0
            for i in range(k + 1, n):
                tail += modulus(get(h, i, k - 1)) ** 2.0
            if tail > _UNDERFLOW:
                first = get(h, k, k - 1)
                tau, factor = _reflector(first, math.sqrt(tail + modulus(first) ** 2.0))
                put(work, v, k, (1.0, 0.0, 0.0, 0.0))
                for i in range(k + 1, n):
                    put(work, v, i, conjugate(times(get(h, i, k - 1), factor)))
                for a, start in ((h, k - 1), (z, v)):
                    for j in range(n):
                        put(work, total, j, _ZERO)
                    for i in range(k, min(len(a), n)):
                        subtract(work, total, get(work, v, i), a, i, start, n)
                    for i in range(k, min(len(a), n)):
                        weight = scaled(conjugate(get(work, v, i)), -tau)
                        subtract(a, i, weight, work, total, start, n)
                for i in range(n):
                    subtract(h, i, scaled(inner(h, i, work, v, k, n), tau), work, v, k, n)
            for i in range(k + 1, n):
                put(h, i, k - 1, _ZERO)


@helper
def _reflect_rows(
    a: np.ndarray, k: int, tau: float, v: Quaternion, w: Quaternion, start: int, stop: int
) -> None:
    """Apply I − τ x xᴴ, with x = (1, v, w), from the left to the three rows from k on."""
    for j in range(uint64(start), uint64(stop)):
        x, y, u = get(a, k, j), get(a, k + 1, j), get(a, k + 2, j)
        s = scaled(plus(x, plus(times(conjugate(v), y), times(conjugate(w), u))), -tau)
        put(a, k, j, plus(x, s))
        put(a, k + 1, j, plus(y, times(v, s)))
        put(a, k + 2, j, plus(u, times(w, s)))


@helper
def _reflect_columns(
    h: np.ndarray, k: int, tau: float, v: Quaternion, w: Quaternion, rows: int
) -> None:
    """Apply I − τ x xᴴ, with x = (1, v, w), from the right to the three columns from k on."""
    first, second, third = uint64(k), uint64(k + 1), uint64(k + 2)
    for i in range(rows):
        x, y, u = get(h, i, first), get(h, i, second), get(h, i, third)
        s = scaled(plus(x, plus(times(y, v), times(u, w))), -tau)
        put(h, i, first, plus(x, s))
        put(h, i, second, plus(y, times(s, conjugate(v))))
        put(h, i, third, plus(u, times(s, conjugate(w))))


@helper
def _rotate(e: np.ndarray, i: int, x: complex, y: complex) -> None:
    """Apply to e[:4] the Givens similarity on i and i + 1 that turns (x, y) into (r, 0).

    Rows 4 to 7 of e gather the unitary factor.
    """
    size = math.sqrt(x.real**2.0 + x.imag**2.0 + y.real**2.0 + y.imag**2.0)
    if size < _TINY * _TINY:
        return
    c, s = x * (1 / size), y * (1 / size)
    for j in range(4):
        p, q = e[i, j], e[i + 1, j]
        e[i, j], e[i + 1, j] = c.conjugate() * p + s.conjugate() * q, c * q - s * p
    for j in range(8):
        p, q = e[j, i], e[j, i + 1]
        e[j, i], e[j, i + 1] = p * c + q * s, q * c.conjugate() - p * s.conjugate()


@helper
def _corner_eigenpair(h: np.ndarray, k: int, e: np.ndarray) -> tuple[complex, bool]:
    """Return an eigenvalue of the 2 x 2 block at k, and whether the search for it converged.

    It runs the complex QR algorithm on the block's embedding, in the work array e (8, 4). After
    convergence, the left eigenvector is the adjoint of e[4:, 3].
    """
    centre, size = h[k + 1, 0, k + 1], _TINY
    for i in range(2):
        for j in range(2):
            q = plus(get(h, k + i, k + j), (-centre if i == j else 0.0, 0.0, 0.0, 0.0))
            size += modulus(q)
            e[2 * i, 2 * j], e[2 * i, 2 * j + 1] = complex(q[0], q[1]), complex(q[2], q[3])
            e[2 * i + 1, 2 * j] = complex(-q[2], q[3])
            e[2 * i + 1, 2 * j + 1] = complex(q[0], -q[1])
    for i in range(4):
        for j in range(4):
            e[i, j] *= 1 / size
            e[4 + i, j] = 1.0 if i == j else 0.0
    for i, j in ((2, 0), (1, 0), (2, 1)):
        _rotate(e, i, e[i, j], e[i + 1, j])
    for turn in range(1, 200):
        low = 3
        while low and abs(e[low, low - 1]) > _EPSILON:
            low -= 1
        if low == 3:
            return centre + e[3, 3] * size, True
        half = (e[2, 2] - e[3, 3]) * 0.5
        root = cmath.sqrt(half * half + e[2, 3] * e[3, 2])
        shift = e[3, 3] + (half - root if (half * root.conjugate()).real > 0 else half + root)
        if turn % 10 == 0:  # an exceptional shift breaks cycles
            shift += abs(e[3, 2]) * complex(0.6, 0.45)
        _rotate(e, low, e[low, low] - shift, e[low + 1, low])
        for i in range(low + 1, 3):
            _rotate(e, i, e[i, i - 1], e[i + 1, i - 1])
    return centre + e[3, 3] * size, False


@helper
def _first_column(
    h: np.ndarray, k: int, shift: complex
) -> tuple[Quaternion, Quaternion, Quaternion]:
    """Return the first column of the shift's real polynomial in h, in the window from k on."""
    centre = (-shift.real, 0.0, 0.0, 0.0)
    a, d = plus(get(h, k, k), centre), plus(get(h, k + 1, k + 1), centre)
    c = get(h, k + 1, k)
    x = plus(times(a, a), times(get(h, k, k + 1), c))
    x = plus(x, (shift.imag * shift.imag, 0.0, 0.0, 0.0))
    return x, plus(times(c, a), times(d, c)), times(get(h, k + 2, k + 1), c)


@helper
def _right_eigenvector(e: np.ndarray) -> tuple[Quaternion, Quaternion, Quaternion]:
    """Return the right eigenvector of the eigenvalue that `_corner_eigenpair` did not return.

    It is orthogonal to the left eigenvector (p, q) in e. A zero pads it to three entries.
    """
    p = (e[4, 3].real, -e[4, 3].imag, e[5, 3].real, -e[5, 3].imag)
    q = (e[6, 3].real, -e[6, 3].imag, e[7, 3].real, -e[7, 3].imag)
    if modulus(q) > modulus(p):
        return times(conjugate(q), q), negative(times(conjugate(q), p)), _ZERO
    return times(conjugate(p), q), negative(times(conjugate(p), p)), _ZERO


@compiled
def triangularize(matrices: np.ndarray, adjoints: np.ndarray, patience: int, e: np.ndarray) -> None:
    """Make Hessenberg matrices triangular, except where `patience` sweeps split off nothing.

    The arrays have a spare row and column of zeros, so that a reflector may always span three.
    `adjoints` have no rows if they are not wanted. `e` is work space for `_corner_eigenpair`.
    """
    n = matrices.shape[1] - 1
    for b in range(len(matrices)):
        h, z, squares = matrices[b], adjoints[b], 0.0
        for i in range(n):
            squares += inner(h, i, h, i, np.int64(0), n)[0]
        high, sweeps = n - 1, 0
        while high > 0:  # the window from low to high is the last one that has not split
            # Repeated eigenvalues leave entries at the level of rounding, which no shift shrinks.
            floor, low = _TINY + sweeps // 4 * _EPSILON * math.sqrt(squares) / 4, high
            while low:
                beside = modulus(get(h, low, low)) + modulus(get(h, low - 1, low - 1))
                if modulus(get(h, low, low - 1)) <= max(_EPSILON * beside, floor):
                    put(h, low, low - 1, _ZERO)
                    break
                low -= 1
            if low == high or sweeps >= patience:
                high, sweeps = low - 1, 0
                continue
            shift, is_found = _corner_eigenpair(h, high - 1, e)
            sweeps += 1
            if low < high - 1:
                if sweeps % 10 == 0:  # an exceptional shift breaks cycles
                    shift += modulus(get(h, high, high - 1)) * complex(0.6, 0.45)
                x, y, u = _first_column(h, low, shift)
            elif is_found:  # no real polynomial can part two eigenvalues of one class
                x, y, u = _right_eigenvector(e)
            else:
                sweeps = patience
                continue
            for k in range(low, high):  # chase the bulge down the window
                if k > low:
                    x, y, u = get(h, k, k - 1), get(h, k + 1, k - 1), get(h, k + 2, k - 1)
                tail = modulus(y) ** 2.0 + modulus(u) ** 2.0
                if tail > _UNDERFLOW:
                    tau, factor = _reflector(x, math.sqrt(tail + modulus(x) ** 2.0))
                    v, w = times(y, factor), times(u, factor)
                    for a, start in ((h, max(k - 1, 0)), (z, 0 if len(z) else n)):
                        _reflect_rows(a, k, tau, v, w, start, n)
                    _reflect_columns(h, k, tau, v, w, min(k + 4, n))
                if k > low:
                    put(h, k + 1, k - 1, _ZERO)
                    put(h, k + 2, k - 1, _ZERO)
            if low == high - 1:
                put(h, high, low, _ZERO)
