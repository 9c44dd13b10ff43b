"""Growing the grid until the factors, trimmed, meet the tolerance by true convolution."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...base.errors import InputError
from ...base.limits import check_limit, limit
from ...blocks.block import quaternion_columns
from ...core.definition import definition_of
from ...maps.float_maps import require_finite
from ...numeric.arithmetic import block_maps, safe_norm
from ...numeric.laurent_matrix import LaurentMatrix
from ...numeric.stacks import from_stacks
from ..results import Info
from .assembly import Assembled, assembled, blocks_of
from .circle import frequencies, peak, to_coefficients, to_values
from .frames import Finding, Frames, Problem, unitary_factors
from .noise import smoothed
from .stopbands import NoFit

_LARGEST_SMOOTHED = 2**16  # values of a block; noise shows on coarse grids, and smoothing is dear
_REFITTED_GRIDS = 3
_WORKING_COPIES = 4  # of the grid's values, which count towards max_support
_TRIM_STEPS = (8, 64, 1024)  # each factor may lose the tolerance over one of these


class _Attempt(NamedTuple):
    unitary: list[LaurentMatrix]
    tail: float  # the norm of their outermost lags
    findings: list[Finding]

    @property
    def sizes(self) -> tuple[int, ...]:
        return self.unitary[0].lags


def _grid(M: LaurentMatrix, least: Iterable[float]) -> tuple[tuple[int, ...], int]:
    """Multiples of 16, whose points miss the simple fractions of π, and the values they take."""
    import scipy.fft

    sizes = tuple(
        1 if lags == 1 and len(M.lags) > 1 else 16 * scipy.fft.next_fast_len(math.ceil(n / 16))
        for lags, n in zip(M.lags, least)
    )
    return sizes, _WORKING_COPIES * max(M.shape) ** 2 * max(M.algebra.over.dim, 2) * math.prod(
        sizes
    )


def _growth(tails: list[tuple[int, float]], target: float) -> float:
    """Doubling, unless the tails on the last grids fall fast enough to promise `target` sooner."""
    if len(tails) < 2 or not 0 < target < tails[-1][1] < tails[-2][1] / 8:
        return 2
    (before, high), (now, low) = tails[-2:]
    more = (now - before) * math.log(low / target) / math.log(high / low)
    return min(max(1 + more / now, 1.25), 2)


def _stack(field: str, frames: list[np.ndarray]) -> np.ndarray:
    array = np.stack([to_coefficients(F) for F in frames], -3)
    if field != "H":
        return array.real if field == "R" else array
    return quaternion_columns(array)


def _joined(M: LaurentMatrix, runs: list[list[np.ndarray]], fields: list[str]) -> LaurentMatrix:
    array = from_stacks(block_maps(M.algebra.over), list(map(_stack, fields, runs)))
    array = np.ascontiguousarray(np.moveaxis(array, (-3, -2), (0, 1)))
    return LaurentMatrix(M.algebra, array, [-(n // 2) for n in array.shape[2:-1]])


def _outer_lags(U: LaurentMatrix) -> np.ndarray:
    outer = U.coefficients.copy()
    outer[(np.s_[:], np.s_[:], *(slice(n // 16, n - n // 16) for n in U.lags))] = 0
    return outer


def _roughest_frequency(U: LaurentMatrix) -> list[float]:
    """Where the outermost lags add up."""
    entries = _outer_lags(U).reshape(-1, *U.lags, U.algebra.over.dim)
    energy = np.zeros(U.lags)
    for entry in entries:
        for stack in blocks_of(LaurentMatrix(U.algebra, entry[None, None], U.lowest)):
            energy += np.square(np.abs(to_values(stack, U.lags))).sum(axis=(-3, -2, -1))
    return [
        float(frequencies(n)[k]) for n, k in zip(U.lags, np.unravel_index(energy.argmax(), U.lags))
    ]


def _tail(U: LaurentMatrix) -> float:
    return float(np.linalg.norm(_outer_lags(U)))


def _rounded(M: LaurentMatrix, dtype: np.dtype, exponent: int = 0) -> LaurentMatrix:
    return LaurentMatrix(
        M.algebra, np.ldexp(M.coefficients.astype(float), exponent).astype(dtype), M.lowest
    )


def _problems(kind: str, M: LaurentMatrix, complete: bool, level: float) -> list[list[Problem]]:
    """One for each block, by runs of like blocks."""
    maps = block_maps(M.algebra.over)
    return [
        [Problem(kind, run.block.field, a, complete, level) for a in np.moveaxis(stack, -3, 0)]
        for run, stack in zip(maps.runs, blocks_of(M))
    ]


def _attempt(
    M: LaurentMatrix, problems: list[list[Problem]], found: list[list[Frames]]
) -> _Attempt:
    blocks, fields = [block for run in found for block in run], [run[0].field for run in problems]
    unitary = [
        _joined(M, [[frames[side] for frames, _ in run] for run in found], fields)
        for side in range(len(blocks[0][0]))
    ]
    findings = [finding for _, finding in blocks]
    return _Attempt(unitary, max(map(_tail, unitary)), findings)


def _denoised(problem: Problem, found: Frames, tol: float) -> Frames:
    frames, finding = found
    if not finding.is_crossing or finding.obstacle or frames[0].size > _LARGEST_SMOOTHED:
        return found
    values = to_values(problem.coefficients, [len(frames[0])])
    return smoothed(problem.field, values, frames, tol), finding


def _refitted(problem: Problem, found: Frames, sizes: tuple[int, ...]) -> Frames:
    try:
        return unitary_factors(problem._replace(refit=True), sizes)[0], found[1]
    except NoFit:
        return found


def _attempts(
    M: LaurentMatrix, problems: list[list[Problem]], tol: float, quiet: float
) -> Iterator[_Attempt]:
    """On ever finer grids. With crossings, a tail above `quiet` may be noise, so we smooth it."""
    sizes, cost = _grid(M, (4 * n for n in M.lags))
    check_limit("max_support", cost, "The number of values on the first grid")
    tails: list[tuple[int, float]] = []
    while cost <= limit("max_support") and (not tails or max(M.lags) > 1):
        found = [[unitary_factors(problem, sizes) for problem in run] for run in problems]
        plain = _attempt(M, problems, found)
        if plain.tail > quiet and len(sizes) == 1 and len(tails) < _REFITTED_GRIDS:
            refit = [[_refitted(p, f, sizes) for p, f in zip(*run)] for run in zip(problems, found)]
            if any(new is not old for run in zip(refit, found) for new, old in zip(*run)):
                yield _attempt(M, problems, refit)
        if tol and plain.tail > quiet and any(f.is_crossing for f in plain.findings):
            smooth = [[_denoised(p, f, tol) for p, f in zip(*run)] for run in zip(problems, found)]
            yield _attempt(M, problems, smooth)
        del found  # the check that follows needs the memory
        yield plain
        tails.append((max(sizes), plain.tail))
        growth = _growth(tails, quiet)
        sizes, cost = _grid(M, (growth * n for n in sizes))


def _worth_trying(attempt: _Attempt, tol: float) -> tuple[int, ...]:
    """The steps of trimming that may meet this relative tolerance."""
    if attempt.tail > 4 * tol:
        return ()
    if len(attempt.sizes) > 1 or attempt.sizes[0] <= 1024:
        return _TRIM_STEPS
    # Long factors come from narrow gaps, at which all their outer lags add up.
    edge = attempt.sizes[0] // 16
    ends = (U.coefficients.take(range(-edge, edge), axis=2) for U in attempt.unitary)
    return _TRIM_STEPS[1:] if max(map(peak, ends)) <= 2 * tol else ()


def _too_long(last: _Attempt) -> str:
    if len(last.sizes) > 1:
        return (
            "The factors would pass the limit max_support. In several variables the columns must "
            "be independent on the whole torus. Q turns too sharply near ω = "
            f"{np.round(_roughest_frequency(last.unitary[0]), 4).tolist()}."
        )
    gaps = [frequency for _, frequency, _ in last.findings if frequency is not None]
    angles = gaps[:1] or _roughest_frequency(max(last.unitary, key=_tail))
    return (
        "The factors would pass the limit max_support: they turn too sharply near "
        f"ω = {', '.join(f'{angle:.6g}' for angle in angles)}, where values nearly meet or vanish. "
        "Raise tol above any noise or stopband in the data, or the limit with "
        "symalg.limits(max_support=...)."
    )


def _search(
    kind: str, M: LaurentMatrix, complete: bool, tol: float, dtype: np.dtype
) -> tuple[Assembled, tuple[int, ...], str | None]:
    """The factors, their grid, and why they fail if they do."""
    size = float(np.linalg.norm(M.coefficients)) or 1.0
    typical, rounding = size / math.sqrt(min(M.shape)), 16 * float(np.finfo(dtype).eps)
    problems = _problems(kind, M, complete, max(tol / 4, rounding * size))

    def trimmed(attempt: _Attempt, step: float) -> Assembled:
        return assembled(kind, M, attempt.unitary, tol / step, dtype)

    attempts = _attempts(M, problems, tol, max(tol / (100 * size), rounding))
    best = last = next(attempts)
    blocked: set[tuple[int, ...]] = set()  # one grid alone may have lost a branch
    for last in chain([best], attempts):
        for step in _worth_trying(last, tol / typical):
            if (result := trimmed(last, step)).miss <= tol:
                return result, last.sizes, None
        for _, frequency, cause in last.findings:
            if cause:
                blocked.add(last.sizes)
            if cause and len(blocked) > 1:
                note = f"No analytic factors exist: {cause} ω = {frequency:.6g}."
                return trimmed(best, _TRIM_STEPS[0]), best.sizes, note
        if best is not last and max(best.tail, last.tail) <= rounding:
            break
        best = min(best, last, key=lambda attempt: attempt.tail)
    is_smooth = last.tail <= rounding
    note = (
        "The tolerance is below the rounding errors. Raise tol." if is_smooth else _too_long(last)
    )
    return trimmed(best, _TRIM_STEPS[0]), best.sizes, note


def decompose(
    kind: str, M: LaurentMatrix, complete: bool, tol: float | None
) -> tuple[list[LaurentMatrix], Info]:
    if len(M.lags) > 1 and (kind != "qr" or complete and M.shape[0] > M.shape[1]):
        raise InputError(
            'In several variables method="analytic" gives only the reduced qr, as other smooth '
            'factors seldom exist. Use method="jacobi".'
        )
    if not min(M.shape):
        raise InputError('method="analytic" needs a matrix with entries. Use method="jacobi".')
    block_maps(M.algebra.over)  # refuses a radical before the involution is blamed
    definition_of(M.algebra.over).require_positive_star(kind)
    require_finite(M.coefficients, "The matrix's coefficients")
    size = float(safe_norm(M.coefficients.astype(float))) or 1.0
    if tol is None:
        tol = size * (1e-5 if M.dtype == np.float32 else 1e-10)
    exponent = math.frexp(size)[1]
    unit = _rounded(M.trimmed(), np.dtype(float), -exponent)
    result, sizes, cause = _search(kind, unit, complete, math.ldexp(tol, -exponent), M.dtype)
    factors = [
        _rounded(F, M.dtype, exponent * (i == (kind != "eigh")))
        for i, F in enumerate(result.factors)
    ]
    error, miss = (math.ldexp(value, exponent) for value in (result.error, result.miss))
    return factors, Info(
        "analytic",
        tol=tol,
        residual=miss,
        converged=cause is None,
        reconstruction_error=error,
        unitarity_error=result.unitarity_error,
        points=sizes,
        note=cause,
        pruned_error=error,
    )
