"""Integer sums of roots of unity, written as a character table prints them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

import sympy as sp
from flint import fmpq, fmpq_poly, fmpz_poly

from ..fields.number_field import NumberField
from ..polynomials import ONE, THETA, to_rational
from .cosines import cosine


@lru_cache(maxsize=16384)
def unit_root(k: int, n: int) -> sp.Expr:
    """Write exp(2πik/n), in square roots where they are short."""
    turn = sp.Rational(k % n, n)
    angle = 2 * sp.pi * (turn - 1 if 2 * turn > 1 else turn)
    if turn.q in (1, 2, 3, 4, 6, 8, 12):
        return sp.cos(angle) + sp.I * sp.sin(angle)
    return sp.exp(sp.I * angle)


@lru_cache(maxsize=4096)
def cyclotomic_sum(counts: tuple[int, ...]) -> sp.Expr:
    """Write Σ counts[k] exp(2πik/n), n = len(counts), in square roots, cosines or exponentials."""
    normal = _normal_form(counts)
    shortest = min(_thinned(normal), _thinned(counts), key=lambda c: sum(map(bool, c)))
    n, terms = len(shortest), [(k, c) for k, c in enumerate(shortest) if c]
    if len(terms) == 1:
        ((k, c),) = terms
        return c * unit_root(k, n) if c > 0 else -c * unit_root(2 * k + n, 2 * n)
    radicals = _in_square_roots(normal)
    if radicals is not None and len(sp.Add.make_args(radicals)) <= max(2, len(terms)):
        return radicals
    is_real = normal == _normal_form([counts[-k] for k in range(len(counts))])
    if is_real:
        return sp.Add(*(c * cosine(sp.Rational(2 * k, n), "cosine") for k, c in terms))
    return sp.Add(*(c * unit_root(k, n) for k, c in terms))


def _normal_form(counts: Sequence[int]) -> list[int]:
    """Return the counts that all equal numbers share, in the smallest cyclotomic field.

    The corners of a regular p-gon sum to zero, so one chosen corner of each is cleared.
    """
    n, result = len(counts), list(counts)
    for prime, exponent in sp.factorint(n).items():
        power = prime**exponent
        for corner in range(n):
            if (excess := result[corner]) and corner % power >= power - power // prime:
                for k in range(corner % (n // prime), n, n // prime):
                    result[k] -= excess
    step = math.gcd(n, *(k for k, c in enumerate(result) if c))
    return result if step == 1 else _normal_form(result[::step])


def _thinned(counts: Sequence[int]) -> list[int]:
    """Rewrite a number by subtracting regular polygons for as long as that saves terms."""
    n, result = len(counts), list(counts)
    polygons = [slice(k, n, n // p) for p in sp.primefactors(n) for k in range(n // p)]
    before = n + 1
    while (terms := sum(map(bool, result))) < before:
        before = terms
        for corners in polygons:
            polygon = result[corners]
            tally = Counter(polygon)
            common = max(polygon, key=lambda c: (tally[c], c == 0, -abs(c)))
            result[corners] = [c - common for c in polygon]
    return result


def _in_square_roots(counts: Sequence[int]) -> sp.Expr | None:
    """Write a number in the square roots of the field, or return None if they fall short."""
    n = len(counts)
    field = NumberField(fmpq_poly(fmpz_poly.cyclotomic(n)))
    simplest = [  # Gauss sums
        (sp.sqrt(p if p % 4 == 1 else -p), sum(THETA ** (a * a % p * n // p) for a in range(p)))
        for p in sp.primefactors(n)
        if p > 2
    ]
    if n % 4 == 0:
        simplest.append((sp.I, THETA ** (n // 4)))
    if n % 8 == 0:
        simplest.append((sp.sqrt(2), THETA ** (n // 8) + THETA ** (n - n // 8)))
    roots = [(sp.S.One, ONE)]
    for number, polynomial in simplest:
        roots += [(number * other, field.multiply(polynomial, x)) for other, x in roots]
    # The mean of the conjugates of a primitive m-th root of unity is μ(m)/φ(m).
    minimal = {m: fmpz_poly.cyclotomic(m) for m in sp.divisors(n)}
    means = {m: fmpq(-p[p.degree() - 1], p.degree()) for m, p in minimal.items()}

    def mean(value: fmpq_poly) -> fmpq:
        terms = enumerate(value.coeffs())
        return sum((c * means[n // math.gcd(k, n)] for k, c in terms), fmpq(0))

    rest, total = fmpq_poly(list(counts)), sp.S.Zero
    for number, polynomial in roots:
        share = mean(rest * polynomial) / int(number**2)
        rest, total = rest - share * polynomial, total + to_rational(share) * number
    return None if field.reduce(rest) else total
