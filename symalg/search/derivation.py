"""The way into the search, which finds one site for each block of an algebra.

Abelian groups and algebras like Cl(p,q) have shortcuts, and all others go to the general method.
The results are sorted and cached.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import combinations

from ..base.limits import check_limit, limit
from ..blocks.component import Site
from ..core.action_table import ActionTable
from ..core.algebra import Algebra
from ..core.definition import Definition, definition_of, table_of
from ..exact.fields.interface import Field
from ..structure.radical import require_semisimple
from .abelian import fourier_sites, recognise_abelian
from .anticommuting import blade_sites, inverts_blades, recognise_blades
from .convolution import group_actions
from .general import find_sites

# The search in a group algebra needs no dim x dim matrix, so it may be this much larger.
_GROUP_DISCOUNT = 4


def derived_sites(algebra: Algebra) -> tuple[Site, ...]:
    """Return one site per block, ordered by field and then by size."""
    # Equal algebras may hold their numbers in different fields.
    return _cached_sites(definition_of(algebra), table_of(algebra).field)


@lru_cache(maxsize=128)
def _cached_sites(definition: Definition, field: Field) -> tuple[Site, ...]:
    sites = _derive(Algebra(definition))
    if definition.is_complex:
        sites = list(map(_with_positive_i, sites))
    return tuple(sorted(sites, key=lambda site: ("RCH".index(site.field), site.component.size)))


def _with_positive_i(site: Site) -> Site:
    """Return a complex block or its conjugate, whichever sends the last generator to +i."""
    i = site.component.entries(site.component.images[-1])[0, 0, 0]
    if site.embedding.enclose(i).imag > 0:
        return site
    return Site(site.component, site.embedding.conjugate().index)


def _check_size(algebra: Algebra) -> None:
    """Refuse an algebra that is too large for the search."""
    table = table_of(algebra)
    size, most = table.dim * table.field.degree, limit("max_search_dim")
    if most < size <= _GROUP_DISCOUNT * most and _is_nonabelian_group(table):
        return
    check_limit("max_search_dim", size, f"The dimension {size} over ℚ of {algebra}")


def _is_nonabelian_group(table: ActionTable) -> bool:
    actions = group_actions(table)
    if actions is None:
        return False
    return any((a[b] != b[a]).any() for a, b in combinations(actions, 2))


def _derive(algebra: Algebra) -> list[Site]:
    """Find the sites by the first method that applies, in that method's own order."""
    definition, table = definition_of(algebra), table_of(algebra)
    blades = recognise_blades(table)
    if blades is None:
        _check_size(algebra)
    if grid := recognise_abelian(table):
        return fourier_sites(table, grid)
    declared = definition.involution if definition.declared is not None else None
    if blades and (not declared or inverts_blades(declared, blades) or not declared.is_positive):
        return blade_sites(blades)
    require_semisimple(algebra)
    involution = (
        definition.involution if definition.star_is_positive else definition.derived_involution
    )
    return find_sites(table, involution)
