"""Dividing out a filter that all entries share. The vectors stay, and its stopband goes."""

from __future__ import annotations

from bisect import bisect_left

import numpy as np

from ...numeric.stacks import adjoint
from .circle import to_values
from .problem import Problem

_STOPBAND = 1e-2  # in a matrix of norm 1
_MOST_LAGS = 64  # of the quotient
_ROUNDING = 1e-14


def _cofactors(entries: np.ndarray, lags: int) -> tuple[float, np.ndarray]:
    """The a with this many lags that is most nearly parallel to the entries m, and its defect.

    With p a combination of the entries and b the same of a, p·a = m·b is linear in a and b.
    """
    from scipy.linalg import convolution_matrix

    U, sigma, Vh = np.linalg.svd(entries, full_matrices=False)
    parts = [convolution_matrix(part, lags) for part in (U * sigma).T[:lags]]
    Q, R = np.linalg.qr(parts[0])
    inside = adjoint(Q) @ parts
    _, defects, solutions = np.linalg.svd(np.vstack(parts - Q @ inside), full_matrices=False)
    a = np.linalg.lstsq(R, (inside @ solutions[-1].conj()).T, rcond=None)[0]
    return float(np.hypot(defects[-1], np.linalg.norm(sigma[lags:]))), a @ Vh[:lags]


def quotient(problem: Problem) -> np.ndarray | None:
    """The coefficients of the shortest A with M = h·A, if M has a stopband. |h| is at most 1."""
    M, is_hermitian = problem.coefficients, problem.kind == "eigh"
    sizes = [16 * len(M)]
    values = to_values(M, sizes)
    if not 0 < np.linalg.norm(values, axis=(1, 2)).min() < _STOPBAND:
        return None
    entries = np.ascontiguousarray(M).reshape(len(M), -1)
    entries = entries.view(float) if problem.field == "H" else entries  # h must be real
    counts = range(1, min(len(M), _MOST_LAGS), 2 if is_hermitian else 1)
    first = bisect_left(counts, True, key=lambda n: _cofactors(entries, n)[0] <= _ROUNDING)
    if first == len(counts):
        return None
    A = _cofactors(entries, counts[first])[1]
    A = (np.ascontiguousarray(A).view(complex) if problem.field == "H" else A).reshape(
        -1, *M.shape[1:]
    )
    if is_hermitian:
        parts = A + adjoint(A[::-1]), 1j * (A - adjoint(A[::-1]))
        A = max(parts, key=np.linalg.norm) if problem.field == "C" else parts[0]
    lengths = np.linalg.norm(values, axis=(1, 2)), np.linalg.norm(to_values(A, sizes), axis=(1, 2))
    return A * np.max(lengths[0] / lengths[1]) if lengths[1].all() else None
