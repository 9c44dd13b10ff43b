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
    """Coefficients times `forward` are the 1, 2 or 4 standard parts, and then the dual ones."""

    forward: np.ndarray
    inverse: np.ndarray

    @property
    def condition(self) -> float:
        """Blind to the scale of each basis element, and of ε."""
        return float((np.abs(self.inverse) @ np.abs(self.forward)).diagonal().max())


def _central_radical(algebra: Algebra) -> list[Vector]:
    table = definition_of(algebra).table
    center = center_vectors(table)
    pairings = [apply_matrix(table.trace_form, z) for z in center]
    return [apply_matrix(center, v) for v in kernel(pairings, table.dim, table.field)]


@lru_cache(maxsize=16)
def dual_basis(algebra: Algebra) -> DualBasis | None:
    """A central ε in the radical spans a copy of K, and so all of a radical of that dimension."""
    definition, quotient = definition_of(algebra), semisimple_quotient(algebra)
    table, below, star = definition.table, definition_of(quotient), definition.involution
    if below.dim not in (1, 2, 4) or len(radical_vectors(algebra)) != below.dim:
        return None
    maps, central = block_maps(quotient), _central_radical(algebra)
    if [(run.block.size, run.repeats) for run in maps.runs] != [(1, 1)] or not central:
        return None
    fixed = [z for x in central if star and (z := combination([(1, x), (1, star(x))]))]

    def floats(vectors: list[Vector]) -> np.ndarray:
        return np.array(
            [
                [table.field.to_float(v.get(k, table.field.zero)) for k in range(table.dim)]
                for v in vectors
            ]
        )

    if star and fixed:
        # ε is positive by convention, which orders the dual parts of equal values.
        epsilon = scaled(table.field.one / fixed[0][min(fixed[0])], fixed[0])
        section = lifted_basis(table, below.table, star)
        units = maps.join([np.eye(below.dim).reshape(-1, *maps.runs[0].shape)])
        multiples = [table.multiply(epsilon, x) for x in section]
        inverse = np.vstack([units @ floats(section), units @ floats(multiples)])
        signs = np.tile(np.where(np.arange(below.dim), -1, 1), 2)[:, None]
        stars = floats(star.columns)
        sizes = (np.abs(inverse) @ np.abs(stars)).max(axis=1, keepdims=True)
        # An involution of K that is not conjugation differs from it by far more than rounding.
        if (np.abs(inverse @ stars - signs * inverse) < 1e-6 * sizes).all():
            return DualBasis(np.linalg.inv(inverse), inverse)
    raise InvolutionError(
        f"{algebra} is an algebra of dual numbers, but unitary factors need a star that fixes ε "
        "and conjugates the rest. Declare one with A.with_involution({generator: image, ...})."
    )
