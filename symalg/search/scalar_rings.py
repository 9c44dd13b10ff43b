"""Chooses the ring D inside a corner over which the component's matrices are written.

D is the centraliser of a subfield L that holds the centre: L itself if that is maximal, or
quaternions over L if it has half that degree. Elements of the corner are tried as generators of L,
and those with the simplest minimal polynomials come first.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

from flint import fmpq_poly

from ..exact.fields.embedding import embeddings
from ..exact.fields.number_field import NumberField
from ..exact.matrices.rational import RationalMatrix
from ..exact.matrices.sparse import dense_kernel
from ..exact.polynomials import height_bits, square_free_scale
from .corner import Corner
from .rational_algebra import GeneratedSubalgebra, RationalAlgebra

FIELD_TRIES = 80
_COMPARED = 12  # this many generators of L are compared for the simplest polynomial


class ScalarRing(NamedTuple):
    """A ring D in a corner: the field L, and the quaternion units over it if there are any."""

    field: GeneratedSubalgebra
    center: fmpq_poly  # the centre's generator in L
    conjugate: fmpq_poly | None  # the image of L's generator under the involution
    units: tuple[RationalMatrix, ...] = ()  # i and j
    squares: tuple[fmpq_poly, ...] = ()  # α and β, with i² = -α and j² = -β

    def usable_roots(self, center: NumberField) -> dict[int, int]:
        """Say which blocks this ring can serve, and through which embedding of L.

        Each embedding of the centre gives a block. The ring serves it if some embedding of L
        extends that one and makes D the block's ℝ, ℂ or ℍ. The result maps the index of the first
        to that of the second, which is the last that serves.
        """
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


def _simplicity(field: GeneratedSubalgebra) -> tuple[int, bool, int]:
    """Rank a field by its degree, then cyclotomic ones first, then by the size of its modulus."""
    is_cyclotomic = field.modulus.denom() == 1 and field.modulus.numer().is_cyclotomic()
    return field.degree, not is_cyclotomic, height_bits(field.modulus)


def _is_normal(algebra: RationalAlgebra, x: RationalMatrix) -> bool:
    """Say whether x commutes with its adjoint."""
    assert algebra.star
    return not algebra.multiply(x, algebra.star @ x) - algebra.multiply(algebra.star @ x, x)


def _subfields(
    corner: Corner, center: GeneratedSubalgebra, maximal: int, elements: Iterable[RationalMatrix]
) -> Iterator[GeneratedSubalgebra]:
    """Yield the elements' fields that hold the centre and have degree `maximal`, or half of it."""
    algebra, star = corner.algebra, corner.algebra.star
    is_commutative = corner.dim == center.degree
    moves_center = star is not None and bool(center.x - star @ center.x)
    shifts = 1 if is_commutative else 3
    for x in elements:
        # The involution must map the subfield to itself. It does if x is self-adjoint, and may if
        # x commutes with its adjoint, as a group element does. Any other x is made self-adjoint.
        may_stand = is_commutative or (moves_center and _is_normal(algebra, x))
        base = x + star @ x if star and not may_stand else x
        for shift in range(shifts):  # adding the centre's generator brings the centre in
            field = algebra.generated(base + center.x * shift, corner.one)
            if field.is_field and field.polynomial(center.x) is not None:
                if maximal in (field.degree, 2 * field.degree):
                    yield field
                break


def scalar_rings(corner: Corner, center: GeneratedSubalgebra, tries: int) -> Iterator[ScalarRing]:
    """Yield choices of D, the most readable first. `center` is the centre of the corner."""
    algebra, star = corner.algebra, corner.algebra.star
    maximal = math.isqrt(corner.dim * center.degree)
    fields = partial(_subfields, corner, center, maximal)
    compared = 1 if maximal == 1 else _COMPARED
    # Elements of the user's own basis give the most readable fields; combinations come later.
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
            continue
        quaternions = _with_quaternion_units(corner, ring)
        if quaternions is None:
            continue
        yield quaternions
        if star is None:
            # Where these quaternions split over ℝ, one of i, j and ij has real eigenvalues.
            i, j = quaternions.units
            for extension in fields(x + field.x for x in (i, j, algebra.multiply(i, j))):
                if extension.degree == maximal:
                    yield ScalarRing(extension, extension.polynomial(center.x), None)


class _PureQuaternion(NamedTuple):
    """A candidate for i or j."""

    position: int  # of the element that it came from
    element: RationalMatrix
    square: fmpq_poly  # minus the element's square, in L

    def cost(self) -> float:
        """Rank short rational squares first, and irrational ones last."""
        return math.inf if self.square.degree() else height_bits(self.square)


def _centraliser(corner: Corner, field: GeneratedSubalgebra) -> list[RationalMatrix]:
    """Return elements that span the centraliser of a field of half the maximal degree."""
    if corner.dim != 4 * field.degree:
        kernel = dense_kernel(corner.left(field.x) - corner.right(field.x))
        return [corner.space.basis @ RationalMatrix.from_columns([v], corner.dim) for v in kernel]
    if corner.algebra.star:
        preferred = list(islice(corner.natural_elements(), _COMPARED))
    else:
        preferred = corner.small_elements
    return preferred + [corner.space.basis.columns([k]) for k in range(corner.dim)]


def _pure_quaternions(
    algebra: RationalAlgebra,
    field: GeneratedSubalgebra,
    spanning: list[RationalMatrix],
    known: RationalMatrix,
) -> Iterator[_PureQuaternion]:
    """Yield each element's part orthogonal to `known`, if its square is in L and is not 0."""
    # Orthogonal to 1 under the trace form means pure, and orthogonal to i means anticommuting.
    pairing = (algebra.trace_form @ known).T
    solver = RationalMatrix.from_flint((pairing @ known).to_flint().inv())
    for position, x in enumerate(spanning):
        pure = x - known @ (solver @ (pairing @ x))
        if not pure:
            continue
        square = field.polynomial(algebra.multiply(pure, pure) * -1)
        if square:
            yield _PureQuaternion(position, *_without_square_factor(pure, square))


def _with_quaternion_units(corner: Corner, ring: ScalarRing) -> ScalarRing | None:
    """Add units i and j that generate the centraliser of L, or return None if none are found.

    An involution must be quaternion conjugation there: it fixes L, and negates i and j.
    """
    algebra, star, field = corner.algebra, corner.algebra.star, ring.field
    if star and ring.conjugate != field.numbers.theta:
        return None
    spanning = _centraliser(corner, field)
    known, chosen = field.powers.basis, []
    for _ in "ij":
        options = _pure_quaternions(algebra, field, spanning, known)
        best = min(options, key=_PureQuaternion.cost, default=None)
        if best is None:
            return None
        unit = best.element
        if star and unit + star @ unit:
            return None
        chosen.append(best)
        known = RationalMatrix.side_by_side([known, algebra.left(unit) @ field.powers.basis])
    i, j = sorted(chosen, key=lambda option: option.position)
    return ring._replace(units=(i.element, j.element), squares=(i.square, j.square))


def _without_square_factor(
    unit: RationalMatrix, square: fmpq_poly
) -> tuple[RationalMatrix, fmpq_poly]:
    """Rescale a unit and its square, so that the square is integral with no small square factor."""
    scale = square_free_scale(square, prime_bits=12)
    return unit * scale, square * scale**2
