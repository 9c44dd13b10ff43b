"""Vectors for stopbands, where values are too close for the matrix to determine them.

We fit the shortest Laurent polynomial to each projector, trusting it in proportion to its gap, and
take the vectors of the fit.
"""

from __future__ import annotations

import numpy as np

from ...numeric.stacks import adjoint
from .circle import frequencies

_DEGREES = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48)
_NARROW = 1e-4  # in a matrix of norm 1, wider gaps leave the vectors accurate enough


class NoFit(Exception):
    """There is no stopband, or no short projectors agree with the vectors outside it."""


def _fitted(frames: np.ndarray, trust: np.ndarray, level: float) -> np.ndarray:
    projectors, points = frames @ adjoint(frames), len(frames)
    targets = projectors.reshape(points, -1) * trust[:, None]
    for degree in (d for d in _DEGREES if 4 * d < points):
        waves = np.exp(1j * np.outer(frequencies(points), np.arange(-degree, degree + 1)))
        fit = waves @ np.linalg.lstsq(waves * trust[:, None], targets, rcond=None)[0]
        if np.abs(fit * trust[:, None] - targets).max() <= level / 8:
            return fit.reshape(projectors.shape)
    raise NoFit


def refitted(vectors: np.ndarray, gaps: np.ndarray, level: float) -> np.ndarray:
    """`gaps` (points, n − 1) is what parts each column from the next."""
    cuts = np.flatnonzero(gaps.max(axis=0) > level)
    if not cuts.size:
        return vectors
    if gaps[:, cuts].min() > _NARROW:
        raise NoFit
    ranks = np.sum([_fitted(vectors[..., cut + 1 :], gaps[:, cut], level) for cut in cuts], axis=0)
    return np.linalg.eigh(ranks)[1]
