"""Inverses of elements with symbols, over one denominator."""

from __future__ import annotations

import random
from typing import cast

import sympy as sp

from ..core.definition import Definition, definition_of
from ..core.element import Element, terms_of
from ..core.inversion import inverse_or_witness, rounded_like
from ..core.large_products import without_denominators
from ..core.terms import Terms, tidy_terms
from ..exact.fields.common_factors import without_common_factor
from ..exact.fields.rational_functions import (
    FunctionVector,
    RationalFunction,
    RationalFunctions,
    with_integer_coefficients,
)
from ..exact.fields.rationals import RATIONALS
from ..exact.matrices.sparse import Span, first_dependency, scaled
from ..scalars.floats import without_floats
from ..scalars.tidying import shortest
from ..scalars.zero import is_provably_zero, is_zero
from .characteristic import characteristic_root, modulo_radical
from .powers import (
    Powers,
    check_result,
    checked_dot,
    checked_sum,
    functions_for,
    right_multiplier,
    term_count,
)

_LOW_DEGREE = 6
_MANY_SYSTEMS, _SMALL_SYSTEM = 5, 4
_FEW_TERMS = 60  # in a power, beyond which elimination is slower than traces


def _early_dependency(powers: Powers) -> list[RationalFunction] | None:
    """The minimal polynomial if its degree is low, which spares finding the radical and traces."""
    functions, rng = powers.functions, random.Random(0)
    if functions.atoms:
        return None
    point = [rng.randrange(2**30) for _ in functions.context.gens()]
    sampled = Span(RATIONALS)
    for degree in range(_LOW_DEGREE + 1):
        if degree > 3 and term_count(powers[degree - 1].values()) > _FEW_TERMS:
            break
        # The point only says when elimination is worth trying.
        values = ((k, c.top(*point), c.bottom(*point)) for k, c in powers[degree].items())
        if sampled.add({k: top / bottom for k, top, bottom in values if top and bottom}) is None:
            continue
        if dependency := first_dependency((powers[n] for n in range(degree + 1)), functions):
            return cast(list[RationalFunction], dependency[0])
    return None


def _vanishes(functions: RationalFunctions, value: RationalFunction) -> bool:
    """With the relations between atoms, such as that of cos t and sin t."""
    if not value or functions.is_plain:
        return not value
    check_result([value])
    return is_zero(functions.expression(value.top))


def _over_one_denominator(
    algebra: Definition,
    functions: RationalFunctions,
    numerator: FunctionVector,
    divisor: RationalFunction,
) -> Terms:
    values = [divisor, *numerator.values()]
    scale = functions.common_denominator(values)
    parts = without_common_factor(functions, [(value * scale).top for value in values])
    sign = 1 if parts[0].leading_coefficient() > 0 else -1
    parts = with_integer_coefficients([sign * part for part in parts])
    check_result(map(functions.polynomial, parts))
    bottom, *tops = map(functions.expression, parts)
    terms = dict(zip(numerator, tops))
    if not functions.is_plain:
        # Roots multiply out on the way back.
        bottom = shortest(bottom.expand())
        terms = {k: top.expand() for k, top in terms.items() if not is_provably_zero(top)}
    reciprocal = sp.Pow(bottom, -1)
    inverse = {k: top * reciprocal for k, top in terms.items()}
    return tidy_terms(algebra, inverse) if bottom.is_number else inverse


def _witness(
    algebra: Definition, powers: Powers, m: list[RationalFunction], denominator: RationalFunction
) -> Terms | None:
    """Where m(x) = 0, the first tail of m that is not zero at x, if x times it is."""
    functions = powers.functions
    for n in range(1, len(m)):
        if not _vanishes(functions, m[n - 1]):
            break
        y = powers.evaluate(m[n:])
        if not all(_vanishes(functions, value) for value in y.values()):
            y = scaled(denominator ** (n + 1 - len(m)), y)
            check_result(y.values())
            return tidy_terms(algebra, {k: functions.to_sympy(c) for k, c in y.items()})
    return None


def _by_small_systems(
    algebra: Definition, functions: RationalFunctions, terms: Terms
) -> Terms | None:
    """Where y·x = 1 falls into many small systems, as for a diagonal matrix.

    One denominator would be the product of theirs, with exponentially many terms.
    """
    unit = algebra.field.write(algebra.table.unit)
    if len(unit) < _MANY_SYSTEMS or not functions.is_plain:
        return None
    x = {k: functions.from_sympy(c) for k, c in terms.items()}
    times_x, parts = right_multiplier(algebra.table, functions, x), []
    for start, scale in unit.items():
        indices, span = [start], Span(functions)
        for k in indices:
            row = times_x({k: functions.one})
            indices += [n for n in row if n not in indices]
            if len(indices) > _SMALL_SYSTEM or span.add(row) is not None:
                return None
        solution = cast(
            FunctionVector, span.coordinates({start: functions.from_sympy(scale)}) or {}
        )
        parts.append((functions.one, {indices[n]: c for n, c in solution.items()}))
    return {k: functions.to_sympy(c) for k, c in checked_sum(parts).items()}


def symbolic_inverse_or_witness(x: Element) -> tuple[Terms, bool]:
    """The inverse and True, or a non-zero y with x*y = 0 and False."""
    algebra = definition_of(x.algebra)
    terms = {k: without_floats(value) for k, value in terms_of(x).items()}
    functions = functions_for(algebra, terms)
    if (inverse := _by_small_systems(algebra, functions, terms)) is not None:
        return rounded_like(algebra, terms_of(x), inverse), True
    vector, denominator = without_denominators(functions, terms)
    powers = Powers(algebra.table, functions, vector)
    if (m := _early_dependency(powers)) is None:
        quotient, image = modulo_radical(x.algebra, vector, functions)
        below = powers if quotient is algebra else Powers(quotient.table, functions, image)
        m, _ = characteristic_root(quotient, below)
    rest = powers.evaluate(m)
    if _vanishes(functions, m[0]):
        witness = None if rest else _witness(algebra, powers, m, denominator)
        return (witness, False) if witness else inverse_or_witness(algebra, terms_of(x))
    # x·y = m(0) − m(x), and m(x) lies in the radical, so the geometric series in it ends.
    y = powers.evaluate([-c for c in m[1:]])
    numerator, divisor = y, m[0]
    times_rest = right_multiplier(algebra.table, functions, rest)
    while y := times_rest(y):
        numerator = checked_sum([(m[0], numerator), (functions.one, y)])
        divisor = checked_dot(functions, [(m[0], divisor)])
    inverse = _over_one_denominator(algebra, functions, scaled(denominator, numerator), divisor)
    return rounded_like(algebra, terms_of(x), inverse), True
