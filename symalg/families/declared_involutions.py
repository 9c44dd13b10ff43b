"""Involutions that a user declares: reading them, and refusing with a witness what is none."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from ..base.errors import InputTypeError, InvolutionError
from ..core.algebra import Algebra, ByGenerator, ElementLike
from ..core.definition import definition_of, over_field, table_of
from ..core.element import from_vector, terms_of
from ..core.involution import Involution
from ..exact.fields import field_of
from ..scalars.reading import to_exact_real


def _read_images(
    algebra: Algebra, involution: ByGenerator[ElementLike] | str
) -> list[dict[int, sp.Expr]]:
    if not isinstance(involution, Mapping):
        raise InputTypeError('An involution is a dict from generator to image, as {"i": "-i"}.')
    given = {str(name): image for name, image in involution.items()}
    names = algebra.generator_names
    for problem, odd in [
        ("names no generator", [name for name in given if name not in names]),
        ("has no image", [name for name in names if name not in given]),
    ]:
        if odd:
            raise InvolutionError(
                f"{odd[0]!r} {problem} in the involution. Give one for each of {', '.join(names)}."
            )
    return [{k: to_exact_real(c) for k, c in terms_of(algebra(given[n])).items()} for n in names]


def check_involution(algebra: Algebra, involution: Involution) -> None:
    names, generators = algebra.generator_names, algebra.generators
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
    if involution is None:
        return algebra
    images = _read_images(algebra, involution)
    field = field_of([value for x in images for value in x.values()], table_of(algebra).field)
    definition = over_field(definition_of(algebra), field)
    vectors = [field.read(x.items()) for x in images]
    check_involution(Algebra(definition), Involution(definition.table, vectors))
    return Algebra(replace(definition, declared=vectors, source=None))
