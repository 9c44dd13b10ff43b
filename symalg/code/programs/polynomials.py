"""Expanded polynomials, nested again so that they take few operations.

A nesting is a list of splits. The first one writes each polynomial as Σ outer monomial · inner
polynomial, and the others nest the inner polynomials in turn, as in Horner's rule.
"""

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
_SortedTerms: TypeAlias = tuple[tuple[Monomial, float], ...]  # a polynomial that can be hashed
# Takes a monomial to the outer part, which is pulled out, and the inner part, which is the rest.
Split: TypeAlias = Callable[[Monomial], tuple[Monomial, Monomial]]

_MOST_TRIED_TERMS = 200_000  # over all the nestings that are tried
_HORNER_STEPS = 6
_NO_ARGUMENT = -1  # stands for the argument of a value that belongs to none, such as sin(t)


def _degree(monomial: Monomial) -> int:
    return sum(exponent for _, exponent in monomial)


def _by_argument(argument_of: Mapping[Value, int], chosen: int) -> Split:
    """Return the split that pulls out every factor that belongs to one argument."""

    def split(monomial: Monomial) -> tuple[Monomial, Monomial]:
        outer = tuple(pair for pair in monomial if argument_of.get(pair[0], _NO_ARGUMENT) == chosen)
        return outer, tuple(pair for pair in monomial if pair not in outer)

    return split


def _by_first_factor(monomial: Monomial) -> tuple[Monomial, Monomial]:
    """Pull out one factor. Quadratic terms stay whole, since many polynomials can share them."""
    if _degree(monomial) < 3:
        return (), monomial
    (value, exponent), rest = monomial[0], monomial[1:]
    if exponent > 1:
        rest = ((value, exponent - 1), *rest)
    return ((value, 1),), rest


def _primitive(polynomial: Polynomial) -> tuple[float, _SortedTerms]:
    """Write a polynomial as a scale times a normal form, which its multiples can then share."""
    terms = sorted(polynomial.items())
    scale = min(abs(c) for _, c in terms)
    if not all((c / scale).is_integer() for _, c in terms):
        scale = 1.0
    _, leading = terms[0]
    scale = scale if leading > 0 else -scale
    return scale, tuple((monomial, c / scale) for monomial, c in terms)


def _nested(builder: Builder, given: Sequence[Polynomial], splits: Sequence[Split]) -> list[Value]:
    """Return the values of the polynomials, computed by one nesting."""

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
    split = cache(splits[0])
    inner_numbers: dict[_SortedTerms, int] = {}
    outer_sums = []  # each a list of (scale, outer monomial, number of the inner polynomial)
    for polynomial in given:
        cofactors: dict[Monomial, Polynomial] = defaultdict(dict)
        for monomial, c in polynomial.items():
            outer, inner = split(monomial)
            cofactors[outer][inner] = c
        terms = []
        for outer, cofactor in cofactors.items():
            scale, primitive = _primitive(cofactor)
            terms.append((scale, outer, inner_numbers.setdefault(primitive, len(inner_numbers))))
        outer_sums.append(terms)
    inner_values = _nested(builder, list(map(dict, inner_numbers)), splits[1:])
    rows = (
        [(scale, builder.multiply(product(outer), inner_values[k])) for scale, outer, k in terms]
        for terms in outer_sums
    )
    return combinations_of(builder, rows)


def _nestings(given: Sequence[Polynomial], argument_of: Mapping[Value, int]) -> list[list[Split]]:
    """Return the nestings that are worth trying. The last one leaves the polynomials expanded."""
    monomials = {monomial for polynomial in given for monomial in polynomial}
    used = sorted({argument_of.get(value, _NO_ARGUMENT) for m in monomials for value, _ in m})
    if len(used) <= 3:
        orders = list(map(list, permutations(used)))
    else:
        orders = [used[k:] + used[:k] for k in range(4)]
    # The last argument of an order is what remains once the others are pulled out.
    nestings = [
        [_by_argument(argument_of, argument) for argument in order[:-1][:_HORNER_STEPS]]
        for order in orders
    ]
    degree = max(map(_degree, monomials), default=0)
    if degree > 2:
        horner = [_by_first_factor] * min(degree - 2, _HORNER_STEPS)
        nestings += [nesting + horner for nesting in nestings]
    return [*filter(None, nestings), []]


def polynomial_values(
    builder: Builder, given: Sequence[Polynomial], argument_of: Mapping[Value, int]
) -> list[Value]:
    """Return the values of the polynomials, by the cheapest of several nestings.

    `argument_of` says which argument a value belongs to. Each order of pulling those out is tried.
    """
    term_count = sum(map(len, given))
    most_tried = max(1, _MOST_TRIED_TERMS // (1 + term_count))
    nestings = _nestings(given, argument_of)[:most_tried]

    def cost(nesting: list[Split]) -> float:
        trial = builder.fork()
        return trial.program(_nested(trial, given, nesting)).cost

    best = min(nestings, key=cost) if len(nestings) > 1 else nestings[0]
    return _nested(builder, given, best)
