"""Elements with long symbolic coefficients are multiplied in FLINT's polynomials."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import sympy as sp

from ..exact.atoms import atoms_of
from ..exact.conjugates import visibly_real
from ..exact.fields.rational_functions import FunctionVector, RationalFunction, RationalFunctions
from ..scalars.tidying import summands, tidy
from .definition import Definition

_FEW_PRODUCTS = 200  # of two summands, which SymPy expands in a moment
_FEW_DIVISORS = 3  # the common multiple of n sums may have 2ⁿ terms


def without_denominators(
    functions: RationalFunctions, terms: Mapping[int, sp.Expr]
) -> tuple[FunctionVector, RationalFunction]:
    """Return the terms with polynomial coefficients, and what to divide them by."""
    values = {k: functions.from_sympy(value) for k, value in terms.items()}
    denominator = functions.common_denominator(values.values())
    return {k: value * denominator for k, value in values.items() if value}, denominator


def large_product(
    algebra: Definition, left: Mapping[int, sp.Expr], right: Mapping[int, sp.Expr]
) -> dict[int, sp.Expr] | None:
    """Return the tidy product of two elements' terms, or None if SymPy suits it better.

    The factors must already have one symbol for each name.
    """
    if sum(map(summands, left.values())) * sum(map(summands, right.values())) <= _FEW_PRODUCTS:
        return None
    atoms = atoms_of(*left.values(), *right.values())
    if all(atom.is_number for atom in atoms) or any(atom.has(sp.Float) for atom in atoms):
        return None
    for factor in (left, right):
        powers = (power for value in factor.values() for power in value.atoms(sp.Pow))
        if len({p.base for p in powers if p.exp.is_negative and p.base.is_Add}) > _FEW_DIVISORS:
            return None
    table = algebra.table
    constants = {}
    for j in right:
        times_right = table.right_multiplier(table.basis_vector(j))
        for i in left:
            constants[i, j] = algebra.field.write(times_right(table.basis_vector(i)))
    atoms |= atoms_of(*{c for product in constants.values() for c in product.values()})
    functions = RationalFunctions(atoms)
    a, below_a = without_denominators(functions, left)
    b, below_b = without_denominators(functions, right)
    sums = defaultdict(list)
    for (i, j), product in constants.items():
        if product and i in a and j in b:
            scale = a[i] * b[j]
            for k, c in product.items():
                sums[k].append(scale * functions.from_sympy(c))
    reciprocal = (below_a * below_b) ** -1
    values = {k: functions.total(parts) * reciprocal for k, parts in sums.items()}
    terms = {k: functions.to_sympy(value) for k, value in values.items()}
    if not functions.is_plain:
        terms = {k: visibly_real(tidy(value)) for k, value in terms.items()}
    return {k: value for k, value in terms.items() if value != 0}
