"""Applies identities that hold for all real values, but that SymPy does not apply by itself."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import combinations

import sympy as sp

from ..exact.atoms import replaced, variables
from ..exact.conjugates import conjugate
from .sampling import cuts_in

Replacements = dict[sp.Expr, sp.Expr]


def real_namesakes(symbols: Iterable[sp.Expr]) -> Replacements:
    """Map each symbol that SymPy does not know to be real to a real one of the same name."""
    return {
        symbol: type(symbol)(symbol.name, **symbol.assumptions0 | {"real": True})
        for symbol in symbols
        if type(symbol) in (sp.Symbol, sp.Dummy) and symbol.is_real is None
    }


def conjugated_symbols(value: sp.Expr) -> set[sp.Expr]:
    """Return the symbols under conjugate() or im() that are not declared real.

    Whoever writes conjugate(b) or im(b) in a matrix does not mean b to be real.
    """
    calls = value.atoms(sp.conjugate, sp.im)
    return {symbol for call in calls for symbol in variables(call) if not symbol.is_real}


def with_real_symbols(expr: sp.Expr) -> sp.Expr:
    """Declare the symbols in roots and functions real, so that |t|² is t² and √(t²) is |t|."""
    roots = (power for power in expr.atoms(sp.Pow) if not power.exp.is_Integer)
    inside = set().union(*map(variables, [*roots, *expr.atoms(sp.Function)]))
    changes = real_namesakes(inside - conjugated_symbols(expr))
    return replaced(expr, changes) if changes else expr


def _coprime_base(numbers: Iterable[int]) -> list[int]:
    """Return pairwise coprime integers such that each number is a product of their powers.

    Primes would serve too, but cost more to find.
    """
    base: list[int] = []
    pending = sorted(numbers)
    while pending:
        n = pending.pop()
        if n == 1:
            continue
        other = next((m for m in base if math.gcd(m, n) > 1), None)
        if other is None:
            base.append(n)
        else:
            base.remove(other)
            common = math.gcd(other, n)
            pending += [common, other // common, n // common]
    return base


def _rational_powers(product: sp.Expr) -> tuple[list[tuple[sp.Rational, sp.Expr]], sp.Expr]:
    """Split a product into its rational powers of positive rationals, and the other factors.

    The powers are returned as pairs of a base and an exponent.
    """
    powers, rest = [], sp.S.One
    for factor in sp.Mul.make_args(product):
        base, exponent = (factor, sp.S.One) if factor.is_Rational else factor.as_base_exp()
        if base.is_Rational and base > 0 and exponent.is_Rational:
            powers.append((base, exponent))
        else:
            rest *= factor
    return powers, rest


def independent_logarithms(values: Collection[sp.Expr]) -> Replacements:
    """Return replacements that write related logarithms in terms of those of coprime integers.

    Logarithms are related if their arguments have rational factors that share a prime. Those of
    coprime integers are linearly independent over the algebraic numbers, by Baker's theorem.
    """
    calls = {call for value in values for call in value.atoms(sp.log)}
    split = {call: _rational_powers(call.args[0]) for call in calls}
    rationals = [r for powers, _ in split.values() for r, _ in powers]
    is_related = any(math.gcd(r.p * r.q, s.p * s.q) > 1 for r, s in combinations(rationals, 2))
    if not is_related:
        return {}
    base = _coprime_base({n for r in rationals for n in (r.p, r.q)})

    def logarithm(r: sp.Rational) -> sp.Expr:
        counts = (sp.multiplicity(n, r.p) - sp.multiplicity(n, r.q) for n in base)
        return sp.Add(*(count * sp.log(n) for count, n in zip(counts, base)))

    return {
        call: sp.Add(sp.log(rest), *(exponent * logarithm(r) for r, exponent in powers))
        for call, (powers, rest) in split.items()
    }


def split_logarithms(values: Collection[sp.Expr]) -> Replacements:
    """Return replacements that write logarithms of products as sums of those beside them.

    Where log(a) and log(b) are real, a and b are positive, and so log(a·b²) = log(a) + 2 log(b).
    """
    calls = {call for value in values for call in value.atoms(sp.log) if call.free_symbols}
    positive = {call.args[0] for call in calls}
    found = {}
    for call in calls:
        powers = [factor.as_base_exp() for factor in sp.Mul.make_args(call.args[0])]
        if all(n.is_Rational and (base in positive or base.is_positive) for base, n in powers):
            found[call] = sp.Add(*(n * sp.log(base) for base, n in powers))
    uses = Counter(part for total in found.values() for part in total.atoms(sp.log))
    return {
        call: total
        for call, total in found.items()
        if total != call and any(uses[part] > 1 for part in total.atoms(sp.log))
    }


def plain_squares(values: Collection[sp.Expr]) -> Replacements:
    """Return replacements that drop the bars from even powers of |u|, where u is always real."""
    powers = (power for value in values for power in value.atoms(sp.Pow) if power.exp.is_even)
    return {
        power: power.base.args[0] ** power.exp
        for power in powers
        if isinstance(power.base, sp.Abs) and _is_always_real(power.base.args[0])
    }


def _is_always_real(expr: sp.Expr) -> bool:
    return not cuts_in([expr]) and conjugate(expr) == expr
