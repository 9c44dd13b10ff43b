"""Following eigenvalues or singular values around the circle, through their crossings."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...numeric.stacks import adjoint

_PIECE = 512  # points at a time, as fresh memory costs more than the products


class Branches(NamedTuple):
    """`columns` has an array (points, multiplicity) of indices per value, by ascending mean."""

    columns: list[np.ndarray]
    crossings: list[tuple[int, int]]  # after this point, this sorted value met the next
    swapping: list[int]  # the points at which branches cross that do not close after a turn


def columns_at(vectors: np.ndarray, indices: np.ndarray) -> np.ndarray:
    """Those of one of `Branches.columns`."""
    if (indices == indices[0]).all():
        return vectors.take(indices[0], axis=2)
    return np.take_along_axis(vectors, indices[:, None], axis=2)


def _kept(vectors: np.ndarray, k: np.ndarray) -> np.ndarray:
    after = vectors[(k + 1) % len(vectors)].conj()
    return np.square(np.abs(np.einsum("pab,pab->pb", after, vectors[k])))


def follow(values: np.ndarray, vectors: np.ndarray, level: float) -> Branches:
    """Of ascending values (points, n). Those within `level` everywhere form one branch."""
    from scipy.optimize import linear_sum_assignment

    (points, n), gaps = values.shape, np.diff(values)
    repeats = (gaps <= level).sum(axis=1).min()
    pieces = [np.arange(k, min(k + _PIECE, points)) for k in range(0, points, _PIECE)]
    if not repeats:
        kept = np.concatenate([_kept(vectors, k) for k in pieces])
        if kept.min() > 0.5:
            return Branches([np.full((points, 1), i) for i in range(n)], [], [])
    elif repeats < n - 1:
        # Where noise blurs which values are the repeated ones, the last clear point stands in.
        within, between = np.sort(gaps)[:, repeats - 1 : repeats + 1].T
        clear = np.flatnonzero(between > 4 * within)
        if 0 < len(clear) < points:
            last = clear[np.searchsorted(clear, np.arange(points), "right") - 1]
            gaps, vectors = gaps[last], vectors[last]
    is_first = np.ones((points, n), bool)
    np.put_along_axis(is_first[:, 1:], np.argsort(gaps)[:, :repeats], False, axis=1)
    starts = np.nonzero(is_first)[1].reshape(points, -1)
    sizes = np.diff(starts, append=n)
    groups = np.cumsum(is_first, axis=1) - 1

    def shared(k: np.ndarray) -> np.ndarray:
        """How much of each group at the points k lies in each group at the next."""
        after = (k + 1) % points
        new, old = (groups[i][..., None] == np.arange(n - repeats) for i in (after, k))
        return new.swapaxes(1, 2) @ np.square(np.abs(adjoint(vectors[after]) @ vectors[k])) @ old

    if repeats:
        kept = np.concatenate([np.diagonal(shared(k), 0, 1, 2) for k in pieces])
    next_sizes = np.roll(sizes, -1, axis=0)
    is_calm = (kept > sizes - 0.5) & (sizes == next_sizes)
    track, now, done = np.empty_like(starts), np.arange(n - repeats), 0
    crossings, moved = [], []
    for k in map(int, np.flatnonzero(~is_calm.all(axis=1))):
        track[done : k + 1], done = now, k + 1
        costs = n * (sizes[k, :, None] != next_sizes[k]) - shared(np.array([k]))[0].T
        target = linear_sum_assignment(costs)[1]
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
