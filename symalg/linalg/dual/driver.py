"""Splits a matrix of dual numbers into its standard and dual parts, and factors those."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...base.errors import LinearAlgebraError
from ...numeric.arithmetic import safe_norm
from ...numeric.lazy import is_lazy, located, run
from ...numeric.matrix import Matrix
from ..factorisation import Factorisation
from ..results import Info
from .factors import Dual, DualFactors, NeedsPivoting, adjoint
from .recognition import DualBasis, dual_basis

_CLOSE = 1e-4  # a relative gap below this costs the dual parts four digits or more
_ASYMMETRIC = "The matrix is not Hermitian{where}. If it should be, pass (M + M.H) / 2."
_PIVOTING = (
    "The QR needs pivoting{{where}}: column {column} depends on those before it but for its dual "
    "part, and a later one does not, so its pivot would be infinitesimal. Move it to the end, or "
    "use svd."
)


def _is_hermitian(x: Dual, precision: float, leak: float) -> bool:
    """Tell whether both parts are Hermitian, up to rounding.

    `leak` is the rounding error that the change of basis brings to either part.
    """

    def is_within(part: np.ndarray, floor: float) -> bool:
        asymmetry = np.abs(part - adjoint(part)).max()
        return bool(asymmetry <= precision ** (2 / 3) * np.abs(part).max() + floor)

    # A dual part that cancelled, as in Q @ Q.H, is all rounding error and sets no scale.
    dual_floor = leak + 64 * len(x.standard) * precision * np.abs(x.standard).max()
    return is_within(x.standard, leak) and is_within(x.dual, dual_floor)


def _factor_one(
    kind: Factorisation, basis: DualBasis, complete: bool, array: np.ndarray, index: tuple[int, ...]
) -> tuple[list[np.ndarray], float, float]:
    """Return the factors of the matrix at this batch index, its least gap and its resolution."""
    eps, half = np.finfo(array.dtype).eps, array.shape[-1] // 2
    precision = float(eps) * basis.condition
    parts = array[index] @ basis.forward
    sizes = np.abs(array[index]) @ np.abs(basis.forward)
    # What cancelled to rounding is zero, or a purely dual matrix would seem to have a rank.
    parts = np.where(np.abs(parts) > 2 * precision * sizes, parts, 0)
    x = Dual(*np.split(parts, 2, axis=-1))
    if kind.is_hermitian and not _is_hermitian(x, precision, 8 * (precision - eps) * sizes.max()):
        raise located(LinearAlgebraError, _ASYMMETRIC, 0, index)
    length = safe_norm(x.standard)
    growth = float(safe_norm(sizes[..., :half]) / length) if length else 1.0
    solver = DualFactors(half, precision, growth)
    try:
        factors, gap = getattr(solver, kind.name)(x, complete)
    except NeedsPivoting as error:
        raise located(LinearAlgebraError, _PIVOTING.format(column=error.column), 0, index) from None
    arrays = [np.concatenate(factor, axis=-1) @ basis.inverse for factor in factors]
    return arrays, gap, solver.resolution


def _factor_batch(
    kind: Factorisation, basis: DualBasis, complete: bool, array: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Return the factors' coefficients, and after them each matrix's least gap and resolution."""
    *batch, m, n, dim = array.shape
    results = [np.zeros((*batch, *shape, dim)) for shape in kind.shapes(m, n, complete)]
    gaps, resolutions = np.ones(batch), np.zeros(batch)
    if m == 0 or n == 0:
        for position in kind.unitary_at:
            rows, columns = results[position].shape[-3:-1]
            results[position][...] = np.eye(rows, columns)[..., None] * basis.inverse[0]
        return *results, gaps, resolutions
    for index in np.ndindex(*batch):
        factors, gaps[index], resolutions[index] = _factor_one(kind, basis, complete, array, index)
        for result, factor in zip(results, factors):
            result[index] = factor
    return *results, gaps, resolutions


def decompose(kind: Factorisation, M: Matrix, complete: bool) -> tuple[list[Matrix], Info] | None:
    """Factor a matrix of dual numbers, dual complex numbers or dual quaternions.

    Return None for any other algebra.
    """
    basis = dual_basis(M.algebra)
    if basis is None:
        return None
    *arrays, gaps, resolutions = run(partial(_factor_batch, kind, basis, complete), M.coefficients)
    factors = [Matrix(M.algebra, array) for array in arrays]
    if is_lazy(gaps):
        return factors, Info("dual")
    gap, note = float(np.min(gaps, initial=1)), None
    if gap < _CLOSE:
        cause = (
            "Values are close but unequal" if kind.is_two_sided else "Columns are nearly dependent"
        )
        note = f"{cause}, so the dual parts are ill-conditioned: errors grow by {1 / gap:.0e}."
    return factors, Info("dual", tol=float(np.max(resolutions, initial=0)), gap=gap, note=note)
