"""One name is one symbol. SymPy tells symbols apart by their assumptions, and prints them alike."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable

import sympy as sp
from sympy.core.function import AppliedUndef

from ..base.errors import InputError
from .atoms import atoms_of, variables

Renaming = dict[sp.Expr, sp.Expr]
Facts = dict[str, bool]


class SymbolConflict(InputError):
    """Two symbols of one name have assumptions that no number meets."""


def identity(symbol: sp.Expr) -> Hashable:
    """Return a symbol's name, which identifies it, or a dummy itself, as dummies must differ."""
    return symbol if isinstance(symbol, sp.Dummy) else getattr(symbol, "name", None) or str(symbol)


def _shared_facts(name: Hashable, namesakes: list[Facts]) -> Facts:
    """Return the assumptions that all the symbols share, once they are known to be compatible."""
    joint: Facts = {}
    for facts in namesakes:
        for fact in sorted(facts, key=lambda fact: (not facts[fact], len(fact), fact)):
            if joint.setdefault(fact, facts[fact]) != facts[fact]:
                raise _conflict(name, f"one is {fact} and the other is not")
    try:
        only_zero = sp.Symbol("x", **joint).is_zero
    except ValueError:
        only_zero = True
    if only_zero:
        raise _conflict(name, "their assumptions exclude each other")
    return {k: v for k, v in joint.items() if all(k in facts for facts in namesakes)}


def _conflict(name: Hashable, reason: str) -> SymbolConflict:
    return SymbolConflict(
        f"Two different symbols are named {name}: {reason}. Use one symbol, or rename the other."
    )


def _common_symbol(name: Hashable, namesakes: set[sp.Expr]) -> sp.Expr:
    """Return a symbol with just the shared assumptions, preferably one of these."""
    ordered = sorted(namesakes, key=lambda s: (s.is_Symbol, sorted(s.assumptions0.items())))
    facts = _shared_facts(name, [symbol.assumptions0 for symbol in ordered])
    fitting = (s for s in ordered if s.assumptions0 == facts or not s.is_Symbol)
    return next(fitting, sp.Symbol(str(name), **facts))


def renaming(values: Iterable[sp.Expr], kept: Collection[sp.Expr] = ()) -> Renaming:
    """Choose one symbol for all that share a name, and return the replacements that this needs.

    It is the one in `kept`, or else one with the assumptions that they share. With all their
    assumptions, SymPy would turn |t| into t, which a later `subs` could make wrong.
    """
    symbols, calls = defaultdict(set), defaultdict(set)
    for value in values:
        if not value.is_Number:
            for symbol in variables(value):
                symbols[identity(symbol)].add(symbol)
            for call in value.atoms(AppliedUndef):
                calls[call.name].add(call)
    own = {identity(symbol): symbol for symbol in kept if identity(symbol) in symbols}
    changes: Renaming = {}
    for name, namesakes in symbols.items():
        if name in own:
            namesakes.add(own[name])
        if len(namesakes) > 1:
            common = _common_symbol(name, namesakes)
            chosen = own.get(name, common)
            changes |= dict.fromkeys(namesakes - {chosen}, chosen)
    for name, namesakes in calls.items():
        if len({call.func for call in namesakes}) > 1:
            facts = _shared_facts(name, [dict(c.default_assumptions) for c in namesakes])
            function = sp.Function(name, **facts)
            changes |= {call: function(*call.args).xreplace(changes) for call in namesakes}
    return changes


def unified(expr: sp.Expr) -> sp.Expr:
    """Make the symbols that share a name in an expression one symbol."""
    return expr.xreplace(renaming(atoms_of(expr)))
