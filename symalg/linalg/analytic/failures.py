"""Provides the message and the fallback factors for when none meet the tolerance."""

from __future__ import annotations

import numpy as np

from ...numeric.creation import random_matrix
from ...numeric.laurent_matrix import LaurentMatrix
from ..factorisation import Factorisation
from .assembly import blocks_of
from .attempts import Aims, GridAttempt, attempts
from .circle import frequencies, to_values
from .lengths import lag_norms, outer_part

NUDGE = 0.02  # of the matrix's norm
_MOST_POINTS = 4096


def _roughest_frequency(U: LaurentMatrix) -> list[float]:
    """Return the point of the grid at which the outermost lags of U add up to most."""
    is_outer = outer_part(np.ones(U.lags))[..., None]
    entries = (U.coefficients * is_outer).reshape(-1, *U.lags, U.algebra.over.dim)
    energy = np.zeros(U.lags)
    for entry in entries:
        for stack in blocks_of(LaurentMatrix(U.algebra, entry[None, None], U.lowest)):
            energy += np.square(np.abs(to_values(stack, U.lags))).sum(axis=(-3, -2, -1))
    cell = np.unravel_index(energy.argmax(), U.lags)
    return [float(frequencies(n, axis)[k]) for axis, (n, k) in enumerate(zip(U.lags, cell))]


def too_long(last: GridAttempt, suspicion: str | None) -> str:
    """Return the message for factors that need a grid beyond `max_support`."""
    if last.norms.ndim > 1:
        return (
            "The factors would pass the limit max_support: Q turns too sharply near ω = "
            f"{np.round(_roughest_frequency(last.unitary[0]), 4).tolist()}. In several variables "
            "no continuous Q need exist where the columns lose rank. If they only come close to "
            "that, raise tol, or the limit with symalg.limits(max_support=...)."
        )
    if suspicion:
        return (
            f"The factors would pass the limit max_support, and probably none exist: {suspicion}."
        )
    meetings = [finding().frequency for finding in last.findings]
    angle = next((each for each in meetings if each is not None), None)
    if angle is None:
        roughest = max(last.unitary, key=lambda U: outer_part(lag_norms(U)).sum())
        (angle,) = _roughest_frequency(roughest)
    return (
        "The factors would pass the limit max_support: they turn too sharply near "
        f"ω = {angle:.6g}, where values nearly meet or vanish. "
        "Raise tol above any noise or stopband in the data, or the limit with "
        "symalg.limits(max_support=...)."
    )


def of_nearby_matrix(kind: Factorisation, M: LaurentMatrix, complete: bool) -> GridAttempt:
    """Factor M plus a small generic constant, which opens its crossings.

    The factors then miss M by that constant.
    """
    constant = random_matrix(M.algebra.over, M.shape, rng=0)
    if kind.is_hermitian:
        constant = constant + constant.H
    step = constant.coefficients
    array = M.coefficients.copy()
    array[:, :, M.lags[0] // 2] += NUDGE * np.linalg.norm(array) / np.linalg.norm(step) * step
    aims = Aims(tol=NUDGE, level=0, loss=NUDGE / 20, quiet=np.inf)
    for attempt in attempts(kind, LaurentMatrix(M.algebra, array, M.lowest), complete, aims):
        if outer_part(attempt.norms).sum() <= aims.loss or len(attempt.norms) >= _MOST_POINTS:
            break
    return attempt
