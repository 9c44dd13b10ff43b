"""Finds the factors U and V of one block's `svd` or `eigh`, as smooth values on the grid.

`M` holds the block's values. The vectors are taken from `guide`, which is either M itself or a
matrix with the same vectors and values that are further apart.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from ...base.threads import over_batch
from ...numeric.stacks import adjoint
from .branches import columns_at, follow
from .circle import largest_coefficient
from .obstacles import examined
from .problem import BlockProblem, Finding, Frames
from .sections import short_frames
from .transport import mirrored, over_field, overlaps_of, unitary_part, with_images


def _share_within(frames: np.ndarray, others: np.ndarray) -> float:
    """Return the mean share of `frames` that lies in the span of `others`, from 0 to 1."""
    overlaps = adjoint(frames) @ others
    return float(np.vdot(overlaps, overlaps).real / frames[:, 0].size)


def _smooth(problem: BlockProblem, spaces: list[np.ndarray]) -> tuple[dict[int, np.ndarray], bool]:
    """Return smooth frames by the number of their subspace, and whether any is uneven.

    A subspace of a real block is uneven if it is orthogonal to its mirror image. Over ℍ a subspace
    and its image make up the same columns, so the second is left out.
    """
    frames: dict[int, np.ndarray] = {}
    unpaired: list[int] = []
    field, is_uneven = problem.field, False
    for number, space in enumerate(spaces):
        if field == "C":
            frames[number] = short_frames(field, space, problem.level)
            continue
        image = mirrored(field, space)
        is_whole = space.shape[-1] % problem.width == 0
        if is_whole and _share_within(space, image) > 0.5:
            frames[number] = short_frames(field, space, problem.level)
            continue
        if field == "R" and _share_within(space, image) < 1e-6:
            is_uneven = True
        if field == "H":
            twins = [i for i in unpaired if _share_within(image, spaces[i]) > 0.5]
            if twins:
                unpaired.remove(twins[0])
                continue
        frames[number] = short_frames("C", space, problem.level)
        unpaired.append(number)
    return frames, is_uneven


def completed(problem: BlockProblem, frames: list[np.ndarray], rest: np.ndarray) -> np.ndarray:
    """Join `frames`, and as much of their complement `rest` as the factor has room for."""
    wanted = problem.columns_wanted(rest.shape[-2])
    if rest.shape[-2] - rest.shape[-1] < wanted:
        frames = [*frames, short_frames(problem.field, rest, problem.level)]
    joined, width = np.concatenate(frames, -1), wanted // problem.width
    if joined.shape[-1] == width:
        return joined
    # A grid too coarse to pair the halves of quaternions gives a wrong count, and fails the check.
    return joined[..., np.arange(width) % joined.shape[-1]]


def eigh_frames(problem: BlockProblem, M: np.ndarray, guide: np.ndarray) -> Frames:
    """Return V, with a smooth frame for each branch of eigenvalues, in ascending order."""
    values, vectors = over_batch(np.linalg.eigh, guide, 2)
    found = follow(values, vectors, problem.level)
    spaces = [columns_at(vectors, c) for c in found.columns]
    if guide is not M:
        spaces.sort(key=lambda F: np.vdot(F, M @ F).real / F.shape[-1])
    frames, is_uneven = _smooth(problem, spaces)
    V = completed(problem, list(frames.values()), vectors[..., :0])
    return Frames([V], cache(partial(examined, problem, found, values, is_uneven)))


def _parted_by_delay(field: str, frames: np.ndarray, pairing: np.ndarray) -> np.ndarray:
    """Combine the columns of V for a repeated value, so that each column of U has one delay.

    `pairing` takes the columns of V to those of U.
    """
    whole = with_images(field, frames)
    overlap = overlaps_of(pairing @ whole).mean(axis=0)
    delays = 1j * (overlap - adjoint(overlap))
    if np.abs(delays - np.diag(np.diagonal(delays))).max() < 1e-9:
        return frames
    return over_field(field, whole @ np.linalg.eigh(delays)[1])


def _left_vector(
    field: str, M: np.ndarray, right: np.ndarray, left: np.ndarray, level: float
) -> np.ndarray:
    """Return `left` with a smooth phase of its own, which S takes up.

    A real S would make U far longer.
    """
    plain = left
    if field == "H":  # as a real vector, since both halves of a quaternion share the phase
        image = mirrored("R", left)
        field, plain = "R", np.concatenate([left + image, 1j * (left - image)], axis=1) / 2
    left = left * (adjoint(plain) @ short_frames(field, plain, level))
    return left * unitary_part(largest_coefficient(adjoint(left) @ M @ right))


def _singular_vectors(
    problem: BlockProblem, M: np.ndarray, left: np.ndarray, right: np.ndarray, frames: np.ndarray
) -> tuple[list[np.ndarray], np.ndarray]:
    """Return one branch's smooth columns of U, one by one, and its smooth frame of V.

    `left` and `right` are its vectors as LAPACK gave them, and `frames` is `right` made smooth.
    """
    pairing = left @ adjoint(right)
    # A quaternion subspace that is not its own mirror image is handled as a complex one.
    field = "C" if problem.field == "H" and frames.shape == right.shape else problem.field
    if frames.shape[-1] > 1:
        frames = _parted_by_delay(field, frames, pairing)
    lefts = [
        _left_vector(field, M, column, pairing @ column, problem.level)
        for column in np.split(frames, frames.shape[-1], axis=-1)
    ]
    return lefts, frames


def svd_frames(problem: BlockProblem, M: np.ndarray, guide: np.ndarray) -> Frames:
    """Return U and V, with smooth frames for each branch of singular values, descending."""
    U, sigma, Vh = over_batch(np.linalg.svd, guide, 2)
    V = adjoint(Vh)
    rank = int((sigma.max(axis=0) > problem.level).sum())
    rank += rank % problem.width
    finding: Callable[[], Finding] = Finding
    lefts, rights = [], []
    if rank:
        values, left, right = (a[..., :rank][..., ::-1] for a in (sigma, U, V))  # ascending
        found = follow(values, right, problem.level)
        pairs = [(columns_at(left, c), columns_at(right, c)) for c in found.columns[::-1]]
        if guide is not M:
            pairs.sort(key=lambda pair: -np.linalg.norm(M @ pair[1], axis=1).mean())
        smooth, is_uneven = _smooth(problem, [space for _, space in pairs])
        for number, frames in smooth.items():
            columns, frames = _singular_vectors(problem, M, *pairs[number], frames)
            lefts.extend(columns)
            rights.append(frames)
        finding = cache(partial(examined, problem, found, values, is_uneven))
    factors = [completed(problem, lefts, U[..., rank:]), completed(problem, rights, V[..., rank:])]
    return Frames(factors, finding)
