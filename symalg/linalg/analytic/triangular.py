"""Finds the factor Q of one block, as smooth values on the grid of a circle or a torus."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...numeric.stacks import adjoint
from .circle import largest_coefficient, to_coefficients, to_values
from .frames import completed
from .problem import BlockProblem, Finding, Frames
from .sections import even_section, evenness, short_frames
from .transport import partner, unitary_part, with_images

_UNEVEN = 0.2  # a pivot that dips below this share of its peak makes long factors


def independent_columns(problem: BlockProblem, M: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the columns that do not depend on earlier ones, and their complete Q and pivots."""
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
    """Return all the embedded columns of a vector on the torus.

    Over ℍ this goes through the coefficients, as the grid on a torus is not its own mirror image.
    """
    if field != "H":
        return vector
    image = to_values(partner(to_coefficients(vector)), vector.shape[:-2])
    return np.concatenate([vector, image], -1)


def _frame_on_torus(
    field: str, space: np.ndarray, columns: np.ndarray, pivots: np.ndarray
) -> np.ndarray:
    """Return the frame that makes the pivot positive, or a smoother one if the pivot dips.

    A positive pivot has a corner wherever it vanishes.
    """
    if evenness(pivots) < _UNEVEN:
        vector = even_section(field, space)
        if evenness(np.linalg.norm(vector, axis=-2)) > 2 * evenness(pivots):
            frame = space @ unitary_part(adjoint(space) @ _with_partner(field, vector))
            return frame @ unitary_part(largest_coefficient(adjoint(frame) @ columns))
    return space @ unitary_part(adjoint(space) @ columns)


def _completed_on_torus(
    problem: BlockProblem, frames: list[np.ndarray], rest: np.ndarray
) -> np.ndarray:
    """Join `frames`, and as many smooth vectors of their complement `rest` as Q has room for."""
    width, frames = problem.width, list(frames)
    while width * len(frames) < problem.columns_wanted(rest.shape[-2]):
        vector = _with_partner(problem.field, even_section(problem.field, rest))
        turn = adjoint(rest) @ vector
        frames.append((rest @ unitary_part(turn))[..., :1])
        rest = rest @ np.linalg.qr(turn, "complete")[0][..., width:]
    return np.concatenate(frames, -1)


def qr_frames(problem: BlockProblem, M: np.ndarray, guide: np.ndarray) -> Frames:
    """Return Q for the values M, with the column spaces of `guide`.

    A column that depends on those before it gets no column of Q.
    """
    kept, Q, pivots = independent_columns(problem, guide)
    is_circle = M.ndim == 3
    frames = []
    for start in range(0, len(kept), problem.width):
        part = slice(start, start + problem.width)
        space, columns = Q[..., part], M[..., kept[part]]
        if is_circle:
            frame = with_images(problem.field, short_frames(problem.field, space, problem.level))
            frame = frame @ unitary_part(largest_coefficient(adjoint(frame) @ columns))
        else:
            frame = _frame_on_torus(problem.field, space, columns, pivots[..., part])
        frames.append(frame[..., :1])
    complete = completed if is_circle else _completed_on_torus
    finding = partial(Finding, problem.is_loose(pivots))
    return Frames([complete(problem, frames, Q[..., len(kept) :])], finding)
