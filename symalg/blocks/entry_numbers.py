"""The entries of an isomorphism's matrices as SymPy numbers, with the roots of their weights."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_poly

from ..exact.fields.generated import GeneratedField
from ..exact.polynomials import ONE
from ..exact.writing.plain import Display
from ..exact.writing.styles import LARGEST_NAMED_DEGREE, Style, atoms_in, spelling
from .component import Component, Site

# Takes a row, a column, a quaternion unit and the stored entry to the number in the block.
EntryNumbers: TypeAlias = Callable[[int, int, int, fmpq_poly], sp.Expr]
_Coefficients: TypeAlias = tuple[fmpq, ...]

_SAMPLED_WORDS = 16


def entry_numbers(site: Site, given: GeneratedField, style: Style) -> EntryNumbers:
    """Return the way to write a block's entries.

    It depends on the site alone, so a saved isomorphism comes back with the same entries.
    """
    if style != "short":
        return _with_separate_roots(site, given, style)
    if 1 < site.component.degree <= LARGEST_NAMED_DEGREE:
        return _with_one_root(site, given)
    return _with_separate_roots(site, given, "plain")


def _with_separate_roots(site: Site, given: GeneratedField, style: Style) -> EntryNumbers:
    """Write each entry as a number of the field times the roots of its weights and its unit."""
    component, write = site.component, spelling(site.embedding, given, style)
    weights = component.weights
    roots = list(map(write.square_root, weights))
    reciprocals = list(map(component.number_field.inverse, weights))
    i, j = map(write.square_root, component.squares or (ONE, ONE))
    unit_lengths = (1, i, j, i * j)

    def number(row: int, column: int, unit: int, value: fmpq_poly) -> sp.Expr:
        scale = unit_lengths[unit]
        if weights[row] != weights[column]:
            value = value * reciprocals[column]
            scale = scale * roots[row] * roots[column]
        if scale == 1 or component.degree == 1:
            return write(value) * scale
        return (write(value) * scale).expand()

    return number


def _shortest_words(component: Component) -> list[fmpq_mat]:
    """Return the distinct images of a few of the shortest words."""
    words = list(component.images)
    generators = [component.full(image) for image in words[:_SAMPLED_WORDS]]
    for word in words:  # which grows meanwhile
        if len(words) >= _SAMPLED_WORDS:
            break
        products = (generator * word for generator in generators)
        words += [product for product in products if product not in words]
    return words


def _with_one_root(site: Site, given: GeneratedField) -> EntryNumbers:
    """Write each entry under a single root, in names that the entries of short words suggest."""
    component, field = site.component, site.component.number_field
    reciprocals = list(map(field.inverse, component.weights))

    @cache
    def radicand(row: int, column: int, unit: int) -> _Coefficients:
        """Return the square of an entry's scale, in a form that can be hashed."""
        ratio = field.multiply(component.weights[row], reciprocals[column])
        return tuple(field.multiply(ratio, component.unit_square(unit)).coeffs())

    samples: dict[_Coefficients, list[fmpq_poly]] = defaultdict(list)  # by their radicand
    for word in _shortest_words(component):
        for position, value in component.entries(word).items():
            samples[radicand(*position)].append(value)
    squares = [
        field.multiply(value * value, fmpq_poly(list(key)))
        for key, values in samples.items()
        for value in values
    ]
    # The radicand (1,) is the number 1, so those entries stand under no root.
    hints = [*atoms_in(field, given), *samples[(1,)], *squares]
    write = spelling(site.embedding, given, "short", hints)

    @cache
    def times_root(key: _Coefficients) -> Display:
        return write.times_root(fmpq_poly(list(key)), samples[key])

    @cache
    def written(key: _Coefficients, value: _Coefficients) -> sp.Expr:
        return times_root(key)(fmpq_poly(list(value)))

    def number(row: int, column: int, unit: int, value: fmpq_poly) -> sp.Expr:
        return written(radicand(row, column, unit), tuple(value.coeffs()))

    return number
