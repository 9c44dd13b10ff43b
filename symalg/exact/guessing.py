"""A rational or quadratic number from its digits. Whoever uses the guess must check it."""

from __future__ import annotations

import sympy as sp
from flint import arb, fmpz_mat

from .balls import enclose, midpoint
from .polynomials import to_rational
from .precision import working_precision


def guessed(ball: arb, bits: int) -> sp.Expr | None:
    """Guess a rational or quadratic number in a ball of about this many bits, if one fits."""
    middle = midpoint(ball)

    def fits(number: sp.Expr) -> bool:
        with working_precision(2 * bits):
            return bool(ball.overlaps(enclose(number, 2 * bits).real))

    if fits(rational := to_rational(middle).limit_denominator(2 ** (bits // 3))):
        return rational
    # A short vector of this lattice is a quadratic equation that the number nearly solves.
    scaled_powers = [(middle**n * 2 ** (bits // 3)).floor() for n in range(3)]
    rows = [[1, 0, 0, scaled_powers[0]], [0, 1, 0, scaled_powers[1]], [0, 0, 1, scaled_powers[2]]]
    c, b, a, _ = map(int, fmpz_mat(rows).lll().tolist()[0])
    if not a or b * b < 4 * a * c or max(map(abs, (a, b, c))).bit_length() > bits // 12:
        return None
    roots = (
        sp.Rational(-b, 2 * a) + sign * sp.sqrt(b * b - 4 * a * c) / (2 * a) for sign in (1, -1)
    )
    return next(filter(fits, roots), None)
