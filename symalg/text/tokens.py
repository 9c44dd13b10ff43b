"""Says what a name is, and splits typed mathematics into tokens."""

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
    """A piece of the text, with the index at which it starts."""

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
    """Return the distinct, valid names in "a b", "a, b" or a list of strings or symbols."""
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
    """Return an error that quotes the text and points at the position of the fault."""
    start = max(0, position - 40)
    excerpt = re.sub(r"\s", " ", text[start : position + 40])
    return ParseError(
        f"At position {position} of {excerpt!r}: {problem}\n"
        f"  {excerpt}\n  {' ' * (position - start)}^",
        text=text,
        position=position,
    )


class _Readings(NamedTuple):
    """The ways in which a run of letters and digits is a product of names."""

    products: list[list[str]]  # at most two, which is enough to show an ambiguity
    reached: int  # the length of the longest prefix that is a product of names


def _readings(run: str, names: Collection[str]) -> _Readings:
    """Split a run such as "e1e2" into names. A run that is itself a name is not split."""
    if run in names:
        return _Readings([[run]], len(run))
    lengths = sorted({len(name) for name in names})
    ways: dict[int, list[list[str]]] = {0: [[]]}  # the readings of each prefix, by its length
    for start in range(len(run)):
        if start not in ways:
            continue
        for length in lengths:
            end = start + length
            if end <= len(run) and run[start:end] in names:
                known = ways.setdefault(end, [])
                longer = [[*way, run[start:end]] for way in ways[start]]
                known += longer[: 2 - len(known)]
    return _Readings(ways.get(len(run), []), max(ways))


def _run_at(text: str, position: int) -> str:
    """Return the unbroken run of letters, digits and other name characters that starts here."""
    end = position
    while end < len(text) and _is_name_character(text[end]):
        end += 1
    return text[position:end]


def _name_tokens(
    text: str, position: int, names: Collection[str], builtins: Collection[str], hint: str
) -> Iterator[Token]:
    """Yield the names that make up the run at this position, which must have just one reading."""
    run = _run_at(text, position)
    is_call = text[position + len(run) :].lstrip().startswith("(")
    readings, reached = _readings(run, names)
    if run in builtins and run not in names and (is_call or not readings):
        readings = [[run]]
    if not readings:  # as in 2πi
        readings = _readings(run, {*names, "π", "pi"}).products
    if not readings:
        # In "e1e7" the fault is at e7; in "e17" it is the whole name.
        offset = reached if is_name(run[reached:]) else 0
        known = ", ".join(list(names)[:24]) if names else "none"
        if len(names) > 24:
            known += ", …"
        problem = f"unknown name {run[offset:]!r}. The known generators are {known}."
        if _readings(run, {*names, "i", "I"}).products:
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
    """Split text into tokens, the last of kind "end".

    `builtins` are the names of functions and constants. `hint` is added to the message about an
    unknown name.
    """
    tokens: list[Token] = []
    position = 0
    while position < len(text):
        character, end = text[position], position + 1
        if number := _NUMBER.match(text, position):
            end = _end_of_number(text, number, names)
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


def _end_of_number(text: str, number: re.Match[str], names: Collection[str]) -> int:
    """Return where a number ends: after an exponent such as e-3, unless that may be a name."""
    exponent = _EXPONENT.match(text, number.end())
    if not exponent:
        return number.end()
    _require_one_reading(text, number, exponent, names)
    # 2e1 is 2*e1 where e1 is a name, and a slip such as 2e7 must not become twenty million.
    return number.end() if _may_be_name(_run_at(text, number.end()), names) else exponent.end()


def _may_be_name(run: str, names: Collection[str]) -> bool:
    """Tell whether the run after a number, such as e7, is in the style of the known names."""
    if len(run) == 1:
        return run in names
    return any(name.rstrip("0123456789") == run[0] for name in names)


def _folded(name: str) -> str:
    """Drop the differences between spellings such as E1, e_1 and e₁."""
    return unicodedata.normalize("NFKC", name).casefold().replace("_", "")


def _lookalike(digits: str, names: Collection[str]) -> str | None:
    """Return the name or the blade that e and these digits resemble, as E_12 or e1*e2 for e12."""
    known = {_folded(name): name for name in names}
    if f"e{digits}" in known:
        return known[f"e{digits}"]
    is_blade = all(f"e{digit}" in known for digit in digits) and len(set(digits)) == len(digits)
    return "*".join(known[f"e{digit}"] for digit in digits) if is_blade else None


def _require_one_reading(
    text: str, number: re.Match[str], exponent: re.Match[str], names: Collection[str]
) -> None:
    """Refuse an exponent that may be a name: 2E1 where e1 is one, or 1e-3 where e is."""
    run = _run_at(text, exponent.start())
    if len(run) == 1:
        lookalike = f"{run} {exponent[0][1]} {exponent[0][2:]}" if run in names else None
    elif _may_be_name(run, names):
        return
    else:
        lookalike = _lookalike(exponent[0][1:], names)
    if lookalike:
        problem = (
            f"'{number[0]}{exponent[0]}' is ambiguous; write {number[0]}*{lookalike} or "
            f"{number[0]}*10^{int(exponent[0][1:])}."
        )
        raise parse_error(text, number.start(), problem)
