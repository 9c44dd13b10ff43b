"""Float products and stars are taken here, each by the cheapest route that the algebra allows.

`product_maps` chooses between the multiplication table and the blocks from the size of the left
factor, and `multiply` then chooses a routine for those maps. The sizes are in `crossovers`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from copy import copy
from functools import lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from ..base.errors import InputError
from ..base.limits import check_limit, limit
from ..blocks.block import Block, Run
from ..core.algebra import Algebra, require_no_parameters
from ..core.definition import definition_of, table_of
from ..core.element import Element, terms_of
from ..core.signed import signed_table
from ..exact.balls import to_complex
from ..exact.fields.interface import remembered
from ..exact.matrices.sparse import Vector
from ..families.circulant import CyclicTable
from ..maps.block_map import LARGEST_DENSE_DIM
from ..maps.float_maps import (
    FloatArray,
    FloatMaps,
    FloatType,
    FourierMaps,
    LinearMaps,
    Operator,
    too_large,
)
from ..maps.isomorphism import block_map_of
from ..maps.wedderburn import wedderburn
from ..search.abelian import recognise_abelian
from ..search.anticommuting import recognise_blades
from ..structure.radical import radical_vectors
from . import crossovers
from .stacks import adjoint, from_embedded, to_embedded

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_QUATERNION_MAPS = LinearMaps([Block("H", 1)], np.eye(4), np.eye(4))


def to_float(value: sp.Expr, dtype: FloatType = np.float64) -> float:
    """Return a real constant as a double. One that does not fit `dtype` is refused."""
    try:
        number = float(value) if value.is_Float else to_complex(value).real
    except OverflowError:
        number = math.inf
    if not abs(number) <= float(np.finfo(dtype).max):
        raise too_large(f"The number {value.evalf(3)}", dtype)
    return number


def float_coefficients(x: Element, dtype: FloatType = np.float64) -> np.ndarray:
    """Return an element's coefficients as floats (dim,). Symbols are refused."""
    array = np.zeros(x.algebra.dim, dtype)
    for k, value in terms_of(x).items():
        if value.free_symbols:
            raise InputError(
                f"Float work needs numbers, and {value} holds symbols. Use .subs first."
            )
        array[k] = to_float(value, dtype)
    return array


def _float_rows(algebra: Algebra, rows: Sequence[Vector], width: int) -> csr_array:
    """Return the sparse float matrix whose rows are these exact vectors."""
    import scipy.sparse

    convert = remembered(lambda value: to_float(table_of(algebra).field.to_sympy(value)))
    values = [convert(value) for row in rows for value in row.values()]
    columns = [k for row in rows for k in row]
    row_starts = np.cumsum([0, *map(len, rows)])
    return scipy.sparse.csr_array(
        (values, columns, row_starts), shape=(len(rows), width), dtype=float
    )


def _dense_if_small(matrix: csr_array) -> Operator:
    if matrix.shape[0] <= crossovers.LARGEST_DENSE_TABLE_DIM:
        return matrix.toarray()
    return matrix


class RegularMaps(FloatMaps):
    """These maps take an element to its left multiplication, as one real block.

    That is the regular representation. It is not onto, but exists for every algebra.
    """

    commuting_blocks: FloatMaps | None = None  # an abelian group's, for large products

    def __init__(self, algebra: Algebra) -> None:
        import scipy.sparse

        table, dim = table_of(algebra), algebra.dim
        check_limit("max_search_dim", dim, f"The dimension {dim} of this regular representation")
        self.dim, self.runs = dim, [Run(Block("R", dim), 1)]
        self.unit = float_coefficients(algebra.one)
        if signed := signed_table(table):
            columns = (signed.targets.astype(np.int64) * dim + np.arange(dim)).ravel()
            data = signed.sign.ravel().astype(float), columns, np.arange(dim + 1) * dim
            constants = scipy.sparse.csr_array(data, shape=(dim, dim * dim))
        else:
            rows = [
                {k * dim + j: value for j, cell in enumerate(row) for k, value in cell.items()}
                for row in table.products()
            ]
            constants = _float_rows(algebra, rows, dim * dim)
        self.constants = _dense_if_small(constants)

    def left(self, coefficients: np.ndarray) -> np.ndarray:
        """Return the matrices (..., dim, dim) of left multiplication by elements (..., dim)."""
        flat = coefficients.reshape(-1, self.dim) @ self.constants
        return flat.reshape(*coefficients.shape, self.dim)

    def split(self, coefficients: np.ndarray) -> list[np.ndarray]:
        return [self.left(coefficients)[..., None, :, :, None]]

    def join(self, parts: Sequence[np.ndarray]) -> np.ndarray:
        return parts[0][..., 0, :, :, 0] @ self.unit


