"""The general search for the blocks of a semisimple algebra.

The algebra is read over ℚ and split into simple components, and in each an idempotent e is made as
small as possible. The algebra acts on Ae by matrices over a field or a quaternion algebra inside
eAe, and embeddings of that field turn those into blocks. docs/architecture.md lists the steps.
"""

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
from .rational_algebra import GeneratedSubalgebra, RationalAlgebra, over_rationals
from .scalar_extension import rings_with_larger_scalars
from .scalar_rings import FIELD_TRIES, ScalarRing, scalar_rings
from .splitting import shrink, simple_components


def find_sites(table: ActionTable, involution: Involution | None) -> list[Site]:
    """Return one site for each block. The involution must be positive, if there is one."""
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
            component_dim = int(algebra.trace(one))
            ground_here = center.polynomial(algebra.multiply(one, ground))
            # Over ℚ the algebra also holds its Galois conjugates, which nobody asked for.
            wanted = {
                embedding.index
                for embedding in embeddings(center.numbers)
                if not embedding.ball.imag < 0 and embedding.extends(given.embedding, ground_here)
            }
            if wanted:
                corner = shrink(Corner(algebra, one, component_dim), center.degree)
                sites += _cover(corner, center.x, wanted, table.generator_count, ground_here)
            bar.update(component_dim)
    return sites


def _cover(
    corner: Corner, central: RationalMatrix, wanted: set[int], generators: int, ground: fmpq_poly
) -> list[Site]:
    """Return one site for each wanted root of the central element's minimal polynomial.

    A ring may serve only some of the roots, so rings are tried until none is left. `ground` is the
    primitive element of the user's numbers, as a polynomial in the central element.
    """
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


def _attempts(corner: Corner, center: GeneratedSubalgebra) -> Iterator[tuple[Corner, ScalarRing]]:
    """Yield rings without end, each with the corner that holds it.

    That corner may have larger scalars, but the ring's `center` is always that of the given one.
    """
    for round_number in count(1):
        for ring in scalar_rings(corner, center, FIELD_TRIES * round_number):
            yield corner, ring
        if corner.algebra.star is None:
            yield from rings_with_larger_scalars(corner, center, round_number)
