"""This module substitutes values for an algebra's parameters."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from ..base.errors import InputError
from ..core.action_table import StoredTable
from ..core.algebra import Algebra
from ..core.definition import Definition, definition_of, imaginary_names
from ..core.element import from_words
from ..core.words import FreeElement, Relation
from ..exact.atoms import replaced
from ..exact.fields.construction import field_of
from ..exact.fields.interface import Key
from ..exact.matrices.sparse import Vector
from ..exact.symbols import renaming
from ..exact.writing.text import brief
from ..scalars.assumptions import require_assumptions
from ..scalars.growth import check_expansion
from ..scalars.reading import real_parts_of, to_exact_real, to_exact_scalar
from ..scalars.substitutions import Step, key_of
from ..scalars.tidying import nonzero_conditions
from ..scalars.zero import is_zero
from ..text.parser import parse_value
from .combinations import complexify
from .declared_involutions import declare_involution
from .relations import complete, relation_text

Put = Callable[[sp.Expr], sp.Expr]


def _read_values(algebra: Definition, step: Step) -> dict[sp.Symbol, sp.Expr]:
    """Return the exact value of each parameter that is named, checked against its assumptions."""
    symbols = {str(symbol): symbol for symbol in algebra.parameters}
    by_key = {key_of(symbol): symbol for symbol in algebra.parameters} | symbols
    units = imaginary_names(algebra.given_names) if algebra.is_complex else {}
    read = {}
    for old, value in step:
        if key_of(old) not in by_key:
            known = ", ".join(symbols) or "none"
            raise InputError(f"{old} is no parameter of {algebra}; its parameters are {known}.")
        number = parse_value(value, units | symbols) if isinstance(value, str) else value
        exact = to_exact_scalar(number) if algebra.is_complex else to_exact_real(number)
        parameter = by_key[key_of(old)]
        require_assumptions(parameter, exact)
        if isinstance(old, sp.Symbol):
            require_assumptions(old, exact)
        read[parameter] = exact
    kept = [symbol for symbol in algebra.parameters if symbol not in read]
    changes = renaming(read.values(), kept)
    return {symbol: value.xreplace(changes) for symbol, value in read.items()}


def _with_values(algebra: Definition, vector: Vector, put: Put) -> dict[Key, sp.Expr]:
    return {key: put(value) for key, value in algebra.table.field.write(vector).items()}


def _on_same_basis(
    algebra: Definition, put: Put, relations: list[dict[str, sp.Expr]]
) -> Definition:
    """Apply `put` to every scalar of a definition, and drop its involution and its origins."""
    table, names = algebra.table, algebra.generator_names
    actions = [[_with_values(algebra, v, put) for v in table.action(g)] for g in range(len(names))]
    spellings = [_with_values(algebra, table.spelling(k), put) for k in range(table.dim)]
    unit = _with_values(algebra, table.unit, put)
    vectors = [unit, *spellings, *relations, *(v for action in actions for v in action)]
    field = field_of(value for vector in vectors for value in vector.values())
    read = [Relation(relation_text(r, names), field.read(r.items())) for r in relations]
    assumptions = nonzero_conditions(list(map(put, algebra.assumptions)), field.parameters)
    metric = algebra.metric
    if metric:
        metric = [list(map(put, row)) for row in metric]
    return replace(
        algebra,
        table=StoredTable(
            field,
            [[field.read(v.items()) for v in action] for action in actions],
            [field.read(v.items()) for v in spellings],
            field.read(unit.items()),
        ),
        relations=None if algebra.relations is None else read,
        declared=None,
        assumptions=assumptions,
        metric=metric,
        real_form=None,
        square=None,
        source=None,
    )


def _with_origins(old: Definition, new: Algebra, step: Step) -> Algebra:
    """Put the values also into what `old` was made from, where the basis still fits."""

    def moved(part: Definition) -> Definition:
        names = set(map(key_of, part.parameters))
        return definition_of(substitute(Algebra(part), [p for p in step if key_of(p[0]) in names]))

    definition = definition_of(new)
    if old.real_form is not None:
        real_form = moved(old.real_form)
        if definition.basis_names != old.basis_names:  # completed anew
            return complexify(Algebra(real_form))
        definition = replace(definition, real_form=real_form)
    if old.square is not None and definition.basis_names == old.basis_names:
        definition = replace(
            definition, square=old.square._replace(entries=moved(old.square.entries))
        )
    return Algebra(definition)


def substitute(given: Algebra, step: Step) -> Algebra:
    """Return the algebra after one simultaneous substitution for its parameters.

    The basis is kept if the values are real and break no assumption. Otherwise the relations are
    completed anew.
    """
    algebra = definition_of(given)
    replacements, names = _read_values(algebra, step), algebra.generator_names
    if not replacements:
        return given

    def put(value: sp.Expr) -> sp.Expr:
        if value.is_Rational:
            return value
        numerator, denominator = (replaced(p, replacements) for p in value.as_numer_denom())
        check_expansion(numerator * denominator)
        if is_zero(denominator):
            raise InputError(f"These values make the denominator of {brief(value)} zero.")
        return numerator / denominator

    relations = [_with_values(algebra, r.polynomial, put) for r in algebra.known_relations]
    broken = [value for value in algebra.assumptions if is_zero(put(value))]
    is_real = all(real_parts_of(value)[1] == 0 for value in replacements.values())
    if is_real and not broken:
        result = Algebra(_on_same_basis(algebra, put, relations))
    elif algebra.relations is not None:
        result = complete(
            names,
            [(relation_text(r, names), FreeElement(r)) for r in relations],
            algebra.is_complex,
        )
    else:
        condition = f"{broken[0]} != 0" if broken else "real values"
        raise InputError(
            f"The table was derived for {condition}. Put these values into the "
            "algebras that this one was built from, and build it again."
        )
    if set(map(str, result.parameters)) - set(map(str, algebra.parameters)):
        definition_of(result).require_free_names()
    if is_real:
        result = _with_origins(algebra, result, step)
    if algebra.declared is None or not is_real:
        return result
    images = (_with_values(algebra, algebra.table.polynomial(v), put) for v in algebra.declared)
    return declare_involution(
        result, {name: from_words(result, x) for name, x in zip(names, images)}
    )
