"""Checks on block matrices whose failures name the block and the batch index."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.errors import LinearAlgebraError
from ...maps.float_maps import FloatMaps
from ...numeric.arithmetic import RegularMaps
from ...numeric.lazy import located
from ...numeric.stacks import adjoint, embedded


def precision(maps: FloatMaps, array: np.ndarray) -> float:
    """The relative rounding error of the input, as the blocks see it."""
    return float(np.finfo(array.dtype).eps) * maps.noise


def refuse(
    maps: FloatMaps,
    faults: Sequence[np.ndarray],
    problem: str,
    error: type[LinearAlgebraError] = LinearAlgebraError,
) -> None:
    """Raise at the first true value of `faults`, which has one array (..., count) per run."""
    for *batch, block in np.argwhere(np.concatenate(faults, axis=-1))[:1].tolist():
        raise located(
            error, problem, None if isinstance(maps, RegularMaps) else block, tuple(batch)
        )


def largest(matrices: np.ndarray) -> np.ndarray:
    return np.abs(matrices).max(axis=(-2, -1), initial=0)


def overall(per_block: Sequence[np.ndarray]) -> np.ndarray:
    """The maximum over all blocks, shaped (..., 1). A small block may be only the others' noise."""
    return np.concatenate(per_block, axis=-1).max(axis=-1, keepdims=True)


def asymmetries(matrices: Sequence[np.ndarray], tolerance: float) -> list[np.ndarray]:
    scale = overall([largest(m) for m in matrices])
    return [largest(m - adjoint(m)) > tolerance * scale for m in matrices]


def require_hermitian(maps: FloatMaps, array: np.ndarray, matrices: Sequence[np.ndarray]) -> None:
    faults = asymmetries(matrices, precision(maps, array) ** (2 / 3))
    refuse(maps, faults, "The matrix is not Hermitian{where}. If it should be, pass (M + M.H) / 2.")


def require_hermitian_stacks(
    maps: FloatMaps, array: np.ndarray, stacks: Sequence[np.ndarray]
) -> None:
    """As `require_hermitian`, but quaternions that plainly are so need no embedding."""
    if maps.is_quaternion:
        gaps = array.swapaxes(-3, -2) * np.array([-1.0, 1.0, 1.0, 1.0])
        gaps += array
        gap, size = (
            np.maximum(a.max((-3, -2, -1), initial=0), -a.min((-3, -2, -1), initial=0))
            for a in (gaps, array)
        )
        if (2 * gap <= precision(maps, array) ** (2 / 3) * size).all():
            return
    require_hermitian(maps, array, embedded(maps, stacks))
