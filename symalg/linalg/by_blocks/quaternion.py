"""QR, SVD and eigh of quaternion matrices (batch, m, n, 4) by Householder reflectors.

Factors read off the complex embedding stop being unitary when values cluster, so the matrix is
reduced to a real one in quaternion arithmetic (Sangwine and Le Bihan, arXiv math/0603251).
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...numeric import crossovers
from . import quaternion_kernels as kernels

_PANEL = 32  # reflectors per real matrix product
_UNSCALED = np.ones((1, 1))


def _adjoint(a: np.ndarray, scales: np.ndarray = _UNSCALED) -> np.ndarray:
    result = np.empty((len(a), a.shape[2], a.shape[1], 4))
    kernels.adjoint(np.ascontiguousarray(a), scales, result)
    return result


def _scales(a: np.ndarray, is_shared: bool = True) -> np.ndarray:
    """(batch, 1), or (batch, n) with one for each column."""
    scales = np.empty((len(a), 1 if is_shared else a.shape[2]))
    kernels.column_scales(np.ascontiguousarray(a), is_shared, scales)
    return scales


class _Reflectors:
    """A sequence of reflectors; number k starts at column k + offset."""

    def __init__(self, w: np.ndarray, taus: np.ndarray, offset: int = 0) -> None:
        self.w, self.taus, self.offset = w, taus, offset

    @classmethod
    def empty(cls, batch: int, count: int, n: int, offset: int = 0) -> _Reflectors:
        return cls(np.zeros((batch, count, 4, n)), np.zeros((batch, count, 4, 1)), offset)

    @cached_property
    def _wy(self) -> tuple[np.ndarray, np.ndarray]:
        """Real E and T such that the product of all the reflectors is I − Eᵀ T E."""
        batch, count, _, n = self.w.shape
        e, t = np.empty((batch, 4 * count, 4 * n)), np.empty((batch, 4 * count, 4 * count))
        planar = np.zeros((batch, count, 4, count))
        kernels.compact_factor(self.w, self.taus, planar)
        kernels.real_form(self.w, e.reshape(batch, count, 4, n, 4))
        kernels.real_form(planar, t.reshape(batch, count, 4, count, 4))
        return e, t

    def apply_together(self, x: np.ndarray, undo: bool) -> None:
        """In place. `x` may be a corner of a larger array, as its last two axes stay adjacent."""
        e, t = self._wy
        rows = x.reshape(*x.shape[:2], 4 * x.shape[2])
        rows -= rows @ e.swapaxes(1, 2) @ (t.swapaxes(1, 2) if undo else t) @ e

    def extend(self, x: np.ndarray) -> None:
        """Undo them in place on a block diagonal x, whose first block has a row per reflector."""
        (e, t), count = self._wy, self.w.shape[1]
        rows, columns = x.reshape(*x.shape[:2], 4 * x.shape[2]), e.swapaxes(1, 2)
        top = rows[:, :count, : 4 * count] @ columns[:, : 4 * count]
        rest = rows[:, count:, 4 * count :] @ columns[:, 4 * count :]
        rows -= np.concatenate([top, rest], axis=1) @ t.swapaxes(1, 2) @ e

    def panels(self) -> Iterator[tuple[int, _Reflectors]]:
        for first in range(0, self.w.shape[1], _PANEL):
            start, chosen = first + self.offset, slice(first, first + _PANEL)
            yield (
                start,
                _Reflectors(self.w[:, chosen, :, start:].copy(), self.taus[:, chosen].copy()),
            )


def _undo(
    x: np.ndarray, panels: list[tuple[int, _Reflectors]], is_identity: bool = False
) -> np.ndarray:
    for start, panel in reversed(panels):
        if len(panels) == 1:
            kernels.undo_reflectors(x, panel.w, panel.taus, panel.offset)
        elif is_identity:
            panel.extend(x[:, start:, start:])
        else:
            panel.apply_together(x[:, :, start:], undo=True)
    return x


def _undo_on_real(real: np.ndarray, reflectors: _Reflectors) -> np.ndarray:
    """Of square real matrices. It is cheaper to form the reflectors' product and then multiply."""
    batch, n, _ = real.shape
    if reflectors.w.shape[1] <= crossovers.MOST_UNBLOCKED_REFLECTORS:
        x = _as_quaternions(real)
        kernels.undo_reflectors(x, reflectors.w, reflectors.taus, reflectors.offset)
        return x
    unitary = _undo(_identity(batch, n, n), list(reflectors.panels()), is_identity=True)
    return (real @ unitary.reshape(batch, n, 4 * n)).reshape(unitary.shape)


