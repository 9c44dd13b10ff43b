"""The general search for the blocks of a semisimple algebra. docs/architecture.md outlines it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from flint import fmpq_poly

from ..base.progress import progress
from ..blocks.component import Site
from ..core.action_table import ActionTable
from ..core.involution import Involution
from ..exact.fields.embedding import embeddings
from ..exact.matrices.rational import RationalMatrix
from .corner import Corner
from .modules import module_component
from .rational_algebra import Generated, RationalAlgebra, over_rationals
from .scalar_extension import rings_with_larger_scalars
from .scalar_rings import FIELD_TRIES, ScalarRing, scalar_rings
from .splitting import shrink, simple_components


def find_sites(table: ActionTable, involution: Involution | None) -> list[Site]:
    """`involution` is positive, or None."""
    field = table.field
    if field.is_rational:
        algebra = RationalAlgebra(table, involution)
        ground = algebra.one * 0
    else:
        algebra = over_rationals(table, involution, field.numbers, field.to_polynomial)
        ground = algebra.actions[-1] @ algebra.one
    given, sites = field.numbers, []
    with progress("Splitting the algebra", "dimensions", algebra.dim) as bar:
        for one, center in simple_components(algebra):
            whole = int(algebra.trace(one))
            ground_here = center.polynomial(algebra.multiply(one, ground))
            # Over ℚ the algebra also holds its Galois conjugates, which nobody asked for.
            wanted = {
                embedding.index
                for embedding in embeddings(center.numbers)
                if not embedding.ball.imag < 0 and embedding.extends(given.embedding, ground_here)
            }
            if wanted:
                corner = shrink(Corner(algebra, one, whole), center.degree)
                sites += _cover(corner, center.x, wanted, table.generator_count, ground_here)
            bar.update(whole)
    return sites


def _cover(
    corner: Corner, central: RationalMatrix, wanted: set[int], generators: int, ground: fmpq_poly
) -> list[Site]:
    """One site for each wanted root of the central element's minimal polynomial."""
    algebra = corner.algebra
    center = algebra.generated(algebra.multiply(corner.one, central), corner.one)
    attempts = _attempts(corner, center)
    sites: list[Site] = []
    while wanted:
        host, ring = next(attempts)
        usable = {k: root for k, root in ring.usable_roots(center.numbers).items() if k in wanted}
        if usable:
            ground_in_field = ring.field.numbers.evaluate(ground, ring.center)
            component = module_component(host, ring, generators, ground_in_field)
            sites += [Site(component, usable[k]) for k in sorted(usable, reverse=True)]
            wanted = wanted - usable.keys()
    return sites


def _attempts(corner: Corner, center: Generated) -> Iterator[tuple[Corner, ScalarRing]]:
    """(corner, ring) pairs without end, the ring's `center` always being that of this corner."""
    for round_number in count(1):
        for ring in scalar_rings(corner, center, FIELD_TRIES * round_number):
            yield corner, ring
        if corner.algebra.star is None:
            yield from rings_with_larger_scalars(corner, center, round_number)
