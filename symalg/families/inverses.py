"""This module removes inverses from relations.

Each inverse is a new letter until the other relations say which polynomial it is.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import reduce
from itertools import chain, islice
from operator import mul
from typing import TypeAlias

import sympy as sp

from ..base.errors import InputError, LimitError
from ..core.rewriting import RewritingSystem
from ..core.words import FreeElement, Polynomial, word_monomial
from ..exact.fields.construction import field_of
from ..exact.matrices.sparse import Span, apply_matrix, combination
from ..text.printing import sum_text

Side: TypeAlias = dict[str, sp.Expr]

_MOST_WORDS = 400  # tried as terms of an inverse, beside the powers of the element itself


class InverseLetters:
    """Calling this inverts a `FreeElement`, with a new letter for each new thing inverted.

    `inverted` maps those letters to what they invert. They follow the `count` generators.
    """

    def __init__(self, names: Sequence[str], is_complex: bool) -> None:
        self.central = chr(len(names) - 1) if is_complex else ""
        self.names, self.count = list(names), len(names)
        self.inverted: dict[str, Side] = {}

    def __call__(self, x: FreeElement) -> FreeElement:
        if not x.terms:
            raise InputError("Division by zero.")
        if len(x.terms) > 1:
            return FreeElement({self._letter(x.terms): sp.S.One}, self)
        ((word, scale),) = x.terms.items()
        letters = (self._letter({letter: sp.S.One}) for letter in reversed(word))
        return FreeElement({"".join(letters): 1 / scale}, self)

    def _letter(self, terms: Side) -> str:
        """Return the letter for the inverse of a polynomial, and add one if it has none yet."""
        letter = next((k for k, known in self.inverted.items() if known == terms), None)
        if letter is None:
            letter = chr(len(self.names))
            self.inverted[letter] = terms
            self.names.append(
                f"({self.text(letter)}⁻¹)" if len(terms) == 1 else f"(1/({self.text(letter)}))"
            )
        return letter

    def text(self, letter: str) -> str:
        """Return the text of the polynomial that a letter inverts."""
        terms = self.inverted[letter].items()
        return sum_text((value, word_monomial(word, self.names)) for word, value in terms)


def _substituted(side: Side, known: Mapping[str, Side]) -> Side:
    """Replace each known letter by its polynomial."""
    if not any(letter in word for word in side for letter in known):
        return side
    total = FreeElement({})
    for word, value in side.items():
        factors = (FreeElement(known.get(letter, {letter: sp.S.One})) for letter in word)
        total += reduce(mul, factors, FreeElement({"": value}))
    return total.terms


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    return combination((a, {u + v: b for v, b in right.items()}) for u, a in left.items())


def _inverse(
    x: Side, relations: list[Side], count: int, exact: Callable[[Side], Side]
) -> Side | None:
    """Search for a two-sided inverse of x modulo the relations, or return None.

    The relations need not give a finite dimension, so only some powers of x and some short words
    are tried as its terms.
    """
    x, relations = exact(x), list(map(exact, relations))
    field = field_of(value for side in (x, *relations) for value in side.values())
    element, one = field.read(x.items()), {"": field.one}
    system = RewritingSystem([field.read(side.items()) for side in relations], field)
    longest = max(map(len, system.rules), default=0)

    def powers() -> Iterator[Polynomial]:
        power = one
        for _ in range(_MOST_WORDS // 8 + longest):
            yield power
            power = system.reduce(_times(element, power))
            if len(power) > _MOST_WORDS:
                return

    def words() -> Iterator[Polynomial]:
        queue = [""]
        for word in queue:  # it grows by the normal words, breadth first
            yield {word: field.one}
            longer = (word + chr(g) for g in range(count))
            queue += [w for w in longer if not any(map(w.endswith, system.rules))]

    span, used = Span(field), []
    for candidate in chain(powers(), islice(words(), _MOST_WORDS)):
        if span.add(system.reduce(_times(element, candidate))) is None:
            used.append(candidate)
            if (coordinates := span.coordinates(one)) is not None:
                y = apply_matrix(used, coordinates)
                return field.write(y) if system.reduce(_times(y, element)) == one else None
    return None


def without_inverses(
    sides: Sequence[Side], letters: InverseLetters, exact: Callable[[Side], Side]
) -> list[Side] | str:
    """Return the sides in the generators alone, or a letter for which no inverse was found."""
    known: dict[str, Side] = {}

    def is_plain(side: Side) -> bool:
        return all(ord(letter) < letters.count for word in side for letter in word)

    def solve(letter: str) -> Side | None:
        x = _substituted(letters.inverted[letter], known)
        if not is_plain(x):
            return None
        plain = list(filter(is_plain, sides))
        # The relations in x's own letters come first: completing all the others may not end.
        own = {*"".join(x), *letters.central}
        nearby = [side for side in plain if set("".join(side)) <= own]
        for relations in (nearby, plain):
            with suppress(LimitError):
                if (y := _inverse(x, relations, letters.count, exact)) is not None:
                    return y
        return None

    while pending := [letter for letter in letters.inverted if letter not in known]:
        for letter in pending:
            inverse = solve(letter)
            if inverse is not None:
                known[letter] = inverse
                break
        else:
            return pending[0]
        sides = [_substituted(side, known) for side in sides]
    return list(sides)
