"""Inverses and linear systems are solved here on the blocks, or on the regular representation."""

from __future__ import annotations

import math
from collections.abc import Sequence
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
    """Solve as NumPy does, but give infinity for the matrices that are exactly singular."""
    try:
        return np.linalg.solve(matrix, right)
    except np.linalg.LinAlgError:
        singular = (np.linalg.slogdet(matrix).sign == 0)[..., None, None]
        safe = np.where(singular, np.eye(matrix.shape[-1]), matrix)
        return np.where(singular, np.inf, np.linalg.solve(safe, right))


def _row_sum_norm(matrices: np.ndarray) -> np.ndarray:
    return np.abs(matrices).sum(axis=-1).max(axis=-1, initial=0)


def _require_regular(
    maps: FloatMaps,
    array: np.ndarray,
    matrices: list[np.ndarray],
    inverse_norms: Sequence[np.ndarray],
) -> None:
    """Refuse blocks that are singular to working precision, given the norms of their inverses."""
    scale = overall([_row_sum_norm(m) for m in matrices])
    with np.errstate(invalid="ignore", over="ignore"):
        faults = [~(norm * scale * 4 * precision(maps, array) < 1) for norm in inverse_norms]
    refuse(maps, faults, _SINGULAR, NotInvertibleError)


@lru_cache(maxsize=32)
def _probes(n: int) -> np.ndarray:
    """Return fixed random right-hand sides, whose solutions estimate the norm of an inverse."""
    return np.random.default_rng(0).standard_normal((n, _PROBES))


def _compiled_reciprocals(array: np.ndarray) -> np.ndarray | None:
    from . import solver_kernels

    dim = array.shape[-1]
    rows = np.ascontiguousarray(array, float).reshape(-1, dim)
    out = np.empty(array.shape)
    signs = (1.0, -1.0, -1.0, -1.0)[:dim]
    return out if solver_kernels.reciprocals(rows, signs, out.reshape(rows.shape)) else None


def _compiled_quaternion_solution(
    array: np.ndarray, right: np.ndarray | None, worst_condition: float
) -> np.ndarray | None:
    from . import solver_kernels

    n = array.shape[-2]
    x = np.ascontiguousarray(array, float).reshape(-1, n, n, 4)
    if right is None:
        sides = np.empty((len(x), n, 0, 4))
        out = np.empty(array.shape)
    else:
        sides = np.ascontiguousarray(right, float).reshape(len(x), n, -1, 4)
        out = np.empty(right.shape)
    flat_out = out.reshape(len(x), n, -1, 4)
    return out if solver_kernels.solve_quaternions(x, sides, worst_condition, flat_out) else None


def plainly_regular(
    maps: FloatMaps, array: np.ndarray, right: np.ndarray | None = None
) -> np.ndarray | None:
    """Return the solution, or with no right side the inverse, from a compiled kernel.

    Return None if no kernel suits these matrices, or if one of them is not plainly regular.
    """
    n, batch = array.shape[-2], array.shape[:-3]
    if right is None and n == 1 and maps.is_number and math.prod(batch) >= crossovers.MANY_ENTRIES:
        return _compiled_reciprocals(array)
    if not (maps.is_quaternion and array.size and n <= crossovers.LARGEST_COMPILED_SOLVE_SIDE):
        return None
    most_sides = crossovers.MOST_COMPILED_SIDES_PER_ROW * n
    if right is not None and not (right.shape[:-3] == batch and 0 < right.shape[-2] <= most_sides):
        return None
    return _compiled_quaternion_solution(array, right, _MARGIN / precision(maps, array))


def _equilibration(array: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the powers of two (..., n, 1) that bring the rows, and then the columns, near 1."""
    sizes = np.abs(array).max(axis=-1).astype(float)
    rows = 1 / power_of_two(sizes.max(axis=-1, initial=0))[..., None]
    columns = 1 / power_of_two((sizes * rows).max(axis=-2, initial=0))[..., None]
    return rows, columns


def _solve_stack(matrix: np.ndarray, side: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """Return the solution, or with no side the inverse, and an estimate of the inverse's norm."""
    n = matrix.shape[-1]
    if side is None:
        inverse = _solved(matrix, np.eye(n))
        return inverse, _row_sum_norm(inverse)
    probes = np.broadcast_to(_probes(n), (*side.shape[:-1], _PROBES))
    found = _solved(matrix, np.concatenate([side, probes], axis=-1))
    return found[..., :-_PROBES], _row_sum_norm(found[..., -_PROBES:])


def solve(maps: FloatMaps, array: np.ndarray, right: np.ndarray | None = None) -> np.ndarray:
    """Return the solution X of M X = right, or with no right side the inverse of M.

    The change to blocks rounds, so a singular matrix seldom gives LAPACK an exact zero pivot.
    Singularity is therefore judged by the condition number, after rows and columns are scaled
    alike so that a mere choice of units does not count.
    """
    if (solution := plainly_regular(maps, array, right)) is not None:
        return solution
    rows, columns = _equilibration(array)
    scaled = array * rows[..., None] * columns[..., None, :, :]
    matrices = to_embedded(maps, scaled)
    sides = [None] * len(matrices) if right is None else to_embedded(maps, right * rows[..., None])
    solutions, inverse_norms = zip(*map(_solve_stack, matrices, sides))
    if not isinstance(maps, RegularMaps):  # `solve_with_radical` has judged those
        _require_regular(maps, array, matrices, inverse_norms)
    result = from_embedded(maps, solutions) * columns[..., None]
    return result * rows[..., None, :, :] if right is None else result


def solve_with_radical(
    maps: RegularMaps,
    quotient: FloatMaps,
    projection: np.ndarray,
    array: np.ndarray,
    right: np.ndarray | None = None,
) -> np.ndarray:
    """Solve on the regular representation of an algebra that is not semisimple.

    Invertibility is decided modulo the radical, where a large translation cannot blur it.
    `projection` takes coefficients to that quotient.
    """
    solve(quotient, (array @ projection).astype(array.dtype))
    return solve(maps, array, right)
