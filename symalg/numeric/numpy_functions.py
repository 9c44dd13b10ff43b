"""Versions of NumPy's functions that rearrange or compare matrices, with NumPy's names.

`BaseMatrix.__array_function__` finds them in `FUNCTIONS`. On a batch they act on each member.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import numpy as np

from ..base.arguments import integer
from ..base.errors import InputError, InputTypeError
from ..scalars.reading import is_scalar
from .base_matrix import BaseMatrix, require_same_algebra, with_coefficients
from .laurent_matrix import LaurentMatrix, on_common_lags
from .ownership import as_part

_Blocks: TypeAlias = "BaseMatrix | list[_Blocks]"


def _alike(values: Iterable[object], operation: str) -> list[BaseMatrix]:
    """Check that all values are matrices over one algebra, and return them in one layout.

    Laurent matrices come back with the same exponents.
    """
    matrices: list[BaseMatrix] = []
    for value in values:
        if not isinstance(value, BaseMatrix):
            raise InputTypeError(
                f"Cannot {operation} a matrix over an algebra and a {type(value).__name__}. Make "
                "that a matrix too, with symalg.matrix, symalg.zeros or symalg.eye."
            )
        matrices.append(value)
        require_same_algebra(matrices[0], value, operation)
    laurent = [M for M in matrices if isinstance(M, LaurentMatrix)]
    return [*on_common_lags(laurent)] if laurent else matrices


def _mismatch(matrices: Sequence[BaseMatrix], operation: str) -> InputError:
    shapes = ", ".join(str(M.shape) for M in matrices[:8])
    return InputError(f"Cannot {operation} matrices of shapes {shapes}.")


def _signed(value: object, name: str) -> int:
    return integer(value, name, least=-(2**62))


def axis_number(axis: object, count: int) -> int:
    """Read an axis among `count`, which may be negative, as a number from 0."""
    number = _signed(axis, "An axis")
    if not -count <= number < count:
        raise InputError(f"There is no axis {axis} among {count}; coefficients are not an axis.")
    return number % count


def _entry_shape(M: BaseMatrix) -> tuple[int, ...]:
    """Return the shape of one entry's coefficients: any lags, then the algebra's dimension."""
    return M.coefficients.shape[M.ndim :]


def transpose(a: BaseMatrix, axes: Sequence[int] | None = None) -> BaseMatrix:
    if axes is None:
        return a.T
    order = [axis_number(axis, a.ndim) for axis in axes]
    if sorted(order) != list(range(a.ndim)):
        raise InputError(f"axes must name each axis of the shape {a.shape} once; got {axes}.")
    array = a.coefficients
    return as_part(with_coefficients(a, array.transpose(*order, *range(a.ndim, array.ndim))))


def concatenate(arrays: Iterable[object], axis: int = 0) -> BaseMatrix:
    matrices = _alike(arrays, "join")
    axis = axis_number(axis, matrices[0].ndim)
    if len({(M.ndim, M.shape[:axis], M.shape[axis + 1 :]) for M in matrices}) > 1:
        raise _mismatch(matrices, f"join along axis {axis}")
    return with_coefficients(matrices[0], np.concatenate([M.coefficients for M in matrices], axis))


def _join_members(values: Iterable[object], axis: int) -> BaseMatrix:
    """Join matrices along their rows or columns, with the batches broadcast as in a product."""
    matrices = _alike(values, "join")
    try:
        batch = np.broadcast_shapes(*(M.shape[:-2] for M in matrices))
    except ValueError:
        raise _mismatch(matrices, "join") from None
    arrays = (
        np.broadcast_to(M.coefficients, (*batch, *M.shape[-2:], *_entry_shape(M))) for M in matrices
    )
    return concatenate(map(with_coefficients, matrices, arrays), axis)


def hstack(tup: Iterable[object]) -> BaseMatrix:
    return _join_members(tup, -1)


def vstack(tup: Iterable[object]) -> BaseMatrix:
    return _join_members(tup, -2)


def block(arrays: _Blocks) -> BaseMatrix:
    if isinstance(arrays, BaseMatrix):
        return arrays.copy()
    rows = [row for row in arrays if isinstance(row, list)]
    if not rows:
        return hstack(arrays)
    if len(rows) < len(arrays) or not all(rows):
        raise InputError("Give the blocks as rows, as in [[A, B], [C, D]].")
    return vstack(map(hstack, rows))


def stack(arrays: Iterable[object], axis: int = 0) -> BaseMatrix:
    matrices = _alike(arrays, "stack")
    first = matrices[0]
    if isinstance(first, LaurentMatrix):
        raise InputTypeError("Laurent matrices have no batches. Keep them in a list.")
    axis = axis_number(axis, first.ndim + 1)
    if axis > first.ndim - 2:
        raise InputError(
            f"stack makes a batch axis, which comes before the rows: axis is 0 to {first.ndim - 2}."
        )
    if len({M.shape for M in matrices}) > 1:
        raise _mismatch(matrices, "stack")
    return with_coefficients(first, np.stack([M.coefficients for M in matrices], axis))


def _masked(M: BaseMatrix, is_kept: np.ndarray) -> BaseMatrix:
    """Set the entries of each matrix to zero where a mask over rows and columns is False."""
    mask = is_kept.reshape(*is_kept.shape, *[1] * len(_entry_shape(M)))
    return with_coefficients(M, np.where(mask, M.coefficients, M.dtype.type(0)))


def tril(m: BaseMatrix, k: int = 0) -> BaseMatrix:
    return _masked(m, np.tri(m.shape[-2], m.shape[-1], _signed(k, "k"), bool))


def triu(m: BaseMatrix, k: int = 0) -> BaseMatrix:
    return _masked(m, ~np.tri(m.shape[-2], m.shape[-1], _signed(k, "k") - 1, bool))


def diagonal_column(M: BaseMatrix, k: int) -> BaseMatrix:
    """Return the k-th diagonal of each matrix as a column."""
    rows = M.ndim - 2
    entries = np.moveaxis(np.diagonal(M.coefficients, _signed(k, "k"), rows, rows + 1), -1, rows)
    up_to_rows = (slice(None),) * (rows + 1)
    column = entries[(*up_to_rows, np.newaxis)]
    return as_part(with_coefficients(M, column.copy()))


def diag(v: BaseMatrix, k: int = 0) -> BaseMatrix:
    """Make a diagonal matrix of a row or a column, or a column of any other matrix's diagonal."""
    if 1 not in v.shape[-2:]:
        return diagonal_column(v, k)
    k = _signed(k, "k")
    column = v if v.shape[-1] == 1 else v.T
    # Padded to the full height, the column is broadcast to a square and masked to one diagonal.
    widths = [(0, 0)] * column.coefficients.ndim
    widths[v.ndim - 2] = (max(-k, 0), max(k, 0))
    padded = with_coefficients(v, np.pad(column.coefficients, widths)) if k else column
    return _masked(padded, np.eye(padded.shape[-2], k=k, dtype=bool))


