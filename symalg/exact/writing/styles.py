"""The entry to this folder: `spelling` writes the numbers of a block's field in a chosen style."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import product
from typing import Literal, TypeAlias

import sympy as sp
from flint import fmpq, fmpq_poly

from ..conjugates import visible_parts
from ..fields.block_field import BlockField, with_i
from ..fields.embedding import Embedding
from ..fields.generated import GeneratedField
from ..polynomials import THETA, height_bits, to_fmpq, to_rational
from .plain import Display, given_display, plain_display, root_of_display
from .recognition import Named
from .short import short_display, square_root_of, times_root_display
from .size import expression_size
from .tower import tower_display

Style: TypeAlias = Literal["plain", "root", "short", "tower"]

LARGEST_NAMED_DEGREE = 64
_NAMED_BITS = 16  # per degree; a number with a longer polynomial is unlikely to have a name


def spelling(
    embedding: Embedding[BlockField],
    given: GeneratedField,
    style: Style,
    hints: Iterable[fmpq_poly] = (),
) -> Spelling:
    """Return a way to write the numbers of a field that holds the user's numbers `given`.

    Parameters
    ----------
    style
        "plain" writes polynomials in θ, as `wedderburn` does, and "root" does so with a `CRootOf`
        for θ. "short" looks for the shortest sums of radicals and cosines, as `simplify` does.
        "tower" keeps the user's own radicals and i apart from other roots, as `decompose` does.
    hints
        For "short", numbers that may well have names.
    """
    if style == "tower":
        return _TowerSpelling(embedding, given)
    if style == "short":
        return Spelling(
            embedding, short_display(embedding, _named_atoms(embedding.field, given), hints)
        )
    if style == "root":
        return Spelling(embedding, root_of_display(embedding))
    if embedding.field.degree == given.degree > 2:
        return Spelling(embedding, given_display(embedding.field, given))
    return Spelling(embedding, plain_display(embedding))


def atoms_in(field: BlockField, given: GeneratedField) -> list[fmpq_poly]:
    """Return the user's atoms as numbers of a block's field."""
    return [field.from_ground(given.spellings[atom]) for atom in given.atoms]


def _named_atoms(field: BlockField, given: GeneratedField) -> list[Named]:
    if given.degree <= 2:  # then no spelling is shorter than the square root
        return []
    return [Named(x, atom) for x, atom in zip(atoms_in(field, given), given.atoms) if x]


class Spelling:
    """Writes the numbers of a field, and their square roots, as SymPy expressions."""

    def __init__(self, embedding: Embedding[BlockField], show: Display) -> None:
        self.embedding, self._show = embedding, show
        self._known: dict[tuple[fmpq, ...], sp.Expr] = {}

    def __call__(self, value: fmpq_poly) -> sp.Expr:
        if value.degree() < 1:
            return to_rational(value[0])
        if (key := tuple(value.coeffs())) not in self._known:
            self._known[key] = self._show(value)
        return self._known[key]

    def square_root(self, value: fmpq_poly) -> sp.Expr:
        """Write the root of a positive number."""
        if value.degree() < 1:
            return sp.sqrt(to_rational(value[0]))
        return square_root_of(self(value).expand(), denest=self.embedding.field.degree == 2)

    def times_root(self, radicand: fmpq_poly, hints: Sequence[fmpq_poly]) -> Display:
        """Return a way to write value · √radicand, for values such as the `hints`."""
        return self if radicand == 1 else times_root_display(self.embedding, self, radicand, hints)


class _TowerSpelling(Spelling):
    def __init__(self, embedding: Embedding[BlockField], given: GeneratedField) -> None:
        super().__init__(embedding, self._shortest)
        self._given = given
        self._seeks_names = 2 < embedding.field.degree <= LARGEST_NAMED_DEGREE
        self._roots: dict[tuple[fmpq, ...], sp.Expr] = {}

    @cached_property
    def _in_tower(self) -> Display:
        embedding = self.embedding
        if embedding.is_real or embedding.field.i is not None or self._given.degree == 1:
            return tower_display(embedding, self._given)
        # With i, the user's own numbers often spell the real and imaginary parts.
        larger = with_i(embedding)
        show = tower_display(larger.embedding, self._given)
        return lambda value: show(larger.include(value))

    def _shortest(self, value: fmpq_poly) -> sp.Expr:
        """Write a number in the tower, unless it is quadratic or has a shorter name."""
        if not self._seeks_names:
            return self._in_tower(value)
        own = self.embedding.of_number(value)
        if own.field.degree == 2:
            return plain_display(own)(THETA).expand()
        shown = self._in_tower(value)
        if shown.is_Add and height_bits(own.field.modulus) <= _NAMED_BITS * own.field.degree:
            shown = min(shown, short_display(own, [], [THETA])(THETA), key=expression_size)
        return visible_parts(shown)[0] if own.is_real and shown.has(sp.I) else shown

    def square_root(self, value: fmpq_poly) -> sp.Expr:
        if value.degree() < 1:
            return sp.sqrt(to_rational(value[0]))
        if (key := tuple(value.coeffs())) not in self._roots:
            shown, minimal = self(value).expand(), self.embedding.field.minimal_polynomial(value)
            if shown.has(sp.I) or not all(root.is_real for root in shown.atoms(sp.CRootOf)):
                shown = plain_display(self.embedding.of_number(value))(THETA).expand()
            self._roots[key] = square_root_of(shown, denest=minimal.degree() == 2)
        return self._roots[key]

    def times_root(self, radicand: fmpq_poly, hints: Sequence[fmpq_poly]) -> Display:
        if radicand.degree() > 0 and self._seeks_names:
            return super().times_root(radicand, hints)
        scale, root = self.square_root(radicand).as_coeff_Mul()
        return lambda value: _expanded_product(self(value * to_fmpq(scale)), root)


def _terms(number: sp.Expr) -> list[tuple[sp.Rational, sp.Expr]]:
    return [term.as_coeff_Mul() for term in sp.Add.make_args(number)]


@lru_cache(maxsize=4096)
def _terms_of_product(a: sp.Expr, b: sp.Expr) -> list[tuple[sp.Rational, sp.Expr]]:
    return _terms((a * b).expand())


def _expanded_product(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """Multiply out. Thousands of entries share a few radicals, whose products are cached."""
    if b is sp.S.One:
        return a
    sums: dict[sp.Expr, sp.Rational] = defaultdict(int)
    for (p, x), (q, y) in product(_terms(a), _terms(b)):
        for scale, radical in _terms_of_product(x, y):
            sums[radical] += p * q * scale
    return sp.Add(*(scale * radical for radical, scale in sums.items()))
