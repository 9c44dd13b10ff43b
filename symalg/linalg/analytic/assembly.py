"""From long unitary factors to trimmed ones, their middle factor, and their true errors.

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
from ..polynomial.true_errors import unitary_factors, unwanted_entries
from .circle import Samples
from .lengths import trimmed
from .problem import typical_value

_PIECE = 2**15  # values at a time, which stay in the cache
_LEAST_POINTS = 128
_POINTS_PER_LAG = 2.5  # gives five points to each swing of the lags that were trimmed off
MARGIN = 0.25  # what such a swing may gain between them


class Assembled(NamedTuple):
    factors: list[LaurentMatrix]
    error: float  # in the norm of all coefficients, like the next
    unitarity_error: float
    miss: float  # the largest error on the circle; that in unitarity counts times a typical value


def blocks_of(M: LaurentMatrix) -> list[np.ndarray]:
    """(lags..., count, rows, columns) for each run of like blocks."""
    return to_embedded(block_maps(M.algebra.over), np.moveaxis(M.coefficients, (0, 1), (-3, -2)))


def _sampled(M: LaurentMatrix, sizes: Sequence[int]) -> list[Samples]:
    return [Samples(stack, M.lowest, sizes) for stack in blocks_of(M)]


def _in_pieces(task: Callable[[np.ndarray], None], M: LaurentMatrix, points: int) -> None:
    """Run `task` on all indices of points."""
    size = max(M.shape) ** 2 * M.algebra.over.dim
    step = max(1, _PIECE // size)

    def run(starts: np.ndarray) -> tuple[()]:
        for start in starts.ravel():
            task(np.arange(start, min(start + step, points)))
        return ()

    over_batch(run, np.arange(0, points, step)[:, None], 1, points * size * max(M.shape))


def _middle_stack(
    kind: str, M: LaurentMatrix, run: Sequence[Samples], sizes: Sequence[int]
) -> np.ndarray:
    import scipy.fft

    X, U, V = run[0], run[1], run[-1]
    columns = (X if kind == "qr" else V).shape[-1]
    values = np.empty((math.prod(sizes), X.shape[0], U.shape[-1], columns), complex)

    def fill(cells: np.ndarray) -> None:
        values[cells] = adjoint(U[cells]) @ (X[cells] if kind == "qr" else X[cells] @ V[cells])

    _in_pieces(fill, M, len(values))
    grid, axes = values.reshape(*sizes, *values.shape[1:]), range(len(sizes))
    stack = scipy.fft.fftn(grid, None, axes, "forward", True, workers_for(grid.size))
    return stack.real if X.is_real else stack


def _middle(
    kind: str, M: LaurentMatrix, unitary: list[LaurentMatrix], loss: float, dtype: np.dtype
) -> LaurentMatrix:
    """Of factors as long as their grid. Folding costs it no more than it cost them."""
    sizes = unitary[0].lags
    lowest = [low + n // 2 - size // 2 for low, n, size in zip(M.lowest, M.lags, sizes)]
    shifted = LaurentMatrix(M.algebra, M.coefficients, np.subtract(M.lowest, lowest).tolist())
    stacks = [
        _middle_stack(kind, M, run, sizes)
        for run in zip(*(_sampled(F, sizes) for F in (shifted, *unitary)))
    ]
    array = np.moveaxis(from_embedded(block_maps(M.algebra.over), stacks), (-3, -2), (0, 1))
    array[unwanted_entries(kind, array.shape[:2])] = 0
    middle = trimmed(LaurentMatrix(M.algebra, array, lowest), loss, dtype)
    return ((middle + middle.H) / 2).astype(dtype).astype(float) if kind == "eigh" else middle


def _gaps(kind: str, run: Sequence[Samples], cells: np.ndarray) -> list[np.ndarray]:
    X, middle, *frames = (samples[cells] for samples in run)
    adjoints = list(map(adjoint, frames))
    product = frames[0] @ middle if kind == "qr" else frames[0] @ middle @ adjoints[-1]
    return [product - X, *(Fh @ F - np.eye(F.shape[-1]) for F, Fh in zip(frames, adjoints))]


def _energy(maps: FloatMaps, gaps: Sequence[np.ndarray]) -> np.ndarray:
    """The squared coefficients, summed, of values at ω and −ω: (2, points, count, a, b) per run."""
    parts = [np.stack([gap[0] + gap[1], 1j * (gap[0] - gap[1])]) for gap in gaps]
    stacks = [p.real if run.block.field == "R" else p for run, p in zip(maps.runs, parts)]
    array = from_embedded(maps, stacks)
    return np.einsum("spabd,spabd->p", array, array) / 4


def _block_energy(gaps: Sequence[np.ndarray]) -> np.ndarray:
    parts = [np.ascontiguousarray(gap).view(float) for gap in gaps]
    return np.sum([np.einsum("spcab,spcab->sp", part, part) for part in parts], axis=0)


def _check_grid(M: LaurentMatrix, lowest: np.ndarray, lags: np.ndarray, density: int) -> list[int]:
    """For factors with these rows of lowest exponents and lags."""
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
    kind: str,
    M: LaurentMatrix,
    unitary: list[LaurentMatrix],
    middle: LaurentMatrix,
    sizes: list[int],
) -> tuple[np.ndarray, np.ndarray]:
    """Of the product and of each factor's unitarity: in all, and at the worst point."""
    maps, cells = block_maps(M.algebra.over), np.arange(math.prod(sizes))
    opposite = np.roll(np.flip(cells.reshape(sizes)), 1, range(len(sizes))).ravel()
    pairs = np.stack([cells, opposite])[:, cells <= opposite]
    weights = (2 - (pairs[0] == pairs[1])) / len(cells)
    runs = list(zip(*(_sampled(F, sizes) for F in (M, middle, *unitary))))
    # Blocks are measured so that the unit keeps its norm.
    one = float_coefficients(M.algebra.over.one)
    scale = one @ one / sum(s[..., 0].size for s in to_embedded(maps, one[None, None]))
    energies, peaks = np.empty((2, 1 + len(unitary), len(weights)))

    def measure(piece: np.ndarray) -> None:
        for i, gaps in enumerate(zip(*(_gaps(kind, run, pairs[:, piece]) for run in runs))):
            energies[i, piece] = _energy(maps, gaps)
            peaks[i, piece] = scale * _block_energy(gaps).max(axis=0)

    _in_pieces(measure, M, len(weights))
    worst = np.maximum(energies, peaks).max(axis=1)
    return np.sqrt((energies * weights).sum(axis=1)), np.sqrt(worst)


