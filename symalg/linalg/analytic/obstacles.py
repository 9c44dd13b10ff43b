"""Finds out why frames are rough: values that nearly meet, or an obstacle to analytic factors."""

from __future__ import annotations

import numpy as np

from ...numeric.stacks import adjoint
from .branches import Branches, follow
from .circle import frequencies, to_values
from .problem import UNRESOLVABLE, BlockProblem, Finding

_SAMPLE = 32  # of the crossings, which in a stopband can be thousands
_NARROWEST = 1e-5  # vectors that turn within this angle would take millions of lags
_ROUNDING = 2e-14  # in a matrix of norm 1, a smaller gap does not determine its vectors
_MOST_ADDED = 20_000  # frequencies
_SWAP = "two {} swap places after a full turn, meeting to within tol at ω = {:.6g}"
_UNEVEN = (
    "real factors need {} that are even in ω, and two are each other's mirror image, meeting to "
    "within tol at ω = 0"
)


def _matrices_at(problem: BlockProblem, angles: np.ndarray) -> np.ndarray:
    """Evaluate the block at frequencies that need not lie on a grid."""
    array = problem.coefficients
    exponents = np.arange(len(array)) - len(array) // 2
    return np.tensordot(np.exp(1j * np.outer(angles, exponents)), array, 1)


def _values_at(problem: BlockProblem, count: int, angles: np.ndarray) -> np.ndarray:
    """Return all eigenvalues, or the largest `count` singular values, in ascending order."""
    M = _matrices_at(problem, angles)
    if problem.kind.is_hermitian:
        return np.linalg.eigvalsh(M)
    return np.linalg.svd(M, compute_uv=False)[:, count - 1 :: -1]


def _least_gap(
    problem: BlockProblem, count: int, i: int, middle: float, reach: float
) -> tuple[float, float]:
    """Return the least gap between the values i and i + 1 near `middle`, and its frequency."""
    for _ in range(12):
        angles = middle + reach * np.linspace(-1, 1, 17)
        gaps = np.diff(_values_at(problem, count, angles))[:, i]
        middle, reach = float(angles[gaps.argmin()]), reach / 8
    return float(gaps.min()), middle


def _widest_crossing(
    problem: BlockProblem, count: int, found: Branches, level: float
) -> tuple[float, float]:
    """Return the largest gap at what look like crossings, and a frequency.

    The search stops at the first gap above `level`, and gives its frequency. If there is none, the
    frequency is that of the first swap.
    """
    grid, widest, frequency = frequencies(len(found.columns[0])), 0.0, 0.0
    for k, i in found.crossings:
        gap, angle = _least_gap(problem, count, i, grid[k] + grid[0], 2 * grid[0])
        if gap > level:
            return gap, angle % (2 * np.pi)
        widest = max(widest, gap)
        if found.swapping and k == found.swapping[0]:
            frequency = angle
    return widest, frequency % (2 * np.pi)


def _added_angles(problem: BlockProblem, values: np.ndarray, repeats: int) -> np.ndarray | None:
    """Return frequencies to add to the grid, which tell crossings from narrow gaps.

    Return None if rounding hides the difference, or if too many are needed. That values meet proves
    nothing: a factor that they share may vanish beside a narrow gap.
    """
    angles, added = frequencies(len(values)), np.empty(0)
    while len(added) < _MOST_ADDED:
        gaps = np.sort(np.diff(values))[:, repeats:]
        if gaps.min(initial=1) < _ROUNDING:
            return None
        logs, widths = np.log(gaps).sum(axis=1), np.diff(angles, append=angles[0] + 2 * np.pi)
        is_steep = np.abs(np.roll(logs, -1) - logs) > np.log(2)
        cells = (is_steep | np.roll(is_steep, 1) | np.roll(is_steep, -1)) & (widths > _NARROWEST)
        if not cells.any():
            return added
        # Thirds never land on 0 or π, which lie in the middle of a cell.
        new = (angles[cells, None] + widths[cells, None] * [1 / 3, 2 / 3]).ravel()
        angles, added = np.concatenate([angles, new]), np.concatenate([added, new])
        values = np.concatenate([values, _values_at(problem, values.shape[1], new)])
        angles, values = np.sort(angles), values[np.argsort(angles)]
    return None


def _holds_up(problem: BlockProblem, found: Branches, values: np.ndarray) -> bool | None:
    """Tell whether a closer look follows the branches in the same way, or None if it cannot."""
    points, count = values.shape
    added = _added_angles(problem, values, count - len(found.columns))
    if added is None:
        return None
    order = np.argsort(np.concatenate([frequencies(points), added]))
    M = np.concatenate([to_values(problem.coefficients, [points]), _matrices_at(problem, added)])
    if problem.kind.is_hermitian:
        values, vectors = np.linalg.eigh(M[order])
    else:
        _, sigma, Vh = np.linalg.svd(M[order], full_matrices=False)
        values, vectors = (a[..., count - 1 :: -1] for a in (sigma, adjoint(Vh)))
    closer = follow(values, vectors, problem.level)
    tracks = {c[order < points].tobytes() for c in closer.columns}
    is_alike = tracks == {c.tobytes() for c in found.columns}
    return is_alike and bool(closer.swapping) == bool(found.swapping)


def _apparent_obstacle(
    problem: BlockProblem, count: int, found: Branches, is_uneven: bool, frequency: float
) -> str | None:
    """Describe what would rule out analytic factors, if the branches are as they were found."""
    name = "eigenvalues" if problem.kind.is_hermitian else "singular values"
    if found.swapping:
        return _SWAP.format(name, frequency)
    if is_uneven:
        # Mirror images meet at 0 and π, where values with a narrow gap would not.
        ends = np.diff(_values_at(problem, count, np.array([0, np.pi])))
        if ends.min(axis=1).max() <= UNRESOLVABLE:
            return _UNEVEN.format(name)
    return None


def examined(
    problem: BlockProblem, found: Branches, values: np.ndarray, is_uneven: bool
) -> Finding:
    """Look closely at the branches that were found through ascending values (points, count)."""
    count, gaps = values.shape[1], np.diff(values)
    is_loose = problem.is_loose(np.sort(gaps)[:, count - len(found.columns) :])
    if not problem.kind.is_hermitian:  # a singular value that vanishes frees its vectors too
        is_loose = is_loose or problem.is_loose(values)
    # In a stopband the vectors are rounding errors, and show nothing.
    is_clear = all(
        gaps[[k - 1, (k + 2) % len(gaps)], i].min() > UNRESOLVABLE for k, i in found.crossings
    )
    sample = found if is_clear else found._replace(crossings=found.crossings[:_SAMPLE])
    gap, frequency = _widest_crossing(problem, count, sample, 4 * problem.level)
    if gap > 4 * problem.level or (found.swapping and gap > UNRESOLVABLE):
        return Finding(is_loose, frequency)  # a narrow gap, and no crossing

    cause = _apparent_obstacle(problem, count, found, is_uneven, frequency)
    suspicion = None
    if cause is not None:
        holds_up = _holds_up(problem, found, values)
        if holds_up and is_clear:
            return Finding(True, frequency, obstacle=cause)
        if holds_up or (holds_up is None and is_clear):
            suspicion = cause
    is_loose = is_loose or bool(found.crossings) or cause is not None
    has_frequency = not is_clear and frequency != 0
    return Finding(is_loose, frequency if has_frequency else None, suspicion=suspicion)
