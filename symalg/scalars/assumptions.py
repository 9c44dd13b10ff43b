"""Checks that a value meets the assumptions of the symbol that it replaces."""

from __future__ import annotations

from contextlib import suppress

import sympy as sp

from ..base.errors import InputError, UndecidedError
from ..exact.atoms import is_algebraic, replaced, variables
from ..exact.balls import NoEnclosure, enclose
from ..exact.writing.text import brief
from .floats import without_floats
from .identities import real_namesakes
from .reading import real_parts_of
from .zero import is_provably_nonzero, rational_constant, sign_of_number

# "Real" is not among them: every symbol is real, and `subs` has its own rule for complex values.
_FACTS = (
    *("positive", "negative", "zero", "integer", "even", "odd"),
    *("prime", "composite", "rational", "algebraic"),
)


def declared_facts(symbol: sp.Expr) -> dict[str, bool]:
    """Return those of a symbol's assumptions that some real numbers do not meet.

    Those that affirm something, such as positive=True, come first.
    """
    known = symbol.assumptions0 if symbol.is_Symbol else {}
    facts = [(fact, known[fact]) for fact in _FACTS if fact in known]
    return dict(sorted(facts, key=lambda pair: not pair[1]))


def _proved_facts(number: sp.Expr) -> dict[str, bool]:
    """Return the assumptions that can be proved of a number that is not known to be rational.

    SymPy cannot be asked, as it would find the sign in floats.
    """
    if is_provably_nonzero(real_parts_of(number)[1]):
        return {"complex": True, "real": False}
    facts = {"real": True}
    sign = sign_of_number(number)
    if sign:
        facts["positive" if sign > 0 else "negative"] = True
    if is_algebraic(number):
        return facts | {"algebraic": True, "rational": False}
    with suppress(NoEnclosure):
        if not enclose(number, 512).real.contains_integer():
            facts["integer"] = False
    if number.is_algebraic is False:
        facts["algebraic"] = False
    return facts


def _stand_in(value: sp.Expr) -> sp.Expr:
    """Return a substitute for a value, whose `is_positive` and so on can be trusted."""
    if value.free_symbols:
        return replaced(value, real_namesakes(variables(value)))
    rational = rational_constant(value)
    return sp.Dummy(**_proved_facts(value)) if rational is None else rational


def require_assumptions(symbol: sp.Expr, value: sp.Expr) -> None:
    """Refuse a value that is not proved to meet the assumptions of the symbol that it replaces.

    A value with symbols is refused only if it can never meet them.
    """
    facts = declared_facts(symbol)
    if not facts:
        return
    known = _stand_in(without_floats(value))
    answers = {fact: getattr(known, f"is_{fact}") for fact in facts}
    declared = {fact: fact if holds else f"not {fact}" for fact, holds in facts.items()}
    for fact, holds in facts.items():
        if answers[fact] is (not holds):
            raise InputError(
                f"The value {brief(value)} contradicts the assumption that {symbol} is "
                f"{declared[fact]}, which the result may rely on. Substitute first and compute "
                "afterwards, or use a symbol without that assumption."
            )
    for fact in facts:
        if answers[fact] is None and not value.free_symbols:
            raise UndecidedError(
                f"Cannot prove that {brief(value)} is {declared[fact]}, as {symbol} is assumed to "
                "be. Rewrite it, or use a symbol without that assumption."
            )