def _triangularize(x: np.ndarray) -> list[tuple[int, _Reflectors]]:
    """Make x lower triangular in place, from the right."""
    batch, rows, n, _ = x.shape
    count = min(rows, n)
    if count <= crossovers.MOST_UNBLOCKED_REFLECTORS:
        reflectors = _Reflectors.empty(batch, count, n)
        kernels.triangularize(x, reflectors.w, reflectors.taus)
        return [(0, reflectors)]
    panels = []
    for start in range(0, count, _PANEL):
        stop = min(start + _PANEL, count)
        strip, panel = (
            x[:, start:stop, start:].copy(),
            _Reflectors.empty(batch, stop - start, n - start),
        )
        kernels.triangularize(strip, panel.w, panel.taus)
        x[:, start:stop, start:] = strip
        panel.apply_together(x[:, stop:, start:], undo=False)
        panels.append((start, panel))
    return panels


def _as_quaternions(real: np.ndarray) -> np.ndarray:
    result = np.zeros((*real.shape, 4))
    result[..., 0] = real
    return result


def _identity(batch: int, rows: int, n: int) -> np.ndarray:
    result, steps = np.zeros((batch, rows, n, 4)), np.arange(min(rows, n))
    result[:, steps, steps, 0] = 1
    return result


def qr(a: np.ndarray, complete: bool) -> tuple[np.ndarray, np.ndarray]:
    batch, m, n, _ = a.shape
    kept, scales = m if complete else min(m, n), _scales(a, is_shared=False)
    lower = _adjoint(a, 1 / scales)
    panels = _triangularize(lower)
    q_adjoint, r = np.zeros((batch, kept, m, 4)), np.zeros((batch, kept, n, 4))
    kernels.settle_signs(lower, scales, q_adjoint, r)
    return _adjoint(_undo(q_adjoint, panels, is_identity=True)), r


def _real_svd(stack: np.ndarray) -> tuple[np.ndarray, ...]:
    """For one small matrix, NumPy's wrapper takes twice as long as the routine that it calls."""
    import scipy.linalg.lapack

    if len(stack) == 1 and stack.size:
        u, values, vh, failed = scipy.linalg.lapack.dgesdd(stack[0])
        if not failed:
            return np.ascontiguousarray(u)[None], values[None], np.ascontiguousarray(vh)[None]
    return np.linalg.svd(stack)


def _small_svd(a: np.ndarray, full: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    batch, m, n, _ = a.shape
    count, length = (m, n) if m < n else (n, m)
    w, taus = np.zeros((3, batch, count, 4, length)), np.zeros((3, batch, count, 4, 1))
    bidiagonal, scales = np.zeros((batch, count, count)), np.empty((batch, 1))
    kernels.reduce_small(np.ascontiguousarray(a), w, taus, bidiagonal, scales)
    real_u, values, real_vh = _real_svd(bidiagonal)
    u, vh = (
        np.empty((batch, m, m if full else count, 4)),
        np.empty((batch, n if full else count, n, 4)),
    )
    kernels.expand_small(real_u, real_vh, w, taus, m > n, u, vh)
    return u, values * scales, vh


def svd(a: np.ndarray, full: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    batch, m, n, _ = a.shape
    if max(m, n) <= crossovers.LARGEST_FUSED_SVD_SIDE:
        return _small_svd(a, full)
    count = min(m, n)
    scales = _scales(a)
    wide = _adjoint(a, 1 / scales) if m > n else a / scales[:, :, None, None]
    panels = _triangularize(wide) if m != n else []
    square = np.ascontiguousarray(wide[:, :, :count])
    del wide
    left, right = (
        _Reflectors.empty(batch, count, count),
        _Reflectors.empty(batch, max(count - 1, 0), count, 1),
    )
    bidiagonal = np.zeros((batch, count, count))
    kernels.bidiagonalize(square, left.w, left.taus, right.w, right.taus, bidiagonal)
    real_u, values, real_vh = np.linalg.svd(bidiagonal)
    short = _undo_on_real(real_u.swapaxes(1, 2), left)
    long = _undo_on_real(real_vh, right)
    if m != n:
        long, inner = _identity(batch, max(m, n) if full else count, max(m, n)), long
        long[:, :count, :count] = inner
        _undo(long, panels)
    u_adjoint, vh = (long, short) if m > n else (short, long)
    return _adjoint(u_adjoint), values * scales, vh


def eigh(a: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    batch, n = a.shape[:2]
    scales = _scales(a)
    halves = 0.5 / scales
    hermitian = _adjoint(a, halves)
    hermitian += a * halves[:, :, None, None]
    reflectors, tridiagonal = _Reflectors.empty(batch, max(n - 1, 0), n, 1), np.zeros((batch, n, n))
    kernels.tridiagonalize(hermitian, reflectors.w, reflectors.taus, tridiagonal)
    values, vectors = np.linalg.eigh(tridiagonal)
    return values * scales, _adjoint(_undo_on_real(vectors.swapaxes(1, 2), reflectors))
