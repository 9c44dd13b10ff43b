"""The leading singular triplets, from a random block Krylov space (Musco and Musco, 2015)."""

from __future__ import annotations

import numpy as np

from ...blocks.component import UNIT_SIGNS
from ...maps.float_maps import FloatMaps
from ...numeric.arithmetic import power_of_two, safe_norm
from ...numeric.stacks import from_diagonals, from_stacks, to_stacks
from .factors import lapack_qr

_OVERSAMPLING, _STEPS = 8, 4
_PRODUCT = np.zeros((4, 4, 4))  # unit u times unit v, by its parts
for _u, _v in np.ndindex(4, 4):
    _PRODUCT[_u, _v, _u ^ _v] = UNIT_SIGNS[_u][_v]
_CONJUGATE = np.array([1.0, -1, -1, -1])


class _Commutative:
    """Arithmetic on a batch (count, m, n) of real or complex matrices."""

    def times(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return a @ b

    def adjoint(self, a: np.ndarray) -> np.ndarray:
        return a.swapaxes(1, 2).conj()

    def basis(self, a: np.ndarray) -> np.ndarray:
        return lapack_qr(a, False)[0]

    def svd(self, a: np.ndarray) -> tuple[np.ndarray, ...]:
        return tuple(np.linalg.svd(a, False))


class _Quaternions(_Commutative):
    """On (count, m, n, 4). The larger factor of a product is neither copied nor embedded."""

    def times(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        (count, m, k, _), n = a.shape, b.shape[2]
        if m >= n:
            spread = np.tensordot(b, _PRODUCT, (3, 1)).transpose(0, 1, 3, 2, 4)
            return (a.reshape(count, m, 4 * k) @ spread.reshape(count, 4 * k, 4 * n)).reshape(
                count, m, n, 4
            )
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


def _beyond(ring: _Commutative, basis: np.ndarray, block: np.ndarray) -> np.ndarray:
    """Orthonormal columns that extend the basis so that it spans the block."""
    fresh = block
    for _ in range(3):
        if basis.shape[2]:
            fresh = fresh - ring.times(basis, ring.times(ring.adjoint(basis), fresh))
        fresh = ring.basis(fresh)
        if not basis.shape[2] or np.abs(ring.times(ring.adjoint(fresh), basis)).max() < 1e-15:
            return fresh
    # Householder's columns stay orthogonal even once the range of the matrix is used up.
    return ring.basis(np.concatenate([basis, block], axis=2))[:, :, basis.shape[2] :]


def _triplets(
    ring: _Commutative, a: np.ndarray, k: int, seed: int | None
) -> tuple[np.ndarray, ...]:
    """With no seed, or where sampling would save nothing, from the whole SVD."""
    width = k + _OVERSAMPLING
    if seed is None or 2 * _STEPS * width > min(a.shape[1:3]) or not len(a):
        u, values, vh = ring.svd(a)
        return u[:, :, :k], values[:, :k], vh[:, :k]
    start = np.random.default_rng(seed).standard_normal((1, a.shape[2], width, *a.shape[3:]))
    block, basis, rows = np.repeat(start, len(a), axis=0), a[:, :, :0], []
    for _ in range(_STEPS):
        fresh = _beyond(ring, basis, ring.times(a, block))
        basis = np.concatenate([basis, fresh], axis=2)
        rows.append(ring.times(ring.adjoint(fresh), a))
        block = ring.adjoint(rows[-1])
        block = block / power_of_two(np.abs(block).max(axis=tuple(range(1, a.ndim)), keepdims=True))
    u, values, vh = ring.svd(np.concatenate(rows, axis=1))
    return ring.times(basis, u[:, :, :k]), values[:, :k], vh[:, :k]


def _residuals(ring: _Commutative, a: np.ndarray, *factors: np.ndarray) -> np.ndarray:
    u, values, vh = factors
    difference = ring.times(a, ring.adjoint(vh)) - _scaled_columns(u, values)
    return safe_norm(difference, (1, 3)[: a.ndim - 2]).max(axis=1, initial=0)


def svd(
    maps: FloatMaps, array: np.ndarray, k: int, seed: int, tol: float | None
) -> tuple[np.ndarray, ...]:
    """U, S, Vh, the largest residual of a triplet, and the norm of what is left of the matrix."""
    batch, parts = array.shape[:-3], []
    for run, stack in zip(maps.runs, to_stacks(maps, array)):
        ring = _Quaternions() if run.block.field == "H" else _Commutative()
        a = stack.reshape(int(np.prod(batch)) * run.repeats, *stack.shape[len(batch) + 1 :])
        u, values, vh = _triplets(ring, a, k * run.block.size, seed)
        residuals = _residuals(ring, a, u, values, vh)
        if tol is not None and (is_poor := residuals > tol).any():
            exact = _triplets(ring, a[is_poor], k * run.block.size, None)
            u[is_poor], values[is_poor], vh[is_poor] = exact
            residuals[is_poor] = _residuals(ring, a[is_poor], *exact)
        rest = ring.times(_scaled_columns(u, values), vh)
        rest -= a
        found = u, values, vh, residuals, rest
        parts.append([x.reshape(*batch, run.repeats, *x.shape[1:]) for x in found])
    us, diagonals, vhs, errors, rests = zip(*parts)
    left = from_stacks(maps, rests).reshape(*batch, int(np.prod(array.shape[-3:])))
    # Squares are safe between these bounds, and much quicker.
    size = np.sqrt(np.einsum("...k,...k", left, left))
    size = size if ((size > 1e-140) & (size < 1e140)).all() else safe_norm(left, (-1,))
    factors = from_stacks(maps, us), from_diagonals(maps, diagonals, k, k), from_stacks(maps, vhs)
    return *factors, np.concatenate(errors, axis=-1).max(axis=-1), np.asarray(size)
