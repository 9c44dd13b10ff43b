"""The arguments of `subs`, and their effect on one coefficient."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

import sympy as sp

from ..base.errors import InputError, InputTypeError
from ..base.messages import COMPLEX_HINT
from ..exact.atoms import atoms_of, is_variable, variables
from ..exact.symbols import identity, renaming
from ..exact.writing.text import brief
from .reading import ScalarLike, Symbolic, is_scalar
from .zero import divisor_is_zero, require_no_order_term

Substitutions: TypeAlias = (
    Mapping[str, ScalarLike | str]
    | Mapping[sp.Expr, ScalarLike | str]
    | Iterable[tuple[Symbolic | str, ScalarLike | str]]
    | Symbolic
    | str
)
Step = list[tuple[str | sp.Expr, object]]  # replacements that are made at once


def substitution_steps(
    values: object, new: Sequence[object], named: Mapping[str, object]
) -> list[Step]:
    """A dict is one step. A list of pairs is one step for each, as in SymPy."""
    steps: list[list[object]]
    if new:
        steps = [[(values, *new)]]
    elif values is None or isinstance(values, Mapping | sp.Dict):
        steps = [list((values or {}).items())]
    elif isinstance(values, Iterable) and not isinstance(values, str):
        steps = [list(values)] if isinstance(values, set | frozenset) else [[p] for p in values]
    else:
        steps = [[values]]
    if named:
        steps = [*steps[:-1], [*(steps[-1] if steps else ()), *named.items()]]
    return [_checked_step(step) for step in steps]


def _checked_step(pairs: Iterable[object]) -> Step:
    step: Step = []
    seen: dict[object, object] = {}
    for pair in pairs:
        if not isinstance(pair, tuple | list | sp.Tuple) or len(pair) != 2:
            raise InputTypeError(
                f"Write subs({{t: 1}}), subs(t, 1), subs([(t, 1)]) or subs(t=1); got {brief(pair)}."
            )
        old, value = pair
        if not (isinstance(old, str) or (isinstance(old, sp.Expr) and is_scalar(old))):
            raise InputTypeError(
                f"subs replaces scalar symbols, and {brief(old)} is not one. To send generators "
                "elsewhere, use homomorphism()."
            )
        if seen.setdefault(key_of(old), value) is not value and seen[key_of(old)] != value:
            raise InputError(f"subs has two different values for {old}. Keep one.")
        step.append((old, value))
    return step


def key_of(old: str | sp.Expr) -> object:
    return identity(old) if isinstance(old, sp.Expr) and is_variable(old) else old


def matched(
    step: Iterable[tuple[str | sp.Expr, sp.Expr]], values: Iterable[sp.Expr]
) -> dict[sp.Expr, sp.Expr]:
    """The replacements, for the very symbols that `values` hold under the given names."""
    symbols = set().union(*map(variables, values))
    by_name = {identity(symbol): symbol for symbol in symbols}
    replacements = {}
    for old, value in step:
        if key_of(old) in by_name:
            replacements[by_name[key_of(old)]] = value
        elif isinstance(old, sp.Expr) and not is_variable(old):
            replacements[old.xreplace(renaming([old], symbols))] = value
    return replacements


def substituted(
    value: sp.Expr, replacements: Mapping[sp.Expr, sp.Expr], read: Callable[[sp.Expr], sp.Expr]
) -> sp.Expr:
    if value.is_Number or not replacements:
        return value
    require_no_order_term(o for o in value.atoms(sp.Order) if o.has(*replacements))
    is_plain = all(atom.is_Symbol for atom in (*atoms_of(value), *replacements))

    def put(expr: sp.Expr) -> sp.Expr:  # `subs` is ten times slower
        return (
            expr.xreplace(replacements) if is_plain else expr.subs(replacements, simultaneous=True)
        )

    if divisor_is_zero(put(sp.denom(sp.together(value)))):
        raise InputError(f"These values make the denominator of {brief(value)} zero.")
    try:
        return read(put(value))
    except InputError as error:
        cause = str(error).replace(COMPLEX_HINT, "Substitute first, and compute afterwards.")
        raise type(error)(f"These values do not suit {brief(value)}. {cause}") from None
