"""Finds a basis of the span of all words in some matrices, applied to given vectors.

This is "spinning": apply each matrix to what is known, and keep an image if it is independent of
those before. Independence is decided modulo a prime, which is far quicker than doing so exactly.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...base.progress import heartbeat
from ...exact.fields.number_field import NumberField
from ...exact.matrices.elimination import Reduction, reductions
from ...exact.matrices.operators import Operator
from ...exact.matrices.over_fields import FieldMatrix

_SUMMED = 2**13  # products of residues that fit int64 together


def random_vectors(field: NumberField, height: int, width: int, seed: int) -> FieldMatrix:
    entries = np.random.default_rng(seed).integers(-512, 512, (height, width))
    return FieldMatrix.of_integers(field, entries)


class ModularSpan:
    """A growing span of flattened matrices, kept in echelon form modulo a prime."""

    def __init__(self, reduction: Reduction) -> None:
        self._reduction = reduction
        self._rows: list[np.ndarray] = []
        self.pivots: list[int] = []

    def residue(self, matrix: FieldMatrix) -> np.ndarray:
        """Return what elimination leaves of the flattened matrix, which is 0 inside the span."""
        prime, rest = self._reduction.prime, self._reduction(matrix).ravel()
        for step, (pivot, row) in enumerate(zip(self.pivots, self._rows), 1):
            if scale := int(rest[pivot]) % prime:
                rest = rest - scale * row
            if step % _SUMMED == 0:
                rest = rest % prime
        return rest % prime

    def add(self, matrix: FieldMatrix) -> bool:
        """Add the flattened matrix, and say whether it was independent of those before."""
        rest, prime = self.residue(matrix), self._reduction.prime
        if not rest.any():
            return False
        self.pivots.append(int(np.flatnonzero(rest)[0]))
        self._rows.append(rest * pow(int(rest[self.pivots[-1]]), -1, prime) % prime)
        return True


class WordBasis(NamedTuple):
    """Words whose values are independent, and the span of those values."""

    words: list[str]
    span: ModularSpan


def shortest_words(
    operators: Sequence[Operator], vectors: FieldMatrix, most: int, attempt: int = 0
) -> WordBasis | None:
    """Find words whose values on the vectors are a basis of all such values.

    Return None if that takes more than `most` words. Each attempt uses another prime.
    """
    span = ModularSpan(next(islice(reductions(vectors.field), attempt, None)))
    span.add(vectors)
    words, level = [""], {"": vectors}
    while level:
        heartbeat()
        longer = {}
        for g, operator in enumerate(operators):
            for word, value in level.items():
                image = operator @ value
                if span.add(image):
                    longer[chr(g) + word] = image
                    if len(span.pivots) > most:
                        return None
        words.extend(longer)
        level = longer
    return WordBasis(words, span)


def orbit(operators: Sequence[Operator], words: Sequence[str], vectors: FieldMatrix) -> FieldMatrix:
    """Return each word's value on the vectors, flattened into one row.

    A word without its first letter must come earlier in the list.
    """
    values = {"": vectors}
    for word in filter(None, words):
        values[word] = operators[ord(word[0])] @ values[word[1:]]
    heartbeat()
    return FieldMatrix.stacked([values[word].reshaped(1, -1) for word in words])
