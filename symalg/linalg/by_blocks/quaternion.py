"""Householder reflectors give the QR, SVD and eigh of quaternion matrices (batch, m, n, 4).

Factors read off the complex embedding stop being unitary when values cluster, so the matrix is
reduced to a real one in quaternion arithmetic (Sangwine and Le Bihan, arXiv math/0603251).
Reflectors act from the right, along rows, so a left factor is found as its adjoint. A *panel* is a
group of reflectors that are applied together, as real matrix products.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...numeric import crossovers
from . import quaternion_kernels as kernels

_PANEL_WIDTH = 32  # reflectors per real matrix product
_UNSCALED = np.ones((1, 1))


def _adjoint(a: np.ndarray, scales: np.ndarray = _UNSCALED) -> np.ndarray:
    """Return the conjugate transposes, with each new row multiplied by its scale."""
    result = np.empty((len(a), a.shape[2], a.shape[1], 4))
    kernels.adjoint(np.ascontiguousarray(a), scales, result)
    return result


def _scales(a: np.ndarray, is_shared: bool = True) -> np.ndarray:
    """Return a power of two near each matrix's size (batch, 1), or each column's (batch, n)."""
    scales = np.empty((len(a), 1 if is_shared else a.shape[2]))
    kernels.column_scales(np.ascontiguousarray(a), is_shared, scales)
    return scales


class _Reflectors:
    """This holds a sequence of reflectors I − wᴴ τ w for each matrix of a batch.

    `w` is planar, (batch, count, 4, n), and reflector k starts at column k + `offset`.
    """

    def __init__(self, w: np.ndarray, taus: np.ndarray, offset: int = 0) -> None:
        self.w, self.taus, self.offset = w, taus, offset

    @classmethod
    def empty(cls, batch: int, count: int, n: int, offset: int = 0) -> _Reflectors:
        return cls(np.zeros((batch, count, 4, n)), np.zeros((batch, count, 4, 1)), offset)

    @cached_property
    def _compact_form(self) -> tuple[np.ndarray, np.ndarray]:
        """Return real E and T such that the product of all the reflectors is I − Eᵀ T E."""
        batch, count, _, n = self.w.shape
        e, t = np.empty((batch, 4 * count, 4 * n)), np.empty((batch, 4 * count, 4 * count))
        planar = np.zeros((batch, count, 4, count))
        kernels.compact_factor(self.w, self.taus, planar)
        kernels.real_form(self.w, e.reshape(batch, count, 4, n, 4))
        kernels.real_form(planar, t.reshape(batch, count, 4, count, 4))
        return e, t

    def apply_together(self, x: np.ndarray, undo: bool) -> None:
        """Multiply x in place from the right by the reflectors' product, or by its inverse.

        `x` may be a corner of a larger array, as its last two axes stay adjacent.
        """
        e, t = self._compact_form
        rows = x.reshape(*x.shape[:2], 4 * x.shape[2])
        rows -= rows @ e.swapaxes(1, 2) @ (t.swapaxes(1, 2) if undo else t) @ e

    def undo_on_block_diagonal(self, x: np.ndarray) -> None:
        """Undo the reflectors in place on a block diagonal x, skipping its zeros.

        The first block of x has a row for each reflector.
        """
        (e, t), count = self._compact_form, self.w.shape[1]
        rows, columns = x.reshape(*x.shape[:2], 4 * x.shape[2]), e.swapaxes(1, 2)
        top = rows[:, :count, : 4 * count] @ columns[:, : 4 * count]
        rest = rows[:, count:, 4 * count :] @ columns[:, 4 * count :]
        rows -= np.concatenate([top, rest], axis=1) @ t.swapaxes(1, 2) @ e

    def panels(self) -> Iterator[_Panel]:
        """Yield the reflectors in panels, each without the columns that it leaves alone."""
        for first in range(0, self.w.shape[1], _PANEL_WIDTH):
            start, chosen = first + self.offset, slice(first, first + _PANEL_WIDTH)
            w, taus = self.w[:, chosen, :, start:].copy(), self.taus[:, chosen].copy()
            yield _Panel(start, _Reflectors(w, taus))


class _Panel(NamedTuple):
    """These reflectors act on the columns from `start` on."""

    start: int
    reflectors: _Reflectors


def _undo(x: np.ndarray, panels: list[_Panel], is_diagonal: bool = False) -> np.ndarray:
    """Multiply x in place from the right by the panels' inverses, last first, and return it.

    If x is diagonal, the rows and columns that a panel cannot yet have reached are skipped.
    """
    for start, panel in reversed(panels):
        if len(panels) == 1:
            kernels.undo_reflectors(x, panel.w, panel.taus, panel.offset)
        elif is_diagonal:
            panel.undo_on_block_diagonal(x[:, start:, start:])
        else:
            panel.apply_together(x[:, :, start:], undo=True)
    return x


def _undo_on_real(real: np.ndarray, reflectors: _Reflectors) -> np.ndarray:
    """Return square real matrices times the inverse of the reflectors' product.

    With many reflectors, it is cheaper to form that inverse first and then multiply.
    """
    batch, n, _ = real.shape
    if reflectors.w.shape[1] <= crossovers.MOST_UNBLOCKED_REFLECTORS:
        x = _as_quaternions(real)
        kernels.undo_reflectors(x, reflectors.w, reflectors.taus, reflectors.offset)
        return x
    unitary = _undo(_identity(batch, n, n), list(reflectors.panels()), is_diagonal=True)
    return (real @ unitary.reshape(batch, n, 4 * n)).reshape(unitary.shape)


def _triangularize(x: np.ndarray) -> list[_Panel]:
    """Make x lower triangular in place, from the right, and return the reflectors."""
    batch, rows, n, _ = x.shape
    count = min(rows, n)
    if count <= crossovers.MOST_UNBLOCKED_REFLECTORS:
        reflectors = _Reflectors.empty(batch, count, n)
        kernels.triangularize(x, reflectors.w, reflectors.taus)
        return [_Panel(0, reflectors)]
    panels = []
    for start in range(0, count, _PANEL_WIDTH):
        stop = min(start + _PANEL_WIDTH, count)
        strip = x[:, start:stop, start:].copy()
        panel = _Reflectors.empty(batch, stop - start, n - start)
        kernels.triangularize(strip, panel.w, panel.taus)
        x[:, start:stop, start:] = strip
        panel.apply_together(x[:, stop:, start:], undo=False)
        panels.append(_Panel(start, panel))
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
    """Return Q and R, where R has a real, non-negative diagonal."""
    batch, m, n, _ = a.shape
    kept = m if complete else min(m, n)
    scales = _scales(a, is_shared=False)
    lower = _adjoint(a, 1 / scales)
    panels = _triangularize(lower)
    q_adjoint, r = np.zeros((batch, kept, m, 4)), np.zeros((batch, kept, n, 4))
    kernels.settle_signs(lower, scales, q_adjoint, r)
    return _adjoint(_undo(q_adjoint, panels, is_diagonal=True)), r


def _real_svd(stack: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the SVD of real square matrices.

    For one small matrix, NumPy's wrapper takes twice as long as the routine that it calls.
    """
    import scipy.linalg.lapack

    if len(stack) == 1 and stack.size:
        u, values, vh, failed = scipy.linalg.lapack.dgesdd(stack[0])
        if not failed:
            return np.ascontiguousarray(u)[None], values[None], np.ascontiguousarray(vh)[None]
    return np.linalg.svd(stack)


