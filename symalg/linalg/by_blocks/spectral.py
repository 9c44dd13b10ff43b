"""Ranks, norms, pseudoinverses, polar forms and approximations follow from the blocks' SVDs."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...blocks.block import REAL_DIMENSION
from ...maps.float_maps import FloatMaps, FourierMaps
from ...numeric.arithmetic import safe_norm
from ...numeric.stacks import adjoint, embedded, from_diagonals, from_embedded, to_embedded
from .checks import overall, precision
from .factors import singular_values, svd_stacks


class _BlockSVD:
    """This holds the reduced SVD of every block, to be recombined with other singular values.

    The vectors of quaternion blocks are embedded, while their values come only once.
    """

    def __init__(self, maps: FloatMaps, array: np.ndarray) -> None:
        self.maps = maps
        u, self.values, vh = svd_stacks(maps, array, full=False)
        self.u, self.vh = embedded(maps, u), embedded(maps, vh)
        self.v, self.uh = [adjoint(m) for m in self.vh], [adjoint(m) for m in self.u]

    def combine(
        self, left: Sequence[np.ndarray], values: Sequence[np.ndarray], right: Sequence[np.ndarray]
    ) -> np.ndarray:
        """Return the coefficients of the matrix whose blocks are left · diag(values) · right."""
        products = [
            (a * np.repeat(s, run.block.side // run.block.size, axis=-1)[..., None, :]) @ b
            for run, a, s, b in zip(self.maps.runs, left, values, right)
        ]
        return from_embedded(self.maps, products)


def _largest_value(values: Sequence[np.ndarray]) -> np.ndarray:
    return overall([v.max(axis=-1, initial=0) for v in values])


def _significant(
    maps: FloatMaps, array: np.ndarray, values: Sequence[np.ndarray], rtol: float | None
) -> list[np.ndarray]:
    """Mark the singular values that count as non-zero.

    They exceed `rtol` times the largest of any block, or without `rtol`, what rounding can explain.
    """
    top = _largest_value(values)[..., None]
    if rtol is not None:
        return [v > rtol * top for v in values]
    short, long = np.sort(array.shape[-3:-1]) * max(run.block.side for run in maps.runs)
    # Rounding the entries moves a value by at most a unit of the Frobenius norm, however many
    # rows there are. Only the decomposition's own errors, which are float64's, grow with them.
    frobenius = overall([safe_norm(v, (-1,)) for v in values])[..., None]
    from_entries = np.minimum(4 * frobenius, long * top) + np.log2(maps.dim) * top
    growth = short + 8 * np.sqrt(long)
    if any(run.block.field == "H" for run in maps.runs):
        growth += long / 8  # the quaternion kernels sum a column in one pass, unlike BLAS
    from_sums = min(long, growth) * np.finfo(float).eps * maps.noise
    cut_off = np.maximum(from_entries * precision(maps, array), from_sums * top)
    return [v > cut_off for v in values]


def spectral_norm(maps: FloatMaps, array: np.ndarray) -> np.ndarray:
    return _largest_value(singular_values(maps, array))[..., 0]


def ranks(maps: FloatMaps, array: np.ndarray, rtol: float | None) -> tuple[np.ndarray, ...]:
    """Return the rank of each block, as one array (..., count) for each run."""
    significant = _significant(maps, array, singular_values(maps, array), rtol)
    return tuple(kept.sum(axis=-1) for kept in significant)


def pinv(
    maps: FloatMaps, array: np.ndarray, right: np.ndarray | None = None, *, rtol: float | None
) -> np.ndarray:
    """Return the pseudoinverse, times `right` if given.

    Forming the pseudoinverse first and then multiplying would spoil the residual.
    """
    svd = _BlockSVD(maps, array)
    kept = _significant(maps, array, svd.values, rtol)
    reciprocals = [np.where(k, 1 / np.where(k, v, 1), 0) for k, v in zip(kept, svd.values)]
    rotated = svd.uh
    if right is not None:
        rotated = [uh @ side for uh, side in zip(svd.uh, to_embedded(maps, right))]
    return svd.combine(svd.v, reciprocals, rotated)


def polar(maps: FloatMaps, array: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the unitary factor and the positive semi-definite factor to its right."""
    svd = _BlockSVD(maps, array)
    unitary = svd.combine(svd.u, [np.ones_like(v) for v in svd.values], svd.vh)
    return unitary, svd.combine(svd.v, svd.values, svd.vh)


