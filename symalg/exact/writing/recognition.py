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
from ..fields.embedding import Embedding
from ..fields.number_field import NumberField
from ..polynomials import ONE, THETA, to_rational
from ..precision import working_precision
from .cosines import cosine, on_circle


class Named(NamedTuple):
    """A number of the field, and the SymPy expression that it equals."""

    element: fmpq_poly
    shown: sp.Expr


def half_turns_of(ball: acb) -> float:
    """Return the argument of a number that is not zero, over π."""
    with working_precision(64):
        return cmath.phase(complex(ball / abs(ball))) / math.pi


def with_sign_of(shown: sp.Expr, ball: acb) -> sp.Expr:
    """Return whichever of ±shown is in the ball, given that one is and that it is not zero."""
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
    """List the n for which cos(2π/n) has this degree."""
    return [n for n in range(5, 12 * degree + 1) if fmpz(n).euler_phi() == 2 * degree]


class Cosine(NamedTuple):
    """A number whose square is scale · cos²ψ, for ψ = π·angle."""

    scale: fmpq
    angle: sp.Rational
    double: fmpq_poly  # 2 cos 2ψ

    def even_multiples(self, field: NumberField) -> list[Named]:
        """Name the numbers cos 2nψ, which all lie in the field."""
        elements = self._recurrence(2 * ONE, self.double, field)
        return [
            Named(x / 2, cosine(2 * n * self.angle, "shortest"))
            for n, x in enumerate(elements)
            if x
        ]

    def odd_multiples(self, element: fmpq_poly, value: acb, field: NumberField) -> list[Named]:
        """Name the numbers √scale · cos (2n + 1)ψ.

        `element` stands for the first of them, which is in the ball `value`.
        """
        root, first = sp.sqrt(to_rational(self.scale)), cosine(self.angle, "shortest")
        if with_sign_of(root * first, value) != root * first:
            root = -root
        elements = self._recurrence(element, field.multiply(element, self.double - 1), field)
        return [
            Named(x, (root * cosine((2 * n + 1) * self.angle, "shortest")).expand())
            for n, x in enumerate(elements)
            if x
        ]

    def _recurrence(self, a: fmpq_poly, b: fmpq_poly, field: NumberField) -> list[fmpq_poly]:
        """Continue by cos(x + 2ψ) = 2 cos 2ψ cos x − cos(x − 2ψ), until the values repeat."""
        elements = [a, b]
        while len(elements) <= self.angle.q // 2:
            elements.append(field.multiply(self.double, elements[-1]) - elements[-2])
        return elements


def as_cosine(square: fmpq_poly, embedding: Embedding[NumberField]) -> Cosine | None:
    """Recognise a multiple of a cosine from its square, which alone need be in the field."""
    minimal = embedding.field.minimal_polynomial(square)
    if (degree := minimal.degree()) == 1:
        return None
    for order in _cosine_orders(degree):
        target = fmpq_poly(fmpz_poly.cos_minpoly(order))
        # The mean of the conjugates fixes the scale.
        scale = -4 * minimal[degree - 1] / (2 * degree - target[degree - 1])
        if scale and minimal((THETA + 2) * scale / 4) == target * (scale / 4) ** degree:
            double = square * 4 / scale - 2
            turns = math.acos(float(embedding.enclose(double).real) / 2) / (2 * math.pi)
            return Cosine(scale, sp.Rational(round(turns * order), order), double)
    return None


def radical_powers(element: fmpq_poly, embedding: Embedding[NumberField]) -> list[Named]:
    """Name the irrational powers of a root of a rational number. Other numbers give none."""
    field = embedding.field
    if element.degree() < 1:
        return []
    degree = field.minimal_polynomial(element).degree()
    angle = half_turns_of(embedding.enclose(element))
    guess = Fraction(angle).limit_denominator(12 * degree)
    if abs(guess - angle) > 1e-12:
        return []
    exponent = math.lcm(degree, guess.denominator)
    last = field.power(element, exponent)
    if last.degree() > 0:
        return []
    radius = to_rational(abs(last[0])) ** sp.Rational(1, exponent)
    turn = sp.Rational(guess.numerator, guess.denominator)
    powers: list[Named] = []
    power = element
    while power.degree() > 0:
        n = len(powers) + 1
        powers.append(Named(power, (radius**n * on_circle(turn * n, "shortest")).expand()))
        power = field.multiply(power, element)
    return powers
