"""The factors U and V of one block, as values on the grid."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from ...base.threads import over_batch
from ...numeric.stacks import adjoint
from .branches import columns_at, follow
from .circle import largest_coefficient
from .obstacles import examined
from .problem import Finding, Frames, Problem
from .sections import short_frames
from .transport import mirrored, over_field, overlaps_of, unitary_part, with_images


def _share(frames: np.ndarray, others: np.ndarray) -> float:
    overlaps = adjoint(frames) @ others
    return float(np.vdot(overlaps, overlaps).real / frames[:, 0].size)


def _smooth(problem: Problem, spaces: list[np.ndarray]) -> tuple[dict[int, np.ndarray], bool]:
    """Frames for these subspaces by number, and whether any is not its own mirror image.

    Over ℍ a subspace and its image make up the same columns, so the second is left out.
    """
    frames: dict[int, np.ndarray] = {}
    unpaired: list[int] = []
    field, is_uneven = problem.field, False
    for number, space in enumerate(spaces):
        image = space if field == "C" else mirrored(field, space)
        is_whole = field != "H" or space.shape[-1] % 2 == 0
        if field == "C" or is_whole and _share(space, image) > 0.5:
            frames[number] = short_frames(field, space, problem.level)
            continue
        is_uneven |= field == "R" and _share(space, image) < 1e-6
        if field == "H" and (twins := [i for i in unpaired if _share(image, spaces[i]) > 0.5]):
            unpaired.remove(twins[0])
        else:
            frames[number] = short_frames("C", space, problem.level)
            unpaired.append(number)
    return frames, is_uneven


def completed(problem: Problem, frames: list[np.ndarray], rest: np.ndarray) -> np.ndarray:
    """`frames`, and as much of their complement `rest` as the factor has room for."""
    wanted = problem.columns_wanted(rest.shape[-2])
    if rest.shape[-2] - rest.shape[-1] < wanted:
        frames = [*frames, short_frames(problem.field, rest, problem.level)]
    joined, width = np.concatenate(frames, -1), wanted // problem.width
    if joined.shape[-1] == width:
        return joined
    # A grid too coarse to pair the halves of quaternions gives a wrong count, and fails the check.
    return joined[..., np.arange(width) % joined.shape[-1]]


def eigh_frames(problem: Problem, M: np.ndarray, guide: np.ndarray) -> Frames:
    values, vectors = over_batch(np.linalg.eigh, guide, 2)
    found = follow(values, vectors, problem.level)
    spaces = [columns_at(vectors, c) for c in found.columns]
    if guide is not M:
        spaces.sort(key=lambda F: np.vdot(F, M @ F).real / F.shape[-1])
    frames, is_uneven = _smooth(problem, spaces)
    V = completed(problem, list(frames.values()), vectors[..., :0])
    return Frames([V], cache(partial(examined, problem, found, values, is_uneven)))


def _parted_by_delay(field: str, frames: np.ndarray, pairing: np.ndarray) -> np.ndarray:
    """For a repeated value: the combinations of V's columns that give each of U's one delay."""
    whole = with_images(field, frames)
    overlap = overlaps_of(pairing @ whole).mean(axis=0)
    delays = 1j * (overlap - adjoint(overlap))
    if np.abs(delays - np.diag(np.diagonal(delays))).max() < 1e-9:
        return frames
    return over_field(field, whole @ np.linalg.eigh(delays)[1])


def _left_vector(
    field: str, M: np.ndarray, right: np.ndarray, left: np.ndarray, level: float
) -> np.ndarray:
    """`left` with a phase of its own, which S takes up. A real S would make U far longer."""
    plain = left
    if field == "H":  # as a real vector, since both halves of a quaternion share the phase
        image = mirrored("R", left)
        field, plain = "R", np.concatenate([left + image, 1j * (left - image)], axis=1) / 2
    left = left * (adjoint(plain) @ short_frames(field, plain, level))
    return left * unitary_part(largest_coefficient(adjoint(left) @ M @ right))


def svd_frames(problem: Problem, M: np.ndarray, guide: np.ndarray) -> Frames:
    U, sigma, Vh = over_batch(np.linalg.svd, guide, 2)
    rank, V = int((sigma.max(axis=0) > problem.level).sum()), adjoint(Vh)
    rank += rank % problem.width
    finding: Callable[[], Finding] = Finding
    lefts, rights = [], []
    if rank:
        values, *sides = (a[..., :rank][..., ::-1] for a in (sigma, U, V))
        found = follow(values, sides[1], problem.level)
        pairs = [[columns_at(side, c) for side in sides] for c in found.columns[::-1]]
        if guide is not M:
            pairs.sort(key=lambda p: -np.linalg.norm(M @ p[1], axis=1).mean())
        smooth, is_uneven = _smooth(problem, [right for _, right in pairs])
        for number, frames in smooth.items():
            left, right = pairs[number]
            pairing = left @ adjoint(right)
            # A quaternion subspace that is not its own mirror image is handled as a complex one.
            field = "C" if problem.field == "H" and frames.shape == right.shape else problem.field
            rights.append(
                _parted_by_delay(field, frames, pairing) if frames.shape[-1] > 1 else frames
            )
            for column in np.split(rights[-1], frames.shape[-1], axis=-1):
                lefts.append(_left_vector(field, M, column, pairing @ column, problem.level))
        finding = cache(partial(examined, problem, found, values, is_uneven))
    factors = completed(problem, lefts, U[..., rank:]), completed(problem, rights, V[..., rank:])
    return Frames(list(factors), finding)
