"""Square roots and logarithms of upper triangular complex matrices (count, n, n) are taken here.

SciPy's own functions warn, which no thread can silence safely, and draw from ``np.random``.
"""

from __future__ import annotations

import numpy as np

from ...numeric import crossovers

_MOST_ROOTS = 128
_NEAR_IDENTITY = 0.25  # within this, quadrature on 8 nodes gives log(1 + x) to rounding
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def square_root(t: np.ndarray) -> np.ndarray:
    """Return the principal square roots. Between two zero eigenvalues a root is left at zero."""
    n = t.shape[-1]
    steps = np.arange(n)
    diagonal = np.sqrt(t[:, steps, steps])
    if n > crossovers.LARGEST_UNSPLIT_ROOT_SIDE:
        # LAPACK would replace the small divisors of a widely spread diagonal.
        is_narrow = diagonal.real.min(axis=-1) > 1e-12 * abs(diagonal).max(-1)
        if is_narrow.all():
            return _root_by_halves(t)
    root = np.zeros_like(t)
    root[:, steps, steps] = diagonal
    for d in range(1, n):  # each superdiagonal follows from those below it
        rest = np.diagonal(t, d, 1, 2) - np.einsum("bik,bki->bi", root[:, :-d], root[:, :, d:])
        sums = diagonal[:, :-d] + diagonal[:, d:]
        root[:, steps[:-d], steps[d:]] = rest / np.where(sums == 0, np.inf, sums)
    return root


def _root_by_halves(t: np.ndarray) -> np.ndarray:
    """Take the roots of the two diagonal blocks, and solve a Sylvester equation for the corner."""
    from scipy.linalg.lapack import ztrsyl

    half = t.shape[-1] // 2
    root = np.zeros_like(t)
    root[:, :half, :half] = square_root(t[:, :half, :half])
    root[:, half:, half:] = square_root(t[:, half:, half:])
    for u, corner in zip(root, t[:, :half, half:]):
        solution, scale, _ = ztrsyl(u[:half, :half], u[half:, half:], corner)
        u[:half, half:] = solution / scale
    return root


def logarithm(t: np.ndarray) -> np.ndarray:
    """Return the principal logarithms, by inverse scaling and squaring.

    The diagonal must have no zero. A matrix whose repeated roots do not come near 1 gives NaN.
    """
    steps, one = np.arange(t.shape[-1]), np.eye(t.shape[-1])
    logs = np.log(t[:, steps, steps])
    root, factors = t.copy(), np.ones((len(t), 1))  # log t = factors · log root
    for _ in range(_MOST_ROOTS):
        distances = np.abs(root - one).sum(axis=-2).max(axis=-1)
        is_far = (distances > _NEAR_IDENTITY) & np.isfinite(distances)
        if not is_far.any():
            break
        root[is_far] = square_root(root[is_far])
        factors[is_far] *= 2
    is_lost = ~(distances <= _NEAR_IDENTITY)
    root[:, steps, steps] = np.expm1(logs / factors)  # now root − 1, without cancellation
    root[is_lost] = 0
    result = np.zeros_like(t)
    for node, weight in zip((_NODES + 1) / 2, _WEIGHTS / 2):
        result += weight * np.linalg.solve(one + node * root, root)
    result *= factors[..., None]
    result[:, steps, steps] = logs
    result[is_lost] = np.nan
    return result
