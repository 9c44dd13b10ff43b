"""Reads the arguments of `subs`, and applies them to one coefficient."""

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
    """Read the arguments of `subs` as a list of steps, to be made one after another.

    A dict or a set is one step. A list of pairs is one step for each, as in SymPy. Keyword
    arguments join the last step.
    """
    steps: list[list[object]]
    if new:
        steps = [[(values, *new)]]
    elif values is None:
        steps = [[]]
    elif isinstance(values, Mapping | sp.Dict):
        steps = [list(values.items())]
    elif isinstance(values, set | frozenset):
        steps = [list(values)]
    elif isinstance(values, Iterable) and not isinstance(values, str):
        steps = [[pair] for pair in values]
    else:
        steps = [[values]]
    if named:
        last = steps.pop() if steps else []
        steps.append([*last, *named.items()])
    return [_checked_step(step) for step in steps]


def _checked_step(pairs: Iterable[object]) -> Step:
    """Check that a step consists of pairs, and gives no symbol two different values."""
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
        earlier = seen.setdefault(key_of(old), value)
        if earlier is not value and earlier != value:
            raise InputError(f"subs has two different values for {old}. Keep one.")
        step.append((old, value))
    return step


def key_of(old: str | sp.Expr) -> object:
    """Return a key under which a name and all the symbols of that name are the same."""
    return identity(old) if isinstance(old, sp.Expr) and is_variable(old) else old


def matched(
    step: Iterable[tuple[str | sp.Expr, sp.Expr]], values: Iterable[sp.Expr]
) -> dict[sp.Expr, sp.Expr]:
    """Return a step's replacements, keyed by the symbols that `values` hold under its names."""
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
    """Substitute in one coefficient, refusing a zero denominator, and `read` the result."""
    if value.is_Number or not replacements:
        return value
    require_no_order_term(o for o in value.atoms(sp.Order) if o.has(*replacements))
    is_plain = all(atom.is_Symbol for atom in (*atoms_of(value), *replacements))

    def put(expr: sp.Expr) -> sp.Expr:
        if is_plain:
            return expr.xreplace(replacements)  # `subs` is ten times slower
        return expr.subs(replacements, simultaneous=True)

    if divisor_is_zero(put(sp.denom(sp.together(value)))):
        raise InputError(f"These values make the denominator of {brief(value)} zero.")
    try:
        return read(put(value))
    except InputError as error:
        cause = str(error).replace(COMPLEX_HINT, "Substitute first, and compute afterwards.")
        raise type(error)(f"These values do not suit {brief(value)}. {cause}") from None
