"""The exact data of an isomorphism: matrices over a number field or its quaternions.

A component maps the algebra to n x n matrices over D, which is L = ℚ[θ] or the quaternion
algebra over L with i² = -α and j² = -β. Each chosen embedding of L turns it into one real, complex
or quaternion block, in which entry (r, c) is also multiplied by √(w_r/w_c). Keeping the weights
w apart lets every proof stay inside L.

A matrix over D is stored "thin": an fmpq_mat with n columns, whose row (r·δ + u)·f + t holds
the coefficient of unit u and θ^t in row r, for δ = dim_L D and f = deg L.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

from flint import fmpq_mat, fmpq_poly

from ..core.action_table import ActionTable
from ..core.words import Polynomial, WordValues
from ..exact.fields.block_field import BlockField
from ..exact.fields.embedding import Embedding
from ..exact.fields.interface import Scalar
from ..exact.matrices.sparse import Vector
from ..exact.polynomials import LONG, ONE, column_polynomial

# A matrix over D as {(row, column, unit): element of L}, with no zero values.
Entries = dict[tuple[int, int, int], fmpq_poly]

# Of 1, i, j, k: unit u times unit v is this sign times unit u ^ v.
UNIT_SIGNS = ((1, 1, 1, 1), (1, -1, 1, -1), (1, -1, -1, 1), (1, 1, -1, -1))
# Conjugating a quaternion multiplies each unit by this sign.
CONJUGATION_SIGNS = (1, -1, -1, -1)


@dataclass(frozen=True, eq=False)
class Component:
    """A map from the algebra to the `size` x `size` matrices over D, for conjugate blocks."""

    size: int
    number_field: BlockField  # L
    squares: tuple[fmpq_poly, ...]  # (α, β), or () when D = L
    images: tuple[fmpq_mat, ...]  # of the generators
    weights: tuple[fmpq_poly, ...]

    @property
    def units(self) -> int:
        """The dimension δ of D over L."""
        return 4 if self.squares else 1

    @property
    def degree(self) -> int:
        return self.number_field.degree

    @property
    def rows(self) -> int:
        """The number of rows of a thin matrix, which is the dimension of Dⁿ over ℚ."""
        return self.size * self.units * self.degree

    @property
    def is_single_number(self) -> bool:
        """Whether each image is just one number of L."""
        return self.size == self.units == 1

    def entries(self, thin: fmpq_mat) -> Entries:
        """Return the entries of a thin matrix that are not zero."""
        degree, found = self.degree, {}
        for c, column in enumerate(thin.transpose().tolist()):
            for start in range(0, self.rows, degree):
                coefficients = column[start : start + degree]
                if any(coefficients):
                    r, u = divmod(start // degree, self.units)
                    found[r, c, u] = fmpq_poly(coefficients)
        return found

    def trace(self, thin: fmpq_mat) -> fmpq_poly:
        """Return the sum of a thin matrix's diagonal, without its parts in i, j and k."""
        entries = self.entries(thin)
        return sum((entries.get((r, r, 0), 0) for r in range(self.size)), fmpq_poly())

    def thin(self, entries: Entries) -> fmpq_mat:
        """Return the thin matrix with these entries, which need not be reduced."""
        matrix = fmpq_mat(self.rows, self.size)
        for (r, c, u), value in entries.items():
            for t, coefficient in enumerate(self.number_field.reduce(value).coeffs()):
                matrix[(r * self.units + u) * self.degree + t, c] = coefficient
        return matrix

    def scalar(self, value: fmpq_poly) -> fmpq_mat:
        """Return a number of L times the identity, as a thin matrix."""
        return self.thin({(r, r, 0): value for r in range(self.size)})

    def unit_square(self, unit: int) -> fmpq_poly:
        """Return the square of a unit's length: 1, α, β or αβ."""
        alpha, beta = self.squares or (ONE, ONE)
        return (ONE, alpha, beta, self.number_field.multiply(alpha, beta))[unit]

    def full(self, thin: fmpq_mat) -> fmpq_mat:
        """Return the square rational matrix for which full(x) * thin(y) = thin(x y)."""
        f, units = self.degree, self.units
        if f * units == 1:
            return thin
        matrix = fmpq_mat(self.rows, self.rows)
        for ((r, c, u), value), v in product(self.entries(thin).items(), range(units)):
            # The units that u and v have in common are squared in their product.
            term = value * self.unit_square(u & v) * UNIT_SIGNS[u][v]
            for s, multiple in enumerate(self.number_field.times_powers_of_theta(term)):
                for t, coefficient in enumerate(multiple.coeffs()):
                    if coefficient:
                        matrix[(r * units + (u ^ v)) * f + t, (c * units + v) * f + s] = coefficient
        return matrix


