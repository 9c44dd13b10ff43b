"""Whether a SymPy value is zero, decided by proof and never by `simplify`."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from itertools import combinations

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from ..base.errors import UndecidedError
from ..exact.algebraic import algebraic_is_zero, rational_value
from ..exact.atoms import atoms_of, is_algebraic, is_variable, replaced, split_by_monomial
from ..exact.balls import NoEnclosure, enclose
from ..exact.conjugates import with_parts_expanded
from ..exact.number_text import brief
from ..exact.rational_functions import RationalFunctions
from ..exact.symbols import unified
from .cases import boundaries, in_case
from .floats import without_floats
from .sampling import real_points


def has_denominator(expr: sp.Expr) -> bool:
    return any(power.exp.is_negative for power in expr.atoms(sp.Pow))


def _exceeds_its_order(expr: sp.Expr) -> bool:
    """Only powers of its variable are sure to have been absorbed, had they been small enough."""
    terms = sp.Add.make_args(expr.expand())
    orders, rest = [t for t in terms if t.is_Order], sp.Add(*(t for t in terms if not t.is_Order))
    if rest.has(sp.Order) or any(point != 0 for order in orders for point in order.point):
        return False
    is_polynomial = all(rest.is_polynomial(*order.variables) for order in orders if order.variables)
    return is_polynomial and not is_zero(rest, unknown=True)


def require_no_order_term(values: Iterable[sp.Expr]) -> None:
    for order in (order for value in values for order in value.atoms(sp.Order)):
        raise UndecidedError(
            f"This is known only up to {brief(order)}. Drop the order terms of a series with "
            "x.applyfunc(lambda c: c.removeO())."
        )


def _prepared(expr: sp.Expr) -> sp.Expr:
    expr = with_parts_expanded(unified(without_floats(expr), assume_all=True))
    return expr.xreplace({d: d.doit() for d in expr.atoms(sp.Derivative)})


def _spellings(expr: sp.Expr) -> list[sp.Expr]:
    """`expr`, and with exponentials, in which trigonometric identities become polynomial ones."""
    if not expr.has(TrigonometricFunction, HyperbolicFunction):
        return [expr]
    exponential = expr.replace(
        lambda e: isinstance(e, TrigonometricFunction | HyperbolicFunction),
        lambda e: e if is_algebraic(e) else e.rewrite(sp.exp),
    )
    return [expr, exponential]


def _nonzero_terms(polynomial: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    groups = split_by_monomial(polynomial.expand())
    return {monomial: c for monomial, c in groups.items() if not algebraic_is_zero(c)}


def _fraction(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    return expr.as_numer_denom() if has_denominator(expr) else (expr, sp.S.One)


def is_zero(expr: sp.Expr, unknown: bool | None = None) -> bool:
    """Whether `expr` is identically zero. With no proof either way: `unknown`, or an error."""
    if expr.is_Number:
        return bool(expr.is_zero)
    if expr.has(sp.Order):
        if _exceeds_its_order(expr):
            return False
        if unknown is None:
            require_no_order_term([expr])
        return bool(unknown)
    expr = _prepared(expr)
    if is_algebraic(expr):
        return algebraic_is_zero(expr)
    if has_denominator(expr) and all(atom.is_Symbol for atom in atoms_of(expr)):
        # SymPy would multiply all the denominators together and expand.
        with suppress(ZeroDivisionError):
            return not RationalFunctions(atoms_of(expr)).from_sympy(expr)
    for spelling in _spellings(expr):
        terms = _nonzero_terms(_fraction(spelling)[0])
        if not terms or all(map(_is_plain_monomial, terms)):
            return not terms
    if expr.has(sp.Piecewise) and _is_zero_in_every_case(expr):
        return True
    if _is_somewhere_nonzero(expr):
        return False
    if unknown is not None:
        return unknown
    raise UndecidedError(
        f"Cannot prove whether {brief(expr)} is zero. Rewrite it, give its symbols assumptions "
        "such as positive=True, or substitute values."
    )


def _is_zero_in_every_case(expr: sp.Expr) -> bool:
    """For cases by the sign of one polynomial h."""
    h, *others = boundaries(expr) or [sp.S.Zero]
    if others or h.is_number or not h.is_polynomial():
        return False
    below, on, above = (in_case(expr, {h: sign}) for sign in (-1, 0, 1))
    on = on.xreplace(dict.fromkeys([h, -h], sp.S.Zero))
    if any(case.has(sp.Piecewise, sp.nan, sp.zoo) for case in (below, on, above)):
        return False
    top, bottom = _fraction(on)
    # Where h = 0, so is every multiple of h.
    is_multiple = top.is_polynomial() and sp.cancel(top / h).is_polynomial()
    is_zero_on = is_zero(on, False) or (is_multiple and bottom.is_number)
    return is_zero_on and is_zero(below, False) and is_zero(above, False)


def are_equal(left: sp.Expr, right: sp.Expr) -> bool:
    """Floats become exact first, since subtracting them would round."""
    return left == right or is_zero(without_floats(left) - without_floats(right))


def _is_plain_monomial(monomial: sp.Expr) -> bool:
    """Distinct monomials of this kind are linearly independent over the algebraic numbers."""

    def is_free(base: sp.Expr) -> bool:
        if isinstance(base, AppliedUndef):
            return all(is_variable(argument) or argument.is_Rational for argument in base.args)
        return is_variable(base) or base is sp.pi

    powers = monomial.as_powers_dict().items()
    return monomial == 1 or all(is_free(base) and power.is_Integer for base, power in powers)


def _is_somewhere_nonzero(expr: sp.Expr) -> bool:
    # f(a) and f(b) may be given different values only if a and b differ.
    for first, second in combinations(expr.atoms(AppliedUndef), 2):
        differences = (a - b for a, b in zip(first.args, second.args))
        if first.func == second.func and all(is_zero(d, unknown=True) for d in differences):
            return False
    for point in real_points([expr]):
        # An integral or a limit has no value once a number stands for its variable.
        with suppress(NoEnclosure, ValueError):
            if not enclose(replaced(expr, point), 512).contains(0):
                return True
    return False


def rational_constant(expr: sp.Expr) -> sp.Rational | None:
    """The rational number that `is_zero` can prove `expr` equal to, if there is one."""
    if (expr := without_floats(expr)).is_Rational:
        return expr
    if is_algebraic(expr := _prepared(expr)):
        return rational_value(expr)
    for spelling in _spellings(expr):
        top, bottom = map(_nonzero_terms, _fraction(spelling))
        if not top:
            return sp.S.Zero
        if top.keys() == bottom.keys():
            ratios = {rational_value(top[monomial] / bottom[monomial]) for monomial in top}
            if len(ratios) == 1:
                return ratios.pop()
    return None
