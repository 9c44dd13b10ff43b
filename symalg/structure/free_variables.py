"""The variable of an element's polynomial must differ from the element's own symbols."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import chain, count

import sympy as sp

from ..base.errors import InputError, InputTypeError
from ..exact.symbols import identity
from ..exact.writing.text import brief
from ..text.tokens import is_name


def free_variable(
    given: sp.Symbol | str | None, taken: Collection[object], defaults: Iterable[str]
) -> sp.Symbol:
    """Return the given variable, once checked, or else choose one that is not taken.

    The choice is the first free name among `defaults`, lambda1, lambda2, …
    """
    if given is None:
        names = chain(defaults, (f"lambda{n}" for n in count(1)))
        return sp.Symbol(next(name for name in names if name not in taken))
    variable = sp.Symbol(given) if isinstance(given, str) and is_name(given) else given
    if not isinstance(variable, sp.Symbol) or not variable.is_commutative:
        raise InputTypeError(
            f"The variable must be a commutative symbol or a name, not {brief(given)}."
        )
    if identity(variable) in taken:
        raise InputError(f"The element holds the symbol {variable}; pass another variable.")
    return variable
