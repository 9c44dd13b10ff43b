"""This module applies SymPy's verbs to an element's coefficients, with every symbol real.

A verb is a function of an expression, such as `simplify`, `diff` or `integrate`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

import sympy as sp

from ..base.errors import InputError, InputTypeError, InvolutionError, SymalgError
from ..exact.atoms import replaced, variables
from ..exact.symbols import identity, renaming
from ..exact.writing.text import brief
from ..scalars.identities import real_namesakes
from ..scalars.reading import ScalarLike, is_scalar, to_real_scalar, to_scalar
from ..scalars.tidying import tidy
from ..scalars.zero import is_provably_zero
from ..text.parser import parse_value
from ..text.tokens import is_name
from .definition import Definition
from .terms import (
    Terms,
    complex_terms,
    read_scalar,
    scale_terms,
    terms_are_equal,
    with_real_coefficients,
)

Verb: TypeAlias = Callable[..., sp.Expr]
Argument: TypeAlias = ScalarLike | str | tuple[ScalarLike | str, ...]


def _symbols_in(arguments: Iterable[object]) -> set[sp.Expr]:
    found: set[sp.Expr] = set()
    for argument in arguments:
        if isinstance(argument, tuple | list | sp.Tuple):
            found |= _symbols_in(argument)
        elif isinstance(argument, sp.Expr):
            found |= variables(argument)
    return found


def _renamed(argument: object, changes: Mapping[sp.Expr, sp.Expr]) -> object:
    if isinstance(argument, tuple | list | sp.Tuple):
        return tuple(_renamed(item, changes) for item in argument)
    return replaced(argument, changes) if isinstance(argument, sp.Expr) else argument


def _with_symbols(argument: object) -> object:
    """Read the text in an argument as symbols or numbers, since SymPy would run it as Python."""
    if isinstance(argument, tuple | list):
        return tuple(map(_with_symbols, argument))
    if isinstance(argument, str):
        return sp.Symbol(argument) if is_name(argument) else parse_value(argument, {})
    if not isinstance(argument, sp.Expr | sp.Tuple | None) and not is_scalar(argument):
        raise InputTypeError(f"Expected a symbol or a number, not {brief(argument)}.")
    return argument


def apply_verb(
    algebra: Definition, terms: Terms, verb: Verb, *arguments: object, **options: object
) -> Terms:
    """Call `verb(coefficient, *arguments, **options)` on each term, and keep the results' form."""
    arguments = tuple(map(_with_symbols, arguments))
    held = _symbols_in([*terms.values(), *algebra.parameters])
    given = _symbols_in(arguments)
    # One name is one symbol, and SymPy must know that it is real.
    same = renaming([*held, *given], held)
    real = real_namesakes(s for s in held | given - same.keys() if type(s) is sp.Symbol)
    to_real = real | {old: real.get(new, new) for old, new in same.items()}
    back = {new: old for old, new in real.items()}
    results = {}
    for k, value in terms.items():
        try:
            result = verb(
                replaced(value, to_real), *(_renamed(a, to_real) for a in arguments), **options
            )
        except SymalgError:
            raise
        except (ValueError, TypeError, NotImplementedError, sp.PoleError) as error:
            name = getattr(verb, "__name__", "function")
            cause = str(error) if str(error) else type(error).__name__
            raise InputError(
                f"SymPy's {name} fails on the coefficient {brief(value)}: {cause}"
            ) from error
        result = replaced(result, back)
        if result.has(sp.Order):
            without_order = result.xreplace(dict.fromkeys(result.atoms(sp.Order), sp.S.Zero))
            to_scalar(without_order)  # refuses what is not finite
            results[k] = result
        else:
            results[k] = to_real_scalar(result)
    return {k: value for k, value in results.items() if not (value.is_Number and value.is_zero)}


def only_symbol(terms: Terms) -> sp.Expr:
    """Return the one symbol in the coefficients, or raise if there are more or none."""
    symbols = _symbols_in(terms.values())
    if len(symbols) != 1:
        raise InputError(f"Name the variable: this element holds {len(symbols)} symbols.")
    return symbols.pop()


def calculus_arguments(
    algebra: Definition, terms: Terms, given: Sequence[object]
) -> Sequence[object]:
    """Return the variables of a derivative or an integral, by default the only symbol.

    A parameter of the algebra is refused.
    """
    if not given:
        given = [only_symbol(terms)]
    firsts = (
        item[0] if isinstance(item, tuple | list | sp.Tuple) and item else item for item in given
    )
    names = {identity(symbol) for symbol in _symbols_in(map(_with_symbols, firsts))}
    for parameter in algebra.parameters:
        if identity(parameter) in names:
            raise InputError(
                f"The products in {algebra} depend on {parameter}, so the product rule would fail. "
                "To treat the coefficients alone, use x.applyfunc(lambda c: ...)."
            )
    return given


def map_coefficients(
    algebra: Definition, terms: Terms, function: Callable[[sp.Expr], object]
) -> Terms:
    """Apply a function to every coefficient, zeros too; with complex scalars, to complex ones."""
    step = 2 if algebra.is_complex else 1
    values = complex_terms(algebra, terms) if algebra.is_complex else terms
    mapped = {}
    for k in range(algebra.dim // step):
        mapped[step * k] = read_scalar(algebra, function(values.get(k, sp.S.Zero)))
    real = with_real_coefficients(algebra, mapped)
    changes = renaming(real.values(), algebra.parameters)
    return {k: v.xreplace(changes) for k, v in real.items() if not (v.is_Number and v.is_zero)}


def scalar_value(algebra: Definition, terms: Terms) -> sp.Expr | None:
    """Return c if the element is c times 1, or else None."""
    unit = algebra.field.write(algebra.table.unit)
    own, one = (complex_terms(algebra, v) if algebra.is_complex else v for v in (terms, unit))
    value = own.get(min(one), sp.S.Zero) / one[min(one)]
    return value if terms_are_equal(terms, scale_terms(algebra, value, unit)) else None


def root_of_trace(algebra: Definition, square: Terms) -> sp.Expr:
    """Return the length √(tr(x* x) / dim) of an element x, from the terms of x* x."""
    trace = algebra.field.write(algebra.table.trace)
    value = tidy(sp.Add(*(c * square[k] for k, c in trace.items() if k in square)) / algebra.dim)
    if is_provably_zero(value):
        return sp.S.Zero
    try:
        return apply_verb(algebra, {0: value}, sp.sqrt)[0]
    except InputTypeError:
        raise InvolutionError(
            f"The trace of x* x is {brief(value)}, which is negative, so x has no length under "
            'this involution. Switch with A.with_involution("positive").'
        ) from None
