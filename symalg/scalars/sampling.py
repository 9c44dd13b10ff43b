"""Picks rational values for symbols. One point proves an expression non-zero, or real somewhere.

A cut, short for branch cut, is a root or a function such as log(t), which may be complex at
real values of its symbols. The unknowns are the symbols, undefined functions and derivatives.
"""

from __future__ import annotations

import math
import random
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import arb
from sympy.core.function import AppliedUndef

from ..exact.atoms import replaced, variables
from ..exact.balls import NoEnclosure, enclose
from ..exact.conjugates import conjugate, has_cut, is_declared_complex
from ..exact.precision import working_precision

Point = dict[sp.Expr, sp.Rational]

_DENSE = ("rational", "irrational", "algebraic", "transcendental")
_SEARCH_STEPS = 400  # per unknown


def _is_allowed(unknown: sp.Expr, value: sp.Rational) -> bool:
    """Tell whether a value meets an unknown's assumptions, or lies next to values that do."""
    # Irrational numbers lie as near to any rational as one likes.
    facts = {
        k: v for k, v in unknown.assumptions0.items() if unknown.is_rational or k not in _DENSE
    }
    return not sp.failing_assumptions(value, **facts)


def _unknowns(values: Iterable[sp.Expr]) -> set[sp.Expr]:
    return set().union(*(v.atoms(sp.Derivative, AppliedUndef) | variables(v) for v in values))


def _random_value(unknown: sp.Expr, rng: random.Random, may_be_negative: bool) -> sp.Rational:
    """Draw a value that is likely to be allowed, negative only if asked for or assumed so."""
    value = sp.Rational(rng.randrange(1, 200), 1 if unknown.is_integer else 101)
    if unknown.is_integer:  # it may have to be even, or prime
        nearby = (value + step for step in range(16))
        value = next((v for v in nearby if _is_allowed(unknown, v)), value)
    flip = unknown.is_nonpositive or (may_be_negative and rng.random() < 0.6)
    return -value if flip and not unknown.is_nonnegative else value


def sample_points(values: Iterable[sp.Expr]) -> Iterator[Point]:
    """Yield a few seeded points, whose rational values respect the unknowns' assumptions."""
    rng, unknowns = random.Random(0), sorted(_unknowns(values), key=str)
    for attempt in range(12 if unknowns else 1):
        may_be_negative = attempt % 2 == 1
        point = {unknown: _random_value(unknown, rng, may_be_negative) for unknown in unknowns}
        if all(_is_allowed(unknown, value) for unknown, value in point.items()):
            yield point


def has_step_factor(expr: sp.Basic) -> bool:
    """Tell whether this is a product that a Heaviside factor switches off for some values."""
    return expr.is_Mul and any(isinstance(factor, sp.Heaviside) for factor in expr.args)


def _cuts(expr: sp.Basic) -> Iterator[sp.Expr]:
    """Yield the roots and functions of symbols that `conjugate` takes to be real."""
    if has_step_factor(expr) or isinstance(expr, sp.re | sp.im | sp.Abs | sp.Piecewise):
        return
    if has_cut(expr) and expr.free_symbols and conjugate(expr) == expr:
        # As a square root, the imaginary part says how far the argument is from being positive.
        is_like_root = isinstance(expr, sp.Pow | sp.log)
        yield sp.Pow(expr.args[0].expand(), sp.S.Half, evaluate=False) if is_like_root else expr
    for argument in expr.args:
        yield from _cuts(argument)


def cuts_in(values: Iterable[sp.Expr]) -> frozenset[sp.Expr]:
    """Return the cuts that must be real for these values to be, except those inside cases."""
    return frozenset(cut for value in values if not value.is_Number for cut in _cuts(value))


def _imaginary_size(constant: sp.Expr) -> arb:
    """Bound the size of a number's imaginary part, or return 0 if none is evident."""
    try:
        ball = enclose(constant, 256).imag
    except NoEnclosure:
        # Special functions go by floats, which can only make a value count as complex.
        with suppress(ArithmeticError, TypeError, ValueError):
            real, imaginary = constant.doit().evalf(30).as_real_imag()
            if imaginary.is_Float and abs(imaginary) > 1e-20 * abs(real):
                return enclose(abs(imaginary), 64).real
        return arb(0)
    if not ball.is_finite():
        return arb.pos_inf()
    is_real = ball.contains(0) and ball.rad() < 1e-30
    return arb(0) if is_real else ball.abs_upper()


def is_evidently_complex(constant: sp.Expr) -> bool:
    return not _imaginary_size(constant).is_zero()


def _distance_from_real(cuts: Iterable[sp.Expr], point: Point) -> arb:
    """Add up the sizes of the cuts' imaginary parts at a point."""
    with sp.evaluate(False):
        constants = [replaced(cut, point) for cut in cuts]
    with working_precision(256):
        return sum(map(_imaginary_size, constants), arb(0)).mid()


def _largest_scale(cuts: Iterable[sp.Expr]) -> int:
    """Return an n such that the numbers in the cuts lie well between 2⁻ⁿ and 2ⁿ in size."""
    numbers = (sp.Rational(number) for cut in cuts for number in cut.atoms(sp.Rational, sp.Float))
    exponents = (int(abs(math.log2(max(abs(r.p), 1)) - math.log2(r.q))) for r in numbers)
    return 8 + max(exponents, default=0)


