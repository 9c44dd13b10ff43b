"""Triangular systems are solved, and LU factors found, on the blocks.

Recursion keeps the work in matrix products. A *cell* is the square part of a block matrix that one
entry of the matrix over the algebra becomes.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...base.errors import NotInvertibleError
from ...maps.float_maps import FloatMaps
from ...numeric.lazy import located
from ...numeric.stacks import adjoint, from_embedded, to_embedded

_SINGULAR = "Diagonal entry {row} is singular to working precision{{where}}. Use lstsq."


def _substitute(lower: np.ndarray, right: np.ndarray, cell: int) -> None:
    """Overwrite `right` with lower⁻¹ · right, by forward substitution on cells of this side.

    Only what lies below the diagonal cells is read; those count as the identity.
    """
    cells = lower.shape[-1] // cell
    if cells < 2:
        return
    half = cells // 2 * cell
    _substitute(lower[..., :half, :half], right[..., :half, :], cell)
    right[..., half:, :] -= lower[..., half:, :half] @ right[..., :half, :]
    _substitute(lower[..., half:, half:], right[..., half:, :], cell)


def _rows_scaled(cells: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """Multiply each row of cells of a stack (..., count, n·s, columns) by a cell from the left.

    `cells` has shape (..., n, count, s, s).
    """
    *batch, rows, columns = matrix.shape
    rows_of_cells = matrix.reshape(*batch, cells.shape[-4], cells.shape[-1], columns)
    scaled = cells.swapaxes(-4, -3) @ rows_of_cells
    return scaled.reshape(*scaled.shape[:-3], rows, columns)


def _inverted_diagonal(invert: Callable[[np.ndarray], np.ndarray], array: np.ndarray) -> np.ndarray:
    """Return the inverses of the diagonal entries, as a batch (..., n) of 1 x 1 matrices."""
    diagonal = np.moveaxis(np.diagonal(array, 0, -3, -2), -1, -2)[..., None, None, :]
    try:
        return invert(diagonal)
    except NotInvertibleError as error:
        *batch, row = error.batch_index
        problem = _SINGULAR.format(row=row)
        raise located(NotInvertibleError, problem, error.block, tuple(batch)) from None


def solve(
    maps: FloatMaps,
    invert: Callable[[np.ndarray], np.ndarray] | None,
    is_lower: bool,
    array: np.ndarray,
    right: np.ndarray,
) -> np.ndarray:
    """Return the solution of a triangular system, reading only that triangle of `array`.

    `invert` inverts a batch of matrices over the algebra; None stands for a unit diagonal.
    """
    order = 1 if is_lower else -1  # reversing rows and columns makes an upper triangle a lower one
    reciprocals = None if invert is None else _inverted_diagonal(invert, array)
    shape = np.broadcast_shapes(array.shape[:-3], right.shape[:-3]) + right.shape[-3:]
    strict = array[..., ::order, ::order, :] * np.tri(array.shape[-2], k=-1)[..., None]
    matrices = to_embedded(maps, strict)
    sides = to_embedded(maps, np.broadcast_to(right, shape)[..., ::order, :, :].astype(float))
    if reciprocals is not None:
        cells = to_embedded(maps, reciprocals[..., ::order, :, :, :])
        matrices = list(map(_rows_scaled, cells, matrices))
        sides = list(map(_rows_scaled, cells, sides))
    for run, matrix, side in zip(maps.runs, matrices, sides):
        _substitute(matrix, side, run.block.side)
    return np.ascontiguousarray(from_embedded(maps, sides)[..., ::order, :, :])


def _eliminate(matrix: np.ndarray, order: np.ndarray, start: int, stop: int) -> None:
    """Factor the quaternion columns `start` to `stop` of embeddings (batch, 2m, 2n), in place.

    `order` (batch, m) undergoes the same exchanges as the rows.
    """
    if stop - start <= 1:
        _eliminate_column(matrix, order, start)
        return
    split = (start + stop) // 2
    _eliminate(matrix, order, start, split)
    _update(matrix, 2 * start, 2 * split, 2 * stop)
    _eliminate(matrix, order, split, stop)


def _eliminate_column(matrix: np.ndarray, order: np.ndarray, k: int) -> None:
    """Bring the largest entry of column k onto the diagonal, and divide those below by it."""
    first, last = 2 * k, 2 * k + 2
    batch = np.arange(len(matrix))
    sizes = np.hypot(*np.abs(matrix[:, first::2, first:last]).transpose(2, 0, 1))
    chosen = sizes.argmax(axis=1)
    quaternion_rows = matrix.reshape(len(matrix), matrix.shape[1] // 2, 2 * matrix.shape[2])
    for rows in (order, quaternion_rows):
        pivots = rows[batch, k + chosen]
        rows[batch, k + chosen] = rows[:, k]
        rows[:, k] = pivots
    size = sizes[batch, chosen][:, None, None]
    size = np.where(size > 0, size, 1)
    column = matrix[:, last:, first:last]
    column[...] = (column / size) @ adjoint(matrix[:, first:last, first:last] / size)


def _update(matrix: np.ndarray, first: int, middle: int, last: int) -> None:
    """Apply the factored columns `first` to `middle` to those from `middle` to `last`, in place."""
    upper = matrix[:, first:middle, middle:last]
    _substitute(matrix[:, first:middle, first:middle], upper, 2)
    matrix[:, middle:, middle:last] -= matrix[:, middle:, first:middle] @ upper


def _quaternion_lu(embedded: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the embedded P, L and U of embedded quaternion matrices."""
    *batch, rows, columns = embedded.shape
    matrix = embedded.reshape(-1, rows, columns).copy()
    m, k = rows // 2, min(rows, columns) // 2
    order = np.tile(np.arange(m), (len(matrix), 1))
    _eliminate(matrix, order, 0, k)
    _update(matrix, 0, 2 * k, columns)
    is_below = np.arange(rows)[:, None] // 2 > np.arange(columns) // 2
    lower = (matrix * is_below)[..., : 2 * k] + np.eye(rows, 2 * k)
    permutation = np.kron(np.arange(m)[:, None] == order[:, None, :], np.eye(2, dtype=complex))
    factors = permutation, lower, (matrix * ~is_below)[:, : 2 * k]
    return tuple(factor.reshape(*batch, *factor.shape[1:]) for factor in factors)


def _block_lu(field: str, matrix: np.ndarray) -> tuple[np.ndarray, ...]:
    import scipy.linalg

    if not matrix.size:
        *batch, m, n = matrix.shape
        shapes = (m, m), (m, min(m, n)), (min(m, n), n)
        return tuple(np.eye(*shape) + np.zeros((*batch, 1, 1), matrix.dtype) for shape in shapes)
    if field == "H":
        return _quaternion_lu(matrix)
    return scipy.linalg.lu(matrix, check_finite=False)


def lu(maps: FloatMaps, array: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the coefficients of P, L and U, with rows pivoted within each block."""
    factors = map(_block_lu, (run.block.field for run in maps.runs), to_embedded(maps, array))
    return tuple(from_embedded(maps, stacks) for stacks in zip(*factors))
