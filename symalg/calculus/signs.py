"""Signs and square roots are found by proof, with every symbol standing for a real number."""

from __future__ import annotations

from functools import lru_cache
from itertools import product

import sympy as sp

from ..base.errors import UndecidedError
from ..exact.algebraic import algebraic_sign
from ..exact.atoms import atoms_of, is_algebraic, replaced, split_by_monomial, variables
from ..exact.writing.text import brief
from ..scalars.tidying import tidy
from ..scalars.zero import is_provably_nonzero, is_provably_zero, is_zero, sign_of_number
from .closed_form_field import ClosedFormField


@lru_cache(maxsize=4096)
def _factors(expr: sp.Expr) -> tuple[sp.Rational, list[tuple[sp.Expr, int]]]:
    """Factor an expression over ℚ, with whatever is not arithmetic as an unknown."""
    unknowns = {atom: sp.Dummy() for atom in sorted(atoms_of(expr), key=sp.default_sort_key)}
    field = ClosedFormField(list(unknowns.values()))
    back = {dummy: atom for atom, dummy in unknowns.items()}
    constant, powers = field.factor_list(expr.xreplace(unknowns))
    return constant, [(factor.xreplace(back), n) for factor, n in powers]


def irreducible_factors(expr: sp.Expr) -> set[sp.Expr]:
    """Return the factors of an expression's numerator and denominator; a number has none."""
    return set() if expr.is_number else {factor for factor, _ in _factors(expr)[1]}


def factored(expr: sp.Expr, times: sp.Expr = sp.S.One) -> sp.Expr:
    """Return expr · times, with `expr` factored.

    In two steps, SymPy would multiply 2(a + b) out before a + b could cancel.
    """
    if is_algebraic(expr):
        return expr * times
    constant, powers = _factors(expr)
    return constant * sp.Mul(times, *(factor**n for factor, n in powers))


def summands(expr: sp.Expr) -> list[sp.Expr]:
    """Return the terms of an expression, multiplied out but not inside functions and powers."""
    if expr.is_Add:
        return [term for part in expr.args for term in summands(part)]
    if expr.is_Mul:
        return [sp.Mul(*factors) for factors in product(*map(summands, expr.args))]
    return [expr]


def _as_squares(polynomial: sp.Expr) -> sp.Expr | None:
    """Complete squares until what is left is plainly not negative, or return None.

    This decides the sign of quadratic forms.
    """
    if _assumed_sign(polynomial) in (0, 1):
        return polynomial
    for atom in sorted(atoms_of(polynomial), key=sp.default_sort_key):
        if is_algebraic(atom):
            continue
        v = sp.Dummy()
        in_v = polynomial.xreplace({atom: v})
        if not in_v.is_polynomial(v) or sp.degree(in_v, v) != 2:
            continue
        a, b, c = (in_v.coeff(v, n) for n in (2, 1, 0))
        is_split = (a * v**2 + b * v + c - in_v).expand() == 0 and not (a + b + c).has(v)
        if is_split and is_algebraic(a) and algebraic_sign(a) > 0:
            rest = _as_squares(tidy(c - b**2 / (4 * a)))
            base = (atom + b / (2 * a)).expand()
            content, base = base.as_content_primitive()
            return None if rest is None else a * content**2 * base**2 + rest
    return None


def _assumed_sign(expr: sp.Expr) -> int | None:
    """Return the sign that follows from an expression's shape and its symbols' assumptions."""
    if expr.is_number:
        return sign_of_number(expr)
    if expr.is_Add or expr.is_Mul:
        signs = list(map(_assumed_sign, expr.args))
        if expr.is_Mul and None not in signs:
            return 0 if 0 in signs else (-1) ** signs.count(-1)
        if expr.is_Add and set(signs) in ({1}, {-1}):
            return signs[0]
    if expr.is_Pow and (expr.exp.is_even or (expr.exp.is_Rational and not expr.exp.is_Integer)):
        return 1  # roots stand for real numbers
    reals = {s: sp.Dummy(real=True) for s in variables(expr) if s.is_real is None}
    real = replaced(expr, reals)
    if real.is_nonnegative:
        return 1
    return -1 if real.is_nonpositive else None


def _factor_sign(factor: sp.Expr) -> int | None:
    """Return the sign of an irreducible factor, by assumptions or by completing squares."""
    found = _assumed_sign(factor)
    if found is not None or not factor.is_Add or factor.is_number:
        return found
    for candidate in (1, -1):
        if _as_squares((candidate * factor).expand()) is not None:
            return candidate
    return None


@lru_cache(maxsize=4096)
def sign(expr: sp.Expr) -> int | None:
    """Return 0 for zero; else 1 if never negative, −1 if never positive, and None if unknown."""
    if is_algebraic(expr):
        return algebraic_sign(expr)
    if is_provably_zero(expr):
        return 0
    if expr.is_number and not is_provably_nonzero(expr):
        return None  # as a square, it would pass for positive
    if (found := _assumed_sign(expr)) is not None:
        return found
    constant, powers = _factors(expr)
    signs = [int(sp.sign(constant)), *(_factor_sign(f) for f, n in powers if n % 2)]
    return None if None in signs else (-1) ** signs.count(-1)


def decided_sign(expr: sp.Expr) -> int | None:
    """Return `sign(expr)`, but raise UndecidedError for a constant whose sign is unknown.

    A constant has no cases to fall back on.
    """
    found = sign(expr)
    if found is None and expr.is_number:
        raise UndecidedError(
            f"Cannot prove the sign of {brief(expr)}. Put a symbol with an assumption such as "
            "positive=True in its place, or work in floats."
        )
    return found


def square_and_rest(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """Return g and h with expr = g²h. A function that is even in √expr may take g√h for it."""
    if is_algebraic(expr):
        return sp.S.One, expr
    constant, powers = _factors(expr)
    halves = [(f, n // 2 if n > 0 else -(-n // 2)) for f, n in powers]
    scale, radical = sp.sqrt(abs(constant)).as_coeff_Mul()
    square = sp.Mul(scale, *(f**k for f, k in halves))
    rest = sp.sign(constant) * radical**2
    for (factor, n), (_, k) in zip(powers, halves):
        is_left_over = n != 2 * k and factor.is_Add and not factor.is_number
        if is_left_over and (squares := _as_squares(factor.expand())):
            factor = squares
        rest *= factor ** (n - 2 * k)
    return square, rest


def root(expr: sp.Expr) -> sp.Expr:
    """Return the square root of an expression that is not negative, denested if that is easy."""
    if not is_algebraic(expr):
        return sp.sqrt(expr)
    expr = tidy(expr)
    plain = sp.sqrt(expr)
    if expr.is_Add and len(expr.args) == 2 and all((a**2).is_Rational for a in expr.args):
        denested = sp.sqrtdenest(plain)
        if is_zero(denested**2 - expr) and algebraic_sign(denested) >= 0:
            return denested
    return plain


def collected(expr: sp.Expr) -> sp.Expr:
    """Return a sum with the algebraic coefficients of equal terms added up."""
    groups = split_by_monomial(expr).items()
    return sp.Add(*(monomial * (c if c.is_Rational else tidy(c)) for monomial, c in groups))
