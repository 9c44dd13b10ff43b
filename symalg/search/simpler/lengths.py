"""How long a block's entries are, as a simplified isomorphism shows them."""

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
_OTHERS_WEIGHT, _ROOT_WEIGHT = 3, 2


class Length(NamedTuple):
    """The average size of an image."""

    generators: float
    others: float  # of the basis elements, plus each different root in them
    characters: float  # that the generators' images take to print, beyond those of zero matrices

    @property
    def total(self) -> float:
        return round(self.generators + _OTHERS_WEIGHT * self.others, 6)


@lru_cache(maxsize=4096)
def _characters(number: sp.Expr) -> int:
    return len(scalar_text(number))


def length_of(algebra: Definition, site: Site, ceiling: float) -> Length:
    """A part that takes the total past `ceiling` is infinite: long entries are slow to write."""
    component, numbers = site.component, entry_numbers(site, algebra.field.numbers, "short")
    alike = [component.weights.index(weight) for weight in component.weights]

    def size(images: Sequence[fmpq_mat], root_weight: float, most: float) -> float:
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
        return Length(math.inf, math.inf, math.inf)
    count = max(4, _SAMPLED_ENTRIES // (component.rows * component.size))
    chosen = np.random.default_rng(0).permutation(algebra.dim)[:count].tolist()
    sample = list(map(Evaluator(component, algebra.table).basis, chosen))
    entries = (entry for image in component.images for entry in component.entries(image).items())
    characters = sum(_characters(numbers(*position, value)) - 1 for position, value in entries)
    return Length(generators, size(sample, _ROOT_WEIGHT, ceiling / _OTHERS_WEIGHT), characters)
