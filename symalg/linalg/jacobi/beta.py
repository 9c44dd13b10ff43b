"""The choices of β and of the norm in the paper's Algorithm 1."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ...base.arguments import choice
from ...base.errors import InputError, InvolutionError, NotSemisimpleError
from ...core.algebra import Algebra
from ...core.definition import definition_of, table_of
from ...core.element import Element, from_vector
from ...core.signed import SignedMap, signed_table
from ...maps.float_maps import FloatArray, real_array
from ...numeric.arithmetic import (
    block_maps,
    float_coefficients,
    float_star,
    has_blocks,
    regular_maps,
    safe_norm,
)
from ...proof.assumptions import unitary_basis_fault
from ...structure.radical import radical
from ..by_blocks.spectral import polar

Beta: TypeAlias = str | Callable[[FloatArray], Element | ArrayLike]
Norm: TypeAlias = str | float | Callable[[FloatArray], float | np.floating]


def _sup_norm(array: np.ndarray) -> np.ndarray:
    return np.abs(array).max(axis=-1)


def _two_norm(array: np.ndarray) -> np.ndarray:
    return np.hypot.reduce(array, axis=-1, initial=0.0)


@lru_cache(maxsize=32)
def _facts(algebra: Algebra) -> tuple[str | None, SignedMap | None, bool]:
    """Why the basis is not unitary, its signed table if it is, and whether we can divide."""
    fault = unitary_basis_fault(algebra)
    blocks = block_maps(algebra).runs if algebra.dim <= 4 else []
    is_division = [(run.block.size, run.repeats) for run in blocks] == [(1, 1)]
    return fault, None if fault else signed_table(table_of(algebra)), is_division


def _require_decent_beta(algebra: Algebra) -> None:
    if not has_blocks(algebra):
        raise NotSemisimpleError(
            f"No decent β exists for {algebra}: it is not semisimple, and Re(b* a) = 0 for every "
            f"b when a is in the radical, such as {radical(algebra)[0]}. "
            "Use semisimple_quotient(A).",
            radical=radical(algebra),
        )
    try:
        definition_of(algebra).require_positive_star("A decent β")
    except InvolutionError as error:
        raise InvolutionError(f"No decent β is known for {algebra}. {error}") from None


class Rule:
    """β, the norm, and the arithmetic of the coefficient algebra that the rotations need."""

    def __init__(
        self, algebra: Algebra, beta: Beta | None, norm: Norm | None, safeguard: bool
    ) -> None:
        _require_decent_beta(algebra)
        fault, self.signed, self.is_division = _facts(algebra)
        self.algebra, self.star = algebra, float_star(algebra)
        maps, table = regular_maps(algebra), table_of(algebra)
        self.left, self.unit = maps.left, maps.unit
        self.real = float_coefficients(from_vector(algebra, table.trace)) / table.dim
        if beta is None:
            beta = "max" if self.is_division or fault else "basis"
        self.name = (
            None if callable(beta) else choice(beta, "beta", ("basis", "max", "safeguarded"))
        )
        if self.name == "basis" and fault:
            raise InputError(
                f'beta="basis" needs a unitary basis, and in {algebra} {fault}. Use beta="max".'
            )
        if self.name == "safeguarded":
            self.name, safeguard = "max" if fault else "basis", True
        if norm is None:
            norm = (
                "sup"
                if self.name == "basis"
                or (self.name is None and not fault and not self.is_division)
                else 2
            )
        if not callable(norm) and norm not in ("sup", "max", "inf", np.inf, 2, "2"):
            raise InputError(f'norm must be "sup", 2 or a function; got {norm!r}.')
        self.norm: Callable[[np.ndarray], np.ndarray] = _two_norm if norm in (2, "2") else _sup_norm
        if callable(norm):
            self.norm = lambda array: (
                np.apply_along_axis(norm, -1, array) if array.size else array[..., 0]
            )
        self._user_beta, self._safeguard = beta, safeguard
        self.has_own_norm, self.is_sup = callable(norm), self.norm is _sup_norm
        # β_max of a division algebra annihilates an entry in one rotation.
        self.is_exact = self.is_division and (
            self.name == "max" or (self.name == "basis" and table.dim == 1)
        )

    @property
    def is_compiled(self) -> bool:
        return (
            self.signed is not None
            and not self.has_own_norm
            and (self.name == "basis" or self.is_exact)
        )

    def overlap(self, b: np.ndarray, a: np.ndarray) -> float:
        """Re(b* a)."""
        return float(self.real @ (self.left(self.star(b)) @ a))

    def beta(self, a: np.ndarray) -> np.ndarray:
        if not a.any():
            return self.unit
        if self.name == "basis":
            b = np.zeros(len(a))
            b[np.abs(a).argmax()] = 1
        elif self.is_exact:
            b = a / np.abs(a).max()
            b /= np.sqrt(self.overlap(b, b))
        elif self.name == "max":
            b = polar(block_maps(self.algebra), a[None, None])[0][0, 0]
        else:
            assert callable(self._user_beta)
            b = self._checked(self._user_beta(a.copy()))
        return self.unit if self._safeguard and abs(self.overlap(b, a)) < abs(self.real @ a) else b

    def _checked(self, value: Element | ArrayLike) -> np.ndarray:
        b = (
            float_coefficients(self.algebra(value))
            if isinstance(value, Element)
            else real_array(value, "β(a)")
        )
        if b.shape != self.unit.shape or safe_norm(self.left(self.star(b)) @ b - self.unit) > 1e-10:
            raise InputError(
                f"β must return a unitary element, or its {len(self.unit)} coefficients, so that "
                f"b* b = 1; it returned {value!r}."
            )
        return b
