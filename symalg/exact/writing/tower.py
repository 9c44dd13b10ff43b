"""Numbers of a block's field in the user's own radicals and i, and then in the roots adjoined."""

from __future__ import annotations

from typing import NamedTuple

import sympy as sp
from flint import fmpq, fmpq_poly

from ..fields.block_field import BlockField
from ..fields.embedding import Embedding
from ..fields.generated import GeneratedField
from ..polynomials import THETA, as_columns, to_rational
from .plain import Display, plain_display


class _AdjoinedRoot(NamedTuple):
    """One more number in a tower of fields, whose powers multiply the basis so far."""

    degree_below: int
    show: Display  # of polynomials in that number


def _subfield_display(number: fmpq_poly, embedding: Embedding[BlockField]) -> tuple[int, Display]:
    """Return the degree of a number of the field, and a way to write polynomials in it."""
    own = embedding if number == THETA else embedding.of_number(number)
    return own.field.degree, plain_display(own)


def tower_display(embedding: Embedding[BlockField], given: GeneratedField) -> Display:
    """Write numbers in a basis of products: of the user's numbers, i, and each root in turn."""
    field = embedding.field
    if given.degree == 1 and field.i is None:
        return plain_display(embedding)
    basis = field.powers(field.ground, given.degree)
    names = [given.in_atoms(THETA**t) for t in range(given.degree)]
    if field.i is not None:
        basis += [field.multiply(value, field.i) for value in basis]
        names += [name * sp.I for name in names]
    steps = []
    for number in (*field.roots, THETA):
        if len(basis) < field.degree and number.degree() > 0:
            degree, show = _subfield_display(number, embedding)
            products = [field.multiply(p, x) for p in field.powers(number, degree) for x in basis]
            steps.append(_AdjoinedRoot(len(basis), show))
            # The first powers of the number are a basis over the field so far.
            basis = products[: as_columns(products, field.degree).rank()]
    to_basis = as_columns(basis, field.degree).inv()

    def assembled(coordinates: list[fmpq], steps: list[_AdjoinedRoot]) -> sp.Expr:
        if not steps:
            return sp.Add(*(to_rational(c) * name for c, name in zip(coordinates, names) if c))
        *earlier, (stride, show) = steps
        terms = []
        for k in range(stride):
            if any(coordinates[k::stride]):
                factor = assembled([fmpq(int(n == k)) for n in range(stride)], earlier)
                terms.append(factor * show(fmpq_poly(coordinates[k::stride])))
        return sp.Add(*terms)

    def show_number(value: fmpq_poly) -> sp.Expr:
        coordinates = to_basis * as_columns([field.reduce(value)], field.degree)
        return assembled(coordinates.entries(), steps).expand()

    return show_number
