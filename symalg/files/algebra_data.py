"""Algebras are written to and read from JSON data, in the format that docs/files.md describes."""

from __future__ import annotations

import hashlib
import json
from dataclasses import replace

import sympy as sp

from ..base.limits import check_limit
from ..core.action_table import StoredTable
from ..core.algebra import Algebra
from ..core.definition import Definition, GivenMatrices, Square, definition_of
from ..core.involution import Involution
from ..core.words import Polynomial, Relation
from ..exact.atoms import is_algebraic
from ..exact.fields.construction import field_of, field_with
from ..exact.fields.interface import Field, Key
from ..exact.matrices.sparse import Vector
from ..families.circulant import CyclicTable, circulant
from ..families.clifford import BladeTable, clifford
from ..families.declared_involutions import check_involution
from ..scalars.reading import to_exact_real
from ..scalars.tidying import nonzero_conditions
from ..text.printing import Monomial
from ..text.tokens import require_distinct
from .algebra_checks import (
    check_basis_names,
    check_metric,
    check_origins,
    check_permutations,
    check_table,
    with_checked_relations,
)
from .expression_data import Json, read_expression, read_index, read_text, write_expression


def _digest(data: Json) -> str:
    """Return the hash of the table and relations that format 1 requires.

    It proves nothing, and reading ignores it.
    """
    polynomials = [relation["polynomial"] for relation in data["relations"]]
    return hashlib.sha256(
        json.dumps([data["table"], polynomials], sort_keys=True).encode()
    ).hexdigest()


def write_algebra(given: Algebra) -> Json:
    """Write a Clifford or circulant algebra by its arguments, and any other by its table."""
    algebra = definition_of(given)
    table, field = algebra.table, algebra.table.field

    def vector(values: Vector) -> list[Json]:
        return [[k, write_expression(field.to_sympy(values[k]))] for k in sorted(values)]

    def polynomial(values: Polynomial) -> list[Json]:
        return [[list(map(ord, word)), value] for word, value in vector(values)]

    data: Json = {"label": str(algebra)}
    data["involution"] = None if algebra.declared is None else list(map(vector, algebra.declared))
    if isinstance(table, BladeTable):
        return data | {"clifford": list(table.signature)}
    if isinstance(table, CyclicTable):
        return data | {"circulant": list(table.orders)}
    data |= {
        "generators": list(algebra.generator_names),
        "basis_names": algebra.basis_names,
        "table": {
            "numbers": [write_expression(atom) for atom in field.atoms],
            "parameters": [write_expression(symbol) for symbol in field.parameters],
            "unit": vector(table.unit),
            "spellings": [polynomial(table.spelling(k)) for k in range(table.dim)],
            "actions": [
                [vector(column) for column in table.action(g)] for g in range(table.generator_count)
            ],
        },
        "assumptions": [write_expression(value) for value in algebra.assumptions],
    }
    if algebra.relations is not None:
        data["relations"] = [
            {"text": r.text, "polynomial": polynomial(r.polynomial)} for r in algebra.relations
        ]
        data["relations_digest"] = _digest(data)
    if algebra.permutations:
        data["permutations"] = algebra.permutations
    if algebra.metric is not None:
        data["metric"] = [[write_expression(value) for value in row] for row in algebra.metric]
    return data | _write_origins(algebra)


def write_matrix(matrix: sp.MatrixBase) -> Json:
    return [[write_expression(value) for value in row] for row in matrix.tolist()]


def read_matrix(rows: Json) -> sp.Matrix:
    return sp.Matrix([[read_expression(value) for value in row] for row in rows])


def _write_origins(algebra: Definition) -> Json:
    """Write an algebra's scalars, its grades, and the algebra or matrices it was made from."""
    data: Json = {"scalars": "C"} if algebra.is_complex else {}
    if algebra.grades is not None:
        data["grades"] = algebra.grades
    if algebra.real_form:
        data["real_form"] = write_algebra(Algebra(algebra.real_form))
    if square := algebra.square:
        entries = write_algebra(Algebra(square.entries))
        data["square"] = {"size": square.size, "entries": entries, "as_rows": square.is_shown}
    if given := algebra.matrices:
        generators = list(map(write_matrix, given.generators))
        data["matrices"] = {"generators": generators, "as_group": given.as_group}
    return data


def _with_origins(algebra: Definition, data: Json) -> Definition:
    """Return the algebra with what `_write_origins` wrote, checked against its table."""
    if "grades" in data:
        if len(data["grades"]) not in (0, algebra.dim):
            raise ValueError("there is not one grade for each basis element")
        algebra = replace(algebra, grades=tuple(read_index(r, 2**16) for r in data["grades"]))
    if "real_form" in data:
        algebra = replace(algebra, real_form=definition_of(read_algebra(data["real_form"])))
    if "square" in data:
        part = data["square"]
        size, entries = read_index(part["size"], algebra.dim + 1), read_algebra(part["entries"])
        square = Square(size, definition_of(entries), part["as_rows"] is True)
        algebra = replace(algebra, square=square)
    if "matrices" in data:
        part = data["matrices"]
        generators = [read_matrix(rows).as_immutable() for rows in part["generators"]]
        algebra = replace(algebra, matrices=GivenMatrices(generators, part["as_group"] is True))
    check_origins(algebra)
    return algebra


