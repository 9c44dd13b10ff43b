"""The arguments and the result of a formula, read from SymPy's symbols."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import sympy as sp

from ...base.errors import InputError, InputTypeError
from ...base.messages import listing, shortened
from ...core.element import Element, terms_of, tidy_element
from ...exact.atoms import is_variable, variables
from ...exact.symbols import identity
from ...scalars.floats import without_floats
from ...scalars.reading import is_scalar, to_real_scalar
from ...scalars.zero import is_provably_zero, require_no_order_term


class Operand(NamedTuple):
    """One argument of a formula.

    A scalar has one symbol and no element. An element is affine in its symbols, and the array that
    is passed for it holds their values in this order.
    """

    symbols: tuple[sp.Expr, ...]
    element: Element | None = None

    @property
    def span(self) -> list[Element]:
        """Return the element that each symbol multiplies."""
        assert self.element is not None
        slopes: dict[sp.Expr, dict[int, sp.Expr]] = {symbol: {} for symbol in self.symbols}
        for k, value in terms_of(self.element).items():
            for symbol in variables(value) & slopes.keys():
                slopes[symbol][k] = sp.S.One if value == symbol else value.diff(symbol)
        return [tidy_element(self.element.algebra, terms) for terms in slopes.values()]


def _in_order(x: Element, symbols: set[sp.Expr]) -> tuple[sp.Expr, ...]:
    """Put an element's symbols in the order of the columns of its array.

    That is by number if they are named as `generic` names them, and else by place in the basis.
    """
    matches = {symbol: re.fullmatch(r"(.*?)([0-9]+)", str(symbol)) for symbol in symbols}
    numbered = {symbol: match for symbol, match in matches.items() if match}
    stems = {match[1] for match in numbered.values()}
    if len(numbered) == len(symbols) and len(stems) == 1:
        return tuple(sorted(symbols, key=lambda symbol: (int(numbered[symbol][2]), str(symbol))))
    appearances = []
    for _, value in sorted(terms_of(x).items()):
        appearances += sorted(variables(value) & symbols, key=str)
    return tuple(dict.fromkeys(appearances))


def _element_operand(x: Element, number: int, scalars: set[Hashable]) -> Operand:
    """Read the generic element that is argument `number`.

    Its own symbols are those that are neither scalar arguments nor parameters of its algebra.
    """
    others = scalars | set(map(identity, x.algebra.parameters))
    symbols = {
        s for value in terms_of(x).values() for s in variables(value) if identity(s) not in others
    }
    operand = Operand(_in_order(x, symbols), x)
    slopes = (value for y in operand.span for value in terms_of(y).values())
    if not symbols or any(variables(slope) & symbols for slope in slopes):
        raise InputError(
            f"Argument {number} is {shortened(repr(x), 60)}, which is no generic element: it must "
            'be linear in symbols of its own. Make it with A.generic("x", span), and list any '
            "other symbols as arguments."
        )
    return operand


def read_operands(arguments: object) -> list[Operand]:
    """Check the arguments that were given to `lambdify`, and find the symbols of each."""
    given = [arguments] if isinstance(arguments, Element | sp.Expr) else arguments
    if not isinstance(given, Sequence) or isinstance(given, str):
        raise InputTypeError("arguments must be a list of generic elements and SymPy symbols.")
    for number, x in enumerate(given):
        if not (isinstance(x, Element) or (isinstance(x, sp.Expr) and is_variable(x))):
            raise InputTypeError(
                f"Argument {number} must be a generic element or a SymPy symbol, not "
                f"{shortened(repr(x), 60)}."
            )
    scalars = {identity(to_real_scalar(x)) for x in given if not isinstance(x, Element)}
    operands = [
        _element_operand(x, number, scalars) if isinstance(x, Element) else Operand((x,))
        for number, x in enumerate(given)
    ]
    counts = Counter(identity(symbol) for operand in operands for symbol in operand.symbols)
    repeated = [name for name, count in counts.items() if count > 1]
    if repeated:
        raise InputError(
            f"The symbol {repeated[0]} is in two arguments. Give each a name of its own."
        )
    return operands


def read_outputs(expression: object, operands: Sequence[Operand]) -> dict[int, sp.Expr]:
    """Return the result's coefficients by basis index, written in the operands' own symbols.

    A scalar result is at index 0.
    """
    if isinstance(expression, Element):
        terms = sorted(terms_of(expression).items())
    elif is_scalar(expression):
        terms = [(0, to_real_scalar(expression))]
    else:
        raise InputTypeError(
            f"The expression must be an element or a scalar, not {type(expression).__name__}. "
            "For several results, lambdify each."
        )
    require_no_order_term(value for _, value in terms)
    own = {identity(symbol): symbol for operand in operands for symbol in operand.symbols}
    used = {symbol for _, value in terms for symbol in variables(value)}
    missing = sorted(str(symbol) for symbol in used if identity(symbol) not in own)
    if missing:
        raise InputError(
            f"The expression holds {listing(missing)}, which no argument provides. Add to the "
            "arguments, or substitute values."
        )
    changes = {symbol: own[identity(symbol)] for symbol in used if own[identity(symbol)] != symbol}
    exact = {k: without_floats(value).xreplace(changes) for k, value in terms}
    if not isinstance(expression, Element):
        return exact
    # Polynomials are tidy, but cos² + sin² − 1 may be left in a coefficient.
    return {k: v for k, v in exact.items() if not (v.has(sp.Function) and is_provably_zero(v))}
