"""The leading singular triplets come from a random block Krylov space (Musco and Musco, 2015)."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...blocks.component import UNIT_SIGNS
from ...maps.float_maps import FloatMaps
from ...numeric.arithmetic import power_of_two, safe_norm
from ...numeric.stacks import from_diagonals, from_stacks, to_stacks
from .factors import lapack_qr

_OVERSAMPLING = 8
_KRYLOV_STEPS = 4
_PRODUCT = np.zeros((4, 4, 4))  # unit u times unit v, by its parts
for _u, _v in np.ndindex(4, 4):
    _PRODUCT[_u, _v, _u ^ _v] = UNIT_SIGNS[_u][_v]
_CONJUGATE = np.array([1.0, -1, -1, -1])


class _MatrixArithmetic:
    """This is the arithmetic of a batch (count, m, n) of real or complex matrices."""

    def times(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return a @ b

    def adjoint(self, a: np.ndarray) -> np.ndarray:
        return a.swapaxes(1, 2).conj()

    def basis(self, a: np.ndarray) -> np.ndarray:
        """Return orthonormal columns that span those of a."""
        return lapack_qr(a, False)[0]

    def svd(self, a: np.ndarray) -> tuple[np.ndarray, ...]:
        return tuple(np.linalg.svd(a, False))


class _QuaternionArithmetic(_MatrixArithmetic):
    """This is the arithmetic of a batch (count, m, n, 4) of quaternion matrices.

    The larger factor of a product is neither copied nor embedded.
    """

    def times(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        (count, m, k, _), n = a.shape, b.shape[2]
        if m >= n:
            spread = np.tensordot(b, _PRODUCT, (3, 1)).transpose(0, 1, 3, 2, 4)
            product = a.reshape(count, m, 4 * k) @ spread.reshape(count, 4 * k, 4 * n)
            return product.reshape(count, m, n, 4)
        parts = a.swapaxes(2, 3).reshape(count, 4 * m, k) @ b.reshape(count, k, 4 * n)
        return (parts.reshape(count, m, 4, n, 4) @ _PRODUCT).sum(axis=2)

    def adjoint(self, a: np.ndarray) -> np.ndarray:
        return a.swapaxes(1, 2) * _CONJUGATE

    def basis(self, a: np.ndarray) -> np.ndarray:
        from . import quaternion

        return quaternion.qr(np.ascontiguousarray(a), False)[0]

    def svd(self, a: np.ndarray) -> tuple[np.ndarray, ...]:
        from . import quaternion

        return quaternion.svd(np.ascontiguousarray(a), False)


def _scaled_columns(a: np.ndarray, values: np.ndarray) -> np.ndarray:
    return a * values.reshape(len(a), 1, values.shape[1], *[1] * (a.ndim - 3))


def _extension(ring: _MatrixArithmetic, basis: np.ndarray, block: np.ndarray) -> np.ndarray:
    """Return orthonormal columns that extend the basis so that it spans the block."""
    fresh = block
    for _ in range(3):  # Gram–Schmidt, repeated while rounding leaves an overlap
        if basis.shape[2]:
            fresh = fresh - ring.times(basis, ring.times(ring.adjoint(basis), fresh))
        fresh = ring.basis(fresh)
        if not basis.shape[2] or np.abs(ring.times(ring.adjoint(fresh), basis)).max() < 1e-15:
            return fresh
    # Householder's columns stay orthogonal even once the range of the matrix is used up.
    return ring.basis(np.concatenate([basis, block], axis=2))[:, :, basis.shape[2] :]


class _Triplets(NamedTuple):
    """These are the leading singular vectors and values of a batch of block matrices."""

    u: np.ndarray
    values: np.ndarray
    vh: np.ndarray


def _from_whole_svd(ring: _MatrixArithmetic, a: np.ndarray, k: int) -> _Triplets:
    u, values, vh = ring.svd(a)
    return _Triplets(u[:, :, :k], values[:, :k], vh[:, :k])


def _sampled(ring: _MatrixArithmetic, a: np.ndarray, k: int, seed: int) -> _Triplets:
    """Return k triplets from a Krylov space, or from the whole SVD if sampling saves nothing."""
    width = k + _OVERSAMPLING
    if 2 * _KRYLOV_STEPS * width > min(a.shape[1:3]) or not len(a):
        return _from_whole_svd(ring, a, k)
    start = np.random.default_rng(seed).standard_normal((1, a.shape[2], width, *a.shape[3:]))
    block = np.repeat(start, len(a), axis=0)
    basis = a[:, :, :0]
    rows = []  # of basisᴴ a
    for _ in range(_KRYLOV_STEPS):
        fresh = _extension(ring, basis, ring.times(a, block))
        basis = np.concatenate([basis, fresh], axis=2)
        rows.append(ring.times(ring.adjoint(fresh), a))
        block = ring.adjoint(rows[-1])
        block = block / power_of_two(np.abs(block).max(axis=tuple(range(1, a.ndim)), keepdims=True))
    u, values, vh = _from_whole_svd(ring, np.concatenate(rows, axis=1), k)
    return _Triplets(ring.times(basis, u), values, vh)


def _residuals(ring: _MatrixArithmetic, a: np.ndarray, triplets: _Triplets) -> np.ndarray:
    """Return the largest ‖a v − σ u‖ of each matrix's triplets."""
    u, values, vh = triplets
    difference = ring.times(a, ring.adjoint(vh)) - _scaled_columns(u, values)
    column_axes = (1, 3) if a.ndim == 4 else (1,)
    return safe_norm(difference, column_axes).max(axis=1, initial=0)


