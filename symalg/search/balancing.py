"""Chooses a module basis in which the generators are close to normal matrices.

With no involution there is no orthonormal basis, and a skewed one would make the float maps lose
digits. An iteration in floats lowers the sum of squares of the entries, and its change of basis is
rounded to integers. Floats only pick the basis; any basis gives an exact isomorphism.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from flint import fmpq_mat

_STEPS = 60
_MOST_BITS = 400  # beyond this, squares of the entries could overflow a float
_WORTHWHILE_GAIN = 16  # a smaller one does not justify losing small integer entries


def _power(symmetric: np.ndarray, exponent: float) -> np.ndarray:
    """Raise a positive definite matrix to a real power, keeping its eigenvalues away from 0."""
    values, vectors = np.linalg.eigh(symmetric)
    return vectors * np.maximum(values, values[-1] * 1e-15) ** exponent @ vectors.T


def balancing_basis(actions: Sequence[fmpq_mat]) -> fmpq_mat | None:
    """Return integer columns that make the sum of squares of the entries much smaller, or None."""
    if not actions or max(v.height_bits() for a in actions for v in a.entries()) > _MOST_BITS:
        return None
    matrices = np.array(
        [[[int(v.p) / int(v.q) for v in row] for row in a.tolist()] for a in actions]
    )
    start, change = np.square(matrices).sum(), np.eye(matrices.shape[1])
    if not start:
        return None
    for _ in range(_STEPS):
        ridge = np.eye(len(change)) * np.square(matrices).sum() * 1e-12
        rows = np.einsum("gij,gkj->ik", matrices, matrices) + ridge
        columns = np.einsum("gji,gjk->ik", matrices, matrices) + ridge
        # Half a step towards the metric G with G·rows·G = columns.
        root, inverse_root = _power(rows, 0.5), _power(rows, -0.5)
        metric = inverse_root @ _power(root @ columns @ root, 0.5) @ inverse_root
        step = _power(metric, -0.25)
        matrices, change = np.linalg.solve(step, matrices @ step), change @ step
    if not np.square(matrices).sum() * _WORTHWHILE_GAIN < start:
        return None
    # Entries of a few bits are enough to get within a small factor of the best basis.
    scaled = change * (2 * len(change) / np.linalg.svd(change, compute_uv=False)[-1])
    basis = fmpq_mat([[int(value) for value in row] for row in np.rint(scaled)])
    return basis if basis.det() else None