def _read_terms(pairs: list[tuple[Key, Json]], field: Field) -> Vector:
    if len({key for key, _ in pairs}) < len(pairs):
        raise ValueError("a vector or polynomial holds one term twice")
    return field.read((key, to_exact_real(read_expression(value))) for key, value in pairs)


def _read_vector(pairs: Json, field: Field, dim: int) -> Vector:
    return _read_terms([(read_index(k, dim), value) for k, value in pairs], field)


def _read_words(pairs: Json, field: Field, generator_count: int) -> Polynomial:
    """Read a polynomial in the generators, whose words are saved as lists of their indices."""
    terms = [
        ("".join(chr(read_index(g, generator_count)) for g in word), value) for word, value in pairs
    ]
    return _read_terms(terms, field)


def _read_basis_names(monomials: Json) -> list[Monomial] | None:
    if not monomials:
        return None
    return [
        tuple((read_text(name), read_index(n, 2**62)) for name, n in monomial)
        for monomial in monomials
    ]


def read_field(table: Json) -> Field:
    """Return the field of a saved table's numbers and parameters.

    The numbers stay as they are listed, since components give their values in that order.
    """
    numbers = [to_exact_real(read_expression(number)) for number in table["numbers"]]
    symbols = [to_exact_real(read_expression(symbol)) for symbol in table["parameters"]]
    symbols = [symbol for symbol in symbols if symbol != 0]  # as one with zero=True has become
    if not all(map(is_algebraic, numbers)) or not all(symbol.is_Symbol for symbol in symbols):
        raise ValueError("the numbers must be algebraic, and the parameters symbols")
    return field_with(tuple(numbers), field_of(symbols).parameters)


def _read_definition(data: Json) -> Definition:
    """Read and check an algebra that was saved by its table, without its label and involution."""
    stored, names = data["table"], [read_text(name) for name in data["generators"]]
    field = read_field(stored)
    dim = len(stored["spellings"])
    check_limit("max_dim", dim, "The dimension of the saved algebra")
    require_distinct(names, "generators")

    actions = [
        [_read_vector(column, field, dim) for column in action] for action in stored["actions"]
    ]
    basis_names = _read_basis_names(data["basis_names"])
    has_all_actions = [len(action) for action in actions] == [dim] * len(names)
    has_all_names = basis_names is None or len(basis_names) == dim
    if not (dim and has_all_actions and has_all_names):
        raise ValueError("the sizes of the table do not fit together")
    spellings = [_read_words(pairs, field, len(names)) for pairs in stored["spellings"]]
    table = StoredTable(field, actions, spellings, _read_vector(stored["unit"], field, dim))
    check_table(table)
    permutations = [[read_index(n, len(p)) for n in p] for p in data.get("permutations", ())]
    if "permutations" in data:
        check_permutations(table, permutations)
    metric = None
    if "metric" in data:
        metric = [[to_exact_real(read_expression(v)) for v in row] for row in data["metric"]]
    assumptions = [to_exact_real(read_expression(value)) for value in data["assumptions"]]
    if not all(field.from_sympy(value) for value in assumptions):
        raise ValueError("zero is assumed to be non-zero")
    algebra = Definition(
        table,
        names,
        "",
        basis_names=basis_names,
        assumptions=nonzero_conditions(assumptions, field.parameters),
        permutations=permutations,
        metric=metric,
        is_complex=("R", "C").index(data.get("scalars", "R")) == 1,  # any other is refused
    )
    check_basis_names(algebra)
    algebra = _with_origins(algebra, data)
    if metric is not None:
        check_metric(algebra, metric)
    if "relations" not in data:
        return algebra
    stated = [
        Relation(read_text(r["text"]), _read_words(r["polynomial"], field, len(names)))
        for r in data["relations"]
    ]
    return with_checked_relations(algebra, stated)


def read_algebra(data: Json) -> Algebra:
    """Rebuild an algebra from the data of `write_algebra`, and check every part of it."""
    if "clifford" in data:
        algebra = definition_of(clifford(*data["clifford"]))
    elif "circulant" in data:
        algebra = definition_of(circulant(*data["circulant"]))
    else:
        algebra = _read_definition(data)
    table, images = algebra.table, None
    if data["involution"] is not None:
        images = [_read_vector(image, table.field, table.dim) for image in data["involution"]]
        if len(images) != table.generator_count:
            raise ValueError("the involution needs one image per generator")
        check_involution(Algebra(algebra), Involution(table, images))
    return Algebra(replace(algebra, label=read_text(data["label"]), declared=images))
