"""Finds the blocks where generators square to ±1 and commute or anticommute, as in Cl(p,q).

Products of generators are "blades", written as bit masks. A largest commuting set of blades that
square to +1 fixes a primitive idempotent. The generators permute a basis of its left ideal up to
units, so all entries come out as 0, ±1, ±i, ±j, ±k.
"""

from __future__ import annotations

from itertools import combinations, product

from flint import fmpq_poly

from ..blocks.component import Entries, Site, build_component
from ..core.action_table import ActionTable
from ..core.involution import Involution
from ..exact.fields.block_field import BlockField
from ..exact.fields.embedding import embeddings
from ..exact.matrices.sparse import Vector, scaled
from ..exact.polynomials import ONE, THETA

SignedBlade = tuple[int, int]  # (sign, mask)


class Blades:
    """The multiplication of blades, which needs only the generators' squares and signs."""

    def __init__(self, squares: list[int], flips: list[int]) -> None:
        self.squares = squares
        self._flips = flips  # per generator: itself if its square is -1, and earlier anticommuters

    def times(self, left: SignedBlade, right: SignedBlade) -> SignedBlade:
        (s, a), (t, b) = left, right
        flips = sum((b & mask).bit_count() for g, mask in enumerate(self._flips) if a >> g & 1)
        return s * t * (-1) ** flips, a ^ b

    def commute(self, a: int, b: int) -> bool:
        return self.times((1, a), (1, b)) == self.times((1, b), (1, a))

    def square(self, a: int) -> int:
        return self.times((1, a), (1, a))[0]


def recognise_blades(table: ActionTable) -> Blades | None:
    """Return the rules for blades if those are a basis of the algebra, and otherwise None."""
    count = table.generator_count
    if not table.field.is_rational or table.dim != 2**count:
        return None
    generators = [table.generator(g) for g in range(count)]

    def sign_between(left: Vector, right: Vector) -> int:
        """Return the sign s with left = s · right, or 0 if there is none."""
        if left == right:
            return 1
        return -1 if left == scaled(-1, right) else 0

    squares = [sign_between(table.apply(g, x), table.unit) for g, x in enumerate(generators)]
    flips = [1 << g if square < 0 else 0 for g, square in enumerate(squares)]
    for a, b in combinations(range(count), 2):
        sign = sign_between(table.apply(a, generators[b]), table.apply(b, generators[a]))
        if not sign:
            return None
        if sign < 0:
            flips[b] |= 1 << a
    return Blades(squares, flips) if all(squares) else None


def inverts_blades(involution: Involution, blades: Blades) -> bool:
    """Say whether the involution sends each generator, and so each blade, to its inverse."""
    table = involution.table
    return involution.images == [
        scaled(s, table.generator(g)) for g, s in enumerate(blades.squares)
    ]


def blade_sites(blades: Blades) -> list[Site]:
    """Return one site for each block of the algebra that the blades span."""
    count = len(blades.squares)
    masks = sorted(range(2**count), key=lambda mask: (mask.bit_count(), mask))
    central = [m for m in masks if all(blades.commute(m, 1 << g) for g in range(count))]
    chosen, spanned = _commuting_square_roots(blades, central + masks)
    # The blades that commute with all of those, modulo them, are the units of ℝ, ℂ or ℍ.
    units: list[SignedBlade] = [(1, 0)]
    for mask in masks:
        is_new = all(mask ^ unit not in spanned for _, unit in units)
        if is_new and all(blades.commute(mask, other) for other in chosen):
            units += [blades.times(unit, (1, mask)) for unit in units]
    # The central blades were chosen first. Only their signs tell blocks apart.
    central_count = len(set(central) & set(chosen))
    others = [(1, mask) for mask in chosen[central_count:]]
    return [
        _site(blades, masks, units, [*zip(signs, chosen), *others])
        for signs in product((1, -1), repeat=central_count)
    ]


def _commuting_square_roots(blades: Blades, masks: list[int]) -> tuple[list[int], set[int]]:
    """Choose independent, commuting blades with square +1. Return them and all their products."""
    chosen: list[int] = []
    spanned = {0}
    for mask in masks:
        is_new = mask not in spanned and blades.square(mask) == 1
        if is_new and all(blades.commute(mask, other) for other in chosen):
            chosen.append(mask)
            spanned |= {mask ^ other for other in spanned}
    return chosen, spanned


def _site(
    blades: Blades, masks: list[int], units: list[SignedBlade], fixed: list[SignedBlade]
) -> Site:
    """Return the action on the left ideal where each `fixed` blade acts as 1 from the right."""
    ones: list[SignedBlade] = [(1, 0)]
    for blade in fixed:
        ones += [blades.times(one, blade) for one in ones]
    rows: list[int] = []
    position: dict[int, tuple[int, int, int]] = {}  # mask: (sign, row, unit)
    for mask in masks:
        if mask not in position:
            for (u, unit), one in product(enumerate(units), ones):
                sign, reached = blades.times(blades.times((1, mask), unit), one)
                position[reached] = sign, len(rows), u
            rows.append(mask)
    is_complex = len(units) == 2
    images: list[Entries] = [{} for _ in blades.squares]
    for (g, image), (column, mask) in product(enumerate(images), enumerate(rows)):
        sign, reached = blades.times((1, 1 << g), (1, mask))
        known_sign, row, u = position[reached]
        if is_complex:  # the unit i is the field's θ
            image[row, column, 0] = THETA**u * sign * known_sign
        else:
            image[row, column, u] = ONE * sign * known_sign
    zero = fmpq_poly()
    field = BlockField(THETA**2 + 1, zero, -THETA) if is_complex else BlockField(THETA, zero, zero)
    component = build_component(
        images,
        size=len(rows),
        number_field=field,
        squares=(ONE, ONE) if len(units) == 4 else (),
        weights=(ONE,) * len(rows),
    )
    return Site(component, next(each.index for each in embeddings(field) if not each.ball.imag < 0))
