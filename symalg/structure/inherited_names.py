"""A subalgebra's elements take their names from the algebra around it where they can."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import count
from string import digits

from ..core.definition import Definition
from ..exact.matrices.sparse import Vector
from ..text.printing import Monomial
from ..text.tokens import is_name

_LONGEST_RUN = 4  # aaaa can still be counted at a glance


def monomial_of(algebra: Definition, vector: Vector) -> Monomial | None:
    """Return the name of a basis element, of 1 or of a generator, and None for other vectors."""
    table = algebra.table
    if len(vector) == 1:
        (k,) = vector
        if vector == table.basis_vector(k):
            return algebra.basis_name(k)
    if vector == table.unit:
        return ()
    for g, name in enumerate(algebra.generator_names):
        if table.generator(g) == vector:
            return ((name, 1),)
    return None


def _joined_name(algebra: Definition, monomial: Monomial | None) -> str | None:
    """Join e1*e2 into the one name e1e2, which both algebras read as the same element.

    Return None if there is no such name, or if it already means something else.
    """
    if not monomial or any(n > _LONGEST_RUN for _, n in monomial):
        return None
    name = "".join(factor * n for factor, n in monomial)
    means_another = name in algebra.element_names and monomial != ((name, 1),)
    return name if is_name(name) and not means_another else None


def _unused_stem(reserved: Collection[str]) -> str:
    """Return the first of s, s_, s__, … that, followed by digits, is no reserved name."""
    numbered = {name.rstrip(digits) for name in reserved if name.endswith(tuple(digits))}
    stem = "s"
    while stem in numbered:
        stem += "_"
    return stem


def inherited_names(
    algebra: Definition, monomials: Sequence[Monomial | None], taken: Collection[str] = ()
) -> list[str]:
    """Return a distinct name for each monomial, none of them in `taken`.

    Those that cannot inherit a name are called s1, s2, …
    """
    used = {*taken, *map(str, algebra.parameters)}
    stem = _unused_stem(used | algebra.element_names)
    fresh = (f"{stem}{n}" for n in count(1))
    names = []
    for monomial in monomials:
        name = _joined_name(algebra, monomial)
        if name is None or name in used:
            name = next(new for new in fresh if new not in used)
        names.append(name)
        used.add(name)
    return names
