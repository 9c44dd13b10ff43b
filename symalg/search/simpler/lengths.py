"""Measures how long a block's entries are, as a simplified isomorphism shows them.

The entries of the generators and of a sample of the basis are written as expressions, and their
sizes are averaged. Equal entries are written only once.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import fmpq_mat, fmpq_poly

from ...blocks.component import Evaluator, Site
from ...blocks.entry_numbers import entry_numbers
from ...core.definition import Definition
from ...exact.writing.size import expression_size
from ...exact.writing.text import scalar_text

_SAMPLED_ENTRIES = 1500
_OTHERS_WEIGHT = 3  # of the basis elements, against the generators
_ROOT_WEIGHT = 2


class EntryLength(NamedTuple):
    """The average size of the expressions in one element's matrix."""

    generators: float
    others: float  # of the basis elements, plus each different root in them
    characters: float  # that the generators' images take to print, beyond those of zero matrices

    @property
    def total(self) -> float:
        return round(self.generators + _OTHERS_WEIGHT * self.others, 6)


@lru_cache(maxsize=4096)
def _characters(number: sp.Expr) -> int:
    return len(scalar_text(number))


def length_of(algebra: Definition, site: Site, ceiling: float) -> EntryLength:
    """Measure the entries of one block.

    A term that takes the total past `ceiling` is given as infinite, since long entries are slow to
    write.
    """
    component, numbers = site.component, entry_numbers(site, algebra.field.numbers, "short")
    # Rows of equal weight write a value in the same way, so the first stands for all.
    alike = [component.weights.index(weight) for weight in component.weights]

    def size(images: Sequence[fmpq_mat], root_weight: float, most: float) -> float:
        """Return the images' mean size, plus `root_weight` times that of their different roots."""
        stored = Counter(
            (alike[r], alike[c], u, tuple(value.coeffs()))
            for image in images
            for (r, c, u), value in component.entries(image).items()
        )
        mean, roots = 0.0, set()
        for (r, c, u, value), count in stored.items():
            number = numbers(r, c, u, fmpq_poly(list(value)))
            mean += expression_size(number) * count / len(images)
            if mean > most:
                return math.inf
            roots |= number.atoms(sp.Pow)
        return round(mean + root_weight * math.fsum(map(expression_size, roots)), 6)

    generators = size(component.images, 0, ceiling)
    if generators == math.inf:
        return EntryLength(math.inf, math.inf, math.inf)
    count = max(4, _SAMPLED_ENTRIES // (component.rows * component.size))
    chosen = np.random.default_rng(0).permutation(algebra.dim)[:count].tolist()
    sample = list(map(Evaluator(component, algebra.table).basis, chosen))
    entries = (entry for image in component.images for entry in component.entries(image).items())
    characters = sum(_characters(numbers(*position, value)) - 1 for position, value in entries)
    return EntryLength(generators, size(sample, _ROOT_WEIGHT, ceiling / _OTHERS_WEIGHT), characters)
