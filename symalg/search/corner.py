"""The corner eAe of an idempotent e, and the elements of it that are worth trying.

The search looks in a corner first for zero divisors, and then for subfields. Elements come in a
fixed order: those made from the user's basis, then those of a reduced basis, then combinations.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations

import numpy as np
from flint import fmpq_mat

from ..exact.matrices.rational import (
    PRIME,
    RationalMatrix,
    Subspace,
    flint_columns,
    identity,
    random_rows,
)
from .lattice import small_basis
from .rational_algebra import RationalAlgebra

_LARGEST_REDUCED = 100  # reduction stores dim³ rationals


class Corner:
    """The subalgebra eAe, whose identity `one` is e. All dimensions are over ℚ.

    `component_dim` is that of the simple component that holds e, and `ideal_dim` that of Ae.
    """

    def __init__(self, algebra: RationalAlgebra, e: RationalMatrix, component_dim: int) -> None:
        self.algebra, self.one, self.component_dim = algebra, e, component_dim
        self.ideal_dim = int(algebra.trace(e))
        self.dim = self.ideal_dim**2 // component_dim

    @cached_property
    def _left(self) -> RationalMatrix:
        return self.algebra.left(self.one)

    @cached_property
    def _right(self) -> RationalMatrix:
        return self.algebra.right(self.one)

    @cached_property
    def ideal(self) -> Subspace:
        """The left ideal Ae."""
        return Subspace.spanned_by(self._right, self.ideal_dim)

    @cached_property
    def space(self) -> Subspace:
        """The corner as a subspace of the algebra."""
        return Subspace.spanned_by(self._left @ self.ideal.basis, self.dim)

    def left(self, x: RationalMatrix) -> fmpq_mat:
        """Return the matrix of left multiplication by x on the corner."""
        return self.space.coordinates(self.algebra.left(x) @ self.space.basis)

    def right(self, x: RationalMatrix) -> fmpq_mat:
        """Return the matrix of right multiplication by x on the corner."""
        return self.space.coordinates(self.algebra.right(x) @ self.space.basis)

    @cached_property
    def _sketch(self) -> np.ndarray:
        """Column k holds three random coordinates of e b_k e, modulo a prime."""
        return (random_rows(3, self.algebra.dim, 0) @ self._left @ self._right).residues(PRIME)

    def natural_elements(self) -> Iterator[RationalMatrix]:
        """Yield e b e for basis elements b, self-adjoint ones first, without scalar multiples."""
        order = self.algebra.self_adjoint_first
        # Often the first is all that is wanted, and it needs no sketch.
        first = self._left @ self._right.columns(order[:1])
        if first:
            yield first
        seen = set()
        for k in order:
            direction = _with_leading_one(self._sketch[:, k].tolist())
            if any(direction) and direction not in seen:
                seen.add(direction)
                if k != order[0]:
                    yield self._left @ self._right.columns([k])

    @cached_property
    def _reduction(self) -> tuple[fmpq_mat, list[fmpq_mat]]:
        """A change to a basis of small elements, and left multiplication by each of those."""
        lefts = [self.left(self.space.basis.columns([k])) for k in range(self.dim)]
        return small_basis(lefts) if self.dim <= _LARGEST_REDUCED else (identity(self.dim), lefts)

    @cached_property
    def small_elements(self) -> list[RationalMatrix]:
        """A basis of the corner, reduced where the corner is small enough for that."""
        change = self._reduction[0] if 1 < self.dim <= _LARGEST_REDUCED else identity(self.dim)
        return [self.space.vectors(column) for column in flint_columns(change)]

    @property
    def small_matrices(self) -> list[fmpq_mat]:
        """The matrices of left multiplication by each of `small_elements`."""
        return self._reduction[1]

    def combinations(self, most_pairs: int) -> Iterator[dict[int, int]]:
        """Yield coefficients for `small_elements`: single ones, pairs, then endless random ones."""
        yield from ({k: 1} for k in range(self.dim))
        pairs = sorted(combinations(range(self.dim), 2), key=lambda pair: pair[1])
        yield from ({a: 1, b: sign} for a, b in pairs[:most_pairs] for sign in (1, -1))
        rng, tries = random.Random(0), 0
        while True:
            tries += 1
            reach = 1 + math.isqrt(tries // 16)
            chosen = rng.sample(range(self.dim), rng.randint(min(2, self.dim), self.dim))
            yield {k: rng.choice([-1, 1]) * rng.randint(1, reach) for k in chosen}

    def combine(self, coefficients: dict[int, int]) -> RationalMatrix:
        """Return the combination of `small_elements` with these coefficients."""
        first, *rest = (self.small_elements[k] * c for k, c in coefficients.items())
        return sum(rest, first)


def _with_leading_one(residues: list[int]) -> tuple[int, ...]:
    """Scale a vector modulo the prime so that all of its non-zero multiples look the same."""
    leading = next((value for value in residues if value), 1)
    scale = pow(leading, -1, PRIME)
    return tuple(value * scale % PRIME for value in residues)
