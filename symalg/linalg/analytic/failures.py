"""What to say and what to hand over when no factors meet the tolerance."""

from __future__ import annotations

import numpy as np

from ...numeric.creation import random_matrix
from ...numeric.laurent_matrix import LaurentMatrix
from .assembly import blocks_of
from .attempts import Aims, Attempt, attempts
from .circle import frequencies, to_values
from .lengths import lag_norms, outer_part

NUDGE = 0.02  # of the matrix's norm
_MOST_POINTS = 4096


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


def too_long(last: Attempt, suspicion: str | None) -> str:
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


def of_nearby_matrix(kind: str, M: LaurentMatrix, complete: bool) -> Attempt:
    """A generic constant opens the crossings of M. The factors then miss it by that constant."""
    constant = random_matrix(M.algebra.over, M.shape, rng=0)
    step = (constant + constant.H if kind == "eigh" else constant).coefficients
    array = M.coefficients.copy()
    array[:, :, M.lags[0] // 2] += NUDGE * np.linalg.norm(array) / np.linalg.norm(step) * step
    aims = Aims(tol=NUDGE, level=0, loss=NUDGE / 20, quiet=np.inf)
    for attempt in attempts(kind, LaurentMatrix(M.algebra, array, M.lowest), complete, aims):
        if outer_part(attempt.norms).sum() <= aims.loss or len(attempt.norms) >= _MOST_POINTS:
            break
    return attempt
