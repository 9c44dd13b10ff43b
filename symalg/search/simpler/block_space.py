"""The space of columns that a block acts on, held both exactly and in floats.

Exactly, Dⁿ is a space over ℚ, so subspaces and projections are rational linear algebra. In floats
it has an orthonormal basis, on which many elements can be compared at once to guide the choices.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from flint import acb_mat, fmpq, fmpq_mat, fmpq_poly

from ...blocks.block import embed_quaternions
from ...blocks.component import UNIT_SIGNS, Evaluator, Site
from ...core.action_table import ActionTable
from ...core.words import Polynomial, WordValues
from ...exact.balls import to_complex
from ...exact.fields.interface import Scalar
from ...exact.matrices.rational import hstack, identity
from ...exact.polynomials import ONE, THETA, as_columns
from ...exact.precision import working_precision

TOLERANCE = 1e-7
_MOST_ELEMENTS = 5040  # basis elements that are held in floats
_MOST_FLOATS = 2**20  # entries of those in all


class BlockSubspace(NamedTuple):
    """A subspace over the block's scalars D, with `size` its dimension over D."""

    size: int
    basis: fmpq_mat  # over ℚ, as columns in echelon form
    floats: np.ndarray  # orthonormal columns


def adjoint(matrices: np.ndarray) -> np.ndarray:
    return matrices.conj().swapaxes(-1, -2)


def squared_norms(matrices: np.ndarray) -> np.ndarray:
    return np.square(np.abs(matrices)).sum(axis=(-1, -2))


def columns_of(matrix: fmpq_mat, chosen: Sequence[int]) -> fmpq_mat:
    return fmpq_mat([[matrix[r, c] for c in chosen] for r in range(matrix.nrows())])


def kernel(matrix: fmpq_mat) -> fmpq_mat:
    columns, nullity = matrix.numer_denom()[0].nullspace()
    return columns_of(fmpq_mat(columns), range(nullity))


def value_at(polynomial: fmpq_poly, matrix: fmpq_mat) -> fmpq_mat:
    """Evaluate a polynomial at a square matrix."""
    one = identity(matrix.nrows())
    value = one * 0
    for coefficient in reversed(polynomial.coeffs()):
        value = value * matrix + one * coefficient
    return value


