"""An element's trace, determinant and characteristic polynomial are those of its blocks.

They are computed without the blocks, from the reduced traces of its powers modulo the radical.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache

import sympy as sp
from flint import fmpq

from ..core.algebra import Algebra
from ..core.definition import Definition, definition_of, table_of
from ..core.element import Element, terms_of
from ..core.terms import Terms
from ..exact.atoms import variables
from ..exact.fields.rational_functions import (
    FunctionVector,
    RationalFunction,
    RationalFunctions,
    product_of,
)
from ..exact.matrices.sparse import combination, scaled
from ..exact.symbols import identity
from ..scalars.floats import precision_bits, without_floats
from ..scalars.tidying import shortest, tidy
from ..scalars.zero import is_provably_zero, require_no_order_term
from .free_variables import free_variable
from .powers import ElementPowers, check_result, checked_dot, checked_sum, functions_for
from .radical import radical_vectors, semisimple_quotient
from .reduced_trace import basis_traces

_DIGITS_PER_BIT = 0.30103


def _projection(A: Algebra) -> tuple[Definition, Callable[[int], Terms]]:
    """Return the semisimple quotient, and the map from a basis index to its image there."""
    if not radical_vectors(A):
        return definition_of(A), lambda k: {k: sp.S.One}
    table, quotient = table_of(A), definition_of(semisimple_quotient(A))
    return quotient, lambda k: quotient.field.write(quotient.table.evaluate(table.spelling(k)))


def modulo_radical(
    A: Algebra, x: FunctionVector, functions: RationalFunctions
) -> tuple[Definition, FunctionVector]:
    """Return the semisimple quotient, and the image of x in it."""
    quotient, image = _projection(A)
    images = ({j: functions.from_sympy(c) for j, c in image(k).items()} for k in x)
    return quotient, combination(zip(x.values(), images))


def _traces(algebra: Definition, is_complex: bool) -> Terms:
    """Return the non-zero reduced traces of the basis, over ℂ if the scalars are complex.

    The real trace is then twice the real part, and each basis element b is followed by i·b.
    """
    real = basis_traces(algebra)
    if not is_complex:
        return real
    traces = {}
    for k in {index - index % 2 for index in real}:
        traces[k] = (real.get(k, 0) - sp.I * real.get(k + 1, 0)) / 2
        traces[k + 1] = sp.I * traces[k]
    return traces


def _from_power_sums(
    functions: RationalFunctions, sums: Sequence[RationalFunction]
) -> list[RationalFunction]:
    """Return the monic polynomial, ascending, whose roots have these power sums.

    The coefficients follow from Newton's identities.
    """
    descending = [functions.one]
    for k in range(1, len(sums) + 1):
        descending.append(checked_dot(functions, zip(reversed(descending), sums)) * fmpq(-1, k))
        check_result(descending[-1:])
    return descending[::-1]


def characteristic_root(
    algebra: Definition, powers: ElementPowers, is_complex: bool = False
) -> tuple[list[RationalFunction], int]:
    """Return a monic m, ascending, and a k such that m^k is the characteristic polynomial.

    The algebra is semisimple. A vector of Cl(10) has k = 16, and its m^k is too long to expand.
    If m has the first of the power sums over k and m(x) = 0, then it has all of them.
    """
    functions = powers.functions
    traces = {k: functions.from_sympy(c) for k, c in _traces(algebra, is_complex).items()}

    def power_sum(n: int) -> RationalFunction:
        return checked_dot(functions, ((c, traces[k]) for k, c in powers[n].items() if k in traces))

    @cache
    def power(n: int) -> FunctionVector:
        """Return xⁿ, with the coefficients of b and i·b joined if the scalars are complex."""
        if not is_complex:
            return powers[n]
        units = functions.one, functions.from_sympy(sp.I)
        return combination((units[k % 2], {k // 2: c}) for k, c in powers[n].items())

    def is_root(m: list[RationalFunction]) -> bool:
        indices = sorted({k for n in range(len(m)) for k in power(n)}, reverse=True)
        rows = (((c, power(n)[k]) for n, c in enumerate(m) if k in power(n)) for k in indices)
        return not any(checked_dot(functions, row) for row in rows)

    size = int(functions.to_sympy(power_sum(0)))
    sums = []
    for degree in range(1, size):
        sums.append(power_sum(degree))
        if size % degree == 0:
            m = _from_power_sums(functions, [value * fmpq(degree, size) for value in sums])
            if is_root(m):
                return m, size // degree
    return _from_power_sums(functions, [*sums, power_sum(size)]), 1


def _rounding(x: Element) -> Callable[[sp.Expr], sp.Expr]:
    """Return the function that rounds an exact result to the precision of x's floats, if any."""
    floats = {f for value in terms_of(x).values() for f in value.atoms(sp.Float)}
    if not floats:
        return lambda value: value
    digits = max(15, int(_DIGITS_PER_BIT * min(map(precision_bits, floats))))
    return lambda value: value.n(digits)


