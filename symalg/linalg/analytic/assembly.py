"""Trims long unitary factors, computes their middle factor, and measures their true errors.

Products are taken point by point. On a grid with at least as many points as a product has lags,
that is its true convolution.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...base.threads import over_batch, workers_for
from ...maps.float_maps import FloatMaps
from ...numeric.arithmetic import block_maps, float_coefficients
from ...numeric.laurent_matrix import LaurentMatrix, patch_of
from ...numeric.stacks import adjoint, from_embedded, to_embedded
from ..factorisation import Factorisation
from .circle import Samples
from .lengths import trimmed
from .problem import typical_value

_PIECE = 2**15  # values at a time, which stay in the cache
_LEAST_POINTS = 128
_POINTS_PER_LAG = 2.5  # gives five points to each swing of the lags that were trimmed off
MARGIN = 0.25  # what such a swing may gain between them


class Assembled(NamedTuple):
    """Factors in the order of the result, with their errors."""

    factors: list[LaurentMatrix]
    error: float  # in the norm of all coefficients, like the next
    unitarity_error: float
    miss: float  # the largest error on the circle; that in unitarity counts times a typical value


def blocks_of(M: LaurentMatrix) -> list[np.ndarray]:
    """Return embedded coefficients (lags..., count, rows, columns) for each run of like blocks."""
    return to_embedded(block_maps(M.algebra.over), np.moveaxis(M.coefficients, (0, 1), (-3, -2)))


def _sampled(M: LaurentMatrix, sizes: Sequence[int]) -> list[Samples]:
    return [Samples(stack, M.lowest, sizes) for stack in blocks_of(M)]


def _in_pieces(task: Callable[[np.ndarray], None], M: LaurentMatrix, points: int) -> None:
    """Run `task` on all indices of points, a piece at a time and shared among threads."""
    size = max(M.shape) ** 2 * M.algebra.over.dim
    step = max(1, _PIECE // size)

    def run(starts: np.ndarray) -> tuple[()]:
        for start in starts.ravel():
            task(np.arange(start, min(start + step, points)))
        return ()

    over_batch(run, np.arange(0, points, step)[:, None], 1, points * size * max(M.shape))


def _middle_stack(
    kind: Factorisation, M: LaurentMatrix, run: Sequence[Samples], sizes: Sequence[int]
) -> np.ndarray:
    """Return the coefficients of Uᴴ M V for one run of blocks, given its M, U and any V."""
    import scipy.fft

    X, U, V = run[0], run[1], run[-1]
    columns = V.shape[-1] if kind.is_two_sided else X.shape[-1]
    values = np.empty((math.prod(sizes), X.shape[0], U.shape[-1], columns), complex)

    def fill(cells: np.ndarray) -> None:
        right = X[cells] @ V[cells] if kind.is_two_sided else X[cells]
        values[cells] = adjoint(U[cells]) @ right

    _in_pieces(fill, M, len(values))
    grid, axes = values.reshape(*sizes, *values.shape[1:]), range(len(sizes))
    stack = scipy.fft.fftn(
        grid, axes=axes, norm="forward", overwrite_x=True, workers=workers_for(grid.size)
    )
    return stack.real if X.is_real else stack


def _middle(
    kind: Factorisation,
    M: LaurentMatrix,
    unitary: list[LaurentMatrix],
    loss: float,
    dtype: np.dtype,
) -> LaurentMatrix:
    """Return the trimmed middle factor for unitary factors that are as long as their grid.

    It is computed on that grid, as folding its lags costs it no more than it cost them.
    """
    sizes = unitary[0].lags
    lowest = [low + n // 2 - size // 2 for low, n, size in zip(M.lowest, M.lags, sizes)]
    shifted = LaurentMatrix(M.algebra, M.coefficients, np.subtract(M.lowest, lowest).tolist())
    stacks = [
        _middle_stack(kind, M, run, sizes)
        for run in zip(*(_sampled(F, sizes) for F in (shifted, *unitary)))
    ]
    array = np.moveaxis(from_embedded(block_maps(M.algebra.over), stacks), (-3, -2), (0, 1))
    array[kind.unwanted_entries(array.shape[:2])] = 0
    middle = trimmed(LaurentMatrix(M.algebra, array, lowest), loss, dtype)
    if kind.is_hermitian:
        return ((middle + middle.H) / 2).astype(dtype).astype(float)
    return middle


def _gaps(kind: Factorisation, run: Sequence[Samples], cells: np.ndarray) -> list[np.ndarray]:
    """Return the product less M, and FᴴF − I for each unitary factor F, at these points."""
    X, middle, *frames = (samples[cells] for samples in run)
    adjoints = list(map(adjoint, frames))
    product = frames[0] @ middle
    if kind.is_two_sided:
        product = product @ adjoints[-1]
    return [product - X, *(Fh @ F - np.eye(F.shape[-1]) for F, Fh in zip(frames, adjoints))]


def _energy(maps: FloatMaps, gaps: Sequence[np.ndarray]) -> np.ndarray:
    """Return the sum of the squared coefficients in the algebra, for each pair of ω and −ω.

    Each run's values have the shape (2, points, count, a, b).
    """
    parts = [np.stack([gap[0] + gap[1], 1j * (gap[0] - gap[1])]) for gap in gaps]
    stacks = [p.real if run.block.field == "R" else p for run, p in zip(maps.runs, parts)]
    array = from_embedded(maps, stacks)
    return np.einsum("spabd,spabd->p", array, array) / 4


def _block_energy(gaps: Sequence[np.ndarray]) -> np.ndarray:
    """Return the sum of the squared entries of all blocks, at each ω and at each −ω."""
    parts = [np.ascontiguousarray(gap).view(float) for gap in gaps]
    return np.sum([np.einsum("spcab,spcab->sp", part, part) for part in parts], axis=0)


def _check_grid(M: LaurentMatrix, lowest: np.ndarray, lags: np.ndarray, density: int) -> list[int]:
    """Return a grid on which to compare M with a product.

    `lowest` and `lags` have a row for each factor of the product.
    """
    import scipy.fft

    lows = lowest.sum(axis=0)
    highs = lows + (lags - 1).sum(axis=0) + 1
    spans = np.maximum(highs, np.add(M.lowest, M.lags)) - np.minimum(lows, M.lowest)
    least = np.maximum(_POINTS_PER_LAG * lags.max(axis=0), _LEAST_POINTS ** (1 / len(spans)))
    return [
        1 if span == 1 else scipy.fft.next_fast_len(math.ceil(max(span, density * n)))
        for span, n in zip(spans, least)
    ]


def _errors(
    kind: Factorisation,
    M: LaurentMatrix,
    unitary: list[LaurentMatrix],
    middle: LaurentMatrix,
    sizes: list[int],
) -> tuple[np.ndarray, np.ndarray]:
    """Return the errors in all, and those at the worst point.

    Each array has the error of the product, and then that of each factor's unitarity.
    """
    maps, cells = block_maps(M.algebra.over), np.arange(math.prod(sizes))
    # Each point is paired with its negative. One that is its own negative counts only once.
    opposite = np.roll(np.flip(cells.reshape(sizes)), 1, range(len(sizes))).ravel()
    pairs = np.stack([cells, opposite])[:, cells <= opposite]
    weights = np.where(pairs[0] == pairs[1], 1, 2) / len(cells)
    runs = list(zip(*(_sampled(F, sizes) for F in (M, middle, *unitary))))
    # Blocks are measured so that the unit keeps its norm.
    one = float_coefficients(M.algebra.over.one)
    scale = one @ one / sum(s[..., 0].size for s in to_embedded(maps, one[None, None]))
    energies, peaks = np.empty((2, 1 + len(unitary), len(weights)))

    def measure(piece: np.ndarray) -> None:
        by_run = [_gaps(kind, run, pairs[:, piece]) for run in runs]
        for i, gaps in enumerate(zip(*by_run)):
            energies[i, piece] = _energy(maps, gaps)
            peaks[i, piece] = scale * _block_energy(gaps).max(axis=0)

    _in_pieces(measure, M, len(weights))
    worst = np.maximum(energies, peaks).max(axis=1)
    return np.sqrt((energies * weights).sum(axis=1)), np.sqrt(worst)


def measured(
    kind: Factorisation, M: LaurentMatrix, factors: list[LaurentMatrix], density: int = 1
) -> Assembled:
    """Return factors, given in the order of the result, together with their errors.

    A denser grid needs less margin for what happens between its points.
    """
    middle, unitary = factors[kind.middle_at], kind.unitary_factors(factors)
    chain = [patch_of(unitary[0]), patch_of(middle)]
    if kind.is_two_sided:
        chain.append(patch_of(unitary[-1]).reversed())
    lowest, lags = np.array([F.lowest for F in chain]), np.array([F.lags for F in chain])
    totals, worst = _errors(kind, M, unitary, middle, _check_grid(M, lowest, lags, density))
    margin = 1 + MARGIN / density**2
    miss = margin * np.max([worst[0], *(typical_value(M.coefficients, M.shape) * worst[1:])])
    return Assembled(factors, float(totals[0]), float(totals[1:].max()), float(miss))


def assembled(
    kind: Factorisation,
    M: LaurentMatrix,
    unitary: list[LaurentMatrix],
    loss: float,
    dtype: np.dtype,
) -> Assembled:
    """Return all the factors, trimmed and measured. Each may lose about `loss` on the circle."""
    middle = _middle(kind, M, unitary, loss, dtype)
    U, *V = (trimmed(F, loss / typical_value(M.coefficients, M.shape), dtype) for F in unitary)
    return measured(kind, M, kind.arranged([U, *(F.H for F in V)], middle))
