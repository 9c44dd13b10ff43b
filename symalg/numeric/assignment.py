"""Reads the index and the value of ``M[index] = value``."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.errors import InputError, InputTypeError
from ..core.algebra import Algebra
from ..core.element import Element
from ..scalars.reading import is_scalar
from .arithmetic import float_coefficients
from .base_matrix import BaseMatrix, require_same_algebra
from .creation import entry_of, matrix
from .indexing import Index, by_axis
from .laurent_algebra import LaurentPolynomial
from .lazy import is_lazy
from .matrix import Matrix
from .quaternion_arrays import has_quaternion_dtype


class Target(NamedTuple):
    """The part of a matrix that an assignment writes to."""

    key: tuple[slice | np.ndarray, ...]  # keeps every axis
    lengths: tuple[int, ...]  # of every axis, 1 for those picked by an integer
    free_axes: tuple[int, ...]  # those not picked by an integer

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of ``M[index]``, which keeps both matrix axes and the free batch axes."""
        batch_axes = len(self.lengths) - 2
        return (*(self.lengths[a] for a in self.free_axes if a < batch_axes), *self.lengths[-2:])


def target_of(key: Index | tuple[Index, ...], shape: tuple[int, ...]) -> Target:
    """Read the index of an assignment to a matrix of this shape."""
    index: list[slice | np.ndarray] = []
    lengths, free_axes = [], []
    for axis, (item, length) in enumerate(zip(by_axis(key, shape), shape)):
        if isinstance(item, int):
            start = range(length)[item]
            index.append(slice(start, start + 1))
            lengths.append(1)
            continue
        free_axes.append(axis)
        if isinstance(item, slice):
            index.append(item)
            lengths.append(len(range(length)[item]))
            continue
        if item.ndim != 1 or any(isinstance(other, np.ndarray) for other in index):
            raise InputError(
                "An assignment takes integers, slices and at most one flat list or mask as its "
                "index. Assign to the rows or entries in a loop."
            )
        positions = np.arange(length)[item]
        index.append(positions)
        lengths.append(len(positions))
    return Target(tuple(index), tuple(lengths), tuple(free_axes))


def _one_by_one(M: BaseMatrix, value: object) -> BaseMatrix:
    """Read one entry as a 1 x 1 matrix over M's algebra."""
    entry = entry_of(M.algebra, value)
    if isinstance(M.algebra, Algebra) and isinstance(entry, Element):
        return Matrix(M.algebra, float_coefficients(entry)[None, None])
    return matrix(M.algebra, [[entry]])


def _from_flat_list(M: BaseMatrix, target: Target, values: list[object] | np.ndarray) -> BaseMatrix:
    """Read a flat list as the coefficients of one entry, or as the entries along one axis."""
    if not target.free_axes:
        return _one_by_one(M, values)
    if len(target.free_axes) > 1 or _may_be_entry(M, values):
        raise InputError(
            "These values could be entries or coefficients, of a row or a column. Assign a matrix, "
            "an element, or a list of entries to a single row or column."
        )
    shape = [1] * len(target.shape)
    axis_from_end = target.free_axes[0] - len(target.lengths)
    shape[max(axis_from_end, -len(shape))] = len(values)
    if has_quaternion_dtype(values):
        return matrix(M.algebra, np.reshape(values, shape))
    cells = np.fromiter((entry_of(M.algebra, value) for value in values), object, len(values))
    return matrix(M.algebra, cells.reshape(shape))


def _may_be_entry(M: BaseMatrix, values: list[object] | np.ndarray) -> bool:
    """Tell whether this is a real array with as many numbers as an entry has coefficients."""
    is_real_array = isinstance(values, np.ndarray) and values.dtype.kind in "fiub"
    return is_real_array and len(values) == M.coefficients.shape[-1] > 1


def _as_matrix(M: BaseMatrix, target: Target, value: object) -> BaseMatrix:
    """Read an entry, a flat list or anything that `matrix` takes as a matrix over M's algebra."""
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    if isinstance(value, BaseMatrix):
        require_same_algebra(M, value, "assign")
        return value
    if type(value).__name__ == "quaternion":
        return matrix(M.algebra, np.array([[value]]))
    if isinstance(value, str | Element | LaurentPolynomial) or is_scalar(value):
        return _one_by_one(M, value)
    if isinstance(value, np.ndarray) and value.ndim == 1:
        return _from_flat_list(M, target, value)
    if isinstance(value, list | tuple):
        is_nested = any(isinstance(item, list | tuple | np.ndarray | BaseMatrix) for item in value)
        if not is_nested:
            return _from_flat_list(M, target, list(value))
    return matrix(M.algebra, value)  # type: ignore[call-overload]


def source_of(M: BaseMatrix, target: Target, value: object) -> BaseMatrix:
    """Read the assigned value as a matrix, which must broadcast to the target."""
    source = _as_matrix(M, target, value)
    shape = target.shape
    if source.ndim > len(shape) or any(
        given not in (1, wanted) for given, wanted in zip(source.shape[::-1], shape[::-1])
    ):
        raise InputError(f"Cannot assign a matrix of shape {source.shape} to a part of {shape}.")
    if is_lazy(source.coefficients) and not is_lazy(M.coefficients):
        raise InputTypeError("A matrix in memory cannot hold a lazy one. Call .compute() on that.")
    return source
