"""Factors arrays of coefficients by mapping them to their blocks, and the factors back.

Real and complex blocks go to LAPACK, and quaternion blocks to the reflectors of `quaternion.py`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from ...base.threads import over_batch
from ...maps.float_maps import FloatMaps
from ...numeric.stacks import (
    from_diagonals,
    from_embedded,
    from_stacks,
    to_embedded,
    to_stacks,
)
from .checks import precision, refuse, require_hermitian, require_hermitian_stacks


def lapack_qr(a: np.ndarray, complete: bool) -> tuple[np.ndarray, ...]:
    """Return the QR of a stack of real or complex matrices, with R's diagonal not negative."""
    q, r = np.linalg.qr(a, "complete" if complete else "reduced")
    q, r = np.ascontiguousarray(q), np.ascontiguousarray(r)
    signs = np.where(np.diagonal(r, 0, 1, 2).real < 0, -1.0, 1.0)
    # As real arrays, since NumPy would first make the signs complex.
    parts = a.itemsize // 8
    q.view(float)[:, :, : parts * signs.shape[1]] *= np.repeat(signs, parts, axis=1)[:, None, :]
    r.view(float)[:, : signs.shape[1]] *= signs[:, :, None]
    return q, r


def _lapack_svd(a: np.ndarray, full: bool) -> tuple[np.ndarray, ...]:
    return tuple(np.linalg.svd(a, full))


def _lapack_eigh(a: np.ndarray) -> tuple[np.ndarray, ...]:
    return tuple(np.linalg.eigh(a))


@cache
def _for_quaternions(name: str) -> Callable[..., tuple[np.ndarray, ...]]:
    """Return the quaternion function of this name. Its module loads numba, so it waits till now."""
    from . import quaternion

    return getattr(quaternion, name)


def _factor(
    maps: FloatMaps,
    stacks: list[np.ndarray],
    name: str,
    lapack: Callable[..., tuple[np.ndarray, ...]],
    **options: bool,
) -> list[tuple[np.ndarray, ...]]:
    """Factor each run of blocks by `lapack` or by the quaternion function `name`.

    The result has a tuple for each factor, which holds its stack for each run.
    """
    results = []
    for run, stack in zip(maps.runs, stacks):
        if run.block.field == "H":
            function, core_axes = _for_quaternions(name), 3
        else:
            function, core_axes = lapack, 2
        results.append(over_batch(partial(function, **options), stack, core_axes))
    return list(zip(*results))


def _is_one_over_quaternions(maps: FloatMaps, array: np.ndarray) -> bool:
    """Tell whether it is one matrix over ℍ, with nothing to convert or to share among threads."""
    return maps.is_quaternion and array.ndim == 3


def qr(maps: FloatMaps, array: np.ndarray, complete: bool) -> tuple[np.ndarray, ...]:
    if _is_one_over_quaternions(maps, array):
        factors = _for_quaternions("qr")(array[None].astype(float, copy=False), complete)
        return factors[0][0], factors[1][0]
    q, r = _factor(maps, to_stacks(maps, array), "qr", lapack_qr, complete=complete)
    return from_stacks(maps, q), from_stacks(maps, r)


def svd_stacks(maps: FloatMaps, array: np.ndarray, full: bool) -> list[tuple[np.ndarray, ...]]:
    """Return the stacks of U, of the singular values and of Vh, without mapping them back."""
    return _factor(maps, to_stacks(maps, array), "svd", _lapack_svd, full=full)


def svd(maps: FloatMaps, array: np.ndarray, complete: bool) -> tuple[np.ndarray, ...]:
    m, n = array.shape[-3:-1]
    if not complete:
        m = n = min(m, n)
    if _is_one_over_quaternions(maps, array):
        factors = _for_quaternions("svd")(array[None].astype(float, copy=False), complete)
        return factors[0][0], from_diagonals(maps, [factors[1]], m, n), factors[2][0]
    u, values, vh = svd_stacks(maps, array, complete)
    # Each factor takes the memory that the one before gave up, which is cheaper than fresh pages.
    left = from_stacks(maps, u)
    del u
    right = from_stacks(maps, vh)
    del vh
    return left, from_diagonals(maps, values, m, n), right


def eigh(maps: FloatMaps, array: np.ndarray, check: bool) -> tuple[np.ndarray, ...]:
    """Return the coefficients of W and V. With `check`, refuse a matrix that is not Hermitian."""
    stacks = to_stacks(maps, array)
    if check:
        require_hermitian_stacks(maps, array, stacks)
    values, vectors = _factor(maps, stacks, "eigh", _lapack_eigh)
    return from_diagonals(maps, values, *array.shape[-3:-1]), from_stacks(maps, vectors)


def _values(
    maps: FloatMaps, matrices: Sequence[np.ndarray], function: Callable[[np.ndarray], np.ndarray]
) -> tuple[np.ndarray, ...]:
    """Return the eigenvalues or singular values that `function` finds in embedded blocks.

    Values alone are safe on the complex embedding, where each quaternionic one comes twice.
    """
    found = []
    for run, stack in zip(maps.runs, matrices):
        (values,) = over_batch(lambda a: (function(a),), stack, 2)
        found.append(values[..., ::2] if run.block.field == "H" else values)
    return tuple(found)


def singular_values(maps: FloatMaps, array: np.ndarray) -> tuple[np.ndarray, ...]:
    return _values(maps, to_embedded(maps, array), np.linalg.svdvals)


def eigenvalues(maps: FloatMaps, array: np.ndarray) -> tuple[np.ndarray, ...]:
    matrices = to_embedded(maps, array)
    require_hermitian(maps, array, matrices)
    return _values(maps, matrices, np.linalg.eigvalsh)


def _is_definite(matrix: np.ndarray) -> bool:
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True


def cholesky(maps: FloatMaps, array: np.ndarray) -> np.ndarray:
    """Return the lower factor. It is unique, so the complex embedding's is the quaternion one."""
    matrices = to_embedded(maps, array)
    require_hermitian(maps, array, matrices)
    problem = "The matrix is not positive definite{where}. eigvalsh shows its eigenvalues."
    try:
        factors = [np.linalg.cholesky(m) for m in matrices]
    except np.linalg.LinAlgError:
        definite = np.vectorize(_is_definite, [bool], signature="(n,n)->()")
        refuse(maps, [~definite(m) for m in matrices], problem)
        raise
    # A pivot at the rounding level of its own diagonal entry is a zero that came out positive.
    n = array.shape[-2]

    def by_entry(m: np.ndarray) -> np.ndarray:
        """Group the diagonal of embedded blocks by the entry of the matrix that it comes from."""
        return np.diagonal(m, 0, -2, -1).real.reshape(*m.shape[:-2], n, m.shape[-1] // max(n, 1))

    noise = np.max([by_entry(m).max((-3, -1), initial=0, keepdims=True) for m in matrices], axis=0)
    noise *= 4 * precision(maps, array)
    refuse(maps, [(by_entry(f) ** 2 <= noise).any((-2, -1)) for f in factors], problem)
    return from_embedded(maps, factors)
