"""The discriminant of an algebra is the determinant of its trace form."""

from __future__ import annotations

import math
from functools import reduce
from itertools import pairwise
from operator import mul
from typing import cast

import sympy as sp

from ..core.action_table import ActionTable
from ..core.algebra import Algebra, require_algebra
from ..core.definition import table_of
from ..core.words import WordValues
from ..exact.atoms import replaced
from ..exact.fields.parameter_field import ParameterField
from ..exact.fields.rational_functions import RationalFunctions, product_of
from ..exact.matrices.determinants import number_determinant, pivots
from ..exact.matrices.sparse import (
    Vector,
    apply_matrix,
    combination,
    coordinates_in,
    span_of,
    transpose,
)
from ..exact.polynomials import to_rational
from .center import center_vectors
from .function_tables import over_functions, specialisations
from .radical import radical_vectors

Factors = list[tuple[sp.Expr, int]]  # bases and their exponents


def _unit_form(table: ActionTable) -> list[Vector] | None:
    """Return the bilinear form that gives the coefficient of 1 in b_i b_j.

    Return None unless it is symmetric, with one entry in each column.
    """
    rows = [transpose(table.action(g), table.dim) for g in range(table.generator_count)]
    words = WordValues(table.unit, lambda g, covector: apply_matrix(rows[g], covector))
    form = []
    for k in range(table.dim):
        form.append(combination((c, words[word[::-1]]) for word, c in table.spelling(k).items()))
        if len(form[-1]) != 1:
            return None
    return form if form == transpose(form, table.dim) else None


def _possible_factors(
    table: ActionTable, functions: RationalFunctions, form: list[Vector]
) -> set[sp.Expr]:
    """Return irreducible polynomials among which are all the discriminant's factors.

    The trace is x ↦ form(x, z) for a central z, so the discriminant is det(form) times the
    determinant of z on the algebra. On the centre, z has the same eigenvalues, each only once.
    """
    z = {j: c / entry for i, c in table.trace.items() for j, entry in form[i].items()}
    center, times_z = span_of(center_vectors(table), table.field), table.right_multiplier(z)
    on_center = [coordinates_in(center, times_z(vector)) for vector in center.vectors]
    norm = reduce(mul, pivots(on_center, table.field))
    vectors = [table.unit, *map(table.spelling, range(table.dim))]
    vectors += [column for g in range(table.generator_count) for column in table.action(g)]
    poles = functions.common_denominator(c for vector in vectors for c in vector.values())
    values = [norm, poles, *(entry for column in form for entry in column.values())]
    return {base for value in values for base, _ in functions.factors(value) if not base.is_number}


def _coprime_part(number: int, other: int) -> int:
    """Return the largest divisor of a number that is coprime to the other."""
    while (shared := math.gcd(number, other)) > 1:
        number //= shared
    return number


def _with_exponents(table: ActionTable, bases: list[sp.Expr]) -> Factors:
    """Factor the discriminant, given that it is a constant times powers of `bases`.

    In the ratio of its values at two points the constant cancels, and a prime that divides only
    one base, at only one of the points, shows the exponent of that base.
    """
    samples = (([int(replaced(b, p)) for b in bases], at) for p, at in specialisations(table))
    pairs = pairwise(sample for sample in samples if all(sample[0]))
    while True:
        (first, here), (second, there) = next(pairs)
        own_parts = [_coprime_part(abs(n), math.prod(first + second) // n) for n in first]
        if 1 not in own_parts:
            break
    value, other = (number_determinant(t.trace_form, t.field) for t in (here, there))
    ratio = to_rational(value / other)
    exponents = [sp.multiplicity(n, ratio.p) - sp.multiplicity(n, ratio.q) for n in own_parts]
    constant = to_rational(value) / sp.Mul(*map(sp.Pow, first, exponents))
    return [(constant, 1), *zip(bases, exponents)]


def _over_rationals(table: ActionTable) -> Factors:
    """Factor the discriminant of a table whose numbers are rational functions over ℚ."""
    functions = RationalFunctions(table.field.parameters)
    quick = over_functions(table, functions)
    # Elimination on a Hecke algebra's dense form passes through enormous minors.
    is_dense = sum(map(len, quick.trace_form)) > 2 * table.dim
    form = _unit_form(quick) if is_dense else None
    if form:
        bases = sorted(_possible_factors(quick, functions, form), key=sp.default_sort_key)
        return _with_exponents(table, bases)
    # The pivots are ratios of minors, whose factors mostly cancel.
    found = pivots(quick.trace_form, quick.field)
    return functions.factors(reduce(mul, found))


def _over_number_field(table: ActionTable) -> Factors:
    """Factor the discriminant of a table that holds both parameters and irrational numbers."""
    field = cast(ParameterField, table.field)
    return field.factors(reduce(mul, pivots(table.trace_form, field)))


def discriminant(A: Algebra) -> sp.Expr:
    """Return the determinant of the trace form tr(b_i b_j) on ``A.basis``, factored.

    The trace is that of the real regular representation. At values of the parameters that keep
    ``A.assumptions`` non-zero, `A` is semisimple exactly where the discriminant is not zero.
    Another basis multiplies it by a square.

    Parameters
    ----------
    A : Algebra

    Raises
    ------
    LimitError
        If the polynomials grow too long.

    See Also
    --------
    radical : For generic values of the parameters.

    Examples
    --------
    >>> A = sa.from_relations("i j", "i^2 = a, j^2 = b, ij = -ji", parameters="a b")
    >>> sa.discriminant(A)
    -256*a**2*b**2
    """
    table = table_of(require_algebra(A, "discriminant"))
    field = table.field
    if not field.parameters:
        return field.to_sympy(number_determinant(table.trace_form, field))
    if radical_vectors(A):
        return sp.S.Zero
    return product_of(_over_number_field(table) if field.atoms else _over_rationals(table))