@lru_cache(maxsize=16)
def regular_maps(algebra: Algebra) -> RegularMaps:
    return RegularMaps(algebra)


@lru_cache(maxsize=64)
def _fourier_maps(algebra: Algebra) -> FourierMaps | None:
    """Return the FFT's maps if the algebra is that of a large abelian group, or else None."""
    grid = recognise_abelian(table_of(algebra)) if algebra.dim > LARGEST_DENSE_DIM else None
    return FourierMaps(grid) if grid else None


@lru_cache(maxsize=64)
def _has_shortcut(algebra: Algebra) -> bool:
    """Tell whether the blocks are known without the general search."""
    return bool(_fourier_maps(algebra) or recognise_blades(table_of(algebra)))


def has_blocks(algebra: Algebra) -> bool:
    """Tell whether the algebra is semisimple, and so a sum of blocks."""
    return _has_shortcut(algebra) or not radical_vectors(algebra)


def block_maps(algebra: Algebra) -> FloatMaps:
    """Return the float maps of ``wedderburn(algebra)``.

    Those of a large abelian group need no exact derivation.
    """
    return _block_maps(algebra, id(algebra))


@lru_cache(maxsize=16)
def _block_maps(algebra: Algebra, identity: int) -> FloatMaps:
    """Cache the maps by the algebra's identity, as `wedderburn` tells some equal ones apart."""
    if fourier := _fourier_maps(algebra):
        return fourier
    return block_map_of(wedderburn(algebra)).floats


def faithful_maps(algebra: Algebra) -> FloatMaps:
    """Return the maps to the blocks, or the regular representation if there is a radical."""
    return block_maps(algebra) if has_blocks(algebra) else regular_maps(algebra)


def as_columns(array: np.ndarray) -> np.ndarray:
    """Reshape (..., k, n, dim) to (..., k·dim, n), for the regular representation to act on."""
    *batch, k, n, dim = array.shape
    return array.swapaxes(-1, -2).reshape(*batch, k * dim, n)


