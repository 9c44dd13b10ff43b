"""Reads typed mathematics and SymPy expressions. Text is parsed, never evaluated as Python.

A value is a SymPy scalar or whatever the names stand for, which must have + and * with scalars.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import combinations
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
_YIELDING = ("tan", "cot", "sec", "csc", "exp")  # to a product of names with the same letters
_CONSTANTS = {"pi": sp.pi, "π": sp.pi, "GoldenRatio": sp.GoldenRatio}
_STARTS_FACTOR = ("name", "(", "[", "{", "√")
_MAX_DIGITS = 4000  # Python refuses to read longer integers


def raise_to(base: Parsed, exponent: Parsed) -> Parsed:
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
    check_expansion(result := base**exponent)
    return result


class _Parser:
    def __init__(
        self, text: str, names: Mapping[str, Parsed], hint: str, in_relation: bool
    ) -> None:
        self.text, self.names, self.in_relation = text, names, in_relation
        products = {name for name in _YIELDING if set(name) <= names.keys()}
        self.tokens = tokenize(text, names, (_FUNCTIONS | _CONSTANTS).keys() - products, hint)
        self.index = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self, *kinds: str) -> Token | None:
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

    def raised(self, base: Parsed, exponent: Parsed, token: Token) -> Parsed:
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
        while (token := self.take("*", "/")) or self.next.kind in _STARTS_FACTOR:
            start, factor = self.next, self.signed()
            if token and token.kind == "/":
                self.require_clear_divisor(start)
                factor = self.raised(factor, sp.S.NegativeOne, token)
            value = value * factor
        return value

    def require_clear_divisor(self, start: Token) -> None:
        """1/2x is x/2, but few who write 1/ab mean b/a."""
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
            return self.raised(base, self.number(token), token)
        if token := self.take("^"):
            if self.take("{"):
                return self.raised(base, self.closed("}"), token)
            return self.raised(base, self.signed(), token)
        return base

    def closed(self, closer: str) -> Parsed:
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
            return self.closed(")")
        if token := self.take("√"):
            return self.raised(self.atom(), sp.S.Half, token)
        if token := self.take("[", "{"):
            left = self.closed(",")
            right = self.closed("]" if token.kind == "[" else "}")
            return left * right + (-(right * left) if token.kind == "[" else right * left)
        if token := self.take("name"):
            return self.named(token)
        raise self.unexpected("a number, a name or a bracket")

    def named(self, token: Token) -> Parsed:
        if token.text in self.names:
            return self.names[token.text]
        if token.text in _CONSTANTS:
            return _CONSTANTS[token.text]
        self.expect("(")
        argument = self.closed(")")
        if not isinstance(argument, sp.Expr):
            has_method = token.text in ("exp", "sqrt") and not self.in_relation
            advice = f" For an element, call x.{token.text}()." * has_method
            raise parse_error(
                self.text, token.position, f"{token.text} takes only numbers.{advice}"
            )
        return _FUNCTIONS[token.text](argument)


def _require_clear_commas(parser: _Parser, commas: list[int], chains: list[list[Parsed]]) -> None:
    """A comma between digits may belong to a number, as in 1,000 or 0,5."""
    for index, left, right in zip(commas, chains, chains[1:]):
        before, comma, after = parser.tokens[index - 1 : index + 2]
        start, end = before.position, after.position + len(after.text)
        written = parser.text[start:end]
        if not re.fullmatch(r"[0-9]+,(\s(?=0[0-9]))?[0-9]+(\.[0-9]*)?", written):
            continue
        is_exponent = index > 1 and parser.tokens[index - 2].kind == "^"
        is_thousands = len(after.text.partition(".")[0]) == 3
        if is_thousands or not (is_exponent or (len(left) > 1 and len(right) > 1)):
            one = before.text + ("" if is_thousands else ".") + after.text
            problem = (
                f"{written!r} is ambiguous; write {one} for one number, or "
                f"'{before.text}; {after.text}' to end a relation."
            )
            raise parse_error(parser.text, comma.position, problem)


def _run(text: str, names: Mapping[str, Parsed], hint: str, equations: bool) -> list[list[Parsed]]:
    parser, commas = _Parser(text, names, hint, equations), []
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
    """The sides of each chain in "a = b = c, d = e"."""
    return _run(text, names, hint, equations=True)


def parse_value(text: str, names: Mapping[str, Parsed]) -> Parsed:
    # In a relation π cannot be a coefficient, so there the letters have one reading.
    if (
        {"p", "i"} <= names.keys()
        and "pi" not in names
        and (pi := re.search(r"(?<![^\W\d])pi\b", text))
    ):
        raise parse_error(text, pi.start(), "'pi' is ambiguous; write p*i or π.")
    return _run(text, names, "", equations=False)[0][0]


def require_noncommutative(generators: Iterable[sp.Symbol]) -> None:
    for symbol in sorted((s for s in generators if s.is_commutative), key=str):
        raise InputTypeError(
            f"The element {symbol} is a commutative symbol, so SymPy has already reordered "
            "its products. Make it with symbols(..., commutative=False), or use a string."
        )


def names_elements(expr: sp.Expr, names: Mapping[str, Parsed]) -> list[sp.Symbol]:
    """The symbols in `expr` that stand for something other than a scalar."""
    found = variables(expr) if expr.is_commutative else expr.free_symbols
    named = (s for s in found if not isinstance(names.get(str(s), s), sp.Expr))
    return sorted(named, key=str)


def _require_known_order(product: sp.Mul, names: Mapping[str, Parsed]) -> None:
    for left, right in combinations((names_elements(factor, names) for factor in product.args), 2):
        for a, b in ((a, b) for a in left for b in right if a.name != b.name):
            x, y = names[a.name], names[b.name]
            if (a.is_commutative or b.is_commutative) and x * y != y * x:
                require_noncommutative([a, b])


def read_sympy(expr: Parsed, names: Mapping[str, Parsed]) -> Parsed:
    """The value of a SymPy expression whose symbols are matched to `names` by name."""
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
