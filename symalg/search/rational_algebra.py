"""An algebra over ℚ with fast exact products of dense elements, on which the search works.

The matrix of an element is made by applying the generators' sparse actions along the words of the
basis. Minimal polynomials come from the first dependency among an element's powers. An algebra over
a number field is read as a larger one over ℚ.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly
from sympy import prevprime

from ..base.progress import heartbeat
from ..core.action_table import ActionTable, StoredTable
from ..core.involution import Involution
from ..core.words import Polynomial
from ..exact.fields.interface import Scalar
from ..exact.fields.number_field import NumberField
from ..exact.fields.rationals import RATIONALS
from ..exact.matrices.operators import SparseOperator
from ..exact.matrices.rational import PRIME, RationalMatrix, Subspace, fitted
from ..exact.matrices.sparse import Vector, combination, transpose
from ..exact.polynomials import THETA
from ..structure.center import center_vectors
from .convolution import SMALLEST_CONVOLVED, recognise_group

Multiplier = Callable[[RationalMatrix], RationalMatrix]


class _WordMultiplier:
    """Applies every basis element's spelling to a vector, one NumPy call per level and letter."""

    def __init__(self, actions: Sequence[SparseOperator], spellings: Sequence[Polynomial]) -> None:
        words = {""}
        for word in (word for spelling in spellings for word in spelling):
            while word not in words:
                words.add(word)
                word = word[1:]
        ordered = sorted(words, key=lambda w: (len(w), w))
        row = {word: n for n, word in enumerate(ordered)}
        groups = defaultdict(list)
        growth, denominator = {"": 1}, {"": 1}
        for word in ordered[1:]:
            action = actions[ord(word[0])]
            growth[word] = growth[word[1:]] * action.growth
            denominator[word] = denominator[word[1:]] * action.denominator
            groups[len(word), word[0]].append(row[word[1:]])
        self._steps = [
            (actions[ord(letter)], np.array(tails)) for (_, letter), tails in groups.items()
        ]
        self._count = len(ordered)
        self._spell = SparseOperator.from_rows(
            [{row[w]: c / denominator[w] for w, c in spelling.items()} for spelling in spellings]
        )
        self._growth = max(growth.values()) * self._spell.growth

    def __call__(self, vector: RationalMatrix) -> RationalMatrix:
        heartbeat()
        bound = vector.largest * self._growth
        start = fitted(vector.numerators[:, 0], bound)
        # The time goes into moving memory, so narrow integers pay.
        values = np.empty((self._count, len(start)), np.int32 if bound < 2**31 else start.dtype)
        values[0], done = start, 1
        for action, tails in self._steps:
            values[done : done + len(tails)] = action.on_integers(values[tails], 1)
            done += len(tails)
        columns = self._spell.on_integers(values, 0).T
        return RationalMatrix(columns, vector.denominator * self._spell.denominator)


class RationalAlgebra:
    """An algebra over ℚ whose elements are one-column `RationalMatrix` objects.

    The involution, if there is one, must be anisotropic: x* x is 0 only for x = 0. `star` is its
    matrix.
    """

    def __init__(self, table: ActionTable, involution: Involution | None) -> None:
        self.table, self.involution, self.dim = table, involution, table.dim
        self.actions = [self._operator(table.action(g)) for g in range(table.generator_count)]
        self.one = self.element(table.unit)
        self._trace = self.element(table.trace).T
        self._group = recognise_group(table) if self.dim >= SMALLEST_CONVOLVED else None
        self.left, self.right = self._multipliers()  # left(x) @ y and right(y) @ x are x*y
        self.star = self._operator(involution.columns) if involution else None

    def _multipliers(self) -> tuple[Multiplier, Multiplier]:
        """Return the functions that give an element's left and right multiplication matrices."""
        if self._group:
            return self._group.left, self._group.right
        spellings = [self.table.spelling(k) for k in range(self.dim)]
        right = _WordMultiplier(self.actions, spellings)
        right_actions = [SparseOperator.from_matrix(right(a @ self.one)) for a in self.actions]
        reversed_spellings = [{w[::-1]: c for w, c in spelling.items()} for spelling in spellings]
        return _WordMultiplier(right_actions, reversed_spellings), right

    def _operator(self, columns: Sequence[Vector]) -> SparseOperator:
        return SparseOperator.from_rows(transpose(columns, self.dim))

    @cached_property
    def trace_form(self) -> SparseOperator:
        return SparseOperator.from_rows(self.table.trace_form)

    @cached_property
    def self_adjoint_first(self) -> list[int]:
        """The indices of the basis, with those of self-adjoint elements first."""
        if self.involution is None:
            return list(range(self.dim))
        columns = self.involution.columns
        return sorted(range(self.dim), key=lambda k: columns[k] != {k: 1})

    def center(self) -> list[Vector]:
        """Return a basis of the centre. Each vector ends in a 1, where the others have 0."""
        return self._group.class_sums() if self._group else center_vectors(self.table)

    def element(self, vector: Vector) -> RationalMatrix:
        return RationalMatrix.from_columns([vector], self.dim)

    def trace(self, x: RationalMatrix) -> fmpq:
        return (self._trace @ x).to_flint()[0, 0]

    def multiply(self, x: RationalMatrix, y: RationalMatrix) -> RationalMatrix:
        return self.left(x) @ y

    def generated(self, x: RationalMatrix, one: RationalMatrix) -> GeneratedSubalgebra:
        """Return the subalgebra ℚ[x] of the corner whose identity is `one`."""
        times_x = self.left(x)
        powers, prime = [one], PRIME
        while True:
            # The prime only suggests the degree; the dependency itself is exact.
            degree = _degree_modulo(prime, powers, times_x)
            if degree:
                span = Subspace(RationalMatrix.side_by_side(powers[:degree]))
                lower = span.checked_coordinates(powers[degree])
                if lower is not None:
                    modulus = THETA**span.dim - fmpq_poly(lower.entries())
                    return GeneratedSubalgebra(x, span, modulus)
            prime = prevprime(prime)


