"""The minimal polynomial of a square matrix over an algebra is found from its rational powers."""

from __future__ import annotations

import random
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly, nmod_mat

from ...core.algebra import Algebra
from ...core.definition import table_of
from ...exact.balls import NoEnclosure, enclose
from ...exact.matrices.sparse import Vector
from ...numeric import crossovers

Position = tuple[int, int, int]  # row, column, basis index
# What multiplies one basis element: a matrix, or for speed a number when that is 1 x 1.
_Coefficient: TypeAlias = fmpq | fmpq_mat
# A matrix over the algebra, as the coefficient of each basis element that occurs in it.
_Expansion: TypeAlias = dict[int, _Coefficient]

_PRIME = 2**62 - 57


class Budget(NamedTuple):
    """A budget bounds the work that exact arithmetic may spend on one matrix."""

    degree: int  # of the minimal polynomial
    products: int  # of rational numbers, at the speed of Python


class OverBudget(Exception):
    """Exact arithmetic would take too long, as when the powers stay independent for too long."""


class MatrixPowers(NamedTuple):
    """These are the minimal polynomial of a matrix X, and the powers of X below its degree.

    Row k of `rows` holds the coefficients of X^k at `positions`; all the others are zero.
    """

    polynomial: fmpq_poly
    rows: fmpq_mat
    positions: list[Position]


def as_fraction(value: sp.Expr | float, bits: int) -> fmpq:
    """Return a rational or a float exactly, and any other number right to this many bits."""
    if isinstance(value, float):
        return fmpq(*value.as_integer_ratio())
    if not value.is_Number:
        value = _rounded(value, bits)
    exact = sp.Rational(value)
    return fmpq(exact.p, exact.q)


