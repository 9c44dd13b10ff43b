"""An element with symbols is inverted by a polynomial in it, which gives one denominator."""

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
from ..exact.matrices.sparse import Span, Vector, coordinates_in, first_dependency, scaled
from ..scalars.floats import without_floats
from ..scalars.tidying import shortest
from ..scalars.zero import is_provably_zero, is_zero
from .characteristic import characteristic_root, modulo_radical
from .powers import (
    ElementPowers,
    check_result,
    checked_dot,
    checked_sum,
    functions_for,
    right_multiplier,
    term_count,
)

_LOW_DEGREE = 6
_MANY_SYSTEMS = 5  # the fewest that are worth solving apart
_SMALL_SYSTEM = 4  # the most unknowns in each
_FEW_TERMS = 60  # in a power, beyond which elimination is slower than traces


def _at_point(vector: FunctionVector, point: list[int]) -> Vector:
    """Evaluate a vector of rational functions, leaving out the entries with a pole there."""
    values = ((k, c.top(*point), c.bottom(*point)) for k, c in vector.items())
    return {k: top / bottom for k, top, bottom in values if top and bottom}


def _low_minimal_polynomial(powers: ElementPowers) -> list[RationalFunction] | None:
    """Return the minimal polynomial, ascending, or None unless it is quickly found.

    A low degree spares finding the radical and the traces.
    """
    functions, rng = powers.functions, random.Random(0)
    if functions.atoms:
        return None
    point = [rng.randrange(2**30) for _ in functions.context.gens()]
    sampled = Span(RATIONALS)
    for degree in range(_LOW_DEGREE + 1):
        if degree > 3 and term_count(powers[degree - 1].values()) > _FEW_TERMS:
            break
        # The point only says when elimination is worth trying.
        if sampled.add(_at_point(powers[degree], point)) is None:
            continue
        if dependency := first_dependency((powers[n] for n in range(degree + 1)), functions):
            return cast(list[RationalFunction], dependency[0])
    return None


def _vanishes(functions: RationalFunctions, value: RationalFunction) -> bool:
    """Decide whether a value is zero, given relations such as cos²t + sin²t = 1."""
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
    """Return numerator / divisor as SymPy terms, without the factor that all of them share."""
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


def _annihilator(
    algebra: Definition,
    powers: ElementPowers,
    m: list[RationalFunction],
    denominator: RationalFunction,
) -> Terms | None:
    """Return a non-zero y with x·y = 0, or None if the polynomial m gives none.

    `powers` are those of z = denominator · x, and m(z) = 0. Up to scale, y is the first non-zero
    value of m(t) / tⁿ at z, among the n for which tⁿ divides m.
    """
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
    """Return the inverse if y·x = 1 falls into many small systems, and otherwise None.

    That is so for a diagonal matrix. One denominator would be the product of the systems' own, with
    exponentially many terms.
    """
    unit = algebra.field.write(algebra.table.unit)
    if len(unit) < _MANY_SYSTEMS or not functions.is_plain:
        return None
    x = {k: functions.from_sympy(c) for k, c in terms.items()}
    times_x = right_multiplier(algebra.table, functions, x)
    parts = []
    for start, scale in unit.items():
        indices, span = [start], Span(functions)
        for k in indices:  # which grows until x maps its span into itself
            row = times_x({k: functions.one})
            indices += [n for n in row if n not in indices]
            if len(indices) > _SMALL_SYSTEM or span.add(row) is not None:
                return None
        coordinates = coordinates_in(span, {start: functions.from_sympy(scale)})
        solution = cast(FunctionVector, coordinates)
        parts.append((functions.one, {indices[n]: c for n, c in solution.items()}))
    return {k: functions.to_sympy(c) for k, c in checked_sum(parts).items()}


def symbolic_inverse_or_witness(x: Element) -> tuple[Terms, bool]:
    """Return the inverse of x and True, or a non-zero y with x*y = 0 and False."""
    algebra = definition_of(x.algebra)
    terms = {k: without_floats(value) for k, value in terms_of(x).items()}
    functions = functions_for(algebra, terms)
    if (inverse := _by_small_systems(algebra, functions, terms)) is not None:
        return rounded_like(algebra, terms_of(x), inverse), True
    vector, denominator = without_denominators(functions, terms)
    powers = ElementPowers(algebra.table, functions, vector)
    m = _low_minimal_polynomial(powers)
    if m is None:
        quotient, image = modulo_radical(x.algebra, vector, functions)
        image_powers = (
            powers if quotient is algebra else ElementPowers(quotient.table, functions, image)
        )
        m, _ = characteristic_root(quotient, image_powers)
    rest = powers.evaluate(m)
    if _vanishes(functions, m[0]):
        if not rest:
            witness = _annihilator(algebra, powers, m, denominator)
            if witness:
                return witness, False
        return inverse_or_witness(algebra, terms_of(x))
    # x·y = m(0) − m(x), and m(x) lies in the radical, so the geometric series in it ends.
    y = powers.evaluate([-c for c in m[1:]])
    numerator, divisor = y, m[0]
    times_rest = right_multiplier(algebra.table, functions, rest)
    while y := times_rest(y):
        numerator = checked_sum([(m[0], numerator), (functions.one, y)])
        divisor = checked_dot(functions, [(m[0], divisor)])
    inverse = _over_one_denominator(algebra, functions, scaled(denominator, numerator), divisor)
    return rounded_like(algebra, terms_of(x), inverse), True
