"""Decides, without SymPy, whether matrices of algebraic numbers obey an algebra's relations."""

from __future__ import annotations

from ..base.progress import heartbeat
from ..blocks.representation import Representation
from ..core.definition import Definition
from ..core.words import Polynomial, WordValues
from ..exact.fields.block_field import BlockField
from ..exact.fields.interface import Scalar
from ..exact.matrices.over_fields import FieldMatrix
from ..exact.matrices.sparse import Vector


def satisfies_relations(
    algebra: Definition, given: Representation, number_field: BlockField
) -> bool:
    """Decide whether sending the generators to the given matrices defines a homomorphism.

    The relations are checked, or the table if there are none. The field of the matrices must hold
    that of the algebra.
    """
    table, field, operators = algebra.table, given.field, given.operators(number_field)
    identity = FieldMatrix.identity(number_field, given.size)
    words = WordValues(identity, lambda g, tail: operators[g] @ tail)

    def scaled(scalar: Scalar, matrix: FieldMatrix) -> FieldMatrix:
        value = field.to_polynomial(field.convert(scalar, table.field))
        return matrix * number_field.from_ground(value)

    def total(terms: list[FieldMatrix]) -> FieldMatrix:
        heartbeat()
        return sum(terms[1:], terms[0]) if terms else identity * 0

    def of_polynomial(polynomial: Polynomial) -> FieldMatrix:
        return total([scaled(c, words[word]) for word, c in polynomial.items()])

    # A matrix is true when it is not zero.
    if algebra.relations is not None:
        return not any(of_polynomial(relation.polynomial) for relation in algebra.relations)
    basis = [of_polynomial(table.spelling(k)) for k in range(table.dim)]

    def of_vector(vector: Vector) -> FieldMatrix:
        return total([scaled(c, basis[k]) for k, c in vector.items()])

    if of_vector(table.unit) - identity:
        return False
    if any(words[chr(g)] - of_vector(table.generator(g)) for g in range(table.generator_count)):
        return False
    return not any(
        operators[g] @ image - of_vector(table.act(g, k))
        for g in table.essential_generators
        for k, image in enumerate(basis)
    )
