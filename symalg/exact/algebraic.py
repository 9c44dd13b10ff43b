"""Exact decisions about algebraic numbers written as SymPy expressions.

A non-zero algebraic integer of degree D whose conjugates are at most H in size has absolute
value at least H^(1-D), as its norm is a non-zero integer. A certified enclosure smaller than
that bound therefore proves that the number is zero, and one that excludes 0 proves that it is not.
Where the bound on the degree is too coarse for that, the number is computed in its own field.
"""

from __future__ import annotations

import math
from collections import Counter
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import arb, fmpq, fmpq_poly

from ..base.errors import LimitError
from ..base.limits import check_limit
from .atoms import half_turns
from .balls import enclose, root_coefficients
from .fields.generated import field_around, minimal_polynomial_of
from .polynomials import integer_coefficients, to_rational
from .precision import working_precision

_CHEAP_BITS = 2**15


class _Size(NamedTuple):
    """What the separation bound needs to know of a number."""

    denominator: int  # the number times this is an algebraic integer
    house: float  # log2 of a bound on every conjugate
    atoms: frozenset[sp.Expr]


def _minimal_coefficients(atom: sp.Expr) -> tuple[int, ...]:
    if isinstance(atom, sp.CRootOf):
        return root_coefficients(atom)
    return integer_coefficients(minimal_polynomial_of(atom))


def _is_radical(expr: sp.Expr) -> bool:
    return bool(expr.is_Pow and expr.exp > 0)


@lru_cache(maxsize=4096)
def _size(expr: sp.Expr) -> _Size:
    if expr.is_Rational:
        return _Size(expr.q, math.log2(abs(expr.p) or 1) - math.log2(expr.q), frozenset())
    if expr is sp.I or half_turns(expr) is not None:
        return _Size(2, 0.0, frozenset([expr]))
    if expr.is_Add or expr.is_Mul:
        denominators, houses, atoms = zip(*map(_size, expr.args))
        if expr.is_Mul:
            return _Size(math.prod(denominators), sum(houses), frozenset().union(*atoms))
        house = max(houses) + math.log2(len(houses))
        return _Size(math.lcm(*denominators), house, frozenset().union(*atoms))
    if _is_radical(expr):
        base = _size(expr.base)
        root = sp.Pow(expr.base, sp.Rational(1, expr.exp.q), evaluate=False)
        inner = base.atoms if expr.exp.is_Integer else base.atoms | {root}
        return _Size(
            base.denominator ** int(math.ceil(expr.exp)), base.house * float(expr.exp), inner
        )
    if isinstance(expr, sp.re | sp.im) and isinstance(expr.args[0], sp.CRootOf):
        pair = _size(expr.args[0])
        pair_atoms = pair.atoms | {expr.args[0].conjugate(), sp.I}
        return _Size(2 * pair.denominator, pair.house, pair_atoms)
    *lower, leading = map(abs, _minimal_coefficients(expr))
    cauchy_bound = math.log2(leading + max(lower)) - math.log2(leading)
    return _Size(leading, cauchy_bound, frozenset([expr]))


def _degree_bound(atoms: frozenset[sp.Expr]) -> int:
    """Bound the degree of the atoms' field. Roots of unity, and square roots, share theirs."""
    degree, conductor = 1, 1
    square_roots = []
    roots_taken: Counter[tuple[int, ...]] = Counter()
    for atom in atoms:
        if atom is sp.I:
            conductor = math.lcm(conductor, 4)
        elif (angle := half_turns(atom)) is not None:
            conductor = math.lcm(conductor, 4, 2 * angle.q)
        elif not _is_radical(atom):
            coefficients = _minimal_coefficients(atom)
            degree *= max(1, len(coefficients) - 1 - roots_taken[coefficients])
            if isinstance(atom, sp.CRootOf):
                roots_taken[coefficients] += 1
        elif atom.exp.q == 2 and atom.base.is_Integer and 0 < atom.base < 2**64:
            square_roots.append(int(atom.base))
        else:
            degree *= atom.exp.q
    primes = {p for n in square_roots for p in sp.primefactors(n)}
    return degree * int(sp.totient(conductor)) * 2 ** min(len(primes), len(square_roots))


