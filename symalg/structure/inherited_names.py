"""Names for the elements of a subalgebra, taken from the algebra around it where they can be."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import count

from ..core.definition import Definition
from ..exact.matrices.sparse import Vector
from ..text.printing import Monomial
from ..text.tokens import is_name

_LONGEST_RUN = 4  # aaaa can still be counted at a glance


def monomial_of(algebra: Definition, vector: Vector) -> Monomial | None:
    """The name of a basis element, of 1 or of a generator, and None for any other vector."""
    table = algebra.table
    if len(vector) == 1 and vector == table.basis_vector(k := min(vector)):
        return algebra.basis_name(k)
    if vector == table.unit:
        return ()
    named = enumerate(algebra.generator_names)
    return next((((name, 1),) for g, name in named if table.generator(g) == vector), None)


def _joined(algebra: Definition, monomial: Monomial | None) -> str | None:
    """e1*e2 as the one name e1e2, which both algebras read as the same element."""
    if not monomial or any(n > _LONGEST_RUN for _, n in monomial):
        return None
    name = "".join(factor * n for factor, n in monomial)
    means_another = name in algebra.element_names and monomial != ((name, 1),)
    return name if is_name(name) and not means_another else None


def inherited_names(
    algebra: Definition, monomials: Sequence[Monomial | None], taken: Collection[str] = ()
) -> list[str]:
    """Distinct names, none of them in `taken`. Where none is inherited, they are s1, s2, …"""
    used = {*taken, *map(str, algebra.parameters)}
    reserved = used | algebra.element_names
    stems = ("s" + "_" * n for n in count())
    stem = next(s for s in stems if not any(x.rstrip("0123456789") == s != x for x in reserved))
    fresh = (f"{stem}{n}" for n in count(1))
    names = []
    for monomial in monomials:
        name = _joined(algebra, monomial)
        if name is None or name in used:
            name = next(new for new in fresh if new not in used)
        names.append(name)
        used.add(name)
    return names
