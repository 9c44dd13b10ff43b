"""The minimal polynomial of an element is the first linear dependency among its powers."""

from __future__ import annotations

import sympy as sp

from ..base.errors import InputError, InputTypeError
from ..core.definition import definition_of
from ..core.element import Element, terms_of
from ..core.terms import in_one_field
from ..exact.atoms import is_variable
from ..exact.symbols import identity
from ..exact.writing.text import brief
from ..scalars.reading import to_exact_real
from .free_variables import free_variable


def minimal_polynomial(x: Element, variable: sp.Symbol | str | None = None) -> sp.Poly:
    """Return the monic real polynomial of least degree that sends `x` to zero.

    With symbols in `x`, it is that for generic values.

    Parameters
    ----------
    x : Element
    variable : Symbol or str, optional
        By default ``t``, or ``lambda`` if `x` holds a t.

    Examples
    --------
    >>> sa.minimal_polynomial(sa.quaternions()("1 + i + j")).as_expr()
    t**2 - 2*t + 3
    """
    if not isinstance(x, Element):
        raise InputTypeError(f"minimal_polynomial needs an element of an algebra, not {x!r}.")
    exact = {k: to_exact_real(value) for k, value in terms_of(x).items()}
    table, vector = in_one_field(definition_of(x.algebra), exact)
    for parameter in table.field.parameters:
        if not is_variable(parameter):
            raise InputError(
                f"Put a symbol or an exact algebraic number in place of {brief(parameter)}."
            )
    variable = free_variable(variable, set(map(identity, table.field.parameters)), ["t", "lambda"])
    coefficients, _ = table.minimal_polynomial(vector)
    return sp.Poly([table.field.to_sympy(c) for c in reversed(coefficients)], variable)
