"""Matrices over an algebra are converted here to and from stacks of block matrices.

A run is `count` equal blocks of size s in a row. An m x n matrix (..., m, n, dim) becomes one stack
(..., count, m·s, n·s) for each run, real or complex as the block is. A quaternion stack has a last
axis of 4, or is *embedded*: written as complex matrices of twice the size.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..blocks.block import Run, embed_quaternions, extract_quaternions
from ..maps.float_maps import FloatMaps, FourierMaps
from . import crossovers

_SLICE_SIZE = 2**14  # floats; BLAS would thread a larger product, at a loss


class _Slice(NamedTuple):
    """A slice of an array's first axis goes with the index of the same entries in each stack."""

    in_array: slice
    in_stacks: list[tuple[slice, ...]]


def _slices(maps: FloatMaps, shape: tuple[int, ...]) -> list[_Slice]:
    """Return the slices in which to convert an array, or none if it should go at once.

    Fresh memory costs more than the change of basis, so large arrays go in cache-sized slices.
    """
    is_small = math.prod(shape) <= crossovers.LARGEST_UNSLICED_SIZE
    if maps.is_identity or is_small or maps.dim > crossovers.LARGEST_SLICED_DIM:
        return []
    step = max(1, _SLICE_SIZE // math.prod(shape[1:]))
    parts = [slice(start, start + step) for start in range(0, shape[0], step)]
    if len(shape) > 3:  # the first axis is a batch axis, which the stacks have too
        return [_Slice(part, [(part,)] * len(maps.runs)) for part in parts]
    sizes = [run.block.size for run in maps.runs]
    return [
        _Slice(rows, [np.s_[:, rows.start * size : rows.stop * size] for size in sizes])
        for rows in parts
    ]


def _stack_shape(run: Run, array_shape: tuple[int, ...]) -> tuple[int, ...]:
    *batch, m, n, _ = array_shape
    shape = (*batch, run.repeats, m * run.block.size, n * run.block.size)
    return (*shape, 4) if run.block.field == "H" else shape


def to_stacks(maps: FloatMaps, array: np.ndarray) -> list[np.ndarray]:
    """Return matrices (..., m, n, dim) as one stack for each run of blocks."""
    if maps.is_quaternion:
        return [array.astype(float, copy=False)[..., None, :, :, :]]
    if isinstance(maps, FourierMaps) and maps.is_cycle:
        return maps.cycle_stacks(array)
    slices = _slices(maps, array.shape)
    if not slices:
        return _split(maps, array)
    stacks = [
        np.empty(_stack_shape(run, array.shape), complex if run.block.field == "C" else float)
        for run in maps.runs
    ]
    for in_array, in_stacks in slices:
        for stack, index, piece in zip(stacks, in_stacks, _split(maps, array[in_array])):
            stack[index] = piece
    return stacks


def _split(maps: FloatMaps, array: np.ndarray) -> list[np.ndarray]:
    """Convert to stacks in one go."""
    batch_axes = array.ndim - 3
    # From (..., m, n, count, s, s, parts) to (..., count, m, s, n, s, parts).
    axes = [*range(batch_axes), *(batch_axes + k for k in (2, 0, 3, 1, 4, 5))]
    stacks = []
    for run, part in zip(maps.runs, maps.split(array.astype(float, copy=False))):
        if run.block.field == "C":
            # NumPy's LAPACK wrappers misread complex views whose strides are odd multiples of 8.
            part = np.ascontiguousarray(part).view(complex)
        stacks.append(part.transpose(axes).reshape(_stack_shape(run, array.shape)))
    return stacks


def from_stacks(maps: FloatMaps, stacks: Sequence[np.ndarray]) -> np.ndarray:
    """Undo `to_stacks`. The result may reuse the stacks' memory."""
    if maps.is_quaternion:
        return np.ascontiguousarray(stacks[0][..., 0, :, :, :])
    if isinstance(maps, FourierMaps) and maps.is_cycle:
        return maps.from_cycle_stacks(*stacks)
    field, size = maps.runs[0].block
    *batch, _, rows, columns = stacks[0].shape[:-1] if field == "H" else stacks[0].shape
    shape = (*batch, rows // size, columns // size, maps.dim)
    slices = _slices(maps, shape)
    if not slices:
        return _join(maps, stacks)
    # With a single block, each slice of the stack occupies just the bytes of its result.
    first = stacks[0]
    is_one_block = len(stacks) == 1 and maps.runs[0].repeats == 1
    if is_one_block and first.flags.c_contiguous and first.nbytes == 8 * math.prod(shape):
        result = first.view(float).reshape(shape)
    else:
        result = np.empty(shape)
    for in_array, in_stacks in slices:
        result[in_array] = _join(maps, [stack[index] for stack, index in zip(stacks, in_stacks)])
    return result


def _join(maps: FloatMaps, stacks: Sequence[np.ndarray]) -> np.ndarray:
    """Convert from stacks in one go."""
    parts = []
    for (block, count), stack in zip(maps.runs, stacks):
        if block.field != "H":
            stack = stack.astype(complex if block.field == "C" else float, copy=False)[..., None]
        *batch, _, rows, columns, width = stack.shape
        size = block.size
        cells = stack.reshape(*batch, count, rows // size, size, columns // size, size, width)
        # To (..., m, n, count, s, s, parts).
        axes = [*range(len(batch)), *(len(batch) + k for k in (1, 3, 0, 2, 4, 5))]
        parts.append(np.ascontiguousarray(cells.transpose(axes)).view(float))
    return maps.join(parts)


def embedded(maps: FloatMaps, stacks: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Return the stacks with their quaternion matrices as complex ones of twice the size."""
    pairs = zip(maps.runs, stacks)
    return [embed_quaternions(s) if run.block.field == "H" else s for run, s in pairs]


def to_embedded(maps: FloatMaps, array: np.ndarray) -> list[np.ndarray]:
    """Return the stacks of matrices (..., m, n, dim), with the quaternion ones embedded."""
    return embedded(maps, to_stacks(maps, array))


def from_embedded(maps: FloatMaps, matrices: Sequence[np.ndarray]) -> np.ndarray:
    """Undo `to_embedded`. The result may reuse the memory of `matrices`."""
    stacks = zip(maps.runs, matrices)
    return from_stacks(
        maps, [extract_quaternions(s) if run.block.field == "H" else s for run, s in stacks]
    )


def from_diagonals(maps: FloatMaps, diagonals: Sequence[np.ndarray], m: int, n: int) -> np.ndarray:
    """Return the m x n matrix whose blocks have these real diagonals (..., count, min(m, n)·s)."""
    parts, k = [], min(m, n)
    if maps.is_number:
        batch_shape = diagonals[0].shape[:-2]
        cells = np.zeros((*batch_shape, m * n, maps.dim))
        cells[..., : k * (n + 1) : n + 1, 0] = diagonals[0][..., 0, :]
        return cells.reshape(*batch_shape, m, n, maps.dim)
    for run, values in zip(maps.runs, diagonals):
        *batch, count, _ = values.shape
        part = np.zeros((*batch, k, *run.shape))
        steps = np.arange(run.block.size)
        part[..., steps, steps, 0] = values.reshape(*batch, count, k, len(steps)).swapaxes(-3, -2)
        parts.append(part)
    matrix = np.zeros((*batch, m, n, maps.dim))
    matrix[..., np.arange(k), np.arange(k), :] = maps.join(parts)
    return matrix


def adjoint(matrices: np.ndarray) -> np.ndarray:
    """Return the conjugate transposes of real or complex matrices."""
    return matrices.swapaxes(-1, -2).conj()
