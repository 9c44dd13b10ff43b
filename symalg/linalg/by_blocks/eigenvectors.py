"""Eigenvalues and eigenvectors of the blocks are found here from their Schur forms.

A real block keeps real factors: a conjugate pair of eigenvalues stands in W as a *bump*, a 2 x 2
block on the diagonal. `noise` is how far rounding may have moved a block (`schur.uncertainty`).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...blocks.block import embed_quaternions, quaternion_columns
from ...maps.float_maps import FloatMaps
from ...numeric.stacks import adjoint, embedded, from_stacks, to_embedded, to_stacks
from .checks import largest, refuse
from .schur import scale_of, schur_forms, uncertainty

_SLACK = 400  # how far an ill-conditioned basis may magnify rounding between equal eigenvalues
_WORTH_BALANCING = 64
_DEFECTIVE = (
    "The matrix is defective to working precision{where}: it has no basis of eigenvectors. "
    "Use schur, or eigvals for the eigenvalues alone."
)


class _Diagonalization(NamedTuple):
    """A stack of blocks M has M V = V W, except where it is defective."""

    W: np.ndarray
    V: np.ndarray
    is_defective: np.ndarray


def _balancing(array: np.ndarray) -> np.ndarray:
    """Return powers of two d (..., n) such that D⁻¹ M D is far smaller than M, or else ones.

    They are real, so they commute with every entry, and apply before the change to blocks rounds.
    """
    sizes = np.abs(array).max(axis=-1).astype(float)
    weights = np.ones(sizes.shape[:-1])
    if sizes.shape[-1] < 2:
        return weights
    from scipy.linalg.lapack import dgebal

    mutual = (np.sqrt(sizes) * np.sqrt(sizes.swapaxes(-1, -2))).max(axis=(-2, -1))
    # D keeps the product of opposite entries, which bounds what it can gain.
    for index in map(tuple, np.argwhere(largest(sizes) > _WORTH_BALANCING * mutual)):
        balanced, _, _, found, _ = dgebal(sizes[index], scale=1, permute=0)
        if _WORTH_BALANCING * balanced.max() < sizes[index].max():
            weights[index] = found
    return weights


def _balanced(array: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return D⁻¹ M D divided by its scale, and that scale."""
    exponents = np.frexp(weights)[1]
    shifts = exponents[..., None, :, None] - exponents[..., :, None, None]
    balanced = np.ldexp(array.astype(float, copy=False), shifts)
    scale = scale_of(balanced)
    return balanced / scale, scale


def _diagonal(T: np.ndarray, offset: int = 0) -> np.ndarray:
    return np.diagonal(T, offset, -2, -1)


def _values(field: str, T: np.ndarray) -> np.ndarray:
    """Return the complex eigenvalues of Schur forms over this field."""
    if field == "H":
        return _diagonal(T[..., 0]) + 1j * _diagonal(T[..., 1])
    values = _diagonal(T).astype(complex)
    if field == "R":  # LAPACK's bumps are [[a, b], [c, a]] with b c < 0
        heights = np.sqrt(np.abs(_diagonal(T, 1))) * np.sqrt(np.abs(_diagonal(T, -1)))
        values.imag[..., :-1] += heights
        values.imag[..., 1:] -= heights
    return values


