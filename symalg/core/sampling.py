"""Rational values for symbols. One point proves an expression non-zero, or real somewhere."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator
from functools import lru_cache

import sympy as sp
from flint import arb
from sympy.core.function import AppliedUndef

from .atoms import replaced, variables
from .balls import NoEnclosure, enclose
from .conjugates import conjugate, has_cut
from .precision import working_precision

Point = dict[sp.Expr, sp.Rational]

_SEARCH_STEPS = 400  # per unknown


def _is_allowed(unknown: sp.Expr, value: sp.Rational) -> bool:
    return not sp.failing_assumptions(value, **unknown.assumptions0)


def sample_points(values: Iterable[sp.Expr]) -> Iterator[Point]:
    """A few rational values for the unknowns in `values` that respect their assumptions."""
    rng = random.Random(0)
    found = (value.atoms(sp.Derivative, AppliedUndef) | variables(value) for value in values)
    unknowns = sorted(set().union(*found), key=str)
    for attempt in range(12 if unknowns else 1):
        point = {}
        for unknown in unknowns:
            value = sp.Rational(rng.randrange(1, 200), 1 if unknown.is_integer else 101)
            flip = unknown.is_nonpositive or (attempt % 2 and rng.random() < 0.6)
            point[unknown] = -value if flip and not unknown.is_nonnegative else value
        if all(_is_allowed(unknown, value) for unknown, value in point.items()):
            yield point


def _cuts(expr: sp.Basic) -> Iterator[sp.Expr]:
    """The roots and functions of symbols that `conjugate` takes to be real."""
    if isinstance(expr, sp.re | sp.im | sp.Abs | sp.Piecewise):
        return
    if has_cut(expr) and expr.free_symbols and conjugate(expr) == expr:
        # As a square root, the imaginary part says how far the argument is from being positive.
        is_like_root = isinstance(expr, sp.Pow | sp.log)
        yield sp.Pow(expr.args[0].expand(), sp.S.Half, evaluate=False) if is_like_root else expr
    for argument in expr.args:
        yield from _cuts(argument)


def cuts_in(values: Iterable[sp.Expr]) -> frozenset[sp.Expr]:
    return frozenset(cut for value in values if not value.is_Number for cut in _cuts(value))


def _distance_from_real(cuts: Iterable[sp.Expr], point: Point) -> arb:
    total = arb(0)
    for cut in cuts:
        try:
            with sp.evaluate(False):
                value = replaced(cut, point)
            ball = enclose(value, 256).imag
        except NoEnclosure:
            continue
        with working_precision(256):
            total = (total + (0 if ball.contains(0) else abs(ball))).mid()
    return total


@lru_cache(maxsize=256)
def _real_point(cuts: frozenset[sp.Expr]) -> Point | None:
    """A seeded descent, with steps of every size that the numbers in the expressions suggest."""
    ordered, rng = sorted(cuts, key=sp.default_sort_key), random.Random(0)
    starts = list(sample_points(ordered))
    if not starts:
        return {}
    best = min(starts, key=lambda point: _distance_from_real(ordered, point))
    distance, unknowns = _distance_from_real(ordered, best), list(best)
    numbers = (number for cut in ordered for number in cut.atoms(sp.Rational, sp.Float))
    reach = 8 + max(
        (int(abs(math.log2(abs(r.p) or 1) - math.log2(r.q))) for r in map(sp.Rational, numbers)),
        default=0,
    )
    scales = dict.fromkeys(unknowns, 0.0)
    for _ in range(_SEARCH_STEPS * len(unknowns)):
        if distance.is_zero():
            break
        # Mostly a step that grows with success and shrinks with failure; at times a leap.
        unknown, is_leap = rng.choice(unknowns), rng.random() < 0.3
        scale = rng.randint(-reach, reach) if is_leap else scales[unknown]
        step = sp.Rational(rng.randint(-200, 200), 101) * sp.Integer(2) ** round(scale)
        start = 0 if is_leap and rng.random() < 0.5 else best[unknown]
        point = best | {unknown: sp.S(start + (int(step) if unknown.is_integer else step))}
        is_usable = point[unknown] != 0 and _is_allowed(unknown, point[unknown])
        if is_usable and (nearer := _distance_from_real(ordered, point)) < distance:
            best, distance, scales[unknown] = point, nearer, scale + 1
        elif not is_leap:
            scales[unknown] -= 0.4
    return best if distance.is_zero() else None


def is_real_somewhere(cuts: frozenset[sp.Expr]) -> bool:
    """Whether values were found for the symbols at which none of `cuts` is known to be complex."""
    return not cuts or _real_point(cuts) is not None


def real_points(values: Iterable[sp.Expr]) -> Iterator[Point]:
    """As `sample_points`, but only where the roots and functions in `values` are real."""
    values = list(values)
    cuts = cuts_in(values)
    for point in sample_points(values):
        if _distance_from_real(cuts, point).is_zero():
            yield point
        elif found := _real_point(cuts):
            yield point | found
