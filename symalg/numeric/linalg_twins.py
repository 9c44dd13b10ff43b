"""Versions of the functions of `numpy.linalg`, with NumPy's arguments and symalg's results.

`BaseMatrix.__array_function__` finds them in `TWINS`. They call `symalg.linalg`, which is a higher
layer, so each is handed that module as its first argument.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from types import ModuleType

import numpy as np

from ..base.arguments import choice
from ..base.errors import InputError
from .arithmetic import safe_norm
from .base_matrix import BaseMatrix, real_number
from .lazy import is_lazy
from .numpy_functions import axis_number, diagonal_column, tril, triu

_Order = str | float | None


def _forward(name: str, linalg: ModuleType, a: BaseMatrix) -> object:
    """Call the function of this name in `symalg.linalg`, which takes no options."""
    return getattr(linalg, name)(a)


def _hermitian(a: BaseMatrix, UPLO: str | None) -> BaseMatrix:
    """Return the Hermitian matrix that the triangle named by UPLO stands for.

    With none named, `a` is returned whole, so that all of it is checked.
    """
    if UPLO is None:
        return a
    if a.shape[-1] != a.shape[-2]:
        raise InputError(f"A Hermitian matrix must be square; got shape {a.shape}.")
    letter = choice(UPLO.upper() if isinstance(UPLO, str) else UPLO, "UPLO", ("L", "U"))
    triangle = tril(a, -1) if letter == "L" else triu(a, 1)
    diagonal = tril(triu(a))
    half = triangle + diagonal / 2  # type: ignore[operator]
    return half + half.H


def qr(linalg: ModuleType, a: BaseMatrix, mode: str = "reduced") -> object:
    return linalg.qr(a, mode)


def svd(
    linalg: ModuleType,
    a: BaseMatrix,
    full_matrices: bool = True,
    compute_uv: bool = True,
    hermitian: bool = False,  # only a hint for speed, here and below
) -> object:
    return linalg.svd(a, full_matrices, compute_uv=compute_uv)


def eigh(linalg: ModuleType, a: BaseMatrix, UPLO: str | None = None) -> object:
    return linalg.eigh(_hermitian(a, UPLO))


def eigvalsh(linalg: ModuleType, a: BaseMatrix, UPLO: str | None = None) -> object:
    return linalg.eigvalsh(_hermitian(a, UPLO))


def cholesky(linalg: ModuleType, a: BaseMatrix, *, upper: bool = False) -> object:
    lower = linalg.cholesky(a)
    return lower.H if upper else lower


def solve(linalg: ModuleType, a: BaseMatrix, b: object) -> object:
    return linalg.solve(a, b)


def pinv(
    linalg: ModuleType,
    a: BaseMatrix,
    rcond: float | None = None,
    hermitian: bool = False,
    *,
    rtol: float | None = None,
) -> object:
    if rcond is not None and rtol is not None:
        raise InputError("Give rcond or rtol, not both.")
    return linalg.pinv(a, rtol if rcond is None else rcond)


def _ranks_above(linalg: ModuleType, a: BaseMatrix, tol: float) -> tuple[object, ...]:
    """Count each block's singular values above an absolute tolerance."""
    ranks = ((values > real_number(tol)).sum(axis=-1) for values in linalg.svdvals(a))
    return tuple(int(rank) if isinstance(rank, np.integer) else rank for rank in ranks)


def matrix_rank(
    linalg: ModuleType,
    A: BaseMatrix,
    tol: float | None = None,
    hermitian: bool = False,
    *,
    rtol: float | None = None,
) -> object:
    if tol is not None and rtol is not None:
        raise InputError("Give tol or rtol, not both.")
    return linalg.matrix_rank(A, rtol) if tol is None else _ranks_above(linalg, A, tol)


def lstsq(linalg: ModuleType, a: BaseMatrix, b: object, rcond: float | None = None) -> object:
    """Solve a least-squares problem, with four results as in NumPy.

    They are the solution, each column's squared residual, each block's rank, and each block's
    singular values.
    """
    A = linalg.operands.as_matrix(a, "lstsq")
    B = linalg.operands.right_side(A, b, "lstsq")
    rtol = None if rcond is None or real_number(rcond) < 0 else rcond
    X = linalg.lstsq(A, B, rtol)
    residuals = np.square((A @ X - B).coefficients).sum(axis=(-3, -1))
    x = linalg.operands.as_solution(a, b, X)
    return x, residuals, linalg.matrix_rank(a, rtol), linalg.svdvals(a)


def cond(linalg: ModuleType, x: BaseMatrix, p: _Order = None) -> object:
    return linalg.cond(x, p)


def matrix_norm(
    linalg: ModuleType, x: BaseMatrix, *, keepdims: bool = False, ord: _Order = "fro"
) -> object:
    value = linalg.norm(x, ord)
    return np.reshape(value, (*x.shape[:-2], 1, 1)) if keepdims else value


def _require_matrix_axes(x: BaseMatrix, axes: object, name: str) -> None:
    given = [axis_number(axis, x.ndim) for axis in axes] if isinstance(axes, Sequence) else None
    if given != [x.ndim - 2, x.ndim - 1]:
        raise InputError(
            f"{name} works on whole matrices, so the axes must be (-2, -1); got {axes}."
        )


def norm(
    linalg: ModuleType,
    x: BaseMatrix,
    ord: _Order = None,
    axis: int | Sequence[int] | None = None,
    keepdims: bool = False,
) -> object:
    if axis is None and ord is None and x.ndim > 2:  # NumPy gives one number for a whole batch
        norms = linalg.norm(x)
        total = np.sqrt(np.square(norms).sum()) if is_lazy(norms) else safe_norm(norms)
        return np.reshape(total, [1] * x.ndim) if keepdims else total
    if axis is not None or x.ndim > 2:
        _require_matrix_axes(x, axis, "norm")
    return matrix_norm(linalg, x, keepdims=keepdims, ord=ord)


def matrix_power(linalg: ModuleType, a: BaseMatrix, n: int) -> object:
    return a**n


def trace(
    linalg: ModuleType, a: BaseMatrix, offset: int = 0, axis1: int = -2, axis2: int = -1
) -> object:
    _require_matrix_axes(a, (axis1, axis2), "trace")
    if offset or a.shape[-1] != a.shape[-2]:
        side = diagonal_column(a, offset).shape[-2]
        row, column = max(-offset, 0), max(offset, 0)
        a = a[..., row : row + side, column : column + side]  # type: ignore[index]
    return linalg.trace(a)


_WITHOUT_OPTIONS = ("svdvals", "eig", "eigvals", "inv", "det", "slogdet")
_OWN: tuple[Callable[..., object], ...] = (
    *(qr, svd, eigh, eigvalsh, cholesky, solve, pinv, matrix_rank, lstsq, cond),
    *(matrix_norm, norm, matrix_power, trace),
)
_BY_NAME: dict[str, Callable[..., object]] = {
    **{name: partial(_forward, name) for name in _WITHOUT_OPTIONS},
    **{function.__name__: function for function in _OWN},
}
# NumPy 1 lacks a few of them.
TWINS = {getattr(np.linalg, name): f for name, f in _BY_NAME.items() if hasattr(np.linalg, name)}
TWINS[np.trace] = trace
