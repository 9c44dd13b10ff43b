"""Float products and stars, each by the cheapest route that the algebra allows."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from copy import copy
from functools import lru_cache, partial
from typing import TYPE_CHECKING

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
from .crossovers import MANY_ENTRIES as MANY_ENTRIES
from .stacks import adjoint, from_embedded, to_embedded

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_QUATERNION_MAPS = LinearMaps([Block("H", 1)], np.eye(4), np.eye(4))


def to_float(value: sp.Expr, dtype: FloatType = np.float64) -> float:
    """A real constant as a double, which must also fit `dtype`."""
    try:
        number = float(value) if value.is_Float else to_complex(value).real
    except OverflowError:
        number = math.inf
    if not abs(number) <= float(np.finfo(dtype).max):
        raise too_large(f"The number {value.evalf(3)}", dtype)
    return number


def float_coefficients(x: Element, dtype: FloatType = np.float64) -> np.ndarray:
    array = np.zeros(x.algebra.dim, dtype)
    for k, value in terms_of(x).items():
        if value.free_symbols:
            raise InputError(
                f"Float work needs numbers, and {value} holds symbols. Use .subs first."
            )
        array[k] = to_float(value, dtype)
    return array


def _float_rows(algebra: Algebra, rows: Sequence[Vector], width: int) -> csr_array:
    import scipy.sparse

    convert = remembered(lambda value: to_float(table_of(algebra).field.to_sympy(value)))
    values = [convert(value) for row in rows for value in row.values()]
    data = values, [k for row in rows for k in row], np.cumsum([0, *map(len, rows)])
    return scipy.sparse.csr_array(data, shape=(len(rows), width), dtype=float)


def _small_dense(matrix: csr_array) -> Operator:
    if matrix.shape[0] <= crossovers.LARGEST_DENSE_TABLE_DIM:
        return matrix.toarray()
    return matrix


class RegularMaps(FloatMaps):
    """Left multiplication as one real block. It is not onto, but exists for every algebra."""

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
        self.constants = _small_dense(constants)

    def left(self, coefficients: np.ndarray) -> np.ndarray:
        """(..., dim) as the matrices (..., dim, dim) of left multiplication."""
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
    grid = recognise_abelian(table_of(algebra)) if algebra.dim > LARGEST_DENSE_DIM else None
    return FourierMaps(grid) if grid else None


@lru_cache(maxsize=64)
def _has_shortcut(algebra: Algebra) -> bool:
    return bool(_fourier_maps(algebra) or recognise_blades(table_of(algebra)))


def has_blocks(algebra: Algebra) -> bool:
    return _has_shortcut(algebra) or not radical_vectors(algebra)


def block_maps(algebra: Algebra) -> FloatMaps:
    """The maps of ``wedderburn(algebra)``; an abelian group's need no exact derivation."""
    return _block_maps(algebra, id(algebra))


@lru_cache(maxsize=16)
def _block_maps(algebra: Algebra, identity: int) -> FloatMaps:
    """By identity, since `wedderburn` tells some equal algebras apart."""
    return _fourier_maps(algebra) or block_map_of(wedderburn(algebra)).floats


def faithful_maps(algebra: Algebra) -> FloatMaps:
    return block_maps(algebra) if has_blocks(algebra) else regular_maps(algebra)


def as_columns(array: np.ndarray) -> np.ndarray:
    """(..., k, n, dim) as (..., k·dim, n), for the regular representation to act on."""
    *batch, k, n, dim = array.shape
    return array.swapaxes(-1, -2).reshape(*batch, k * dim, n)


