"""Values in place of an algebra's parameters."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from ..base.errors import InputError
from ..core.action_table import StoredTable
from ..core.algebra import Algebra, require_free_names
from ..core.words import FreeElement, Relation
from ..exact.atoms import replaced
from ..exact.fields import field_of
from ..exact.number_text import brief
from ..exact.sparse import Vector
from ..exact.symbols import renaming
from ..scalars.growth import check_expansion
from ..scalars.reading import to_exact_real
from ..scalars.substitutions import Step, key_of
from ..scalars.tidying import nonzero_conditions
from ..scalars.zero import is_zero
from ..text.parser import parse_value
from .declared_involutions import declare_involution
from .relations import complete, relation_text

Put = Callable[[sp.Expr], sp.Expr]


def _read_values(algebra: Algebra, step: Step) -> dict[sp.Symbol, sp.Expr]:
    symbols = {str(symbol): symbol for symbol in algebra.parameters}
    by_key = {key_of(symbol): symbol for symbol in algebra.parameters} | symbols
    read = {}
    for old, value in step:
        if key_of(old) not in by_key:
            known = ", ".join(symbols) or "none"
            raise InputError(f"{old} is no parameter of {algebra}; its parameters are {known}.")
        number = parse_value(value, symbols) if isinstance(value, str) else value
        read[by_key[key_of(old)]] = to_exact_real(number)
    kept = [symbol for symbol in algebra.parameters if symbol not in read]
    changes = renaming(read.values(), kept)
    return {symbol: value.xreplace(changes) for symbol, value in read.items()}


def _with_values(algebra: Algebra, vector: Vector, put: Put) -> dict[Any, sp.Expr]:
    return {key: put(value) for key, value in algebra._table.field.write(vector).items()}


def _on_same_basis(algebra: Algebra, put: Put, relations: list[dict[str, sp.Expr]]) -> Algebra:
    table, names = algebra._table, algebra.generator_names
    actions = [[_with_values(algebra, v, put) for v in table.action(g)] for g in range(len(names))]
    spellings = [_with_values(algebra, table.spelling(k), put) for k in range(table.dim)]
    unit = _with_values(algebra, table.unit, put)
    vectors = [unit, *spellings, *relations, *(v for action in actions for v in action)]
    field = field_of(value for vector in vectors for value in vector.values())
    read = [Relation(relation_text(r, names), field.read(r.items())) for r in relations]
    metric = algebra._origin.get("metric")
    return algebra._replace(
        table=StoredTable(
            field,
            [[field.read(v.items()) for v in action] for action in actions],
            [field.read(v.items()) for v in spellings],
            field.read(unit.items()),
        ),
        relations=None if algebra._relations is None else read,
        involution=None,
        assumptions=nonzero_conditions(
            [put(value) for value in algebra.assumptions], field.parameters
        ),
        origin={"metric": [list(map(put, row)) for row in metric]} if metric else {},
    )


def substitute(algebra: Algebra, step: Step) -> Algebra:
    replacements, names = _read_values(algebra, step), algebra.generator_names
    if not replacements:
        return algebra

    def put(value: sp.Expr) -> sp.Expr:
        if value.is_Rational:
            return value
        numerator, denominator = (replaced(p, replacements) for p in value.as_numer_denom())
        check_expansion(numerator * denominator)
        if is_zero(denominator):
            raise InputError(f"These values make the denominator of {brief(value)} zero.")
        return numerator / denominator

    relations = [_with_values(algebra, r.polynomial, put) for r in algebra._relations or ()]
    broken = [value for value in algebra.assumptions if is_zero(put(value))]
    if not broken:
        result = _on_same_basis(algebra, put, relations)
    elif algebra._relations is not None:
        result = complete(names, [(relation_text(r, names), FreeElement(r)) for r in relations])
    else:
        raise InputError(
            f"The table was derived for {broken[0]} != 0. Put these values into the "
            "algebras that this one was built from, and build it again."
        )
    if set(map(str, result.parameters)) - set(map(str, algebra.parameters)):
        require_free_names(result)
    if algebra._declared is None:
        return result
    images = (_with_values(algebra, algebra._table.polynomial(v), put) for v in algebra._declared)
    return declare_involution(result, dict(zip(names, map(result._evaluate, images))))
