"""Values in place of an algebra's parameters."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from ..core.algebra import Algebra
from ..core.errors import InputError
from ..core.fields import field_of
from ..core.hooks import provides
from ..core.parser import parse_value
from ..core.scalars import is_zero, nonzero_conditions, to_exact_scalar, to_real_scalar
from ..core.sparse import Vector
from ..core.table import StoredTable
from ..core.words import FreeElement
from .declared import declare_involution
from .relations import complete


def _read_values(algebra: Algebra, values: Mapping[Any, Any]) -> dict[sp.Symbol, sp.Expr]:
    symbols = {str(symbol): symbol for symbol in algebra.parameters}
    read = {}
    for key, value in values.items():
        if str(key) not in symbols:
            known = ", ".join(symbols) or "none"
            raise InputError(f"{key} is no parameter of {algebra}; its parameters are {known}.")
        number = parse_value(value, symbols) if isinstance(value, str) else value
        read[symbols[str(key)]] = to_real_scalar(to_exact_scalar(number))
    return read


@provides("substitute")
def substitute(algebra: Algebra, values: Mapping[Any, Any]) -> Algebra:
    table, replacements = algebra._table, _read_values(algebra, values)
    if not replacements:
        return algebra

    def put(value: sp.Expr) -> sp.Expr:
        numerator, denominator = (p.xreplace(replacements) for p in value.as_numer_denom())
        if is_zero(denominator):
            raise InputError(f"These values make the denominator of {value} zero.")
        return numerator / denominator

    def put_all(vector: Vector) -> dict[Any, sp.Expr]:
        return {key: put(value) for key, value in table.field.write(vector).items()}

    images = [put_all(table.polynomial(image)) for image in algebra._declared or ()]
    if algebra._relations is not None:
        where = ", ".join(f"{symbol} = {value}" for symbol, value in replacements.items())
        result = complete(
            algebra.generator_names,
            [
                (f"{r.text} at {where}", FreeElement(put_all(r.polynomial)))
                for r in algebra._relations
            ],
        )
    if algebra._relations is None or "metric" in algebra._origin:
        broken = [a for a in algebra.assumptions if is_zero(put(a))]
        if broken:
            raise InputError(
                f"The table was derived for {broken[0]} != 0. Put these values into the "
                "algebras that this one was built from, and build it again."
            )
        actions = [[put_all(v) for v in table.action(g)] for g in range(table.generator_count)]
        spellings = [put_all(table.spelling(k)) for k in range(table.dim)]
        unit = put_all(table.unit)
        vectors = [unit, *spellings, *(v for action in actions for v in action)]
        field = field_of(value for vector in vectors for value in vector.values())
        result = algebra._replace(
            table=StoredTable(
                field,
                [[field.read(v.items()) for v in action] for action in actions],
                [field.read(v.items()) for v in spellings],
                field.read(unit.items()),
            ),
            relations=None,
            involution=None,
            assumptions=nonzero_conditions([put(a) for a in algebra.assumptions]),
            origin={"metric": [list(map(put, row)) for row in algebra._origin["metric"]]}
            if "metric" in algebra._origin
            else {},
        )
    if algebra._declared is None:
        return result
    one = result._table.field.one
    elements = [
        sum(
            (result._element(result._table.evaluate({w: one})) * c for w, c in p.items()),
            result.zero,
        )
        for p in images
    ]
    return declare_involution(result, dict(zip(algebra.generator_names, elements)))
