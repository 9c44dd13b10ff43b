"""Makes frames (points, rows, columns) smooth around the circle, by parallel transport.

The mirror image of a frame is its conjugate at −ω, and over ℍ the `partner` of its value there.
"""

from __future__ import annotations

from itertools import accumulate

import numpy as np

from ...numeric.stacks import adjoint


def _rolled(array: np.ndarray, steps: int) -> np.ndarray:
    """Roll an array along the circle, without the overhead of `np.roll`."""
    return np.concatenate([array[-steps:], array[:-steps]])


def unitary_part(matrices: np.ndarray) -> np.ndarray:
    """Return the unitary factor of each matrix's polar decomposition."""
    if matrices.shape[-2:] == (1, 1):
        return np.exp(1j * np.angle(matrices))
    U, _, Vh = np.linalg.svd(matrices, full_matrices=False)
    return U @ Vh


def transport(overlaps: np.ndarray) -> np.ndarray:
    """Return the turns that make frames with these overlaps Fₖ₊₁ᴴ Fₖ smooth and periodic.

    What is left after a full turn is spread evenly. It is the columns' mean lag, so they come out
    centred, and with the least variance of lags.
    """
    from scipy.linalg import schur

    points, width, _ = overlaps.shape
    shares = np.arange(1, points + 1)[:, None, None] / points
    if width == 1:
        angles = np.angle(np.cumprod(unitary_part(overlaps), axis=0))
        return _rolled(np.exp(1j * (angles - angles[-1] * shares)), 1)
    steps = unitary_part(overlaps)
    turns = np.array(list(accumulate(steps, lambda total, step: step @ total)))
    T, Z = schur(turns[-1], output="complex")
    angles = np.angle(np.diagonal(T))
    # The branch cut goes in the widest gap, so that rounding cannot part equal angles.
    ordered = np.sort(angles)
    gaps = np.diff(ordered, append=ordered[0] + 2 * np.pi)
    angles = np.where(angles <= ordered[gaps.argmax()], angles + 2 * np.pi, angles)
    angles -= 2 * np.pi * np.round(angles.mean() / (2 * np.pi))
    order = np.argsort(angles)
    return _rolled(turns @ Z[:, order] * np.exp(-1j * angles[order] * shares), 1)


def overlaps_of(frames: np.ndarray) -> np.ndarray:
    """Return Fₖ₊₁ᴴ Fₖ for each point k."""
    following = _rolled(frames, -1)
    if frames.shape[-1] == 1:
        return np.einsum("pab,pac->pbc", following.conj(), frames)
    return adjoint(following) @ frames


def aligned(frames: np.ndarray) -> np.ndarray:
    """Return smooth and periodic frames of the same subspace."""
    turns = transport(overlaps_of(frames))
    return frames * turns if frames.shape[-1] == 1 else frames @ turns


def partner(columns: np.ndarray) -> np.ndarray:
    """Return the odd columns of embedded quaternions with these even columns."""
    swapped = np.stack([-columns[..., 1::2, :], columns[..., ::2, :]], -2)
    return swapped.reshape(columns.shape).conj()


def mirrored(field: str, frames: np.ndarray) -> np.ndarray:
    """Return the mirror images of frames over ℝ or ℍ.

    Real columns are their own mirror images, and a quaternion one embeds beside its image.
    """
    return frames[::-1].conj() if field == "R" else partner(frames[::-1])


def with_images(field: str, frames: np.ndarray) -> np.ndarray:
    """Return all embedded columns, which over ℍ puts each column's mirror image beside it."""
    if field != "H":
        return frames
    return np.stack([frames, mirrored(field, frames)], -1).reshape(*frames.shape[:2], -1)


def _orthogonal_to(unit: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return columns - np.outer(unit, unit.conj() @ columns)


def over_field(field: str, frames: np.ndarray) -> np.ndarray:
    """Turn aligned frames so that their coefficients lie in the field.

    The subspace must be its own mirror image. Over ℍ, the result is the even columns of the
    embedding. Transport commutes with mirroring, so a constant turn is enough.
    """
    if field == "C":
        return frames
    width = frames.shape[-1]
    G = unitary_part(np.einsum("pab,pac->bc", frames.conj(), mirrored(field, frames)))
    if width == 1:
        return frames * np.sqrt(G)
    identity = np.eye(width)
    # The turn x is real when G x̄ = x. These candidates span all such x.
    candidates = identity + 0j if field == "H" else np.hstack([identity + G, 1j * (identity - G)])
    chosen = []
    count = width // 2 if field == "H" else width
    for _ in range(count):  # Gram–Schmidt with pivoting
        lengths = np.linalg.norm(candidates, axis=0)
        x = candidates[:, lengths.argmax()] / lengths.max()
        chosen.append(x)
        candidates = _orthogonal_to(x, candidates)
        if field == "H":
            candidates = _orthogonal_to(G @ x.conj(), candidates)
    return frames @ np.array(chosen, complex).reshape(-1, width).T
