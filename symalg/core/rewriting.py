"""This module completes relations to a noncommutative Gröbner basis.

The order is degree-lexicographic. A rule rewrites its lead, the largest word of a relation, to a
tail of smaller words. Where two leads overlap, the two rewrites must agree, and any difference
between them becomes a new rule.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

from ..base.errors import LimitError
from ..base.limits import check_limit, limit, limit_advice
from ..base.progress import progress
from ..exact.fields.interface import Field, Scalar
from ..exact.matrices.sparse import add_scaled, combination, difference, scaled
from .words import Polynomial, shortlex


class Collapse(Exception):
    """The relations give 1 = 0; `sources` are the indices of those that were used."""

    def __init__(self, sources: frozenset[int]) -> None:
        self.sources = sources


class RewritingSystem:
    """This holds rules `lead -> tail` that are complete: every polynomial has one normal form."""

    def __init__(self, relations: Sequence[Polynomial], field: Field) -> None:
        self.field = field
        self.rules: dict[str, Polynomial] = {}
        self.divisors: list[Scalar] = []  # leading coefficients that were taken to be non-zero
        self._sources: dict[str, frozenset[int]] = {}  # the relations that each rule follows from
        # A heap of (degree, order of arrival, item, sources). An item is a polynomial, or an
        # overlap (left lead, right lead, shared length), whose sources are looked up later.
        self._queue: list[tuple] = []
        self._order = count()
        self._steps = 0.0
        for index, relation in enumerate(relations):
            self._push_polynomial(relation, frozenset([index]))
        self._complete()

    def _spend(self, steps: float) -> None:
        """Count work, and raise once it passes the limit: a completion need not end."""
        self._steps += steps
        if self._steps > limit("max_completion_steps"):
            raise LimitError(
                f"The completion of the relations has not ended after {len(self.rules)} rules, so "
                "the algebra may be infinite-dimensional. Add relations, or go past "
                + limit_advice("max_completion_steps"),
                limit="max_completion_steps",
            )

    def _cost(self, value: Scalar) -> float:
        """Estimate the work of one operation with a scalar, in steps of about 0.5 µs."""
        if self.field.is_rational:
            return 1 + (self.field.size(value) / 200) ** 1.5
        if self.field.parameters:
            return 50 * (self.field.size(value) + 1) ** 1.5
        return 10 + self.field.size(value) / 50

    def _lead_in(self, word: str) -> str | None:
        """Return a lead that occurs in the word, or None if the word is normal."""
        self._spend(1 + len(self.rules) * (1 + len(word) / 20) / 30)
        return next((lead for lead in self.rules if lead in word), None)

    def _normal_form(self, polynomial: Polynomial, sources: set[int]) -> Polynomial:
        """Rewrite a polynomial, largest word first, and add the relations used to `sources`."""
        result: Polynomial = {}
        by_length: dict[int, Polynomial] = defaultdict(dict)
        for word, value in polynomial.items():
            by_length[len(word)][word] = value
        while by_length:
            length = max(by_length)
            terms = by_length[length]
            while terms:
                word = max(terms)
                self._spend(len(terms) / 30)
                value = terms.pop(word)
                if not value:
                    continue
                lead = self._lead_in(word)
                if lead is None:
                    result[word] = value
                    continue
                sources |= self._sources[lead]
                before, _, after = word.partition(lead)
                self._spend(2 + len(self.rules[lead]) * self._cost(value))
                for middle, scale in self.rules[lead].items():
                    new = before + middle + after
                    group = by_length[len(new)]
                    group[new] = group[new] + value * scale if new in group else value * scale
            del by_length[length]
        return result

    def reduce(self, polynomial: Polynomial) -> Polynomial:
        return self._normal_form(polynomial, set())

    def left_multiples(self, words: Sequence[str], count: int) -> dict[str, Polynomial]:
        """Return the normal form of each generator times each of the normal `words`.

        In increasing order, every product that a rewrite leads to is already known.
        """
        normal, one = set(words), self.field.one
        lengths = sorted({len(lead) for lead in self.rules})
        forms: dict[str, Polynomial] = {}
        for word in sorted((chr(g) + w for g in range(count) for w in words), key=shortlex):
            if word in normal:
                forms[word] = {word: one}
                continue
            lead = next(word[:n] for n in lengths if word[:n] in self.rules)
            forms[word] = {}
            for middle, scale in self.rules[lead].items():
                value = {word[len(lead) :]: one}
                for letter in reversed(middle):
                    value = combination((c, forms[letter + w]) for w, c in value.items())
                add_scaled(forms[word], scale, value)
        return forms

    def _push_polynomial(self, polynomial: Polynomial, sources: frozenset[int]) -> None:
        if polynomial:
            degree = max(map(len, polynomial))
            heapq.heappush(self._queue, (degree, next(self._order), polynomial, sources))

    def _complete(self) -> None:
        """Reduce the queued relations and overlaps by degree, and make each remainder a rule."""
        with progress("Completing the relations", "overlaps") as bar:
            while self._queue:
                _, _, item, origin = heapq.heappop(self._queue)
                bar.update()
                if isinstance(item, tuple):
                    polynomial = self._resolve(*item)
                    origin = self._sources[item[0]] | self._sources[item[1]]
                else:
                    polynomial = item
                sources = set(origin)
                if remainder := self._normal_form(polynomial, sources):
                    self._add_rule(remainder, frozenset(sources))

    def _resolve(self, left: str, right: str, shared: int) -> Polynomial:
        """Return the difference of the two ways to rewrite the word where two leads overlap."""
        if left not in self.rules or right not in self.rules:
            return {}
        before, after = left[:-shared], right[shared:]
        # With a third lead strictly inside, this overlap follows from two shorter ones.
        if self._lead_in((left + after)[1:-1]) is not None:
            return {}
        return difference(
            {word + after: value for word, value in self.rules[left].items()},
            {before + word: value for word, value in self.rules[right].items()},
        )

    def _add_rule(self, polynomial: Polynomial, sources: frozenset[int]) -> None:
        """Turn a reduced polynomial into a rule, and queue its overlaps with every rule."""
        lead = max(polynomial, key=shortlex)
        coefficient = polynomial.pop(lead)
        if not lead:
            raise Collapse(sources)
        check_limit("max_word_length", len(lead), "The length of a word in the completion")
        self.divisors.append(coefficient)
        # A rule whose lead contains the new one is an inclusion: it goes back to be reduced.
        for old in [old for old in self.rules if lead in old]:
            relation = scaled(-self.field.one, self.rules.pop(old)) | {old: self.field.one}
            self._push_polynomial(relation, self._sources[old])
        self.rules[lead] = scaled(-self.field.one / coefficient, polynomial)
        self._sources[lead] = sources
        for other in self.rules:
            self._spend(1 + min(len(lead), len(other)) / 2)
            for left, right in dict.fromkeys([(lead, other), (other, lead)]):
                for shared in _overlaps(left, right):
                    degree = len(left) + len(right) - shared
                    entry = (degree, next(self._order), (left, right, shared), None)
                    heapq.heappush(self._queue, entry)


def _overlaps(left: str, right: str) -> Iterator[int]:
    """Yield the lengths of the proper suffixes of `left` that are proper prefixes of `right`."""
    return (n for n in range(1, min(len(left), len(right))) if left.endswith(right[:n]))
