"""Untrimmed unitary factors, on ever finer grids."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain, count, islice
from operator import is_not, itemgetter
from typing import NamedTuple

import numpy as np

from ...base.limits import check_limit, limit
from ...blocks.block import quaternion_columns
from ...numeric.arithmetic import block_maps
from ...numeric.laurent_matrix import LaurentMatrix
from ...numeric.stacks import from_stacks
from .assembly import blocks_of
from .circle import to_coefficients, to_values
from .common_factor import quotient
from .frames import eigh_frames, svd_frames
from .lengths import lag_norms, outer_part, points_needed
from .noise import misfit, polished
from .problem import Finding, Frames, Problem
from .stopbands import fitted_guides
from .triangular import qr_frames

_LARGEST_POLISHED = 2**16  # values of a block; noise shows on coarse grids, and polishing is dear
_FITTED_GRIDS = 3
_QUOTIENT_ERROR = 1e-8  # in the stopband, where it may part repeated values by this much
_HOPELESS = 0.5  # frames with a larger flaw are too far off for Newton's steps
_OVERHEAD = 24  # values that each point of the grid counts towards max_support, beside its matrix
_COARSE = 512  # points; up to here grids are cheap, and the lags say little about finer ones
_Sizes = tuple[int, ...]


class Attempt(NamedTuple):
    unitary: list[LaurentMatrix]
    norms: np.ndarray  # of each lag, the largest among them
    tail: float  # the norm of their outermost lags
    findings: list[Callable[[], Finding]]
    is_mended: bool = False


class Aims(NamedTuple):
    """For a matrix of norm about 1."""

    tol: float
    level: float  # values that differ by less count as equal
    loss: float  # what the lags beyond the grid may add up to
    quiet: float  # a tail above this may be noise, or come from a stopband


def _grid(M: LaurentMatrix, least: Iterable[float]) -> tuple[_Sizes, int]:
    """Multiples of 16, whose points miss the simple fractions of π, and the values they take."""
    import scipy.fft

    sizes = tuple(
        1 if lags == 1 and len(M.lags) > 1 else 16 * scipy.fft.next_fast_len(math.ceil(n / 16))
        for lags, n in zip(M.lags, least)
    )
    return sizes, (max(M.shape) ** 2 * max(M.algebra.over.dim, 2) + _OVERHEAD) * math.prod(sizes)


def _finer(M: LaurentMatrix, norms: np.ndarray, loss: float) -> _Sizes | None:
    """The grid after that of these lags, unless none within `max_support` can do."""
    sizes, growth = norms.shape, 2.0
    room = (limit("max_support") / _grid(M, sizes)[1]) ** (1 / max(1, sum(n > 1 for n in sizes)))
    if len(sizes) == 1 and len(norms) > _COARSE:
        needed, is_clear = points_needed(norms, loss)
        if needed > 1.5 * room * len(norms):
            return None
        growth = max(needed / len(norms), 1.25) if is_clear and needed < 12 * len(norms) else 4
    for factor in (growth, 0.95 * room):
        finer, cost = _grid(M, (factor * n for n in sizes))
        if factor >= 1.25 and max(M.lags) > 1 and cost <= limit("max_support"):
            return finer
    return None


def _stack(field: str, frames: list[np.ndarray]) -> np.ndarray:
    values = frames[0][..., None, :, :] if len(frames) == 1 else np.stack(frames, -3)
    array = to_coefficients(values, 3)
    if field != "H":
        return array.real if field == "R" else array
    return quaternion_columns(array)


def _joined(M: LaurentMatrix, blocks: Iterator[np.ndarray]) -> LaurentMatrix:
    maps = block_maps(M.algebra.over)
    stacks = [_stack(run.block.field, list(islice(blocks, run.repeats))) for run in maps.runs]
    array = np.moveaxis(from_stacks(maps, stacks), (-3, -2), (0, 1))
    return LaurentMatrix(M.algebra, array, [-(n // 2) for n in array.shape[2:-1]])


def _attempt(M: LaurentMatrix, found: list[Frames]) -> Attempt:
    unitary = [_joined(M, iter(side)) for side in zip(*(frames for frames, _ in found))]
    norms = np.max([lag_norms(U) for U in unitary], axis=0)
    findings = [finding for _, finding in found]
    return Attempt(unitary, norms, float(np.linalg.norm(outer_part(norms))), findings)


def _frames(problem: Problem, sizes: _Sizes, guide: np.ndarray | None = None) -> Frames:
    method = {"qr": qr_frames, "svd": svd_frames, "eigh": eigh_frames}[problem.kind]
    values = to_values(problem.coefficients, sizes)
    return method(problem, values, values if guide is None else guide)


def _roughness(frames: list[np.ndarray]) -> float:
    norms = (np.linalg.norm(to_coefficients(F), axis=(-2, -1)) for F in frames)
    return max(float(np.linalg.norm(outer_part(each))) for each in norms)


def _reach(frames: list[np.ndarray], level: float) -> int:
    """Twice that of their lags above `level`, which leaves room to correct them."""
    points = len(frames[0])
    norms = np.max([np.linalg.norm(to_coefficients(F), axis=(1, 2)) for F in frames], axis=0)
    farthest = np.abs(np.flatnonzero(norms > level) - points // 2).max(initial=0)
    return min(2 * int(farthest) + 2, points // 3)


def _guesses(
    problem: Problem, plain: Frames, divided: np.ndarray | None, may_fit: bool
) -> Iterator[list[np.ndarray]]:
    frames, finding = plain
    sizes = (len(frames[0]),)
    if divided is not None:
        rough = problem._replace(level=max(problem.level, _QUOTIENT_ERROR))
        yield _frames(rough, sizes, to_values(divided, sizes)).factors
    for guide in fitted_guides(problem, sizes) if may_fit else ():
        yield _frames(problem, sizes, guide).factors
    if frames[0].size <= _LARGEST_POLISHED and finding().is_loose and not finding().obstacle:
        yield frames


def _mended(
    problem: Problem, plain: Frames, divided: np.ndarray | None, may_fit: bool, aims: Aims
) -> Frames:
    """For a block with a stopband or with noise: frames that promise to meet `tol`, or `plain`."""

    def flaw(frames: list[np.ndarray]) -> float:
        return max(misfit(problem, frames), 4 * _roughness(frames))

    def polishes(guesses: list[tuple[float, list[np.ndarray]]]) -> Iterator[list[np.ndarray]]:
        for size, frames in sorted(guesses, key=itemgetter(0)):
            if size < _HOPELESS and frames[0].size <= _LARGEST_POLISHED:
                for reach in sorted({_reach(frames, aims.loss / 8), len(frames[0]) // 3}):
                    yield polished(problem, frames, reach, aims.tol / 2)

    tried: list[tuple[float, list[np.ndarray]]] = []
    for frames in chain(_guesses(problem, plain, divided, may_fit), polishes(tried)):
        tried.append((flaw(frames), frames))
        if tried[-1][0] <= 0.7 * aims.tol:
            break
    size, best = min(tried, key=itemgetter(0), default=(math.inf, plain.factors))
    return Frames(best, plain.finding) if size < aims.tol and best is not plain.factors else plain


def attempts(kind: str, M: LaurentMatrix, complete: bool, aims: Aims) -> Iterator[Attempt]:
    """On each grid, one with its rough blocks mended if any can be, and then the plain one."""
    problems = [
        Problem(kind, run.block.field, block, complete, aims.level)
        for run, stack in zip(block_maps(M.algebra.over).runs, blocks_of(M))
        for block in np.moveaxis(stack, -3, 0)
    ]
    first, cost = _grid(M, (3 * n for n in M.lags))
    check_limit("max_support", cost, "The number of values on the first grid")
    quotient_of = cache(lambda i: quotient(problems[i]))
    sizes: _Sizes | None = first
    for grids in count():
        if sizes is None:
            return
        found = [_frames(problem, sizes) for problem in problems]
        plain = _attempt(M, found)
        if plain.tail > aims.quiet and len(sizes) == 1:
            mended = [
                _mended(problem, plain_frames, quotient_of(i), grids < _FITTED_GRIDS, aims)
                if len(found) == 1 or _roughness(plain_frames.factors) > aims.quiet / len(found)
                else plain_frames
                for i, (problem, plain_frames) in enumerate(zip(problems, found))
            ]
            if any(map(is_not, mended, found)):
                yield _attempt(M, mended)._replace(is_mended=True)
            del mended
        del found  # the check that follows needs the memory
        yield plain
        sizes = _finer(M, plain.norms, aims.loss)
