"""Each part of a loaded algebra is checked against its table, as a file vouches for nothing.

A failed check raises ValueError, which `load` reports as a damaged file.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from ..base.errors import InputError, LimitError
from ..base.messages import shortened
from ..core.action_table import ActionTable
from ..core.algebra import Algebra
from ..core.associativity import associativity_witness
from ..core.definition import Definition, GivenMatrices, imaginary_names, table_of
from ..core.normal_words import normal_words, repeatable_word
from ..core.rewriting import RewritingSystem
from ..core.words import FreeElement, Polynomial, Relation, WordValues
from ..exact.matrices.sparse import Vector, scaled
from ..families.clifford import clifford_from_metric
from ..families.combinations import complexify, matrix_algebra
from ..families.complex_scalars import has_paired_basis
from ..families.generating_matrices import from_matrices
from ..families.groups import group_algebra
from ..families.relations import exact_side, read_relation, relation_text
from ..scalars.tidying import nonzero_conditions
from ..text.printing import monomial_text
from ..text.tokens import is_name, read_names


def check_table(table: ActionTable) -> None:
    """Check that a table is associative, has its unit, and spells its own basis."""
    words, basis = WordValues(table.unit, table.apply), map(table.basis_vector, range(table.dim))
    if any(table.evaluate(table.spelling(k), words) != x for k, x in enumerate(basis)):
        raise ValueError("the spellings do not give the basis of an associative algebra")
    identity = table.polynomial(table.unit)
    for x in map(table.basis_vector, range(table.dim)):
        if table.evaluate(identity, WordValues(x, table.apply)) != x:
            raise ValueError("the unit is no left identity, so this is no associative algebra")
    if associativity_witness(table):
        raise ValueError("the table is not that of an associative algebra")


def check_basis_names(algebra: Definition) -> None:
    """Check that names are distinct, and that a product of generators names its own value."""
    table = algebra.table
    letters = {name: chr(g) for g, name in enumerate(algebra.generator_names)}
    words, seen = WordValues(table.unit, table.apply), set()
    for k in range(table.dim):
        if algebra.basis_names is None and len(table.spelling(k)) != 1:
            raise ValueError(f"basis element {k} has no name")
        monomial = algebra.basis_name(k)
        if monomial in seen or any(not 0 < n <= table.dim for _, n in monomial):
            raise ValueError(f"the name of basis element {k} is repeated or has a wrong exponent")
        seen.add(monomial)
        if all(name in letters for name, _ in monomial):
            word = "".join(letters[name] * n for name, n in monomial)
            if words[word] != table.basis_vector(k):
                raise ValueError(f"basis element {k} is not {shortened(monomial_text(monomial))}")


def check_permutations(table: ActionTable, permutations: list[list[int]]) -> None:
    """Check that the permutations, one for each basis element, multiply as the table does."""

    def index(vector: Vector) -> int:
        ((k, _),) = vector.items()
        return k

    points = list(range(len(permutations[0])))
    if len({tuple(p) for p in permutations}) != table.dim or len(permutations) != table.dim:
        raise ValueError("there is not one permutation for each basis element")
    if any(sorted(permutation) != points for permutation in permutations):
        raise ValueError("a permutation does not hold each point once")
    for g in range(table.generator_count):
        first = permutations[index(table.generator(g))]
        for k, second in enumerate(permutations):
            if permutations[index(table.act(g, k))] != [second[point] for point in first]:
                raise ValueError("the permutations do not multiply as the table does")


def _gives_table(algebra: Definition, metric: list[list[sp.Expr]]) -> bool:
    table, count = algebra.table, len(algebra.generator_names)
    if [len(row) for row in metric] != [count] * count or table.dim != 2**count:
        return False
    rebuilt = clifford_from_metric(algebra.generator_names, metric).table.over(table.field)
    if any(rebuilt.action(g) != table.action(g) for g in range(count)):
        return False
    return all(rebuilt.spelling(k) == table.spelling(k) for k in range(table.dim))


def check_metric(algebra: Definition, metric: list[list[sp.Expr]]) -> None:
    """Check that the table is that of the metric's Clifford algebra."""
    if not _gives_table(algebra, metric):
        raise ValueError("the metric does not give the table")


def _require_products(algebra: Definition, rebuilt: Algebra, cause: str) -> None:
    """Check that an algebra rebuilt from `cause` has the same table as the loaded one."""
    if table_of(rebuilt).key != algebra.table.key:
        raise ValueError(f"the table is not that of {cause}")