def _reshaped(M: BaseMatrix, *shape: int) -> np.ndarray:
    """Return the coefficients with the axes of rows and columns reshaped to `shape`."""
    return M.coefficients.reshape(*M.shape[:-2], *shape, *_entry_shape(M))


def kron(a: object, b: object) -> BaseMatrix:
    """Return the matrix of the blocks a[i, j] * b, with a's entries on the left."""
    if not (isinstance(a, BaseMatrix) and isinstance(b, BaseMatrix)):
        a, b = _alike([a, b], "multiply")
    (m, n), (p, q) = a.shape[-2:], b.shape[-2:]
    # A column of a's entries times a row of b's holds every product.
    column = with_coefficients(a, _reshaped(a, m * n, 1))
    products = column @ with_coefficients(b, _reshaped(b, 1, p * q))  # type: ignore[operator]
    cells = _reshaped(products, m, n, p, q).swapaxes(products.ndim - 1, products.ndim)
    shape = (*products.shape[:-2], m * p, n * q, *_entry_shape(products))
    return with_coefficients(products, cells.reshape(shape))


def allclose(
    a: object, b: object, rtol: float = 1e-5, atol: float = 1e-8, equal_nan: bool = False
) -> bool:
    """Compare two matrices coefficient by coefficient. The number 0 stands for a zero matrix."""
    if isinstance(a, BaseMatrix) and is_scalar(b) and b == 0:
        b = a * 0
    elif isinstance(b, BaseMatrix) and is_scalar(a) and a == 0:
        a = b * 0
    X, Y = _alike([a, b], "compare")
    batches = zip(X.shape[-3::-1], Y.shape[-3::-1])
    if X.shape[-2:] != Y.shape[-2:] or any(s != t and 1 not in (s, t) for s, t in batches):
        raise _mismatch([X, Y], "compare")
    return bool(np.allclose(X.coefficients, Y.coefficients, rtol, atol, equal_nan))


def result_type(*values: object) -> np.dtype[np.generic]:
    return np.result_type(*(v.dtype if isinstance(v, BaseMatrix) else v for v in values))  # type: ignore[arg-type]


def array_equal(a1: object, a2: object, equal_nan: bool = False) -> bool:
    if not (isinstance(a1, BaseMatrix) and isinstance(a2, BaseMatrix)):
        _alike([a1, a2], "compare")
    return a1 == a2


def shape(a: BaseMatrix) -> tuple[int, ...]:
    return a.shape


_OWN: tuple[Callable[..., object], ...] = (
    *(transpose, concatenate, hstack, vstack, block, stack, tril, triu, diag, kron),
    *(allclose, result_type, array_equal, shape),
)
FUNCTIONS = {getattr(np, function.__name__): function for function in _OWN}
