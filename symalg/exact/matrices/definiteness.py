"""Decides exactly whether a matrix is positive definite."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpz_mat

from ..fields.interface import Field
from .sparse import Vector, add_scaled, prefers_dense, to_dense, transpose

_LARGEST_BY_SIGNS = 24  # the characteristic polynomial costs size⁴
_GUIDE_SCALE = 2.0**30


def is_positive_definite(columns: Sequence[Vector], field: Field) -> bool:
    if list(columns) != transpose(columns, len(columns)):
        return False
    if any(field.sign(column.get(k, field.zero)) <= 0 for k, column in enumerate(columns)):
        return False
    return all(_is_definite(block, field) for block in _diagonal_blocks(columns) if len(block) > 1)


def _diagonal_blocks(columns: Sequence[Vector]) -> Iterator[list[Vector]]:
    """Yield the finest blocks on the diagonal that reordering a symmetric matrix can give."""
    unseen = set(range(len(columns)))
    while unseen:
        members = [unseen.pop()]
        for k in members:
            fresh = unseen.intersection(columns[k])
            unseen -= fresh
            members += fresh
        position = {k: n for n, k in enumerate(sorted(members))}
        yield [{position[i]: value for i, value in columns[k].items()} for k in position]


def _is_definite(block: list[Vector], field: Field) -> bool:
    """Say whether a symmetric block is positive definite. Its columns are overwritten."""
    size = len(block)
    if prefers_dense(block, field):
        matrix, _ = to_dense(block, size).numer_denom()
        if size > _LARGEST_BY_SIGNS and (verdict := _by_congruence(matrix)) is not None:
            return verdict
        # The spectrum is real, so it is positive exactly when these signs alternate.
        return all(c * (-1) ** (size - k) > 0 for k, c in enumerate(matrix.charpoly().coeffs()))
    for k, column in enumerate(block):
        if field.sign(column.get(k, field.zero)) <= 0:
            return False
        for later in [key for key in column if key > k]:
            add_scaled(block[later], -column[later] / column[k], column)
    return True


def _by_congruence(matrix: fmpz_mat, rounds: int = 4) -> bool | None:
    """Judge a symmetric M by Xᵀ M X for integer matrices X that floats choose, or return None.

    A diagonal entry that is not positive is xᵀ M x for a column x ≠ 0, so M is not definite. If
    each diagonal entry exceeds the sum of the sizes of the rest of its row, Xᵀ M X is positive
    definite by Gershgorin's theorem. Then X is invertible, and M is positive definite too.
    """
    for done in range(rounds + 1):
        entries = np.array([int(v) for v in matrix.entries()], object).reshape(matrix.nrows(), -1)
        diagonal = entries.diagonal()
        if (diagonal <= 0).any():
            # After two changes the column x may be 0, unless the first was invertible.
            return False if done < 2 else None
        if (2 * diagonal > np.abs(entries).sum(axis=1)).all():
            return True
        if done == rounds or (change := _near_orthonormal(entries)) is None:
            break
        matrix = change.transpose() * matrix * change
    return None


def _near_orthonormal(entries: np.ndarray) -> fmpz_mat | None:
    """Return integer columns, none 0, near the eigenvectors and of about equal length under M."""
    halves = [value.bit_length() // 2 for value in entries.diagonal()]
    scales = np.array([1 << half for half in halves], object)
    try:
        values, vectors = np.linalg.eigh((entries / np.outer(scales, scales)).astype(float))
    except (OverflowError, np.linalg.LinAlgError):
        return None
    sizes = np.maximum(np.abs(values), np.abs(values).max() * 1e-15)
    rounded = np.rint(vectors * np.sqrt(sizes.max() / sizes) * _GUIDE_SCALE)
    if not np.isfinite(rounded).all() or not rounded.any(axis=0).all():
        return None
    integers = rounded.astype(np.int64).astype(object)
    return fmpz_mat((integers * (max(scales) // scales)[:, None]).tolist())