def _check_matrices(algebra: Definition, given: GivenMatrices) -> None:
    """Check that the table is that of the given matrices' algebra, or of their group."""
    if not given.as_group:
        _require_products(algebra, from_matrices(given.generators), "the matrices")
        return

    def products(table: ActionTable) -> list[list[list[int]]]:  # without the signs of a twist
        return [list(map(list, table.action(g))) for g in range(table.generator_count)]

    if products(table_of(group_algebra(given.generators))) != products(algebra.table):
        raise ValueError("the table is not that of the matrices' group")


def _check_complex_scalars(table: ActionTable) -> None:
    if not table.generator_count or not has_paired_basis(table):
        raise ValueError("with complex scalars the basis must be b, i·b, …")
    *others, i = map(table.generator, range(table.generator_count))
    is_central = all(table.multiply(x, i) == table.multiply(i, x) for x in others)
    if not is_central or table.multiply(i, i) != scaled(-table.field.one, table.unit):
        raise ValueError("the last generator is no central square root of -1")


def check_origins(algebra: Definition) -> None:
    """Check an algebra's complex scalars, and what the file says that it was made from."""
    table, real_form, square = algebra.table, algebra.real_form, algebra.square
    if algebra.is_complex:
        _check_complex_scalars(table)
    if real_form:
        if not algebra.is_complex or real_form.is_complex:
            raise ValueError("a real form must be real, and its algebra complex")
        _require_products(algebra, complexify(Algebra(real_form)), "its real form")
    if square:
        if square.size**2 * square.entries.dim != table.dim:
            raise ValueError("the size of the matrices does not fit the dimension")
        _require_products(algebra, matrix_algebra(square.size, Algebra(square.entries)), "matrices")
    if algebra.matrices:
        _check_matrices(algebra, algebra.matrices)


def _stated_polynomials(algebra: Definition, text: str) -> list[Polynomial]:
    """Return the polynomials that a relation's text says are zero.

    There are none if the text cannot be parsed, as when it has numbers that only SymPy can write.
    """
    names, symbols = algebra.generator_names, {str(s): s for s in algebra.parameters}
    generators = {name: FreeElement({chr(g): sp.S.One}) for g, name in enumerate(names)}
    if all(map(is_name, symbols)) and not symbols.keys() & generators.keys():
        with suppress(InputError, LimitError):
            if algebra.is_complex:
                symbols |= imaginary_names({*names, *symbols})
            sides = (side.terms for _, side in read_relation(text, names, generators, symbols))
            exact = (exact_side(terms, len(names), algebra.is_complex) for terms in sides)
            return [algebra.table.field.read(terms.items()) for terms in exact]
    return []


def _checked_relation(
    algebra: Definition, relation: Relation, words: WordValues[Vector]
) -> Relation:
    """Check that a relation holds, and rewrite its text unless that states its polynomial."""
    table, stated = algebra.table, _stated_polynomials(algebra, relation.text)
    if any(table.evaluate(polynomial, words) for polynomial in [relation.polynomial, *stated]):
        raise ValueError(f"the relation {shortened(relation.text)!r} does not hold in the table")
    if stated in ([relation.polynomial], [scaled(-table.field.one, relation.polynomial)]):
        return relation
    text = relation_text(table.field.write(relation.polynomial), algebra.generator_names)
    return Relation(text, relation.polynomial)


def with_checked_relations(algebra: Definition, relations: list[Relation]) -> Definition:
    """Check that the relations hold, and return the algebra with them if they define it.

    Relations that hold but do not define the algebra are left out, and its table serves.
    """
    table, field, count = algebra.table, algebra.table.field, len(algebra.generator_names)
    read_names(algebra.generator_names, "generators")
    words = WordValues(table.unit, table.apply)
    relations = [_checked_relation(algebra, relation, words) for relation in relations]
    try:
        system = RewritingSystem([relation.polynomial for relation in relations], field)
        is_finite = repeatable_word(system.rules, count) is None
        if not is_finite or len(normal_words(system.rules, count)) != table.dim:
            return algebra
    except LimitError:
        return algebra
    divisors = list(map(field.to_sympy, system.divisors)) if field.parameters else []
    assumptions = nonzero_conditions([*algebra.assumptions, *divisors], field.parameters)
    return replace(algebra, relations=relations, assumptions=assumptions)
