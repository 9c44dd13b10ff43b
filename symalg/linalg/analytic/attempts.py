"""Factors a Laurent matrix on ever finer grids around the unit circle.

Each grid gives unitary factors with one lag per point, which the driver then trims. Where they do
not decay, the cause may be noise or a stopband (an arc on which the matrix nearly vanishes). Three
repairs are tried: dividing out a scalar filter that all entries share, taking the vectors from a
fitted matrix with better separated values (a guide), and Newton's method.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain, islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ...base.limits import check_limit, limit
from ...blocks.block import quaternion_columns
from ...numeric.arithmetic import block_maps
from ...numeric.laurent_matrix import LaurentMatrix
from ...numeric.stacks import from_stacks
from ..factorisation import EIGH, QR, SVD, Factorisation
from .assembly import blocks_of
from .circle import to_coefficients, to_values
from .common_factor import quotient
from .frames import eigh_frames, svd_frames
from .lengths import lag_norms, outer_part, points_needed
from .noise import misfit, polished
from .problem import BlockProblem, Finding, Frames
from .stopbands import fitted_guides
from .triangular import qr_frames

_LARGEST_POLISHED = 2**16  # values of a block; noise shows on coarse grids, and polishing is dear
_FITTED_GRIDS = 3  # guides are fitted on only this many grids, the coarsest
_QUOTIENT_ERROR = 1e-8  # in the stopband, where it may part repeated values by this much
_HOPELESS = 0.5  # frames with a larger flaw are too far off for Newton's steps
_OVERHEAD = 24  # values that each point of the grid counts towards max_support, beside its matrix
_COARSE = 512  # points; up to here grids are cheap, and the lags say little about finer ones
_FRAMES = {QR: qr_frames, SVD: svd_frames, EIGH: eigh_frames}
_Sizes = tuple[int, ...]


class GridAttempt(NamedTuple):
    """The unitary factors from one grid, with as many lags as it has points."""

    unitary: list[LaurentMatrix]
    norms: np.ndarray  # of each lag, the largest among them
    tail: float  # the norm of their outermost lags
    findings: list[Callable[[], Finding]]  # why each block may be rough; found only if asked for
    is_mended: bool = False

    @property
    def grid(self) -> _Sizes:
        return self.norms.shape


class Aims(NamedTuple):
    """The thresholds that the attempts work to, for a matrix of norm about 1."""

    tol: float
    level: float  # values that differ by less count as equal
    loss: float  # what the lags beyond the grid may add up to
    quiet: float  # a tail above this may be noise, or come from a stopband


def _grid(M: LaurentMatrix, least: Iterable[float]) -> _Sizes:
    """Return a grid of at least these sizes, but of one point in a variable that M does not use.

    The sizes are multiples of 16, whose points miss the simple fractions of π.
    """
    import scipy.fft

    return tuple(
        1 if lags == 1 and len(M.lags) > 1 else 16 * scipy.fft.next_fast_len(math.ceil(n / 16))
        for lags, n in zip(M.lags, least)
    )


def _cost(M: LaurentMatrix, sizes: _Sizes) -> int:
    """Return the number of values on a grid, as they count towards `max_support`."""
    return (max(M.shape) ** 2 * max(M.algebra.over.dim, 2) + _OVERHEAD) * math.prod(sizes)


def _finer(M: LaurentMatrix, norms: np.ndarray, loss: float) -> _Sizes | None:
    """Return the grid to try after that of these lags, or None if `max_support` bars it."""
    sizes = norms.shape
    axes_in_use = max(1, sum(n > 1 for n in sizes))
    most_growth = (limit("max_support") / _cost(M, sizes)) ** (1 / axes_in_use)
    growth = 2.0
    if len(sizes) == 1 and len(norms) > _COARSE:
        needed, is_clear = points_needed(norms, loss)
        # `is_clear` says that the lags decay steadily enough for this estimate to be trusted.
        if needed > 1.5 * most_growth * len(norms):
            return None
        growth = max(needed / len(norms), 1.25) if is_clear and needed < 12 * len(norms) else 4
    # If the limit bars that grid, try one just within it. Growth below 1.25 is not worth a try.
    for factor in (growth, 0.95 * most_growth):
        finer = _grid(M, (factor * n for n in sizes))
        if factor >= 1.25 and max(M.lags) > 1 and _cost(M, finer) <= limit("max_support"):
            return finer
    return None


def _stack(field: str, frames: list[np.ndarray]) -> np.ndarray:
    """Return the coefficients, in their field, of the frames of a run of like blocks."""
    values = frames[0][..., None, :, :] if len(frames) == 1 else np.stack(frames, -3)
    array = to_coefficients(values, 3)
    if field != "H":
        return array.real if field == "R" else array
    return quaternion_columns(array)


def _joined(M: LaurentMatrix, blocks: Iterator[np.ndarray]) -> LaurentMatrix:
    """Return the Laurent matrix over M's algebra whose blocks have these frames."""
    maps = block_maps(M.algebra.over)
    stacks = [_stack(run.block.field, list(islice(blocks, run.repeats))) for run in maps.runs]
    array = np.moveaxis(from_stacks(maps, stacks), (-3, -2), (0, 1))
    return LaurentMatrix(M.algebra, array, [-(n // 2) for n in array.shape[2:-1]])


def _attempt(M: LaurentMatrix, found: list[Frames]) -> GridAttempt:
    """Join the frames of all blocks into the unitary factors."""
    sides = zip(*(frames.factors for frames in found))
    unitary = [_joined(M, iter(side)) for side in sides]
    norms = np.max([lag_norms(U) for U in unitary], axis=0)
    findings = [frames.finding for frames in found]
    return GridAttempt(unitary, norms, float(np.linalg.norm(outer_part(norms))), findings)


def _frames(problem: BlockProblem, sizes: _Sizes, guide: np.ndarray | None = None) -> Frames:
    """Return a block's frames. Their vectors are those of `guide`, by default of the block."""
    values = to_values(problem.coefficients, sizes)
    return _FRAMES[problem.kind](problem, values, values if guide is None else guide)


def _roughness(frames: list[np.ndarray]) -> float:
    """Return the largest norm that the outer lags of one of these frames have."""
    norms = (np.linalg.norm(to_coefficients(F), axis=(-2, -1)) for F in frames)
    return max(float(np.linalg.norm(outer_part(each))) for each in norms)


def _reach(frames: list[np.ndarray], level: float) -> int:
    """Return twice the farthest exponent above `level`, which leaves room for corrections."""
    points = len(frames[0])
    norms = np.max([np.linalg.norm(to_coefficients(F), axis=(1, 2)) for F in frames], axis=0)
    farthest = np.abs(np.flatnonzero(norms > level) - points // 2).max(initial=0)
    return min(2 * int(farthest) + 2, points // 3)


def _guesses(
    problem: BlockProblem, plain: Frames, divided: np.ndarray | None, may_fit: bool
) -> Iterator[list[np.ndarray]]:
    """Yield other frames for a rough block.

    They come from its quotient `divided` by a common filter, and from fitted guides. Last come the
    plain frames themselves, if polishing may help them.
    """
    frames, finding = plain
    sizes = (len(frames[0]),)
    if divided is not None:
        rough = problem._replace(level=max(problem.level, _QUOTIENT_ERROR))
        yield _frames(rough, sizes, to_values(divided, sizes)).factors
    if may_fit:
        for guide in fitted_guides(problem, sizes):
            yield _frames(problem, sizes, guide).factors
    if frames[0].size <= _LARGEST_POLISHED and finding().is_loose and not finding().obstacle:
        yield frames


def _mended(
    problem: BlockProblem, plain: Frames, divided: np.ndarray | None, may_fit: bool, aims: Aims
) -> Frames:
    """Return frames that promise to meet `tol` despite a stopband or noise, or else `plain`.

    Each guess is tried as it is, and then polished, the best first.
    """

    def flaw(frames: list[np.ndarray]) -> float:
        return max(misfit(problem, frames), 4 * _roughness(frames))

    def polishes(guesses: list[tuple[float, list[np.ndarray]]]) -> Iterator[list[np.ndarray]]:
        for size, frames in sorted(guesses, key=itemgetter(0)):
            if size < _HOPELESS and frames[0].size <= _LARGEST_POLISHED:
                for reach in sorted({_reach(frames, aims.loss / 8), len(frames[0]) // 3}):
                    yield polished(problem, frames, reach, aims.tol / 2)

    tried: list[tuple[float, list[np.ndarray]]] = []
    # `polishes` is lazy, so it sorts `tried` only once all the guesses are in it.
    for frames in chain(_guesses(problem, plain, divided, may_fit), polishes(tried)):
        tried.append((flaw(frames), frames))
        if tried[-1][0] <= 0.7 * aims.tol:
            break
    size, best = min(tried, key=itemgetter(0), default=(math.inf, plain.factors))
    if size < aims.tol and best is not plain.factors:
        return Frames(best, plain.finding)
    return plain


def attempts(
    kind: Factorisation, M: LaurentMatrix, complete: bool, aims: Aims
) -> Iterator[GridAttempt]:
    """Yield two attempts per grid: with its rough blocks mended, if any can be, and plain."""
    problems = [
        BlockProblem(kind, run.block.field, block, complete, aims.level)
        for run, stack in zip(block_maps(M.algebra.over).runs, blocks_of(M))
        for block in np.moveaxis(stack, -3, 0)
    ]
    first = _grid(M, (3 * n for n in M.lags))
    check_limit("max_support", _cost(M, first), "The number of values on the first grid")
    quotient_of = cache(lambda i: quotient(problems[i]))

    def mend(i: int, plain: Frames, may_fit: bool) -> Frames:
        if len(problems) == 1 or _roughness(plain.factors) > aims.quiet / len(problems):
            return _mended(problems[i], plain, quotient_of(i), may_fit, aims)
        return plain

    sizes: _Sizes | None = first
    grids = 0
    while sizes is not None:
        found = [_frames(problem, sizes) for problem in problems]
        plain = _attempt(M, found)
        if plain.tail > aims.quiet and len(sizes) == 1:
            mended = [mend(i, frames, grids < _FITTED_GRIDS) for i, frames in enumerate(found)]
            if any(new is not old for new, old in zip(mended, found)):
                yield _attempt(M, mended)._replace(is_mended=True)
            del mended
        del found  # the check that follows needs the memory
        yield plain
        sizes = _finer(M, plain.norms, aims.loss)
        grids += 1
