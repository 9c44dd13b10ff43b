"""This module reads the involution that a user declares, or refuses it with a witness."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from ..base.errors import InputTypeError, InvolutionError
from ..core.algebra import Algebra, ByGenerator, ElementLike, vocabulary_of
from ..core.definition import definition_of, over_field, table_of
from ..core.element import Element, all_generators, from_vector, terms_of
from ..core.involution import Involution
from ..core.terms import complex_terms
from ..exact.conjugates import conjugate
from ..exact.fields.construction import field_of
from ..scalars.reading import to_exact_real


def _read_images(
    algebra: Algebra, involution: ByGenerator[ElementLike] | str
) -> list[dict[int, sp.Expr]]:
    """Return the exact terms of every generator's image, filling in those that are implied."""
    if not isinstance(involution, Mapping):
        raise InputTypeError('An involution is a dict from generator to image, as {"i": "-i"}.')
    given = {str(name): image for name, image in involution.items()}
    definition, known = definition_of(algebra), vocabulary_of(algebra)
    names = definition.generator_names
    # The scalar i goes by either of its names.
    given = {names[-1] if known.get(name) is sp.I else name: image for name, image in given.items()}
    if unknown := given.keys() - set(names):
        raise InvolutionError(
            f"{min(unknown)!r} names no generator in the involution. Give one for each of "
            f"{', '.join(algebra.generator_names)}."
        )
    generators = dict(zip(names, all_generators(algebra)))
    images = {name: algebra(image) for name, image in given.items()}
    if definition.is_complex:
        images.setdefault(names[-1], -generators[names[-1]])
    for name in names:
        if name not in images:
            images[name] = _way_back(name, generators, images)
    return [{k: to_exact_real(c) for k, c in terms_of(images[n]).items()} for n in names]


def _way_back(name: str, generators: dict[str, Element], images: dict[str, Element]) -> Element:
    """Infer the image of a generator y from another's: if x* = c·y, then y* = x / c*."""
    y = generators[name]
    definition = definition_of(y.algebra)
    for source, image in images.items():
        ours, theirs = (
            complex_terms(definition, terms_of(v)) if definition.is_complex else terms_of(v)
            for v in (y, image)
        )
        if not ours or ours.keys() != theirs.keys():
            continue
        c = theirs[min(ours)] / ours[min(ours)]
        if image == y * c:
            is_conjugated = definition.is_complex and images[definition.generator_names[-1]] != sp.I
            return generators[source] / (conjugate(c) if is_conjugated else c)
    raise InvolutionError(
        f"{name!r} has no image in the involution. Give one for each of "
        f"{', '.join(definition.given_names)}."
    )


def check_involution(algebra: Algebra, involution: Involution) -> None:
    """Raise with a witness unless the map reverses products and is its own inverse."""
    names, generators = definition_of(algebra).generator_names, all_generators(algebra)
    if (relations := definition_of(algebra).relations) is not None:
        if relation := involution.broken_relation(relations):
            raise InvolutionError(
                "The map is no involution: with products reversed, its images break the relation "
                f"{relation.text}.",
                witness=relation.text,
            )
    elif product := involution.unreversed_product():
        g, k = product
        x, y = generators[g], algebra.one if k is None else algebra.basis[k]
        raise InvolutionError(
            f"The map is no involution: (x y)* differs from y* x* for x = {x} and y = {y}.",
            witness=(x, y),
        )
    if (moved := involution.unrestored_generator()) is not None:
        twice = from_vector(algebra, involution(involution.images[moved]))
        raise InvolutionError(
            f"The map is no involution: applied twice it sends {names[moved]} to {twice}.",
            witness=generators[moved],
        )


def declare_involution(
    algebra: Algebra, involution: ByGenerator[ElementLike] | str | None
) -> Algebra:
    """Return the algebra with a user's involution, after checking it. None changes nothing."""
    if involution is None:
        return algebra
    images = _read_images(algebra, involution)
    field = field_of([value for x in images for value in x.values()], table_of(algebra).field)
    definition = over_field(definition_of(algebra), field)
    vectors = [field.read(x.items()) for x in images]
    check_involution(Algebra(definition), Involution(definition.table, vectors))
    return Algebra(replace(definition, declared=vectors, source=None))
