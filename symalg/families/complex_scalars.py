"""An algebra with complex scalars is a real one with a central i.

Its basis is paired, as b, i·b, b′, i·b′, …, and i is its last generator.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import chain, count

from ..core.action_table import ActionTable, StoredTable
from ..core.definition import Definition
from ..core.words import Polynomial, WordValues, word_monomial
from ..exact.matrices.sparse import Span, Vector, combination, coordinates_in, difference, scaled
from ..text.printing import Monomial


def unit_name(taken: Collection[str]) -> str:
    """Return a name for the generator i that is not taken."""
    options = chain("Ii", ("I" + "_" * n for n in count(1)))
    return next(name for name in options if name not in taken)


def has_paired_basis(table: ActionTable) -> bool:
    i = table.generator_count - 1
    pairs = range(0, table.dim, 2)
    return table.dim % 2 == 0 and all(table.act(i, k) == table.basis_vector(k + 1) for k in pairs)


def on_paired_basis(
    old: Definition,
    names: Sequence[str],
    generators: Sequence[Vector],
    one: Vector,
    basis: Iterable[tuple[Polynomial, Monomial]],
) -> Definition:
    """Return the part of `old` that has the identity `one`, on the given basis over ℂ.

    The new generators are elements of `old`, the last being i, and `basis` is spelled in them.
    """
    table, field, letter = old.table, old.field, chr(len(names) - 1)

    def apply(g: int, vector: Vector) -> Vector:
        return table.multiply(generators[g], vector)

    span, words = Span(field), WordValues(one, apply)
    spellings: list[Polynomial] = []
    basis_names: list[Monomial] = []
    for spelling, name in basis:
        spellings += [spelling, {word + letter: c for word, c in spelling.items()}]
        basis_names += [name, (*name, (names[-1], 1))]
        for polynomial in spellings[-2:]:
            span.add(table.evaluate(polynomial, words))

    actions = [[coordinates_in(span, apply(g, v)) for v in span.vectors] for g in range(len(names))]
    declared = None
    star = None if old.declared is None else old.involution
    if star is not None and star(one) == one:
        declared = [coordinates_in(span, table.multiply(star(x), one)) for x in generators]
    return Definition(
        StoredTable(field, actions, spellings, coordinates_in(span, one)),
        names,
        old.label,
        basis_names,
        declared=declared,
        assumptions=old.assumptions,
        is_complex=True,
    )


def _shortest_words(table: ActionTable) -> list[str]:
    """Return words that are a basis over ℂ, by length and then in the generators' order."""
    span, values = Span(table.field), WordValues(table.unit, table.apply)
    i = table.generator_count - 1
    words, level = [], [""]
    while level:
        new = []
        for word in level:
            if span.add(values[word]) is None:
                span.add(table.apply(i, values[word]))
                new.append(word)
        words += new
        level = [chr(g) + word for g in range(i) for word in new]
    return words


def with_complex_scalars(definition: Definition) -> Definition:
    """Give complex scalars to a real algebra whose last generator is a central i."""
    table, names = definition.table, definition.generator_names
    if has_paired_basis(table):
        return replace(definition, is_complex=True)
    basis = [({w: table.field.one}, word_monomial(w, names)) for w in _shortest_words(table)]
    generators = [table.generator(g) for g in range(len(names))]
    paired = on_paired_basis(definition, names, generators, table.unit, basis)
    return replace(paired, relations=definition.relations)


def joined_scalars(real: Definition, units: Sequence[int], as_sum: bool) -> Definition:
    """Turn the generators `units` of a tensor product or a direct sum into one scalar i.

    In a sum, i is the sum of the units. A product is cut down to the part on which they are equal.
    """
    table, field = real.table, real.field
    if list(units) == [table.generator_count - 1] and has_paired_basis(table):
        return replace(real, is_complex=True)
    kept = [g for g in range(table.generator_count) if g not in units]
    names = [real.generator_names[g] for g in kept]
    i_names = {real.generator_names[g] for g in units}
    names.append(unit_name({*(real.element_names - i_names), *map(str, real.parameters)}))
    first, *others = map(table.generator, units)
    i, one = first, table.unit
    for other in others:
        if as_sum:
            i = combination([(1, i), (1, other)])
        else:  # the idempotent on which the two are equal
            gap = difference(one, table.multiply(table.multiply(first, other), one))
            one = scaled(field.one / 2, gap)
    letters = {g: n for n, g in enumerate(kept)} | dict.fromkeys(units, len(kept))
    basis = []
    for k in range(table.dim):
        name, spelling = real.basis_name(k), table.spelling(k).items()
        if not any(factor in i_names for factor, _ in name):
            terms = ((c, {word.translate(letters): field.one}) for word, c in spelling)
            basis.append((combination(terms), name))
    return on_paired_basis(real, names, [*map(table.generator, kept), i], one, basis)


def with_unit_named(definition: Definition, name: str) -> Definition:
    """Rename the generator i of an algebra with complex scalars."""
    old = definition.generator_names[-1]
    basis_names = [
        tuple((name if factor == old else factor, n) for factor, n in definition.basis_name(k))
        for k in range(definition.dim)
    ]
    return replace(
        definition, generator_names=[*definition.given_names, name], basis_names=basis_names
    )
