"""Fits guides through stopbands and noisy crossings, where a matrix leaves its vectors open.

A guide has the same vectors, and values far apart. Here it comes from fitting a short Laurent
polynomial to each vector or projector. It is only a guess: the factors are checked against the
matrix itself.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from ...numeric.stacks import adjoint
from ..factorisation import EIGH, QR, SVD
from .branches import columns_at, follow
from .circle import frequencies, to_values
from .problem import BlockProblem
from .sections import short_frames
from .transport import unitary_part, with_images
from .triangular import independent_columns

_MOST_DEGREE, _MOST_VECTOR_DEGREE = 48, 12
_NOISY = 4.4  # noise can part repeated values by this many levels, and still be within tolerance
_Levels = list[tuple[float, float]]  # the gap that counts as none, and what a fit may miss by


def _of_short_vectors(space: np.ndarray, trust: np.ndarray, level: float) -> np.ndarray | None:
    """Return the projector onto short polynomials that fit the subspace, if there are any.

    Their fewer lags magnify noise far less than a projector's. `trust` weighs each point.
    """
    points, n, width = space.shape
    projectors, weights = space @ adjoint(space), trust / np.linalg.norm(trust)
    for degree in range(min(_MOST_VECTOR_DEGREE, points // 8) + 1):
        waves = np.exp(1j * np.outer(frequencies(points), np.arange(degree + 1)))
        # Orthonormal where there is trust, so that no vector can hide in the stopband.
        weighted, R = np.linalg.qr(waves * weights[:, None])
        if np.linalg.cond(R) > 1e12:
            break
        system = np.einsum("pab,pk->pakb", np.eye(n) - projectors, weighted)
        _, sigma, Vh = np.linalg.svd(np.linalg.qr(system.reshape(points * n, -1), "r"))
        misses = sigma * np.linalg.norm(trust) / points**0.5
        if misses[-width] > level:
            continue
        # All that fit alike, as the best few may be delayed copies of one vector.
        solutions = adjoint(Vh[misses <= 4 * misses[-width]])
        vectors = waves @ np.linalg.solve(R, solutions.reshape(degree + 1, -1))
        basis = np.linalg.svd(vectors.reshape(points, n, -1))[0][..., :width]
        found = basis @ adjoint(basis)
        if np.abs((found - projectors) * trust[:, None, None]).max() <= 3 * level:
            return found
    return None


def _projector(space: np.ndarray, trust: np.ndarray, level: float) -> np.ndarray | None:
    """Return the values of the shortest polynomial projector that fits, if one does.

    Each point is weighted by `trust`, the gap that determines the subspace there.
    """
    projectors, points = space @ adjoint(space), len(space)
    targets = projectors.reshape(points, -1) * trust[:, None]

    @cache
    def fit(degree: int) -> tuple[np.ndarray, float]:
        waves = np.exp(1j * np.outer(frequencies(points), np.arange(-degree, degree + 1)))
        values = waves @ np.linalg.lstsq(waves * trust[:, None], targets, rcond=None)[0]
        return values, np.abs(values * trust[:, None] - targets).max()

    most = min(_MOST_DEGREE, points // 4 - 1)
    noise = fit(most)[1]
    if noise > 4 * level:
        return None
    enough = max(level / 2, 1.5 * noise)
    found = _of_short_vectors(space, trust, max(level, enough))
    if found is not None:
        return found
    least = bisect_left(range(most), True, key=lambda degree: fit(degree)[1] <= enough)
    return fit(least)[0].reshape(projectors.shape)


def _fitted(spaces: list[np.ndarray], trusts: np.ndarray, level: float) -> list[np.ndarray]:
    """Return the fitted subspaces, orthonormal and in the same order, or [] if one has no fit."""
    points, n, _ = spaces[0].shape
    fitted, rest = list(spaces), np.tile(np.eye(n, dtype=complex), (points, 1, 1))
    # The most trusted come first, so that the errors of the others cannot reach them. Of equals
    # the lowest is left to be the complement, as a null space has no short vectors.
    for i in np.argsort(trusts.max(axis=1), kind="stable")[::-1]:
        width = spaces[i].shape[-1]
        if width < rest.shape[-1]:
            projector = _projector(spaces[i], trusts[i], level)
            if projector is None:
                return []
            rest = rest @ np.linalg.eigh(adjoint(rest) @ projector @ rest)[1]
        fitted[i], rest = rest[..., -width:], rest[..., :-width]
    return fitted


def _ranked(lefts: Sequence[np.ndarray], rights: Sequence[np.ndarray]) -> np.ndarray:
    """Return a guide with these left and right vectors, and evenly spaced values up to 1."""
    terms = (rank * U @ adjoint(V) for rank, (U, V) in enumerate(zip(lefts, rights), 1))
    return sum(terms, np.zeros(())) / len(lefts)


def _trusts(values: np.ndarray, columns: list[np.ndarray], has_rest: bool) -> np.ndarray:
    """Return each branch's distance from the others, and from 0 if a null space lies there."""
    levels = np.array([np.take_along_axis(values, c, axis=1).mean(axis=1) for c in columns])
    gaps = np.abs(levels[:, None] - levels) + np.eye(len(levels))[..., None]
    return np.minimum(gaps.min(axis=1), levels if has_rest else 1)


