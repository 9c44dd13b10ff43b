"""Reads typed mathematics and SymPy expressions. Text is parsed, never evaluated as Python.

A value is a SymPy scalar or whatever the names stand for, which must have + and * with scalars.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import combinations, product
from operator import add, mul
from typing import Any, TypeAlias

import sympy as sp

from ..base.errors import InputError, InputTypeError, ParseError
from ..base.limits import check_limit
from ..exact.atoms import variables
from ..exact.writing.text import brief
from ..scalars.growth import check_expansion
from ..scalars.reading import is_scalar, to_exact_scalar
from ..scalars.rounded import notice
from ..scalars.zero import is_zero
from .tokens import Token, parse_error, tokenize

Parsed: TypeAlias = Any  # any mix of SymPy scalars and what the names stand for

_FUNCTIONS = {"cbrt": lambda x: sp.real_root(x, 3)} | {
    name: getattr(sp, name) for name in ("sqrt", "cos", "sin", "tan", "cot", "sec", "csc", "exp")
}
# If all the letters of one of these are names, it is read as their product.
_UNRESERVED_FUNCTIONS = ("tan", "cot", "sec", "csc", "exp")
_CONSTANTS = {"pi": sp.pi, "π": sp.pi, "GoldenRatio": sp.GoldenRatio}
_STARTS_FACTOR = ("name", "(", "[", "{", "√")
_MAX_DIGITS = 4000  # Python refuses to read longer integers


def raise_to(base: Parsed, exponent: Parsed) -> Parsed:
    """Raise a scalar or an element to a rational power, unless the result would be too large."""
    if not isinstance(exponent, sp.Expr) or not exponent.is_Rational:
        raise InputError("An exponent must be a rational number.")
    if not isinstance(base, sp.Expr):
        if not exponent.is_Integer:
            raise InputError("Only numbers can have a fractional exponent.")
        return base ** int(exponent)
    if exponent < 0 and is_zero(base):
        raise InputError("Division by zero.")
    size = sum(max(abs(r.p), r.q).bit_length() for r in base.atoms(sp.Rational))
    if base not in (0, 1, -1):
        check_limit("max_bits", max(size, 1) * abs(exponent.p), "The size of a power")
    if not (base.is_Rational and exponent.is_Integer):
        check_limit("max_word_length", max(abs(exponent.p), exponent.q), "An exponent")
    result = base**exponent
    check_expansion(result)
    return result


class _ExpressionParser:
    """A recursive-descent parser that computes the value as it reads.

    Its rules, from the loosest to the tightest, are `sum`, `product`, `signed`, `power` and `atom`.
    Factors side by side are multiplied; [a, b] is a commutator and {a, b} an anticommutator.
    """

    def __init__(
        self, text: str, names: Mapping[str, Parsed], hint: str, in_relation: bool
    ) -> None:
        self.text, self.names, self.in_relation = text, names, in_relation
        products = {name for name in _UNRESERVED_FUNCTIONS if set(name) <= names.keys()}
        self.tokens = tokenize(text, names, (_FUNCTIONS | _CONSTANTS).keys() - products, hint)
        self.index = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self, *kinds: str) -> Token | None:
        """Consume and return the next token if it is of one of these kinds."""
        if self.next.kind not in kinds:
            return None
        self.index += 1
        return self.tokens[self.index - 1]

    def unexpected(self, wanted: str) -> ParseError:
        found = "the end" if self.next.kind == "end" else repr(self.next.text)
        return parse_error(self.text, self.next.position, f"expected {wanted}, found {found}.")

    def expect(self, kind: str) -> None:
        if not self.take(kind):
            raise self.unexpected("an operator" if kind == "end" else repr(kind))

    def power_at(self, base: Parsed, exponent: Parsed, token: Token) -> Parsed:
        """Compute a power, and report a failure at the position of `token`."""
        try:
            return raise_to(base, exponent)
        except InputError as error:
            raise parse_error(self.text, token.position, str(error)) from None

    def sum(self) -> Parsed:
        value = self.product()
        while token := self.take("+", "-"):
            term = self.product()
            value = value + (term if token.kind == "+" else -term)
        return value

    def product(self) -> Parsed:
        value = self.signed()
        while self.next.kind in ("*", "/") or self.next.kind in _STARTS_FACTOR:
            token = self.take("*", "/")
            start, factor = self.next, self.signed()
            if token and token.kind == "/":
                self.require_clear_divisor(start)
                factor = self.power_at(factor, sp.S.NegativeOne, token)
            value = value * factor
        return value

    def require_clear_divisor(self, start: Token) -> None:
        """Refuse a divisor, just read from `start` on, that runs into a further name.

        1/2x is x/2, but few who write 1/ab mean b/a.
        """
        last, following = self.tokens[self.index - 1], self.next
        is_joined = following.position == last.position + len(last.text)
        is_power = start is last or last.kind in ("number", "superscript")
        if not (start.text in self.names and is_power and following.kind == "name" and is_joined):
            return
        # In a relation, x/ab with a parameter a and a generator b is b·x/a.
        is_scalar_next = isinstance(self.names.get(following.text, sp.S.One), sp.Expr)
        is_scalar_first = isinstance(self.names[start.text], sp.Expr)
        if is_scalar_next or not (self.in_relation and is_scalar_first):
            a, b = self.text[start.position : following.position], following.text
            problem = f"'/{a}{b}' is ambiguous; write /({a}*{b}) or /{a}*{b}."
            raise parse_error(self.text, last.position, problem)

    def signed(self) -> Parsed:
        if token := self.take("+", "-"):
            return self.signed() if token.kind == "+" else -self.signed()
        return self.power()

    def power(self) -> Parsed:
        base = self.atom()
        if token := self.take("superscript"):
            if not token.text.removeprefix("-").isdigit():
                raise parse_error(self.text, token.position, "this exponent is no integer.")
            return self.power_at(base, self.number(token), token)
        if token := self.take("^"):
            if self.take("{"):
                return self.power_at(base, self.sum_until("}"), token)
            return self.power_at(base, self.signed(), token)
        return base

    def sum_until(self, closer: str) -> Parsed:
        value = self.sum()
        self.expect(closer)
        return value

    def number(self, token: Token) -> sp.Rational:
        if len(token.text) > _MAX_DIGITS:
            raise parse_error(self.text, token.position, f"over {_MAX_DIGITS} digits.")
        number = sp.Rational(*Fraction(token.text).as_integer_ratio())
        if not number.is_Integer and "/" not in token.text:  # ½ arrives as 1/2
            notice([Decimal(token.text)])
        return number

    def atom(self) -> Parsed:
        if token := self.take("number"):
            return self.number(token)
        if self.take("("):
            return self.sum_until(")")
        if token := self.take("√"):
            return self.power_at(self.atom(), sp.S.Half, token)
        if token := self.take("[", "{"):
            left = self.sum_until(",")
            if token.kind == "[":
                right = self.sum_until("]")
                return left * right + -(right * left)
            right = self.sum_until("}")
            return left * right + right * left
        if token := self.take("name"):
            return self.named(token)
        raise self.unexpected("a number, a name or a bracket")

    def named(self, token: Token) -> Parsed:
        """Return the value of a name or a constant, or read and apply a function call."""
        if token.text in self.names:
            return self.names[token.text]
        if token.text in _CONSTANTS:
            return _CONSTANTS[token.text]
        self.expect("(")
        argument = self.sum_until(")")
        if not isinstance(argument, sp.Expr):
            has_method = token.text in ("exp", "sqrt") and not self.in_relation
            advice = f" For an element, call x.{token.text}()." if has_method else ""
            raise parse_error(
                self.text, token.position, f"{token.text} takes only numbers.{advice}"
            )
        return _FUNCTIONS[token.text](argument)


def _require_clear_commas(
    parser: _ExpressionParser, commas: list[int], chains: list[list[Parsed]]
) -> None:
    """Refuse a comma between digits that may belong to a number, as in 1,000 or 0,5.

    `commas` holds the indices of the tokens that separate the chains of equations.
    """
    for index, left, right in zip(commas, chains, chains[1:]):
        before, comma, after = parser.tokens[index - 1 : index + 2]
        start, end = before.position, after.position + len(after.text)
        written = parser.text[start:end]
        if not re.fullmatch(r"[0-9]+,(\s(?=0[0-9]))?[0-9]+(\.[0-9]*)?", written):
            continue
        is_exponent = index > 1 and parser.tokens[index - 2].kind == "^"
        separates_equations = len(left) > 1 and len(right) > 1
        is_thousands = len(after.text.partition(".")[0]) == 3
        if is_thousands or not (is_exponent or separates_equations):
            one = before.text + after.text if is_thousands else f"{before.text}.{after.text}"
            problem = (
                f"{written!r} is ambiguous; write {one} for one number, or "
                f"'{before.text}; {after.text}' to end a relation."
            )
            raise parse_error(parser.text, comma.position, problem)


def _parse(
    text: str, names: Mapping[str, Parsed], hint: str, equations: bool
) -> list[list[Parsed]]:
    """Return the sides of each chain of equations, or without `equations` one chain of one side."""
    parser, commas = _ExpressionParser(text, names, hint, equations), []
    try:
        chains = [[parser.sum()]]
        while equations and (token := parser.take("=", ",")):
            if token.kind == ",":
                chains.append([])
                commas.append(parser.index - 1)
            chains[-1].append(parser.sum())
    except RecursionError:
        raise parse_error(text, parser.next.position, "brackets are nested too deeply.") from None
    parser.expect("end")
    _require_clear_commas(parser, commas, chains)
    return chains


def parse_equations(text: str, names: Mapping[str, Parsed], hint: str = "") -> list[list[Parsed]]:
    """Return the sides of each chain of equations: [[a, b, c], [d, e]] for "a = b = c, d = e"."""
    return _parse(text, names, hint, equations=True)


def parse_value(text: str, names: Mapping[str, Parsed]) -> Parsed:
    """Return the value of an expression, in which `names` says what each name stands for."""
    # In a relation π cannot be a coefficient, so there the letters have one reading.
    if {"p", "i"} <= names.keys() and "pi" not in names:
        pi = re.search(r"(?<![^\W\d])pi\b", text)  # with no letter before or after it
        if pi:
            raise parse_error(text, pi.start(), "'pi' is ambiguous; write p*i or π.")
    return _parse(text, names, "", equations=False)[0][0]


def require_noncommutative(generators: Iterable[sp.Symbol]) -> None:
    """Refuse generators that are commutative symbols, whose products SymPy reorders."""
    commutative = [symbol for symbol in generators if symbol.is_commutative]
    if commutative:
        symbol = min(commutative, key=str)
        raise InputTypeError(
            f"The element {symbol} is a commutative symbol, so SymPy has already reordered "
            "its products. Make it with symbols(..., commutative=False), or use a string."
        )


def names_elements(expr: sp.Expr, names: Mapping[str, Parsed]) -> list[sp.Symbol]:
    """Return the symbols of an expression that name an element rather than a scalar."""
    found = variables(expr) if expr.is_commutative else expr.free_symbols
    named = (s for s in found if not isinstance(names.get(str(s), s), sp.Expr))
    return sorted(named, key=str)


def _require_known_order(expr: sp.Mul, names: Mapping[str, Parsed]) -> None:
    """Refuse a product that SymPy may have reordered, although its elements do not commute."""
    by_factor = [names_elements(factor, names) for factor in expr.args]
    for left, right in combinations(by_factor, 2):
        for a, b in product(left, right):
            if a.name == b.name:
                continue
            x, y = names[a.name], names[b.name]
            if (a.is_commutative or b.is_commutative) and x * y != y * x:
                require_noncommutative([a, b])


def read_sympy(expr: Parsed, names: Mapping[str, Parsed]) -> Parsed:
    """Return the value of a SymPy expression, whose symbols are looked up in `names` by name."""
    if is_scalar(expr) and not (isinstance(expr, sp.Expr) and names_elements(expr, names)):
        return to_exact_scalar(expr)
    if not isinstance(expr, sp.Expr):
        raise InputError(f"Expected text or a SymPy expression, not {brief(expr)}.")
    if expr.is_Symbol:
        if expr.name not in names:
            raise ParseError(
                f"Unknown noncommutative symbol {expr.name!r}. "
                f"The known generators are {', '.join(names)}."
            )
        return names[expr.name]
    if expr.is_Mul:
        _require_known_order(expr, names)
    if expr.is_Add or expr.is_Mul:
        return reduce(add if expr.is_Add else mul, (read_sympy(a, names) for a in expr.args))
    if expr.is_Pow:
        return raise_to(read_sympy(expr.base, names), read_sympy(expr.exp, names))
    raise InputError(f"{brief(expr)} is not a polynomial in the generators.")
