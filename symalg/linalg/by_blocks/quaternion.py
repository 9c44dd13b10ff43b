"""QR, SVD and eigh of quaternion matrices (batch, m, n, 4) by Householder reflectors.

Factors read off the complex embedding stop being unitary when values cluster, so the matrix is
reduced to a real one in quaternion arithmetic (Sangwine and Le Bihan, arXiv math/0603251).
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...numeric.arithmetic import power_of_two
from . import quaternion_kernels as kernels

_PANEL = 32  # reflectors per real matrix product
_UNBLOCKED = 48  # up to this many, applying them one by one is faster and needs less memory
_CONJUGATE = np.array([1.0, -1.0, -1.0, -1.0])


def _adjoint(a: np.ndarray, scale: np.ndarray | float = 1.0) -> np.ndarray:
    result = np.empty((len(a), a.shape[2], a.shape[1], 4))
    kernels.adjoint(
        np.ascontiguousarray(a), np.broadcast_to(scale, (len(a), a.shape[2])).copy(), result
    )
    return result


def _scales(a: np.ndarray, axes: tuple[int, ...]) -> np.ndarray:
    return power_of_two(np.maximum(a.max(axes, initial=0), -a.min(axes, initial=0)))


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
        e, diagonal = np.empty((batch, 4 * count, 4 * n)), np.empty((batch, count, 4, 1, 4))
        kernels.real_form(self.w, e.reshape(batch, count, 4, n, 4))
        kernels.real_form(
            self.taus * _CONJUGATE[:, None] / np.square(self.taus).sum(2, keepdims=True), diagonal
        )
        steps = np.arange(count)
        inverse = (e @ e.swapaxes(1, 2)).reshape(batch, count, 4, count, 4)
        inverse *= (steps[:, None] < steps)[:, None, :, None]
        inverse[:, steps, :, steps] = diagonal[:, :, :, 0].swapaxes(0, 1)
        return e, np.linalg.inv(inverse.reshape(batch, 4 * count, 4 * count))

    def apply_together(self, x: np.ndarray, undo: bool) -> None:
        """In place. `x` may be a corner of a larger array, as its last two axes stay adjacent."""
        e, t = self._wy
        rows = x.reshape(*x.shape[:2], 4 * x.shape[2])
        rows -= rows @ e.swapaxes(1, 2) @ (t.swapaxes(1, 2) if undo else t) @ e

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
        else:
            panel.apply_together(x[:, start * is_identity :, start:], undo=True)
    return x


def _in_panels(reflectors: _Reflectors) -> list[tuple[int, _Reflectors]]:
    return [(0, reflectors)] if reflectors.w.shape[1] <= _UNBLOCKED else list(reflectors.panels())


def _triangularize(x: np.ndarray) -> list[tuple[int, _Reflectors]]:
    """Make x lower triangular in place, from the right."""
    batch, rows, n, _ = x.shape
    count = min(rows, n)
    if count <= _UNBLOCKED:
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
    count, kept = min(m, n), m if complete else min(m, n)
    scales = _scales(np.abs(a).max(1, initial=0), (2,))
    lower = _adjoint(a, 1 / scales)
    panels = _triangularize(lower)
    signs, steps = np.ones((batch, kept)), np.arange(count)
    signs[:, :count] = np.where(lower[:, steps, steps, 0] < 0, -1, 1)
    q_adjoint = _identity(batch, kept, m)
    q_adjoint[:, steps, steps, 0] = signs[:, :count]
    r = _adjoint(lower[:, :, :kept], signs)
    r.reshape(batch, kept, 4 * n)[...] *= np.repeat(scales, 4, axis=1)[:, None]
    return _adjoint(_undo(q_adjoint, panels, is_identity=True)), r


def svd(a: np.ndarray, full: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    batch, m, n, _ = a.shape
    count = min(m, n)
    scales = _scales(a, (1, 2, 3))
    wide = _adjoint(a, 1 / scales[:, None]) if m > n else a / scales[:, None, None, None]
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
    short = _undo(_as_quaternions(real_u.swapaxes(1, 2)), _in_panels(left))
    long = _undo(_as_quaternions(real_vh), _in_panels(right))
    if m != n:
        long, inner = _identity(batch, max(m, n) if full else count, max(m, n)), long
        long[:, :count, :count] = inner
        _undo(long, panels)
    u_adjoint, vh = (long, short) if m > n else (short, long)
    return _adjoint(u_adjoint), values * scales[:, None], vh


def eigh(a: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    batch, n = a.shape[:2]
    scales = _scales(a, (1, 2, 3))
    halves = 0.5 / scales
    hermitian = _adjoint(a, halves[:, None])
    hermitian += a * halves[:, None, None, None]
    reflectors, tridiagonal = _Reflectors.empty(batch, max(n - 1, 0), n, 1), np.zeros((batch, n, n))
    kernels.tridiagonalize(hermitian, reflectors.w, reflectors.taus, tridiagonal)
    values, vectors = np.linalg.eigh(tridiagonal)
    return values * scales[:, None], _adjoint(
        _undo(_as_quaternions(vectors.swapaxes(1, 2)), _in_panels(reflectors))
    )
