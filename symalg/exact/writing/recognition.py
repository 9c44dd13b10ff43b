"""Recognises elements of a number field as cosines, roots of unity and radicals.

An identity between polynomials proves each form. Balls only say which root it is.
"""

from __future__ import annotations

import cmath
import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import acb, fmpq, fmpq_poly, fmpz, fmpz_poly

from ...base.limits import check_limit
from ..balls import enclose
from ..fields.embedding import Place
from ..fields.rationals import to_rational
from ..polynomials import ONE, THETA, minimal_modulus, power_modulo
from ..precision import working_precision

# Cosines of other multiples of π need nested radicals, if radicals can express them at all.
_PLAIN_DENOMINATORS = (1, 2, 3, 4, 5, 6, 12)


class Named(NamedTuple):
    element: fmpq_poly
    shown: sp.Expr


@lru_cache(maxsize=4096)
def cosine(half_turns: sp.Rational) -> sp.Expr:
    """cos(π·half_turns), as a cosine or sine of an acute angle unless square roots are shorter."""
    angle = abs((half_turns + 1) % 2 - 1)
    if angle.q in _PLAIN_DENOMINATORS:
        return sp.cos(sp.pi * angle).expand()
    if 2 * angle > 1:
        return -cosine(1 - angle)
    other = sp.S.Half - angle
    if (other.q, other) < (angle.q, angle):
        return sp.sin(sp.pi * other, evaluate=False)
    return sp.cos(sp.pi * angle, evaluate=False)


def on_circle(half_turns: sp.Rational) -> sp.Expr:
    return cosine(half_turns) + sp.I * cosine(sp.S.Half - half_turns)


def half_turns_of(ball: acb) -> float:
    """The argument of a number that is not zero, over π."""
    with working_precision(64):
        return cmath.phase(complex(ball / abs(ball))) / math.pi


def with_sign_of(shown: sp.Expr, ball: acb) -> sp.Expr:
    """Whichever of ±shown is in the ball, given that one is and that they are not zero."""
    bits = 128
    while True:
        with working_precision(bits):
            ratio = (enclose(shown, bits) / ball).real
        if ratio > 0 or ratio < 0:
            return shown if ratio > 0 else -shown
        bits *= 2
        check_limit("max_bits", bits, "The precision needed to find the sign of a number")


@lru_cache(maxsize=256)
def _cosine_orders(degree: int) -> list[int]:
    return [n for n in range(5, 12 * degree + 1) if fmpz(n).euler_phi() == 2 * degree]


class Cosine(NamedTuple):
    """A number whose square is scale · cos²ψ, for ψ = π·angle."""

    scale: fmpq
    angle: sp.Rational
    double: fmpq_poly  # 2 cos 2ψ

    def even_multiples(self, modulus: fmpq_poly) -> list[Named]:
        elements = self._recurrence(2 * ONE, self.double, modulus)
        return [Named(x / 2, cosine(2 * n * self.angle)) for n, x in enumerate(elements) if x]

    def odd_multiples(self, element: fmpq_poly, value: acb, modulus: fmpq_poly) -> list[Named]:
        """`element` stands for the number itself, which is in the ball `value`."""
        root, first = sp.sqrt(to_rational(self.scale)), cosine(self.angle)
        root *= 1 if with_sign_of(root * first, value) == root * first else -1
        elements = self._recurrence(element, element * (self.double - 1) % modulus, modulus)
        return [
            Named(x, (root * cosine((2 * n + 1) * self.angle)).expand())
            for n, x in enumerate(elements)
            if x
        ]

    def _recurrence(self, a: fmpq_poly, b: fmpq_poly, modulus: fmpq_poly) -> list[fmpq_poly]:
        elements = [a, b]
        while len(elements) <= self.angle.q // 2:
            elements.append((self.double * elements[-1] - elements[-2]) % modulus)
        return elements


def as_cosine(square: fmpq_poly, place: Place) -> Cosine | None:
    """From the square of the number, which alone need be in the field."""
    minimal = minimal_modulus(square, place.modulus)
    degree = minimal.degree()
    for order in _cosine_orders(degree) if degree > 1 else ():
        target = fmpq_poly(fmpz_poly.cos_minpoly(order))
        # The mean of the conjugates fixes the scale.
        scale = -4 * minimal[degree - 1] / (2 * degree - target[degree - 1])
        if scale and minimal((THETA + 2) * scale / 4) == target * (scale / 4) ** degree:
            double = square * 4 / scale - 2
            turns = math.acos(float(place.enclose(double).real) / 2) / (2 * math.pi)
            return Cosine(scale, sp.Rational(round(turns * order), order), double)
    return None


def radical_powers(element: fmpq_poly, place: Place) -> list[Named]:
    """The powers of a root of a rational number, up to the first rational one; else nothing."""
    modulus = place.modulus
    if element.degree() < 1:
        return []
    degree, angle = (
        minimal_modulus(element, modulus).degree(),
        half_turns_of(place.enclose(element)),
    )
    guess = Fraction(angle).limit_denominator(12 * degree)
    if abs(guess - angle) > 1e-12:
        return []
    exponent = math.lcm(degree, guess.denominator)
    last = power_modulo(element, exponent, modulus)
    if last.degree() > 0:
        return []
    radius = to_rational(abs(last[0])) ** sp.Rational(1, exponent)
    turn = sp.Rational(guess.numerator, guess.denominator)
    powers: list[Named] = []
    power = element
    while power.degree() > 0:
        n = len(powers) + 1
        powers.append(Named(power, (radius**n * on_circle(turn * n)).expand()))
        power = power * element % modulus
    return powers