def from_columns(columns: np.ndarray, dim: int) -> np.ndarray:
    *batch, rows, n = columns.shape
    return np.ascontiguousarray(columns.reshape(*batch, rows // dim, dim, n).swapaxes(-1, -2))


@lru_cache(maxsize=16)
def _terms(maps: FloatMaps) -> tuple[np.ndarray, np.ndarray, bool]:
    """The non-zero structure constants, where they stand, and whether they are Hamilton's."""
    basis = np.eye(maps.dim)[:, None, None]
    table = _by_matrices(maps, basis[:, None], basis)[:, :, 0, 0].swapaxes(1, 2)
    is_hamilton = maps.dim == 4 and np.array_equal(
        table, _by_matrices(_QUATERNION_MAPS, basis[:, None], basis)[:, :, 0, 0].swapaxes(1, 2)
    )
    return np.ascontiguousarray(np.argwhere(table)), table[table != 0], is_hamilton


def tiny_products(maps: FloatMaps, left: np.ndarray, right: np.ndarray) -> np.ndarray | None:
    """By a compiled loop over the table, if the matrices are many and tiny, and all is finite."""
    is_many = max(left.size, right.size) >= crossovers.MANY_ENTRIES * maps.dim
    if not is_many or maps.dim > crossovers.LARGEST_TINY_DIM:
        return None
    if not (maps.is_identity or maps.is_number or isinstance(maps, RegularMaps)):
        return None
    sides = (*left.shape[-3:-1], right.shape[-2])
    if max(sides) > crossovers.LARGEST_TINY_SIDE or not left.size or not right.size:
        return None
    try:
        batch = np.broadcast_shapes(left.shape[:-3], right.shape[:-3])
    except ValueError:
        return None
    from . import product_kernels

    def flat(array: np.ndarray) -> np.ndarray:
        if math.prod(array.shape[:-3]) not in (1, math.prod(batch)):
            array = np.broadcast_to(array, batch + array.shape[-3:])
        return np.require(array, float, ["C", "W"]).reshape(-1, *array.shape[-3:])

    a, b, (terms, constants, is_hamilton) = flat(left), flat(right), _terms(maps)
    out = np.empty((math.prod(batch), sides[0], sides[2], maps.dim))
    if is_hamilton and max(sides) == 1:
        is_finite = product_kernels.of_quaternions(
            a.reshape(-1, 4), b.reshape(-1, 4), out.reshape(-1, 4)
        )
    else:
        is_finite = product_kernels.by_table(a, b, terms, constants, out)
    return out.reshape(batch + out.shape[1:]) if is_finite else None


def _is_short(array: np.ndarray) -> bool:
    """Whether all numbers have few bits, as integers do, so that a product may be exact."""
    if array.dtype != float:
        return True
    bits = array.view(np.uint64)
    return not any((part & np.uint64(2**20 - 1)).any() for part in (bits[..., :1, :, :], bits))


def _by_planes(maps: LinearMaps, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Of two matrices over a sum of ℝs and ℂs. The change of basis also does the transposing."""
    dim, m, n = maps.dim, len(left), right.shape[1]
    a, b = (
        (maps.forward.T @ x.reshape(-1, dim).T).reshape(dim, *x.shape[:2]) for x in (left, right)
    )
    planes, spare, start = np.empty((dim, m, n)), np.empty((2, m, n)), 0
    for block, count in maps.runs:
        stop = start + count * block.dim
        if block.field == "R":
            np.matmul(a[start:stop], b[start:stop], out=planes[start:stop])
        else:
            for k in range(start, stop, 2):
                np.matmul(a[k], b[k : k + 2], out=planes[k : k + 2])
                np.matmul(a[k + 1], b[k : k + 2], out=spare)
                planes[k] -= spare[1]
                planes[k + 1] += spare[0]
        start = stop
    del a, b
    return (planes.reshape(dim, -1).T @ maps.inverse).reshape(m, n, dim)


def multiply(maps: FloatMaps, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    if (product := tiny_products(maps, left, right)) is not None:
        return product
    is_heavy = min(*left.shape[-3:-1], right.shape[-2]) >= crossovers.LEAST_HEAVY_SIDE
    if is_heavy and isinstance(maps, RegularMaps) and maps.commuting_blocks:
        # Only the table multiplies integers exactly, or by the identity.
        maps = maps if _is_short(left) or _is_short(right) else maps.commuting_blocks
    if isinstance(maps, FourierMaps):
        return maps.convolve(left, right)
    is_single = left.ndim == right.ndim == 3
    if is_heavy and is_single and isinstance(maps, LinearMaps) and _commute(maps) and maps.dim > 1:
        return _by_planes(maps, left, right)
    return _by_matrices(maps, left, right)


def _commute(maps: FloatMaps) -> bool:
    return all(run.block.side == 1 for run in maps.runs)


def _by_matrices(maps: FloatMaps, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    lefts = to_embedded(maps, left)
    if isinstance(maps, RegularMaps):
        return from_columns(lefts[0][..., 0, :, :] @ as_columns(right), maps.dim)
    return from_embedded(maps, [a @ b for a, b in zip(lefts, to_embedded(maps, right))])


def product_maps(algebra: Algebra, left_size: int) -> FloatMaps:
    """The maps to multiply with, when the left factor has `left_size` coefficients."""
    dim = algebra.dim
    if _has_shortcut(algebra):
        is_heavy = left_size * dim > crossovers.LARGEST_TABLE_WORK
        use_blocks = is_heavy or dim > crossovers.LARGEST_TABLE_DIM
    else:
        is_heavy = left_size * dim > crossovers.LARGEST_TABLE_WORK_BEFORE_SEARCH
        use_blocks = is_heavy and dim <= limit("max_search_dim") and has_blocks(algebra)
    if use_blocks:
        return block_maps(algebra)
    is_large = left_size >= dim * crossovers.LEAST_HEAVY_SIDE**2
    return _table_or_blocks(algebra) if is_large else regular_maps(algebra)


@lru_cache(maxsize=16)
def _table_or_blocks(algebra: Algebra) -> RegularMaps:
    maps = copy(regular_maps(algebra))
    if algebra.dim > 1 and (grid := recognise_abelian(table_of(algebra))):
        maps.commuting_blocks = FourierMaps(grid).as_matrices()
    return maps


def _star_by_matrix(matrix: Operator, array: np.ndarray) -> np.ndarray:
    return (array.reshape(-1, array.shape[-1]) @ matrix).reshape(array.shape)


def _star_by_blocks(maps: FloatMaps, array: np.ndarray) -> np.ndarray:
    blocks = to_embedded(maps, array[..., None, None, :])
    return from_embedded(maps, [adjoint(block) for block in blocks])[..., 0, 0, :]


@lru_cache(maxsize=64)
def float_star(algebra: Algebra) -> Callable[[np.ndarray], np.ndarray]:
    """The involution on arrays (..., dim)."""
    table, dim = table_of(algebra), algebra.dim
    if isinstance(table, CyclicTable) and definition_of(algebra).declared is None:
        negated = np.ravel_multi_index(tuple(-np.indices(table.orders)), table.orders, mode="wrap")
        return partial(np.take, indices=negated.ravel(), axis=-1)
    if involution := definition_of(algebra).involution:
        return partial(_star_by_matrix, _small_dense(_float_rows(algebra, involution.columns, dim)))
    require_no_parameters(algebra, "The involution")
    if not has_blocks(algebra):
        algebra.one.star()  # raises, with the way out
    return partial(_star_by_blocks, block_maps(algebra))


def safe_norm(array: np.ndarray, axes: tuple[int, ...] | None = None) -> FloatArray:
    """The Euclidean norm, without overflow or underflow in the squares."""
    sizes = np.abs(array)
    largest = sizes.max(axis=axes, keepdims=True, initial=0)
    sums = np.square(sizes / np.where(largest > 0, largest, 1)).sum(axis=axes, keepdims=True)
    return (largest * np.sqrt(sums)).squeeze(axes)[()]


def power_of_two(sizes: ArrayLike) -> FloatArray:
    """Powers of two near the sizes. Scaling by them, or by their reciprocals, is exact."""
    return np.ldexp(1.0, np.clip(np.frexp(sizes)[1], -1000, 1000))
