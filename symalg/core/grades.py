"""This module finds the grades in a Clifford algebra on a basis of blades, however it was built."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from itertools import combinations_with_replacement, product

from ..base.errors import InputError
from ..exact.matrices.sparse import combination
from .definition import Definition
from .terms import Terms, add_terms, multiply_terms


def grades(algebra: Definition) -> tuple[int, ...]:
    """Return the grade of each basis element, or raise if the algebra has no grades."""
    if algebra.grades == ():
        raise InputError(
            f"Grades need a basis whose elements have one grade each, and {algebra} has none. "
            "Take them in the Clifford algebra that it was made from, as of inclusion(x)."
        )
    if algebra.grades:
        return algebra.grades
    if algebra.real_form is not None:
        return tuple(grade for grade in grades(algebra.real_form) for _ in range(2))  # b and i·b
    return clifford_grades(algebra)


def _has_generators_of_other_grades(algebra: Definition) -> bool:
    """Return whether the algebra inherited grades in which some generator is no vector."""
    if algebra.real_form is not None:
        return _has_generators_of_other_grades(algebra.real_form)
    if not algebra.grades:
        return algebra.grades == ()
    generators = map(algebra.table.generator, range(len(algebra.given_names)))
    return any(algebra.grades[k] != 1 for generator in generators for k in generator)


def made_from(result: Definition, *sources: Definition) -> Definition:
    """Return `result`, without grades if it would take a source's bivectors for its own vectors."""
    is_misleading = any(map(_has_generators_of_other_grades, sources))
    return replace(result, grades=()) if is_misleading else result


def _has_basis_of_blades(algebra: Definition) -> bool:
    """Return whether the generators satisfy Clifford's relations and the basis is their blades."""
    table = algebra.table
    if table.dim != 2**table.generator_count or len(table.unit) != 1:
        return False
    (unit,) = table.unit
    scalars = {unit, unit ^ 1} if algebra.is_complex else {unit}
    for a, b in combinations_with_replacement(range(len(algebra.given_names)), 2):
        both_orders = ((1, table.apply(g, table.generator(h))) for g, h in [(a, b), (b, a)])
        anticommutator = combination(both_orders)
        # Words are blades only for orthogonal generators; a known metric comes with wedge products.
        may_be_scalar = a == b or algebra.metric is not None
        allowed = scalars if may_be_scalar else set()
        if not set(anticommutator) <= allowed:
            return False
    return True


@lru_cache(maxsize=16)
def clifford_grades(algebra: Definition) -> tuple[int, ...]:
    """Return the basis elements' grades, with the generators taken as the vectors."""
    if not _has_basis_of_blades(algebra):
        raise InputError(
            f"Grades need a Clifford algebra on a basis of blades, and {algebra} is not one. "
            "Use clifford(), from_galgebra(), or anticommuting generators with scalar squares."
        )
    spellings = map(algebra.table.spelling, range(algebra.dim))
    i = chr(len(algebra.given_names))  # a complex scalar adds nothing to the grade
    return tuple(max(len(word) - word.count(i) for word in s) for s in spellings)


def graded_product(
    algebra: Definition, left: Terms, right: Terms, kept: Callable[[int, int], int | None]
) -> Terms:
    """Multiply grade by grade, keeping the part of grade `kept(r, s)` from grades r and s."""
    grade_of, total = grades(algebra), Terms()

    def parts(terms: Terms) -> dict[int, Terms]:
        found = {grade_of[k] for k in terms}
        return {r: {k: v for k, v in terms.items() if grade_of[k] == r} for r in sorted(found)}

    for (r, x), (s, y) in product(parts(left).items(), parts(right).items()):
        wanted = kept(r, s)
        if wanted in grade_of:
            full = multiply_terms(algebra, x, y).items()
            total = add_terms(algebra, total, {k: v for k, v in full if grade_of[k] == wanted})
    return total
