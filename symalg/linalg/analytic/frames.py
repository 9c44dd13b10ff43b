"""The unitary factors of one block, as values on the grid. Over ℍ, their even columns."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...numeric.stacks import adjoint
from .branches import Branches, follow, widest_crossing
from .circle import largest_coefficient, to_values
from .stopbands import refitted
from .transport import aligned, mirrored, over_field, overlaps_of, transport, unitary_part


class Problem(NamedTuple):
    kind: str
    field: str
    coefficients: np.ndarray  # (lags..., rows, columns), embedded
    complete: bool
    level: float  # values that differ by less count as equal
    refit: bool = False  # whether to take the vectors in stopbands from a fit


class Finding(NamedTuple):
    """What the values do: cross truly, leave a narrow gap, or rule out analytic factors."""

    is_crossing: bool = False
    frequency: float | None = None
    obstacle: str | None = None


Frames = tuple[list[np.ndarray], Finding]
_UNRESOLVABLE = 1e-6  # in a matrix of norm 1, such a gap takes millions of lags
_SWAP = "two {} swap places after a full turn, crossing at"
_UNEVEN = "real factors need {} that are even in ω, and two are each other's mirror image at"


def _columns(vectors: np.ndarray, indices: np.ndarray) -> np.ndarray:
    return np.take_along_axis(vectors, indices[:, None], axis=2)


def _share(frames: np.ndarray, others: np.ndarray) -> float:
    return float(np.square(np.abs(adjoint(frames) @ others)).sum() / frames[:, 0].size)


def _smooth(field: str, spaces: list[np.ndarray]) -> tuple[dict[int, np.ndarray], bool]:
    """Frames for these subspaces by number, and whether any is not its own mirror image.

    Over ℍ a subspace and its image make up the same columns, so the second is left out.
    """
    frames: dict[int, np.ndarray] = {}
    unpaired: list[int] = []
    is_uneven = False
    for number, space in enumerate(spaces):
        image = space if field == "C" else mirrored(field, space)
        is_whole = field != "H" or space.shape[-1] % 2 == 0
        if field == "C" or is_whole and _share(space, image) > 0.5:
            frames[number] = over_field(field, aligned(space))
            continue
        is_uneven |= field == "R" and _share(space, image) < 1e-6
        if field == "H" and (twins := [i for i in unpaired if _share(image, spaces[i]) > 0.5]):
            unpaired.remove(twins[0])
        else:
            frames[number] = aligned(space)
            unpaired.append(number)
    return frames, is_uneven


def _finding(problem: Problem, found: Branches, values: np.ndarray, is_uneven: bool) -> Finding:
    array, is_eigh = problem.coefficients, problem.kind == "eigh"
    name = "eigenvalues" if is_eigh else "singular values"

    def values_at(angles: np.ndarray) -> np.ndarray:
        M = np.tensordot(
            np.exp(1j * np.outer(angles, np.arange(len(array)) - len(array) // 2)), array, 1
        )
        if is_eigh:
            return np.linalg.eigvalsh(M)
        return np.linalg.svd(M, compute_uv=False)[:, values.shape[1] - 1 :: -1]

    gap, frequency = widest_crossing(found, values_at, 4 * problem.level)
    if gap > 4 * problem.level or found.swapping and gap > _UNRESOLVABLE:
        return Finding(frequency=frequency)
    gaps = np.diff(values)
    # In a stopband the vectors are rounding errors, and show nothing.
    is_clear = all(
        gaps[[k - 1, (k + 2) % len(gaps)], i].min() > _UNRESOLVABLE for k, i in found.crossings
    )
    if not is_clear:
        return Finding(True, frequency or None)
    if found.swapping:
        return Finding(True, frequency, _SWAP.format(name))
    # Mirror images meet at 0 and π, where values with a narrow gap would not.
    if is_uneven and np.diff(values_at(np.array([0, np.pi]))).min(axis=1).max() <= _UNRESOLVABLE:
        return Finding(True, 0.0, _UNEVEN.format(name))
    return Finding(bool(found.crossings))


def _eigh(problem: Problem, M: np.ndarray) -> Frames:
    values, vectors = np.linalg.eigh(M)
    if problem.refit:
        vectors = refitted(vectors, np.diff(values), problem.level)
    found = follow(values, vectors, problem.level)
    frames, is_uneven = _smooth(problem.field, [_columns(vectors, c) for c in found.columns])
    V = _completed(problem, list(frames.values()), vectors[..., :0])
    return [V], _finding(problem, found, values, is_uneven)


def _completed(problem: Problem, frames: list[np.ndarray], rest: np.ndarray) -> np.ndarray:
    """`frames`, and as much of their complement `rest` as the factor has room for."""
    rows = rest.shape[-2]
    wanted = rows if problem.complete else min(problem.coefficients.shape[-2:])
    if rows - rest.shape[-1] < wanted:
        frames = [*frames, over_field(problem.field, aligned(rest))]
    joined, width = np.concatenate(frames, -1), wanted // (2 if problem.field == "H" else 1)
    # A grid too coarse to pair the halves of quaternions gives a wrong count, and fails the check.
    return joined[..., np.arange(width) % joined.shape[-1]]


def _refitted_side(F: np.ndarray, sigma: np.ndarray, level: float) -> np.ndarray:
    padded = np.pad(sigma, ((0, 0), (0, F.shape[-1] - sigma.shape[1])))
    return refitted(F, -np.diff(padded), level)


def _svd(problem: Problem, M: np.ndarray) -> Frames:
    U, sigma, Vh = np.linalg.svd(M)
    rank, V = int((sigma.max(axis=0) > problem.level).sum()), adjoint(Vh)
    if problem.refit:
        U, V = (_refitted_side(F, sigma, problem.level) for F in (U, V))
        products = (U[..., :rank].conj() * (M @ V[..., :rank])).sum(axis=1, keepdims=True)
        U[..., :rank] *= np.exp(1j * np.angle(products))
    rank += rank % 2 if problem.field == "H" else 0
    lefts, rights, finding = [], [], Finding()
    if rank:
        values, left, right = (a[..., :rank][..., ::-1] for a in (sigma, U, V))
        found = follow(values, right, problem.level)
        descending = found.columns[::-1]
        spaces = [_columns(right, c) for c in descending]
        frames, is_uneven = _smooth(problem.field, spaces)
        for number, frame in frames.items():
            paired = _columns(left, descending[number]) @ (adjoint(spaces[number]) @ frame)
            whole = paired
            if frame.shape != spaces[number].shape:  # both halves of a quaternion share the phase
                image = adjoint(spaces[number]) @ mirrored("H", frame)
                whole = np.concatenate([paired, _columns(left, descending[number]) @ image], -1)
            # U gets a phase of its own, which S takes up. A real S would make U far longer.
            phases = transport(np.trace(overlaps_of(whole), 0, 1, 2)[:, None, None])
            value = _columns(values[:, None], descending[number][:, :1]) * phases.conj()
            lefts.append(paired * phases * unitary_part(largest_coefficient(value)))
            rights.append(frame)
        finding = _finding(problem, found, values, is_uneven)
    return [
        _completed(problem, lefts, U[..., rank:]),
        _completed(problem, rights, V[..., rank:]),
    ], finding


def _qr(problem: Problem, M: np.ndarray) -> Frames:
    width, is_circle = 2 if problem.field == "H" else 1, M.ndim == 3
    while True:  # a column that depends on those before it gets no column of Q
        Q, R = np.linalg.qr(M, "complete")
        pivots = np.abs(np.diagonal(R, 0, -2, -1)).max(axis=tuple(range(M.ndim - 2)))
        dependent = np.flatnonzero(pivots[::width] <= problem.level)
        if not (is_circle and dependent.size):
            break
        M = np.delete(M, width * dependent[0] + np.arange(width), axis=-1)
    if problem.refit:
        gaps = np.zeros((len(Q), Q.shape[-1]))
        least = np.minimum.accumulate(np.abs(np.diagonal(R, 0, -2, -1)), axis=-1)
        gaps[:, width - 1 : len(pivots) : width] = least[:, width - 1 :: width]
        Q = refitted(Q, gaps[:, :-1], problem.level)
    frames = []
    for start in range(0, len(pivots), width):
        part = slice(start, start + width)
        if is_circle:  # a positive diagonal would have a corner wherever it vanishes
            frame = aligned(Q[..., part])
            turn = largest_coefficient(adjoint(frame) @ M[..., part])
        else:
            frame, turn = Q[..., part], R[..., part, part]
        frames.append((frame @ unitary_part(turn))[..., :1])
    return [_completed(problem, frames, Q[..., len(pivots) :])], Finding()


def unitary_factors(problem: Problem, sizes: tuple[int, ...]) -> Frames:
    method = {"qr": _qr, "svd": _svd, "eigh": _eigh}[problem.kind]
    return method(problem, to_values(problem.coefficients, sizes))
