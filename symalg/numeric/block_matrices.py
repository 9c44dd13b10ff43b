"""``iso(M)`` and ``iso.inverse`` for float matrices: one array per block."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TypeGuard

import numpy as np

from ..base.arguments import array_of_numbers
from ..base.errors import InputError, InputTypeError
from ..maps.block_map import BlockMap
from ..maps.float_maps import (
    FloatImage,
    FloatMaps,
    is_single_precision,
    nearest_over,
    stray_tolerance,
)
from .base_matrix import BaseMatrix
from .lazy import is_lazy, run
from .matrix import Matrix
from .stacks import from_stacks, to_embedded


class FloatBlocks(tuple[FloatImage, ...]):
    """The blocks of a float matrix.

    As a plain tuple, those of a 1 x 1 matrix could not be told from the matrices of an element.
    """


def is_matrix(value: object) -> TypeGuard[BaseMatrix]:
    """Return whether a value is a float or Laurent matrix over an algebra."""
    return isinstance(value, BaseMatrix)


def _stacks(maps: FloatMaps, array: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return one stack of matrices per run of equal blocks, in the precision of `array`."""
    complex_type = np.result_type(array.dtype, np.complex64)
    return tuple(  # astype copies, so that none is a view of the coefficients
        stack.astype(complex_type if stack.dtype.kind == "c" else array.dtype)
        for stack in to_embedded(maps, array)
    )


def to_blocks(block_map: BlockMap, M: BaseMatrix) -> FloatBlocks:
    """Return one array per block, in which each entry of the matrix has become its image."""
    if not isinstance(M, Matrix):
        raise InputTypeError("For the blocks of a Laurent matrix, use M.on_torus or M.evaluate.")
    if M.algebra != block_map.algebra:
        raise InputTypeError(f"This map starts from {block_map.algebra}, not from {M.algebra}.")
    stacks = run(partial(_stacks, block_map.floats), M.coefficients)
    return FloatBlocks(s[..., n, :, :] for s in stacks for n in range(s.shape[-3]))


def _coefficients(maps: FloatMaps, is_single: bool, *blocks: np.ndarray) -> np.ndarray:
    """Return the coefficients of the matrix with these blocks, unless one is outside the image.

    Each block has a last axis for its real and imaginary parts. Each item of a batch is judged
    against its own largest entry.
    """
    largest = [np.abs(block).max(axis=(-3, -2, -1), initial=0) for block in blocks]
    allowed = stray_tolerance(is_single) * np.max(largest, axis=0)
    stacks, start = [], 0
    for block, repeats in maps.runs:
        pairs = np.ascontiguousarray(np.stack(blocks[start : start + repeats], -4), float)
        given = pairs.view(complex)[..., 0]
        parts, distances = nearest_over(block.field, given)
        is_outside = distances.max(axis=(-2, -1), initial=0) > allowed[..., None]
        if is_outside.any():
            form = "real" if block.field == "R" else "made of cells [[a+bi, c+di], [-c+di, a-bi]]"
            raise InputError(
                f"Matrix {start + np.argwhere(is_outside)[0, -1]} is outside the image: for the "
                f"block {block} it must be {form}."
            )
        if block.field == "R":
            stacks.append(given.real.copy())
        else:
            stacks.append(given if block.field == "C" else parts)
        start += repeats
    return from_stacks(maps, stacks)


def from_blocks(block_map: BlockMap, arrays: Sequence[np.ndarray]) -> Matrix:
    """Return the matrix whose blocks are these arrays, which undoes `to_blocks`."""
    sides = [block.side for block in block_map.blocks]
    # Each array implies a shape of the matrix. They must agree, and be whole numbers.
    shapes = {(*a.shape[:-2], *np.divide(a.shape[-2:], s)) for a, s in zip(arrays, sides)}
    if len(shapes) > 1 or any(length % 1 for length in shapes.pop()):
        raise InputError(
            f"The blocks of an m x n matrix have shapes (..., m·s, n·s), for s in {sides[:8]}; "
            f"got {[a.shape for a in arrays[:8]]}."
        )
    is_single = is_single_precision(arrays)
    arrays = [a if is_lazy(a) else array_of_numbers(a) for a in arrays]
    arrays = [a.astype(np.complex64 if is_single else complex) for a in arrays]
    blocks = [np.stack([a.real, a.imag], -1) for a in arrays]
    kernel = partial(_coefficients, block_map.floats, is_single)
    return Matrix(block_map.algebra, run(kernel, *blocks))
