"""Finds K and ε with A = K ⊕ εK, for K = ℝ, ℂ or ℍ, whatever the basis of A."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...base.errors import InvolutionError
from ...core.algebra import Algebra
from ...core.definition import definition_of
from ...exact.matrices.sparse import Vector, apply_matrix, combination, kernel, scaled
from ...numeric.arithmetic import block_maps
from ...structure.center import center_vectors
from ...structure.complement import lifted_basis
from ...structure.radical import radical_vectors, semisimple_quotient


class DualBasis(NamedTuple):
    """The change from an algebra's own basis to the units of K followed by ε times them.

    Coefficients times `forward` are the 1, 2 or 4 standard parts, and then the dual ones.
    """

    forward: np.ndarray
    inverse: np.ndarray

    @property
    def condition(self) -> float:
        """Return a condition number that is blind to the scale of each basis element, and of ε."""
        return float((np.abs(self.inverse) @ np.abs(self.forward)).diagonal().max())


def _central_radical(algebra: Algebra) -> list[Vector]:
    """Return a basis of the central elements that lie in the radical."""
    table = definition_of(algebra).table
    center = center_vectors(table)
    pairings = [apply_matrix(table.trace_form, z) for z in center]
    return [apply_matrix(center, v) for v in kernel(pairings, table.dim, table.field)]


def _floats(algebra: Algebra, vectors: list[Vector]) -> np.ndarray:
    """Return exact vectors as the rows of an array."""
    field, dim = definition_of(algebra).table.field, algebra.dim
    return np.array([[field.to_float(v.get(k, field.zero)) for k in range(dim)] for v in vectors])


def _is_conjugation(rows: np.ndarray, star: np.ndarray) -> bool:
    """Tell whether `star` fixes the rows for 1 and ε of a dual basis, and negates the others."""
    signs = np.tile(np.where(np.arange(len(rows) // 2), -1, 1), 2)[:, None]
    sizes = (np.abs(rows) @ np.abs(star)).max(axis=1, keepdims=True)
    # An involution of K that is not conjugation differs from it by far more than rounding.
    return bool((np.abs(rows @ star - signs * rows) < 1e-6 * sizes).all())


def _unsuitable_star(algebra: Algebra) -> InvolutionError:
    return InvolutionError(
        f"{algebra} is an algebra of dual numbers, but unitary factors need a star that fixes ε "
        "and conjugates the rest. Declare one with A.with_involution({generator: image, ...})."
    )


@lru_cache(maxsize=16)
def dual_basis(algebra: Algebra) -> DualBasis | None:
    """Return the change of basis to K ⊕ εK, or None if the algebra is not of that form.

    A central ε in the radical spans a copy of K, and so all of a radical of that dimension.
    """
    definition, quotient = definition_of(algebra), semisimple_quotient(algebra)
    table, star = definition.table, definition.involution
    if quotient.dim not in (1, 2, 4) or len(radical_vectors(algebra)) != quotient.dim:
        return None
    maps, central = block_maps(quotient), _central_radical(algebra)
    is_division = [(run.block.size, run.repeats) for run in maps.runs] == [(1, 1)]
    if not is_division or not central:
        return None
    if star is None:
        raise _unsuitable_star(algebra)
    symmetrised = (combination([(1, x), (1, star(x))]) for x in central)
    fixed = next((z for z in symmetrised if z), None)
    if fixed is None:
        raise _unsuitable_star(algebra)
    # ε is positive by convention, which orders the dual parts of equal values.
    epsilon = scaled(table.field.one / fixed[min(fixed)], fixed)
    section = lifted_basis(table, definition_of(quotient).table, star)
    multiples = [table.multiply(epsilon, x) for x in section]
    units = maps.join([np.eye(quotient.dim).reshape(-1, *maps.runs[0].shape)])
    rows = np.vstack([units @ _floats(algebra, section), units @ _floats(algebra, multiples)])
    if not _is_conjugation(rows, _floats(algebra, star.columns)):
        raise _unsuitable_star(algebra)
    return DualBasis(np.linalg.inv(rows), rows)
