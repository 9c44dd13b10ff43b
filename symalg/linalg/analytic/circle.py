"""Between coefficients and values on a grid that avoids ω = 0 and π, where values often meet."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np


def frequencies(points: int) -> np.ndarray:
    """Reversing this grid negates ω."""
    return 2 * np.pi * (np.arange(points) + 0.5) / points


def _along(axis: int, vector: np.ndarray, array: np.ndarray) -> np.ndarray:
    return vector.reshape(-1, *[1] * (array.ndim - axis - 1))


def to_values(array: np.ndarray, sizes: Sequence[int]) -> np.ndarray:
    """Of coefficients (lags..., a, b) whose middle lag has exponent 0."""
    for axis, size in enumerate(sizes):
        lags = array.shape[axis]
        twisted = array * _along(axis, np.exp(1j * np.pi * np.arange(lags) / size), array)
        array = np.fft.ifft(twisted, size, axis, norm="forward")
        array *= _along(axis, np.exp(-1j * (lags // 2) * frequencies(size)), array)
    return array


def to_coefficients(values: np.ndarray) -> np.ndarray:
    """The inverse of `to_values`, with as many lags as points."""
    import scipy.fft

    for axis, size in enumerate(values.shape[:-2]):
        values = np.fft.fftshift(scipy.fft.fft(values, axis=axis, norm="forward"), axis)
        values *= _along(axis, np.exp(-1j * np.pi * (np.arange(size) - size // 2) / size), values)
    return values


def largest_coefficient(values: np.ndarray) -> np.ndarray:
    """Of values (points, a, b)."""
    array = to_coefficients(values)
    return array[np.linalg.norm(array, axis=(1, 2)).argmax()]


def peak(coefficients: np.ndarray) -> float:
    """The largest norm on the torus of a Laurent matrix's coefficients, sampled twice per lag."""
    import scipy.fft

    sizes = [scipy.fft.next_fast_len(2 * n, real=True) for n in coefficients.shape[2:-1]]
    energy = np.zeros(())
    entries = coefficients.reshape(-1, *coefficients.shape[2:])
    step = max(1, 2**16 // entries[0].size)  # short entries go together, and long ones singly
    for start in range(0, len(entries), step):
        spectrum = scipy.fft.rfftn(entries[start : start + step], sizes, range(1, len(sizes) + 1))
        parts = np.ascontiguousarray(spectrum).view(float)
        energy = energy + np.einsum("e...i,e...i->...", parts, parts)
    return float(np.sqrt(energy.max()))
