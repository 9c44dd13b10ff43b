"""Numbers of a field as polynomials in its θ, written by radicals, cosines or a `CRootOf`."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import count, islice, product
from typing import TypeAlias

import sympy as sp
from flint import acb, fmpq, fmpq_poly, fmpz_mat, fmpz_poly, nmod_poly

from ..balls import enclose, midpoint, root_index, root_of_unity
from ..fields.block_field import BlockField
from ..fields.embedding import Embedding
from ..fields.generated import GeneratedField
from ..fields.number_field import NumberField
from ..polynomials import THETA, as_columns, height_bits, integer_coefficients, to_rational
from ..precision import working_precision
from .cosines import cosine, on_circle

_LARGEST_CONDUCTOR = 240
_LARGEST_LATTICE = 48

# A way to write the numbers of one field under one embedding.
Display: TypeAlias = Callable[[fmpq_poly], sp.Expr]


def plain_display(embedding: Embedding[NumberField]) -> Display:
    """Write θ in square roots, cosines or a single root if it can be, and else as a `CRootOf`."""
    return _plain_display(integer_coefficients(embedding.field.modulus), embedding.index)


@lru_cache(maxsize=4096)
def _plain_display(coefficients: tuple[int, ...], index: int) -> Display:
    modulus = fmpq_poly(list(coefficients)) / coefficients[-1]
    embedding = Embedding(NumberField(modulus), index)
    for theta in _radical_roots(modulus):
        if root_index(modulus, partial(enclose, theta)) == index:
            return _power_display(theta, embedding.field)
    if cyclotomic := _in_cyclotomic_field(coefficients):
        return _cosine_display(embedding, *cyclotomic)
    return root_of_display(embedding) if any(coefficients[1:-1]) else _binomial_display(embedding)


def root_of_display(embedding: Embedding[NumberField]) -> Display:
    """Write θ as a `CRootOf`."""
    modulus, index = embedding.field.modulus, embedding.index
    polynomial = sp.Poly(integer_coefficients(modulus)[::-1], sp.Symbol("x"))
    # SymPy numbers the real roots as we do, and the complex ones nearly so.
    nearest_first = sorted(range(modulus.degree()), key=lambda k: abs(k - index))
    roots = (sp.CRootOf(polynomial, k) for k in nearest_first)
    theta = next(root for root in roots if root_index(modulus, partial(enclose, root)) == index)
    return _power_display(theta, embedding.field)


def given_display(field: BlockField, given: GeneratedField) -> Display:
    """Write the numbers of a field that equals the user's own in the radicals that they wrote."""
    powers = as_columns(field.powers(field.ground, field.degree), field.degree)
    theta = fmpq_poly(powers.solve(as_columns([THETA], field.degree)).entries())
    show = _power_display(given.primitive, given)
    return lambda value: show(given.evaluate(value, theta))


def _power_display(theta: sp.Expr, field: NumberField) -> Display:
    return _linear_display([(theta**t).expand() for t in range(field.degree)], field)


def _linear_display(powers: list[sp.Expr], field: NumberField) -> Display:
    def show(value: fmpq_poly) -> sp.Expr:
        terms = zip(field.reduce(value).coeffs(), powers)
        return sp.Add(*(to_rational(c) * power for c, power in terms if c))

    return show


def _radical_roots(modulus: fmpq_poly) -> Iterator[sp.Expr]:
    """Yield the roots of a linear, quadratic or biquadratic polynomial, if radicands stay real."""
    degree = modulus.degree()
    shift = -modulus[degree - 1] / degree
    centred, middle = modulus(THETA + shift), to_rational(shift)
    if degree == 1:
        yield middle
    elif degree == 2:
        yield from (middle + sign * sp.sqrt(to_rational(-centred[0])) for sign in (1, -1))
    elif degree == 4 and centred[1] == 0 and (inner := centred[2] ** 2 / 4 - centred[0]) > 0:
        for outer_sign, inner_sign in product((1, -1), repeat=2):
            radicand = to_rational(-centred[2] / 2) + inner_sign * sp.sqrt(to_rational(inner))
            phase = 1 if enclose(radicand, 64 + 4 * height_bits(centred)).real > 0 else sp.I
            yield middle + outer_sign * phase * sp.sqrtdenest(sp.sqrt(radicand * phase**2))