def _degree_modulo(prime: int, powers: list[RationalMatrix], times_x: RationalMatrix) -> int:
    """Count the powers of x that are independent modulo a prime.

    `powers` is extended in place until it holds the first dependent one.
    """
    echelon: list[tuple[int, np.ndarray]] = []
    while True:
        degree = len(echelon)
        if degree == len(powers):
            powers.append(times_x @ powers[-1])
        row = powers[degree].residues(prime)[:, 0]
        for pivot, known in echelon:
            row = (row - row[pivot] * known) % prime
        if not row.any():
            return degree
        pivot = int(row.argmax())
        echelon.append((pivot, row * pow(int(row[pivot]), -1, prime) % prime))


class GeneratedSubalgebra:
    """The commutative subalgebra ℚ[x], with x's minimal polynomial as `modulus`."""

    def __init__(self, x: RationalMatrix, powers: Subspace, modulus: fmpq_poly) -> None:
        self.x, self.powers, self.modulus, self.degree = x, powers, modulus, powers.dim
        self.numbers = NumberField(modulus)  # which can divide only if `is_field`

    @cached_property
    def factors(self) -> list[tuple[fmpq_poly, int]]:
        """The irreducible factors of the modulus with their multiplicities, lowest degree first."""
        return sorted(self.modulus.factor()[1], key=lambda f: (f[0].degree(), f[0].coeffs()))

    @property
    def is_field(self) -> bool:
        return [multiplicity for _, multiplicity in self.factors] == [1]

    def element(self, polynomial: fmpq_poly) -> RationalMatrix:
        """Return the value of a polynomial at x."""
        reduced = self.numbers.reduce(polynomial)
        return self.powers.vectors(
            fmpq_mat(self.degree, 1, [reduced[t] for t in range(self.degree)])
        )

    def polynomial(self, element: RationalMatrix) -> fmpq_poly | None:
        """Write an element as a polynomial in x, or return None if it is not in ℚ[x]."""
        coordinates = self.powers.checked_coordinates(element)
        return None if coordinates is None else fmpq_poly(coordinates.entries())

    def idempotent(self, factor: fmpq_poly) -> RationalMatrix:
        """Return the idempotent that is 1 modulo `factor` and 0 modulo the coprime cofactor."""
        rest = self.modulus // factor
        return self.element(rest.xgcd(factor)[1] * rest)


def over_rationals(
    table: ActionTable,
    involution: Involution | None,
    numbers: NumberField,
    to_polynomial: Callable[[Scalar], fmpq_poly],
) -> RationalAlgebra:
    """Read a table with scalars in a number field ℚ[θ] as an algebra over ℚ.

    Its basis is θ^t b_k at index t·dim + k, and θ is a last, central generator.
    """
    dim, degree, theta = table.dim, numbers.degree, chr(table.generator_count)

    def spread(vector: Vector, power: int = 0) -> Vector:
        """Return θ^power times a vector, on the basis over ℚ."""
        return {
            t * dim + k: c
            for k, value in vector.items()
            for t, c in enumerate(numbers.reduce(to_polynomial(value).left_shift(power)).coeffs())
            if c
        }

    def spelling(k: int, power: int) -> Polynomial:
        return combination(
            (c, {word + theta * (power + t): fmpq(1)})
            for word, value in table.spelling(k).items()
            for t, c in enumerate(to_polynomial(value).coeffs())
        )

    cells = [(k, t) for t in range(degree) for k in range(dim)]
    actions = [[spread(table.act(g, k), t) for k, t in cells] for g in range(table.generator_count)]
    actions.append([spread(table.basis_vector(k), t + 1) for k, t in cells])
    rational = StoredTable(RATIONALS, actions, [spelling(*c) for c in cells], spread(table.unit))
    if involution is None:
        return RationalAlgebra(rational, None)
    images = [*map(spread, involution.images), spread(table.unit, 1)]
    return RationalAlgebra(rational, Involution(rational, images))
