"""Products in a large group algebra, without the dim x dim matrix of a factor.

Each group element is written as u·v, for u and v in two sets of about √dim elements. Then
x·y = Σ_u u·(Σ_v x_uv v·y): permuted copies of y, one matrix product, and permuted rows summed.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import fmpq

from ..base.progress import heartbeat
from ..core.action_table import ActionTable
from ..core.signed import signed_actions
from ..exact.matrices.rational import EXACT_BITS, RationalMatrix, fitted
from ..exact.matrices.sparse import Vector

SMALLEST_CONVOLVED = 256  # below this the whole matrix of a factor is as quick
_SUBGROUP_TRIES = 32


def group_actions(table: ActionTable) -> list[np.ndarray] | None:
    """Return the generators as permutations of the basis, or None unless that is their group."""
    actions = signed_actions(table)
    if not actions or any(
        (action.sign != 1).any() or len(np.unique(action.targets)) < table.dim for action in actions
    ):
        return None
    return [action.targets for action in actions]


def recognise_group(table: ActionTable) -> Convolution | None:
    """Return fast products for the algebra if its basis is a group, and otherwise None."""
    if (actions := group_actions(table)) is None:
        return None
    (identity,) = table.unit
    words = [word for k in range(table.dim) for word in table.spelling(k)]
    # Row g, at h, holds the index of g⁻¹·h, so y[row] is g·y.
    return Convolution([np.argsort(action) for action in actions], words, identity)


class Convolution:
    """The products of a group algebra, with each group element written as u·v.

    The v are the inner factors, and the u the outer ones. `_inner` and `_outer` hold a `shift` for
    each, and `_cells[u, v]` is the index of u·v.
    """

    def __init__(self, generators: list[np.ndarray], words: list[str], identity: int) -> None:
        self._generators, self._words, self.dim = generators, words, len(words)
        self.inverses = self._inverses(identity)
        inner = self._inner_factors(identity)
        self._inner = np.array([self._spelled_shift(v) for v in inner])
        outer, cells, is_new = [], [], np.ones(self.dim, bool)
        while is_new.any():
            outer.append(self._spelled_shift(int(is_new.argmax())))
            products = _inverted(outer[-1])[inner]
            # An element that has its cell already gets the index of an appended 0.
            cells.append(np.where(is_new[products], products, self.dim))
            is_new[products] = False
        self._outer, self._cells = np.array(outer), np.array(cells)
        self._cell_of = np.argsort(self._cells, axis=None)[: self.dim]
        self._flat_outer = self._outer + self.dim * np.arange(len(outer))[:, None]

    def _inverses(self, identity: int) -> np.ndarray:
        """Return the index of each element's inverse, by dividing 1 by the letters of its word."""
        divisions = {chr(g): row.tolist() for g, row in enumerate(self._generators)}
        inverses = []
        for word in self._words:
            index = identity
            for letter in word:
                index = divisions[letter][index]
            inverses.append(index)
        return np.array(inverses)

    def _inner_factors(self, identity: int) -> np.ndarray:
        """Choose about √dim elements as the factors v.

        Any set with 1 serves. Cosets of a subgroup overlap least, and so need the fewest u.
        """
        largest = 2 * math.isqrt(self.dim)
        involutions = np.flatnonzero(self.inverses == np.arange(self.dim))[:_SUBGROUP_TRIES]
        members = [identity]
        chosen: list[np.ndarray] = []
        for candidate in [*involutions.tolist(), *range(self.dim)[: _SUBGROUP_TRIES // 4]]:
            if candidate not in members and 2 * len(members) <= largest:
                trial = [*chosen, self._spelled_shift(candidate)]
                orbit = _small_orbit(identity, trial, largest)
                if orbit:
                    members, chosen = orbit, trial
        count = largest // (2 * len(members))
        others = np.random.default_rng(0).integers(self.dim, size=max(count - 1, 0))
        return np.unique([members, *(self._spelled_shift(k)[members] for k in others)])

    def class_sums(self) -> list[Vector]:
        """Return the sums of the conjugacy classes, as `center_vectors` would give them."""
        conjugations = [g[self.inverses[g[self.inverses]]].tolist() for g in self._generators]
        classes, seen = [], set()
        for k in reversed(range(self.dim)):
            if k not in seen:
                classes.append(_small_orbit(k, conjugations, self.dim))
                seen.update(classes[-1])
        return [dict.fromkeys(members, fmpq(1)) for members in reversed(classes)]

    def shift(self, element: int) -> np.ndarray:
        """Return the indices with y[indices] = element·y."""
        u, v = divmod(int(self._cell_of[element]), len(self._inner))
        return self._inner[v].take(self._outer[u])

    def _spelled_shift(self, element: int) -> np.ndarray:
        """Compute a `shift` letter by letter, which works before the factors are known."""
        indices = np.arange(self.dim)
        for letter in self._words[element]:
            indices = self._generators[ord(letter)].take(indices)
        return indices

    def left(self, x: RationalMatrix) -> RationalMatrix:
        """Return the matrix that sends y to x·y."""
        return _MultiplicationMatrix(self, x, on_left=True)

    def right(self, x: RationalMatrix) -> RationalMatrix:
        """Return the matrix that sends y to y·x."""
        return _MultiplicationMatrix(self, x, on_left=False)

    def product(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Multiply integer vectors, which are cut into digits so short that doubles never round."""
        heartbeat()
        x_terms, y_terms = (int(np.count_nonzero(v)) for v in (x, y))
        if 2 * y_terms < x_terms:  # the work is less with the sparser factor on the left
            return self.product(y[self.inverses], x[self.inverses])[self.inverses]
        room = EXACT_BITS - x_terms.bit_length()
        x_bits, y_bits = (max(int(np.abs(v).max()).bit_length(), 1) for v in (x, y))
        if x_bits + y_bits <= room:
            return self._in_doubles(x, y)

        def digit_products(x_width: int) -> int:
            return math.ceil(x_bits / x_width) * math.ceil(y_bits / (room - x_width))

        width = min(range(1, room), key=digit_products)
        y_digits = _digits(y, y_bits, room - width)
        total = np.zeros(self.dim, object)
        for x_shift, x_digit in _digits(x, x_bits, width):
            for y_shift, y_digit in y_digits:
                total += self._in_doubles(x_digit, y_digit).astype(object) << (x_shift + y_shift)
        return total

    def _in_doubles(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Multiply integer vectors that are small enough for doubles to be exact."""
        y = y.astype(float)
        if 8 * np.count_nonzero(x) < len(self._inner) + len(self._outer):
            terms = (float(x[k]) * y[self.shift(k)] for k in np.flatnonzero(x).tolist())
            return sum(terms, np.zeros(self.dim)).astype(np.int64)
        rows = np.append(x.astype(float), 0.0)[self._cells] @ y.take(self._inner, mode="clip")
        return rows.take(self._flat_outer, mode="clip").sum(axis=0).astype(np.int64)


def _small_orbit(start: int, maps: Sequence[np.ndarray | list[int]], largest: int) -> list[int]:
    """Return the orbit under the permutations, or [] if it has more than `largest` points."""
    orbit, seen = [start], {start}
    for point in orbit:
        for images in maps:
            image = int(images[point])
            if image not in seen:
                seen.add(image)
                orbit.append(image)
        if len(orbit) > largest:
            return []
    return orbit


def _inverted(permutation: np.ndarray) -> np.ndarray:
    inverse = np.empty_like(permutation)
    inverse[permutation] = np.arange(len(permutation))
    return inverse


def _digits(vector: np.ndarray, bits: int, width: int) -> list[tuple[int, np.ndarray]]:
    """Return pairs (shift, digit) with Σ digit · 2^shift = vector and |digit| < 2^width."""
    sizes, signs, mask = np.abs(vector), np.where(vector < 0, -1, 1), (1 << width) - 1
    return [
        (shift, ((sizes >> shift) & mask).astype(np.int64) * signs)
        for shift in range(0, bits, width)
    ]


class _MultiplicationMatrix(RationalMatrix):
    """The matrix of multiplication by x. Its entries are written out only if someone reads them."""

    def __init__(self, group: Convolution, x: RationalMatrix, on_left: bool) -> None:
        self._group, self._x, self._on_left = group, x, on_left
        self.denominator = x.denominator

    @cached_property
    def numerators(self) -> np.ndarray:  # type: ignore[override]
        return self._columns(range(self._group.dim))

    @property
    def width(self) -> int:
        return self._group.dim

    height = width

    @property
    def T(self) -> RationalMatrix:
        inverted = RationalMatrix(self._x.numerators[self._group.inverses], self.denominator)
        return _MultiplicationMatrix(self._group, inverted, self._on_left)

    def _columns(self, indices: Sequence[int]) -> np.ndarray:
        x, shift, inverses = self._x.numerators[:, 0], self._group.shift, self._group.inverses
        if self._on_left:
            # Inversion reverses products, so x·b is the inverse of b⁻¹·(the inverse of x).
            shifts = [inverses[shift(inverses[k])[inverses]] for k in indices]
        else:
            shifts = [shift(k) for k in indices]
        return x[np.array(shifts, int).reshape(-1, len(x))].T

    def columns(self, indices: Sequence[int]) -> RationalMatrix:
        return RationalMatrix(self._columns(indices), self.denominator).reduced()

    def rows(self, indices: Sequence[int]) -> RationalMatrix:
        return self.T.columns(indices).T

    def row_sample(self, count: int, seed: int) -> RationalMatrix:
        if seed:
            return super().row_sample(count, seed)
        # Single rows cost far less than combinations, and a few more of them do as well as a rule.
        return self.rows(
            np.random.default_rng(0).integers(self.height, size=count * 3 // 2).tolist()
        )

    def __matmul__(self, other: RationalMatrix) -> RationalMatrix:
        x, product = fitted(self._x.numerators[:, 0], self._x.largest), self._group.product
        others = fitted(other.numerators, other.largest).T
        columns = np.array([product(x, y) if self._on_left else product(y, x) for y in others])
        numerators = columns.reshape(-1, len(x)).T
        return RationalMatrix(numerators, self.denominator * other.denominator).reduced()

    def __rmatmul__(self, other: RationalMatrix) -> RationalMatrix:
        return (self.T @ other.T).T