def eigenvalues(maps: FloatMaps, array: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return one complex array (..., count, n·s) of eigenvalues for each run of blocks."""
    balanced, scale = _balanced(array, _balancing(array))
    forms = schur_forms(maps, to_stacks(maps, balanced), vectors=False)
    dtype = np.result_type(array, np.complex64)
    return tuple(
        (_values(run.block.field, T) * scale[..., 0]).astype(dtype)
        for run, (T, _) in zip(maps.runs, forms)
    )


def _has_split_block(values: np.ndarray, X: np.ndarray, noise: np.ndarray, step: int) -> np.ndarray:
    """Tell whether rounding could merge two eigenvalues whose eigenvectors are nearly parallel.

    An ill-conditioned basis splits a Jordan block further than its own coupling explains, which
    only the left eigenvectors show.
    """
    if step == 2:
        X = embed_quaternions(quaternion_columns(X))
    is_parallel = np.abs(X) * noise**0.25 > 1  # midway, in digits, from 1 to a Jordan block's 1/√δ
    if not is_parallel.any():
        return np.zeros(X.shape[:-2], bool)
    lengths = np.linalg.norm(X, axis=-2)
    conditions = lengths * np.linalg.norm(np.linalg.inv(X), axis=-1)
    gaps = np.abs(values[..., :, None] - values[..., None, :])
    can_merge = gaps <= noise * np.minimum(conditions[..., :, None], conditions[..., None, :])
    is_coupled = np.abs(X) * gaps > _SLACK * noise * lengths[..., None, :]
    return (can_merge & is_coupled & is_parallel).any(axis=(-2, -1))


def _back_substituted(T: np.ndarray, noise: np.ndarray, step: int) -> tuple[np.ndarray, np.ndarray]:
    """Return triangular matrices' eigenvectors, and which of the matrices are defective.

    There is a vector for every `step`-th eigenvalue; a step of 2 serves embedded quaternions.
    A perturbation δ splits a Jordan block with coupling s by 2 √(δ s). Eigenvalues that are closer
    count as equal, and then the coupling must be mere rounding.
    """
    n = T.shape[-1]
    X = np.broadcast_to(np.eye(n, dtype=complex)[:, ::step], (*T.shape[:-1], n // step)).copy()
    values, noise = _diagonal(T), noise[..., None]
    sizes = np.ones(values[..., ::step].shape)  # the largest entry of each vector so far
    is_defective = np.zeros(T.shape[:-2], bool)
    for i in range(n - 2, -1, -1):
        later = slice(i // step + 1, None)
        sums = (T[..., i : i + 1, i + 1 :] @ X[..., i + 1 :, later])[..., 0, :]
        gaps = values[..., ::step][..., later] - values[..., i : i + 1]
        coupling, gap, rounding = np.abs(sums), np.abs(gaps), noise * sizes[..., later]
        is_equal = gap**2 <= 4 * noise * coupling
        is_defective |= (is_equal & (coupling > _SLACK * rounding)).any(axis=-1)
        is_uncoupled = (coupling <= rounding) & (gap <= _SLACK * noise)
        is_free = is_equal | is_uncoupled  # 0 / 0, so any entry serves
        X[..., i, later] = np.where(is_free, 0, sums / np.where(is_free, 1, gaps))
        sizes[..., later] = np.maximum(sizes[..., later], np.abs(X[..., i, later]))
    return X, is_defective | _has_split_block(values, X, noise[..., None], step)


def _flatten_false_bumps(T: np.ndarray, noise: np.ndarray) -> None:
    """Clear, in place, the bumps that rounding made out of a repeated real eigenvalue."""
    above, below = np.abs(_diagonal(T, 1)), np.abs(_diagonal(T, -1))
    noise = noise[..., None]
    is_flat = (np.minimum(above, below) <= noise) & (np.maximum(above, below) <= _SLACK * noise)
    steps = np.arange(T.shape[-1])
    T[..., steps[1:], steps[:-1]] *= ~is_flat


def _diagonalize_real(T: np.ndarray, Z: np.ndarray, noise: np.ndarray) -> _Diagonalization:
    """Diagonalize real blocks up to bumps, whose columns are the two parts of one eigenvector."""
    n = T.shape[-1]
    _flatten_false_bumps(T, noise)
    values = _values("R", T)
    # A complex rotation G of the rows and columns k and k + 1 makes each bump triangular.
    *batch, k = np.nonzero(values.imag > 0)
    above, height = T[(*batch, k, k + 1)], values.imag[(*batch, k)]
    length = np.hypot(above, height)
    G = np.broadcast_to(np.eye(n, dtype=complex), T.shape).copy()
    G[(*batch, k, k)] = G[(*batch, k + 1, k + 1)] = above / length
    G[(*batch, k + 1, k)] = G[(*batch, k, k + 1)] = 1j * height / length
    triangular = adjoint(G) @ T @ G
    steps = np.arange(n)
    triangular[..., steps, steps] = values
    X, is_defective = _back_substituted(triangular, noise, 1)
    vectors = Z @ (G @ X)
    V = vectors.real.copy()
    V[(*batch, slice(None), k + 1)] = vectors.imag[(*batch, slice(None), k)]
    W = values.real[..., None] * np.eye(n)
    W[(*batch, k, k + 1)], W[(*batch, k + 1, k)] = height, -height
    return _Diagonalization(W, V, is_defective)


def _diagonalize(field: str, T: np.ndarray, Z: np.ndarray, noise: np.ndarray) -> _Diagonalization:
    """Diagonalize a stack of blocks from its Schur form Z T Zᴴ."""
    if field == "R":
        return _diagonalize_real(T, Z, noise)
    identity = np.eye(T.shape[-2])
    if field == "C":
        X, is_defective = _back_substituted(T, noise, 1)
        return _Diagonalization(T * identity, Z @ X, is_defective)
    # With a complex diagonal the embedding is triangular. Its even columns give a unit triangular
    # quaternion matrix, so the vectors are independent over ℍ.
    X, is_defective = _back_substituted(embed_quaternions(T), noise, 2)
    V = quaternion_columns(embed_quaternions(Z) @ X)
    return _Diagonalization(T * identity[..., None], V, is_defective)


def _unit_columns(field: str, W: np.ndarray, V: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return D V with columns of length 1. The two of a bump share a factor, which keeps W."""
    rows = (weights / weights.max(axis=-1, keepdims=True, initial=0))[..., None, :, None]
    if field == "H":
        V = V * rows[..., None]
        return V / np.hypot.reduce(np.hypot.reduce(V, axis=-1), axis=-2)[..., None, :, None]
    V = V * rows
    lengths = np.hypot.reduce(np.abs(V), axis=-2)
    *batch, k = np.nonzero(_diagonal(W, -1))
    shared = np.hypot(lengths[(*batch, k)], lengths[(*batch, k + 1)]) / np.sqrt(2)
    lengths[(*batch, k)] = lengths[(*batch, k + 1)] = shared
    return V / lengths[..., None, :]


def eig(maps: FloatMaps, array: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return W and V with M V = V W. A matrix that is defective to working precision is refused."""
    if not array.size:
        return array.copy(), array.copy()
    weights = _balancing(array)
    balanced, scale = _balanced(array, weights)
    stacks = to_stacks(maps, balanced)
    noise = uncertainty(maps, array.dtype, embedded(maps, stacks))
    Ws, Vs, faults = [], [], []
    for (block, _), (T, Z) in zip(maps.runs, schur_forms(maps, stacks)):
        W, V, is_defective = _diagonalize(block.field, T, Z, noise)
        Ws.append(W)
        Vs.append(_unit_columns(block.field, W, V, np.repeat(weights, block.size, axis=-1)))
        faults.append(is_defective)
    if (weights != 1).any():
        # Balancing can shrink a Jordan block's coupling out of sight, so check the given matrix.
        given_scale = scale_of(array)
        matrices = to_embedded(maps, array / given_scale)
        bound = 4 * _SLACK * uncertainty(maps, array.dtype, matrices)
        for fault, M, W, V in zip(faults, matrices, embedded(maps, Ws), embedded(maps, Vs)):
            fault |= ~(largest(M @ V - V @ W * (scale / given_scale)) <= bound)
    refuse(maps, faults, _DEFECTIVE)
    return from_stacks(maps, Ws) * scale, from_stacks(maps, Vs)
