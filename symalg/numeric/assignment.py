"""Reading the index and the value of ``M[index] = value``."""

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


class Target(NamedTuple):
    key: tuple[slice | np.ndarray, ...]  # keeps every axis
    lengths: tuple[int, ...]
    free_axes: tuple[int, ...]  # those not picked by an integer

    @property
    def shape(self) -> tuple[int, ...]:
        """That of ``M[index]``."""
        batch_axes = len(self.lengths) - 2
        return (*(self.lengths[a] for a in self.free_axes if a < batch_axes), *self.lengths[-2:])


def target_of(key: Index | tuple[Index, ...], shape: tuple[int, ...]) -> Target:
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
        index.append(positions := np.arange(length)[item])
        lengths.append(len(positions))
    return Target(tuple(index), tuple(lengths), tuple(free_axes))


def _single(M: BaseMatrix, value: object) -> BaseMatrix:
    entry = entry_of(M.algebra, value)
    if isinstance(M.algebra, Algebra) and isinstance(entry, Element):
        return Matrix(M.algebra, float_coefficients(entry)[None, None])
    return matrix(M.algebra, [[entry]])


def _line(M: BaseMatrix, target: Target, values: list[object] | np.ndarray) -> BaseMatrix:
    """A flat list: the coefficients of one entry, or the entries along one axis."""
    if not target.free_axes:
        return _single(M, values)
    is_array = isinstance(values, np.ndarray)
    if len(target.free_axes) > 1 or (
        isinstance(values, np.ndarray) and values.dtype.kind in "fiub" and _may_be_entry(M, values)
    ):
        raise InputError(
            "These values could be entries or coefficients, of a row or a column. Assign a matrix, "
            "an element, or a list of entries to a single row or column."
        )
    shape = [1] * len(target.shape)
    shape[max(target.free_axes[0] - len(target.lengths), -len(shape))] = len(values)
    if is_array and np.asarray(values).dtype.name == "quaternion":
        return matrix(M.algebra, np.reshape(values, shape))  # type: ignore[arg-type]
    cells = np.fromiter((entry_of(M.algebra, value) for value in values), object, len(values))
    return matrix(M.algebra, cells.reshape(shape))


def _may_be_entry(M: BaseMatrix, values: np.ndarray) -> bool:
    return len(values) == M.coefficients.shape[-1] > 1


def source_of(M: BaseMatrix, target: Target, value: object) -> BaseMatrix:
    """The value as a matrix that broadcasts to the target."""
    if isinstance(value, np.ndarray) and not value.ndim:
        value = value[()]
    if isinstance(value, BaseMatrix):
        require_same_algebra(M, value, "assign")
        source = value
    elif type(value).__name__ == "quaternion":
        source = matrix(M.algebra, np.array([[value]]))
    elif isinstance(value, str | Element | LaurentPolynomial) or is_scalar(value):
        source = _single(M, value)
    elif isinstance(value, np.ndarray) and value.ndim == 1:
        source = _line(M, target, value)
    elif isinstance(value, list | tuple) and not any(
        isinstance(item, list | tuple | np.ndarray | BaseMatrix) for item in value
    ):
        source = _line(M, target, list(value))
    else:
        source = matrix(M.algebra, value)  # type: ignore[call-overload]
    shape = target.shape
    if source.ndim > len(shape) or any(
        given not in (1, wanted) for given, wanted in zip(source.shape[::-1], shape[::-1])
    ):
        raise InputError(f"Cannot assign a matrix of shape {source.shape} to a part of {shape}.")
    if is_lazy(source.coefficients) and not is_lazy(M.coefficients):
        raise InputTypeError("A matrix in memory cannot hold a lazy one. Call .compute() on that.")
    return source
