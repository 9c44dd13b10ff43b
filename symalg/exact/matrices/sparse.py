"""Exact linear algebra on sparse vectors, which are dictionaries with no zero values."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq, fmpq_mat, fmpq_poly, nmod_mat

from ..fields.interface import Field, Key, Scalar
from ..fields.number_field import FieldNumber

Vector = dict[Key, Scalar]


def add_scaled(target: Vector, scale: Scalar, source: Vector) -> None:
    """target += scale * source, in place."""
    for key, value in source.items():
        total = target[key] + scale * value if key in target else scale * value
        if total:
            target[key] = total
        else:
            target.pop(key, None)


def combination(terms: Iterable[tuple[Scalar, Vector]]) -> Vector:
    total: Vector = {}
    for scale, vector in terms:
        add_scaled(total, scale, vector)
    return total


def scaled(scale: Scalar, vector: Vector) -> Vector:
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


def to_dense(columns: Sequence[Vector], rows: int) -> fmpq_mat:
    matrix = fmpq_mat(rows, len(columns))
    for j, column in enumerate(columns):
        for i, value in column.items():
            matrix[i, j] = value
    return matrix


def from_dense(matrix: fmpq_mat) -> list[Vector]:
    return [{i: v for i, v in enumerate(column) if v} for column in matrix.transpose().tolist()]


class Span:
    """A growing list of independent vectors that can express other vectors in its terms."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.vectors: list[Vector] = []
        self._rows: dict[Key, tuple[int, Vector, Vector]] = {}  # pivot: (age, row, its recipe)

    def _eliminate(self, vector: Vector, with_recipe: bool = True) -> tuple[Vector, Vector]:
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

    def residue(self, vector: Vector) -> Vector:
        """`vector` modulo the span, in the coordinates that are no pivots."""
        return self._eliminate(vector, with_recipe=False)[0]

    def coordinates(self, vector: Vector) -> Vector | None:
        rest, used = self._eliminate(vector)
        return None if rest else used

    def add(self, vector: Vector) -> Vector | None:
        """Append an independent vector and return None, or return its coordinates."""
        rest, used = self._eliminate(vector)
        if not rest:
            return used
        age, pivot = len(self.vectors), min(rest)
        scale = self.field.one / rest[pivot]
        recipe = scaled(-scale, used) | {age: scale}
        self._rows[pivot] = (age, scaled(scale, rest), recipe)
        self.vectors.append(vector)
        return None


def span_of(vectors: Iterable[Vector], field: Field) -> Span:
    span = Span(field)
    for vector in vectors:
        span.add(vector)
    return span


def coordinates_in(span: Span, vector: Vector) -> Vector:
    """Of a vector that is known to lie in the span."""
    found = span.coordinates(vector)
    assert found is not None
    return found


def prefers_dense(columns: Sequence[Vector], field: Field) -> bool:
    return field.is_rational and sum(map(len, columns)) > 2 * len(columns)


def kernel(columns: Sequence[Vector], rows: int, field: Field) -> list[Vector]:
    """A basis of the dependencies: each has a 1 at one column and involves only earlier pivots."""
    if prefers_dense(columns, field):
        return dense_kernel(to_dense(columns, rows))
    if (
        isinstance(field.one, FieldNumber)
        and sum(map(len, columns)) > 4 * len(columns) * field.degree
    ):
        return _kernel_over_rationals(columns, rows, field)
    span, kept, basis = Span(field), [], []
    for j, column in enumerate(columns):
        used = span.add(column)
        if used is None:
            kept.append(j)
        else:
            basis.append({kept[i]: -value for i, value in used.items()} | {j: field.one})
    return basis


def _kernel_over_rationals(columns: Sequence[Vector], rows: int, field: Field) -> list[Vector]:
    """`kernel` over ℚ(θ), with each column c replaced by the rational columns c, θc, θ²c, …

    Those before c span over ℚ what the earlier columns span over ℚ(θ), so the pivots agree.
    """
    degree = field.degree
    matrix = fmpq_mat(rows * degree, len(columns) * degree)
    for j, column in enumerate(columns):
        for i, value in column.items():
            multiple = field.to_polynomial(value)
            for s in range(degree):
                for t, coefficient in enumerate(multiple.coeffs()):
                    matrix[i * degree + t, j * degree + s] = coefficient
                multiple = multiple.left_shift(1) % field.modulus
    basis = []
    for vector in dense_kernel(matrix):
        if max(vector) % degree == 0:
            parts = {
                j: fmpq_poly([vector.get(j * degree + t, 0) for t in range(degree)])
                for j in sorted({key // degree for key in vector})
            }
            basis.append({j: field.from_polynomial(part) for j, part in parts.items()})
    return basis


def pivot_columns(echelon: fmpq_mat | nmod_mat, rank: int) -> list[int]:
    pivots: list[int] = []
    for column in range(echelon.ncols()):
        if len(pivots) < rank and echelon[len(pivots), column] != 0:
            pivots.append(column)
    return pivots


def dense_kernel(matrix: fmpq_mat) -> list[Vector]:
    echelon, rank = matrix.rref()
    pivots = pivot_columns(echelon, rank)
    return [
        {pivot: -echelon[i, free] for i, pivot in enumerate(pivots) if echelon[i, free]}
        | {free: fmpq(1)}
        for free in sorted(set(range(matrix.ncols())) - set(pivots))
    ]


def invert(columns: Sequence[Vector], field: Field) -> list[Vector]:
    """The inverse of an invertible square matrix."""
    if prefers_dense(columns, field):
        return from_dense(to_dense(columns, len(columns)).inv())
    span = span_of(columns, field)
    return [span.coordinates({k: field.one}) or {} for k in range(len(columns))]
