"""A X + X B = Q is solved here on the blocks, by the method of Bartels and Stewart."""

from __future__ import annotations

import numpy as np

from ...base.errors import NotInvertibleError
from ...maps.float_maps import FloatMaps
from ...numeric.stacks import adjoint, from_embedded, to_embedded
from .checks import refuse
from .schur import scale_of, schur_forms, uncertainty

_SINGULAR = (
    "The Sylvester equation is singular to working precision{where}: A and -B share an "
    "eigenvalue, so there is no solution or there are many. Shift A or B by a real number."
)


def _solve_triangular(S: np.ndarray, T: np.ndarray, C: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return Y with S Y + Y T = C for Schur forms S and T, and their separation.

    The separation is the least singular value of Y ↦ S Y + Y T, estimated by inverse iteration.
    Gaps between eigenvalues would not do: rounding moves a defective eigenvalue far.
    """
    if C.shape[-2:] == (1, 1):
        sums = S + T
        return C / np.where(sums == 0, 1, sums), np.abs(sums[..., 0, 0])
    from scipy.linalg import get_lapack_funcs

    trsyl = get_lapack_funcs("trsyl", (S, T, C))
    S, T = (np.broadcast_to(a, C.shape[:-2] + a.shape[-2:]) for a in (S, T))
    probe = np.random.default_rng(0).standard_normal(C.shape[-2:])
    Y, separations = np.empty_like(C), np.zeros(C.shape[:-2])
    for index in np.ndindex(separations.shape):
        s, t = S[index], T[index]
        Y[index], shrinkage, is_perturbed = trsyl(s, t, C[index])
        if shrinkage == 1 and not is_perturbed:
            response = trsyl(s, t, probe)[0]
            response /= np.abs(response).max()
            again, shrinkage, _ = trsyl(s, t, response, trana="C", tranb="C")
            separations[index] = shrinkage * np.linalg.norm(response) / np.linalg.norm(again)
    return Y, separations


def solve(maps: FloatMaps, A: np.ndarray, B: np.ndarray, Q: np.ndarray) -> np.ndarray:
    """Return X with A X + X B = Q, over a semisimple algebra.

    The solution is unique, so on the embedding of a quaternion block it is a quaternion one.
    """
    shape = np.broadcast_shapes(A.shape[:-3], B.shape[:-3], Q.shape[:-3]) + Q.shape[-3:]
    if 0 in shape:
        return np.zeros(shape)
    peaks = [np.abs(a).max((-3, -2, -1), keepdims=True) for a in (A, B)]
    scale, q_scale = scale_of(np.maximum(*peaks)), scale_of(Q)
    lefts, rights = to_embedded(maps, A / scale), to_embedded(maps, B / scale)
    noise = uncertainty(maps, A.dtype, lefts) + uncertainty(maps, B.dtype, rights)
    solutions, faults = [], []
    for (S, U), (T, V), C in zip(
        schur_forms(maps, lefts, is_embedded=True),
        schur_forms(maps, rights, is_embedded=True),
        to_embedded(maps, Q / q_scale),
    ):
        Y, separations = _solve_triangular(S, T, adjoint(U) @ C @ V)
        solutions.append(U @ Y @ adjoint(V))
        faults.append(~(separations > noise))
    batch = np.broadcast_shapes(*(fault.shape[:-1] for fault in faults))
    faults = [np.broadcast_to(fault, batch + fault.shape[-1:]) for fault in faults]
    refuse(maps, faults, _SINGULAR, NotInvertibleError)
    return np.ldexp(from_embedded(maps, solutions), np.frexp(q_scale)[1] - np.frexp(scale)[1])


def _real_system(A: np.ndarray, B: np.ndarray, table: np.ndarray) -> np.ndarray:
    """Return the real matrix by which X ↦ A X + X B acts on all the coefficients of X."""
    m, n, dim = A.shape[-2], B.shape[-2], len(table)
    left = np.einsum("...ika,acb,jl->...ijcklb", A, table, np.eye(n), optimize=True)
    right = np.einsum("...lja,bca,ik->...ijcklb", B, table, np.eye(m), optimize=True)
    total = left + right
    return total.reshape(*total.shape[:-6], m * n * dim, m * n * dim)


def _is_singular(system: np.ndarray, A: np.ndarray, B: np.ndarray, table: np.ndarray) -> np.ndarray:
    """Tell which of the real systems K of A and B are singular to working precision.

    The spectral radius of |K⁻¹| |K|, found by the power method, is the condition number in the
    best units, so a large translation does not count.
    """
    size = system.shape[-1]
    has_zero_pivot = np.linalg.slogdet(system).sign == 0
    inverse = np.linalg.inv(np.where(has_zero_pivot[..., None, None], np.eye(size), system))
    magnitudes = _real_system(np.abs(A), np.abs(B), np.abs(table))
    x = np.ones((size, 1))
    for _ in range(4 * len(table)):
        x = np.abs(inverse) @ (magnitudes @ x)
        radius = x.max(axis=-2, keepdims=True)
        x /= radius
    rounding = 8 * max(np.finfo(a.dtype).eps for a in (A, B))
    return has_zero_pivot | ~(radius[..., 0, 0] * rounding < 1)


def solve_with_radical(
    regular: FloatMaps,
    quotient: FloatMaps,
    projection: np.ndarray,
    A: np.ndarray,
    B: np.ndarray,
    Q: np.ndarray,
) -> np.ndarray:
    """Return X over an algebra with a radical, from one real system in all its coefficients.

    The radical can join two blocks, and then an eigenvalue of A in one must also avoid those of
    −B in the other. So the quotient names the block if it can, and the system has the last word.
    """
    in_quotient = solve(quotient, *((a @ projection).astype(a.dtype) for a in (A, B, Q)))
    dim = Q.shape[-1]
    shape = (*in_quotient.shape[:-1], dim)
    if 0 in shape:
        return np.zeros(shape)
    table = to_embedded(regular, np.eye(dim)[:, None, None])[0][:, 0]  # e_a e_b at [a, :, b]
    system = _real_system(A, B, table)
    faults = [np.broadcast_to(_is_singular(system, A, B, table), shape[:-3])[..., None]]
    refuse(regular, faults, _SINGULAR, NotInvertibleError)
    return np.linalg.solve(system, Q.reshape(*Q.shape[:-3], -1, 1)).reshape(shape)
