"""What follows from the SVD of the blocks: rank, pseudoinverse, polar form, approximation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...blocks.block import REAL_DIMENSION
from ...maps.float_maps import FloatMaps, FourierMaps
from ...numeric.arithmetic import safe_norm
from ...numeric.stacks import adjoint, embedded, from_diagonals, from_embedded, to_embedded
from .checks import overall, precision
from .factors import singular_values, svd_stacks


class _Spectrum:
    """The reduced SVD of every block, for recombining with other values."""

    def __init__(self, maps: FloatMaps, array: np.ndarray) -> None:
        self.maps = maps
        u, self.values, vh = svd_stacks(maps, array, full=False)
        self.u, self.vh = embedded(maps, u), embedded(maps, vh)
        self.v, self.uh = [adjoint(m) for m in self.vh], [adjoint(m) for m in self.u]

    def combine(
        self, left: Sequence[np.ndarray], values: Sequence[np.ndarray], right: Sequence[np.ndarray]
    ) -> np.ndarray:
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
    top = _largest_value(values)[..., None]
    if rtol is not None:
        return [v > rtol * top for v in values]
    short, long = np.sort(array.shape[-3:-1]) * max(run.block.side for run in maps.runs)
    # Rounding the entries moves a value by at most a unit of the Frobenius norm, however many
    # rows there are. Only the decomposition's own errors, which are float64's, grow with them.
    frobenius = overall([safe_norm(v, (-1,)) for v in values])[..., None]
    entries = np.minimum(4 * frobenius, long * top) + np.log2(maps.dim) * top
    growth = short + 8 * np.sqrt(long)
    if any(run.block.field == "H" for run in maps.runs):
        growth += long / 8  # the quaternion kernels sum a column in one pass, unlike BLAS
    sums = min(long, growth) * np.finfo(float).eps * maps.noise
    return [v > np.maximum(entries * precision(maps, array), sums * top) for v in values]


def spectral_norm(maps: FloatMaps, array: np.ndarray) -> np.ndarray:
    return _largest_value(singular_values(maps, array))[..., 0]


def ranks(maps: FloatMaps, array: np.ndarray, rtol: float | None) -> tuple[np.ndarray, ...]:
    return tuple(
        kept.sum(axis=-1) for kept in _significant(maps, array, singular_values(maps, array), rtol)
    )


def pinv(
    maps: FloatMaps, array: np.ndarray, right: np.ndarray | None = None, *, rtol: float | None
) -> np.ndarray:
    """The pseudoinverse, times `right` if given. Forming it first would spoil the residual."""
    spectrum = _Spectrum(maps, array)
    kept = _significant(maps, array, spectrum.values, rtol)
    reciprocals = [k / np.where(k, v, 1) for k, v in zip(kept, spectrum.values)]
    rotated = (
        spectrum.uh
        if right is None
        else [a @ b for a, b in zip(spectrum.uh, to_embedded(maps, right))]
    )
    return spectrum.combine(spectrum.v, reciprocals, rotated)


def polar(maps: FloatMaps, array: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    spectrum = _Spectrum(maps, array)
    unitary = spectrum.combine(spectrum.u, [np.ones_like(v) for v in spectrum.values], spectrum.vh)
    return unitary, spectrum.combine(spectrum.v, spectrum.values, spectrum.vh)


def truncate(maps: FloatMaps, array: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Keep counts[b] singular values in block b."""
    spectrum = _Spectrum(maps, array)
    per_run = np.split(counts, np.cumsum([run.repeats for run in maps.runs])[:-1])
    kept = [v * (np.arange(v.shape[-1]) < c[:, None]) for v, c in zip(spectrum.values, per_run)]
    return spectrum.combine(spectrum.u, kept, spectrum.vh)


def keep_best(maps: FloatMaps, array: np.ndarray, terms: int) -> np.ndarray:
    """Keep the singular values that hold most energy; a block weighs its dimension / size."""
    spectrum = _Spectrum(maps, array)
    batch = array.shape[:-3]
    weighted = [
        (v * np.sqrt(REAL_DIMENSION[run.block.field] * run.block.size)).reshape(
            *batch, v.shape[-2] * v.shape[-1]
        )
        for run, v in zip(maps.runs, spectrum.values)
    ]
    position = np.argsort(np.argsort(-np.concatenate(weighted, axis=-1), kind="stable"))
    chosen = np.split(position < terms, np.cumsum([w.shape[-1] for w in weighted])[:-1], axis=-1)
    kept = [v * c.reshape(v.shape) for v, c in zip(spectrum.values, chosen)]
    return spectrum.combine(spectrum.u, kept, spectrum.vh)


def null_space(maps: FloatMaps, array: np.ndarray, rtol: float | None) -> np.ndarray:
    """Square, with each block's null vectors first and then zeros."""
    _, values, vh = svd_stacks(maps, array, full=array.shape[-3] < array.shape[-2])
    bases = []
    for run, rows, kept in zip(maps.runs, vh, _significant(maps, array, values, rtol)):
        axis = -3 if run.block.field == "H" else -2
        is_null = np.arange(rows.shape[axis]) < rows.shape[axis] - kept.sum(axis=-1, keepdims=True)
        bases.append(np.flip(rows, axis) * is_null.reshape(*is_null.shape, *[1] * (-1 - axis)))
    return from_embedded(maps, [adjoint(rows) for rows in embedded(maps, bases)])


def nuclear_weights(maps: FloatMaps) -> list[np.ndarray]:
    """Per block, the squared coefficients of its unit over the number of its singular values."""
    if isinstance(maps, FourierMaps):
        return [np.full(run.repeats, run.block.dim / maps.dim) for run in maps.runs]
    edges = np.cumsum([0, *(run.repeats for run in maps.runs)])
    choices = np.split(np.eye(edges[-1]), edges[1:-1], axis=1)
    diagonals = [np.repeat(c[..., None], r.block.size, -1) for c, r in zip(choices, maps.runs)]
    squares = np.square(from_diagonals(maps, diagonals, 1, 1)).sum(axis=(1, 2, 3))
    return [part / run.block.size for part, run in zip(np.split(squares, edges[1:-1]), maps.runs)]


def nuclear_norm(maps: FloatMaps, array: np.ndarray) -> np.ndarray:
    pairs = zip(singular_values(maps, array), nuclear_weights(maps))
    return np.sum([values.sum(axis=-1) @ weights for values, weights in pairs], axis=0)


def reciprocal_condition(maps: FloatMaps, array: np.ndarray) -> np.ndarray:
    values = singular_values(maps, array)
    least, most = -overall([-v.min(axis=-1) for v in values]), _largest_value(values)
    return (least / np.where(most > 0, most, 1))[..., 0]