@lru_cache(maxsize=256)
def _descent(cuts: frozenset[sp.Expr]) -> Point | None:
    """Search for a point where all the cuts are real, and return None if none is found.

    This is a seeded random descent, with steps of every size that the numbers in the cuts suggest.
    If the assumptions allow no starting point, the empty point is returned.
    """
    ordered, rng = sorted(cuts, key=sp.default_sort_key), random.Random(0)
    starts = list(sample_points(ordered))
    if not starts:
        return {}
    best = min(starts, key=lambda point: _distance_from_real(ordered, point))
    distance, unknowns = _distance_from_real(ordered, best), list(best)
    reach = _largest_scale(ordered)
    scales = dict.fromkeys(unknowns, 0.0)
    for _ in range(_SEARCH_STEPS * len(unknowns)):
        if distance.is_zero():
            break
        # Mostly a step that grows with success and shrinks with failure; at times a leap.
        unknown, is_leap = rng.choice(unknowns), rng.random() < 0.3
        scale = rng.randint(-reach, reach) if is_leap else scales[unknown]
        step = sp.Rational(rng.randint(-200, 200), 101) * sp.Integer(2) ** round(scale)
        start = 0 if is_leap and rng.random() < 0.5 else best[unknown]
        value = sp.S(start + (int(step) if unknown.is_integer else step))
        if (value != 0 or unknown.is_integer) and _is_allowed(unknown, value):
            point = best | {unknown: value}
            new_distance = _distance_from_real(ordered, point)
            if new_distance < distance:
                best, distance = point, new_distance
                scales[unknown] = scale + 1
                continue
        if not is_leap:
            scales[unknown] -= 0.4
    return best if distance.is_zero() else None


class _LinkedCuts(NamedTuple):
    """Cuts that are linked by common unknowns, and so must be searched together."""

    cuts: set[sp.Expr]
    unknowns: set[sp.Expr]


def _linked_groups(cuts: Iterable[sp.Expr]) -> list[_LinkedCuts]:
    groups: list[_LinkedCuts] = []
    for cut in cuts:
        joined = _LinkedCuts({cut}, _unknowns([cut]))
        linked = [group for group in groups if group.unknowns & joined.unknowns]
        for group in linked:
            groups.remove(group)
            joined = _LinkedCuts(joined.cuts | group.cuts, joined.unknowns | group.unknowns)
        groups.append(joined)
    return groups


@lru_cache(maxsize=256)
def _real_point(cuts: frozenset[sp.Expr]) -> Point | None:
    """Find a point where all cuts are real. Those with no unknown in common are searched apart."""
    point: Point = {}
    for group in _linked_groups(cuts):
        found = _descent(frozenset(group.cuts))
        if found is None:
            return None
        point |= found
    return point


def is_real_somewhere(cuts: frozenset[sp.Expr]) -> bool:
    """Tell whether a point is found at which none of the cuts is known to be complex."""
    return not cuts or _real_point(cuts) is not None


def real_points(values: Iterable[sp.Expr]) -> Iterator[Point]:
    """Yield sample points, moved to where the cuts of these values are real, if that is found."""
    values = list(values)
    cuts = cuts_in(values)
    found = _real_point(cuts)
    for point in sample_points(values):
        if found and not _distance_from_real(cuts, point).is_zero():
            yield point | found
        else:
            yield point


def _is_real_where(value: sp.Expr, known: Collection[sp.Expr]) -> bool:
    """Tell whether a value's roots are proved real wherever nothing in `known` is negative."""
    reals = {s: sp.Dummy(real=True) for s in variables(value) if s.is_real is None}

    def is_real(cut: sp.Expr) -> bool:
        if not cut.is_Pow:
            return bool(replaced(cut, reals).is_extended_real)
        ratios = (sp.cancel(cut.base / bound) for bound in (1, *known))
        return any(replaced(ratio, reals).is_nonnegative for ratio in ratios)

    return all(map(is_real, cuts_in([value])))


def _nonnegative_under(condition: sp.Basic) -> list[sp.Expr]:
    """Return expressions that are not negative wherever the condition holds."""
    parts = sp.And.make_args(condition)
    return [p.gts - p.lts for p in parts if isinstance(p, sp.Lt | sp.Le | sp.Gt | sp.Ge)]


def _cases_are_real(expr: sp.Basic, known: tuple[sp.Expr, ...] = ()) -> bool:
    """Tell whether each case is proved real where it applies, given that `known` is not negative.

    `cuts_in` passes over cases, since a root need not be real outside its own.
    """
    cases = []
    if isinstance(expr, sp.Piecewise):
        for value, condition in expr.args:
            cases.append((value, (*known, *_nonnegative_under(condition))))
            known = (*known, *_nonnegative_under(~condition))
    elif has_step_factor(expr):
        steps = [f.args[0] for f in expr.args if isinstance(f, sp.Heaviside)]
        cases = [(f, (*known, *steps)) for f in expr.args if not isinstance(f, sp.Heaviside)]
    else:
        return all(_cases_are_real(argument, known) for argument in expr.args)
    return all(_is_real_where(v, bounds) and _cases_are_real(v, bounds) for v, bounds in cases)


def stand_for_reals(values: Collection[sp.Expr]) -> bool:
    """Tell whether the symbols and their roots can all be real, as `conjugate` takes them to be."""
    if any(map(is_declared_complex, _unknowns(values))):
        return False
    return is_real_somewhere(cuts_in(values)) and all(map(_cases_are_real, values))
