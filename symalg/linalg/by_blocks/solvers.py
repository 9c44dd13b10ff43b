"""Inverses and linear systems on the blocks, or on the regular representation."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ...base.errors import NotInvertibleError
from ...maps.float_maps import FloatMaps
from ...numeric import crossovers
from ...numeric.arithmetic import RegularMaps, power_of_two
from ...numeric.stacks import from_embedded, to_embedded
from .checks import overall, precision, refuse

_PROBES = 4
_MARGIN = 2.0**-12  # keeps what the kernels accept well within what `_require_regular` does
_SINGULAR = "The matrix is singular to working precision{where}. Use pinv or lstsq."


def _solved(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """As numpy's solve, with infinity for the matrices that are exactly singular."""
    try:
        return np.linalg.solve(matrix, right)
    except np.linalg.LinAlgError:
        singular = (np.linalg.slogdet(matrix).sign == 0)[..., None, None]
        safe = np.where(singular, np.eye(matrix.shape[-1]), matrix)
        return np.where(singular, np.inf, np.linalg.solve(safe, right))


def _require_regular(
    maps: FloatMaps, array: np.ndarray, matrices: list[np.ndarray], gains: list[np.ndarray]
) -> None:
    """`gains` estimate the norm of each inverse."""
    scale = overall([np.abs(m).sum(axis=-1).max(axis=-1, initial=0) for m in matrices])
    with np.errstate(invalid="ignore", over="ignore"):
        faults = [~(gain * scale * 4 * precision(maps, array) < 1) for gain in gains]
    refuse(maps, faults, _SINGULAR, NotInvertibleError)


@lru_cache(maxsize=32)
def _probes(n: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal((n, _PROBES))


def plainly_regular(
    maps: FloatMaps, array: np.ndarray, right: np.ndarray | None = None
) -> np.ndarray | None:
    """The solution by a compiled kernel, if there is one and it has no doubts."""
    n, batch = array.shape[-2], array.shape[:-3]
    if right is None and n == 1 and maps.is_number and math.prod(batch) >= crossovers.MANY_ENTRIES:
        from . import solver_kernels

        rows, out = np.ascontiguousarray(array, float).reshape(-1, maps.dim), np.empty(array.shape)
        signs = (1.0, -1.0, -1.0, -1.0)[: maps.dim]
        return out if solver_kernels.reciprocals(rows, signs, out.reshape(rows.shape)) else None
    if not (maps.is_quaternion and array.size and n <= crossovers.LARGEST_COMPILED_SOLVE_SIDE):
        return None
    most_sides = crossovers.MOST_COMPILED_SIDES_PER_ROW * n
    if right is not None and not (right.shape[:-3] == batch and 0 < right.shape[-2] <= most_sides):
        return None
    from . import solver_kernels

    x = np.ascontiguousarray(array, float).reshape(-1, n, n, 4)
    if right is None:
        sides, out = np.empty((len(x), n, 0, 4)), np.empty(array.shape)
    else:
        sides, out = np.ascontiguousarray(right, float), np.empty(right.shape)
        sides = sides.reshape(len(x), n, -1, 4)
    worst = _MARGIN / precision(maps, array)
    is_solved = solver_kernels.solve_quaternions(x, sides, worst, out.reshape(len(x), n, -1, 4))
    return out if is_solved else None


def solve(maps: FloatMaps, array: np.ndarray, right: np.ndarray | None = None) -> np.ndarray:
    """With no right side, the inverse.

    The change to blocks rounds, so a singular matrix seldom gives LAPACK an exact zero pivot.
    Singularity is therefore judged by the condition number, after rows and columns are scaled
    alike so that a mere choice of units does not count.
    """
    if (solution := plainly_regular(maps, array, right)) is not None:
        return solution
    sizes = np.abs(array).max(axis=-1).astype(float)
    rows = 1 / power_of_two(sizes.max(axis=-1, initial=0))[..., None]
    columns = 1 / power_of_two((sizes * rows).max(axis=-2, initial=0))[..., None]
    scaled = array * rows[..., None] * columns[..., None, :, :]
    matrices = to_embedded(maps, scaled)
    sides = [None] * len(matrices) if right is None else to_embedded(maps, right * rows[..., None])
    solutions, gains = [], []
    for matrix, side in zip(matrices, sides):
        n = matrix.shape[-1]
        probes = np.eye(n) if side is None else _probes(n)
        given = probes
        if side is not None:
            given = np.concatenate(
                [side, np.broadcast_to(probes, (*side.shape[:-1], _PROBES))], axis=-1
            )
        found = _solved(matrix, given)
        responses = found if side is None else found[..., -_PROBES:]
        gains.append(np.abs(responses).sum(axis=-1).max(axis=-1, initial=0))
        solutions.append(found if side is None else found[..., :-_PROBES])
    if not isinstance(maps, RegularMaps):
        _require_regular(maps, array, matrices, gains)
    result = from_embedded(maps, solutions) * columns[..., None]
    return result * rows[..., None, :, :] if right is None else result


def solve_with_radical(
    maps: RegularMaps,
    quotient: FloatMaps,
    projection: np.ndarray,
    array: np.ndarray,
    right: np.ndarray | None = None,
) -> np.ndarray:
    """Invertibility is decided modulo the radical, where a large translation cannot blur it."""
    solve(quotient, (array @ projection).astype(array.dtype))
    return solve(maps, array, right)
