"""The last resort of the search: enlarge the scalars until a corner splits far enough.

A real embedding of the centre may be served by no subfield of the corner. The generator of a
maximal subfield then has its eigenvalues in conjugate pairs there. Adjoining the sum of such a pair
splits off a corner of degree 2, which always has a ring that serves.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, count, islice

import numpy as np
from flint import fmpq_mat, fmpq_poly

from ..exact.fields.embedding import Embedding
from ..exact.fields.number_field import NumberField
from ..exact.fields.rationals import RATIONALS
from ..exact.matrices.rational import RationalMatrix
from ..exact.polynomials import THETA
from .corner import Corner
from .rational_algebra import GeneratedSubalgebra, RationalAlgebra, over_rationals
from .scalar_rings import FIELD_TRIES, ScalarRing, scalar_rings


def rings_with_larger_scalars(
    corner: Corner, center: GeneratedSubalgebra, choice: int
) -> Iterator[tuple[Corner, ScalarRing]]:
    """Yield rings over larger scalars, each with the corner of degree 2 that holds it.

    `choice` counts from 1, and says which maximal subfield supplies the eigenvalues.
    """
    algebra = corner.algebra
    maximal = (ring.field for ring in scalar_rings(corner, center, 10**6) if not ring.units)
    field = next(islice(maximal, choice - 1, None))
    for modulus, _ in _pair_sums(field.numbers).factor()[1]:
        numbers = NumberField(modulus / modulus.leading_coefficient())
        if numbers.degree == 1 or not Embedding(numbers, 0).is_real:
            continue
        larger = over_rationals(algebra.table, None, numbers, RATIONALS.to_polynomial)
        one = _lifted(corner.one, larger)
        theta = larger.actions[-1] @ one
        both = _joined(larger, _lifted(field.x, larger), theta, one, field.degree * numbers.degree)
        for factor, _ in both.factors:
            e = both.idempotent(factor)
            central = larger.multiply(e, _lifted(center.x, larger))
            scalar = larger.multiply(e, theta)
            new_center = max(
                (larger.generated(central + scalar * c, e) for c in range(1, 6)),
                key=lambda generated: generated.degree,
            )
            if factor.degree() != 2 * new_center.degree:
                continue
            host = Corner(larger, e, corner.component_dim // center.degree * new_center.degree)
            for ring in scalar_rings(host, new_center, FIELD_TRIES):
                yield host, ring._replace(center=ring.field.polynomial(central))


def _lifted(x: RationalMatrix, larger: RationalAlgebra) -> RationalMatrix:
    """Return an element as one of the algebra with larger scalars, whose basis starts alike."""
    padding = np.zeros((larger.dim - x.height, 1), x.numerators.dtype)
    return RationalMatrix(np.vstack([x.numerators, padding]), x.denominator)


def _joined(
    algebra: RationalAlgebra, x: RationalMatrix, y: RationalMatrix, one: RationalMatrix, dim: int
) -> GeneratedSubalgebra:
    """Return ℚ[x, y] with a single generator, for commuting x and y and a known dimension."""
    generated = (algebra.generated(x + y * c, one) for c in count(1))
    return next(ring for ring in generated if ring.degree == dim)


def _pair_sums(field: NumberField) -> fmpq_poly:
    """Return the polynomial whose roots are the sums of two distinct roots of the modulus."""
    degree = field.degree
    pairs = {pair: n for n, pair in enumerate(combinations(range(degree), 2))}
    matrix = fmpq_mat(len(pairs), len(pairs))  # θ⊗1 + 1⊗θ on the exterior square
    for (a, b), column in pairs.items():
        for moved, kept, sign in ((a, b, 1), (b, a, -1)):
            for t, c in enumerate(field.reduce(THETA ** (moved + 1)).coeffs()):
                if t < kept:
                    matrix[pairs[t, kept], column] += c * sign
                elif t > kept:
                    matrix[pairs[kept, t], column] -= c * sign
    return matrix.charpoly()