class BlockSpace:
    """The columns Dⁿ of a block, with the inner product that the weights define.

    Its *elements* are the algebra's generators and then its basis elements. In floats they are
    complex matrices on an orthonormal basis, where a quaternion takes `cell` = 2 rows. `width` is
    the dimension of D over ℚ.
    """

    def __init__(self, site: Site, table: ActionTable) -> None:
        self.site, self.component, self.table = site, site.component, table
        self.field, self.size = site.field, site.component.size
        self.cell = 2 if self.field == "H" else 1
        self.width = self.component.units * self.component.degree
        self._evaluator = Evaluator(self.component, table)
        self._exact: dict[int, fmpq_mat] = {}

    def conjugated(self, value: fmpq_poly) -> fmpq_poly:
        """Return the complex conjugate of a number of the block's field."""
        if self.field != "C":
            return value
        return self.component.number_field.conjugate(value)

    def _multiplication(self, value: fmpq_poly) -> fmpq_mat:
        return self.component.number_field.multiplication_matrix(value)

    def _assembled(self, cells: dict[tuple[int, int], fmpq_mat]) -> fmpq_mat:
        """Return the rational matrix that is made of these square cells, one per number of L."""
        f, matrix = self.component.degree, fmpq_mat(self.component.rows, self.component.rows)
        for ((r, c), cell), s, t in product(cells.items(), range(f), range(f)):
            matrix[r * f + s, c * f + t] = cell[s, t]
        return matrix

    def _times(self, value: fmpq_poly, unit: int) -> fmpq_mat:
        """Return the matrix of multiplication from the right by value · unit."""
        component, units = self.component, self.component.units
        cells = {}
        for r, u in product(range(self.size), range(units)):
            factor = value * component.unit_square(u & unit) * UNIT_SIGNS[u][unit]
            cells[r * units + (u ^ unit), r * units + u] = self._multiplication(factor)
        return self._assembled(cells)

    @cached_property
    def theta(self) -> fmpq_mat:
        """The matrix of multiplication by θ."""
        return self._times(THETA, 0)

    @cached_property
    def _units(self) -> list[fmpq_mat]:
        return [self._times(ONE, unit) for unit in range(1, self.component.units)]

    @cached_property
    def gram(self) -> fmpq_mat:
        """The Gram matrix of the inner product's trace over ℚ."""
        component, f = self.component, self.component.degree
        traces = component.number_field.trace_form()
        conjugates = as_columns([self.conjugated(THETA**t) for t in range(f)], f)
        pairing = conjugates.transpose() * traces
        lengths = [
            w * component.unit_square(u) for w in component.weights for u in range(component.units)
        ]
        return self._assembled(
            {(n, n): pairing * self._multiplication(length) for n, length in enumerate(lengths)}
        )

    def line(self, vector: fmpq_mat) -> fmpq_mat:
        """Return the vector times each unit and power of θ, ordered as a thin matrix's rows."""
        multiples = []
        for start in [vector, *(unit * vector for unit in self._units)]:
            multiples.append(start)
            for _ in range(1, self.component.degree):
                multiples.append(self.theta * multiples[-1])
        return hstack(multiples)

    def squared_length(self, vector: fmpq_mat) -> fmpq_poly:
        component = self.component
        terms = (
            component.weights[r] * component.unit_square(u) * self.conjugated(x) * x
            for (r, _, u), x in component.entries(vector).items()
        )
        return component.number_field.reduce(sum(terms, fmpq_poly()))

    def projected(self, vector: fmpq_mat, basis: fmpq_mat) -> fmpq_mat:
        """Return the orthogonal projection of a vector onto the span of some columns."""
        pairing = basis.transpose() * self.gram
        return basis * (pairing * basis).solve(pairing * vector)

    def subspace(self, spanning: fmpq_mat) -> BlockSubspace:
        """Return the subspace that the columns span over ℚ, which must be closed under D."""
        rows, rank = spanning.transpose().rref()
        basis = rows.transpose()
        if rank < basis.ncols():
            basis = columns_of(basis, range(rank))
        floats = self.rounded(columns_of(basis, range(0, rank, self.width)))
        return BlockSubspace(rank // self.width, basis, np.linalg.qr(floats)[0])

    def span(self, vectors: Sequence[fmpq_mat]) -> BlockSubspace:
        """Return the subspace that non-zero vectors span over D."""
        f, lines = self.component.degree, []
        for vector in vectors:
            if f > 1:
                # A leading 1 leaves far less for the echelon form to do.
                entries = self.component.entries(vector)
                scale = self.component.number_field.inverse(entries[min(entries)])
                thin = self.component.thin({at: x * scale for at, x in entries.items()})
                vector = columns_of(thin, [0])
            lines.append(self.line(vector))
        return self.subspace(hstack(lines))

    @cached_property
    def whole(self) -> BlockSubspace:
        return self.subspace(identity(self.component.rows))

    def complement(self, piece: BlockSubspace, inner: fmpq_mat) -> BlockSubspace:
        """Return the part of a subspace that is orthogonal to the columns of `inner`."""
        return self.subspace(piece.basis * kernel(inner.transpose() * self.gram * piece.basis))

    def _roots(self, values: Sequence[fmpq_poly]) -> np.ndarray:
        return np.sqrt([float(self.site.embedding.enclose(value).real) for value in values])

    @cached_property
    def _scales(self) -> np.ndarray:
        """The length of each basis vector times each unit."""
        units = [self.component.unit_square(u) for u in range(self.component.units)]
        return np.outer(self._roots(self.component.weights), self._roots(units))

    def rounded(self, thin: fmpq_mat) -> np.ndarray:
        """Return the columns of a thin matrix in floats, on the orthonormal basis."""
        f, count = self.component.degree, thin.ncols()
        values = thin.transpose().entries()
        if f > 1:
            bits = 128 + 4 * f + max(map(fmpq.height_bits, values))
            root = self.site.embedding.root(bits)
            with working_precision(bits):
                powers = acb_mat([[root**t] for t in range(f)])
                balls = acb_mat(fmpq_mat(len(values) // f, f, values)) * powers
            numbers = np.array([complex(ball) for ball in balls.entries()])
        else:
            numbers = np.array([int(value.p) / int(value.q) for value in values])
        parts = (numbers.reshape(count, *self._scales.shape) * self._scales).swapaxes(0, 1)
        if self.field == "H":
            return embed_quaternions(parts.real)
        return parts[..., 0] if self.field == "C" else parts[..., 0].real

    @cached_property
    def _spellings(self) -> list[Polynomial]:
        """The elements, as polynomials in the generators."""
        table, side = self.table, self.size * self.cell
        count = min(table.dim, _MOST_ELEMENTS, _MOST_FLOATS // side**2)
        generators = [{chr(g): table.field.one} for g in range(table.generator_count)]
        return generators + [table.spelling(k) for k in range(count)]

    @cached_property
    def elements(self) -> np.ndarray:
        """The elements in floats, each scaled to the norm of a unitary matrix unless it is 0."""
        lengths, field = self._scales[:, 0].repeat(self.cell), self.table.field
        generators = [self.rounded(image) / lengths for image in self.component.images]
        one = np.eye(len(lengths), dtype=generators[0].dtype)
        words = WordValues(one, lambda g, tail: generators[g] @ tail)

        def in_floats(scalar: Scalar) -> float:
            return 1 if scalar == field.one else to_complex(field.to_sympy(scalar)).real

        matrices = np.array(
            [
                sum(words[word] * in_floats(c) for word, c in spelling.items())
                for spelling in self._spellings
            ]
        )
        sizes = np.sqrt(squared_norms(matrices) / len(one))[:, None, None]
        return np.divide(matrices, sizes, out=np.zeros_like(matrices), where=sizes > TOLERANCE)

    @cached_property
    def unitary(self) -> np.ndarray:
        """The indices of the elements that are multiples of unitary matrices."""
        errors = adjoint(self.elements) @ self.elements - np.eye(self.size * self.cell)
        return np.flatnonzero(squared_norms(errors) < TOLERANCE)

    def exact(self, element: int) -> fmpq_mat:
        """Return the rational matrix of the element with this index, without any scaling."""
        if element not in self._exact:
            thin = self._evaluator.polynomial(self._spellings[element])
            self._exact[element] = self.component.full(thin)
        return self._exact[element]
