"""Exact linear algebra on sparse vectors, which are dictionaries with no zero values."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar, cast

from flint import fmpq, fmpq_mat

from ..fields.interface import Field, Key, Scalar
from .elimination import null_columns
from .over_fields import FieldMatrix
from .rational import pivot_columns

Vector = dict[Key, Scalar]
# The scalars of one field, for callers that need to know which kind they get back.
S = TypeVar("S", bound=Scalar)


def add_scaled(target: dict[Key, S], scale: S | int, source: Mapping[Key, S]) -> None:
    """Add scale · source to the target, in place."""
    for key, value in source.items():
        total = target[key] + scale * value if key in target else scale * value
        if total:
            target[key] = total
        else:
            target.pop(key, None)


def combination(terms: Iterable[tuple[S | int, Mapping[Key, S]]]) -> dict[Key, S]:
    """Return Σ scale · vector."""
    total: dict[Key, S] = {}
    for scale, vector in terms:
        add_scaled(total, scale, vector)
    return total


def scaled(scale: S | int, vector: Mapping[Key, S]) -> dict[Key, S]:
    return {key: scale * value for key, value in vector.items()} if scale else {}


def difference(left: Vector, right: Vector) -> Vector:
    return combination([(1, left), (-1, right)])


def apply_matrix(columns: Sequence[Vector], vector: Vector) -> Vector:
    return combination((value, columns[key]) for key, value in vector.items())


def dot(left: Vector, right: Vector, field: Field) -> Scalar:
    return sum((value * right[key] for key, value in left.items() if key in right), field.zero)


def transpose(columns: Sequence[Vector], rows: int) -> list[Vector]:
    result: list[Vector] = [{} for _ in range(rows)]
    for j, column in enumerate(columns):
        for i, value in column.items():
            result[i][j] = value
    return result


def to_dense(columns: Sequence[Mapping[Key, fmpq]], rows: int) -> fmpq_mat:
    """Return rational columns as one of FLINT's matrices."""
    matrix = fmpq_mat(rows, len(columns))
    for j, column in enumerate(columns):
        for i, value in column.items():
            matrix[i, j] = value
    return matrix


def from_dense(matrix: fmpq_mat) -> list[dict[Key, fmpq]]:
    return [{i: v for i, v in enumerate(column) if v} for column in matrix.transpose().tolist()]


class Span:
    """A growing list of independent vectors that can express other vectors in its terms."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.vectors: list[Vector] = []
        # By pivot: the row's age, the row, and its recipe, which is the row in terms of `vectors`.
        self._rows: dict[Key, tuple[int, Vector, Vector]] = {}

    def _eliminate(
        self, vector: Mapping[Key, Scalar], with_recipe: bool = True
    ) -> tuple[Vector, Vector]:
        rest: Vector = dict(vector)
        used: Vector = {}
        # Oldest pivot first: a row holds no pivot older than its own, so none comes back.
        while pivots := [(self._rows[key][0], key) for key in rest if key in self._rows]:
            pivot = min(pivots)[1]
            _, row, recipe = self._rows[pivot]
            scale = rest[pivot]
            add_scaled(rest, -scale, row)
            if with_recipe:
                add_scaled(used, scale, recipe)
        return rest, used

    def residue(self, vector: Mapping[Key, Scalar]) -> Vector:
        """Return a vector modulo the span, in the coordinates that are no pivots."""
        return self._eliminate(vector, with_recipe=False)[0]

    def coordinates(self, vector: Mapping[Key, Scalar]) -> Vector | None:
        """Return a vector in terms of `vectors`, or None if it is outside the span."""
        rest, used = self._eliminate(vector)
        return None if rest else used

    def add(self, vector: Mapping[Key, Scalar]) -> Vector | None:
        """Append an independent vector and return None, or return its coordinates."""
        rest, used = self._eliminate(vector)
        if not rest:
            return used
        age, pivot = len(self.vectors), min(rest)
        scale = self.field.one / rest[pivot]
        recipe = scaled(-scale, used) | {age: scale}
        self._rows[pivot] = (age, scaled(scale, rest), recipe)
        self.vectors.append(cast(Vector, vector))
        return None


def span_of(vectors: Iterable[Vector], field: Field) -> Span:
    span = Span(field)
    for vector in vectors:
        span.add(vector)
    return span


def coordinates_in(span: Span, vector: Vector) -> Vector:
    """Return the coordinates of a vector that is known to lie in the span."""
    found = span.coordinates(vector)
    assert found is not None
    return found


def first_dependency(
    vectors: Iterable[Mapping[Key, Scalar]], field: Field
) -> tuple[list[Scalar], list[Vector]] | None:
    """Find the first vector that depends on those before it, or return None if none does.

    The result is the coefficients of the dependency, of which the last is 1, and the vectors before
    that one. For the powers of an element, those coefficients are its minimal polynomial.
    """
    span = Span(field)
    for vector in vectors:
        if (used := span.add(vector)) is not None:
            lower = [-used.get(k, field.zero) for k in range(len(span.vectors))]
            return [*lower, field.one], span.vectors
    return None


def prefers_dense(columns: Sequence[Vector], field: Field) -> bool:
    """Say whether FLINT's dense routines will beat sparse elimination on these columns."""
    return field.is_rational and sum(map(len, columns)) > 2 * len(columns)


def to_field_matrix(columns: Sequence[Vector], rows: int, field: Field) -> FieldMatrix:
    """Return columns over a field with no parameters as a dense matrix."""
    cells = {
        (i, j): field.to_polynomial(value)
        for j, column in enumerate(columns)
        for i, value in column.items()
    }
    return FieldMatrix.from_cells(field.numbers, cells, rows, len(columns))


def from_field_matrix(matrix: FieldMatrix, field: Field) -> list[Vector]:
    columns: list[Vector] = [{} for _ in range(matrix.width)]
    for (i, j), value in matrix.cells().items():
        columns[j][i] = field.from_polynomial(value)
    return columns


def kernel(columns: Sequence[Vector], rows: int, field: Field) -> list[Vector]:
    """Return a basis of the dependencies among the columns.

    Each has a 1 at one column, and otherwise involves only the pivot columns before that one.
    """
    if prefers_dense(columns, field):
        return dense_kernel(to_dense(columns, rows))
    is_dense = sum(map(len, columns)) > 4 * len(columns) * field.degree
    if is_dense and field.atoms and not field.parameters:
        return from_field_matrix(null_columns(to_field_matrix(columns, rows, field)), field)
    span, kept, basis = Span(field), [], []
    for j, column in enumerate(columns):
        used = span.add(column)
        if used is None:
            kept.append(j)
        else:
            basis.append({kept[i]: -value for i, value in used.items()} | {j: field.one})
    return basis


def dense_kernel(matrix: fmpq_mat) -> list[Vector]:
    """Return the basis that `kernel` does, read off FLINT's echelon form."""
    echelon, rank = matrix.rref()
    pivots = pivot_columns(echelon, rank)
    return [
        {pivot: -echelon[i, free] for i, pivot in enumerate(pivots) if echelon[i, free]}
        | {free: fmpq(1)}
        for free in sorted(set(range(matrix.ncols())) - set(pivots))
    ]


def invert(columns: Sequence[Vector], field: Field) -> list[Vector]:
    """Return the columns of the inverse of an invertible square matrix."""
    if prefers_dense(columns, field):
        return from_dense(to_dense(columns, len(columns)).inv())
    span = span_of(columns, field)
    return [coordinates_in(span, {k: field.one}) for k in range(len(columns))]
