"""Rational values for symbols. One point proves an expression non-zero, or real somewhere."""

from __future__ import annotations

import math
import random
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache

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
    # Irrational numbers lie as near to any rational as one likes.
    facts = {
        k: v for k, v in unknown.assumptions0.items() if unknown.is_rational or k not in _DENSE
    }
    return not sp.failing_assumptions(value, **facts)


def _unknowns(values: Iterable[sp.Expr]) -> set[sp.Expr]:
    return set().union(*(v.atoms(sp.Derivative, AppliedUndef) | variables(v) for v in values))


def sample_points(values: Iterable[sp.Expr]) -> Iterator[Point]:
    """A few rational values for the unknowns in `values` that respect their assumptions."""
    rng, unknowns = random.Random(0), sorted(_unknowns(values), key=str)
    for attempt in range(12 if unknowns else 1):
        point = {}
        for unknown in unknowns:
            value = sp.Rational(rng.randrange(1, 200), 1 if unknown.is_integer else 101)
            if unknown.is_integer:  # it may have to be even, or prime
                nearby = (value + step for step in range(16))
                value = next((v for v in nearby if _is_allowed(unknown, v)), value)
            flip = unknown.is_nonpositive or (attempt % 2 and rng.random() < 0.6)
            point[unknown] = -value if flip and not unknown.is_nonnegative else value
        if all(_is_allowed(unknown, value) for unknown, value in point.items()):
            yield point


def _cuts(expr: sp.Basic) -> Iterator[sp.Expr]:
    """The roots and functions of symbols that `conjugate` takes to be real."""
    is_switched = expr.is_Mul and any(isinstance(factor, sp.Heaviside) for factor in expr.args)
    if is_switched or isinstance(expr, sp.re | sp.im | sp.Abs | sp.Piecewise):
        return
    if has_cut(expr) and expr.free_symbols and conjugate(expr) == expr:
        # As a square root, the imaginary part says how far the argument is from being positive.
        is_like_root = isinstance(expr, sp.Pow | sp.log)
        yield sp.Pow(expr.args[0].expand(), sp.S.Half, evaluate=False) if is_like_root else expr
    for argument in expr.args:
        yield from _cuts(argument)


def cuts_in(values: Iterable[sp.Expr]) -> frozenset[sp.Expr]:
    return frozenset(cut for value in values if not value.is_Number for cut in _cuts(value))


def _imaginary_size(constant: sp.Expr) -> arb:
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
    with sp.evaluate(False):
        constants = [replaced(cut, point) for cut in cuts]
    with working_precision(256):
        return sum(map(_imaginary_size, constants), arb(0)).mid()


@lru_cache(maxsize=256)
def _descent(cuts: frozenset[sp.Expr]) -> Point | None:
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
        is_usable = (point[unknown] != 0 or unknown.is_integer) and _is_allowed(
            unknown, point[unknown]
        )
        if is_usable and (nearer := _distance_from_real(ordered, point)) < distance:
            best, distance, scales[unknown] = point, nearer, scale + 1
        elif not is_leap:
            scales[unknown] -= 0.4
    return best if distance.is_zero() else None


@lru_cache(maxsize=256)
def _real_point(cuts: frozenset[sp.Expr]) -> Point | None:
    """Cuts with no unknown in common are searched apart."""
    groups: list[tuple[set[sp.Expr], set[sp.Expr]]] = []
    for cut in cuts:
        unknowns, members = _unknowns([cut]), {cut}
        for group in [group for group in groups if group[0] & unknowns]:
            groups.remove(group)
            unknowns, members = unknowns | group[0], members | group[1]
        groups.append((unknowns, members))
    point: Point = {}
    for _, members in groups:
        if (found := _descent(frozenset(members))) is None:
            return None
        point |= found
    return point


def is_real_somewhere(cuts: frozenset[sp.Expr]) -> bool:
    """Whether values were found for the symbols at which none of `cuts` is known to be complex."""
    return not cuts or _real_point(cuts) is not None


def real_points(values: Iterable[sp.Expr]) -> Iterator[Point]:
    """As `sample_points`, but where the roots and functions in `values` are real, if any are."""
    values = list(values)
    cuts = cuts_in(values)
    found = _real_point(cuts)
    for point in sample_points(values):
        yield point if not found or _distance_from_real(cuts, point).is_zero() else point | found


def _is_real_where(value: sp.Expr, known: Collection[sp.Expr]) -> bool:
    """Whether the roots in `value` are proved real wherever nothing in `known` is negative."""
    reals = {s: sp.Dummy(real=True) for s in variables(value) if s.is_real is None}

    def is_real(cut: sp.Expr) -> bool:
        if not cut.is_Pow:
            return bool(replaced(cut, reals).is_extended_real)
        ratios = (sp.cancel(cut.base / bound) for bound in (1, *known))
        return any(replaced(ratio, reals).is_nonnegative for ratio in ratios)

    return all(map(is_real, cuts_in([value])))


def _gaps(condition: sp.Basic) -> list[sp.Expr]:
    """What is not negative where the condition holds."""
    parts = sp.And.make_args(condition)
    return [p.gts - p.lts for p in parts if isinstance(p, sp.Lt | sp.Le | sp.Gt | sp.Ge)]


def _cases_are_real(expr: sp.Basic, known: tuple[sp.Expr, ...] = ()) -> bool:
    """`cuts_in` passes over cases, since a root need not be real outside its own."""
    cases = []
    if isinstance(expr, sp.Piecewise):
        for value, condition in expr.args:
            cases.append((value, (*known, *_gaps(condition))))
            known = (*known, *_gaps(~condition))
    elif expr.is_Mul and (steps := [f.args[0] for f in expr.args if isinstance(f, sp.Heaviside)]):
        cases = [(f, (*known, *steps)) for f in expr.args if not isinstance(f, sp.Heaviside)]
    else:
        return all(_cases_are_real(argument, known) for argument in expr.args)
    return all(_is_real_where(v, bounds) and _cases_are_real(v, bounds) for v, bounds in cases)


def stand_for_reals(values: Collection[sp.Expr]) -> bool:
    """Whether the symbols, and their roots, can be real: `conjugate` takes them to be."""
    if any(map(is_declared_complex, _unknowns(values))):
        return False
    return is_real_somewhere(cuts_in(values)) and all(map(_cases_are_real, values))
