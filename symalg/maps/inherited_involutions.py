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
    """Return the star of each element, or None if their algebra has no involution."""
    try:
        return [x.star() for x in elements]
    except InvolutionError:
        return None


def with_stars_of(
    algebra: Algebra, originals: Sequence[Element], carry: Callable[[Element], Element | None]
) -> Algebra:
    """Give a subalgebra or a quotient the involution of the algebra that it was made from.

    `originals` are that algebra's elements which become the generators. `carry` takes its elements
    into the new algebra, or returns None for one outside it. The new algebra is returned as it is
    if there is no involution to hand on, or if it would derive the same one by itself.
    """
    stars = stars_of(originals)
    if stars is None:
        return algebra
    images = []
    for star in stars:
        image = carry(star)
        if image is None:
            return algebra
        images.append({k: to_exact_real(value) for k, value in terms_of(image).items()})
    # A star that is pulled back from the blocks may need numbers that the table does not.
    field = field_of([value for x in images for value in x.values()], table_of(algebra).field)
    definition = over_field(definition_of(algebra), field)
    vectors = [field.read(x.items()) for x in images]
    derived = transpose_involution(definition.table)
    if derived is not None and derived.images == vectors:
        return algebra
    conditions = [*definition.assumptions, *denominators(vectors, field)]
    assumptions = nonzero_conditions(conditions, field.parameters)
    return Algebra(replace(definition, declared=vectors, assumptions=assumptions))
