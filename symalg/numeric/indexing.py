"""Reads the index of ``M[index]``. It picks the entries that it would pick in NumPy."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from types import EllipsisType
from typing import NamedTuple, TypeAlias

import numpy as np

from ..base.arguments import array_of_numbers
from ..base.errors import InputError

Integer: TypeAlias = int | np.integer
Index: TypeAlias = Integer | slice | EllipsisType | Sequence[int] | np.ndarray
AxisIndex: TypeAlias = int | slice | np.ndarray  # an array holds positions

_WAY_OUT = (
    "For a submatrix write M[np.ix_(rows, columns)], for the diagonal np.diag(M), and for other "
    "entries index M.coefficients."
)


class Selection(NamedTuple):
    """What an index picks: members of a batch, and the same rows and columns of each."""

    batch: tuple[AxisIndex, ...]
    rows: slice | np.ndarray
    columns: slice | np.ndarray
    is_entry: bool  # every index was an integer, so the result is an element


def _read_item(item: object) -> AxisIndex | EllipsisType:
    """Read one item of an index as an integer, a slice, an ellipsis or an array."""
    if item is Ellipsis or isinstance(item, slice):
        return item
    if isinstance(item, int | np.integer) and not isinstance(item, bool):
        return int(item)
    array = array_of_numbers(item)
    if not array.size and array.dtype != bool:
        return array.astype(int)
    if array.dtype.kind not in ("iub" if array.ndim else "iu"):
        raise IndexError(f"A matrix takes integers, slices, lists and masks as indices: {item!r}.")
    return array if array.ndim else int(array)


def _mask_axes(item: AxisIndex | EllipsisType) -> int:
    """Return the number of axes that a mask covers, and 0 for any other index."""
    return item.ndim if isinstance(item, np.ndarray) and item.dtype == bool else 0


def by_axis(key: Index | tuple[Index, ...], shape: tuple[int, ...]) -> list[AxisIndex]:
    """Return one index for each axis, with an ellipsis filled in and masks as positions."""
    items = list(map(_read_item, key if isinstance(key, tuple) else [key]))
    given = [item for item in items if item is not Ellipsis]
    missing = len(shape) - sum(max(_mask_axes(item), 1) for item in given)
    ellipses = len(items) - len(given)
    if missing < 0 or ellipses > 1:
        raise IndexError(f"{key!r} is no index into a matrix of shape {shape}.")
    found: list[AxisIndex] = []
    for item in items:
        if item is Ellipsis:
            found += [slice(None)] * missing
        elif isinstance(item, np.ndarray) and _mask_axes(item):
            found += _mask_positions(item, len(found), shape)
        else:
            found.append(item)
    return found + [slice(None)] * (len(shape) - len(found))


def _mask_positions(mask: np.ndarray, axis: int, shape: tuple[int, ...]) -> tuple[np.ndarray, ...]:
    """Return the positions that a mask picks on each axis that it covers, from `axis` on."""
    if mask.shape != shape[axis : axis + mask.ndim]:
        raise IndexError(f"A mask of shape {mask.shape} does not fit a matrix of shape {shape}.")
    if mask.ndim > 1 and axis + mask.ndim > len(shape) - 2:
        raise InputError(
            "This mask picks scattered rows or entries, which form no matrix. Use one flat list or "
            f"mask. {_WAY_OUT}"
        )
    return mask.nonzero()


def _is_grid(arrays: Sequence[np.ndarray]) -> bool:
    """Tell whether NumPy broadcasts these arrays to all their combinations, as after `np.ix_`."""
    count = len(arrays)
    shapes = ((1,) * (count - array.ndim) + array.shape for array in arrays)
    return all(
        len(shape) == count and shape[axis] == array.size
        for axis, (shape, array) in enumerate(zip(shapes, arrays))
    )


def _check_flat_lists(key: Index | tuple[Index, ...], arrays: Sequence[np.ndarray]) -> None:
    """Warn of or refuse an index with several flat lists, which NumPy would pair off.

    Here they pick a submatrix, as in SymPy, and have been released so.
    """
    lengths = [len(array) for array in arrays if len(array) != 1]
    if len(lengths) < 2:
        return
    has_arrays = isinstance(key, tuple) and any(isinstance(item, np.ndarray) for item in key)
    if has_arrays and len(set(lengths)) == 1:
        raise InputError(
            f"In NumPy these arrays pick scattered entries, which form no matrix. {_WAY_OUT}"
        )
    warnings.warn(
        f"Two lists in an index give a submatrix here, while NumPy pairs them off. {_WAY_OUT}",
        stacklevel=4,
    )


def _keeps_batch_order(items: Sequence[AxisIndex]) -> bool:
    """Tell whether indexing the batch axes alone orders them as NumPy does for the whole index.

    Where a slice separates integers and arrays, NumPy moves the arrays' axes to the front.
    """

    def is_separated(part: Sequence[AxisIndex]) -> bool:
        axes = [axis for axis, item in enumerate(part) if not isinstance(item, slice)]
        return axes[-1] - axes[0] >= len(axes)

    batch = items[:-2]
    if not (isinstance(batch[0], slice) and any(isinstance(item, np.ndarray) for item in batch)):
        return True
    return is_separated(items) == is_separated(batch)


def _kept_axis(item: AxisIndex, length: int) -> slice | np.ndarray:
    """Return an index for the rows or the columns that keeps their axis, even for an integer."""
    if isinstance(item, int):
        start = range(length)[item]
        return slice(start, start + 1)
    return item if isinstance(item, slice) else item.ravel()


def selection(key: Index | tuple[Index, ...], shape: tuple[int, ...]) -> Selection:
    """Read an index into a matrix of this shape, refusing one whose entries form no matrix."""
    items = by_axis(key, shape)
    *batch, rows, columns = items
    arrays = [item for item in items if isinstance(item, np.ndarray)]
    in_batch = [item for item in batch if isinstance(item, np.ndarray)]
    has_listed_rows_or_columns = len(arrays) > len(in_batch)
    if has_listed_rows_or_columns:
        if all(array.ndim == 1 for array in arrays):
            _check_flat_lists(key, arrays)
        elif _is_grid(arrays):
            grid = iter(np.ix_(*(array.ravel() for array in in_batch)))
            batch = [next(grid) if isinstance(item, np.ndarray) else item for item in batch]
        else:
            raise InputError(f"These arrays pick entries that form no matrix. {_WAY_OUT}")
    if batch and not _keeps_batch_order(items):
        raise InputError(
            "With this index NumPy would reorder the batch axes. Pick the members first, and their "
            "rows and columns in a second step, as in M[:, [0, 1]][..., 0]."
        )
    has_member = any(isinstance(item, int) for item in batch)
    if has_member and isinstance(rows, slice) and arrays and not in_batch:
        warnings.warn(
            "With this index rows stay rows here, while NumPy moves the listed columns to the "
            "front. Pick the member first, as in M[0][:, [0, 1]].",
            stacklevel=3,
        )
    is_entry = all(isinstance(item, int) for item in items)
    rows, columns = _kept_axis(rows, shape[-2]), _kept_axis(columns, shape[-1])
    return Selection(tuple(batch), rows, columns, is_entry)
