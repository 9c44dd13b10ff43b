"""Converts between Laurent coefficients and their values on a grid of frequencies.

The grid of `to_values` avoids ω = 0 and π, where values often meet.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...base.threads import workers_for

_FEW_LAGS = 64


def _offset(axis: int) -> float:
    """Return the share of a step by which the grid is shifted along an axis.

    It is irrational after the first, so that the grid misses the zeros of 1 + x·y and the like.
    """
    return (0.5 + math.log(2 * axis + 1) / 8) % 1


def frequencies(points: int, axis: int = 0) -> np.ndarray:
    """Return the grid's angles along an axis. On the first, reversing them negates ω."""
    return 2 * np.pi * (np.arange(points) + _offset(axis)) / points


def _along(axis: int, vector: np.ndarray, array: np.ndarray) -> np.ndarray:
    """Reshape a vector so that it broadcasts along this axis of the array."""
    return vector.reshape(-1, *[1] * (array.ndim - axis - 1))


def to_values(array: np.ndarray, sizes: Sequence[int]) -> np.ndarray:
    """Evaluate coefficients (lags..., a, b) on the grid. The middle lag has exponent 0."""
    import scipy.fft

    for axis, size in enumerate(sizes):
        lags, angles = array.shape[axis], frequencies(size, axis)
        twisted = array * _along(axis, np.exp(1j * np.arange(lags) * angles[0]), array)
        workers = workers_for(size * array[0].size)
        array = scipy.fft.ifft(twisted, size, axis, "forward", overwrite_x=True, workers=workers)
        array *= _along(axis, np.exp(-1j * (lags // 2) * angles), array)
    return array


def to_coefficients(values: np.ndarray, entry_axes: int = 2) -> np.ndarray:
    """Invert `to_values`, with as many lags as points. Each size must be 1 or even."""
    import scipy.fft

    for axis, size in enumerate(values.shape[:-entry_axes]):
        centred = values * _along(axis, 1.0 - 2 * (np.arange(size) % 2), values)
        workers = workers_for(values.size)
        values = scipy.fft.fft(centred, None, axis, "forward", overwrite_x=True, workers=workers)
        first = 2 * np.pi * _offset(axis) / size
        values *= _along(axis, np.exp(-1j * first * (np.arange(size) - size // 2)), values)
    return values


def largest_coefficient(values: np.ndarray) -> np.ndarray:
    """Return the matrix coefficient of largest norm, given the values (points..., a, b)."""
    array = to_coefficients(values).reshape(-1, *values.shape[-2:])
    return array[np.linalg.norm(array, axis=(1, 2)).argmax()]


class Samples:
    """The values of coefficients (lags..., count, a, b) at roots of unity, by their flat index.

    They set the peak memory, so zero entries are left out, and few lags are summed on demand.
    """

    def __init__(self, array: np.ndarray, lowest: Sequence[int], sizes: Sequence[int]) -> None:
        import scipy.fft

        self.shape, self.is_real = array.shape[len(sizes) :], not np.iscomplexobj(array)
        lags, entries = array.shape[: len(sizes)], array.reshape(-1, math.prod(self.shape))
        self._used = np.flatnonzero(entries.any(axis=0))
        self._rows = entries[:, self._used] if len(self._used) < entries.shape[1] else entries
        self._places = [(a % size + np.arange(n)) % size for a, n, size in zip(lowest, lags, sizes)]
        # With `_roots`, `_rows` keeps the coefficients of each lag; without, each point's values.
        self._roots = None
        if len(sizes) == 1 and lags[0] <= _FEW_LAGS < sizes[0] // _FEW_LAGS:
            self._roots = np.exp(2j * np.pi * np.fft.fftfreq(sizes[0]))
            return
        padded = np.zeros((*sizes, len(self._used)), complex)
        padded[np.ix_(*self._places)] = self._rows.reshape(*lags, -1)
        axes, workers = range(len(sizes)), workers_for(padded.size)
        values = scipy.fft.ifftn(padded, None, axes, "forward", overwrite_x=True, workers=workers)
        self._rows = values.reshape(math.prod(sizes), -1)

    def __getitem__(self, cells: np.ndarray) -> np.ndarray:
        if self._roots is None:
            values = self._rows[cells]
        else:
            values = self._roots[cells[..., None] * self._places[0] % len(self._roots)] @ self._rows
        if len(self._used) < math.prod(self.shape):
            used, values = values, np.zeros((*cells.shape, math.prod(self.shape)), complex)
            values[..., self._used] = used
        return values.reshape(*cells.shape, *self.shape)
