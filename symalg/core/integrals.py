"""SymPy's integrals, with a check where it is known to drop terms."""

from __future__ import annotations

import sympy as sp

from ..base.errors import InputError, UndecidedError
from ..exact.number_text import brief
from ..scalars.floats import without_floats
from ..scalars.zero import is_zero


def _check_antiderivative(integrand: sp.Expr, variable: sp.Symbol) -> None:
    """For a real a of unknown sign, SymPy gives 0 as the integral of 1/(t² + a)."""
    divisors = (power.base for power in integrand.atoms(sp.Pow) if power.exp.is_negative)
    if not any(divisor.has(sp.Add) and divisor.has(variable) for divisor in divisors):
        return
    exact = without_floats(integrand)
    if not is_zero(sp.integrate(exact, variable).diff(variable) - exact, unknown=True):
        raise UndecidedError(
            f"SymPy's integral of {brief(integrand)} does not differentiate back to it. The form "
            "may depend on an unknown sign: declare the symbols positive=True or negative=True, "
            "or substitute values."
        )


def integrate(value: sp.Expr, *limits: sp.Expr | tuple[sp.Expr, ...], **options: object) -> sp.Expr:
    for limit in limits:
        integrand, value = value, sp.integrate(value, limit, **options)
        _check_antiderivative(integrand, limit[0] if isinstance(limit, tuple) else limit)
        if value.has(sp.oo, -sp.oo, sp.zoo, sp.nan, sp.AccumBounds):
            raise InputError(
                f"The integral of {brief(integrand)} is {brief(value)}, which may not be finite. "
                "If that depends on a sign, declare the symbol positive=True or negative=True."
            )
    return value
