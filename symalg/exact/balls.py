"""Certified enclosures of SymPy constants and polynomial roots, by Arb's ball arithmetic."""

import math
from collections.abc import Callable
from functools import lru_cache, reduce
from operator import add, mul

import sympy as sp
from flint import acb, arb, fmpq, fmpq_poly, fmpz_poly

from .polynomials import integer_coefficients
from .precision import working_precision

_FUNCTIONS = {
    getattr(sp, name): name
    for family in (
        "exp log gamma erf erfc sinc",
        "cos sin tan cot sec csc acos asin atan",
        "cosh sinh tanh coth sech csch acosh asinh atanh",
    )
    for name in family.split()
}
_FUNCTIONS |= {sp.zeta: "zeta", sp.erfi: "erfi", sp.LambertW: "lambertw", sp.Si: "si"}
_FUNCTIONS |= {sp.airyai: "airy_ai", sp.airybi: "airy_bi", sp.loggamma: "lgamma"}
_FUNCTIONS |= {sp.elliptic_k: "elliptic_k", sp.elliptic_e: "elliptic_e", sp.Ei: "ei"}
_FUNCTIONS |= {sp.fresnels: "fresnel_s", sp.fresnelc: "fresnel_c", sp.Ci: "ci", sp.li: "li"}
# Of an order and an argument.
_FAMILIES = {sp.besselj: "bessel_j", sp.bessely: "bessel_y", sp.besseli: "bessel_i"}
_FAMILIES |= {sp.besselk: "bessel_k", sp.polygamma: "polygamma", sp.polylog: "polylog"}
_OF_RECIPROCAL = {sp.acot: "atan", sp.asec: "acos", sp.acsc: "asin", sp.acoth: "atanh"}
_CONSTANTS = {sp.EulerGamma: arb.const_euler, sp.Catalan: arb.const_catalan}


class NoEnclosure(Exception):
    """The expression holds something that ball arithmetic cannot evaluate."""


@lru_cache(maxsize=512)
def roots(coefficients: tuple[int, ...], bits: int) -> tuple[acb, ...]:
    """Enclose the roots in disjoint balls. Real ones come first, ascending, and exactly real."""
    polynomial = fmpz_poly(list(coefficients))
    with working_precision(bits):
        if (n := polynomial.is_cyclotomic()) > 2:
            return tuple(root_of_unity(k, n) for k in range(n) if math.gcd(k, n) == 1)
        return tuple(root for root, _ in polynomial.complex_roots())


def root_of_unity(k: int, n: int) -> acb:
    sine, cosine = arb.sin_cos_pi_fmpq(fmpq(2 * k, n))
    return acb(cosine, sine)


def refine_root(coefficients: tuple[int, ...], isolating: acb, bits: int) -> acb:
    """Enclose the one root inside the `isolating` ball, to at least `bits` bits."""
    while True:
        inside = [root for root in roots(coefficients, bits) if root.overlaps(isolating)]
        if len(inside) == 1:
            return inside[0]
        bits *= 2


def root_index(modulus: fmpq_poly, enclosure: Callable[[int], acb]) -> int:
    """Find which root of `modulus` a number is, given that it is one, from its enclosures."""
    isolating = roots(integer_coefficients(modulus), 64)
    bits = 64
    while True:
        ball = enclosure(bits)
        found = [index for index, root in enumerate(isolating) if root.overlaps(ball)]
        if len(found) < 2:
            return found[0]
        bits *= 2


def root_coefficients(root: sp.CRootOf) -> tuple[int, ...]:
    return tuple(int(c) for c in reversed(root.poly.all_coeffs()))


