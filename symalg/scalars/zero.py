"""Decides whether a SymPy value is zero, by proof and never by `simplify`.

The answer is yes, no or undecided. Each function says what it makes of the third.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from enum import Enum, auto
from itertools import combinations, product

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from ..base.errors import UndecidedError
from ..exact.algebraic import algebraic_is_zero, algebraic_sign, rational_value
from ..exact.atoms import atoms_of, is_algebraic, is_variable, replaced, split_by_monomial
from ..exact.balls import NoEnclosure, enclose
from ..exact.conjugates import with_parts_expanded
from ..exact.fields.rational_functions import RationalFunctions
from ..exact.symbols import unified
from ..exact.writing.text import brief
from .cases import boundaries, in_case
from .floats import without_floats
from .identities import independent_logarithms, with_real_symbols
from .sampling import real_points

# SymPy compares the arguments of these, which fails once they are spelled with complex numbers.
_COMPARING = (sp.Max, sp.Min, sp.Heaviside)
_WAVES = (TrigonometricFunction, HyperbolicFunction)  # those that exponentials can replace
_IMPLICIT_CASES = (sp.Abs, sp.sign, sp.Max, sp.Min, sp.Heaviside)
_BY_CASES = (sp.Piecewise, *_IMPLICIT_CASES)


class _Answer(Enum):
    """An answer to the question whether a value is zero."""

    YES = auto()
    NO = auto()
    UNDECIDED = auto()


def has_denominator(expr: sp.Expr) -> bool:
    return any(power.exp.is_negative for power in expr.atoms(sp.Pow))


def _exceeds_its_order(expr: sp.Expr) -> bool:
    """Tell whether a series is proved to have a part that its order terms do not absorb.

    Only powers of the variable are sure to have been absorbed, had they been small enough.
    """
    terms = sp.Add.make_args(expr.expand())
    orders = [t for t in terms if t.is_Order]
    rest = sp.Add(*(t for t in terms if not t.is_Order))
    if rest.has(sp.Order) or any(point != 0 for order in orders for point in order.point):
        return False
    is_polynomial = all(rest.is_polynomial(*order.variables) for order in orders if order.variables)
    return is_polynomial and is_provably_nonzero(rest)


def require_no_order_term(values: Iterable[sp.Expr]) -> None:
    """Raise `UndecidedError` if a value is known only up to an order term, such as O(t³)."""
    orders = (order for value in values for order in value.atoms(sp.Order))
    order = next(orders, None)
    if order is not None:
        raise UndecidedError(
            f"This is known only up to {brief(order)}. Drop the order terms of a series with "
            "x.applyfunc(lambda c: c.removeO())."
        )


def _prepared(expr: sp.Expr) -> sp.Expr:
    """Rewrite an expression so that equal parts are more often spelled alike."""
    expr = with_parts_expanded(unified(without_floats(expr)))
    expr = replaced(expr, independent_logarithms([expr]))
    return expr.xreplace({d: d.doit() for d in expr.atoms(sp.Derivative)})


def _spellings(expr: sp.Expr) -> list[sp.Expr]:
    """Return an expression, and also its form in exponentials if it has trigonometric functions.

    In that form, trigonometric and hyperbolic identities become polynomial ones.
    """
    if not expr.has(*_WAVES):
        return [expr]
    hidden = {part: sp.Dummy() for part in expr.atoms(*_COMPARING)}
    hidden |= {part: sp.Dummy() for part in expr.atoms(sp.Piecewise) if _compares_waves(part)}
    exponential = replaced(expr, hidden).replace(
        lambda e: isinstance(e, _WAVES), lambda e: e if is_algebraic(e) else e.rewrite(sp.exp)
    )
    return [expr, replaced(exponential, {dummy: part for part, dummy in hidden.items()})]


def _compares_waves(cases: sp.Piecewise) -> bool:
    return any(condition.has(*_WAVES) for _, condition in cases.args)


def _nonzero_terms(polynomial: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """Map each monomial of the expansion to its algebraic coefficient, unless that is zero."""
    groups = split_by_monomial(polynomial.expand())
    return {monomial: c for monomial, c in groups.items() if not algebraic_is_zero(c)}


def _fraction(expr: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    return expr.as_numer_denom() if has_denominator(expr) else (expr, sp.S.One)


def _answer(expr: sp.Expr) -> _Answer:
    """Decide whether an expression is zero for all real values of its symbols."""
    if expr.is_Number:
        return _Answer.YES if expr.is_zero else _Answer.NO
    if expr.has(sp.Order):
        return _Answer.NO if _exceeds_its_order(expr) else _Answer.UNDECIDED
    expr = _prepared(expr)
    answer = _by_expanding(expr)
    if answer is not _Answer.UNDECIDED:
        return answer
    if _is_somewhere_nonzero(expr):
        return _Answer.NO
    real = with_real_symbols(expr)
    if real != expr:
        answer = _by_expanding(real)
        if answer is not _Answer.UNDECIDED:
            return answer
    if real.has(*_BY_CASES) and _is_zero_in_every_case(real):
        return _Answer.YES
    return _Answer.UNDECIDED


def _by_expanding(expr: sp.Expr) -> _Answer:
    """Decide whether an expression is zero from the coefficients of its expanded numerator."""
    if is_algebraic(expr):
        return _Answer.YES if algebraic_is_zero(expr) else _Answer.NO
    if has_denominator(expr) and all(atom.is_Symbol for atom in atoms_of(expr)):
        # SymPy would multiply all the denominators together and expand.
        with suppress(ZeroDivisionError):
            value = RationalFunctions(atoms_of(expr)).from_sympy(expr)
            return _Answer.NO if value else _Answer.YES
    for spelling in _spellings(expr):
        numerator, _ = _fraction(spelling)
        terms = _nonzero_terms(numerator)
        if not terms:
            return _Answer.YES
        if all(map(_is_plain_monomial, terms)):
            return _Answer.NO
    return _Answer.UNDECIDED


def is_provably_zero(expr: sp.Expr) -> bool:
    """Tell whether an expression is proved to be zero. Undecided counts as False.

    This is for shortcuts: whatever follows from False must also be right for a zero.
    """
    return _answer(expr) is _Answer.YES


def is_provably_nonzero(expr: sp.Expr) -> bool:
    """Tell whether an expression is proved not to be identically zero. Undecided counts as False.

    Whatever follows from False must also be right for an expression that is not zero.
    """
    return _answer(expr) is _Answer.NO


def is_zero(expr: sp.Expr) -> bool:
    """Tell whether an expression is identically zero, or raise `UndecidedError`."""
    return all_zero([expr])


def all_zero(values: Iterable[sp.Expr]) -> bool:
    """Tell whether all the values are identically zero, or raise `UndecidedError`.

    One value that is not zero settles it, even if others are undecided.
    """
    undecided = []
    for value in values:
        answer = _answer(value)
        if answer is _Answer.NO:
            return False
        if answer is _Answer.UNDECIDED:
            undecided.append(value)
    if undecided:
        require_no_order_term(undecided)
        raise UndecidedError(
            f"Cannot prove whether {brief(undecided[0])} is zero. Rewrite it, give its symbols "
            "assumptions such as positive=True, or substitute values."
        )
    return True


def divisor_is_zero(divisor: sp.Expr) -> bool:
    """Tell whether a divisor is identically zero.

    An undecided number raises `UndecidedError`. An undecided expression with symbols counts as
    non-zero, and the caller records that condition.
    """
    answer = _answer(divisor)
    if answer is not _Answer.UNDECIDED or divisor.has(sp.Order):
        return answer is _Answer.YES
    number = sp.factor_terms(divisor).as_independent(*divisor.free_symbols, as_Add=False)[0]
    if not divisor.free_symbols or not is_provably_nonzero(number):
        raise UndecidedError(
            f"Cannot prove whether the divisor {brief(divisor)} is zero. Rewrite it, or put a "
            "symbol in its place."
        )
    return False


def sign_of_number(number: sp.Expr) -> int | None:
    """Return the proved sign of a real number, or None. SymPy would settle it in floats."""
    if is_algebraic(number):
        return algebraic_sign(number)
    for bits in (256, 4096):
        with suppress(NoEnclosure):
            ball = enclose(number, bits).real
            if not ball.contains(0):
                return 1 if ball > 0 else -1
    return None


def _is_zero_in_every_case(expr: sp.Expr) -> bool:
    """Try to prove an expression zero whose cases all depend on the sign of one polynomial h."""
    expr = expr.replace(lambda e: isinstance(e, _IMPLICIT_CASES), lambda e: e.rewrite(sp.Piecewise))
    compared = boundaries(expr)
    if len(compared) != 1:
        return False
    h = compared[0]
    if h.is_number or not h.is_polynomial():
        return False
    below, on, above = (in_case(expr, {h: sign}) for sign in (-1, 0, 1))
    on = on.xreplace(dict.fromkeys([h, -h], sp.S.Zero))
    if any(case.has(sp.Piecewise, sp.nan, sp.zoo) for case in (below, on, above)):
        return False
    top, bottom = _fraction(on)
    # Where h = 0, so is every multiple of h.
    is_multiple = top.is_polynomial() and sp.cancel(top / h).is_polynomial()
    is_zero_on = is_provably_zero(on) or (is_multiple and bottom.is_number)
    return is_zero_on and is_provably_zero(below) and is_provably_zero(above)


def exact_difference(left: sp.Expr, right: sp.Expr) -> sp.Expr:
    """Subtract two values after making their floats exact, since subtracting floats would round."""
    return sp.S.Zero if left == right else without_floats(left) - without_floats(right)


def are_equal(left: sp.Expr, right: sp.Expr) -> bool:
    return is_zero(exact_difference(left, right))


def _is_plain_monomial(monomial: sp.Expr) -> bool:
    """Tell whether a monomial is a product of integer powers of π, symbols and calls such as f(t).

    Distinct monomials of this kind are linearly independent over the algebraic numbers.
    """

    def is_free(base: sp.Expr) -> bool:
        if isinstance(base, AppliedUndef):
            return all(is_variable(argument) or argument.is_Rational for argument in base.args)
        return is_variable(base) or base is sp.pi

    powers = monomial.as_powers_dict().items()
    return monomial == 1 or all(is_free(base) and power.is_Integer for base, power in powers)


def _is_somewhere_nonzero(expr: sp.Expr) -> bool:
    """Tell whether a ball proves an expression non-zero at one of a few sample points."""
    # f(a) and f(b) may be given different values only if a and b differ.
    for first, second in combinations(expr.atoms(AppliedUndef), 2):
        differences = (a - b for a, b in zip(first.args, second.args))
        if first.func == second.func and not any(map(is_provably_nonzero, differences)):
            return False
    precisions = [512]
    if not expr.free_symbols:  # as in log(n + 1) − log(n), which is as small as n is long
        sizes = (max(abs(r.p), r.q).bit_length() for r in expr.atoms(sp.Rational))
        precisions.append(4096 + 4 * max(sizes, default=0))
    for point, bits in product(real_points([expr]), precisions):
        # An integral or a limit has no value once a number stands for its variable.
        with suppress(NoEnclosure, ValueError):
            if not enclose(replaced(expr, point), bits).contains(0):
                return True
    return False


def rational_constant(expr: sp.Expr) -> sp.Rational | None:
    """Return the rational number that an expression is proved equal to, or None."""
    expr = without_floats(expr)
    if expr.is_Rational:
        return expr
    expr = with_real_symbols(_prepared(expr))
    if is_algebraic(expr):
        return rational_value(expr)
    for spelling in _spellings(expr):
        top, bottom = map(_nonzero_terms, _fraction(spelling))
        if not top:
            return sp.S.Zero
        if top.keys() == bottom.keys():
            ratios = {rational_value(top[monomial] / bottom[monomial]) for monomial in top}
            if len(ratios) == 1:
                return ratios.pop()
    return _constant_in_every_case(expr) if expr.has(*_BY_CASES) else None


def _constant_in_every_case(expr: sp.Expr) -> sp.Rational | None:
    """Return an expression's value at one point, if that is proved to be its value everywhere."""
    point = next(real_points([expr]), None)
    if point is None:
        return None
    with suppress(TypeError, ValueError):
        value = replaced(expr, point)
        if value.is_Rational and is_provably_zero(expr - value):
            return value
    return None
