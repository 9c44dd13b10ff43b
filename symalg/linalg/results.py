"""What the decompositions return."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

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
        Jacobi's ε.
    residual : float
        The largest entry that should be zero, in Jacobi's norm.
    converged : bool
        False only on the factors inside a `ConvergenceError`.
    trimmed : float
        Laurent: the largest share of a factor's energy that was trimmed.
    reconstruction_error, unitarity_error : float
        Laurent: ‖M − product‖ and the largest ‖UᴴU − I‖ of the factors as returned, by true
        convolution and in the norm of all coefficients. For the DFT they measure how far the
        result is from a Laurent factorisation between the grid points.
    points : tuple of int
        The DFT's grid.
    grid_error : float
        ‖M − product‖ modulo z^points − 1.
    note : str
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

    def __repr__(self) -> str:
        values = ((field.name, getattr(self, field.name)) for field in fields(self))
        shown = (
            f"{k}={v:.3g}" if isinstance(v, float) else f"{k}={v!r}"
            for k, v in values
            if v is not None
        )
        return f"Info({', '.join(shown)})"


class Factors(tuple):
    """A tuple of factors that also names them and carries `info`."""

    _fields: ClassVar[tuple[str, ...]]
    info: Info

    def __new__(cls, factors: Any, info: Info) -> Self:
        result = super().__new__(cls, factors)
        result.info = info
        result.__dict__.update(zip(cls._fields, result))
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (tuple(self), self.info)

    def __repr__(self) -> str:
        return "\n".join(
            [*(f"{name}: {factor!r}" for name, factor in zip(self._fields, self)), repr(self.info)]
        )

    def _repr_html_(self) -> str | None:
        if not hasattr(self[0], "_repr_html_"):
            return None
        parts = (
            f"<h4>{name}</h4>{factor._repr_html_()}" for name, factor in zip(self._fields, self)
        )
        return f"{''.join(parts)}<p>{html_text(repr(self.info))}</p>"


class QRResult(Factors):
    """``Q, R`` with ``M = Q @ R``, and `info`."""

    _fields = ("Q", "R")
    Q: Any
    R: Any


class SVDResult(Factors):
    """``U, S, Vh`` with ``M = U @ S @ Vh``, and `info`."""

    _fields = ("U", "S", "Vh")
    U: Any
    S: Any
    Vh: Any


class EighResult(Factors):
    """``W, V`` with ``M = V @ W @ V.H``, and `info`."""

    _fields = ("W", "V")
    W: Any
    V: Any


class PolarResult(Factors):
    """``U, P`` with ``M = U @ P``, and `info`."""

    _fields = ("U", "P")
    U: Any
    P: Any
