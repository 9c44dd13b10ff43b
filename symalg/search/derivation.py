"""The way into the search: a shortcut where one applies, and else the general method."""

from __future__ import annotations

from functools import lru_cache

from ..base.limits import check_limit
from ..blocks.component import Site
from ..core.algebra import Algebra
from ..core.definition import Definition, definition_of, table_of
from ..exact.fields import Field
from ..structure.radical import require_semisimple
from .abelian import fourier_sites, recognise_abelian
from .anticommuting import blade_sites, inverts_blades, recognise_blades
from .general import find_sites


def derived_sites(algebra: Algebra) -> tuple[Site, ...]:
    """One site per block, ordered by field and then by size."""
    # Equal algebras may hold their numbers in different fields.
    return _cached_sites(definition_of(algebra), table_of(algebra).field)


@lru_cache(maxsize=128)
def _cached_sites(definition: Definition, field: Field) -> tuple[Site, ...]:
    sites = _derive(Algebra(definition))
    if definition.is_complex:
        sites = list(map(_with_positive_i, sites))
    return tuple(sorted(sites, key=lambda site: ("RCH".index(site.field), site.component.size)))


def _with_positive_i(site: Site) -> Site:
    """A complex block or its conjugate, whichever sends the last generator to +i."""
    i = site.component.entries(site.component.images[-1])[0, 0, 0]
    return site if site.place.enclose(i).imag > 0 else Site(site.component, site.place.mirror())


def _derive(algebra: Algebra) -> list[Site]:
    definition, table = definition_of(algebra), table_of(algebra)
    blades = recognise_blades(table)
    if blades is None:
        size = table.dim * table.field.degree
        check_limit("max_search_dim", size, f"The dimension {size} over ℚ of {algebra}")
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
