"""The involution of an algebra, handed on to a subalgebra or quotient that is closed under it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..base.errors import InvolutionError
from ..core.algebra import Algebra
from ..core.definition import definition_of, over_field, table_of
from ..core.element import Element, terms_of
from ..core.involution import transpose_involution
from ..exact.fields.construction import field_of
from ..scalars.reading import to_exact_real
from ..scalars.tidying import nonzero_conditions
from ..structure.subspaces import denominators


def stars_of(elements: Sequence[Element]) -> list[Element] | None:
    """None where their algebra has no involution."""
    try:
        return [x.star() for x in elements]
    except InvolutionError:
        return None


def with_stars_of(
    algebra: Algebra, originals: Sequence[Element], carry: Callable[[Element], Element | None]
) -> Algebra:
    """`carry` takes `originals` to the generators, and gives None for what it cannot take."""
    if (stars := stars_of(originals)) is None:
        return algebra
    images = []
    for star in stars:
        if (image := carry(star)) is None:
            return algebra
        images.append({k: to_exact_real(value) for k, value in terms_of(image).items()})
    # A star that is pulled back from the blocks may need numbers that the table does not.
    field = field_of([value for x in images for value in x.values()], table_of(algebra).field)
    definition = over_field(definition_of(algebra), field)
    vectors = [field.read(x.items()) for x in images]
    if (own := transpose_involution(definition.table)) and own.images == vectors:
        return algebra
    conditions = [*definition.assumptions, *denominators(vectors, field)]
    assumptions = nonzero_conditions(conditions, field.parameters)
    return Algebra(replace(definition, declared=vectors, assumptions=assumptions))
