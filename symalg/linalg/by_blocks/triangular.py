"""Triangular systems and LU on the blocks. Recursion keeps the work in matrix products."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...base.errors import NotInvertibleError
from ...maps.float_maps import FloatMaps
from ...numeric.lazy import located
from ...numeric.stacks import adjoint, from_embedded, to_embedded

_SINGULAR = "Diagonal entry {row} is singular to working precision{{where}}. Use lstsq."


def _substitute(lower: np.ndarray, right: np.ndarray, cell: int) -> None:
    """In place. Only what lies below the diagonal cells is read; those count as the identity."""
    if (half := lower.shape[-1] // cell // 2 * cell) > 0:
        _substitute(lower[..., :half, :half], right[..., :half, :], cell)
        right[..., half:, :] -= lower[..., half:, :half] @ right[..., :half, :]
        _substitute(lower[..., half:, half:], right[..., half:, :], cell)


def _rows_scaled(cells: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """Cells (..., n, count, s, s) times the rows of a matrix (..., count, n·s, columns)."""
    *batch, rows, columns = matrix.shape
    scaled = cells.swapaxes(-4, -3) @ matrix.reshape(
        *batch, cells.shape[-4], cells.shape[-1], columns
    )
    return scaled.reshape(*scaled.shape[:-3], rows, columns)


def solve(
    maps: FloatMaps,
    invert: Callable[[np.ndarray], np.ndarray] | None,
    is_lower: bool,
    array: np.ndarray,
    right: np.ndarray,
) -> np.ndarray:
    """`invert` inverts a batch of matrices over the algebra; None stands for a unit diagonal."""
    n, order = array.shape[-2], 1 if is_lower else -1
    diagonal = np.moveaxis(np.diagonal(array, 0, -3, -2), -1, -2)[..., None, None, :]
    try:
        reciprocals = None if invert is None else invert(diagonal)[..., ::order, :, :, :]
    except NotInvertibleError as error:
        *batch, row = error.batch_index
        raise located(
            NotInvertibleError, _SINGULAR.format(row=row), error.block, tuple(batch)
        ) from None
    shape = np.broadcast_shapes(array.shape[:-3], right.shape[:-3]) + right.shape[-3:]
    strict = array[..., ::order, ::order, :] * np.tri(n, k=-1)[..., None]
    matrices = to_embedded(maps, strict)
    sides = to_embedded(maps, np.broadcast_to(right, shape)[..., ::order, :, :].astype(float))
    if reciprocals is not None:
        cells = to_embedded(maps, reciprocals)
        matrices, sides = (list(map(_rows_scaled, cells, each)) for each in (matrices, sides))
    for run, matrix, side in zip(maps.runs, matrices, sides):
        _substitute(matrix, side, run.block.side)
    return np.ascontiguousarray(from_embedded(maps, sides)[..., ::order, :, :])


def _eliminate(matrix: np.ndarray, order: np.ndarray, start: int, stop: int) -> None:
    """LU of quaternion columns start to stop, in place on the complex embedding (batch, 2m, 2n)."""
    first, last = 2 * start, 2 * stop
    if stop - start > 1:
        middle = 2 * (split := (start + stop) // 2)
        _eliminate(matrix, order, start, split)
        _update(matrix, first, middle, last)
        _eliminate(matrix, order, split, stop)
        return
    batch = np.arange(len(matrix))
    sizes = np.hypot(*np.abs(matrix[:, first::2, first:last]).transpose(2, 0, 1))
    chosen = sizes.argmax(axis=1)
    for rows in (order, matrix.reshape(len(matrix), matrix.shape[1] // 2, 2 * matrix.shape[2])):
        pivots = rows[batch, start + chosen]
        rows[batch, start + chosen] = rows[:, start]
        rows[:, start] = pivots
    size = sizes[batch, chosen][:, None, None]
    size = np.where(size > 0, size, 1)
    column = matrix[:, last:, first:last]
    column[...] = (column / size) @ adjoint(matrix[:, first:last, first:last] / size)


def _update(matrix: np.ndarray, first: int, middle: int, last: int) -> None:
    upper = matrix[:, first:middle, middle:last]
    _substitute(matrix[:, first:middle, first:middle], upper, 2)
    matrix[:, middle:, middle:last] -= matrix[:, middle:, first:middle] @ upper


def _quaternion_lu(embedded: np.ndarray) -> tuple[np.ndarray, ...]:
    *batch, rows, columns = embedded.shape
    matrix, (m, n) = embedded.reshape(-1, rows, columns).copy(), (rows // 2, columns // 2)
    order, k = np.tile(np.arange(m), (len(matrix), 1)), min(m, n)
    _eliminate(matrix, order, 0, k)
    _update(matrix, 0, 2 * k, columns)
    is_below = np.arange(rows)[:, None] // 2 > np.arange(columns) // 2
    lower = (matrix * is_below)[..., : 2 * k] + np.eye(rows, 2 * k)
    permutation = np.kron(np.arange(m)[:, None] == order[:, None, :], np.eye(2, dtype=complex))
    factors = permutation, lower, (matrix * ~is_below)[:, : 2 * k]
    return tuple(factor.reshape(*batch, *factor.shape[1:]) for factor in factors)


def _block_lu(field: str, matrix: np.ndarray) -> tuple[np.ndarray, ...]:
    import scipy.linalg

    if matrix.size:
        return (
            _quaternion_lu(matrix) if field == "H" else scipy.linalg.lu(matrix, check_finite=False)
        )
    *batch, m, n = matrix.shape
    shapes = (m, m), (m, min(m, n)), (min(m, n), n)
    return tuple(np.eye(*shape) + np.zeros((*batch, 1, 1), matrix.dtype) for shape in shapes)


def lu(maps: FloatMaps, array: np.ndarray) -> tuple[np.ndarray, ...]:
    factors = map(_block_lu, (run.block.field for run in maps.runs), to_embedded(maps, array))
    return tuple(from_embedded(maps, stacks) for stacks in zip(*factors))
