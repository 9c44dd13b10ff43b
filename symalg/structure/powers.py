"""The powers of an element are computed in FLINT's arithmetic, within the limit on terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache

from flint import fmpq

from ..base.errors import LimitError
from ..base.limits import limit, limit_advice
from ..core.action_table import ActionTable
from ..core.definition import Definition
from ..core.terms import Terms
from ..exact.fields.construction import field_of
from ..exact.fields.interface import remembered
from ..exact.fields.rational_functions import (
    FLINT_SPEEDUP,
    FunctionVector,
    RationalFunction,
    RationalFunctions,
)
from ..exact.matrices.sparse import combination, from_dense, to_dense

_SYMPY_WEIGHT = 5  # a term of a result is built, tidied and printed by SymPy
_DENSE_DIM = 2048  # the largest dimension for a dense matrix
_SPARSE_TERMS = 8  # an element with no more terms gains nothing from one


def _check_terms(terms: float) -> None:
    if terms > limit("max_terms"):
        raise LimitError(
            "This element is too large to expand: put numbers for some of its symbols, or work "
            f"in a subalgebra. Its powers and determinant exceed {limit_advice('max_terms')}",
            limit="max_terms",
        )


def term_count(values: Iterable[RationalFunction]) -> int:
    """Return the total number of terms in some rational functions."""
    return sum(map(len, values))


def check_result(values: Iterable[RationalFunction]) -> None:
    """Raise LimitError if the values are too long to hand to SymPy."""
    _check_terms(_SYMPY_WEIGHT * term_count(values))


def checked_sum(pairs: Iterable[tuple[RationalFunction, FunctionVector]]) -> FunctionVector:
    """Return Σ scale · vector, or raise LimitError if that is too much work or too long."""
    pairs = list(pairs)
    _check_terms(sum(len(c) * term_count(v.values()) for c, v in pairs) / FLINT_SPEEDUP)
    total = combination(pairs)
    _check_terms(term_count(total.values()))
    return total


def checked_dot(
    functions: RationalFunctions, pairs: Iterable[tuple[RationalFunction, RationalFunction]]
) -> RationalFunction:
    """Return Σ a · b over pairs (a, b), within the same limit as `checked_sum`."""
    return checked_sum((a, {0: b}) for a, b in pairs).get(0, functions.zero)


def functions_for(algebra: Definition, x: Terms, with_i: bool = False) -> RationalFunctions:
    """Return rational functions that hold an element's coefficients and the algebra's numbers."""
    field = field_of(x.values(), algebra.field, opaque=True)
    return RationalFunctions(field.parameters, field, with_i)


def _by_dense_matrix(
    table: ActionTable, functions: RationalFunctions, right: FunctionVector
) -> Callable[[FunctionVector], FunctionVector]:
    """Return the map y ↦ y · right for rational coefficients, as one dense matrix product."""

    def numbers(vector: FunctionVector) -> dict[int, fmpq]:
        return {k: value.top.leading_coefficient() for k, value in vector.items()}

    matrix = to_dense(table.right_matrix(numbers(right)), table.dim)

    def times(left: FunctionVector) -> FunctionVector:
        (product,) = from_dense(matrix * to_dense([numbers(left)], table.dim))
        return {k: functions.constant(value) for k, value in product.items()}

    return times


def right_multiplier(
    table: ActionTable, functions: RationalFunctions, right: FunctionVector
) -> Callable[[FunctionVector], FunctionVector]:
    """Return the map y ↦ y · right on vectors of rational functions, within the limit on terms."""
    is_rational = not (functions.parameters or functions.atoms)
    if is_rational and len(right) > _SPARSE_TERMS and table.dim <= _DENSE_DIM:
        return _by_dense_matrix(table, functions, right)
    by_basis = {j: table.right_multiplier(table.basis_vector(j)) for j in right}
    constant = remembered(lambda c: functions.convert(c, table.field))

    @cache
    def column(index: int) -> FunctionVector:
        return combination(
            (right[j], {k: constant(c) for k, c in times(table.basis_vector(index)).items()})
            for j, times in by_basis.items()
        )

    def times_right(left: FunctionVector) -> FunctionVector:
        # With a symbol to a coefficient few terms merge, and even the columns are slow to make.
        _check_terms(len(left) * min(len(right), len(functions.parameters)) * _SYMPY_WEIGHT)
        return checked_sum((value, column(k)) for k, value in left.items())

    return times_right


class ElementPowers:
    """This holds the powers of an element x, each made when it is first asked for."""

    def __init__(self, table: ActionTable, functions: RationalFunctions, x: FunctionVector) -> None:
        unit = {k: functions.from_sympy(c) for k, c in table.field.write(table.unit).items()}
        self.functions = functions
        self._known = [unit, x]
        self._times_x = right_multiplier(table, functions, x)

    def __getitem__(self, exponent: int) -> FunctionVector:
        while len(self._known) <= exponent:
            self._known.append(self._times_x(self._known[-1]))
        return self._known[exponent]

    def evaluate(self, ascending: Sequence[RationalFunction]) -> FunctionVector:
        """Return the value at x of the polynomial with these coefficients."""
        return checked_sum((c, self[n]) for n, c in enumerate(ascending))
