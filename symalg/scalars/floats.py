"""Reads a float of any width as an exact number: the shortest decimal that identifies it."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from itertools import count
from typing import TypeAlias

import numpy as np
import sympy as sp
from mpmath import libmp

from ..base.errors import InputError
from ..base.limits import check_limit
from .rounded import exact_value_advice, notice, significant_digits

Float: TypeAlias = float | np.floating | sp.Float

# Of 53 bits, 12 decimal digits; of 24 bits, 5. A float that needs more was almost surely rounded.
_TYPED_DIGITS_PER_BIT = 0.23


def _fraction_of(value: Decimal) -> sp.Rational:
    if not value.is_finite():
        raise InputError(f"Coefficients must be finite; got {str(value).lower()}.")
    check_limit("max_bits", 3.33 * abs(value.adjusted()), "The size of a number")
    return sp.Rational(*value.as_integer_ratio())


def from_decimal(value: Decimal) -> sp.Rational:
    """Return the exact value of a finite decimal, and report it if it looks rounded."""
    fraction = _fraction_of(value)
    notice([value])
    return fraction


def precision_bits(value: Float) -> int:
    """Return the number of bits in a float's significand."""
    return value._prec if isinstance(value, sp.Float) else int(np.finfo(type(value)).nmant) + 1


def digits_of(values: Iterable[sp.Expr]) -> int:
    """Return the decimal digits of the least precise float in these values, but at least 15."""
    bits = (precision_bits(f) for value in values for f in value.atoms(sp.Float))
    return max(15, libmp.prec_to_dps(min(bits, default=53)))


@lru_cache(maxsize=4096)
def _shortest_decimal(binary: tuple[int, int, int, int], bits: int) -> Decimal:
    """Return the shortest decimal that rounds to an mpmath float with this many bits."""
    _, _, exponent, _ = binary
    check_limit("max_bits", abs(exponent), "The size of a number")
    if bits == 53 and abs(exponent) < 960:  # it fits one of Python's floats
        return Decimal(repr(libmp.to_float(binary)))
    candidates = (Decimal(libmp.to_str(binary, digits)) for digits in count(1))
    rounded = libmp.mpf_pos(binary, bits, "n")
    return next(
        c for c in candidates if libmp.from_rational(*c.as_integer_ratio(), bits, "n") == rounded
    )


def as_decimal(value: Float) -> Decimal:
    """Return the shortest decimal that identifies a float among those of its width."""
    if isinstance(value, sp.Float):
        return _shortest_decimal(value._mpf_, value._prec)
    # Unlike str, this does not depend on NumPy's print options.
    return Decimal(np.format_float_scientific(value))


def decimal_value(value: Float) -> sp.Rational:
    """Return the rational number that a float prints as."""
    return from_decimal(as_decimal(value))


def typed_value(value: Float) -> sp.Rational:
    """Return a float's exact value if somebody can have typed it, and refuse a rounded one."""
    decimal, bits = as_decimal(value), precision_bits(value)
    if significant_digits(decimal) <= _TYPED_DIGITS_PER_BIT * bits:
        return from_decimal(decimal)
    exact = _fraction_of(decimal)
    if isinstance(value, sp.Float):
        binary = sp.Rational(value)
    else:
        binary = sp.Rational(*value.as_integer_ratio())
    # An integer or a fraction such as 3/64 that has bits to spare was not rounded.
    most_bits = bits if exact.q == 1 else 0.7 * bits
    if binary == exact and abs(exact.p).bit_length() <= most_bits:
        return exact
    # Nor was a short multiple of a power of two, such as 2**-40, however long its decimal is.
    odd_part = binary.p // (binary.p & -binary.p)
    if odd_part.bit_length() <= 0.3 * bits:
        return binary
    # A Python float that was widened is judged as it was.
    if bits > 53 and abs(binary) < 2**1000 and sp.Rational(float(binary)) == binary:
        return typed_value(float(binary))
    raise InputError(
        f"{value!s} looks like a rounded number, and exact data are needed. "
        + exact_value_advice(decimal)
    )


def without_floats(expr: sp.Expr) -> sp.Expr:
    """Replace each float in an expression by the rational number that it prints as."""
    if expr.is_Rational:
        return expr
    return expr.xreplace({f: decimal_value(f) for f in expr.atoms(sp.Float)})
