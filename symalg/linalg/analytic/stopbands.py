"""Guides through stopbands, where values are too close for the matrix to determine its vectors.

A guide has the same vectors and no stopband. Here it comes from fitting a short Laurent polynomial
to each projector. It is only a guess: the factors are checked against the matrix itself.
"""

from __future__ import annotations

from bisect import bisect_left
from contextlib import suppress
from functools import cache

import numpy as np

from ...numeric.stacks import adjoint
from .branches import columns_at, follow
from .circle import frequencies, to_values
from .problem import Problem
from .transport import unitary_part
from .triangular import independent_columns

NARROW = 1e-4  # in a matrix of norm 1, wider gaps leave the vectors accurate enough
_MOST_DEGREE = 48


class _NoFit(Exception):
    """There is no stopband, or no short projectors agree with the vectors outside it."""


def _projector(space: np.ndarray, trust: np.ndarray, level: float) -> np.ndarray:
    """The shortest that fits, with each point weighted by the gap that determines it."""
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
        raise _NoFit
    enough = max(level / 8, 1.5 * noise)
    least = bisect_left(range(most), True, key=lambda degree: fit(degree)[1] <= enough)
    return fit(least)[0].reshape(projectors.shape)


def _fitted(spaces: list[np.ndarray], trusts: np.ndarray, level: float) -> list[np.ndarray]:
    """Orthonormal again, in the same order."""
    widths, n = [space.shape[-1] for space in spaces], spaces[0].shape[-2]
    # The least trusted space can go without a fit, if it is the complement of the others.
    spared = int(trusts.max(axis=1).argmin()) if sum(widths) == n else -1
    ranks = np.zeros((len(spaces[0]), n, n), complex)
    for i, (space, trust) in enumerate(zip(spaces, trusts)):
        if i != spared:
            ranks += (i - spared) * _projector(space, trust, level)
    vectors = np.linalg.eigh(ranks)[1]
    return np.split(vectors[..., -sum(widths) :], np.cumsum(widths[:-1]), axis=-1)


def _ranked(lefts: list[np.ndarray], rights: list[np.ndarray]) -> np.ndarray:
    terms = (rank * U @ adjoint(V) for rank, (U, V) in enumerate(zip(lefts, rights), 1))
    return sum(terms, np.zeros(())) / len(lefts)


def _trusts(values: np.ndarray, columns: list[np.ndarray], has_rest: bool) -> np.ndarray:
    """The distance of each branch from the others, and from 0 if a null space lies there."""
    levels = np.array([np.take_along_axis(values, c, axis=1).mean(axis=1) for c in columns])
    gaps = np.abs(levels[:, None] - levels) + np.eye(len(levels))[..., None]
    return np.minimum(gaps.min(axis=1), levels if has_rest else 1)


def _labellings(values: np.ndarray, vectors: np.ndarray, level: float) -> list[list[np.ndarray]]:
    """The sorted order, and that of following the values from a stopband around to it again."""
    (points, n), gaps = values.shape, np.diff(values)
    cuts = np.flatnonzero(gaps.max(axis=0) > level)
    in_order = [np.tile(group, (points, 1)) for group in np.split(np.arange(n), cuts + 1)]
    if not cuts.size:
        return [in_order]
    depth = np.log(gaps[:, cuts] + np.finfo(float).eps).sum(axis=1)
    start = int(depth.argmin())
    found = follow(np.roll(values, -start, 0), np.roll(vectors, -start, 0), level)
    return [in_order, [np.roll(c, start, 0) for c in found.columns]]


def _eigh_guide(M: np.ndarray, level: float) -> np.ndarray:
    values, vectors = np.linalg.eigh(M)
    for columns in _labellings(values, vectors, level):
        with suppress(_NoFit):
            trusts = _trusts(values, columns, False)
            spaces = _fitted([columns_at(vectors, c) for c in columns], trusts, level)
            return _ranked(spaces, spaces)
    raise _NoFit


def _svd_guide(M: np.ndarray, level: float) -> np.ndarray:
    U, sigma, Vh = np.linalg.svd(M, full_matrices=False)
    rank = int((sigma.max(axis=0) > level).sum())
    values, *sides = (a[..., :rank][..., ::-1] for a in (sigma, U, adjoint(Vh)))
    for columns in _labellings(values, sides[1], level) if rank else []:
        with suppress(_NoFit):
            trusts = _trusts(values, columns, rank < max(M.shape[1:]))
            lefts, rights = (
                _fitted([columns_at(F, c) for c in columns], trusts, level) for F in sides
            )
            paired = [U @ unitary_part(adjoint(U) @ M @ V) for U, V in zip(lefts, rights)]
            return _ranked(paired, rights)
    raise _NoFit


def _qr_guide(problem: Problem, M: np.ndarray) -> np.ndarray:
    (kept, Q, pivots), width, guide = independent_columns(problem, M), problem.width, 0 * M
    if not len(kept):
        raise _NoFit
    trusts = np.minimum.accumulate(pivots, axis=-1).T[width - 1 :: width]
    spaces = np.split(Q[..., : len(kept)], len(trusts), axis=-1)
    guide[..., kept] = np.concatenate(_fitted(spaces, trusts, problem.level), -1)
    return guide


def fitted_guide(problem: Problem, sizes: tuple[int]) -> np.ndarray | None:
    """Its values on the circle, if the matrix has a stopband and short projectors."""
    M = to_values(problem.coefficients, sizes)
    try:
        if problem.kind == "qr":
            return _qr_guide(problem, M)
        return (_eigh_guide if problem.kind == "eigh" else _svd_guide)(M, problem.level)
    except _NoFit:
        return None