def _within_tolerance(
    ring: _MatrixArithmetic, a: np.ndarray, k: int, seed: int, tol: float | None
) -> tuple[_Triplets, np.ndarray]:
    """Return sampled triplets and their residuals. Those above `tol` come from the whole SVD."""
    triplets = _sampled(ring, a, k, seed)
    residuals = _residuals(ring, a, triplets)
    if tol is None:
        return triplets, residuals
    is_poor = residuals > tol
    if is_poor.any():
        accurate = _from_whole_svd(ring, a[is_poor], k)
        for factor, replacement in zip(triplets, accurate):
            factor[is_poor] = replacement
        residuals[is_poor] = _residuals(ring, a[is_poor], accurate)
    return triplets, residuals


def _frobenius_norms(array: np.ndarray) -> np.ndarray:
    """Return the norm of the coefficients of each matrix (..., m, n, dim)."""
    rows = array.reshape(*array.shape[:-3], math.prod(array.shape[-3:]))
    norms = np.sqrt(np.einsum("...k,...k", rows, rows))
    # Squares are safe between these bounds, and much quicker.
    if ((norms > 1e-140) & (norms < 1e140)).all():
        return np.asarray(norms)
    return np.asarray(safe_norm(rows, (-1,)))


def svd(
    maps: FloatMaps, array: np.ndarray, k: int, seed: int, tol: float | None
) -> tuple[np.ndarray, ...]:
    """Return U, S and Vh of rank k, a triplet's largest residual, and the norm of M − U S Vh."""
    batch, per_run = array.shape[:-3], []
    for run, stack in zip(maps.runs, to_stacks(maps, array)):
        ring = _QuaternionArithmetic() if run.block.field == "H" else _MatrixArithmetic()
        a = stack.reshape(math.prod(batch) * run.repeats, *stack.shape[len(batch) + 1 :])
        (u, values, vh), residuals = _within_tolerance(ring, a, k * run.block.size, seed, tol)
        rest = ring.times(_scaled_columns(u, values), vh)
        rest -= a
        found = u, values, vh, residuals, rest
        per_run.append([x.reshape(*batch, run.repeats, *x.shape[1:]) for x in found])
    us, diagonals, vhs, errors, rests = zip(*per_run)
    distance = _frobenius_norms(from_stacks(maps, rests))
    factors = from_stacks(maps, us), from_diagonals(maps, diagonals, k, k), from_stacks(maps, vhs)
    return *factors, np.concatenate(errors, axis=-1).max(axis=-1), distance
