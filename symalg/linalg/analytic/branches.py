"""Follows eigenvalues or singular values around the circle, through their crossings."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...numeric.stacks import adjoint

_PIECE = 512  # points at a time, as fresh memory costs more than the products


class Branches(NamedTuple):
    """Where each smoothly varying value stands among the sorted values of each point.

    `columns` has an array of indices (points, multiplicity) for each branch, by ascending mean.
    """

    columns: list[np.ndarray]
    crossings: list[tuple[int, int]]  # after this point, this sorted value met the next
    swapping: list[int]  # the points at which branches cross that do not close after a turn


def columns_at(vectors: np.ndarray, indices: np.ndarray) -> np.ndarray:
    """Return the vectors of one branch, given its entry in `Branches.columns`."""
    if (indices == indices[0]).all():
        return vectors.take(indices[0], axis=2)
    return np.take_along_axis(vectors, indices[:, None], axis=2)


def _kept(vectors: np.ndarray, k: np.ndarray) -> np.ndarray:
    """Return how much of each vector at the points k lies in the same column at the next point."""
    after = vectors[(k + 1) % len(vectors)].conj()
    return np.square(np.abs(np.einsum("pab,pab->pb", after, vectors[k])))


def _last_clear_points(gaps: np.ndarray, repeats: int) -> np.ndarray | None:
    """Return for each point the last at which it is clear which values are the repeated ones.

    Return None if that is clear everywhere, or nowhere.
    """
    within, between = np.sort(gaps)[:, repeats - 1 : repeats + 1].T
    clear = np.flatnonzero(between > 4 * within)
    if not 0 < len(clear) < len(gaps):
        return None
    return clear[np.searchsorted(clear, np.arange(len(gaps)), "right") - 1]


class _ValueGroups:
    """The sorted values of each point in groups, joined across its `repeats` smallest gaps."""

    def __init__(self, gaps: np.ndarray, vectors: np.ndarray, repeats: int) -> None:
        points, n = len(gaps), gaps.shape[1] + 1
        is_first = np.ones((points, n), bool)
        np.put_along_axis(is_first[:, 1:], np.argsort(gaps)[:, :repeats], False, axis=1)
        self.count = n - repeats
        self.starts = np.nonzero(is_first)[1].reshape(points, -1)
        self.sizes = np.diff(self.starts, append=n)
        self._labels, self._vectors = np.cumsum(is_first, axis=1) - 1, vectors

    def shared(self, k: np.ndarray) -> np.ndarray:
        """Return how much of each group at the points k lies in each group at the next point."""
        after = (k + 1) % len(self._vectors)
        new, old = (self._labels[i][..., None] == np.arange(self.count) for i in (after, k))
        overlaps = np.square(np.abs(adjoint(self._vectors[after]) @ self._vectors[k]))
        return new.swapaxes(1, 2) @ overlaps @ old


def _tracked(values: np.ndarray, groups: _ValueGroups, kept: np.ndarray) -> Branches:
    """Match each point's groups with the next point's, wherever one loses some of its vectors.

    `kept` says how much of each group lies in the group of the same number at the next point.
    """
    from scipy.optimize import linear_sum_assignment

    n, starts, sizes = values.shape[1], groups.starts, groups.sizes
    next_sizes = np.roll(sizes, -1, axis=0)
    is_calm = (kept > sizes - 0.5) & (sizes == next_sizes)
    track = np.empty_like(starts)  # the group of each branch at each point
    now, done = np.arange(groups.count), 0
    crossings, moved = [], []
    for k in map(int, np.flatnonzero(~is_calm.all(axis=1))):
        track[done : k + 1] = now
        done = k + 1
        mismatch = np.where(sizes[k, :, None] != next_sizes[k], n, 0)
        target = linear_sum_assignment(mismatch - groups.shared(np.array([k]))[0].T)[1]
        crossings += [(k, int(starts[k, i + 1]) - 1) for i in np.flatnonzero(np.diff(target) < 0)]
        moved.append((k, target[now] != now))
        now = target[now]
    track[done:] = now
    firsts = np.take_along_axis(starts, track, axis=1)
    columns = [
        np.minimum(first[:, None] + np.arange(size), n - 1)
        for first, size in zip(firsts.T, sizes[0])
    ]
    columns.sort(key=lambda c: np.take_along_axis(values, c, axis=1).mean())
    is_open = now != np.arange(len(now))
    return Branches(columns, crossings, [k for k, which in moved if which[is_open].sum() > 1])


def follow(values: np.ndarray, vectors: np.ndarray, level: float) -> Branches:
    """Sort ascending values (points, n) into branches, by the overlaps of their vectors.

    Values that are within `level` of each other everywhere form one branch.
    """
    points, n = values.shape
    gaps = np.diff(values)
    repeats = int((gaps <= level).sum(axis=1).min())
    pieces = [np.arange(k, min(k + _PIECE, points)) for k in range(0, points, _PIECE)]
    if not repeats:
        kept = np.concatenate([_kept(vectors, k) for k in pieces])
        if kept.min() > 0.5:
            return Branches([np.full((points, 1), i) for i in range(n)], [], [])
        return _tracked(values, _ValueGroups(gaps, vectors, 0), kept)
    # Where noise blurs which values are the repeated ones, the last clear point stands in.
    last = _last_clear_points(gaps, repeats) if repeats < n - 1 else None
    if last is not None:
        gaps, vectors = gaps[last], vectors[last]
    groups = _ValueGroups(gaps, vectors, repeats)
    kept = np.concatenate([np.diagonal(groups.shared(k), 0, 1, 2) for k in pieces])
    return _tracked(values, groups, kept)
