"""Multiplication is stored sparsely, as the left action of the generators on the basis."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property

from ..exact.fields.interface import Field, Key, Portable, Scalar
from ..exact.matrices.sparse import Span, Vector, combination, dot, first_dependency, transpose
from ..exact.writing.text import scalar_key
from .words import Polynomial, WordValues


class ActionTable:
    """This is a multiplication table on a basis b_0, b_1, …, whose elements are sparse vectors.

    Subclasses give `act` and `spelling`; every product follows from those two.
    """

    field: Field
    dim: int
    generator_count: int
    unit: Vector

    def act(self, generator: int, index: int) -> Vector:
        """Return a generator times a basis element. Callers must not change the result."""
        raise NotImplementedError

    def spelling(self, index: int) -> Polynomial:
        """Return a basis element as a polynomial in the generators."""
        raise NotImplementedError

    @property
    def key(self) -> Hashable:
        """Return a hashable value that is equal for equal tables."""
        raise NotImplementedError

    def basis_vector(self, index: int) -> Vector:
        return {index: self.field.one}

    def action(self, generator: int) -> list[Vector]:
        """Return the columns of the matrix of left multiplication by a generator."""
        return [self.act(generator, k) for k in range(self.dim)]

    def generator(self, generator: int) -> Vector:
        return self.apply(generator, self.unit)

    def apply(self, generator: int, vector: Vector) -> Vector:
        """Return a generator times a vector."""
        return combination((value, self.act(generator, k)) for k, value in vector.items())

    def evaluate(self, polynomial: Polynomial, words: WordValues[Vector] | None = None) -> Vector:
        """Return the value of a polynomial, by default at the table's own generators."""
        if words is None:
            words = WordValues(self.unit, self.apply)
        return combination((value, words[word]) for word, value in polynomial.items())

    def right_multiplier(self, right: Vector) -> Callable[[Vector], Vector]:
        """Return the map x -> x * right, which shares its work between calls."""
        words = WordValues(right, self.apply)
        return lambda left: combination(
            (value * scale, words[word])
            for k, value in left.items()
            for word, scale in self.spelling(k).items()
        )

    def multiply(self, left: Vector, right: Vector) -> Vector:
        return self.right_multiplier(right)(left)

    def right_matrix(self, right: Vector) -> list[Vector]:
        """Return the columns b_k * right of the matrix of right multiplication."""
        times_right = self.right_multiplier(right)
        return [times_right(self.basis_vector(k)) for k in range(self.dim)]

    def left_matrix(self, left: Vector) -> list[Vector]:
        """Return the columns left * b_k of the matrix of left multiplication."""
        return [self.multiply(left, self.basis_vector(k)) for k in range(self.dim)]

    def products(self) -> list[list[Vector]]:
        """Return every product of basis elements, with b_i * b_j at [i][j]."""
        columns = [self.right_matrix(self.basis_vector(j)) for j in range(self.dim)]
        return [list(row) for row in zip(*columns)]

    def polynomial(self, vector: Vector) -> Polynomial:
        """Return a vector as a polynomial in the generators."""
        return combination((value, self.spelling(k)) for k, value in vector.items())

    @cached_property
    def essential_generators(self) -> list[int]:
        """Return a few of the generators that still generate the whole algebra."""
        if self.generator_count <= self.dim.bit_length():
            return list(range(self.generator_count))
        chosen: list[int] = []
        span = Span(self.field)
        span.add(self.unit)
        for candidate in range(self.generator_count):
            if len(span.vectors) < self.dim and span.coordinates(self.generator(candidate)) is None:
                chosen.append(candidate)
                for vector in span.vectors:  # the list grows until it is closed under `chosen`
                    if len(span.vectors) == self.dim:
                        break
                    for generator in chosen:
                        span.add(self.apply(generator, vector))
        return chosen

    def _covector_step(self) -> Callable[[int, Vector], Vector]:
        """Return the map that sends a generator g and a linear form f to x -> f(g * x)."""
        rows = [transpose(self.action(g), self.dim) for g in range(self.generator_count)]
        return lambda g, covector: combination((v, rows[g][k]) for k, v in covector.items())

    @cached_property
    def trace(self) -> Vector:
        """Return the trace of right multiplication, as a linear form.

        It equals that of left multiplication if the algebra is semisimple. tr R(x) = Σ_k (b_k x)_k,
        which Horner's rule on the spellings sums in a single pass.
        """
        step = self._covector_step()
        pending: dict[int, dict[str, Vector]] = {}
        for k in range(self.dim):
            for word, scale in self.spelling(k).items():
                pending.setdefault(len(word), {}).setdefault(word, {})[k] = scale
        for length in range(max(pending), 0, -1):
            shorter = pending.setdefault(length - 1, {})
            for word, covector in pending.pop(length).items():
                moved = step(ord(word[0]), covector)
                shorter[word[1:]] = combination([(1, shorter.get(word[1:], {})), (1, moved)])
        return pending[0][""]

    @cached_property
    def trace_form(self) -> list[Vector]:
        """Return the symmetric matrix tr(b_i b_j)."""
        by_reversed_word = WordValues(self.trace, self._covector_step())
        return [
            combination((scale, by_reversed_word[w[::-1]]) for w, scale in self.spelling(k).items())
            for k in range(self.dim)
        ]

    def powers(self, x: Vector) -> Iterator[Vector]:
        """Yield 1, x, x² and so on, without end."""
        power, times_x = self.unit, self.right_multiplier(x)
        while True:
            yield power
            power = times_x(power)

    def minimal_polynomial(self, x: Vector) -> tuple[list[Scalar], list[Vector]]:
        """Return the ascending coefficients, and the powers of x below the degree."""
        dependency = first_dependency(self.powers(x), self.field)
        assert dependency is not None
        return dependency

    def trace_of(self, vector: Vector) -> Scalar:
        return dot(vector, self.trace, self.field)

    def over(self, field: Field) -> ActionTable:
        """Return the same table with its scalars read in a larger field."""
        return self if field is self.field else _ExtendedTable(self, field)


