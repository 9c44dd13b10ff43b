"""The Schur forms Z T Zᴴ of real, complex and quaternion blocks are found here, on arrays."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...base.errors import ConvergenceError
from ...base.threads import over_batch
from ...blocks.block import embed_quaternions, extract_quaternions
from ...maps.float_maps import FloatMaps
from ...numeric import crossovers
from ...numeric.arithmetic import power_of_two
from ...numeric.stacks import adjoint, from_stacks, to_stacks
from .checks import refuse

_PATIENCE = 60  # sweeps without a deflation, after which eigenvectors finish the window
_CACHE_LINE = 8  # floats


def scale_of(array: np.ndarray) -> np.ndarray:
    """Return a power of two near the largest coefficient of each matrix, as (..., 1, 1, 1)."""
    return power_of_two(np.abs(array).max((-3, -2, -1), keepdims=True, initial=0).astype(float))


def _lapack_schur(matrices: np.ndarray, vectors: bool = True) -> tuple[np.ndarray, np.ndarray]:
    """Return T and Z of real or complex matrices (batch, n, n). T is NaN where LAPACK fails."""
    n = matrices.shape[-1]
    if n <= 1 or not len(matrices):
        return matrices.copy(), np.ones_like(matrices)
    from scipy.linalg import get_lapack_funcs

    gees = partial(get_lapack_funcs("gees", (matrices,)), lambda *_: None, compute_v=int(vectors))
    work_size = int(gees(matrices[0], lwork=-1)[-2][0].real)
    T, Z = np.empty(matrices.shape, matrices.dtype), np.empty(matrices.shape, matrices.dtype)
    for b, matrix in enumerate(matrices):
        t, *_, z, _, status = gees(matrix, lwork=work_size)
        T[b] = np.nan if status else t
        Z[b] = z if vectors else 0
    return T, Z


def _reflector_onto(column: np.ndarray) -> np.ndarray:
    """Return the embedded v such that I − v vᴴ takes the first axis to this unit column's line.

    The column is complex, and stands for the first column of a quaternion vector's embedding.
    """
    x = np.stack([column[::2], -column[1::2].conj()], -1).view(float)
    size = np.linalg.norm(x[0])
    x[0] += x[0] / size if size > 1e-100 else (1, 0, 0, 0)
    return embed_quaternions(x[:, None] * (math.sqrt(2) / np.linalg.norm(x)))


def _finish_by_eigenvectors(t: np.ndarray, z: np.ndarray) -> None:
    """Deflate what the QR iteration left of a Hessenberg matrix, an eigenvector at a time.

    Any eigenvector of the embedding is one of the quaternion matrix, however the eigenvalues
    cluster. It costs a complex Schur form for each row, so it is the last resort.
    """
    # Zeros on the subdiagonal end the windows.
    ends = [*(np.flatnonzero(~np.diagonal(t, -1).any(axis=0)) + 1), len(t)]
    T, Z = embed_quaternions(t), embed_quaternions(z)
    for start, stop in zip([0, *ends], ends):
        for k in range(start, stop - 1):
            span = slice(2 * k, 2 * stop)
            form, basis = _lapack_schur(T[None, span, span])
            v = _reflector_onto(basis[0, :, 0])
            T[span] -= v @ (adjoint(v) @ T[span])
            for a in (T, Z):
                a[:, span] -= a[:, span] @ v @ adjoint(v)
            T[2 * k + 2 :, 2 * k : 2 * k + 2] = 0 * form[0, 0, 0]  # NaN marks a failure
    t[:], z[:] = extract_quaternions(T), extract_quaternions(Z)


def _product(p: np.ndarray, q: np.ndarray) -> np.ndarray:
    """Multiply arrays (..., 4) of quaternions entry by entry."""
    (a, b), (c, d) = (np.moveaxis(np.ascontiguousarray(x).view(complex), -1, 0) for x in (p, q))
    return np.stack([a * c - b * d.conj(), a * d + b * c.conj()], -1).view(float)


def _with_complex_diagonal(T: np.ndarray, Z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return T and Z with each diagonal entry's imaginary part turned onto the positive i axis.

    That is a similarity by a diagonal matrix of unit quaternions.
    """
    steps = np.arange(T.shape[1])
    diagonal = T[:, steps, steps]
    length = np.hypot(np.hypot(diagonal[..., 1], diagonal[..., 2]), diagonal[..., 3])
    imaginary = diagonal[..., 1:] / np.where(length > 0, length, 1)[..., None]
    x, y, z = np.moveaxis(imaginary, -1, 0)
    zero = np.zeros_like(length)
    # Two formulas for the turn, as each vanishes at one end of the i axis.
    turns = np.moveaxis(np.where(x >= 0, [1 + x, zero, -z, y], [-z, y, 1 - x, zero]), 0, -1)
    turns /= np.linalg.norm(turns, axis=-1, keepdims=True)
    T = _product(turns[:, :, None] * (1, -1, -1, -1), _product(T, turns[:, None]))
    T[:, steps, steps] = np.stack([diagonal[..., 0], length, zero, zero], -1)
    return T, _product(Z, turns[:, None])


