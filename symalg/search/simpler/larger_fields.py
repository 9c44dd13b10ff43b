"""The same block over a field that also holds the eigenvalues of an element of finite order."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq_mat, fmpq_poly

from ...blocks.component import Component, Site, build_component
from ...exact.fields.block_field import BlockField
from ...exact.fields.embedding import Embedding, embeddings
from ...exact.fields.number_field import NumberField
from ...exact.matrices.rational import hstack
from .block_space import BlockSpace, columns_of, kernel, value_at

_VIEWED_ELEMENTS, _LARGEST_ORDER = 240, 240


def has_conjugation(site: Site) -> bool:
    """Whether the field can take the complex conjugates that an inner product needs."""
    return site.embedding.is_real or site.embedding.keeps_conjugation


def _by_order(space: BlockSpace) -> list[int]:
    """One element for each order that an eigenvalue has, those with more eigenvalues first."""
    found: dict[int, tuple[int, int]] = {}
    elements = space.unitary[:_VIEWED_ELEMENTS]
    for element, values in zip(elements, np.linalg.eigvals(space.elements[elements])):
        turns = np.unique(np.round(np.angle(values) / (2 * np.pi), 10) % 1)
        fractions = [Fraction(turn).limit_denominator(_LARGEST_ORDER) for turn in turns]
        if all(abs(a - b) < 1e-8 for a, b in zip(turns, fractions)):
            order = math.lcm(*(fraction.denominator for fraction in fractions))
            # An element and its negative need the same field.
            found.setdefault(math.lcm(order, 2), (-len(turns), int(element)))
    return [element for _, element in sorted(found.values())]


def _extension(space: BlockSpace, element: int) -> tuple[fmpq_poly, ...] | None:
    """A modulus, with the old θ and the conjugate of the new one as polynomials in its root."""
    x, degree = space.exact(element), space.component.degree

    def star(matrix: fmpq_mat) -> fmpq_mat:
        return space.gram.solve(matrix.transpose() * space.gram)

    base = x if space.field == "C" else x + star(x)
    for shift in (0, 1, 2, 5):
        operator = base + space.theta * shift
        modulus = max((f for f, _ in operator.minpoly().factor()[1]), key=fmpq_poly.degree)
        if modulus.degree() % degree:
            continue
        modulus /= modulus.leading_coefficient()
        powers = [columns_of(kernel(value_at(modulus, operator)), [0])]
        while len(powers) < modulus.degree():
            powers.append(operator * powers[-1])
        images = [space.theta * powers[0], star(operator) * powers[0]]
        reduced, rank = hstack(powers + images).rref()
        if rank == len(powers) > degree:
            theta, conjugate = (
                fmpq_poly([reduced[t, rank + n] for t in range(rank)]) for n in (0, 1)
            )
            return modulus, theta, conjugate
        if rank == len(powers) and shift:
            break
    return None


def _lifted(old: Component, modulus: fmpq_poly, theta: fmpq_poly, bar: fmpq_poly) -> Component:
    larger = NumberField(modulus)

    def lift(value: fmpq_poly) -> fmpq_poly:
        return larger.evaluate(value, theta)

    return build_component(
        [{at: lift(value) for at, value in old.entries(image).items()} for image in old.images],
        size=old.size,
        number_field=BlockField(modulus, lift(old.number_field.ground), bar),
        squares=tuple(map(lift, old.squares)),
        weights=tuple(map(lift, old.weights)),
    )


def over_larger_fields(
    space: BlockSpace, sites: Sequence[Site], most_rows: int
) -> Iterator[tuple[list[Site], int]]:
    """With the element that asked for each. `sites` share the space's component and field."""
    old = space.component
    if space.size == 1 or 2 * old.rows > most_rows:
        return
    for element in _by_order(space):
        extension = _extension(space, element)
        if extension is None or old.rows // old.degree * extension[0].degree() > most_rows:
            continue
        _, theta, _ = extension
        component = _lifted(old, *extension)
        above: dict[int, Site] = {}
        for embedding in _small_angles_first(embeddings(component.number_field)):
            site = Site(component, embedding.index)
            if site.field == space.field and has_conjugation(site):
                above.setdefault(embedding.restricted(old.number_field, theta).index, site)
        if all(site.root in above for site in sites):
            yield [above[site.root] for site in sites], element


def _small_angles_first(roots: list[Embedding[BlockField]]) -> list[Embedding[BlockField]]:
    return sorted(roots, key=lambda embedding: -round(float(embedding.ball.real), 9))
