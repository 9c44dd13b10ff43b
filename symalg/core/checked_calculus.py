"""This module guards SymPy's integrals and series where they are known to go wrong silently."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import sympy as sp

from ..base.errors import InputError, UndecidedError
from ..exact.conjugates import has_cut
from ..exact.writing.text import brief
from ..scalars.assumptions import require_assumptions
from ..scalars.branches import Approach
from ..scalars.cases import boundaries, in_case
from ..scalars.floats import without_floats
from ..scalars.zero import is_provably_nonzero


def _check_antiderivative(integrand: sp.Expr, variable: sp.Symbol) -> None:
    """Raise if SymPy's antiderivative provably does not differentiate back to the integrand.

    For a real a of unknown sign, SymPy gives 0 as the integral of 1/(t² + a). Only integrands that
    may lead to such a divisor are checked.
    """
    divisors = (power.base for power in integrand.atoms(sp.Pow) if power.exp.is_negative)
    risky = [divisor for divisor in divisors if divisor.has(sp.Add)]
    if len(integrand.free_symbols) > 1:
        # Integration by parts turns a logarithm or an inverse function into such a divisor.
        risky += filter(has_cut, integrand.atoms(sp.Function))
    if not any(part.has(variable) for part in risky):
        return
    exact = without_floats(integrand)
    if is_provably_nonzero(sp.integrate(exact, variable).diff(variable) - exact):
        raise UndecidedError(
            f"SymPy's integral of {brief(integrand)} does not differentiate back to it. The form "
            "may depend on an unknown sign: declare the symbols positive=True or negative=True, "
            "or substitute values."
        )


def _require_within_reach(variable: sp.Expr, point: sp.Expr) -> None:
    """Raise unless a variable can approach an end of an integral or the centre of a series.

    A positive variable can approach 0, but not −1.
    """
    if point.is_infinite:
        point = sp.sign(point)
    if variable.is_nonnegative:
        require_assumptions(sp.Symbol(str(variable), nonnegative=True), point)
    if variable.is_nonpositive:
        require_assumptions(sp.Symbol(str(variable), nonpositive=True), point)


def integrate(value: sp.Expr, *limits: sp.Expr | tuple[sp.Expr, ...], **options: object) -> sp.Expr:
    """Integrate over each limit in turn, and refuse a result that is wrong or not finite."""
    for limit in limits:
        variable, *ends = limit if isinstance(limit, tuple) else (limit,)
        for end in ends:
            _require_within_reach(variable, sp.S(end))
        integrand, value = value, sp.integrate(value, limit, **options)
        _check_antiderivative(integrand, variable)
        if value.has(sp.oo, -sp.oo, sp.zoo, sp.nan, sp.AccumBounds):
            raise InputError(
                f"The integral of {brief(integrand)} is {brief(value)}, which is not known to be "
                "finite. If that depends on a sign, declare it, as with positive=True."
            )
    return value


def series(
    value: sp.Expr, x: sp.Symbol, x0: sp.Expr, n: int, dir: str, divisors: list[sp.Expr]
) -> sp.Expr:
    """Return the series of a value, and append to `divisors` what must be non-zero for it to hold.

    A `Piecewise` is expanded case by case, because SymPy takes the last case of one whose
    conditions it cannot decide.
    """
    near = Approach(x, sp.S(x0), dir)
    _require_within_reach(x, near.point)

    def expanded(expr: sp.Expr) -> sp.Expr:
        divisors.extend(near.conditions(expr))
        return sp.series(near.with_plain_angles(expr), x, x0, n, dir)

    if not value.has(sp.Piecewise):
        return expanded(value)
    gaps, cases, order = boundaries(value), [], sp.S.Zero
    at_point = [gap.subs(x, x0) for gap in gaps]
    if len(gaps) > 3 or any(h.has(sp.nan) or not is_provably_nonzero(h) for h in at_point):
        raise UndecidedError(
            f"The series of {brief(value)} depends on which case holds beside {x} = {x0}. Declare "
            "the symbols positive=True or negative=True, or substitute values."
        )
    # A boundary that moves with x is no case of its own: there the series is left undefined.
    possible_signs = [(-1, 1) if gap.has(x) else (-1, 1, 0) for gap in gaps]
    for signs in product(*possible_signs):
        condition = sp.And(*(s * h > 0 if s else sp.Eq(h, 0) for s, h in zip(signs, at_point)))
        if condition == sp.false:
            continue
        case = in_case(value, dict(zip(gaps, signs)))
        if case.has(sp.Piecewise):
            raise NotImplementedError("its cases are not given by signs")
        expansion = expanded(case)
        cases.append((expansion.removeO(), condition))
        if expansion.getO() is not None:
            order += expansion.getO()
    polynomial = cases[0][0] if len(cases) == 1 else _by_power(cases, x)
    return polynomial + order


def _by_power(cases: Sequence[tuple[sp.Expr, sp.Basic]], x: sp.Symbol) -> sp.Expr:
    """Join (polynomial, condition) cases into one polynomial with piecewise coefficients.

    An order term cannot stand beside the cases otherwise.
    """
    coefficients: dict[sp.Expr, list[sp.Expr]] = defaultdict(lambda: [sp.S.Zero] * len(cases))
    for n, (polynomial, _) in enumerate(cases):
        for term in sp.Add.make_args(polynomial):
            coefficient, power = term.as_independent(x, as_Add=False)
            coefficients[power][n] += coefficient
    conditions = [condition for _, condition in cases]
    return sp.Add(
        *(
            power * (values[0] if len(set(values)) == 1 else sp.Piecewise(*zip(values, conditions)))
            for power, values in coefficients.items()
        )
    )
