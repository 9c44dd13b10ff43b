"""Runs array functions at once on NumPy arrays, and chunk by chunk on Dask arrays."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias, TypeGuard, overload

import numpy as np

from ..base.errors import InputError, LinearAlgebraError
from ..maps.float_maps import all_finite, real_array, require_finite

Arrays: TypeAlias = np.ndarray | tuple[np.ndarray, ...]


def is_lazy(array: object) -> TypeGuard[np.ndarray]:
    """Tell whether this is a Dask array, which for the type checker passes for one of NumPy's."""
    return hasattr(array, "__dask_graph__") and hasattr(array, "chunks")


def real_floats(values: object, what: str) -> np.ndarray:
    """Read real floats as `real_array` does, but check only the dtype of a Dask array."""
    if is_lazy(values):
        return values.astype(real_array(np.zeros(0, values.dtype), what).dtype)
    return real_array(values, what)


def located(
    error: type[LinearAlgebraError], problem: str, block: int | None, batch: tuple[int, ...]
) -> LinearAlgebraError:
    """Return an error that names its block and batch index where `problem` has {where}."""
    where = "" if block is None else f" in block {block}"
    where += f" at batch index {batch}" if batch else ""
    return error(
        problem.replace("{where}", where), block=block, batch_index=batch, _problem=problem
    )


def _checked(result: np.ndarray, dtype: np.dtype, inputs: Sequence[np.ndarray]) -> np.ndarray:
    """Give a kernel's result the precision of its inputs, and refuse it if it overflows."""
    if result.dtype != dtype and result.dtype.kind == "f":
        result = result.astype(dtype)
    if not all_finite(result):
        batch_axes = max(array.ndim for array in inputs) - 3
        batch = tuple(np.argwhere(~np.isfinite(result))[0, :batch_axes].tolist())
        problem = f"The result overflows {dtype}{{where}}. Scale the matrix."
        raise located(LinearAlgebraError, problem, None, batch)
    return result


@np.errstate(over="ignore", invalid="ignore")
def _eagerly(
    kernel: Callable[..., Arrays], *arrays: np.ndarray, start: tuple[int, ...] = ()
) -> Arrays:
    """Run a kernel on arrays in memory, checking that its inputs and results are finite.

    `start` is the batch index at which these arrays begin, if they are a chunk of larger ones.
    """
    for array in arrays:
        require_finite(array, "The matrix's coefficients", start)
    dtype = arrays[0].dtype if len(arrays) == 1 else np.result_type(*arrays)
    found = kernel(*arrays)
    if isinstance(found, tuple):
        return tuple([_checked(result, dtype, arrays) for result in found])
    return _checked(found, dtype, arrays)


def _on_chunk(
    kernel: Callable[..., Arrays], start: tuple[int, ...], *arrays: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Run a kernel on the chunk that begins at `start`, with errors placed in the whole batch."""
    try:
        results = _eagerly(kernel, *arrays, start=start)
    except LinearAlgebraError as error:
        batch = tuple(map(operator.add, start, error.batch_index))
        raise located(
            type(error), getattr(error, "_problem", str(error)), error.block, batch
        ) from None
    return results if isinstance(results, tuple) else (results,)


def by_shortcut(
    shortcut: Callable[..., np.ndarray | None], *arrays: np.ndarray
) -> np.ndarray | None:
    """Try a shortcut on float64 arrays in memory, and return None if `run` is needed after all.

    This spares the passes that `run` makes over the data. So `shortcut` must itself give None
    unless its input and its result are finite.
    """
    is_plain = all(isinstance(array, np.ndarray) and array.dtype == float for array in arrays)
    return shortcut(*arrays) if is_plain else None


@overload
def run(
    kernel: Callable[..., tuple[np.ndarray, ...]], *arrays: np.ndarray
) -> tuple[np.ndarray, ...]: ...
@overload
def run(kernel: Callable[..., np.ndarray], *arrays: np.ndarray) -> np.ndarray: ...
def run(kernel: Callable[..., Arrays], *arrays: np.ndarray) -> Arrays:
    """Apply a kernel to arrays of coefficients: at once, or lazily if any is a Dask array.

    `kernel` maps arrays (..., m, n, dim) to one array, or a tuple, with the same batch axes. It
    computes in float64; float32 input gets float32 results.
    """
    if len(arrays) == 1 and isinstance(arrays[0], np.ndarray):
        return _eagerly(kernel, arrays[0])
    batches = {array.shape[:-3] for array in arrays}
    try:
        batch = batches.pop() if len(batches) == 1 else np.broadcast_shapes(*batches)
    except ValueError:
        shapes = " and ".join(str(array.shape[:-3]) for array in arrays)
        raise InputError(f"The batch shapes {shapes} do not broadcast.") from None
    if not any(map(is_lazy, arrays)):
        return _eagerly(kernel, *arrays)
    return _lazily(kernel, arrays, batch)


def _lazily(
    kernel: Callable[..., Arrays], arrays: Sequence[np.ndarray], batch: tuple[int, ...]
) -> Arrays:
    """Build Dask arrays that run a kernel on each chunk of the batch, once for all its results.

    The first lazy input decides the chunks. No matrix is split between two of them.
    """
    import dask
    import dask.array as da

    spread = [da.broadcast_to(da.asarray(a), batch + a.shape[-3:]) for a in arrays]
    chunks = next(s for s, a in zip(spread, arrays) if is_lazy(a)).chunks[:-3]
    pieces = [array.rechunk((*chunks, -1, -1, -1)).to_delayed()[..., 0, 0, 0] for array in spread]
    # An empty batch gives the shapes and dtypes of the results, and refuses bad options now.
    samples = _eagerly(kernel, *(np.zeros((0, *a.shape[-3:]), a.dtype) for a in arrays))
    shared = dask.delayed(partial(_on_chunk, kernel), pure=False, traverse=False)
    starts = [np.cumsum((0, *sizes)).tolist() for sizes in chunks]
    tasks = {
        cell: shared(tuple(s[n] for s, n in zip(starts, cell)), *(piece[cell] for piece in pieces))
        for cell in np.ndindex(*map(len, chunks))
    }

    def assemble(number: int, sample: np.ndarray, cell: tuple[int, ...] = ()) -> np.ndarray:
        """Join one result over all the chunks whose position starts with `cell`."""
        if len(cell) < len(chunks):
            parts = [assemble(number, sample, (*cell, n)) for n in range(len(chunks[len(cell)]))]
            return da.concatenate(parts, axis=len(cell))
        shape = (*(sizes[n] for sizes, n in zip(chunks, cell)), *sample.shape[1:])
        return da.from_delayed(tasks[cell][number], shape, sample.dtype)

    if isinstance(samples, tuple):
        return tuple(assemble(number, sample) for number, sample in enumerate(samples))
    return assemble(0, samples)
