"""What a SymPy expression is made of: sums, products and integer powers of its atoms."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache

import sympy as sp


def is_arithmetic(expr: sp.Expr) -> bool:
    return bool(expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer))


def atoms_of(*values: sp.Expr) -> set[sp.Expr]:
    """Return the parts that are neither rational nor arithmetic, like √2, cos(π/7) and symbols."""
    atoms, pending = set(), list(values)
    while pending:
        if is_arithmetic(part := pending.pop()):
            pending += part.args
        elif not part.is_Rational:
            atoms.add(part)
    return atoms


def is_variable(expr: sp.Expr) -> bool:
    """Say whether this is a symbol, or acts as one, such as galgebra's dot products."""
    return bool(expr.is_Atom and not expr.is_number)


def variables(expr: sp.Expr) -> set[sp.Expr]:
    """Return the free symbols, with a dot product in place of its two vectors."""
    symbols = expr.free_symbols
    if all(symbol.is_commutative for symbol in symbols):
        return symbols
    return {s for s in symbols | expr.atoms(sp.AtomicExpr) if s.is_commutative and is_variable(s)}


def replaced(expr: sp.Expr, values: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    """Replace parts as `xreplace` does, but leave the variable inside a `CRootOf` alone."""
    return expr.xreplace({root: root for root in expr.atoms(sp.CRootOf)} | dict(values))


def without_tribonacci(expr: sp.Expr) -> sp.Expr:
    """Write the tribonacci constant as a `CRootOf`, since saved files have no name for it."""
    if not expr.has(sp.TribonacciConstant):
        return expr
    return expr.xreplace(
        {sp.TribonacciConstant: sp.CRootOf(sp.Poly([1, -1, -1, -1], sp.Dummy()), 0)}
    )


def half_turns(expr: sp.Expr) -> sp.Rational | None:
    """Return the rational r if this is cos(rπ), sin(rπ) or exp(iπr), and else None."""
    if isinstance(expr, sp.cos | sp.sin | sp.exp):
        turn = expr.args[0] / (sp.pi * sp.I if isinstance(expr, sp.exp) else sp.pi)
        return turn if turn.is_Rational else None
    return None


@lru_cache(maxsize=4096)
def is_algebraic(expr: sp.Expr) -> bool:
    """Say whether this is an algebraic number in one of the spellings that symalg decides."""
    if expr.is_Rational or expr in (sp.I, sp.GoldenRatio, sp.TribonacciConstant):
        return True
    if isinstance(expr, sp.CRootOf) or half_turns(expr) is not None:
        return True
    if isinstance(expr, sp.tan | sp.cot | sp.sec | sp.csc):
        return bool((expr.args[0] / sp.pi).is_Rational)
    if expr.is_Pow:
        return bool(expr.exp.is_Rational) and is_algebraic(expr.base)
    if expr.is_Add or expr.is_Mul or isinstance(expr, sp.re | sp.im | sp.conjugate | sp.Abs):
        return all(map(is_algebraic, expr.args))
    return False


def split_by_monomial(expanded: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """Group an expanded sum as {product of symbols and transcendentals: algebraic coefficient}."""
    groups = defaultdict(list)
    for term in sp.Add.make_args(expanded):
        constant, rest = sp.sift(sp.Mul.make_args(term), is_algebraic, binary=True)
        groups[sp.Mul(*rest)].append(sp.Mul(*constant))
    return {monomial: sp.Add(*terms) for monomial, terms in groups.items()}
