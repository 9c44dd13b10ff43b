"""Expanded polynomials, nested again so that they take few operations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import permutations
from typing import TypeAlias

from .program import ONE, Builder, Value
from .sums import combinations_of

Monomial: TypeAlias = tuple[tuple[Value, int], ...]  # sorted (factor, exponent) pairs
Polynomial: TypeAlias = dict[Monomial, float]
# Takes a monomial to the part that is pulled out, and the rest.
Split: TypeAlias = Callable[[Monomial], tuple[Monomial, Monomial]]

_MOST_TRIED_TERMS = 200_000  # over all the ways that are tried
_HORNER_STEPS = 6


def _by_group(groups: Mapping[Value, int], chosen: int) -> Split:
    def split(monomial: Monomial) -> tuple[Monomial, Monomial]:
        outer = tuple(pair for pair in monomial if groups.get(pair[0], -1) == chosen)
        return outer, tuple(pair for pair in monomial if pair not in outer)

    return split


def _first_factor(monomial: Monomial) -> tuple[Monomial, Monomial]:
    """Quadratic terms stay whole, since many polynomials can share them."""
    if sum(exponent for _, exponent in monomial) < 3:
        return (), monomial
    (value, exponent), *rest = monomial
    return ((value, 1),), (*[(value, exponent - 1)] * (exponent > 1), *rest)


def _primitive(polynomial: Polynomial) -> tuple[float, tuple[tuple[Monomial, float], ...]]:
    """A scale, and what it multiplies. Multiples of one polynomial then share it."""
    terms = sorted(polynomial.items())
    scale = min(abs(c) for _, c in terms)
    if not all((c / scale).is_integer() for _, c in terms):
        scale = 1.0
    scale = scale if terms[0][1] > 0 else -scale
    return scale, tuple((monomial, c / scale) for monomial, c in terms)


def _nested(builder: Builder, given: Sequence[Polynomial], splits: Sequence[Split]) -> list[Value]:
    @cache
    def power(value: Value, exponent: int) -> Value:
        if exponent == 1:
            return value
        return builder.multiply(power(value, exponent // 2), power(value, (exponent + 1) // 2))

    @cache
    def product(monomial: Monomial) -> Value:
        return builder.multiply(product(monomial[:-1]), power(*monomial[-1])) if monomial else ONE

    if not splits:
        return combinations_of(builder, ([(c, product(m)) for m, c in p.items()] for p in given))
    numbers: dict[tuple[tuple[Monomial, float], ...], int] = {}
    plans, split = [], cache(splits[0])
    for polynomial in given:
        coefficients: dict[Monomial, Polynomial] = defaultdict(dict)
        for monomial, c in polynomial.items():
            outer, inner = split(monomial)
            coefficients[outer][inner] = c
        parts = ((outer, *_primitive(inner)) for outer, inner in coefficients.items())
        plans.append([(outer, c, numbers.setdefault(key, len(numbers))) for outer, c, key in parts])
    values = _nested(builder, [dict(key) for key in numbers], splits[1:])
    rows = ([(c, builder.multiply(product(m), values[k])) for m, c, k in plan] for plan in plans)
    return combinations_of(builder, rows)


def _ways(given: Sequence[Polynomial], groups: Mapping[Value, int]) -> list[list[Split]]:
    monomials = {monomial for polynomial in given for monomial in polynomial}
    degree = max((sum(exponent for _, exponent in m) for m in monomials), default=0)
    used = sorted({groups.get(value, -1) for monomial in monomials for value, _ in monomial})
    turns = [used[k:] + used[:k] for k in range(len(used))]
    orders = list(map(list, permutations(used))) if len(used) <= 3 else turns[:4]
    ways = [[_by_group(groups, group) for group in order[:-1][:_HORNER_STEPS]] for order in orders]
    if degree > 2:
        ways += [way + [_first_factor] * min(degree - 2, _HORNER_STEPS) for way in ways]
    return [*filter(None, ways), []]


def polynomial_values(
    builder: Builder, given: Sequence[Polynomial], groups: Mapping[Value, int]
) -> list[Value]:
    """`groups` says which argument a value belongs to. Each order of pulling those out is tried."""
    ways = _ways(given, groups)[: max(1, _MOST_TRIED_TERMS // (1 + sum(map(len, given))))]

    def cost(way: list[Split]) -> float:
        trial = builder.fork()
        return trial.program(_nested(trial, given, way)).cost

    return _nested(builder, given, min(ways, key=cost) if len(ways) > 1 else ways[0])
