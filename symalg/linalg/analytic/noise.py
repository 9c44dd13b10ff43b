"""Smoothing frames through crossings that noise has disturbed.

Noise δ turns two vectors by δ/gap, a spike with a long tail of lags. Undoing the turn costs only δ
in the product. So we alternate between short frames and those that diagonalise well enough.
"""

from __future__ import annotations

import numpy as np

from ...numeric.stacks import adjoint
from .transport import unitary_part, with_images

_ROUNDS = 24


def _low_pass(frames: np.ndarray) -> np.ndarray:
    spectrum, band = np.fft.fft(frames, axis=0), len(frames) // 4
    spectrum[band + 1 : -band] = 0
    return np.fft.ifft(spectrum, axis=0)


def _shares(M: np.ndarray, U: np.ndarray, V: np.ndarray, budget: float) -> np.ndarray:
    """How much of the turn between each two columns keeps their entries within the budget."""
    side = max(U.shape[-1], V.shape[-1])
    entries = np.zeros((len(M), side, side))
    entries[:, : U.shape[-1], : V.shape[-1]] = np.abs(adjoint(U) @ M @ V) * (
        1 - np.eye(U.shape[-1], V.shape[-1])
    )
    return budget / np.maximum(budget, np.maximum(entries, entries.swapaxes(1, 2)))


def smoothed(field: str, M: np.ndarray, given: list[np.ndarray], tol: float) -> list[np.ndarray]:
    """`given` is [V] of an eigenvalue decomposition of the values M, or [U, V] of an SVD."""
    exact = frames = [with_images(field, F) for F in given]
    budget = tol / (1.5 * max(M.shape[1:]))
    for _ in range(_ROUNDS):
        short = [unitary_part(_low_pass(F)) for F in frames]
        shares, frames = _shares(M, short[0], short[-1], budget), []
        for F, G in zip(exact, short):
            turn, width = adjoint(F) @ G, F.shape[-1]
            frames.append(unitary_part(G - F @ (turn * (1 - shares[:, :width, :width]))))
    return [F[..., :: 2 if field == "H" else 1] for F in frames]
