"""The entries of a simplified isomorphism as SymPy numbers."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

import sympy as sp
from flint import fmpq, fmpq_poly

from ..exact.fields.interface import Field
from ..exact.polynomials import ONE, compose, power_modulo
from ..exact.writing.plain import Display
from ..exact.writing.recognition import Named
from ..exact.writing.short import root_display, short_display
from .component import Site

LARGEST_NAMED_DEGREE = 64
_CLUE_WORDS = 16

_Key = tuple[fmpq, ...]


class ShortNumbers:
    """The value of a stored entry at one site, in the numbers that the generators' images suggest.

    It depends on the site alone, so a saved isomorphism comes back with the same entries.
    """

    def __init__(self, site: Site, field: Field) -> None:
        self._component, self._place, self._field = site.component, site.place, field
        self._radicands: dict[tuple[int, int, int], _Key] = {}
        self._displays: dict[_Key, Display] = {}
        self._known: dict[tuple[_Key, _Key], sp.Expr] = {}

    def _radicand(self, row: int, column: int, unit: int) -> _Key:
        """The stored entry is multiplied by the square root of this."""
        if (row, column, unit) not in self._radicands:
            weights, modulus = self._component.weights, self._component.modulus
            ratio = ONE
            if weights[row] != weights[column]:
                ratio = weights[row] * power_modulo(weights[column], -1, modulus)
            radicand = ratio * self._component.unit_square(unit) % modulus
            self._radicands[row, column, unit] = tuple(radicand.coeffs())
        return self._radicands[row, column, unit]

    @cached_property
    def _clues(self) -> dict[_Key, list[fmpq_poly]]:
        """The entries of the shortest words, by radicand."""
        component, words = self._component, list(self._component.images)
        generators = [component.full(image) for image in words[:_CLUE_WORDS]]
        for word in words:
            if len(words) >= _CLUE_WORDS:
                break
            words += [new for g in generators if (new := g * word) not in words]
        clues = defaultdict(list)
        for word in words:
            for position, value in component.entries(word).items():
                clues[self._radicand(*position)].append(value)
        return clues

    @cached_property
    def _plain(self) -> Display:
        field, ground, modulus = self._field, self._component.ground, self._component.modulus
        given = [
            Named(compose(field.to_polynomial(field.from_sympy(atom)), ground, modulus), atom)
            for atom in field.atoms
        ]
        squares = (
            value * value * fmpq_poly(list(radicand)) % modulus
            for radicand, values in self._clues.items()
            for value in values
        )
        clues = [*(name.element for name in given), *self._clues.get((1,), ()), *squares]
        # In a quadratic field no spelling is shorter than the square root.
        kept = [name for name in given if name.element and field.degree > 2]
        return short_display(self._place, kept, clues)

    def __call__(self, row: int, column: int, unit: int, value: fmpq_poly) -> sp.Expr:
        radicand = self._radicand(row, column, unit)
        if radicand not in self._displays:
            self._displays[radicand] = (
                self._plain
                if radicand == (1,)
                else root_display(
                    self._place,
                    self._plain,
                    fmpq_poly(list(radicand)),
                    self._clues.get(radicand, ()),
                )
            )
        if (key := (radicand, tuple(value.coeffs()))) not in self._known:
            self._known[key] = self._displays[radicand](value)
        return self._known[key]