def _characteristic_root_of(x: Element) -> tuple[RationalFunctions, list[RationalFunction], int]:
    """Return the m and k of `characteristic_root` for an element, after the field that holds m."""
    require_no_order_term(terms_of(x).values())
    whole = definition_of(x.algebra)
    terms = {k: without_floats(value) for k, value in terms_of(x).items()}
    functions = functions_for(whole, terms, with_i=whole.is_complex)
    vector = {k: value for k, c in terms.items() if (value := functions.from_sympy(c))}
    algebra, vector = modulo_radical(x.algebra, vector, functions)
    denominator = functions.common_denominator(vector.values())
    powers = ElementPowers(algebra.table, functions, scaled(denominator, vector))
    m, repeats = characteristic_root(algebra, powers, algebra.is_complex)
    return functions, [c / denominator ** (len(m) - 1 - n) for n, c in enumerate(m)], repeats


def _tidy_value(functions: RationalFunctions, value: sp.Expr) -> sp.Expr:
    """Tidy a value from FLINT, unless its only atoms are symbols, which cannot combine."""
    return value if functions.is_plain and not value.is_number else tidy(value)


def reduced_trace(x: Element) -> sp.Expr:
    """Return the sum of the traces of an element's blocks."""
    algebra, image = _projection(x.algebra)
    traces = _traces(algebra, algebra.is_complex)
    parts = (
        without_floats(value) * c * traces[j]
        for k, value in terms_of(x).items()
        for j, c in image(k).items()
        if j in traces
    )
    return _rounding(x)(tidy(sp.Add(*parts)))


def determinant(x: Element) -> sp.Expr:
    """Return the product of the determinants of an element's blocks, factored over ℚ."""
    functions, m, repeats = _characteristic_root_of(x)
    root = m[0] if len(m) % 2 else -m[0]
    check_result([root])
    expanded = functions.to_sympy(root)
    if expanded.is_number:
        return _rounding(x)(tidy(tidy(expanded) ** repeats))
    factors = [(_tidy_value(functions, base), n * repeats) for base, n in functions.factors(root)]
    if not functions.is_plain and any(is_provably_zero(base) for base, _ in factors):
        return sp.S.Zero
    return _rounding(x)(product_of([(shortest(base), n) for base, n in factors]))


def characteristic_polynomial(x: Element, variable: sp.Symbol | str | None = None) -> sp.Poly:
    """Return the product of the characteristic polynomials of an element's blocks."""
    held = [*terms_of(x).values(), *x.algebra.parameters]
    taken = {identity(symbol) for value in held for symbol in variables(value)}
    variable = free_variable(variable, taken, ["lambda"])
    functions, m, repeats = _characteristic_root_of(x)
    coefficients = [functions.one]
    for _ in range(repeats):
        shifts = ({n + k: c for k, c in enumerate(coefficients) if c} for n in range(len(m)))
        product = checked_sum(zip(m, shifts))
        coefficients = [product.get(k, functions.zero) for k in range(max(product) + 1)]
    check_result(coefficients)
    values = (_tidy_value(functions, functions.to_sympy(c)) for c in reversed(coefficients))
    _, *lower = map(_rounding(x), values)
    return sp.Poly([1, *lower], variable)