@lru_cache(maxsize=512)
def _isolate(root: sp.CRootOf) -> acb:
    """Return a ball that holds this root, and no other root of its polynomial."""
    coefficients = root_coefficients(root)
    if root.is_real:
        return roots(coefficients, 64)[root.index]
    # SymPy numbers complex roots by its own rectangles, so ask it for one that holds a single root.
    width = sp.Rational(1, 2)
    while True:
        parts = root.eval_rational(width, width).as_real_imag()
        bits = 64 + 2 * width.q.bit_length()
        with working_precision(bits):
            box = acb(*(arb(fmpq(p.p, p.q)) + arb(0, fmpq(1, width.q)) for p in parts))
        inside = [ball for ball in roots(coefficients, bits) if ball.overlaps(box)]
        if len(inside) == 1:
            return inside[0]
        width /= 4


def enclose(expr: sp.Expr, bits: int) -> acb:
    """Return a ball that certainly contains the constant `expr`."""
    with working_precision(bits):
        return _enclose(expr, bits)


@lru_cache(maxsize=4096)
def _enclose(expr: sp.Expr, bits: int) -> acb:
    if isinstance(expr, sp.Rational | sp.Float):
        value = sp.Rational(expr)
        return acb(fmpq(value.p, value.q))
    if expr is sp.I:
        return acb(0, 1)
    if expr is sp.pi:
        return acb.pi()
    if expr is sp.E:
        return acb(1).exp()
    if expr in _CONSTANTS:
        return acb(_CONSTANTS[expr]())
    if expr in (sp.GoldenRatio, sp.TribonacciConstant):
        return _enclose(expr.expand(func=True), bits)
    if isinstance(expr, sp.AlgebraicNumber):
        return _enclose(expr.as_expr(), bits)
    if isinstance(expr, sp.CRootOf):
        return refine_root(root_coefficients(expr), _isolate(expr), bits)
    if not isinstance(expr, sp.Expr):
        raise NoEnclosure(expr)
    parts = [_enclose(argument, bits) for argument in expr.args]
    if expr.is_Add:
        return reduce(add, parts)
    if expr.is_Mul:
        return reduce(mul, parts)
    if expr.is_Pow:
        if expr.exp.is_Rational and expr.exp.q < 2**31:
            return parts[0].root(expr.exp.q) ** expr.exp.p
        return parts[0] ** parts[1]
    if expr.func in _FUNCTIONS and len(parts) == 1:
        return getattr(parts[0], _FUNCTIONS[expr.func])()
    if expr.func in _FAMILIES:
        return getattr(parts[1], _FAMILIES[expr.func])(parts[0])
    if expr.func in _OF_RECIPROCAL:
        return getattr(1 / parts[0], _OF_RECIPROCAL[expr.func])()
    if isinstance(expr, sp.factorial):
        return (parts[0] + 1).gamma()
    if isinstance(expr, sp.Max | sp.Min) and all(part.imag.is_zero() for part in parts):
        return acb(reduce(arb.max if expr.func is sp.Max else arb.min, (p.real for p in parts)))
    if isinstance(expr, sp.conjugate):
        return parts[0].conjugate()
    if isinstance(expr, sp.re | sp.im):
        return acb(parts[0].real if isinstance(expr, sp.re) else parts[0].imag)
    if isinstance(expr, sp.Abs):
        return acb(abs(parts[0]))
    raise NoEnclosure(expr)


def midpoint(ball: arb) -> fmpq:
    mantissa, exponent = ball.mid().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def nearest_double(part: arb) -> float | None:
    """Return the double nearest a ball's contents, or None if the ball is too wide to tell."""
    if part.rel_accuracy_bits() >= 62:
        return float(part)
    # Whatever lies this close to zero rounds to it.
    return 0.0 if abs(part) < arb(2) ** -1080 else None


def to_complex(expr: sp.Expr) -> complex:
    """Evaluate a constant correct to rounding, however much its terms cancel."""
    if expr.is_Rational:
        return complex(expr.p / expr.q)
    for doublings in range(12):
        try:
            ball = enclose(expr, 128 << doublings)
        except NoEnclosure:
            break
        real, imaginary = nearest_double(ball.real), nearest_double(ball.imag)
        if real is not None and imaginary is not None:
            return complex(real, imaginary)
    return complex(expr.evalf(30, maxn=2000))
