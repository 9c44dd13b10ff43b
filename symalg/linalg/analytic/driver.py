"""Grows the grid until the factors, once trimmed, meet the tolerance by true convolution."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...base.errors import InputError
from ...core.definition import definition_of
from ...maps.float_maps import require_finite, too_large
from ...numeric.arithmetic import block_maps, safe_norm
from ...numeric.laurent_matrix import LaurentMatrix
from ..factorisation import Factorisation
from ..results import Info
from .assembly import MARGIN, Assembled, assembled, blocks_of, measured
from .attempts import Aims, GridAttempt, attempts
from .failures import NUDGE, of_nearby_matrix, too_long
from .lengths import lag_norms, outer_part
from .problem import norm_or_one, typical_value

_FIRST_TRIM = 5  # each factor may lose the tolerance over this
_ROUNDING = float(np.finfo(float).eps)
_LONG = 1024  # points; from here a check costs more than the next grid would save


def _rounded(M: LaurentMatrix, dtype: np.dtype, exponent: int) -> LaurentMatrix:
    """Return M times 2**exponent in this dtype, and refuse it if that overflows."""
    with np.errstate(over="ignore"):
        array = np.ldexp(M.coefficients, exponent, dtype=float) if exponent else M.coefficients
        array = np.ascontiguousarray(array, dtype)
    if exponent > 0 and np.isinf(array).any():
        raise too_large("A coefficient of the factors", dtype)
    return LaurentMatrix(M.algebra, array, M.lowest)


def _is_worth_checking(attempt: GridAttempt, tol: float) -> bool:
    """Tell whether the outer lags are small enough for a tolerance relative to the values."""
    if attempt.norms.ndim > 1 or len(attempt.norms) <= _LONG or attempt.tail < 1e-14:
        return attempt.tail <= 4 * tol
    # Long factors come from narrow gaps, at which all their outer lags add up.
    return bool(outer_part(attempt.norms).sum() <= 2 * tol)


def _trimmed_to(tol: float, assemble: Callable[[float], Assembled], is_smooth: bool) -> Assembled:
    """Assemble factors with ever less trimming, until they meet `tol` or it no longer helps.

    One try is not enough, as a basis far from orthonormal magnifies the loss.
    """
    loss, before = tol / _FIRST_TRIM, math.inf
    result = assemble(loss)
    while result.miss > tol:
        is_promising = is_smooth or result.miss < 0.7 * before
        if loss < _ROUNDING / 8 or not is_promising:
            break
        loss, before = loss / 8, result.miss
        result = assemble(loss)
    return result


def _aims(M: LaurentMatrix, tol: float, rounding: float) -> Aims:
    """Derive the thresholds for the blocks from the tolerance, none of them below rounding."""
    size = norm_or_one(M.coefficients)
    # With short basis elements, the blocks and their gaps are far smaller than the coefficients.
    block_size = math.hypot(*map(np.linalg.norm, blocks_of(M)))
    shrink = min(1, block_size / size) if block_size else 1
    return Aims(
        tol=shrink * tol,
        level=shrink * max(tol / 4, rounding * size),
        loss=max(tol / (_FIRST_TRIM * typical_value(M.coefficients, M.shape)), rounding),
        quiet=max(tol / (100 * size), rounding),
    )


def _is_smooth(attempt: GridAttempt, rounding: float) -> bool:
    """Tell whether the outer lags hold only rounding errors, which grow with the coefficients."""
    floor = max(rounding, 8 * _ROUNDING * float(np.linalg.norm(attempt.norms)))
    return attempt.tail <= floor and not attempt.is_mended


class _Candidate(NamedTuple):
    """Trimmed factors, and the grid that they came from."""

    result: Assembled
    grid: tuple[int, ...]


def _closest(candidates: list[_Candidate]) -> _Candidate:
    return min(candidates, key=lambda candidate: candidate.result.miss)


class _Diagnosis:
    """Gathers from the attempts that fail why they do, and whether finer grids can help."""

    def __init__(self) -> None:
        self._blocked: set[tuple[int, ...]] = set()  # the grids that showed an obstacle
        self._smooth_grids = 0
        self._obstacle: str | None = None
        self._suspicion: str | None = None

    def add(self, attempt: GridAttempt, is_smooth: bool) -> None:
        if is_smooth:
            self._smooth_grids += 1
        for finding in attempt.findings:
            found = finding()
            if found.obstacle:
                self._blocked.add(attempt.grid)
                self._obstacle = self._suspicion = found.obstacle
            elif found.suspicion:
                self._suspicion = found.suspicion

    @property
    def _is_blocked(self) -> bool:
        return len(self._blocked) > 1  # one grid alone may have lost a branch

    @property
    def is_hopeless(self) -> bool:
        return self._is_blocked or self._smooth_grids > 1

    def note(self, last: GridAttempt, is_smooth: bool) -> str:
        """Return the reason to give the user, if `last` was the final attempt."""
        if self._is_blocked:
            return f"No analytic factors exist: {self._obstacle}."
        if is_smooth:
            return "The tolerance is below the rounding errors. Raise tol."
        return too_long(last, self._suspicion)


def _checked(
    kind: Factorisation,
    M: LaurentMatrix,
    attempt: GridAttempt,
    tol: float,
    dtype: np.dtype,
    is_smooth: bool,
) -> _Candidate:
    """Trim and measure an attempt. One that misses only by the margin is measured more densely."""
    assemble = partial(assembled, kind, M, attempt.unitary, dtype=dtype)
    result = _trimmed_to(tol, assemble, is_smooth)
    if tol < result.miss < (1 + MARGIN) * tol and attempt.norms.size <= _LONG:
        result = measured(kind, M, result.factors, density=4)
    return _Candidate(result, attempt.grid)


def _search(
    kind: Factorisation, M: LaurentMatrix, complete: bool, tol: float, dtype: np.dtype
) -> tuple[_Candidate, str | None]:
    """Return the first factors that meet `tol`, or else the best ones and why they fail."""
    size = norm_or_one(M.coefficients)
    typical, rounding = typical_value(M.coefficients, M.shape), 16 * float(np.finfo(dtype).eps)
    coming = attempts(kind, M, complete, _aims(M, tol, rounding))
    smoothest = last = next(coming)
    failed: list[_Candidate] = []
    diagnosis = _Diagnosis()
    for last in chain([smoothest], coming):
        is_smooth = _is_smooth(last, rounding)
        if is_smooth or _is_worth_checking(last, tol / typical):
            candidate = _checked(kind, M, last, tol, dtype, is_smooth)
            if candidate.result.miss <= tol:
                return candidate, None
            failed = [_closest([*failed, candidate])]
        diagnosis.add(last, is_smooth)
        if last.tail < smoothest.tail:
            smoothest = last
        if diagnosis.is_hopeless:
            break
    note = diagnosis.note(last, is_smooth)

    result = assembled(kind, M, smoothest.unitary, tol / _FIRST_TRIM, dtype)
    failed.append(_Candidate(result, smoothest.grid))
    if len(M.lags) == 1 and all(each.result.miss > NUDGE * size for each in failed):
        nearby = of_nearby_matrix(kind, M, complete)
        result = assembled(kind, M, nearby.unitary, NUDGE * size / 40, dtype)
        failed.append(_Candidate(result, nearby.grid))
    best = _closest(failed)
    return best, None if best.result.miss <= tol else note


def _require_suitable(kind: Factorisation, M: LaurentMatrix, complete: bool) -> None:
    has_extra_columns = complete and M.shape[0] > M.shape[1]
    if len(M.lags) > 1 and (kind.is_two_sided or has_extra_columns):
        raise InputError(
            'In several variables method="analytic" gives only the reduced qr, as other smooth '
            'factors seldom exist. Use method="jacobi".'
        )
    if not min(M.shape):
        raise InputError('method="analytic" needs a matrix with entries. Use method="jacobi".')
    block_maps(M.algebra.over)  # refuses a radical before the involution is blamed
    definition_of(M.algebra.over).require_positive_star(kind.name)
    require_finite(M.coefficients, "The matrix's coefficients")


def decompose(
    kind: Factorisation, M: LaurentMatrix, complete: bool, tol: float | None
) -> tuple[list[LaurentMatrix], Info]:
    """Scale M to a norm of about 1, search for its factors, and scale the middle one back."""
    _require_suitable(kind, M, complete)
    with np.errstate(over="ignore"):
        size = float(safe_norm(M.coefficients.astype(float)))
    if size == 0:
        size = 1.0
    if math.isinf(size):
        raise too_large("The norm of the matrix")
    if tol is None:
        tol = size * (1e-5 if M.dtype == np.float32 else 1e-10)
    exponent = math.frexp(size)[1]
    scaled = _rounded(M.trimmed(), np.dtype(float), -exponent)
    goal = math.ldexp(min(tol, 1e6 * size), -exponent)
    part = kind.part_to_factor(scaled)
    skew = float(lag_norms(scaled - part).sum()) if kind.is_hermitian else 0.0
    (result, grid), cause = _search(kind, part, complete, goal - min(skew, goal / 2), M.dtype)
    exponents = kind.arranged([0, 0], exponent)
    factors = [_rounded(F, M.dtype, n) for F, n in zip(result.factors, exponents)]

    # The errors must be those of the given matrix and the returned factors.
    is_subnormal = size < float(np.finfo(M.dtype).tiny) / float(np.finfo(M.dtype).eps)
    if is_subnormal or skew > result.error / 100:
        kept = [_rounded(F, np.dtype(float), -n) for F, n in zip(factors, exponents)]
        result = measured(kind, scaled, kept, density=4 if math.prod(grid) <= _LONG else 1)
    if result.miss <= goal:
        cause = None
    elif cause is None and is_subnormal:
        cause = "The coefficients are so small that their type loses digits. Scale the matrix up."
    elif cause is None:
        cause = "The matrix is not para-Hermitian to within tol. Pass (M + M.H) / 2, or raise tol."
    error, miss = (math.ldexp(value, exponent) for value in (result.error, result.miss))
    return factors, Info(
        "analytic",
        tol=tol,
        residual=miss,
        converged=cause is None,
        reconstruction_error=error,
        unitarity_error=result.unitarity_error,
        points=grid,
        note=cause,
        pruned_error=error,
    )