def _binomial_display(embedding: Embedding[NumberField]) -> Display:
    """Write a θ with θ^n = c as a real root of |c| times a root of unity."""
    modulus, n = embedding.field.modulus, embedding.field.degree
    radius = to_rational(abs(modulus[0])) ** sp.Rational(1, n)
    # The angle is a multiple of π/n, so its float names it safely.
    with working_precision(64):
        turn = round(cmath.phase(complex(embedding.ball / abs(embedding.ball))) * n / math.pi)
    phases = (on_circle(sp.Rational(turn * t % (2 * n), n), "radicals") for t in range(n))
    powers = [(radius**t * phase).expand() for t, phase in enumerate(phases)]
    return _linear_display(powers, embedding.field)


def _cyclotomic_field(n: int) -> NumberField:
    return NumberField(fmpq_poly(fmpz_poly.cyclotomic(n)))


def _splits_completely(coefficients: tuple[int, ...], prime: int) -> bool:
    return all(f.degree() == 1 for f, _ in nmod_poly(list(coefficients), prime).factor()[1])


@lru_cache(maxsize=256)
def _in_cyclotomic_field(coefficients: tuple[int, ...]) -> tuple[int, fmpq_poly] | None:
    """Return n and a polynomial p such that p(ζ_n) is a root, if a small n serves."""
    polynomial = fmpz_poly(list(coefficients))
    degree, modulus = polynomial.degree(), fmpq_poly(polynomial)
    if n := polynomial.is_cyclotomic():
        return n, THETA
    for n in range(5, max(_LARGEST_CONDUCTOR, 12 * degree)):
        totient = int(sp.totient(n))
        if totient % degree:
            continue
        if totient == 2 * degree and polynomial == fmpz_poly.cos_minpoly(n):
            return n, THETA + THETA ** (n - 1)
        # In a subfield of ℚ(ζ_n), every prime that is 1 modulo n splits completely.
        primes = islice(filter(sp.isprime, count(1 + 1000 * n, n)), 8)
        if totient <= _LARGEST_LATTICE and all(_splits_completely(coefficients, p) for p in primes):
            guess = _integer_relation(modulus, n, totient)
            if not _cyclotomic_field(n).evaluate(modulus, guess):
                return n, guess
    return None


def _integer_relation(modulus: fmpq_poly, n: int, totient: int) -> fmpq_poly:
    """Guess a root as a polynomial in ζ_n, by lattice reduction. The caller checks it exactly."""
    leading = modulus.leading_coefficient()
    bits = (totient + 1) * (12 + height_bits(modulus))
    with working_precision(bits + 64):
        root = Embedding(NumberField(modulus), 0).root(bits + 64)
        numbers = [root_of_unity(k, n) for k in range(totient)] + [-root * leading]
        rows = [
            [int(k == j) for j in range(totient + 1)]
            + [(midpoint(part) * 2**bits).floor() for part in (number.real, number.imag)]
            for k, number in enumerate(numbers)
        ]
    shortest = fmpz_mat(rows).lll().tolist()[0]
    return fmpq_poly(shortest[:totient]) / (leading * (shortest[totient] or 1))


def _cosine_display(embedding: Embedding[NumberField], n: int, theta: fmpq_poly) -> Display:
    """Write numbers as sums of nth roots of unity, given θ as a polynomial in one of them."""
    cyclotomic, modulus = _cyclotomic_field(n), embedding.field.modulus
    write = cosine if embedding.is_real else on_circle

    def at(turn: int, bits: int) -> acb:
        with working_precision(bits + height_bits(theta)):
            terms = (root_of_unity(turn * k, n) * c for k, c in enumerate(theta.coeffs()) if c)
            return sum(terms, acb(0))

    turns = [turn for turn in range(1, n) if math.gcd(turn, n) == 1]
    if theta == THETA:
        turn = turns[embedding.index]
    else:
        turn = next(t for t in turns if root_index(modulus, partial(at, t)) == embedding.index)

    def show(value: fmpq_poly) -> sp.Expr:
        reduced = cyclotomic.reduce(value) if theta == THETA else cyclotomic.evaluate(value, theta)
        coefficients = _sparsest([reduced[k] for k in range(n)])
        terms = ((c, sp.Rational(2 * (k * turn % n), n)) for k, c in enumerate(coefficients) if c)
        return sp.Add(*(to_rational(c) * write(angle, "radicals") for c, angle in terms))

    return show


def _sparsest(coefficients: list[fmpq]) -> list[fmpq]:
    """Rewrite a number with fewer terms, since the corners of a regular polygon sum to zero."""
    n = len(coefficients)
    for prime in sp.primefactors(n)[::-1]:
        for start in range(n // prime):
            polygon = coefficients[start :: n // prime]
            if 2 * sum(map(bool, polygon)) <= prime:
                continue
            counts = Counter(polygon)
            common = max(counts, key=lambda value: (counts[value], not value))
            coefficients[start :: n // prime] = [value - common for value in polygon]
    return coefficients