def _qr_iteration(
    matrices: np.ndarray, vectors: bool, patience: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return T and Z from the kernels. T is still Hessenberg where they ran out of patience."""
    from . import schur_kernels

    count, n = matrices.shape[:2]
    width = n + 1
    if n >= crossovers.LEAST_PADDED_SCHUR_SIDE:
        width = (n // _CACHE_LINE + 1) * _CACHE_LINE
    planar = np.zeros((count, n + 1, 4, width))
    planar[:, :n, :, :n] = matrices.swapaxes(-1, -2)
    adjoints = np.zeros((count, n + 1 if vectors else 0, 4, width))
    if vectors:
        adjoints[:, :n, 0, :n] = np.eye(n)
    schur_kernels.hessenberg(planar, adjoints, np.zeros((2, 4, width)))
    schur_kernels.triangularize(planar, adjoints, patience, np.zeros((8, 4), complex))
    T = np.ascontiguousarray(planar[:, :n, :, :n].swapaxes(-1, -2))
    Z = np.zeros(matrices.shape)
    if vectors:
        np.multiply(adjoints[:, :n, :, :n].transpose(0, 3, 1, 2), (1, -1, -1, -1), out=Z)
    return T, Z


def quaternion_schur(
    matrices: np.ndarray, vectors: bool = True, patience: int = _PATIENCE
) -> tuple[np.ndarray, np.ndarray]:
    """Return T and Z of matrices (batch, n, n, 4). Without `vectors`, Z means nothing."""
    count, n = matrices.shape[:2]
    if n <= 1 or not count:
        return _with_complex_diagonal(matrices, np.zeros(matrices.shape) + np.eye(4)[0])
    scales = scale_of(matrices)
    T, Z = _qr_iteration(matrices / scales, vectors, patience)
    for b in np.flatnonzero(np.diagonal(T, -1, 1, 2).any(axis=(1, 2))):
        _finish_by_eigenvectors(T[b], Z[b])
    T, Z = _with_complex_diagonal(T, Z)
    return T * scales, Z


def schur_forms(
    maps: FloatMaps, stacks: Sequence[np.ndarray], vectors: bool = True, is_embedded: bool = False
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return T and Z for each stack, or raise if an iteration did not converge.

    If `is_embedded`, the quaternion stacks are complex ones and get complex Schur forms.
    """
    forms, faults = [], []
    for run, stack in zip(maps.runs, stacks):
        is_quaternion = run.block.field == "H" and not is_embedded
        function, axes = (quaternion_schur, 3) if is_quaternion else (_lapack_schur, 2)
        T, Z = over_batch(partial(function, vectors=vectors), stack, axes)
        forms.append((T, Z))
        faults.append(np.isnan(T).any(axis=tuple(range(-axes, 0))))
    refuse(maps, faults, "The QR iteration did not converge{where}.", ConvergenceError)
    return forms


def schur(maps: FloatMaps, array: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the coefficients of T and Z."""
    scale = scale_of(array)
    T, Z = zip(*schur_forms(maps, to_stacks(maps, array / scale)))
    return from_stacks(maps, T) * scale, from_stacks(maps, Z)


def uncertainty(maps: FloatMaps, dtype: np.dtype, matrices: Sequence[np.ndarray]) -> np.ndarray:
    """Return how far the input's rounding and the QR iteration may move any block, as (..., 1).

    A small block may be only the others' noise, so the largest one counts.
    """
    sizes = []
    for matrix in matrices:
        given = 2 * float(np.finfo(dtype).eps) / math.sqrt(max(matrix.shape[-1], 1))
        sizes.append(np.linalg.norm(matrix, axis=(-2, -1)) * (given + 8 * np.finfo(float).eps))
    return maps.noise * np.concatenate(sizes, axis=-1).max(axis=-1, keepdims=True)
