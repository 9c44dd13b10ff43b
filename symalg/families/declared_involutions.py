"""Involutions that a user declares: reading them, and refusing with a witness what is none."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from ..base.errors import InputTypeError, InvolutionError
from ..core.action_table import StoredTable
from ..core.algebra import Algebra
from ..core.involution import Involution
from ..core.words import Relation
from ..exact.fields import Field, field_of
from ..scalars.reading import to_exact_real
from ..scalars.tidying import nonzero_conditions


def over_field(algebra: Algebra, field: Field) -> Algebra:
    """The same real algebra, with its structure constants read in a larger field."""
    old = algebra._table.field
    if field is old:
        return algebra
    table = algebra._table.over(field)
    actions = [table.action(g) for g in range(table.generator_count)]
    spellings = [table.spelling(k) for k in range(table.dim)]
    return algebra._replace(
        table=StoredTable(field, actions, spellings, table.unit),
        relations=algebra._relations
        and [Relation(r.text, field.convert_all(r.polynomial, old)) for r in algebra._relations],
        assumptions=nonzero_conditions(algebra.assumptions, field.parameters),
        involution=algebra._declared and [field.convert_all(v, old) for v in algebra._declared],
    )


def _read_images(algebra: Algebra, involution: Mapping[Any, Any]) -> list[dict[int, sp.Expr]]:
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
    return [{k: to_exact_real(c) for k, c in algebra(given[n])._terms.items()} for n in names]


def check_involution(algebra: Algebra, involution: Involution) -> None:
    names, generators = algebra.generator_names, algebra.generators
    if algebra._relations is not None:
        if relation := involution.broken_relation(algebra._relations):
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
        twice = algebra._element(involution(involution.images[moved]))
        raise InvolutionError(
            f"The map is no involution: applied twice it sends {names[moved]} to {twice}.",
            witness=generators[moved],
        )


def declare_involution(algebra: Algebra, involution: Mapping[Any, Any] | None) -> Algebra:
    if involution is None:
        return algebra
    images = _read_images(algebra, involution)
    field = field_of([value for x in images for value in x.values()], algebra._table.field)
    algebra = over_field(algebra, field)
    vectors = [field.read(x.items()) for x in images]
    check_involution(algebra, Involution(algebra._table, vectors))
    return algebra._replace(involution=vectors)
