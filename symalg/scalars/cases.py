"""Picks the cases of a `Piecewise` by the signs of the expressions that it compares."""

from __future__ import annotations

from collections.abc import Mapping

import sympy as sp
from sympy.core.relational import Relational


def boundaries(expr: sp.Expr) -> list[sp.Expr]:
    """Return each expression whose sign a condition asks for, once and up to its own sign."""
    gaps = ((relation.lhs - relation.rhs).expand() for relation in expr.atoms(Relational))
    return list(sp.ordered({-gap if gap.could_extract_minus_sign() else gap for gap in gaps}))


def in_case(expr: sp.Expr, signs: Mapping[sp.Expr, int]) -> sp.Expr:
    """Return what an expression becomes where some of its `boundaries` have the given signs."""
    decided = {}
    for relation in expr.atoms(Relational):
        gap = (relation.lhs - relation.rhs).expand()
        if gap in signs:
            decided[relation] = relation.func(signs[gap], 0)
        elif -gap in signs:
            decided[relation] = relation.func(-signs[-gap], 0)
    return expr.xreplace(decided)
