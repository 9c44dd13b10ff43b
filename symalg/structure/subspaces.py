"""Subalgebras and ideals are held as subspaces, which give multiplication tables of their own."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import sympy as sp

from ..core.action_table import ActionTable, StoredTable, spin
from ..exact.fields.interface import Field
from ..exact.matrices.sparse import Span, Vector, combination, coordinates_in, scaled, span_of
from ..scalars.tidying import nonzero_conditions


def echelon_basis(vectors: Iterable[Vector], field: Field) -> list[Vector]:
    """Return the reduced echelon basis of the vectors' span, which depends on the span alone."""
    span, pivots = Span(field), []
    for vector in vectors:
        if rest := span.residue(vector):
            pivots.append(min(rest))
            span.add(rest)
    return [{k: field.one} | scaled(-1, span.residue({k: field.one})) for k in sorted(pivots)]


def denominators(vectors: Iterable[Vector], field: Field) -> list[sp.Expr]:
    """Return the polynomials in the parameters that must be non-zero for the vectors to exist."""
    if not field.parameters:
        return []
    values = {value for vector in vectors for value in vector.values()}
    bottoms = map(field.denominator, values)
    return list({bottom for bottom in bottoms if not bottom.is_number})


def rank_conditions(vectors: Sequence[Vector], field: Field) -> tuple[sp.Expr, ...]:
    """Return what must be non-zero for the vectors to be defined and have their generic rank."""
    if not field.parameters:
        return ()
    span, pivots = Span(field), []
    for vector in vectors:
        if rest := span.residue(vector):
            pivots.append(field.to_sympy(rest[min(rest)]))
            span.add(rest)
    return nonzero_conditions([*pivots, *denominators(vectors, field)], field.parameters)


def generated(table: ActionTable, generators: Sequence[Vector]) -> tuple[StoredTable, Span]:
    """Return the generated subalgebra on a basis of shortest words, and those words in `table`."""
    return spin(
        table.field, table.unit, lambda g, x: table.multiply(generators[g], x), len(generators)
    )


def few_generators(
    table: ActionTable, candidates: Sequence[Vector], given: Sequence[Vector] = ()
) -> list[int]:
    """Return the positions of the candidates that `given` and the earlier ones do not generate."""
    span = span_of([table.unit], table.field)
    chosen = []
    multipliers: list[Callable[[Vector], Vector]] = []
    for n, candidate in enumerate([*given, *candidates], -len(given)):
        if span.coordinates(candidate) is not None:
            continue
        chosen.append(n)
        times_candidate = table.right_multiplier(candidate)
        closed = len(span.vectors)  # so many are closed under the earlier generators
        for k, vector in enumerate(span.vectors):  # which grows as it is read
            if k >= closed:
                for times in multipliers:
                    span.add(times(vector))
            span.add(times_candidate(vector))
        multipliers.append(times_candidate)
    return [n for n in chosen if n >= 0]


def restricted_table(
    table: ActionTable, generators: Sequence[Vector], basis: Sequence[Vector]
) -> StoredTable:
    """Return the table of the subalgebra that `generators` generate, on a given basis of it."""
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
    """Return the two-sided ideal that the vectors generate."""
    ideal, letters = span_of(vectors, table.field), table.essential_generators
    on_right = [table.right_multiplier(table.generator(g)) for g in letters]
    for vector in ideal.vectors:  # which grows as it is read
        if len(ideal.vectors) == table.dim:
            break
        for g, times in zip(letters, on_right):
            ideal.add(table.apply(g, vector))
            ideal.add(times(vector))
    return ideal


def quotient_table(table: ActionTable, ideal: Span) -> tuple[StoredTable, list[int]]:
    """Return the quotient, and the positions of the first basis elements that give it a basis."""
    classes = Span(table.field)
    residues = (ideal.residue(table.basis_vector(k)) for k in range(table.dim))
    kept = [k for k, residue in enumerate(residues) if classes.add(residue) is None]

    def reduced(vector: Vector) -> Vector:
        return coordinates_in(classes, ideal.residue(vector))

    actions = [[reduced(table.act(g, k)) for k in kept] for g in range(table.generator_count)]
    spellings = [table.spelling(k) for k in kept]
    return StoredTable(table.field, actions, spellings, reduced(table.unit)), kept
