"""Chooses the ring D inside a corner over which the component's matrices are written.

D is the centraliser of a subfield L that holds the centre: L itself, or quaternions over L.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from flint import fmpq_poly

from ..exact.fields.embedding import embeddings
from ..exact.fields.number_field import NumberField
from ..exact.matrices.rational import RationalMatrix
from ..exact.matrices.sparse import dense_kernel
from ..exact.polynomials import height_bits
from .corner import Corner
from .rational_algebra import Generated, RationalAlgebra

FIELD_TRIES = 80
_COMPARED = 12  # this many generators of L are compared for the simplest polynomial


class ScalarRing(NamedTuple):
    field: Generated
    center: fmpq_poly  # the centre's generator in L
    conjugate: fmpq_poly | None
    units: tuple[RationalMatrix, ...] = ()  # i and j
    squares: tuple[fmpq_poly, ...] = ()

    def usable_roots(self, center: NumberField) -> dict[int, int]:
        """{root of the centre: root of L above it}, wherever D becomes that block's ℝ, ℂ or ℍ."""
        found: dict[int, int] = {}
        for embedding in reversed(embeddings(self.field.numbers)):
            below = embedding.restricted(center, self.center)
            if self.units:
                usable = embedding.is_real and all(map(embedding.is_positive, self.squares))
            else:
                usable = embedding.is_real or not below.is_real
            if usable:
                found.setdefault(below.index, embedding.index)
        return found


def _simplicity(field: Generated) -> tuple[int, bool, int]:
    is_cyclotomic = field.modulus.denom() == 1 and field.modulus.numer().is_cyclotomic()
    return field.degree, not is_cyclotomic, height_bits(field.modulus)


def _is_normal(algebra: RationalAlgebra, x: RationalMatrix) -> bool:
    assert algebra.star
    return not algebra.multiply(x, algebra.star @ x) - algebra.multiply(algebra.star @ x, x)


def scalar_rings(corner: Corner, center: Generated, tries: int) -> Iterator[ScalarRing]:
    """Possible choices, the most readable first. `center` is the centre of the corner."""
    algebra, star = corner.algebra, corner.algebra.star
    maximal = math.isqrt(corner.dim * center.degree)
    is_commutative = corner.dim == center.degree
    is_unitary_type = bool(star and center.x - star @ center.x)

    def fields(elements: Iterator[RationalMatrix]) -> Iterator[Generated]:
        for x in elements:
            # A stable subfield comes from self-adjoint elements, or from unitary ones like e·g·e.
            is_usable = is_commutative or (is_unitary_type and _is_normal(algebra, x))
            base = x + star @ x if star and not is_usable else x
            for shift in range(1 if is_commutative else 3):
                field = algebra.generated(base + center.x * shift, corner.one)
                if field.is_field and field.polynomial(center.x) is not None:
                    if maximal in (field.degree, 2 * field.degree):
                        yield field
                    break

    compared = 1 if maximal == 1 else _COMPARED
    natural = chain([center.x], islice(corner.natural_elements(), compared))
    if star is None and corner.dim <= 16:
        natural = chain(natural, corner.small_elements)
    later = map(corner.combine, islice(corner.combinations(tries // 4), tries))
    for field in chain(sorted(fields(natural), key=_simplicity), fields(later)):
        center_in_field = field.polynomial(center.x)
        conjugate = field.polynomial(star @ field.x) if star else None
        if star and conjugate is None:
            continue
        ring = ScalarRing(field, center_in_field, conjugate)
        if field.degree == maximal:
            yield ring
        elif quaternions := _with_quaternion_units(corner, ring):
            yield quaternions
            # Where these quaternions split over ℝ, one of i, j and ij has real eigenvalues.
            i, j = quaternions.units
            for extension in fields(
                x + field.x for x in (i, j, algebra.multiply(i, j)) if not star
            ):
                if extension.degree == maximal:
                    yield ScalarRing(extension, extension.polynomial(center.x), None)


def _with_quaternion_units(corner: Corner, ring: ScalarRing) -> ScalarRing | None:
    algebra, star, field = corner.algebra, corner.algebra.star, ring.field
    if star and ring.conjugate != field.numbers.theta:
        return None
    if corner.dim == 4 * field.degree:
        spanning = (
            list(islice(corner.natural_elements(), _COMPARED)) if star else corner.small_elements
        )
        spanning = spanning + [corner.space.basis.columns([k]) for k in range(corner.dim)]
    else:
        kernel = dense_kernel(corner.left(field.x) - corner.right(field.x))
        spanning = [
            corner.space.basis @ RationalMatrix.from_columns([v], corner.dim) for v in kernel
        ]
    known, chosen = field.powers.basis, []
    for _ in "ij":
        # Orthogonal to 1 under the trace form means pure, and orthogonal to i means anticommuting.
        pairing = (algebra.trace_form @ known).T
        solver = RationalMatrix.from_flint((pairing @ known).to_flint().inv())
        options = []
        for position, x in enumerate(spanning):
            pure = x - known @ (solver @ (pairing @ x))
            if square := pure and field.polynomial(algebra.multiply(pure, pure) * -1):
                options.append((position, *_without_square_factor(pure, square)))
        if not options:
            return None
        position, unit, square = min(
            options, key=lambda o: math.inf if o[2].degree() else height_bits(o[2])
        )
        if star and unit + star @ unit:
            return None
        chosen.append((position, unit, square))
        known = RationalMatrix.side_by_side([known, algebra.left(unit) @ field.powers.basis])
    (_, i, alpha), (_, j, beta) = sorted(chosen, key=lambda option: option[0])
    return ring._replace(units=(i, j), squares=(alpha, beta))


def _without_square_factor(
    unit: RationalMatrix, square: fmpq_poly
) -> tuple[RationalMatrix, fmpq_poly]:
    denominator = square.denom()
    content = (square * denominator**2).numer().content()
    root = math.prod(p ** (n // 2) for p, n in content.factor_smooth(12))
    scale = fmpq_poly([denominator], root)[0]
    return unit * scale, square * scale**2
