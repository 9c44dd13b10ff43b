"""Why frames are rough: values that nearly meet, or an obstacle to any analytic factors."""

from __future__ import annotations

import numpy as np

from ...numeric.stacks import adjoint
from .branches import Branches, follow
from .circle import frequencies, to_values
from .problem import UNRESOLVABLE, Finding, Problem

_SAMPLE = 32  # of the crossings, which in a stopband can be thousands
_NARROWEST = 1e-5  # vectors that turn within this angle would take millions of lags
_ROUNDING = 2e-14  # in a matrix of norm 1, a smaller gap does not determine its vectors
_MOST_ADDED = 20_000  # frequencies
_SWAP = "two {} swap places after a full turn, meeting to within tol at ω = {:.6g}"
_UNEVEN = (
    "real factors need {} that are even in ω, and two are each other's mirror image, meeting to "
    "within tol at ω = 0"
)


def _matrices_at(problem: Problem, angles: np.ndarray) -> np.ndarray:
    array = problem.coefficients
    exponents = np.arange(len(array)) - len(array) // 2
    return np.tensordot(np.exp(1j * np.outer(angles, exponents)), array, 1)


def _values_at(problem: Problem, count: int, angles: np.ndarray) -> np.ndarray:
    """The largest `count`, ascending."""
    M = _matrices_at(problem, angles)
    if problem.kind == "eigh":
        return np.linalg.eigvalsh(M)
    return np.linalg.svd(M, compute_uv=False)[:, count - 1 :: -1]


def _least_gap(
    problem: Problem, count: int, i: int, middle: float, reach: float
) -> tuple[float, float]:
    for _ in range(12):
        angles = middle + reach * np.linspace(-1, 1, 17)
        gaps = np.diff(_values_at(problem, count, angles))[:, i]
        middle, reach = float(angles[gaps.argmin()]), reach / 8
    return float(gaps.min()), middle


def _widest_crossing(
    problem: Problem, count: int, found: Branches, level: float
) -> tuple[float, float]:
    """The largest gap at what look like crossings, up to the first above `level`, and a frequency.

    It is that of this first gap, or else of the first swap.
    """
    grid, widest, frequency = frequencies(len(found.columns[0])), 0.0, 0.0
    for k, i in found.crossings:
        gap, angle = _least_gap(problem, count, i, grid[k] + grid[0], 2 * grid[0])
        if gap > level:
            return gap, angle % (2 * np.pi)
        widest, frequency = max(widest, gap), angle if [k] == found.swapping[:1] else frequency
    return widest, frequency % (2 * np.pi)


def _added_angles(problem: Problem, values: np.ndarray, repeats: int) -> np.ndarray | None:
    """Frequencies to add to the grid, to tell crossings from narrow gaps, unless rounding hides it.

    That values meet proves nothing: a factor that they share may vanish beside a narrow gap.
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


def _holds_up(problem: Problem, found: Branches, values: np.ndarray) -> bool | None:
    """Whether a closer look follows the branches in the same way, if it can tell."""
    points, count = values.shape
    if (added := _added_angles(problem, values, count - len(found.columns))) is None:
        return None
    order = np.argsort(np.concatenate([frequencies(points), added]))
    M = np.concatenate([to_values(problem.coefficients, [points]), _matrices_at(problem, added)])
    if problem.kind == "eigh":
        values, vectors = np.linalg.eigh(M[order])
    else:
        _, sigma, Vh = np.linalg.svd(M[order], full_matrices=False)
        values, vectors = (a[..., count - 1 :: -1] for a in (sigma, adjoint(Vh)))
    closer = follow(values, vectors, problem.level)
    tracks = {c[order < points].tobytes() for c in closer.columns}
    is_alike = tracks == {c.tobytes() for c in found.columns}
    return is_alike and bool(closer.swapping) == bool(found.swapping)


def examined(problem: Problem, found: Branches, values: np.ndarray, is_uneven: bool) -> Finding:
    """Of the branches through ascending values (points, count)."""
    count, gaps, is_eigh = values.shape[1], np.diff(values), problem.kind == "eigh"
    between = np.sort(gaps)[:, count - len(found.columns) :]
    is_loose = problem.is_loose(between) or not is_eigh and problem.is_loose(values)
    # In a stopband the vectors are rounding errors, and show nothing.
    is_clear = all(
        gaps[[k - 1, (k + 2) % len(gaps)], i].min() > UNRESOLVABLE for k, i in found.crossings
    )
    sample = found if is_clear else found._replace(crossings=found.crossings[:_SAMPLE])
    gap, frequency = _widest_crossing(problem, count, sample, 4 * problem.level)
    if gap > 4 * problem.level or found.swapping and gap > UNRESOLVABLE:
        return Finding(is_loose, frequency)
    name, cause = "eigenvalues" if is_eigh else "singular values", None
    if found.swapping:
        cause = _SWAP.format(name, frequency)
    elif is_uneven:
        # Mirror images meet at 0 and π, where values with a narrow gap would not.
        ends = np.diff(_values_at(problem, count, np.array([0, np.pi])))
        cause = _UNEVEN.format(name) if ends.min(axis=1).max() <= UNRESOLVABLE else None
    verdict = bool(cause) and _holds_up(problem, found, values)
    if verdict and is_clear:
        return Finding(True, frequency, obstacle=cause)
    suspicion = cause if verdict or verdict is None and is_clear else None
    is_loose = is_loose or bool(found.crossings or cause)
    return Finding(is_loose, None if is_clear else frequency or None, suspicion=suspicion)
