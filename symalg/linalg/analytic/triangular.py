"""The factor Q of one block, as values on the grid."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...numeric.stacks import adjoint
from .circle import largest_coefficient, to_coefficients, to_values
from .frames import completed
from .problem import Finding, Frames, Problem
from .sections import even_section, evenness, short_frames
from .transport import partner, unitary_part, with_images

_UNEVEN = 0.2  # a pivot that dips below this share of its peak makes long factors


def independent_columns(problem: Problem, M: np.ndarray) -> tuple[np.ndarray, ...]:
    """The columns that do not depend on those before them, and their complete Q and pivots."""
    kept, width = np.arange(M.shape[-1]), problem.width
    while True:
        Q, R = np.linalg.qr(M[..., kept], "complete")
        pivots = np.abs(np.diagonal(R, 0, -2, -1))
        peaks = pivots.max(axis=tuple(range(M.ndim - 2)))
        dependent = np.flatnonzero(peaks[::width] <= problem.level)
        if not dependent.size:
            return kept[: len(peaks)], Q, pivots
        kept = np.delete(kept, width * dependent[0] + np.arange(width))


def _with_partner(field: str, vector: np.ndarray) -> np.ndarray:
    """Through the coefficients, as the grid on a torus is not its own mirror image."""
    if field != "H":
        return vector
    image = to_values(partner(to_coefficients(vector)), vector.shape[:-2])
    return np.concatenate([vector, image], -1)


def _frame_on_torus(
    field: str, space: np.ndarray, columns: np.ndarray, pivots: np.ndarray
) -> np.ndarray:
    """That of a positive pivot, which has a corner wherever it vanishes, or else a smoother one."""
    if evenness(pivots) < _UNEVEN:
        vector = even_section(field, space)
        if evenness(np.linalg.norm(vector, axis=-2)) > 2 * evenness(pivots):
            frame = space @ unitary_part(adjoint(space) @ _with_partner(field, vector))
            return frame @ unitary_part(largest_coefficient(adjoint(frame) @ columns))
    return space @ unitary_part(adjoint(space) @ columns)


def _completed_on_torus(problem: Problem, frames: list[np.ndarray], rest: np.ndarray) -> np.ndarray:
    width, frames = problem.width, list(frames)
    while width * len(frames) < problem.columns_wanted(rest.shape[-2]):
        vector = _with_partner(problem.field, even_section(problem.field, rest))
        turn = adjoint(rest) @ vector
        frames.append((rest @ unitary_part(turn))[..., :1])
        rest = rest @ np.linalg.qr(turn, "complete")[0][..., width:]
    return np.concatenate(frames, -1)


def qr_frames(problem: Problem, M: np.ndarray, guide: np.ndarray) -> Frames:
    """A column that depends on those before it gets no column of Q."""
    (kept, Q, pivots), frames = independent_columns(problem, guide), []
    for start in range(0, len(kept), problem.width):
        part = slice(start, start + problem.width)
        space, columns = Q[..., part], M[..., kept[part]]
        if M.ndim == 3:
            frame = with_images(problem.field, short_frames(problem.field, space, problem.level))
            frame = frame @ unitary_part(largest_coefficient(adjoint(frame) @ columns))
        else:
            frame = _frame_on_torus(problem.field, space, columns, pivots[..., part])
        frames.append(frame[..., :1])
    complete = completed if M.ndim == 3 else _completed_on_torus
    finding = partial(Finding, problem.is_loose(pivots))
    return Frames([complete(problem, frames, Q[..., len(kept) :])], finding)
