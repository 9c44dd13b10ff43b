"""The choices of β and of the norm in the paper's Algorithm 1.

β(a) is the unitary element b by which a rotation turns the entry a towards the reals. It is decent
if Re(b* a) is always at least a fixed share of the size of a.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, TypeAlias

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


class _AlgebraFacts(NamedTuple):
    """What decides which β an algebra allows."""

    basis_fault: str | None  # why the basis is not unitary
    signed: SignedMap | None  # the table of a unitary basis, if its products are ± basis elements
    is_division: bool


@lru_cache(maxsize=32)
def _facts(algebra: Algebra) -> _AlgebraFacts:
    fault = unitary_basis_fault(algebra)
    blocks = block_maps(algebra).runs if algebra.dim <= 4 else []
    is_division = [(run.block.size, run.repeats) for run in blocks] == [(1, 1)]
    return _AlgebraFacts(fault, None if fault else signed_table(table_of(algebra)), is_division)


def _beta_name(algebra: Algebra, beta: Beta | None) -> str | None:
    """Return "basis" or "max" for a built-in β, and None for a user's function."""
    fault, _, is_division = _facts(algebra)
    if beta is None:
        return "max" if is_division or fault else "basis"
    if callable(beta):
        return None
    name = choice(beta, "beta", ("basis", "max", "safeguarded"))
    if name == "safeguarded":
        return "max" if fault else "basis"
    if name == "basis" and fault:
        raise InputError(
            f'beta="basis" needs a unitary basis, and in {algebra} {fault}. Use beta="max".'
        )
    return name


def _norm_function(
    algebra: Algebra, beta_name: str | None, norm: Norm | None
) -> Callable[[np.ndarray], np.ndarray]:
    """Return the norm as a function along the last axis. By default it is the one that suits β."""
    if callable(norm):
        return lambda array: np.apply_along_axis(norm, -1, array) if array.size else array[..., 0]
    if norm is None:
        suited = _beta_name(algebra, None) if beta_name is None else beta_name
        return _sup_norm if suited == "basis" else _two_norm
    if norm not in ("sup", "max", "inf", np.inf, 2, "2"):
        raise InputError(f'norm must be "sup", 2 or a function; got {norm!r}.')
    return _two_norm if norm in (2, "2") else _sup_norm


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
    """Holds β, the norm, and the arithmetic of the coefficients that the rotations need.

    Elements are vectors of coefficients. `left(a)` is the matrix of multiplying by a, and `real @
    a` is Re(a). `name` is that of a built-in β, or None for a user's.
    """

    def __init__(
        self, algebra: Algebra, beta: Beta | None, norm: Norm | None, safeguard: bool
    ) -> None:
        _require_decent_beta(algebra)
        _, self.signed, is_division = _facts(algebra)
        self.algebra, self.star = algebra, float_star(algebra)
        maps, table = regular_maps(algebra), table_of(algebra)
        self.left, self.unit = maps.left, maps.unit
        self.real = float_coefficients(from_vector(algebra, table.trace)) / table.dim
        self.name = _beta_name(algebra, beta)
        self._user_beta = beta
        self._safeguard = bool(safeguard) or beta == "safeguarded"
        self.norm = _norm_function(algebra, self.name, norm)
        self.has_own_norm, self.is_sup = callable(norm), self.norm is _sup_norm
        # β_max of a division algebra annihilates an entry in one rotation.
        is_max = self.name == "max" or (self.name == "basis" and table.dim == 1)
        self.is_exact = is_division and is_max

    @property
    def is_compiled(self) -> bool:
        """Tell whether the loop of `kernels.py` can follow this rule."""
        return (
            self.signed is not None
            and not self.has_own_norm
            and (self.name == "basis" or self.is_exact)
        )

    def overlap(self, b: np.ndarray, a: np.ndarray) -> float:
        """Return Re(b* a)."""
        return float(self.real @ (self.left(self.star(b)) @ a))

    def beta(self, a: np.ndarray) -> np.ndarray:
        """Return β(a), or with the safeguard 1 wherever β(a) would lower the real part."""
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
        if self._safeguard and abs(self.overlap(b, a)) < abs(self.real @ a):
            return self.unit
        return b

    def _checked(self, value: Element | ArrayLike) -> np.ndarray:
        """Return the coefficients of what a user's β gave, which must be unitary."""
        if isinstance(value, Element):
            b = float_coefficients(self.algebra(value))
        else:
            b = real_array(value, "β(a)")
        if b.shape != self.unit.shape or safe_norm(self.left(self.star(b)) @ b - self.unit) > 1e-10:
            raise InputError(
                f"β must return a unitary element, or its {len(self.unit)} coefficients, so that "
                f"b* b = 1; it returned {value!r}."
            )
        return b
