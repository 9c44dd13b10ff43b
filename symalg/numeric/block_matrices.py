"""``iso(M)`` and ``iso.inverse`` for float matrices: one array per block."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..base.errors import InputError, InputTypeError
from ..blocks.block import embed_quaternions, extract_quaternions
from ..maps.block_map import BlockMap
from ..maps.float_maps import FloatMaps, stray_tolerance
from ..maps.float_matrices import FloatBlocks, FloatMatrices, provide
from .base_matrix import BaseMatrix
from .lazy import is_lazy, run
from .matrix import Matrix
from .stacks import from_stacks, to_embedded


def _stacks(maps: FloatMaps, array: np.ndarray) -> tuple[np.ndarray, ...]:
    complex_type = np.result_type(array.dtype, np.complex64)
    return tuple(  # astype copies, so that none is a view of the coefficients
        stack.astype(complex_type if stack.dtype.kind == "c" else array.dtype)
        for stack in to_embedded(maps, array)
    )


def to_blocks(block_map: BlockMap, M: BaseMatrix) -> FloatBlocks:
    if not isinstance(M, Matrix):
        raise InputTypeError("For the blocks of a Laurent matrix, use M.on_torus or M.evaluate.")
    if M.algebra != block_map.algebra:
        raise InputTypeError(f"This map starts from {block_map.algebra}, not from {M.algebra}.")
    stacks = run(partial(_stacks, block_map.floats), M.coefficients)
    return FloatBlocks(s[..., n, :, :] for s in stacks for n in range(s.shape[-3]))


def _coefficients(maps: FloatMaps, is_single: bool, *parts: np.ndarray) -> np.ndarray:
    """Each part is a block, with a last axis for its real and imaginary parts."""
    sizes = (np.abs(part).max(axis=(-3, -2, -1), initial=0) for part in parts)
    allowed = stray_tolerance(is_single) * np.max(list(sizes), axis=0)
    stacks, start = [], 0
    for block, repeats in maps.runs:
        pairs = np.ascontiguousarray(np.stack(parts[start : start + repeats], -4), float)
        given = pairs.view(complex)[..., 0]
        if block.field == "H":
            stacks.append(extract_quaternions(given))
            nearest = embed_quaternions(stacks[-1])
        else:
            stacks.append(nearest := given if block.field == "C" else given.real.copy())
        strays = np.abs(given - nearest).max(axis=(-2, -1), initial=0) > allowed[..., None]
        if strays.any():
            form = "real" if block.field == "R" else "made of cells [[a+bi, c+di], [-c+di, a-bi]]"
            raise InputError(
                f"Matrix {start + np.argwhere(strays)[0, -1]} is outside the image: for the block "
                f"{block} it must be {form}."
            )
        start += repeats
    return from_stacks(maps, stacks)


def from_blocks(block_map: BlockMap, arrays: Sequence[np.ndarray]) -> Matrix:
    sides = [block.side for block in block_map.blocks]
    shapes = {(*a.shape[:-2], *np.divide(a.shape[-2:], s)) for a, s in zip(arrays, sides)}
    if len(shapes) > 1 or any(length % 1 for length in shapes.pop()):
        raise InputError(
            f"The blocks of an m x n matrix have shapes (..., m·s, n·s), for s in {sides[:8]}; "
            f"got {[a.shape for a in arrays[:8]]}."
        )
    is_single = all(a.dtype in (np.float32, np.complex64) for a in arrays)
    arrays = [a if is_lazy(a) else np.asarray(a) for a in arrays]
    arrays = [a.astype(np.complex64 if is_single else complex) for a in arrays]
    parts = [np.stack([a.real, a.imag], -1) for a in arrays]
    kernel = partial(_coefficients, block_map.floats, is_single)
    return Matrix(block_map.algebra, run(kernel, *parts))


provide(FloatMatrices(BaseMatrix, to_blocks, from_blocks))
