"""Growing the grid until the factors, trimmed, meet the tolerance by true convolution."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from itertools import chain

import numpy as np

from ...base.errors import InputError
from ...core.definition import definition_of
from ...maps.float_maps import require_finite, too_large
from ...numeric.arithmetic import block_maps, safe_norm
from ...numeric.laurent_matrix import LaurentMatrix
from ..operands import part_to_factor
from ..results import Info
from .assembly import MARGIN, Assembled, assembled, blocks_of, measured
from .attempts import Aims, Attempt, attempts
from .failures import NUDGE, of_nearby_matrix, too_long
from .lengths import lag_norms, outer_part
from .problem import typical_value

_FIRST_TRIM = 5  # each factor may lose the tolerance over this
_ROUNDING = float(np.finfo(float).eps)
_LONG = 1024  # points; from here a check costs more than the next grid would save


def _rounded(M: LaurentMatrix, dtype: np.dtype, exponent: int) -> LaurentMatrix:
    with np.errstate(over="ignore"):
        array = np.ldexp(M.coefficients, exponent, dtype=float) if exponent else M.coefficients
        array = np.ascontiguousarray(array, dtype)
    if exponent > 0 and np.isinf(array).any():
        raise too_large("A coefficient of the factors", dtype)
    return LaurentMatrix(M.algebra, array, M.lowest)


def _is_worth_checking(attempt: Attempt, tol: float) -> bool:
    """Against a tolerance relative to the values."""
    if attempt.norms.ndim > 1 or len(attempt.norms) <= _LONG or attempt.tail < 1e-14:
        return attempt.tail <= 4 * tol
    # Long factors come from narrow gaps, at which all their outer lags add up.
    return bool(outer_part(attempt.norms).sum() <= 2 * tol)


def _trimmed_to(tol: float, assemble: Callable[[float], Assembled], is_smooth: bool) -> Assembled:
    """Ever less is trimmed while that helps, as a basis far from orthonormal magnifies the loss."""
    loss, before = tol / _FIRST_TRIM, math.inf
    while (result := assemble(loss)).miss > tol:
        if loss < _ROUNDING / 8 or not is_smooth and not result.miss < 0.7 * before:
            break
        loss, before = loss / 8, result.miss
    return result


def _aims(M: LaurentMatrix, tol: float, rounding: float) -> Aims:
    size = float(np.linalg.norm(M.coefficients)) or 1.0
    # With short basis elements, the blocks and their gaps are far smaller than the coefficients.
    shrink = min(1, math.hypot(*map(np.linalg.norm, blocks_of(M))) / size) or 1
    return Aims(
        tol=shrink * tol,
        level=shrink * max(tol / 4, rounding * size),
        loss=max(tol / (_FIRST_TRIM * typical_value(M.coefficients, M.shape)), rounding),
        quiet=max(tol / (100 * size), rounding),
    )


def _is_smooth(attempt: Attempt, rounding: float) -> bool:
    """Whether its outer lags hold only rounding errors, which grow with its coefficients."""
    floor = max(rounding, 8 * _ROUNDING * float(np.linalg.norm(attempt.norms)))
    return attempt.tail <= floor and not attempt.is_mended


def _search(
    kind: str, M: LaurentMatrix, complete: bool, tol: float, dtype: np.dtype
) -> tuple[Assembled, tuple[int, ...], str | None]:
    """The factors, their grid, and why they fail if they do."""
    size = float(np.linalg.norm(M.coefficients)) or 1.0
    typical, rounding = typical_value(M.coefficients, M.shape), 16 * float(np.finfo(dtype).eps)
    coming = attempts(kind, M, complete, _aims(M, tol, rounding))
    best = last = next(coming)
    failed: list[tuple[Assembled, tuple[int, ...]]] = []
    blocked: set[tuple[int, ...]] = set()  # one grid alone may have lost a branch
    is_smooth, smooth_grids, obstacle, suspicion = False, 0, None, None
    for last in chain([best], coming):
        is_smooth = _is_smooth(last, rounding)
        if is_smooth or _is_worth_checking(last, tol / typical):
            assemble = partial(assembled, kind, M, last.unitary, dtype=dtype)
            result = _trimmed_to(tol, assemble, is_smooth)
            if tol < result.miss < (1 + MARGIN) * tol and last.norms.size <= _LONG:
                result = measured(kind, M, result.factors, density=4)
            if result.miss <= tol:
                return result, last.norms.shape, None
            failed = [min([*failed, (result, last.norms.shape)], key=lambda pair: pair[0].miss)]
        for found in (finding() for finding in last.findings):
            suspicion = found.obstacle or found.suspicion or suspicion
            if found.obstacle:
                blocked.add(last.norms.shape)
                obstacle = found.obstacle
        best = min(best, last, key=lambda attempt: attempt.tail)
        if len(blocked) > 1 or (smooth_grids := smooth_grids + is_smooth) > 1:
            break
    if len(blocked) > 1:
        note = f"No analytic factors exist: {obstacle}."
    elif is_smooth:
        note = "The tolerance is below the rounding errors. Raise tol."
    else:
        note = too_long(last, suspicion)
    failed.append((assembled(kind, M, best.unitary, tol / _FIRST_TRIM, dtype), best.norms.shape))
    if len(M.lags) == 1 and all(result.miss > NUDGE * size for result, _ in failed):
        unitary = of_nearby_matrix(kind, M, complete).unitary
        failed.append((assembled(kind, M, unitary, NUDGE * size / 40, dtype), unitary[0].lags))
    result, sizes = min(failed, key=lambda pair: pair[0].miss)
    return result, sizes, None if result.miss <= tol else note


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
    with np.errstate(over="ignore"):
        size = float(safe_norm(M.coefficients.astype(float))) or 1.0
    if math.isinf(size):
        raise too_large("The norm of the matrix")
    if tol is None:
        tol = size * (1e-5 if M.dtype == np.float32 else 1e-10)
    exponent = math.frexp(size)[1]
    exponents = [exponent * (i == (kind != "eigh")) for i in range(2 + (kind == "svd"))]
    given = _rounded(M.trimmed(), np.dtype(float), -exponent)
    unit = part_to_factor(kind, given)
    skew = float(lag_norms(given - unit).sum()) if kind == "eigh" else 0.0
    goal = math.ldexp(min(tol, 1e6 * size), -exponent)
    result, sizes, cause = _search(kind, unit, complete, goal - min(skew, goal / 2), M.dtype)
    factors = [_rounded(F, M.dtype, n) for F, n in zip(result.factors, exponents)]
    # The errors must be those of the given matrix and the returned factors.
    is_subnormal = size < float(np.finfo(M.dtype).tiny) / float(np.finfo(M.dtype).eps)
    if is_subnormal or skew > result.error / 100:
        kept = [_rounded(F, np.dtype(float), -n) for F, n in zip(factors, exponents)]
        result = measured(kind, given, kept, 4 if math.prod(sizes) <= _LONG else 1)
    if result.miss <= goal:
        cause = None
    elif cause is None:
        cause = (
            "The coefficients are so small that their type loses digits. Scale the matrix up."
            if is_subnormal
            else "The matrix is not para-Hermitian to within tol. Pass (M + M.H) / 2, or raise tol."
        )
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