def truncate(maps: FloatMaps, array: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Return the approximation that keeps counts[b] singular values in block b."""
    svd = _BlockSVD(maps, array)
    per_run = np.split(counts, np.cumsum([run.repeats for run in maps.runs])[:-1])
    kept = [v * (np.arange(v.shape[-1]) < c[:, None]) for v, c in zip(svd.values, per_run)]
    return svd.combine(svd.u, kept, svd.vh)


def keep_best(maps: FloatMaps, array: np.ndarray, terms: int) -> np.ndarray:
    """Return the approximation that keeps the `terms` singular values with most energy.

    A value's square is weighted by its block's dimension over its size.
    """
    svd = _BlockSVD(maps, array)
    batch = array.shape[:-3]
    weighted = []
    for run, values in zip(maps.runs, svd.values):
        weight = np.sqrt(REAL_DIMENSION[run.block.field] * run.block.size)
        weighted.append((values * weight).reshape(*batch, values.shape[-2] * values.shape[-1]))
    descending = np.argsort(-np.concatenate(weighted, axis=-1), kind="stable")
    position = np.argsort(descending)
    chosen = np.split(position < terms, np.cumsum([w.shape[-1] for w in weighted])[:-1], axis=-1)
    kept = [v * c.reshape(v.shape) for v, c in zip(svd.values, chosen)]
    return svd.combine(svd.u, kept, svd.vh)


def null_space(maps: FloatMaps, array: np.ndarray, rtol: float | None) -> np.ndarray:
    """Return a square matrix in which each block has its null vectors first, and then zeros."""
    _, values, vh = svd_stacks(maps, array, full=array.shape[-3] < array.shape[-2])
    bases = []
    for run, rows, kept in zip(maps.runs, vh, _significant(maps, array, values, rtol)):
        row_axis = -3 if run.block.field == "H" else -2
        n = rows.shape[row_axis]
        is_null = np.arange(n) < n - kept.sum(axis=-1, keepdims=True)
        within_rows = tuple(range(row_axis + 1, 0))
        bases.append(np.flip(rows, row_axis) * np.expand_dims(is_null, within_rows))
    return from_embedded(maps, [adjoint(rows) for rows in embedded(maps, bases)])


def nuclear_weights(maps: FloatMaps) -> list[np.ndarray]:
    """Return the weight of each block's singular values in the nuclear norm.

    It is the sum of the squared coefficients of the block's unit, divided by the block's size.
    """
    if isinstance(maps, FourierMaps):
        return [np.full(run.repeats, run.block.dim / maps.dim) for run in maps.runs]
    edges = np.cumsum([0, *(run.repeats for run in maps.runs)])
    # Member b of this batch of 1 x 1 matrices is the unit of block b.
    choices = np.split(np.eye(edges[-1]), edges[1:-1], axis=1)
    diagonals = [np.repeat(c[..., None], r.block.size, -1) for c, r in zip(choices, maps.runs)]
    squares = np.square(from_diagonals(maps, diagonals, 1, 1)).sum(axis=(1, 2, 3))
    return [part / run.block.size for part, run in zip(np.split(squares, edges[1:-1]), maps.runs)]


def nuclear_norm(maps: FloatMaps, array: np.ndarray) -> np.ndarray:
    pairs = zip(singular_values(maps, array), nuclear_weights(maps))
    return np.sum([values.sum(axis=-1) @ weights for values, weights in pairs], axis=0)


def reciprocal_condition(maps: FloatMaps, array: np.ndarray) -> np.ndarray:
    """Return the least singular value of any block over the largest, or 0 for a zero matrix."""
    values = singular_values(maps, array)
    least = -overall([-v.min(axis=-1) for v in values])
    most = _largest_value(values)
    return (least / np.where(most > 0, most, 1))[..., 0]