def measured(
    kind: str, M: LaurentMatrix, factors: list[LaurentMatrix], density: int = 1
) -> Assembled:
    """Of factors in the order of the result. A denser grid needs less margin between its points."""
    middle, unitary = factors[kind != "eigh"], unitary_factors(kind, factors)
    chain = [(F.lowest, F.lags) for F in (unitary[0], middle)]
    if kind != "qr":
        chain.append((patch_of(unitary[-1]).reversed().lowest, unitary[-1].lags))
    lowest, lags = np.swapaxes(chain, 0, 1)
    totals, worst = _errors(kind, M, unitary, middle, _check_grid(M, lowest, lags, density))
    margin = 1 + MARGIN / density**2
    miss = margin * np.max([worst[0], *(typical_value(M.coefficients, M.shape) * worst[1:])])
    return Assembled(factors, float(totals[0]), float(totals[1:].max()), float(miss))


def assembled(
    kind: str, M: LaurentMatrix, unitary: list[LaurentMatrix], loss: float, dtype: np.dtype
) -> Assembled:
    """Trimming each factor may cost about `loss` on the circle."""
    middle = _middle(kind, M, unitary, loss, dtype)
    U, *V = (trimmed(F, loss / typical_value(M.coefficients, M.shape), dtype) for F in unitary)
    return measured(kind, M, [middle, U] if kind == "eigh" else [U, middle, *(F.H for F in V)])