def reduce_roots(expanded: sp.Expr) -> sp.Expr:
    """Lower the powers of each `CRootOf`, and sum terms that run over all roots of a polynomial.

    All n roots together can have degree n!, far too much for the separation bound.
    """
    if not expanded.has(sp.CRootOf):
        return expanded
    rest = []
    groups: dict[tuple, dict[sp.CRootOf, fmpq_poly]] = {}
    for term in sp.Add.make_args(expanded):
        scale, product = term.as_coeff_Mul(rational=True)
        powers = product.as_powers_dict()
        roots = [base for base in powers if isinstance(base, sp.CRootOf)]
        if len(roots) != 1 or not powers[roots[0]].is_Integer or powers[roots[0]] < 0:
            rest.append(term)
            continue
        root, exponent = roots[0], int(powers[roots[0]])
        group = groups.setdefault((root_coefficients(root), product / root**exponent), {})
        group[root] = group.get(root, 0) + fmpq_poly([0] * exponent + [fmpq(scale.p, scale.q)])
    for (coefficients, cofactor), group in groups.items():
        modulus = fmpq_poly(list(coefficients))
        parts = {root: polynomial % modulus for root, polynomial in group.items()}
        shared = next(iter(parts.values()))
        if len(parts) == modulus.degree() and all(p == shared for p in parts.values()):
            # Σ p(root) is the residue at infinity of p f'/f.
            remainder = shared * modulus.derivative() % modulus
            parts = {sp.S.One: fmpq_poly([remainder[modulus.degree() - 1] / coefficients[-1]])}
        for root, polynomial in parts.items():
            for exponent, c in enumerate(polynomial.coeffs()):
                rest.append(to_rational(c) * root**exponent * cofactor)
    return sp.Add(*rest)


def algebraic_is_zero(expr: sp.Expr) -> bool:
    """Decide whether an algebraic number is zero, by the method at the top of this module."""
    if expr.is_Rational:
        return expr == 0
    if not enclose(expr, 256).contains(0):
        return False
    numerator = reduce_roots(expr.as_numer_denom()[0].expand())
    if numerator.is_Rational:
        return numerator == 0
    size = _size(numerator)
    scale = math.ceil(max(size.house, 0) + math.log2(size.denominator)) + 1
    separation = scale * _degree_bound(size.atoms)
    bits = 512
    while True:
        ball = enclose(numerator, bits)
        if not ball.contains(0):
            return False
        if bits > separation and abs(ball) < arb(2) ** -separation:
            return True
        if bits == 2048 and separation > _CHEAP_BITS:
            with suppress(LimitError):
                return field_around(numerator).read(numerator).is_zero()
        needed = max(2 * bits, separation + 512 if bits >= 2048 else 0)
        check_limit("max_bits", needed, "The precision needed to compare these algebraic numbers")
        bits = 1 << (needed - 1).bit_length()


def algebraic_sign(expr: sp.Expr) -> int:
    """Return the sign of a real algebraic number."""
    if algebraic_is_zero(expr):
        return 0
    bits = 256
    while (ball := enclose(expr, bits).real).contains(0):
        bits *= 2
    return 1 if ball > 0 else -1


def rational_value(expr: sp.Expr) -> sp.Rational | None:
    """Return an algebraic number as a rational, or None if it is irrational."""
    if expr.is_Rational:
        return expr
    size = _size(expr)
    bits = 256 * (2 + (size.denominator.bit_length() + int(max(size.house, 0))) // 128)
    with working_precision(bits):
        # A rational algebraic integer is an integer.
        ball = enclose(expr, bits) * size.denominator
        nearest = ball.real.unique_fmpz() if ball.imag.contains(0) else None
    if nearest is None:
        return None
    candidate = sp.Rational(int(nearest), size.denominator)
    return candidate if algebraic_is_zero(expr - candidate) else None
