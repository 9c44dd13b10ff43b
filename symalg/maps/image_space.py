"""The image of a user's injective map as a real vector space, and the exact way back from it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Generic, cast

import numpy as np
import sympy as sp

from ..base.arguments import as_list
from ..base.errors import InputError
from ..base.messages import shortened
from ..core.algebra import ElementLike
from ..core.definition import imaginary_names
from ..core.element import Element, provenance_of, terms_of, tidy_element, with_provenance
from ..core.terms import Terms
from ..exact.atoms import is_variable
from ..exact.fields.construction import field_of
from ..exact.matrices.sparse import (
    Vector,
    add_scaled,
    apply_matrix,
    combination,
    difference,
    invert,
)
from ..exact.symbols import unified
from ..proof.generator_images import GeneratorImages, Target, mapped_values, values_in
from ..proof.matrix_tuples import MatrixTuple, is_matrix_list
from ..scalars.floats import without_floats
from ..scalars.provenance import domain_of
from ..scalars.reading import real_parts_of, to_exact_real, to_matrix_entry
from ..scalars.tidying import shortest, tidy
from ..text.parser import parse_value

# By basis index, or by (matrix, row, column, 0 for the real part or 1 for the imaginary one).
Coordinates = Mapping[Hashable, sp.Expr]


def real_coordinates(image: Element | MatrixTuple) -> Coordinates:
    if isinstance(image, Element):
        return {k: value for k, value in terms_of(image).items()}
    return {
        (number, *position, n): part
        for number, matrix in enumerate(image.matrices)
        for position, value in matrix.todok().items()
        for n, part in enumerate(real_parts_of(value))
        if part != 0
    }


def _read_matrices(given: object, like: MatrixTuple) -> MatrixTuple:
    def rows_of(matrix: object) -> list[list[object]]:
        matrix = matrix.as_explicit() if isinstance(matrix, sp.MatrixExpr) else matrix
        return [as_list(row, "A row of a matrix") for row in as_list(matrix, "A matrix")]

    def entry(value: object) -> sp.Expr:
        return to_matrix_entry(
            parse_value(value, imaginary_names(())) if isinstance(value, str) else value
        )

    is_list = is_matrix_list(given) or getattr(given, "ndim", 0) == 3
    grids = list(map(rows_of, as_list(given, "The matrices") if is_list else [given]))
    if [list(map(len, rows)) for rows in grids] != [[m.rows] * m.rows for m in like.matrices]:
        got = (f"{len(g)} × {'/'.join(map(str, sorted(set(map(len, g))))) or 0}" for g in grids)
        raise InputError(
            f"Expected {like.sizes_text()}, as the images are; got {shortened(' ⊕ '.join(got))}."
        )
    matrices = [sp.Matrix([list(map(entry, row)) for row in rows]) for rows in grids]
    return MatrixTuple(matrices, like.is_bare)


class _Projection:
    """Onto the span of real vectors, by their Gram matrix.

    Its determinant is not zero wherever they are independent. A pivot could be zero in disguise,
    since to a field cos(t) and sin(t) are unrelated.
    """

    def __init__(self, basis: Sequence[Coordinates]) -> None:
        self._field = field_of({value for b in basis for value in b.values()}, opaque=True)
        self._read(basis)
        gram = list(map(self._pairings, self._vectors))
        self._has_functions = not all(map(is_variable, self._field.parameters))
        if self._has_functions:
            written = [{k: shortest(v) for k, v in self._field.write(row).items()} for row in gram]
            values = {value for row in written for value in row.values()}
            self._field = field_of(values, self._field, opaque=True)
            self._read(basis)
            gram = [self._field.read(row.items()) for row in written]
        self._inverse_gram = invert(gram, self._field)

    def _read(self, basis: Sequence[Coordinates]) -> None:
        self._vectors = [self._field.read(b.items()) for b in basis]
        self._by_coordinate: dict[Hashable, Vector] = defaultdict(dict)
        for k, vector in enumerate(self._vectors):
            for key, value in vector.items():
                self._by_coordinate[key][k] = value

    def _pairings(self, vector: Vector) -> Vector:
        return combination((v, self._by_coordinate.get(key, {})) for key, v in vector.items())

    def _split(self, coordinates: Coordinates) -> dict[sp.Expr, Vector]:
        """As Σ factor · vector over the field, where arithmetic is far quicker than in SymPy."""
        field, parts = self._field, defaultdict[sp.Expr, Vector](dict)
        for key, value in coordinates.items():
            for term in sp.Add.make_args(value):
                inside, outside = sp.sift(
                    sp.Mul.make_args(term),
                    lambda factor: not factor.has(sp.Float) and field.contains(factor),
                    binary=True,
                )
                number = math.prod(map(field.from_sympy, inside), start=field.one)
                add_scaled(parts[sp.Mul(*outside)], number, {key: field.one})
        return parts

    def __call__(self, coordinates: Coordinates) -> tuple[Terms, bool]:
        """The coefficients of the nearest vector, and True if it is already proved to be equal."""
        sums, is_equal = defaultdict(list), True
        for factor, vector in self._split(coordinates).items():
            solution = apply_matrix(self._inverse_gram, self._pairings(vector))
            is_equal = is_equal and not difference(apply_matrix(self._vectors, solution), vector)
            for k, value in self._field.write(solution).items():
                sums[k].append(factor * value)
        terms = {k: sp.Add(*summands) for k, summands in sums.items()}
        if self._has_functions:
            terms = {k: shortest(tidy(unified(value))) for k, value in terms.items()}
        return terms, is_equal


def _exact_coordinates(image: Element | MatrixTuple) -> Coordinates:
    return {key: to_exact_real(value) for key, value in real_coordinates(image).items()}


class ImageSpace(Generic[Target]):
    def __init__(self, f: GeneratorImages[Target]) -> None:
        self._map: GeneratorImages[Target] = f.with_each_value(without_floats)
        self.basis = list(map(_exact_coordinates, self._map.of_basis))

    @cached_property
    def _projection(self) -> _Projection:
        return _Projection(self.basis)

    def nearest(self, coordinates: Coordinates) -> Terms:
        """The element whose image is nearest to these real coordinates."""
        return terms_of(tidy_element(self._map.algebra, self._projection(coordinates)[0]))

    def preimage(self, value: object) -> Element:
        one, algebra = self._map.one, self._map.algebra
        if isinstance(one, Element):
            given = one.algebra(cast(ElementLike, value))
            relied_on = provenance_of(given)
        else:
            given = _read_matrices(value, one)
            relied_on = domain_of(values_in(given))
        has_floats = any(entry.has(sp.Float) for entry in values_in(given))
        y = mapped_values(given, without_floats) if has_floats else given
        terms, is_inside = self._projection(_exact_coordinates(y))
        x = tidy_element(algebra, terms)
        if not is_inside and (rest := y + self._map(-x)):
            raise _outside(rest, _holds_floats(value))
        # As on an isomorphism, SymPy's floats stay floats and Python's become exact.
        if has_floats:
            x = tidy_element(algebra, self._projection(real_coordinates(given))[0])
        return with_provenance(x, relied_on)


def _holds_floats(value: object) -> bool:
    if isinstance(value, Element):
        return any(map(_holds_floats, values_in(value)))
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
        return any(map(_holds_floats, as_list(value, "A matrix")))
    if isinstance(value, sp.Basic | sp.MatrixBase):
        return bool(value.has(sp.Float))
    return isinstance(value, float | complex | np.inexact)


def _outside(rest: Element | MatrixTuple, has_floats: bool) -> InputError:
    shown = shortened(repr(rest), 80) if isinstance(rest, Element) else rest.first_nonzero()
    hint = " Floats are read exactly here; lambdify().inverse allows for rounding." * has_floats
    return InputError(
        "This is outside the image of the map, so it has no preimage. It differs from the nearest "
        f"image by {shown}; the whole difference is this error's witness.{hint}",
        witness=rest if isinstance(rest, Element) else rest.as_given(),
    )