def from_columns(columns: np.ndarray, dim: int) -> np.ndarray:
    """Undo `as_columns`."""
    *batch, rows, n = columns.shape
    return np.ascontiguousarray(columns.reshape(*batch, rows // dim, dim, n).swapaxes(-1, -2))


class _FloatTable(NamedTuple):
    """These are the non-zero structure constants, as `product_kernels.by_table` takes them."""

    terms: np.ndarray  # rows (left factor's index, product's index, right factor's index)
    constants: np.ndarray
    is_hamilton: bool  # whether they are those of 1, i, j and k


def _structure_constants(maps: FloatMaps) -> np.ndarray:
    """Return the array whose entry [p, r, q] is coefficient r of basis element p times q."""
    basis = np.eye(maps.dim)[:, None, None]
    return _by_matrices(maps, basis[:, None], basis)[:, :, 0, 0].swapaxes(1, 2)


@lru_cache(maxsize=16)
def _float_table(maps: FloatMaps) -> _FloatTable:
    table = _structure_constants(maps)
    is_hamilton = np.array_equal(table, _structure_constants(_QUATERNION_MAPS))
    return _FloatTable(np.ascontiguousarray(np.argwhere(table)), table[table != 0], is_hamilton)


def _are_many_and_tiny(maps: FloatMaps, left: np.ndarray, right: np.ndarray) -> bool:
    is_many = max(left.size, right.size) >= crossovers.MANY_ENTRIES * maps.dim
    if not is_many or maps.dim > crossovers.LARGEST_TINY_DIM:
        return False
    if not left.size or not right.size:
        return False
    return max(*left.shape[-3:-1], right.shape[-2]) <= crossovers.LARGEST_TINY_SIDE


def _flat_batch(array: np.ndarray, batch: tuple[int, ...]) -> np.ndarray:
    """Return the matrices with one batch axis, which is as long as the whole batch or is 1."""
    if math.prod(array.shape[:-3]) not in (1, math.prod(batch)):
        array = np.broadcast_to(array, batch + array.shape[-3:])
    return np.require(array, float, ["C", "W"]).reshape(-1, *array.shape[-3:])


def tiny_products(maps: FloatMaps, left: np.ndarray, right: np.ndarray) -> np.ndarray | None:
    """Multiply many tiny matrices by a compiled loop over the table.

    Return None, for the general route to take over, if they are few or large, if their batches do
    not broadcast, or if anything is not finite.
    """
    if not _are_many_and_tiny(maps, left, right):
        return None
    if not (maps.is_identity or maps.is_number or isinstance(maps, RegularMaps)):
        return None  # other maps would round the table
    try:
        batch = np.broadcast_shapes(left.shape[:-3], right.shape[:-3])
    except ValueError:
        return None
    from . import product_kernels

    a, b = _flat_batch(left, batch), _flat_batch(right, batch)
    (m, inner), n = left.shape[-3:-1], right.shape[-2]
    table = _float_table(maps)
    out = np.empty((math.prod(batch), m, n, maps.dim))
    if table.is_hamilton and m == inner == n == 1:
        is_finite = product_kernels.of_quaternions(
            a.reshape(-1, 4), b.reshape(-1, 4), out.reshape(-1, 4)
        )
    else:
        is_finite = product_kernels.by_table(a, b, table.terms, table.constants, out)
    return out.reshape(batch + out.shape[1:]) if is_finite else None


def _has_few_bits(array: np.ndarray) -> bool:
    """Tell whether all numbers have few bits, as integers do, so that a product may be exact."""
    if array.dtype != float:
        return True
    bits, last_bits = array.view(np.uint64), np.uint64(2**20 - 1)
    if (bits[..., :1, :, :] & last_bits).any():  # the first row nearly always decides
        return False
    return not (bits & last_bits).any()


def _by_planes(maps: LinearMaps, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Multiply two single matrices over a sum of ℝs and ℂs, by real matrix products.

    Each real or imaginary part of a block is one contiguous plane. The change of basis also does
    the transposing that this layout needs.
    """
    dim, m, n = maps.dim, len(left), right.shape[1]

    def to_planes(x: np.ndarray) -> np.ndarray:
        return (maps.forward.T @ x.reshape(-1, dim).T).reshape(dim, *x.shape[:2])

    a, b = to_planes(left), to_planes(right)
    planes, spare, start = np.empty((dim, m, n)), np.empty((2, m, n)), 0
    for block, count in maps.runs:
        stop = start + count * block.dim
        if block.field == "R":
            np.matmul(a[start:stop], b[start:stop], out=planes[start:stop])
        else:
            for k in range(start, stop, 2):  # planes k and k + 1 are real and imaginary parts
                np.matmul(a[k], b[k : k + 2], out=planes[k : k + 2])
                np.matmul(a[k + 1], b[k : k + 2], out=spare)
                planes[k] -= spare[1]
                planes[k + 1] += spare[0]
        start = stop
    del a, b
    return (planes.reshape(dim, -1).T @ maps.inverse).reshape(m, n, dim)


def multiply(maps: FloatMaps, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return the product of matrices (..., m, k, dim) and (..., k, n, dim)."""
    if (product := tiny_products(maps, left, right)) is not None:
        return product
    is_heavy = min(*left.shape[-3:-1], right.shape[-2]) >= crossovers.LEAST_HEAVY_SIDE
    if is_heavy and isinstance(maps, RegularMaps) and maps.commuting_blocks:
        # Only the table multiplies integers exactly, or by the identity.
        may_be_exact = _has_few_bits(left) or _has_few_bits(right)
        if not may_be_exact:
            maps = maps.commuting_blocks
    if isinstance(maps, FourierMaps):
        return maps.convolve(left, right)
    is_single = left.ndim == right.ndim == 3
    if is_heavy and is_single and isinstance(maps, LinearMaps) and _has_planes(maps):
        return _by_planes(maps, left, right)
    return _by_matrices(maps, left, right)


def _has_planes(maps: FloatMaps) -> bool:
    """Tell whether the algebra is a sum of ℝs and ℂs, other than ℝ itself."""
    return maps.dim > 1 and all(run.block.side == 1 for run in maps.runs)


def _by_matrices(maps: FloatMaps, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Multiply as real or complex matrices: those of the blocks, or the regular ones."""
    lefts = to_embedded(maps, left)
    if isinstance(maps, RegularMaps):
        return from_columns(lefts[0][..., 0, :, :] @ as_columns(right), maps.dim)
    return from_embedded(maps, [a @ b for a, b in zip(lefts, to_embedded(maps, right))])


def _is_worth_blocks(algebra: Algebra, left_size: int) -> bool:
    dim = algebra.dim
    table_work = left_size * dim
    if _has_shortcut(algebra):
        return dim > crossovers.LARGEST_TABLE_DIM or table_work > crossovers.LARGEST_TABLE_WORK
    if table_work <= crossovers.LARGEST_TABLE_WORK_BEFORE_SEARCH:
        return False
    return dim <= limit("max_search_dim") and has_blocks(algebra)


def product_maps(algebra: Algebra, left_size: int) -> FloatMaps:
    """Return the maps to multiply with, when the left factor has `left_size` coefficients."""
    if _is_worth_blocks(algebra, left_size):
        return block_maps(algebra)
    may_be_heavy = left_size >= algebra.dim * crossovers.LEAST_HEAVY_SIDE**2
    return _table_or_blocks(algebra) if may_be_heavy else regular_maps(algebra)


@lru_cache(maxsize=16)
def _table_or_blocks(algebra: Algebra) -> RegularMaps:
    """Return regular maps that, for an abelian group, also carry the maps to its blocks."""
    maps = copy(regular_maps(algebra))
    grid = recognise_abelian(table_of(algebra)) if algebra.dim > 1 else None
    if grid:
        maps.commuting_blocks = FourierMaps(grid).as_matrices()
    return maps


def _star_by_matrix(matrix: Operator, array: np.ndarray) -> np.ndarray:
    return (array.reshape(-1, array.shape[-1]) @ matrix).reshape(array.shape)


def _star_by_blocks(maps: FloatMaps, array: np.ndarray) -> np.ndarray:
    """Star elements by taking the conjugate transpose of each of their blocks."""
    blocks = to_embedded(maps, array[..., None, None, :])
    return from_embedded(maps, [adjoint(block) for block in blocks])[..., 0, 0, :]


@lru_cache(maxsize=64)
def float_star(algebra: Algebra) -> Callable[[np.ndarray], np.ndarray]:
    """Return the function that applies the involution to arrays (..., dim)."""
    table, dim = table_of(algebra), algebra.dim
    if isinstance(table, CyclicTable) and definition_of(algebra).declared is None:
        negated = np.ravel_multi_index(tuple(-np.indices(table.orders)), table.orders, mode="wrap")
        return partial(np.take, indices=negated.ravel(), axis=-1)
    if involution := definition_of(algebra).involution:
        matrix = _float_rows(algebra, involution.columns, dim)
        return partial(_star_by_matrix, _dense_if_small(matrix))
    require_no_parameters(algebra, "The involution")
    if not has_blocks(algebra):
        algebra.one.star()  # raises, with the way out
    return partial(_star_by_blocks, block_maps(algebra))


def safe_norm(array: np.ndarray, axes: tuple[int, ...] | None = None) -> FloatArray:
    """Return the Euclidean norm, without overflow or underflow in the squares."""
    sizes = np.abs(array)
    largest = sizes.max(axis=axes, keepdims=True, initial=0)
    sums = np.square(sizes / np.where(largest > 0, largest, 1)).sum(axis=axes, keepdims=True)
    return (largest * np.sqrt(sums)).squeeze(axes)[()]


def power_of_two(sizes: ArrayLike) -> FloatArray:
    """Return powers of two near the sizes. Scaling by them or by their reciprocals is exact."""
    return np.ldexp(1.0, np.clip(np.frexp(sizes)[1], -1000, 1000))
