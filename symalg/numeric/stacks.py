"""Matrices over an algebra as stacks of real, complex and quaternion block matrices."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..blocks.block import embed_quaternions, extract_quaternions
from ..maps.float_maps import FloatMaps, FourierMaps
from . import crossovers

_SLICE = 2**14  # floats; BLAS would thread a larger product, at a loss


def _slices(maps: FloatMaps, shape: tuple[int, ...]) -> list[tuple[slice, list[tuple]]]:
    """Slices of an array's first axis, each with the index of the same part in every stack.

    Fresh memory costs more than the change of basis, so large arrays go in cache-sized slices.
    """
    is_small = math.prod(shape) <= crossovers.LARGEST_UNSLICED_SIZE
    if is_small or maps.dim > crossovers.LARGEST_SLICED_DIM:
        return []
    step, sizes = max(1, _SLICE // math.prod(shape[1:])), [run.block.size for run in maps.runs]
    parts = [slice(start, start + step) for start in range(0, shape[0], step)]
    if len(shape) > 3:
        return [(part, [(part,)] * len(sizes)) for part in parts]
    return [(p, [np.s_[:, p.start * n : p.stop * n] for n in sizes]) for p in parts]


def to_stacks(maps: FloatMaps, array: np.ndarray) -> list[np.ndarray]:
    """(..., m, n, dim) as one (..., count, m·s, n·s) per run; quaternions get a last axis of 4."""
    if maps.is_quaternion:
        return [array.astype(float, copy=False)[..., None, :, :, :]]
    if isinstance(maps, FourierMaps) and maps.is_cycle:
        return maps.cycle_stacks(array)
    if maps.is_identity or not (slices := _slices(maps, array.shape)):
        return _split(maps, array)
    *batch, m, n, _ = array.shape
    stacks = [
        np.empty(
            (*batch, count, m * size, n * size, *[4] * (field == "H")),
            complex if field == "C" else float,
        )
        for (field, size), count in maps.runs
    ]
    for part, indices in slices:
        for stack, index, piece in zip(stacks, indices, _split(maps, array[part])):
            stack[index] = piece
    return stacks


def _split(maps: FloatMaps, array: np.ndarray) -> list[np.ndarray]:
    *batch, m, n, _ = array.shape
    axes = [*range(len(batch)), *(len(batch) + k for k in (2, 0, 3, 1, 4, 5))]
    stacks = []
    for (block, count), part in zip(maps.runs, maps.split(array.astype(float, copy=False))):
        if block.field == "C":
            # NumPy's LAPACK wrappers misread complex views whose strides are odd multiples of 8.
            part = np.ascontiguousarray(part).view(complex)
        shape = (*batch, count, m * block.size, n * block.size, *[4] * (block.field == "H"))
        stacks.append(part.transpose(axes).reshape(shape))
    return stacks


def from_stacks(maps: FloatMaps, stacks: Sequence[np.ndarray]) -> np.ndarray:
    """The inverse of `to_stacks`. It may reuse the stacks' memory for the result."""
    if maps.is_quaternion:
        return np.ascontiguousarray(stacks[0][..., 0, :, :, :])
    if isinstance(maps, FourierMaps) and maps.is_cycle:
        return maps.from_cycle_stacks(*stacks)
    field, size = maps.runs[0].block
    *batch, _, rows, columns = stacks[0].shape[:-1] if field == "H" else stacks[0].shape
    shape = (*batch, rows // size, columns // size, maps.dim)
    if maps.is_identity or not (slices := _slices(maps, shape)):
        return _joined(maps, stacks)
    # With a single block, each slice of the stack occupies just the bytes of its result.
    only = stacks[0]
    fits = (
        only.flags.c_contiguous
        and only.nbytes == 8 * math.prod(shape)
        and maps.runs[0].repeats == 1
    )
    result = only.view(float).reshape(shape) if fits and len(stacks) == 1 else np.empty(shape)
    for part, indices in slices:
        result[part] = _joined(maps, [stack[index] for stack, index in zip(stacks, indices)])
    return result


def _joined(maps: FloatMaps, stacks: Sequence[np.ndarray]) -> np.ndarray:
    parts = []
    for (block, count), stack in zip(maps.runs, stacks):
        if block.field != "H":
            stack = stack.astype(complex if block.field == "C" else float, copy=False)[..., None]
        *batch, _, rows, columns, width = stack.shape
        size = block.size
        cells = stack.reshape(*batch, count, rows // size, size, columns // size, size, width)
        axes = [*range(len(batch)), *(len(batch) + k for k in (1, 3, 0, 2, 4, 5))]
        parts.append(np.ascontiguousarray(cells.transpose(axes)).view(float))
    return maps.join(parts)


def embedded(maps: FloatMaps, stacks: Sequence[np.ndarray]) -> list[np.ndarray]:
    """The stacks with quaternion matrices as complex ones of twice the size."""
    pairs = zip(maps.runs, stacks)
    return [embed_quaternions(s) if run.block.field == "H" else s for run, s in pairs]


def to_embedded(maps: FloatMaps, array: np.ndarray) -> list[np.ndarray]:
    return embedded(maps, to_stacks(maps, array))


def from_embedded(maps: FloatMaps, matrices: Sequence[np.ndarray]) -> np.ndarray:
    stacks = zip(maps.runs, matrices)
    return from_stacks(
        maps, [extract_quaternions(s) if run.block.field == "H" else s for run, s in stacks]
    )


def from_diagonals(maps: FloatMaps, diagonals: Sequence[np.ndarray], m: int, n: int) -> np.ndarray:
    """The m x n matrix whose blocks have these real diagonals (..., count, min(m, n)·s)."""
    parts, k = [], min(m, n)
    if maps.is_number:
        batch_shape = diagonals[0].shape[:-2]
        cells = np.zeros((*batch_shape, m * n, maps.dim))
        cells[..., : k * (n + 1) : n + 1, 0] = diagonals[0][..., 0, :]
        return cells.reshape(*batch_shape, m, n, maps.dim)
    for run, values in zip(maps.runs, diagonals):
        *batch, count, _ = values.shape
        part, steps = np.zeros((*batch, k, *run.shape)), np.arange(run.block.size)
        part[..., steps, steps, 0] = values.reshape(*batch, count, k, len(steps)).swapaxes(-3, -2)
        parts.append(part)
    matrix = np.zeros((*batch, m, n, maps.dim))
    matrix[..., np.arange(k), np.arange(k), :] = maps.join(parts)
    return matrix


def adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.swapaxes(-1, -2).conj()
