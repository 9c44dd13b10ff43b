"""Notices decimals that look rounded as they are read, and guesses what was meant.

A guess only words a warning. No result depends on it.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache, wraps
from itertools import product
from typing import ParamSpec, TypeVar

import sympy as sp

from ..base.errors import InputError, LimitError, RoundingWarning
from ..base.messages import listing

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_ALWAYS_ROUNDED = 5  # significant digits; shorter decimals must resemble a well-known number
_PLAIN_DENOMINATOR = 200  # a decimal such as 0.925 is a fraction that somebody may well mean
_FAMOUS = frozenset(map(Decimal, ["0.33", "0.67", "0.71", "0.87", "1.41", "1.73"]))
_noticed: ContextVar[list[Decimal] | None] = ContextVar("noticed", default=None)


def significant_digits(number: Decimal) -> int:
    """Count a decimal's digits, without leading and trailing zeros."""
    return len("".join(map(str, number.as_tuple().digits)).strip("0"))


def _places(number: Decimal) -> int:
    """Return how many places after the point a decimal's last non-zero digit stands."""
    return significant_digits(number) - number.adjusted() - 1


def _candidates(size: float, digits: int) -> Iterator[sp.Expr]:
    """Yield simple numbers near `size`, the simplest first.

    More digits can tell more numbers apart, so they allow more candidates.
    """
    is_short = digits < 4
    largest = 12 if digits < _ALWAYS_ROUNDED else min(10 ** ((digits - 2) // 2) * 3, 1000)
    yield sp.Rational(Fraction(size).limit_denominator(min(largest, 12)))
    yield from (sp.pi / n for n in (1, 2, 4))
    square = Fraction(size**2).limit_denominator(largest)
    if square.numerator <= largest:
        yield sp.sqrt(sp.Rational(square))
    yield from ((sp.sqrt(5) + sign) / n for n in (2, 4) for sign in (1, -1))
    if is_short:
        return
    turns = Fraction(size / math.pi).limit_denominator(12)
    if turns.numerator <= 24:
        yield sp.pi * sp.Rational(turns)
    for scale in (1, 2):
        if size >= scale:
            continue
        angle = Fraction(math.acos(size / scale) / math.pi).limit_denominator(min(2 * largest, 60))
        yield scale * sp.cos(sp.pi * sp.Rational(angle), evaluate=False)
    for bottom, radicand, times in product((1, 2, 3, 4), (2, 3, 5), (1, -1, 2, -2)):
        whole = round(size * bottom - times * math.sqrt(radicand))
        if abs(whole) <= 9:
            yield (whole + times * sp.sqrt(radicand)) / bottom
    yield from (sp.cbrt(2), sp.cbrt(3), sp.root(2, 4), sp.E, sp.log(2))
    yield sp.Rational(Fraction(size).limit_denominator(largest))


@lru_cache(maxsize=1024)
def likely_value(number: Decimal) -> sp.Expr | None:
    """Find a simple exact number that gives these digits when it is rounded or cut, or None."""
    size, digits = abs(float(number)), significant_digits(number)
    if not 1e-4 < size < 1e4:
        return None
    last_place = max(10.0 ** -_places(number), 1e-14 * size)
    for value in _candidates(size, digits):
        is_decimal = value.is_Rational and 10**20 % value.q == 0
        # Rounding errs by half a unit of the last place either way, and cutting by one downwards.
        fits = -0.51 * last_place <= float(value) - size < last_place
        if fits and (digits > 12 or not is_decimal):
            return -value if number < 0 else value
    return None


def looks_rounded(number: Decimal) -> bool:
    """Tell whether a decimal is likely to be the rounding of some other number.

    Integers, short decimals and fractions such as 1/64 are taken to be meant.
    """
    if number.copy_abs() in _FAMOUS:
        return True
    digits, places = significant_digits(number), _places(number)
    if digits < 3 or places < 3:
        return False
    top, bottom = number.as_integer_ratio()
    if abs(top) == 1 or bottom.bit_count() == 1 or _PLAIN_DENOMINATOR % bottom == 0:
        return False
    if places >= 4 or digits >= _ALWAYS_ROUNDED:
        return True
    return likely_value(number) is not None


def notice(numbers: Iterable[Decimal]) -> None:
    """Report decimals that were read as exact to the enclosing `noticing_rounded`, if any."""
    if (noticed := _noticed.get()) is not None:
        noticed += filter(looks_rounded, numbers)


@contextmanager
def noticing_rounded() -> Iterator[list[Decimal]]:
    """Collect the rounded decimals that are read in the block. Outer blocks get them too."""
    noticed: list[Decimal] = []
    token = _noticed.set(noticed)
    try:
        yield noticed
    finally:
        _noticed.reset(token)
        notice(noticed)


def has_noticed_rounded() -> bool:
    return bool(_noticed.get())


def exact_value_advice(number: Decimal) -> str:
    """Return a sentence that says how to write the number that a decimal probably stands for."""
    value = likely_value(number)
    if value is None:
        return "Write the exact value, with SymPy or in text, as in sqrt(3)/2 or Rational(1, 3)."
    written = f"Rational({value.p}, {value.q})" if value.is_Rational and value.q > 1 else str(value)
    shown = str(value).replace("pi", "π")
    for root in value.atoms(sp.Pow):
        shown = shown.replace(f"sqrt({root.base})", f"√{root.base}")
    in_text = f"{value} in text" if written != str(value) else "the same in text"
    return f"If you mean {shown}, write {written} with SymPy, or {in_text}."


def _description(numbers: list[Decimal]) -> str:
    """Word the warning about these decimals, led by one whose meaning can be guessed."""
    distinct = list(dict.fromkeys(number.copy_abs() for number in numbers))
    first = next((n for n in distinct[:32] if likely_value(n) is not None), distinct[0])
    guesses = (
        f"{n} ≈ {likely_value(n)}" if likely_value(n) is not None else str(n)
        for n in distinct[:5]
        if n != first
    )
    others = listing(list(guesses))
    likewise = f" Likewise {others}." if others else ""
    top, bottom = first.as_integer_ratio()
    return (
        f"{first} looks like a rounded number, and was read as exactly {top}/{bottom}, which can "
        f"give quite another algebra. {exact_value_advice(first)} If you mean the decimal, write "
        f'Rational("{first}"), or {top}/{bottom} in text.{likewise}'
    )


def warns_of_rounding(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make a function warn once if it reads decimals that look rounded.

    This is for functions that make their arguments part of an algebra or a map. If the call fails,
    its error names the rounding as a possible cause instead.
    """

    @wraps(function)
    def wrapper(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        if _noticed.get() is not None:  # an outer call is collecting them
            return function(*args, **kwargs)
        with noticing_rounded() as noticed:
            try:
                result = function(*args, **kwargs)
            except (InputError, LimitError) as error:
                if noticed and "rounded number" not in str(error):
                    error.args = (f"{error} The cause may be rounding: {_description(noticed)}",)
                raise
        if noticed:
            warnings.warn(_description(noticed), RoundingWarning, stacklevel=2)
        return result

    return wrapper