def build_component(
    images: list[Entries],
    *,
    size: int,
    number_field: BlockField,
    squares: tuple[fmpq_poly, ...],
    weights: tuple[fmpq_poly, ...],
) -> Component:
    """Make a component from the entries of the generators' images."""
    shape = Component(size, number_field, squares, (), weights)
    return replace(shape, images=tuple(map(shape.thin, images)))


class Site(NamedTuple):
    """The source of one block: a component, and which root of its modulus θ is."""

    component: Component
    root: int

    @property
    def embedding(self) -> Embedding[BlockField]:
        return Embedding(self.component.number_field, self.root)

    @property
    def field(self) -> str:
        """The type of the block: "R", "C" or "H"."""
        if self.component.squares:
            return "H"
        return "R" if self.embedding.is_real else "C"


class Evaluator:
    """Computes the thin images of the algebra's elements from those of its generators."""

    def __init__(self, component: Component, table: ActionTable) -> None:
        self.component, self.table = component, table
        self.identity = component.scalar(ONE)
        # A single number of high degree stays a polynomial: its full matrix has degree² entries.
        self.is_long_number = component.rows == component.degree >= LONG
        self._words = WordValues(self.identity, self.times_generator)
        self._word_numbers = WordValues(ONE, self._times_number)
        self._basis: dict[int, fmpq_mat] = {}
        self._scalars: dict[Scalar, fmpq_mat] = {}

    @cached_property
    def generators(self) -> list[fmpq_mat]:
        """The full matrices of the generators."""
        return [self.component.full(image) for image in self.component.images]

    @cached_property
    def _numbers(self) -> list[fmpq_poly]:
        """The images of the generators as numbers of L, if `is_long_number`."""
        return list(map(column_polynomial, self.component.images))

    def _times_number(self, generator: int, number: fmpq_poly) -> fmpq_poly:
        return self.component.number_field.multiply(self._numbers[generator], number)

    def _column(self, number: fmpq_poly) -> fmpq_mat:
        """Return a number of L as a thin 1 x 1 matrix."""
        rows = self.component.rows
        return fmpq_mat(rows, 1, number.coeffs() + [0] * (rows - number.length()))

    def times_generator(self, generator: int, thin: fmpq_mat) -> fmpq_mat:
        """Multiply a thin matrix from the left by the image of a generator."""
        if self.is_long_number:
            return self._column(self._times_number(generator, column_polynomial(thin)))
        return self.generators[generator] * thin

    def _word(self, word: str) -> fmpq_mat:
        return self._column(self._word_numbers[word]) if self.is_long_number else self._words[word]

    def _scaled(self, scalar: Scalar, thin: fmpq_mat) -> fmpq_mat:
        """Multiply a thin matrix by one of the algebra's own scalars."""
        field, component = self.table.field, self.component
        if scalar == field.one:
            return thin
        if field.is_rational:
            return thin * scalar
        if scalar not in self._scalars:
            value = component.number_field.from_ground(field.to_polynomial(scalar))
            self._scalars[scalar] = component.full(component.scalar(value))
        return self._scalars[scalar] * thin

    def _sum(self, terms: list[fmpq_mat]) -> fmpq_mat:
        return sum(terms[1:], terms[0]) if terms else self.identity * 0

    def polynomial(self, polynomial: Polynomial) -> fmpq_mat:
        """Return the image of a polynomial in the generators."""
        return self._sum([self._scaled(c, self._word(word)) for word, c in polynomial.items()])

    def basis(self, index: int) -> fmpq_mat:
        """Return the image of a basis element."""
        if index not in self._basis:
            self._basis[index] = self.polynomial(self.table.spelling(index))
        return self._basis[index]

    def vector(self, vector: Vector) -> fmpq_mat:
        """Return the image of the element with these coefficients."""
        return self._sum([self._scaled(c, self.basis(k)) for k, c in vector.items()])
