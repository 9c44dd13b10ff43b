"""Names, and the splitting of typed mathematics into tokens."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple, TypeAlias

import sympy as sp

from ..base.arguments import as_list
from ..base.errors import InputError, ParseError
from ..base.messages import COMPLEX_HINT
from ..scalars.reading import Symbolic

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_PLAIN = str.maketrans(_SUPERSCRIPTS, "0123456789-")
_OPERATORS = (
    {c: c for c in "+-*/^=,()[]{}√"} | dict.fromkeys("−–", "-") | dict.fromkeys("·⋅×∗∙", "*")
)
_NUMBER = re.compile(r"[0-9]+\.?[0-9]*|\.[0-9]+")
_EXPONENT = re.compile(r"[eE][+-]?[0-9]{1,4}(?![0-9])")
_FRACTIONS = "½⅓⅔¼¾⅛"


class Token(NamedTuple):
    kind: str  # "number", "name", "superscript", "end", or the operator itself
    text: str
    position: int


def _is_name_character(character: str) -> bool:
    if character in _SUPERSCRIPTS or character in _FRACTIONS:
        return False
    return unicodedata.category(character)[0] in "LMN" or character in "_₊₋⁺'′†∞∧∂∇"


def is_name(text: str) -> bool:
    return bool(text) and not text[0].isdigit() and all(map(_is_name_character, text))


Names: TypeAlias = str | Symbolic | Iterable[str | Symbolic]


def read_names(names: Names, what: str) -> tuple[str, ...]:
    """Names from "a b", "a, b" or a list of strings or symbols."""
    if isinstance(names, str):
        items = names.replace(",", " ").split()
    elif isinstance(names, sp.Symbol):
        items = [names.name]
    else:
        items = [getattr(item, "name", item) for item in as_list(names, what)]
    for item in items:
        if not isinstance(item, str) or not is_name(item):
            raise InputError(
                f"{item!r} cannot be one of the {what}: a name starts with a letter and holds "
                "letters, digits, subscripts, primes or _."
            )
    require_distinct(items, what)
    return tuple(items)


def require_distinct(names: Collection[str], what: str) -> None:
    if len(set(names)) < len(names):
        repeated = next(name for name in names if list(names).count(name) > 1)
        raise InputError(f"The name {repeated!r} occurs twice among the {what}; rename one.")


def parse_error(text: str, position: int, problem: str) -> ParseError:
    start = max(0, position - 40)
    excerpt = re.sub(r"\s", " ", text[start : position + 40])
    return ParseError(
        f"At position {position} of {excerpt!r}: {problem}\n"
        f"  {excerpt}\n  {' ' * (position - start)}^",
        text=text,
        position=position,
    )


def _readings(run: str, names: Collection[str]) -> tuple[list[list[str]], int]:
    """Up to two ways to write `run` as a product of names, and how far any attempt gets."""
    if run in names:
        return [[run]], len(run)
    lengths = sorted({len(name) for name in names})
    ways: dict[int, list[list[str]]] = {0: [[]]}
    for start in range(len(run)):
        for length in lengths if start in ways else ():
            if start + length <= len(run) and (piece := run[start : start + length]) in names:
                known = ways.setdefault(start + length, [])
                known += [[*way, piece] for way in ways[start]][: 2 - len(known)]
    return ways.get(len(run), []), max(ways)


def _run_at(text: str, position: int) -> str:
    end = position
    while end < len(text) and _is_name_character(text[end]):
        end += 1
    return text[position:end]


def _name_tokens(
    text: str, position: int, names: Collection[str], builtins: Collection[str], hint: str
) -> Iterator[Token]:
    run = _run_at(text, position)
    is_call = text[position + len(run) :].lstrip().startswith("(")
    readings, reached = _readings(run, names)
    if run in builtins and run not in names and (is_call or not readings):
        readings = [[run]]
    if not readings:  # as in 2πi
        readings = _readings(run, {*names, "π", "pi"})[0]
    if not readings:
        # In "e1e7" the fault is at e7; in "e17" it is the whole name.
        offset = reached if is_name(run[reached:]) else 0
        known = ", ".join(list(names)[:24]) + (", …" if len(names) > 24 else "")
        problem = f"unknown name {run[offset:]!r}. The known generators are {known or 'none'}."
        if _readings(run, {*names, "i", "I"})[0]:
            hint = f" If it holds the imaginary unit: {COMPLEX_HINT[0].lower()}{COMPLEX_HINT[1:]}"
        raise parse_error(text, position + offset, problem + hint)
    if len(readings) > 1:
        options = " or ".join("*".join(reading) for reading in readings)
        raise parse_error(text, position, f"{run!r} is ambiguous; write {options}.")
    for name in readings[0]:
        yield Token("name", name, position)
        position += len(name)


def tokenize(
    text: str, names: Collection[str], builtins: Collection[str], hint: str
) -> list[Token]:
    tokens: list[Token] = []
    position = 0
    while position < len(text):
        character, end = text[position], position + 1
        if number := _NUMBER.match(text, position):
            end = number.end()
            # 2e1 is 2*e1 where e1 is a name, and a slip such as 2e7 must not become twenty million.
            exponent = _EXPONENT.match(text, end)
            if exponent and not _may_be_name(_run_at(text, end), names):
                end = exponent.end()
            if exponent:
                _require_one_reading(text, number, exponent, names)
            tokens.append(Token("number", text[position:end], position))
        elif character in _FRACTIONS:
            fraction = unicodedata.normalize("NFKC", character).replace("⁄", "/")
            tokens.append(Token("number", fraction, position))
        elif character in _SUPERSCRIPTS:
            while end < len(text) and text[end] in _SUPERSCRIPTS:
                end += 1
            tokens.append(Token("superscript", text[position:end].translate(_PLAIN), position))
        elif text.startswith(("**", "=="), position):
            end += 1
            tokens.append(Token("^" if character == "*" else "=", character * 2, position))
        elif character in _OPERATORS:
            tokens.append(Token(_OPERATORS[character], character, position))
        elif _is_name_character(character):
            tokens.extend(_name_tokens(text, position, names, builtins, hint))
            end = position + len(_run_at(text, position))
        elif not character.isspace():
            raise parse_error(text, position, f"the character {character!r} has no meaning here.")
        position = end
    return [*tokens, Token("end", "", len(text))]


def _may_be_name(run: str, names: Collection[str]) -> bool:
    if len(run) == 1:
        return run in names
    return any(name.rstrip("0123456789") == run[0] for name in names)


def _loosely(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().replace("_", "")


def _require_one_reading(
    text: str, number: re.Match[str], exponent: re.Match[str], names: Collection[str]
) -> None:
    """Of 2E1 where e1 is a name, and of 1e-3 where e is."""
    run = _run_at(text, exponent.start())
    if len(run) == 1:
        lookalike = f"{run} {exponent[0][1]} {exponent[0][2:]}" if run in names else None
    elif _may_be_name(run, names):
        return
    else:
        known, digits = {_loosely(name): name for name in names}, exponent[0][1:]
        blade = [known.get(f"e{digit}", "") for digit in digits]
        is_blade = all(blade) and len(set(digits)) == len(digits)
        lookalike = known.get(f"e{digits}") or ("*".join(blade) if is_blade else None)
    if lookalike:
        problem = (
            f"'{number[0]}{exponent[0]}' is ambiguous; write {number[0]}*{lookalike} or "
            f"{number[0]}*10^{int(exponent[0][1:])}."
        )
        raise parse_error(text, number.start(), problem)
