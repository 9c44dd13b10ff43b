"""From a matrix over an algebra of dual numbers to its factors, and back."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...base.errors import LinearAlgebraError
from ...numeric.arithmetic import safe_norm
from ...numeric.lazy import is_lazy, located, run
from ...numeric.matrix import Matrix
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


def _shapes(kind: str, m: int, n: int, complete: bool) -> list[tuple[int, int]]:
    left, right = (m, n) if complete else [min(m, n)] * 2
    options = {"qr": [(m, left), (left, n)], "svd": [(m, left), (left, right), (right, n)]}
    return options.get(kind, [(n, n), (n, n)])


def _is_hermitian(x: Dual, precision: float, leak: float) -> bool:
    """`leak` is the rounding error that the change of basis brings to either part."""
    sizes = [(np.abs(a - adjoint(a)).max(), np.abs(a).max()) for a in x]
    # A dual part that cancelled, as in Q @ Q.H, is all rounding error and sets no scale.
    floors = leak, leak + 64 * len(x.standard) * precision * sizes[0][1]
    return all(
        error <= precision ** (2 / 3) * size + floor for (error, size), floor in zip(sizes, floors)
    )


def _factors(
    kind: str, basis: DualBasis, complete: bool, array: np.ndarray
) -> tuple[np.ndarray, ...]:
    """And last, for each matrix, its least gap and its resolution."""
    *batch, m, n, dim = array.shape
    precision = float(np.finfo(array.dtype).eps) * basis.condition
    results = [np.zeros((*batch, *shape, dim)) for shape in _shapes(kind, m, n, complete)]
    gaps, resolutions = np.ones(batch), np.zeros(batch)
    for index in np.ndindex(*batch):
        if not m * n:
            for result in results[:: 2 if kind == "svd" else len(results)]:
                result[index] = (
                    np.eye(result.shape[-3], result.shape[-2])[..., None] * basis.inverse[0]
                )
            continue
        parts, sizes = array[index] @ basis.forward, np.abs(array[index]) @ np.abs(basis.forward)
        # What cancelled to rounding is zero, or a purely dual matrix would seem to have a rank.
        x = Dual(*np.split(np.where(np.abs(parts) > 2 * precision * sizes, parts, 0), 2, axis=-1))
        if kind == "eigh" and not _is_hermitian(
            x, precision, 8 * (precision - np.finfo(array.dtype).eps) * sizes.max()
        ):
            raise located(LinearAlgebraError, _ASYMMETRIC, 0, index)
        length = safe_norm(x.standard)
        growth = float(safe_norm(sizes[..., : dim // 2]) / length) if length else 1.0
        factors = DualFactors(dim // 2, precision, growth)
        try:
            found, gaps[index] = getattr(factors, kind)(x, complete)
            resolutions[index] = factors.resolution
        except NeedsPivoting as error:
            raise located(
                LinearAlgebraError, _PIVOTING.format(column=error.column), 0, index
            ) from None
        for result, factor in zip(results, found):
            result[index] = np.concatenate(factor, axis=-1) @ basis.inverse
    return *results, gaps, resolutions


def decompose(kind: str, M: Matrix, complete: bool) -> tuple[list[Matrix], Info] | None:
    """None unless the algebra is one of dual numbers, dual complex numbers or dual quaternions."""
    if (basis := dual_basis(M.algebra)) is None:
        return None
    *arrays, gaps, resolutions = run(partial(_factors, kind, basis, complete), M.coefficients)
    gap, note = None if is_lazy(gaps) else float(np.min(gaps, initial=1)), None
    if gap is not None and gap < _CLOSE:
        cause = "Columns are nearly dependent" if kind == "qr" else "Values are close but unequal"
        note = f"{cause}, so the dual parts are ill-conditioned: errors grow by {1 / gap:.0e}."
    tol = None if gap is None else float(np.max(resolutions, initial=0))
    return [Matrix(M.algebra, array) for array in arrays], Info("dual", tol=tol, gap=gap, note=note)
