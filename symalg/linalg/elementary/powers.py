"""The powers of a square matrix over an algebra in rational arithmetic, until they depend."""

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
_Part: TypeAlias = fmpq | fmpq_mat

_PRIME = 2**62 - 57


class Budget(NamedTuple):
    degree: int
    products: int  # of rational numbers, at the speed of Python


class OverBudget(Exception):
    """The powers stay independent for too long."""


class Powers(NamedTuple):
    """Row k of `rows` holds X^k at `positions`, up to the degree of the minimal `polynomial`."""

    polynomial: fmpq_poly
    rows: fmpq_mat
    positions: list[Position]


def as_fraction(value: sp.Expr | float, bits: int) -> fmpq:
    """Exact for rationals and floats, and otherwise right to this many bits."""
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


class _Constants(dict[tuple[int, int], list[tuple[int, fmpq]]]):
    """The products of basis elements in rationals, each found when first needed."""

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


_cached_constants: Callable[[Algebra, int], _Constants] = lru_cache(maxsize=16)(_Constants)


def _times(
    left: Mapping[int, _Part], right: Mapping[int, _Part], constants: _Constants
) -> dict[int, _Part]:
    sums: dict[int, _Part] = {}
    for i, a in left.items():
        for j, b in right.items():
            for k, constant in constants[i, j]:
                term = a * b * constant
                sums[k] = sums[k] + term if k in sums else term
    return {k: part for k, part in sums.items() if part}


def _flattened(terms: list[dict[int, _Part]], size: int) -> tuple[fmpq_mat, list[int]]:
    """One row for each term, whose parts have `size` entries, and the basis indices met."""
    support, zeros = sorted(set().union(*terms)), [0] * size
    if size == 1:
        return fmpq_mat([[term.get(k, 0) for k in support] for term in terms]), support
    rows = [[v for k in support for v in (t[k].entries() if k in t else zeros)] for t in terms]
    return fmpq_mat(rows), support


def _sequence(
    x: dict[int, _Part], start: _Part, n: int, constants: _Constants, budget: Budget
) -> tuple[fmpq_poly, list[dict[int, _Part]]]:
    """The least polynomial in x that annihilates `start`, and x^k · start below its degree."""
    terms, spent, next_look = [{k: start * value for k, value in constants.unit}], 0, 2
    while True:
        spent += len(x) * len(terms[-1]) * (1 + n * n // 8)
        is_last = spent > budget.products or len(terms) > budget.degree
        if is_last or len(terms) > next_look:
            columns = _flattened(terms, n)[0].transpose()
            if nmod_mat(columns.numer_denom()[0], _PRIME).rank() < len(terms):
                reduced, degree = columns.rref()
                if degree < len(terms):
                    lower = (-reduced[k, degree] for k in range(degree))
                    return fmpq_poly([*lower, 1]), terms[:degree]
            if is_last:
                raise OverBudget
            next_look += min(next_look, 2 + next_look // 4)
        terms.append(_times(x, terms[-1], constants))


def powers_of(
    algebra: Algebra, n: int, values: Mapping[Position, fmpq], bits: int, budget: Budget
) -> Powers:
    """Irrational structure constants are rounded to `bits`."""
    if table_of(algebra).field.is_rational:
        bits = 0  # so that one cached table serves every precision
    if algebra.dim <= crossovers.LARGEST_CACHED_DIM:
        constants = _cached_constants(algebra, bits)
    else:
        constants = _Constants(algebra, bits)
    x: dict[int, _Part] = {k: v for (_, _, k), v in values.items()}
    if n == 1:
        polynomial, powers = _sequence(x, fmpq(1), 1, constants, budget)
        rows, support = _flattened(powers, 1)
        return Powers(polynomial, rows, [(0, 0, k) for k in support])
    x = {k: fmpq_mat(n, n) for k in x}
    for (i, j, k), value in values.items():
        x[k][i, j] = value
    # One column finds the polynomial at a fraction of the cost, and the whole powers confirm it.
    rng = random.Random(0)
    probe = fmpq_mat(n, 1, [rng.getrandbits(40) for _ in range(n)])
    polynomial, columns = _sequence(x, probe, n, constants, budget)
    if len(x) * sum(map(len, columns)) * n * n > budget.products:
        raise OverBudget
    one = fmpq_mat(n, n, [int(i == j) for i in range(n) for j in range(n)])
    powers = [{k: one * value for k, value in constants.unit}]
    for _ in columns:
        powers.append(_times(x, powers[-1], constants))
    rows, support = _flattened(powers, n * n)
    if fmpq_mat([polynomial.coeffs()]) * rows:
        raise OverBudget
    positions = [(i, j, k) for k in support for i in range(n) for j in range(n)]
    return Powers(polynomial, fmpq_mat(rows.tolist()[:-1]), positions)
