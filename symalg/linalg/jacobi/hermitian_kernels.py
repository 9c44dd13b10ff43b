"""Compiles `HermitianWorkspace`'s rotation in one variable.

Rows are contiguous arrays (columns, lags, dim), and an entry is an array (lags, dim).
"""

from __future__ import annotations

import numpy as np

from ...base.compilation import compiler

_compiled = compiler(error_model="numpy")


@_compiled
def _add(target: np.ndarray, start: int, entry: np.ndarray, matrix: np.ndarray) -> None:
    """Add `matrix` times each coefficient of an entry to `target`, from the lag `start` on."""
    lags, dim = entry.shape
    values = entry.reshape(-1)
    into = target[start:].reshape(-1)
    if dim == 1:  # a loop that vectorises
        scale = matrix[0, 0]
        for lag in range(lags):
            into[lag] += scale * values[lag]
        return
    for p in range(dim):
        for q in range(dim):
            factor = matrix[p, q]
            if factor != 0:
                for lag in range(lags):
                    into[lag * dim + p] += factor * values[lag * dim + q]


@_compiled
def _conjugate(target: np.ndarray, entry: np.ndarray, star: np.ndarray) -> None:
    """Write the star of an entry to the middle of `target`, and zeros around it."""
    lags, dim = entry.shape
    into, values, last = target.reshape(-1), entry.reshape(-1), (len(target) + lags) // 2 - 1
    into[:] = 0
    for p in range(dim):
        for q in range(dim):
            factor = star[p, q]
            if factor != 0:
                for lag in range(lags):
                    into[(last - lag) * dim + p] += factor * values[lag * dim + q]


@_compiled
def mixed(
    own: np.ndarray, other: np.ndarray, offset: int, c: float, matrix: np.ndarray
) -> np.ndarray:
    """Return the row c·own + matrix·other, where `other` starts `offset` lags after `own`."""
    low, end = min(0, offset), max(own.shape[1], offset + other.shape[1])
    row, scaling = np.zeros((len(own), end - low, len(matrix))), c * np.eye(len(matrix))
    for j in range(len(own)):
        _add(row[j], -low, own[j], scaling)
        _add(row[j], offset - low, other[j], matrix)
    return row


@_compiled
def rotated(
    array: np.ndarray, k: int, i: int, c: float, turns: np.ndarray, shift: int, star: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return rows k and i of D after the rotation from both sides, and their energies.

    There is one energy for each lag and coefficient, and it counts the two columns as well.
    """
    size, _, lags, dim = array.shape
    room, scaling, block = abs(shift), c * np.eye(dim), (k, i)
    once, twice = lags + 2 * room, lags + 4 * room
    rows, corner = np.zeros((2, size, twice, dim)), np.empty((2, 2, once, dim))
    # The whole rows are rotated from the left.
    for a in range(2):
        for j in range(size):
            _add(rows[a, j], 2 * room, array[block[a], j], scaling)
            _add(rows[a, j], 2 * room + (2 * a - 1) * shift, array[block[1 - a], j], turns[a])
        for b in range(2):
            _conjugate(corner[b, a], rows[a, block[b]][room : room + once], star)
    # The corner where they meet the columns is rotated from the right as well, and halved.
    for a in range(2):
        for b in range(2):
            entry = rows[a, block[b]]
            entry[:] = 0
            _add(entry, room, corner[a, b], scaling / 2)
            _add(entry, room + (2 * a - 1) * shift, corner[1 - a, b], turns[a] / 2)
    # The other halves are the conjugates, so that rounding cannot part the two triangles.
    halves = np.empty((2, 2, twice, dim))
    for a in range(2):
        for b in range(2):
            _conjugate(halves[a, b], rows[b, block[a]], star)
    energy = np.zeros(twice * dim)
    for a in range(2):
        for b in range(2):
            _add(rows[a, block[b]], 0, halves[a, b], np.eye(dim))
        for j in range(size):
            weight = 1.0 if j in block else 2.0
            values = rows[a, j].reshape(-1)
            for cell in range(len(energy)):
                energy[cell] += weight * values[cell] ** 2
    return rows, energy


@_compiled
def _largest(entry: np.ndarray, is_sup: bool) -> float:
    """Return the norm of the largest term of an entry."""
    largest, (lags, dim), values = 0.0, entry.shape, entry.reshape(-1)
    if is_sup or dim == 1:
        for cell in range(len(values)):
            largest = max(largest, abs(values[cell]))
        return largest
    for lag in range(lags):
        total = 0.0
        for p in range(dim):
            total += values[lag * dim + p] ** 2
        largest = max(largest, total)
    return largest**0.5


@_compiled
def store(
    array: np.ndarray,
    sizes: np.ndarray,
    rows: np.ndarray,
    cut: int,
    k: int,
    i: int,
    star: np.ndarray,
    is_sup: bool,
) -> None:
    """Write the rows, less `cut` lags at each end, their columns and their entries' sizes."""
    lags, dim = rows.shape[2] - 2 * cut, len(star)
    start, identity = (array.shape[2] - lags) // 2, np.eye(dim)
    for a, j in enumerate((k, i)):
        for other in range(len(array)):
            entry = rows[a, other][cut : cut + lags]
            array[j, other].reshape(-1)[:] = 0
            _add(array[j, other], start, entry, identity)
            if other != j:
                _conjugate(array[other, j], entry, star)
                lower, upper = max(j, other), min(j, other)
                sizes[lower, upper] = _largest(array[lower, upper][start : start + lags], is_sup)


@_compiled
def _affordable(profile: np.ndarray, allowance: float) -> tuple[int, float]:
    """Return how many leading terms add up to at most `allowance`, and their sum."""
    count, total = 0, 0.0
    while count < len(profile) and total + profile[count] <= allowance:
        count, total = count + 1, total + profile[count]
    return count, total


@_compiled
def even_cut(energy: np.ndarray, dim: int, allowance: float) -> tuple[int, float]:
    """Return how many lags may go at each of the two ends, and their energy."""
    profile = energy.reshape(-1, dim).sum(axis=1)
    return _affordable((profile + profile[::-1])[: len(profile) // 2], allowance)


@_compiled
def kept_lags(row: np.ndarray, allowance: float) -> tuple[int, int, float]:
    """Return the start and stop of the lags that `trim` keeps, and the energy that it drops."""
    columns, lags, dim = row.shape
    energy = np.zeros(lags * dim)
    for j in range(columns):
        values = row[j].reshape(-1)
        for cell in range(len(energy)):
            energy[cell] += values[cell] ** 2
    profile = energy.reshape(-1, dim).sum(axis=1)
    low, first = _affordable(profile[:-1], allowance / 2)
    high, last = _affordable(profile[low + 1 :][::-1], allowance / 2)
    return low, lags - high, first + last
