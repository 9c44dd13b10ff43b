"""The Artin–Wedderburn isomorphism of an algebra, and the involution that it defines."""

from __future__ import annotations

from functools import lru_cache

from ..base.errors import InvolutionError
from ..blocks.block import BlockEntries
from ..core.algebra import Algebra, require_algebra, require_no_parameters
from ..core.definition import definition_of
from ..core.element import Element
from ..exact.conjugates import conjugate
from ..exact.fields.interface import Field
from ..search.derivation import derived_sites
from ..structure.radical import radical_vectors
from .isomorphism import Isomorphism, block_map_of


def wedderburn(A: Algebra) -> Isomorphism:
    """Find the exact isomorphism from `A` onto matrices over ℝ, ℂ and ℍ.

    The result is deterministic and cached. It sends `star` to the conjugate transpose, unless a
    declared involution is not positive.

    Parameters
    ----------
    A : Algebra

    Raises
    ------
    NotSemisimpleError
        With the radical; use `semisimple_quotient`.
    LimitError
        At once, past ``max_search_dim``.

    Examples
    --------
    >>> sa.wedderburn(sa.quad_quaternions()).blocks
    (Block(field='R', size=4),)
    """
    require_no_parameters(require_algebra(A, "wedderburn"), "The isomorphism")
    definition = definition_of(A)
    relations = () if definition.relations is None else definition.relations
    texts = (definition.label, *(relation.text for relation in relations))
    return _cached_isomorphism(A, definition.field, texts, definition.origins)


@lru_cache(maxsize=128)
def _cached_isomorphism(
    algebra: Algebra, field: Field, texts: tuple[str, ...], origins: object
) -> Isomorphism:
    """Derive the isomorphism of an algebra, once.

    The other arguments only key the cache: equal algebras share an isomorphism unless they print
    or convert differently.
    """
    return Isomorphism(algebra, derived_sites(algebra), is_derived=True)


def pulled_back_star(x: Element) -> Element:
    """Return the element whose blocks are the conjugate transposes of those of `x`."""
    algebra = x.algebra
    if algebra.parameters or radical_vectors(algebra):
        reason = "has free parameters" if algebra.parameters else "is not semisimple"
        raise InvolutionError(
            f"{algebra} {reason}, and no involution could be derived. Declare one with "
            "A.with_involution({generator: image, ...})."
        )
    blocks = block_map_of(wedderburn(algebra))
    return blocks.inverse([_conjugate_transpose(entries) for entries in blocks.forward(x)])


def _conjugate_transpose(entries: BlockEntries) -> BlockEntries:
    """Transpose a block, conjugate its numbers, and negate its parts along i, j and k."""
    return {
        (column, row, unit): conjugate(value) if unit == 0 else -value
        for (row, column, unit), value in entries.items()
    }
