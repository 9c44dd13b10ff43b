"""Growing a basis one vector at a time, with independence decided modulo a prime."""

from __future__ import annotations

from collections.abc import Sequence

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


class Echelon:
    def __init__(self, reduction: Reduction) -> None:
        self._reduction = reduction
        self._rows: list[np.ndarray] = []
        self.pivots: list[int] = []

    def residue(self, matrix: FieldMatrix) -> np.ndarray:
        prime, rest = self._reduction.prime, self._reduction(matrix).ravel()
        for step, (pivot, row) in enumerate(zip(self.pivots, self._rows), 1):
            if scale := int(rest[pivot]) % prime:
                rest = rest - scale * row
            if step % _SUMMED == 0:
                rest = rest % prime
        return rest % prime

    def add(self, matrix: FieldMatrix) -> bool:
        """Whether its entries, as one vector, were independent of those before."""
        rest, prime = self.residue(matrix), self._reduction.prime
        if not rest.any():
            return False
        self.pivots.append(int(np.flatnonzero(rest)[0]))
        self._rows.append(rest * pow(int(rest[self.pivots[-1]]), -1, prime) % prime)
        return True


def shortest_words(
    operators: Sequence[Operator], vectors: FieldMatrix, most: int, attempt: int = 0
) -> tuple[list[str], Echelon] | None:
    """Words whose values on the vectors are a basis of all such values, if `most` are enough."""
    span = Echelon(next(r for n, r in enumerate(reductions(vectors.field)) if n == attempt))
    span.add(vectors)
    words, level = [""], {"": vectors}
    while level:
        heartbeat()
        longer = {}
        for g, operator in enumerate(operators):
            for word, value in level.items():
                if span.add(image := operator @ value):
                    longer[chr(g) + word] = image
                    if len(span.pivots) > most:
                        return None
        words += list(level := longer)
    return words, span


def orbit(operators: Sequence[Operator], words: Sequence[str], vectors: FieldMatrix) -> FieldMatrix:
    """Each word's value on the vectors, flattened into one row. Every word follows its tail."""
    values = {"": vectors}
    for word in filter(None, words):
        values[word] = operators[ord(word[0])] @ values[word[1:]]
    heartbeat()
    return FieldMatrix.stacked([values[word].reshaped(1, -1) for word in words])
