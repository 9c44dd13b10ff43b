"""The decompositions return these tuples of factors, each with an `Info` on how it was found."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, ClassVar, Generic, NamedTuple, Self, TypeVar

from ..maps.float_maps import FloatImage
from ..numeric.base_matrix import BaseMatrix
from ..numeric.matrix import Matrix
from ..text.html_tables import html_text


@dataclass(frozen=True, repr=False)
class Info:
    """How a decomposition was computed. Fields that do not apply are None.

    Attributes
    ----------
    method : str
    rotations, sweeps, qr_steps : int
        Jacobi's counts, summed over a batch.
    tol : float
        Jacobi's ε, or the analytic method's bound. Over dual numbers, the
        difference below which values counted as equal.
    residual : float
        The largest entry that should be zero, in Jacobi's norm. For ``svd(k=)``, the largest
        ‖M v − σ u‖ in any block, which is how far a σ can be from some singular value. For the
        analytic method, the largest error on the circle, of the product or of unitarity (scaled).
    converged : bool
        False only on the factors inside a `ConvergenceError`.
    trimmed : float
        Laurent: the largest share of a factor's energy that was trimmed.
    reconstruction_error, unitarity_error : float
        Laurent: ‖M − product‖ and the largest ‖UᴴU − I‖ of the factors as returned, by true
        convolution and in the norm of all coefficients. For the DFT they measure how far the
        result is from a Laurent factorisation between the grid points. ``svd(k=)`` gives the first
        too, as the largest of a batch.
    points : tuple of int
        The grid of the DFT or of the analytic method.
    grid_error : float
        ‖M − product‖ modulo z^points − 1.
    note : str
    gap : float
        Over dual numbers: the least relative gap between unequal values. The dual parts of the
        vectors magnify errors by its reciprocal.
    pruned_error : float
        ‖M − product‖ with only the diagonal of W or S, or the triangle of R; the largest of a
        batch. None for the direct methods on ordinary matrices, which leave nothing to drop.
    """

    method: str
    rotations: int | None = None
    sweeps: int | None = None
    qr_steps: int | None = None
    tol: float | None = None
    residual: float | None = None
    converged: bool | None = None
    trimmed: float | None = None
    reconstruction_error: float | None = None
    unitarity_error: float | None = None
    points: tuple[int, ...] | None = None
    grid_error: float | None = None
    note: str | None = None
    gap: float | None = None
    pruned_error: float | None = None

    def __repr__(self) -> str:
        values = ((field.name, getattr(self, field.name)) for field in fields(self))
        shown = (
            f"{k}={v:.3g}" if isinstance(v, float) else f"{k}={v!r}"
            for k, v in values
            if v is not None
        )
        return f"Info({', '.join(shown)})"


if TYPE_CHECKING:  # the default needs Python 3.13
    import typing_extensions

    FactorT = typing_extensions.TypeVar("FactorT", covariant=True, default=Matrix)
else:
    FactorT = TypeVar("FactorT", covariant=True)


class Factors(tuple[FactorT, ...], Generic[FactorT]):
    """A tuple of factors that also names them and carries `info`."""

    _fields: ClassVar[tuple[str, ...]]
    info: Info

    def __new__(cls, factors: Iterable[FactorT], info: Info) -> Self:
        result = super().__new__(cls, factors)
        result.info = info
        result.__dict__.update(zip(cls._fields, result))
        return result

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (tuple(self), self.info)

    def __repr__(self) -> str:
        return "\n".join(
            [*(f"{name}: {factor!r}" for name, factor in zip(self._fields, self)), repr(self.info)]
        )

    def _repr_html_(self) -> str | None:
        matrices = [factor for factor in self if isinstance(factor, BaseMatrix)]
        if not matrices:
            return None
        parts = (f"<h4>{name}</h4>{M._repr_html_()}" for name, M in zip(self._fields, matrices))
        return f"{''.join(parts)}<p>{html_text(repr(self.info))}</p>"


class QRResult(Factors[FactorT]):
    """``Q, R`` with ``M = Q @ R``, and `info`."""

    _fields = ("Q", "R")
    Q: FactorT
    R: FactorT


class SVDResult(Factors[FactorT]):
    """``U, S, Vh`` with ``M = U @ S @ Vh``, and `info`."""

    _fields = ("U", "S", "Vh")
    U: FactorT
    S: FactorT
    Vh: FactorT


class _Eigenpairs(Factors[FactorT]):
    _fields = ("W", "V")
    W: FactorT
    V: FactorT

    @property
    def eigenvalues(self) -> FactorT:
        """NumPy's name for W, the diagonal matrix. For arrays, use `eigvalsh` or `eigvals`."""
        return self.W

    @property
    def eigenvectors(self) -> FactorT:
        """NumPy's name for V."""
        return self.V


class EighResult(_Eigenpairs[FactorT]):
    """``W, V`` with ``M = V @ W @ V.H``, and `info`."""


class EigResult(_Eigenpairs[FactorT]):
    """``W, V`` with ``M @ V = V @ W``, and `info`."""


class SchurResult(Factors[FactorT]):
    """``T, Z`` with ``M = Z @ T @ Z.H``, and `info`."""

    _fields = ("T", "Z")
    T: FactorT
    Z: FactorT


class LUResult(Factors[FactorT]):
    """``P, L, U`` with ``M = P @ L @ U``, and `info`."""

    _fields = ("P", "L", "U")
    P: FactorT
    L: FactorT
    U: FactorT


class SlogdetResult(NamedTuple):
    """``sign, logabsdet``, each with one value per block."""

    sign: tuple[FloatImage, ...]
    logabsdet: tuple[FloatImage, ...]


class PolarResult(Factors[FactorT]):
    """``U, P`` with ``M = U @ P``, and `info`."""

    _fields = ("U", "P")
    U: FactorT
    P: FactorT