@lru_cache(maxsize=4096)
def _rounded(value: sp.Expr, bits: int) -> sp.Expr:
    if value.could_extract_minus_sign():  # opposite values must still cancel
        return -_rounded(-value, bits)
    for guard in (32, 256, 2048):
        try:
            ball = enclose(value, bits + guard).real
        except NoEnclosure:
            break
        if ball.rel_accuracy_bits() > bits:
            mantissa, exponent = map(int, ball.mid().man_exp())
            excess = max(mantissa.bit_length() - bits, 0)
            return sp.Integer(mantissa >> excess) * sp.Integer(2) ** (exponent + excess)
    return sp.re(value.evalf(bits // 3, maxn=2000))


class _RationalTable(dict[tuple[int, int], list[tuple[int, fmpq]]]):
    """This holds the products of basis elements in rationals, each found when first needed."""

    def __init__(self, algebra: Algebra, bits: int) -> None:
        self._table, self._bits = table_of(algebra), bits
        self.unit = self._rational(self._table.unit)

    def _rational(self, vector: Vector) -> list[tuple[int, fmpq]]:
        field = self._table.field
        if field.is_rational:
            return list(vector.items())
        return [(k, as_fraction(field.to_sympy(v), self._bits)) for k, v in vector.items()]

    def __missing__(self, pair: tuple[int, int]) -> list[tuple[int, fmpq]]:
        self[pair] = self._rational(self._table.multiply(*map(self._table.basis_vector, pair)))
        return self[pair]


_cached_table: Callable[[Algebra, int], _RationalTable] = lru_cache(maxsize=16)(_RationalTable)


def _times(left: _Expansion, right: _Expansion, constants: _RationalTable) -> _Expansion:
    sums: _Expansion = {}
    for i, a in left.items():
        for j, b in right.items():
            for k, constant in constants[i, j]:
                term = a * b * constant
                sums[k] = sums[k] + term if k in sums else term
    return {k: part for k, part in sums.items() if part}


def _flattened(terms: list[_Expansion], size: int) -> tuple[fmpq_mat, list[int]]:
    """Return a matrix with a row for each term, and the basis indices that its columns cover.

    Each coefficient of a term has `size` entries.
    """
    support, zeros = sorted(set().union(*terms)), [0] * size
    if size == 1:
        return fmpq_mat([[term.get(k, 0) for k in support] for term in terms]), support
    rows = []
    for term in terms:
        row: list[fmpq | int] = []
        for k in support:
            row += term[k].entries() if k in term else zeros
        rows.append(row)
    return fmpq_mat(rows), support


def _first_dependency(terms: list[_Expansion], size: int) -> fmpq_poly | None:
    """Return the monic polynomial that relates the first dependent term to those before, if any."""
    columns = _flattened(terms, size)[0].transpose()
    if nmod_mat(columns.numer_denom()[0], _PRIME).rank() == len(terms):
        return None  # a quick proof of independence
    reduced, degree = columns.rref()
    if degree == len(terms):
        return None
    lower = (-reduced[k, degree] for k in range(degree))
    return fmpq_poly([*lower, 1])


def _krylov_sequence(
    x: _Expansion, start: _Coefficient, n: int, constants: _RationalTable, budget: Budget
) -> tuple[fmpq_poly, list[_Expansion]]:
    """Return the least polynomial in x that annihilates `start`, and x^k · start below its degree.

    `start` is a column of n rationals, or a number if n is 1.
    """
    terms = [{k: start * value for k, value in constants.unit}]
    spent, next_look = 0, 2  # looking for a dependency is costly, so the looks are spaced out
    while True:
        spent += len(x) * len(terms[-1]) * (1 + n * n // 8)
        is_last = spent > budget.products or len(terms) > budget.degree
        if is_last or len(terms) > next_look:
            polynomial = _first_dependency(terms, n)
            if polynomial is not None:
                return polynomial, terms[: polynomial.degree()]
            if is_last:
                raise OverBudget
            next_look += min(next_look, 2 + next_look // 4)
        terms.append(_times(x, terms[-1], constants))


def powers_of(
    algebra: Algebra, n: int, values: Mapping[Position, fmpq], bits: int, budget: Budget
) -> MatrixPowers:
    """Return the minimal polynomial and the powers of the n x n matrix with these coefficients.

    Irrational structure constants are rounded to `bits`. Raise `OverBudget` if it takes too long.
    """
    if table_of(algebra).field.is_rational:
        bits = 0  # so that one cached table serves every precision
    if algebra.dim <= crossovers.LARGEST_CACHED_DIM:
        constants = _cached_table(algebra, bits)
    else:
        constants = _RationalTable(algebra, bits)
    x: _Expansion = {k: v for (_, _, k), v in values.items()}
    if n == 1:
        polynomial, powers = _krylov_sequence(x, fmpq(1), 1, constants, budget)
        rows, support = _flattened(powers, 1)
        return MatrixPowers(polynomial, rows, [(0, 0, k) for k in support])
    x = {k: fmpq_mat(n, n) for k in x}
    for (i, j, k), value in values.items():
        x[k][i, j] = value
    # One column finds the polynomial at a fraction of the cost, and the whole powers confirm it.
    rng = random.Random(0)
    probe = fmpq_mat(n, 1, [rng.getrandbits(40) for _ in range(n)])
    polynomial, columns = _krylov_sequence(x, probe, n, constants, budget)
    if len(x) * sum(map(len, columns)) * n * n > budget.products:
        raise OverBudget
    one = fmpq_mat(n, n, [int(i == j) for i in range(n) for j in range(n)])
    powers = [{k: one * value for k, value in constants.unit}]
    for _ in columns:
        powers.append(_times(x, powers[-1], constants))
    rows, support = _flattened(powers, n * n)
    if fmpq_mat([polynomial.coeffs()]) * rows:  # the column missed a factor
        raise OverBudget
    positions = [(i, j, k) for k in support for i in range(n) for j in range(n)]
    return MatrixPowers(polynomial, fmpq_mat(rows.tolist()[:-1]), positions)
