"""Looks for an isomorphism that sends generators to basis elements or their negatives.

The search backtracks over the images of the generators, one at a time. An image must have the
generator's minimal polynomial and rank, and the images so far must embed the subalgebra that their
generators generate.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

from ..base.limits import check_limit
from ..base.progress import heartbeat
from ..core.action_table import ActionTable
from ..exact.matrices.sparse import Span, Vector, apply_matrix, coordinates_in, scaled, span_of
from ..structure.subspaces import few_generators, generated

# A product takes about as long as this many steps of a completion, plus those for its terms.
_STEPS_PER_PRODUCT = 20


class _GeneratorMatching:
    """The state of the backtracking: the generators, their possible images, and the work spent."""

    def __init__(self, source: ActionTable, target: ActionTable, fixes_last: bool) -> None:
        self._source, self._target, self._steps = source, target, 0
        generators = [source.generator(g) for g in range(source.generator_count)]
        fixed = generators[-1:] if fixes_last else []
        free = [generators[g] for g in few_generators(source, generators, fixed)]
        self._generators = fixed + free
        self.fixed_images = [target.generator(target.generator_count - 1)] if fixes_last else []
        self._stages = [
            generated(source, self._generators[:n]) for n in range(len(self._generators) + 1)
        ]
        self._polynomial, self._rank = cache(self._polynomial_of), cache(self._rank_of)
        own = [target.generator(g) for g in range(target.generator_count)]
        basis = [x for x in map(target.basis_vector, range(target.dim)) if x not in own]
        self._pool = [*own, *basis]

    def _spend(self, products: int, terms: int) -> None:
        """Count the work of some products against the limit."""
        self._steps += products * (_STEPS_PER_PRODUCT + terms)
        check_limit("max_completion_steps", self._steps, "The search for a matching")
        heartbeat()

    def _polynomial_of(self, position: int, sign: int) -> Sequence[object]:
        """Return the minimal polynomial of an element of the pool, or of its negative."""
        coefficients, powers = self._target.minimal_polynomial(scaled(sign, self._pool[position]))
        self._spend(len(powers), max(map(len, powers)))
        return coefficients

    def _rank_of(self, position: int) -> int:
        """Return the rank of right multiplication by an element of the pool."""
        columns = self._target.right_matrix(self._pool[position])
        self._spend(len(columns), max(map(len, columns)))
        return len(span_of(columns, self._target.field).vectors)

    def _embedded(self, images: Sequence[Vector]) -> list[Vector] | None:
        """Return the images of the words in the first generators, or None if they do not embed.

        They must multiply as the words do, and stay independent. The words come in the order in
        which they were found, so short relations fail first.
        """
        stage, span = self._stages[len(images)][0], Span(self._target.field)
        span.add(self._target.unit)
        done, values = 0, span.vectors
        while done < len(values):
            level, done = range(done, len(values)), len(values)
            for g, image in enumerate(images):
                for k in level:
                    self._spend(1, len(image) * len(values[k]))
                    product, wanted = self._target.multiply(image, values[k]), stage.act(g, k)
                    if len(values) in wanted:  # in the source, this product is the next new word
                        if span.add(product) is not None:
                            return None
                    elif product != apply_matrix(values, wanted):
                        return None
        return values

    def _choices(self, images: list[Vector]) -> Iterator[list[Vector]]:
        """Yield each way to give the next generator an image, as a longer list of images."""
        x, source = self._generators[len(images)], self._source
        polynomial = source.minimal_polynomial(x)[0]
        columns = source.right_matrix(x)
        self._spend(len(columns), max(map(len, columns)))
        rank = len(span_of(columns, source.field).vectors)
        for sign in (1, -1):
            for position, y in enumerate(self._pool):
                if self._polynomial(position, sign) == polynomial:
                    more = [*images, scaled(sign, y)]
                    if self._embedded(more) and self._rank(position) == rank:
                        yield more

    def extend(self, images: list[Vector]) -> list[Vector] | None:
        """Complete the first generators' images to those of the whole basis, or return None."""
        if len(images) < len(self._generators):
            for more in self._choices(images):
                if found := self.extend(more):
                    return found
            return None
        values, words = self._embedded(images), self._stages[-1][1]
        if values is None:
            return None
        basis = map(self._source.basis_vector, range(self._source.dim))
        return [apply_matrix(values, coordinates_in(words, x)) for x in basis]


def matched_basis(
    source: ActionTable, target: ActionTable, fixes_last: bool
) -> list[Vector] | None:
    """Return the images of the source's basis under an isomorphism, or None if none matches.

    The tables have one field and one dimension. With `fixes_last`, the last generator of one goes
    to that of the other. Past ``max_completion_steps`` this raises `LimitError`.
    """
    matching = _GeneratorMatching(source, target, fixes_last)
    return matching.extend(matching.fixed_images)