def _small_svd(a: np.ndarray, full: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Take the steps of `svd` in two kernels, one on each side of the real SVD."""
    batch, m, n, _ = a.shape
    count, length = (m, n) if m < n else (n, m)
    w, taus = np.zeros((3, batch, count, 4, length)), np.zeros((3, batch, count, 4, 1))
    bidiagonal, scales = np.zeros((batch, count, count)), np.empty((batch, 1))
    kernels.reduce_small(np.ascontiguousarray(a), w, taus, bidiagonal, scales)
    real_u, values, real_vh = _real_svd(bidiagonal)
    u = np.empty((batch, m, m if full else count, 4))
    vh = np.empty((batch, n if full else count, n, 4))
    kernels.expand_small(real_u, real_vh, w, taus, m > n, u, vh)
    return u, values * scales, vh


def svd(a: np.ndarray, full: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return U, the real singular values and Vh.

    The matrix, or its adjoint if it is tall, is reduced to a square triangle and then to a real
    bidiagonal matrix. LAPACK factors that, and the reflectors are undone on its factors.
    """
    batch, m, n, _ = a.shape
    if max(m, n) <= crossovers.LARGEST_FUSED_SVD_SIDE:
        return _small_svd(a, full)
    count = min(m, n)
    scales = _scales(a)
    wide = _adjoint(a, 1 / scales) if m > n else a / scales[:, :, None, None]
    panels = _triangularize(wide) if m != n else []
    square = np.ascontiguousarray(wide[:, :, :count])
    del wide
    left = _Reflectors.empty(batch, count, count)
    right = _Reflectors.empty(batch, max(count - 1, 0), count, offset=1)
    bidiagonal = np.zeros((batch, count, count))
    kernels.bidiagonalize(square, left.w, left.taus, right.w, right.taus, bidiagonal)
    real_u, values, real_vh = np.linalg.svd(bidiagonal)
    # The singular vectors of the short side and of the long side, both as rows.
    short = _undo_on_real(real_u.swapaxes(1, 2), left)
    long = _undo_on_real(real_vh, right)
    if m != n:
        padded = _identity(batch, max(m, n) if full else count, max(m, n))
        padded[:, :count, :count] = long
        long = _undo(padded, panels)
    u_adjoint, vh = (long, short) if m > n else (short, long)
    return _adjoint(u_adjoint), values * scales, vh


def eigh(a: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the real eigenvalues and the eigenvectors of the matrices' Hermitian parts."""
    batch, n = a.shape[:2]
    scales = _scales(a)
    halves = 0.5 / scales
    hermitian = _adjoint(a, halves)
    hermitian += a * halves[:, :, None, None]
    reflectors = _Reflectors.empty(batch, max(n - 1, 0), n, offset=1)
    tridiagonal = np.zeros((batch, n, n))
    kernels.tridiagonalize(hermitian, reflectors.w, reflectors.taus, tridiagonal)
    values, vectors = np.linalg.eigh(tridiagonal)
    return values * scales, _adjoint(_undo_on_real(vectors.swapaxes(1, 2), reflectors))
