"""Elements of a number field as SymPy numbers: rationals, square roots, cosines, or `CRootOf`."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import count, islice, product

import sympy as sp
from flint import acb, fmpq, fmpq_mat, fmpq_poly, fmpz_mat, fmpz_poly, nmod_poly

from ..balls import enclose, root_index, root_of_unity
from ..fields.embedding import Place, midpoint
from ..fields.interface import Field
from ..fields.rationals import to_rational
from ..polynomials import THETA, compose, height_bits, integer_coefficients
from ..precision import working_precision

_LARGEST_CONDUCTOR = 240
_LARGEST_LATTICE = 48

Display = Callable[[fmpq_poly], sp.Expr]


def display(place: Place) -> Display:
    return _display(integer_coefficients(place.modulus), place.index)


@lru_cache(maxsize=4096)
def _display(coefficients: tuple[int, ...], index: int) -> Display:
    modulus = fmpq_poly(list(coefficients)) / coefficients[-1]
    place = Place(modulus, index)

    def matching(candidates: Iterator[sp.Expr]) -> sp.Expr | None:
        found = (c for c in candidates if root_index(modulus, partial(enclose, c)) == index)
        return next(found, None)

    theta = matching(_radical_roots(modulus))
    if theta is None and (cyclotomic := _in_cyclotomic_field(coefficients)):
        return _cosine_display(place, *cyclotomic)
    if theta is None and not any(coefficients[1:-1]):
        return _binomial_display(place)
    return root_of_display(place) if theta is None else _power_display(theta, modulus)


def root_of_display(place: Place) -> Display:
    """As polynomials in a `CRootOf`."""
    modulus, index = place.modulus, place.index
    polynomial = sp.Poly(integer_coefficients(modulus)[::-1], sp.Symbol("x"))
    # SymPy numbers the real roots as we do, and the complex ones nearly so.
    nearest_first = sorted(range(modulus.degree()), key=lambda k: abs(k - index))
    roots = (sp.CRootOf(polynomial, k) for k in nearest_first)
    theta = next(root for root in roots if root_index(modulus, partial(enclose, root)) == index)
    return _power_display(theta, modulus)


def display_as_given(field: Field, ground: fmpq_poly, modulus: fmpq_poly) -> Display:
    """For L equal to the algebra's own field, in the radicals that the user wrote."""
    degree = field.degree
    powers = [ground**t % modulus for t in range(degree)]
    theta = fmpq_poly(fmpq_mat([[p[t] for t in range(degree)] for p in powers]).inv().tolist()[1])
    show = _power_display(field.primitive, field.modulus)
    return lambda value: show(compose(value, theta, field.modulus))


def _power_display(theta: sp.Expr, modulus: fmpq_poly) -> Display:
    return _linear_display([(theta**t).expand() for t in range(modulus.degree())], modulus)


def _linear_display(powers: list[sp.Expr], modulus: fmpq_poly) -> Display:
    return lambda value: sp.Add(
        *(to_rational(c) * power for c, power in zip((value % modulus).coeffs(), powers) if c)
    )


def _radical_roots(modulus: fmpq_poly) -> Iterator[sp.Expr]:
    """The roots of linear, quadratic and biquadratic polynomials that need only real radicands."""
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


def _binomial_display(place: Place) -> Display:
    """θ^n = c: a real root of |c| times a root of unity."""
    modulus, n = place.modulus, place.modulus.degree()
    radius = to_rational(abs(modulus[0])) ** sp.Rational(1, n)
    # The angle is a multiple of π/n, so its float names it safely.
    with working_precision(64):
        turn = round(cmath.phase(complex(place.ball / abs(place.ball))) * n / math.pi)
    powers = [(radius**t * _on_circle(turn * t % (2 * n), 2 * n, False)).expand() for t in range(n)]
    return _linear_display(powers, modulus)


def _splits_completely(coefficients: tuple[int, ...], prime: int) -> bool:
    return all(f.degree() == 1 for f, _ in nmod_poly(list(coefficients), prime).factor()[1])


@lru_cache(maxsize=256)
def _in_cyclotomic_field(coefficients: tuple[int, ...]) -> tuple[int, fmpq_poly] | None:
    """(n, p) such that p(ζ_n) is a root, if there is one with a small n."""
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
            if not compose(modulus, guess, fmpq_poly(fmpz_poly.cyclotomic(n))):
                return n, guess
    return None


def _integer_relation(modulus: fmpq_poly, n: int, totient: int) -> fmpq_poly:
    """A guess at a root as a polynomial in ζ_n; the caller checks it exactly."""
    leading = modulus.leading_coefficient()
    bits = (totient + 1) * (12 + height_bits(modulus))
    with working_precision(bits + 64):
        root = Place(modulus, 0).root(bits + 64)
        numbers = [root_of_unity(k, n) for k in range(totient)] + [-root * leading]
        rows = [
            [int(k == j) for j in range(totient + 1)]
            + [(midpoint(part) * 2**bits).floor() for part in (number.real, number.imag)]
            for k, number in enumerate(numbers)
        ]
    shortest = fmpz_mat(rows).lll().tolist()[0]
    return fmpq_poly(shortest[:totient]) / (leading * (shortest[totient] or 1))


def _cosine_display(place: Place, n: int, theta: fmpq_poly) -> Display:
    cyclotomic = fmpq_poly(fmpz_poly.cyclotomic(n))

    def at(turn: int, bits: int) -> acb:
        with working_precision(bits + height_bits(theta)):
            terms = (root_of_unity(turn * k, n) * c for k, c in enumerate(theta.coeffs()) if c)
            return sum(terms, acb(0))

    turns = [turn for turn in range(1, n) if math.gcd(turn, n) == 1]
    if theta == THETA:
        turn = turns[place.index]
    else:
        turn = next(t for t in turns if root_index(place.modulus, partial(at, t)) == place.index)

    def show(value: fmpq_poly) -> sp.Expr:
        reduced = value % cyclotomic if theta == THETA else compose(value, theta, cyclotomic)
        coefficients = enumerate(_sparsest([reduced[k] for k in range(n)]))
        return sp.Add(
            *(
                to_rational(c) * _on_circle(k * turn % n, n, place.is_real)
                for k, c in coefficients
                if c
            )
        )

    return show


@lru_cache(maxsize=4096)
def _on_circle(k: int, n: int, real_part_only: bool) -> sp.Expr:
    angle = 2 * sp.pi * sp.Rational(k, n)
    return (sp.cos(angle) + (0 if real_part_only else sp.I * sp.sin(angle))).expand()


def _sparsest(coefficients: list[fmpq]) -> list[fmpq]:
    """Fewer terms for the same number: the corners of a regular polygon sum to zero."""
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
