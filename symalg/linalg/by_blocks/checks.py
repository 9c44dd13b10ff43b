"""These checks on block matrices raise errors that name the block and the batch index."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.errors import LinearAlgebraError
from ...maps.float_maps import FloatMaps
from ...numeric.arithmetic import RegularMaps
from ...numeric.lazy import located
from ...numeric.stacks import adjoint, embedded


def precision(maps: FloatMaps, array: np.ndarray) -> float:
    """Return the relative rounding error of the input, as the blocks see it."""
    return float(np.finfo(array.dtype).eps) * maps.noise


def refuse(
    maps: FloatMaps,
    faults: Sequence[np.ndarray],
    problem: str,
    error: type[LinearAlgebraError] = LinearAlgebraError,
) -> None:
    """Raise at the first true value of `faults`, which has one array (..., count) per run."""
    is_faulty = np.concatenate(faults, axis=-1)
    if not is_faulty.any():
        return
    *batch, block = np.argwhere(is_faulty)[0].tolist()
    if isinstance(maps, RegularMaps):  # its one matrix is no block of the algebra
        block = None
    raise located(error, problem, block, tuple(batch))


def largest(matrices: np.ndarray) -> np.ndarray:
    """Return the largest modulus of an entry of each matrix."""
    return np.abs(matrices).max(axis=(-2, -1), initial=0)


def overall(per_block: Sequence[np.ndarray]) -> np.ndarray:
    """Return the maximum over all blocks, shaped (..., 1), of one array (..., count) per run.

    Errors are judged against it, since a small block may be only the others' noise.
    """
    return np.concatenate(per_block, axis=-1).max(axis=-1, keepdims=True)


def asymmetries(matrices: Sequence[np.ndarray], tolerance: float) -> list[np.ndarray]:
    """Mark the blocks that are further from Hermitian than `tolerance` times the largest entry."""
    scale = overall([largest(m) for m in matrices])
    return [largest(m - adjoint(m)) > tolerance * scale for m in matrices]


def require_hermitian(maps: FloatMaps, array: np.ndarray, matrices: Sequence[np.ndarray]) -> None:
    """Raise unless the embedded stacks of `array` are Hermitian to two thirds of its digits."""
    faults = asymmetries(matrices, precision(maps, array) ** (2 / 3))
    refuse(maps, faults, "The matrix is not Hermitian{where}. If it should be, pass (M + M.H) / 2.")


def _largest_coefficient(array: np.ndarray) -> np.ndarray:
    """Return each matrix's largest absolute coefficient, without the copy that `abs` makes."""
    axes = (-3, -2, -1)
    return np.maximum(array.max(axes, initial=0), -array.min(axes, initial=0))


def require_hermitian_stacks(
    maps: FloatMaps, array: np.ndarray, stacks: Sequence[np.ndarray]
) -> None:
    """Check as `require_hermitian` does, on stacks whose quaternions are not embedded.

    Quaternion matrices that are plainly Hermitian pass without the cost of embedding them.
    """
    if maps.is_quaternion:
        gaps = array.swapaxes(-3, -2) * np.array([-1.0, 1.0, 1.0, 1.0])
        gaps += array
        allowed = precision(maps, array) ** (2 / 3) * _largest_coefficient(array)
        if (2 * _largest_coefficient(gaps) <= allowed).all():
            return
    require_hermitian(maps, array, embedded(maps, stacks))
