"""A Wedderburn–Malcev complement is a copy of the semisimple quotient inside the algebra."""

from __future__ import annotations

from collections.abc import Sequence

from ..core.action_table import ActionTable
from ..core.involution import Involution
from ..core.words import WordValues
from ..exact.matrices.sparse import Vector, apply_matrix, combination, difference, invert


def lifted_basis(
    table: ActionTable, quotient: ActionTable, star: Involution | None = None
) -> list[Vector]:
    """Return preimages of the quotient's basis that multiply as it does.

    With `star`, their span is also closed under that involution.

    `quotient` is `table` modulo its radical N, on the same generators. A linear section that
    respects products modulo Nᵏ does so modulo N²ᵏ after one step, so few steps are needed.
    """
    half = table.field.one / 2
    generators = [quotient.generator(g) for g in range(quotient.generator_count)]
    starred = [quotient.evaluate(table.polynomial(x)) for x in star.images] if star else []
    section = _section(table, quotient, [table.generator(g) for g in range(len(generators))])
    while True:
        lifts = [apply_matrix(section, g) for g in generators]
        is_multiplicative = _respects_products(table, quotient, section, lifts)
        if not is_multiplicative:
            lifts = _newton_step(table, quotient, section, lifts)
            section = _section(table, quotient, lifts)
        if star:
            # The mean of two sections that agree modulo Nᵏ is as good as they are modulo N²ᵏ.
            mirrored = [star(apply_matrix(section, x)) for x in starred]
            if mirrored != lifts:
                means = [combination([(half, x), (half, y)]) for x, y in zip(lifts, mirrored)]
                section = _section(table, quotient, means)
                continue
        if is_multiplicative:
            return section


def _section(table: ActionTable, quotient: ActionTable, lifts: Sequence[Vector]) -> list[Vector]:
    """Return preimages of the quotient's basis, spelled in these lifts of the generators."""
    words = WordValues(table.unit, lambda g, tail: table.multiply(lifts[g], tail))
    return [table.evaluate(quotient.spelling(k), words) for k in range(quotient.dim)]


def _respects_products(
    table: ActionTable, quotient: ActionTable, section: Sequence[Vector], lifts: Sequence[Vector]
) -> bool:
    """Return whether the section is a homomorphism that keeps the unit."""
    return apply_matrix(section, quotient.unit) == table.unit and all(
        times(lifts[g]) == apply_matrix(section, quotient.act(g, k))
        for k, times in enumerate(map(table.right_multiplier, section))
        for g in quotient.essential_generators
    )


def _newton_step(
    table: ActionTable, quotient: ActionTable, section: Sequence[Vector], lifts: Sequence[Vector]
) -> list[Vector]:
    """Return better lifts of the generators g than those of the section σ.

    They are σ(g) − Σ (σ(g)σ(bₖ) − σ(g bₖ)) σ(bᵏ), with bᵏ the dual basis under the trace form.
    """
    duals = invert(quotient.trace_form, quotient.field)
    errors: list[list[Vector]] = [[] for _ in lifts]
    for k, dual in enumerate(duals):
        times_basis = table.right_multiplier(section[k])
        times_dual = table.right_multiplier(apply_matrix(section, dual))
        for g, lift in enumerate(lifts):
            defect = difference(times_basis(lift), apply_matrix(section, quotient.act(g, k)))
            errors[g].append(times_dual(defect))
    return [
        difference(lift, combination((1, x) for x in error)) for lift, error in zip(lifts, errors)
    ]
