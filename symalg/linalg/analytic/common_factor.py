"""Divides out a filter that all entries share. The vectors stay, and its stopband goes."""

from __future__ import annotations

from bisect import bisect_left

import numpy as np

from ...numeric.stacks import adjoint
from .circle import to_values
from .problem import BlockProblem

_STOPBAND = 1e-2  # in a matrix of norm 1
_MOST_LAGS = 64  # of the quotient
_ROUNDING = 1e-14


def _cofactors(entries: np.ndarray, lags: int) -> tuple[float, np.ndarray]:
    """Find the a with this many lags that is most nearly parallel to the entries m.

    With p a combination of the entries and b the same of a, p·a = m·b is linear in a and b. Return
    the defect of that equation, and a.
    """
    from scipy.linalg import convolution_matrix

    U, sigma, Vh = np.linalg.svd(entries, full_matrices=False)
    parts = [convolution_matrix(part, lags) for part in (U * sigma).T[:lags]]
    Q, R = np.linalg.qr(parts[0])
    inside = adjoint(Q) @ parts
    _, defects, solutions = np.linalg.svd(np.vstack(parts - Q @ inside), full_matrices=False)
    a = np.linalg.lstsq(R, (inside @ solutions[-1].conj()).T, rcond=None)[0]
    return float(np.hypot(defects[-1], np.linalg.norm(sigma[lags:]))), a @ Vh[:lags]


def _shortest_cofactors(M: np.ndarray, field: str, counts: range) -> np.ndarray | None:
    """Return the A with M = h·A that has the fewest of these counts of lags, if there is one."""
    entries = np.ascontiguousarray(M).reshape(len(M), -1)
    if field == "H":  # h must be real
        entries = entries.view(float)
    first = bisect_left(counts, True, key=lambda n: _cofactors(entries, n)[0] <= _ROUNDING)
    if first == len(counts):
        return None
    _, A = _cofactors(entries, counts[first])
    if field == "H":
        A = np.ascontiguousarray(A).view(complex)
    return A.reshape(-1, *M.shape[1:])


def quotient(problem: BlockProblem) -> np.ndarray | None:
    """Return the coefficients of the shortest A with M = h·A and |h| ≤ 1, if M has a stopband."""
    M, is_hermitian = problem.coefficients, problem.kind.is_hermitian
    sizes = [16 * len(M)]
    lengths = np.linalg.norm(to_values(M, sizes), axis=(1, 2))
    if not 0 < lengths.min() < _STOPBAND:
        return None
    step = 2 if is_hermitian else 1  # a Hermitian A has an odd number of lags
    A = _shortest_cofactors(M, problem.field, range(1, min(len(M), _MOST_LAGS), step))
    if A is None:
        return None
    if is_hermitian:  # A is known only up to a constant, which over ℂ has a phase
        parts = A + adjoint(A[::-1]), 1j * (A - adjoint(A[::-1]))
        A = max(parts, key=np.linalg.norm) if problem.field == "C" else parts[0]
    own_lengths = np.linalg.norm(to_values(A, sizes), axis=(1, 2))
    return A * np.max(lengths / own_lengths) if own_lengths.all() else None
