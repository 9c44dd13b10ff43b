"""Subalgebras and ideals as subspaces, and the multiplication tables that they give."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import sympy as sp

from ..core.action_table import ActionTable, StoredTable, spin
from ..exact.fields.interface import Field
from ..exact.matrices.sparse import Span, Vector, combination, coordinates_in, scaled, span_of
from ..scalars.tidying import nonzero_conditions


def echelon_basis(vectors: Iterable[Vector], field: Field) -> list[Vector]:
    """The reduced echelon basis, which depends on the subspace alone."""
    span, pivots = Span(field), []
    for vector in vectors:
        if rest := span.residue(vector):
            pivots.append(min(rest))
            span.add(rest)
    return [{k: field.one} | scaled(-1, span.residue({k: field.one})) for k in sorted(pivots)]


def denominators(vectors: Iterable[Vector], field: Field) -> list[sp.Expr]:
    """What must be non-zero for the vectors to be defined."""
    if not field.parameters:
        return []
    values = {value for vector in vectors for value in vector.values()}
    return list({bottom for value in values if not (bottom := field.denominator(value)).is_number})


def rank_conditions(vectors: Sequence[Vector], field: Field) -> tuple[sp.Expr, ...]:
    """Where these are non-zero, the vectors are defined and have their generic rank."""
    span, pivots = Span(field), []
    for vector in vectors if field.parameters else ():
        if rest := span.residue(vector):
            pivots.append(field.to_sympy(rest[min(rest)]))
            span.add(rest)
    return nonzero_conditions([*pivots, *denominators(vectors, field)], field.parameters)


def generated(table: ActionTable, generators: Sequence[Vector]) -> tuple[StoredTable, Span]:
    """The subalgebra on a basis of shortest words, and those words as vectors of `table`."""
    return spin(
        table.field, table.unit, lambda g, x: table.multiply(generators[g], x), len(generators)
    )


def few_generators(
    table: ActionTable, candidates: Sequence[Vector], given: Sequence[Vector] = ()
) -> list[int]:
    """The positions of the candidates that `given` and the earlier ones do not generate."""
    span, chosen, used = span_of([table.unit], table.field), [], []
    for n, candidate in enumerate([*given, *candidates], -len(given)):
        if span.coordinates(candidate) is None:
            chosen.append(n)
            used.append(table.right_multiplier(candidate))
            closed = len(span.vectors)  # so many are closed under the earlier generators
            for k, vector in enumerate(span.vectors):
                for times in used[-1:] if k < closed else used:
                    span.add(times(vector))
    return [n for n in chosen if n >= 0]


def restricted_table(
    table: ActionTable, generators: Sequence[Vector], basis: Sequence[Vector]
) -> StoredTable:
    """The subalgebra that `generators` generate, on a given basis of it."""
    field, span = table.field, span_of(basis, table.field)
    actions = [[coordinates_in(span, table.multiply(g, x)) for x in basis] for g in generators]
    unit = coordinates_in(span, table.unit)
    on_words, words = spin(
        field,
        unit,
        lambda g, x: combination((value, actions[g][k]) for k, value in x.items()),
        len(generators),
    )
    spellings = [
        on_words.polynomial(coordinates_in(words, {k: field.one})) for k in range(len(basis))
    ]
    return StoredTable(field, actions, spellings, unit)


def ideal_of(table: ActionTable, vectors: Sequence[Vector]) -> Span:
    """The two-sided ideal that the vectors generate."""
    ideal, letters = span_of(vectors, table.field), table.essential_generators
    on_right = [table.right_multiplier(table.generator(g)) for g in letters]
    for vector in ideal.vectors:
        for g, times in zip(letters, on_right) if len(ideal.vectors) < table.dim else ():
            ideal.add(table.apply(g, vector))
            ideal.add(times(vector))
    return ideal


def quotient_table(table: ActionTable, ideal: Span) -> tuple[StoredTable, list[int]]:
    """The quotient, and the positions of the first basis elements that give a basis of it."""
    classes = Span(table.field)
    residues = (ideal.residue(table.basis_vector(k)) for k in range(table.dim))
    kept = [k for k, residue in enumerate(residues) if classes.add(residue) is None]

    def reduced(vector: Vector) -> Vector:
        return coordinates_in(classes, ideal.residue(vector))

    actions = [[reduced(table.act(g, k)) for k in kept] for g in range(table.generator_count)]
    spellings = [table.spelling(k) for k in kept]
    return StoredTable(table.field, actions, spellings, reduced(table.unit)), kept
