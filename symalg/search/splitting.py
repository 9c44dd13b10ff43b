"""Splits an algebra over ℚ into simple components, and shrinks an idempotent in each.

Both rest on one fact: coprime factors of an element's minimal polynomial give idempotents. Central
elements give the components, and elements of the corner eAe give idempotents smaller than e.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import count, islice

from ..exact.fields.number_field import NumberField
from ..exact.matrices.rational import RationalMatrix
from .corner import Corner
from .rational_algebra import GeneratedSubalgebra, RationalAlgebra

# How long to look for a zero divisor. Giving up costs a larger field, never a wrong answer.
_NATURAL_TRIES = 48
_SMALL_TRIES = 600
_QUICK_TRIES = 3  # these cost less than asking whether there can be one


def simple_components(
    algebra: RationalAlgebra,
) -> Iterator[tuple[RationalMatrix, GeneratedSubalgebra]]:
    """Yield each primitive central idempotent, with the centre of its component."""
    basis = algebra.center()
    center, ends = RationalMatrix.from_columns(basis, algebra.dim), [max(v) for v in basis]
    pending = [algebra.one]
    while pending:
        one = pending.pop()
        coordinates = algebra.left(one).rows(ends) @ center
        dim = coordinates.to_flint().rank()
        for x in _central_elements(coordinates):
            field = algebra.generated(center @ x, one)
            if not field.is_field:
                pending += [field.idempotent(factor) for factor, _ in field.factors]
                break
            if field.degree == dim:
                yield one, field
                break


def _central_elements(spanning: RationalMatrix) -> Iterator[RationalMatrix]:
    """Yield the non-zero columns, and then ever larger random combinations of them."""
    every = (spanning.columns([k]) for k in range(spanning.width))
    columns = [x for x in every if x]
    yield from columns
    rng = random.Random(0)
    for reach in count(1):
        first, *rest = (x * rng.randint(-reach, reach) for x in columns)
        yield sum(rest, first)


def shrink(corner: Corner, center_degree: int) -> Corner:
    """Return a corner inside this one in which no further idempotent was found."""
    while corner.dim > center_degree:
        candidates = _candidates(corner)
        smaller = _first_split(corner, islice(candidates, _QUICK_TRIES))
        if smaller is None and not _is_definite(corner, center_degree):
            smaller = _first_split(corner, candidates)
        if smaller is None:
            break
        corner = smaller
    return corner


def _first_split(corner: Corner, candidates: Iterator[RationalMatrix]) -> Corner | None:
    for x in candidates:
        smaller = split(corner, x)
        if smaller is not None:
            return smaller
    return None


def _is_definite(corner: Corner, center_degree: int) -> bool:
    """Say whether the involution proves the corner to be a division algebra of quaternions."""
    star = corner.algebra.star
    if star is None or corner.dim != 4 * center_degree:
        return False
    basis = corner.space.basis
    return corner.space.coordinates(basis + star @ basis).rank() == center_degree


def _candidates(corner: Corner) -> Iterator[RationalMatrix]:
    """Yield a limited number of elements whose minimal polynomial may factor."""
    star = corner.algebra.star
    for x in islice(corner.natural_elements(), _NATURAL_TRIES):
        yield x + star @ x if star else x
    # Most tries fail, so test them on the corner's own small matrices.
    lefts = corner.small_matrices
    tries = _SMALL_TRIES * 16 // max(16, corner.dim) + corner.dim
    for coefficients in islice(corner.combinations(tries // 4), tries):
        first, *rest = (lefts[k] * c for k, c in coefficients.items())
        if not NumberField(sum(rest, first).minpoly()).is_field:
            yield corner.combine(coefficients)


def split(corner: Corner, x: RationalMatrix) -> Corner | None:
    """Return a smaller corner if the minimal polynomial of x factors, and otherwise None."""
    algebra, star = corner.algebra, corner.algebra.star
    if not x:
        return None
    ring = algebra.generated(x, corner.one)
    if ring.is_field:
        return None
    if star and x - star @ x:
        # The idempotent must be self-adjoint, so split by z* z for a zero divisor z instead.
        zero_divisor = ring.element(ring.factors[0][0])
        return split(corner, algebra.multiply(star @ zero_divisor, zero_divisor))
    if len(ring.factors) == 1:
        # The trace form is non-degenerate, so some multiple of a nilpotent is not nilpotent.
        multiples = algebra.left(ring.element(ring.factors[0][0])) @ corner.space.basis
        columns = (multiples.columns([k]) for k in range(corner.dim))
        return split(corner, next(y for y in columns if algebra.trace(y)))
    lowest = ring.factors[0][0].degree()
    pieces = [ring.idempotent(f**n) for f, n in ring.factors if f.degree() == lowest]
    return Corner(algebra, min(reversed(pieces), key=algebra.trace), corner.component_dim)