def _labellings(values: np.ndarray, vectors: np.ndarray, level: float) -> list[list[np.ndarray]]:
    """Return the ways to divide the values into branches that are worth trying.

    One follows them from a stopband around to it again. The other is their sorted order.
    """
    (points, n), gaps = values.shape, np.diff(values)
    cuts = np.flatnonzero(gaps.max(axis=0) > level)
    in_order = [np.tile(group, (points, 1)) for group in np.split(np.arange(n), cuts + 1)]
    start = int(np.log(gaps[:, cuts] + np.finfo(float).eps).sum(axis=1).argmin())
    found = follow(np.roll(values, -start, 0), np.roll(vectors, -start, 0), level)
    followed = [np.roll(c, start, 0) for c in found.columns]
    return [in_order] if all(map(np.array_equal, followed, in_order)) else [followed, in_order]


def _eigh_guides(problem: BlockProblem, M: np.ndarray, levels: _Levels) -> Iterator[np.ndarray]:
    values, vectors = np.linalg.eigh(M)
    for level, slack in levels:
        for columns in _labellings(values, vectors, level):
            trusts = _trusts(values, columns, False)
            spaces = _fitted([columns_at(vectors, c) for c in columns], trusts, slack)
            if spaces:
                yield _ranked(spaces, spaces)


def _paired(
    problem: BlockProblem, M: np.ndarray, left: np.ndarray, right: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return left and right vectors that M takes to each other, as noise pairs them in a stopband.

    One quaternion needs no pairing, as S takes up any turn.
    """
    if problem.field == "H" and left.shape[-1] == 2:
        U, V = (with_images("H", short_frames("H", F, problem.level)) for F in (left, right))
        return U, V
    return left @ unitary_part(adjoint(left) @ M @ right), right


def _svd_guides(problem: BlockProblem, M: np.ndarray, levels: _Levels) -> Iterator[np.ndarray]:
    U, sigma, Vh = np.linalg.svd(M, full_matrices=False)
    for level, slack in levels:
        rank = int((sigma.max(axis=0) > level).sum())
        if not rank:
            continue
        values, left, right = (a[..., :rank][..., ::-1] for a in (sigma, U, adjoint(Vh)))
        for columns in _labellings(values, right, level):
            trusts = _trusts(values, columns, rank < max(M.shape[1:]))
            lefts = _fitted([columns_at(left, c) for c in columns], trusts, slack)
            if not lefts:
                continue
            rights = _fitted([columns_at(right, c) for c in columns], trusts, slack)
            if rights:
                pairs = [_paired(problem, M, F, G) for F, G in zip(lefts, rights)]
                yield _ranked(*zip(*pairs))


def _qr_guides(problem: BlockProblem, M: np.ndarray, levels: _Levels) -> Iterator[np.ndarray]:
    for level, slack in levels:
        kept, Q, pivots = independent_columns(problem._replace(level=level), M)
        trusts = np.minimum.accumulate(pivots, axis=-1).T[problem.width - 1 :: problem.width]
        spaces = [Q[..., i : i + problem.width] for i in range(0, len(kept), problem.width)]
        fitted = _fitted(spaces, trusts, slack) if spaces else []
        if fitted:
            guide = np.zeros_like(M)
            guide[..., kept] = np.concatenate(fitted, -1)
            yield guide


def fitted_guides(problem: BlockProblem, sizes: tuple[int]) -> Iterator[np.ndarray]:
    """Yield the values on the circle of each guide for which short projectors fit."""
    method = {QR: _qr_guides, SVD: _svd_guides, EIGH: _eigh_guides}[problem.kind]
    levels = [(problem.level, problem.level), (_NOISY * problem.level, 2 * problem.level)]
    return method(problem, to_values(problem.coefficients, sizes), levels)
