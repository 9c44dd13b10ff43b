"""Growing the grid until the factors, trimmed, meet the tolerance by true convolution."""

from __future__ import annotations

import math
from itertools import chain

import numpy as np

from ...base.errors import InputError
from ...core.definition import definition_of
from ...maps.float_maps import require_finite
from ...numeric.arithmetic import block_maps, safe_norm
from ...numeric.laurent_matrix import LaurentMatrix
from ..results import Info
from .assembly import Assembled, assembled, blocks_of
from .attempts import Aims, Attempt, attempts
from .circle import frequencies, to_values
from .lengths import lag_norms, outer_part

_TRIM_STEPS = (5, 40)  # each factor may lose the tolerance over one of these
_LONG = 1024  # points; from here a check costs more than the next grid would save


def _roughest_frequency(U: LaurentMatrix) -> list[float]:
    """Where the outermost lags add up."""
    is_outer = outer_part(np.ones(U.lags))[..., None]
    entries = (U.coefficients * is_outer).reshape(-1, *U.lags, U.algebra.over.dim)
    energy = np.zeros(U.lags)
    for entry in entries:
        for stack in blocks_of(LaurentMatrix(U.algebra, entry[None, None], U.lowest)):
            energy += np.square(np.abs(to_values(stack, U.lags))).sum(axis=(-3, -2, -1))
    cell = np.unravel_index(energy.argmax(), U.lags)
    return [float(frequencies(n, axis)[k]) for axis, (n, k) in enumerate(zip(U.lags, cell))]


def _rounded(M: LaurentMatrix, dtype: np.dtype, exponent: int) -> LaurentMatrix:
    array = np.ldexp(M.coefficients, exponent, dtype=float) if exponent else M.coefficients
    return LaurentMatrix(M.algebra, np.ascontiguousarray(array, dtype), M.lowest)


def _is_worth_checking(attempt: Attempt, tol: float) -> bool:
    """Against a tolerance relative to the values."""
    if attempt.norms.ndim > 1 or len(attempt.norms) <= _LONG or attempt.tail < 1e-14:
        return attempt.tail <= 4 * tol
    # Long factors come from narrow gaps, at which all their outer lags add up.
    return bool(outer_part(attempt.norms).sum() <= 2 * tol)


def _too_long(last: Attempt) -> str:
    if last.norms.ndim > 1:
        return (
            "The factors would pass the limit max_support: Q turns too sharply near ω = "
            f"{np.round(_roughest_frequency(last.unitary[0]), 4).tolist()}. In several variables "
            "no continuous Q need exist where the columns lose rank. If they only come close to "
            "that, raise tol, or the limit with symalg.limits(max_support=...)."
        )
    gaps = [angle for finding in last.findings if (angle := finding().frequency) is not None]
    angles = gaps[:1] or _roughest_frequency(
        max(last.unitary, key=lambda U: outer_part(lag_norms(U)).sum())
    )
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
    level, quiet = max(tol / 4, rounding * size), max(tol / (100 * size), rounding)

    def trimmed(attempt: Attempt, step: float) -> Assembled:
        return assembled(kind, M, attempt.unitary, tol / step, dtype)

    loss = max(tol / (_TRIM_STEPS[0] * typical), rounding)
    coming = attempts(kind, M, complete, Aims(tol, level, loss, quiet))
    best = last = next(coming)
    blocked: set[tuple[int, ...]] = set()  # one grid alone may have lost a branch
    is_smooth, smooth_grids = False, 0
    for last in chain([best], coming):
        for step in _TRIM_STEPS if _is_worth_checking(last, tol / typical) else ():
            if (result := trimmed(last, step)).miss <= tol:
                return result, last.norms.shape, None
        for _, frequency, cause in (finding() for finding in last.findings):
            if cause:
                blocked.add(last.norms.shape)
            if cause and len(blocked) > 1:
                note = f"No analytic factors exist: {cause} ω = {frequency:.6g}."
                return trimmed(best, _TRIM_STEPS[0]), best.norms.shape, note
        best = min(best, last, key=lambda attempt: attempt.tail)
        is_smooth = last.tail <= rounding and not last.is_mended
        if (smooth_grids := smooth_grids + is_smooth) > 1:
            break
    note = (
        "The tolerance is below the rounding errors. Raise tol." if is_smooth else _too_long(last)
    )
    return trimmed(best, _TRIM_STEPS[0]), best.norms.shape, note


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