class StoredTable(ActionTable):
    """This table holds every generator's action and every basis element's spelling in lists."""

    def __init__(
        self,
        field: Field,
        actions: Sequence[Sequence[Vector]],
        spellings: Sequence[Polynomial],
        unit: Vector,
    ) -> None:
        self.field, self.unit = field, unit
        self.dim, self.generator_count = len(spellings), len(actions)
        self._actions, self._spellings = actions, spellings

    @classmethod
    def from_products(
        cls, field: Field, products: Sequence[Sequence[Vector]], unit: Vector
    ) -> StoredTable:
        """Return the table in which every basis element is a generator."""
        return cls(field, products, [{chr(k): field.one} for k in range(len(products))], unit)

    def act(self, generator: int, index: int) -> Vector:
        return self._actions[generator][index]

    def spelling(self, index: int) -> Polynomial:
        return self._spellings[index]

    def _converted(self, convert: Callable[[Scalar], Portable]) -> tuple[Portable, ...]:
        """Return the actions, spellings and unit as sorted pairs, with each scalar converted."""

        def each(vector: Vector) -> list[tuple[Key, Portable]]:
            return [(key, convert(vector[key])) for key in sorted(vector)]

        actions = [[each(column) for column in action] for action in self._actions]
        return actions, [each(spelling) for spelling in self._spellings], each(self.unit)

    @cached_property
    def key(self) -> str:
        def irrational_text(value: Scalar) -> Portable:
            return scalar_key(self.field.to_sympy(value))

        show = str if self.field.is_rational else irrational_text
        return hashlib.sha256(repr(self._converted(show)).encode()).hexdigest()

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickle, (self.field, *self._converted(self.field.to_portable))


def _unpickle(field: Field, actions: Portable, spellings: Portable, unit: Portable) -> StoredTable:
    def each(pairs: list[tuple[Key, Portable]]) -> Vector:
        return {key: field.from_portable(value) for key, value in pairs}

    columns = [[each(column) for column in action] for action in actions]
    return StoredTable(field, columns, [each(spelling) for spelling in spellings], each(unit))


class FormulaTable(ActionTable):
    """This table is over ℚ, and its basis products have a closed form, so nothing is stored."""

    def product(self, left: int, right: int) -> Vector:
        """Return the product of two basis elements, given by their indices."""
        raise NotImplementedError

    def right_multiplier(self, right: Vector) -> Callable[[Vector], Vector]:
        return lambda left: combination(
            (a * b, self.product(i, j)) for i, a in left.items() for j, b in right.items()
        )


class _ExtendedTable(ActionTable):
    """This is a view of a table that converts its scalars to a larger field on demand."""

    def __init__(self, base: ActionTable, field: Field) -> None:
        self._base, self.field = base, field
        self.dim, self.generator_count = base.dim, base.generator_count
        self._known: dict[Scalar, Scalar] = {}
        self.unit = self._convert(base.unit)

    def _convert(self, vector: Vector) -> Vector:
        for value in vector.values():
            if value not in self._known:
                self._known[value] = self.field.convert(value, self._base.field)
        return {key: self._known[value] for key, value in vector.items()}

    def act(self, generator: int, index: int) -> Vector:
        return self._convert(self._base.act(generator, index))

    def spelling(self, index: int) -> Polynomial:
        return self._convert(self._base.spelling(index))


def spin(
    field: Field, one: Vector, apply: Callable[[int, Vector], Vector], count: int
) -> tuple[StoredTable, Span]:
    """Build the algebra that `count` operators generate from `one`.

    Return its table, on a basis of shortest words, and the span of those words' values.
    """
    span, words = Span(field), [""]
    span.add(one)
    columns: dict[tuple[int, int], Vector] = {}
    done = 0
    while done < len(words):
        level, done = range(done, len(words)), len(words)
        for generator in range(count):
            for k in level:
                coordinates = span.add(apply(generator, span.vectors[k]))
                if coordinates is None:  # the product is a new basis element
                    coordinates = {len(words): field.one}
                    words.append(chr(generator) + words[k])
                columns[generator, k] = coordinates
    actions = [[columns[g, k] for k in range(len(words))] for g in range(count)]
    return StoredTable(field, actions, [{w: field.one} for w in words], {0: field.one}), span
