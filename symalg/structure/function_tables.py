"""Tables with parameters are converted to faster arithmetic, or evaluated at points."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from typing import cast

import sympy as sp

from ..core.action_table import ActionTable, StoredTable
from ..exact.atoms import replaced
from ..exact.fields.construction import field_with
from ..exact.fields.interface import Field, Scalar, remembered
from ..exact.fields.parameter_field import ParameterField
from ..exact.fields.rational_functions import RationalFunctions
from ..exact.matrices.sparse import Vector

Point = dict[sp.Expr, sp.Integer]


def _converted(
    table: ActionTable, field: Field, convert: Callable[[Scalar], Scalar]
) -> StoredTable:
    """Return the table over another field, converting each distinct number once."""
    cached_convert = remembered(convert)

    def convert_vector(vector: Vector) -> Vector:
        return {key: image for key, value in vector.items() if (image := cached_convert(value))}

    actions = [list(map(convert_vector, table.action(g))) for g in range(table.generator_count)]
    spellings = [convert_vector(table.spelling(k)) for k in range(table.dim)]
    return StoredTable(field, actions, spellings, convert_vector(table.unit))


def over_functions(table: ActionTable, functions: RationalFunctions) -> StoredTable:
    """Return the table in FLINT's arithmetic, as SymPy's spends most time on common factors."""
    return _converted(table, functions, lambda value: functions.convert(value, table.field))


def quickest_table(table: ActionTable) -> ActionTable:
    """Return an equal table in which elimination is quickest.

    Its field may differ from the given table's, so read its values by that field's `to_sympy`.
    """
    # Over a number field FLINT misses common factors, which elimination would pile up.
    if table.field.atoms or not table.field.parameters:
        return table
    return over_functions(table, RationalFunctions(table.field.parameters))


def specialisations(table: ActionTable) -> Iterator[tuple[Point, StoredTable]]:
    """Yield random integer values of the parameters, never a pole, and the table at each."""
    rng, field = random.Random(0), cast(ParameterField, table.field)
    numbers = field_with(field.atoms, ())

    def at(point: Point) -> StoredTable:
        def convert(value: Scalar) -> Scalar:
            parts = field.numerator(value), field.denominator(value)
            top, bottom = (numbers.from_sympy(replaced(part, point)) for part in parts)
            if not bottom:
                raise ZeroDivisionError
            return top / bottom

        return _converted(table, numbers, convert)

    for attempt in count(1):
        point = {p: sp.Integer(rng.randrange(2, attempt << 20)) for p in field.parameters}
        with suppress(ZeroDivisionError):
            yield point, at(point)
