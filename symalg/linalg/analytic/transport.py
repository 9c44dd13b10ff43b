"""Smooth orthonormal frames (points, rows, columns) of subspaces that vary around the circle."""

from __future__ import annotations

from itertools import accumulate

import numpy as np

from ...numeric.stacks import adjoint


def unitary_part(matrices: np.ndarray) -> np.ndarray:
    if matrices.shape[-2:] == (1, 1):
        return np.exp(1j * np.angle(matrices))
    U, _, Vh = np.linalg.svd(matrices, full_matrices=False)
    return U @ Vh


def transport(overlaps: np.ndarray) -> np.ndarray:
    """The turns that make frames with these overlaps Fₖ₊₁ᴴ Fₖ smooth and periodic.

    What is left after a full turn is spread evenly. It is the columns' mean lag, so they come out
    centred, and with the least variance of lags.
    """
    from scipy.linalg import schur

    steps, (points, width, _) = unitary_part(overlaps), overlaps.shape
    if width == 1:
        turns = unitary_part(np.cumprod(steps, axis=0))
    else:
        turns = np.array(list(accumulate(steps, lambda total, step: step @ total)))
    T, Z = schur(turns[-1], output="complex")
    angles = np.angle(np.diagonal(T))
    # The branch cut goes in the widest gap, so that rounding cannot part equal angles.
    ordered = np.sort(angles)
    gaps = np.diff(ordered, append=ordered[0] + 2 * np.pi)
    angles = np.where(angles <= ordered[gaps.argmax()], angles + 2 * np.pi, angles)
    angles -= 2 * np.pi * np.round(angles.mean() / (2 * np.pi))
    order, shares = np.argsort(angles), np.arange(1, points + 1)[:, None, None] / points
    return np.roll(turns @ Z[:, order] * np.exp(-1j * angles[order] * shares), 1, axis=0)


def overlaps_of(frames: np.ndarray) -> np.ndarray:
    return adjoint(np.roll(frames, -1, axis=0)) @ frames


def aligned(frames: np.ndarray) -> np.ndarray:
    return frames @ transport(overlaps_of(frames))


def mirrored(field: str, frames: np.ndarray) -> np.ndarray:
    """Real columns are their own mirror images, and a quaternion one embeds beside its image."""
    image = np.flip(frames, tuple(range(frames.ndim - 2))).conj()
    if field == "R":
        return image
    return np.stack([-image[..., 1::2, :], image[..., ::2, :]], -2).reshape(frames.shape)


def over_field(field: str, frames: np.ndarray) -> np.ndarray:
    """Aligned frames of a subspace that is its own mirror image, with coefficients in the field.

    Over ℍ, these are the even columns of the embedding. Transport commutes with mirroring, so a
    constant turn is enough.
    """
    if field == "C":
        return frames
    G, width = unitary_part((adjoint(frames) @ mirrored(field, frames)).mean(0)), frames.shape[-1]
    identity = np.eye(width)
    # The turn x is real when G x̄ = x. These candidates span all such x.
    candidates = identity + 0j if field == "H" else np.hstack([identity + G, 1j * (identity - G)])
    chosen = []
    for _ in range(width // 2 if field == "H" else width):
        lengths = np.linalg.norm(candidates, axis=0)
        x = candidates[:, lengths.argmax()] / lengths.max()
        chosen.append(x)
        for taken in (x, G @ x.conj()) if field == "H" else (x,):
            candidates = candidates - np.outer(taken, taken.conj() @ candidates)
    return frames @ np.array(chosen, complex).reshape(-1, width).T
