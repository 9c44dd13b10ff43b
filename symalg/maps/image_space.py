"""The image of a user's injective map as a real vector space, and the exact way back from it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Generic, cast

import numpy as np
import sympy as sp

from ..base.arguments import as_list
from ..base.errors import InputError
from ..base.messages import shortened
from ..core.algebra import ElementLike
from ..core.element import Element, terms_of, tidy_element
from ..exact.atoms import is_variable
from ..exact.fields import field_of
from ..exact.sparse import Vector, combination, invert
from ..proof.generator_images import GeneratorImages, Target, mapped_values, values_in
from ..proof.matrix_tuples import MatrixTuple, is_matrix_list
from ..scalars.floats import without_floats
from ..scalars.reading import real_parts_of, to_exact_real, to_scalar
from ..scalars.tidying import shortest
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
        return to_scalar(parse_value(value, {}) if isinstance(value, str) else value)

    is_list = is_matrix_list(given) or getattr(given, "ndim", 0) == 3
    grids = list(map(rows_of, as_list(given, "The matrices") if is_list else [given]))
    if [list(map(len, rows)) for rows in grids] != [[m.rows] * m.rows for m in like.matrices]:
        got = (f"{len(g)} × {'/'.join(map(str, sorted(set(map(len, g))))) or 0}" for g in grids)
        raise InputError(
            f"Expected {like.sizes_text()}, as the images are; got {shortened(' ⊕ '.join(got))}."
        )
    matrices = [sp.Matrix([list(map(entry, row)) for row in rows]) for rows in grids]
    return MatrixTuple(matrices, like.is_bare)


class ImageSpace(Generic[Target]):
    """Solves by the Gram matrix of the basis' images.

    Its determinant is not zero wherever the map is injective. A pivot could be zero in disguise,
    since to a field cos(t) and sin(t) are independent.
    """

    def __init__(self, f: GeneratorImages[Target]) -> None:
        self._map: GeneratorImages[Target] = f.with_each_value(without_floats)
        self.basis = [
            {key: to_exact_real(value) for key, value in real_coordinates(image).items()}
            for image in self._map.of_basis
        ]

    @cached_property
    def _inverse_gram(self) -> list[dict[int, sp.Expr]]:
        field = field_of({value for b in self.basis for value in b.values()}, opaque=True)
        vectors = [field.read(b.items()) for b in self.basis]
        by_coordinate: dict[Hashable, Vector] = defaultdict(dict)
        for k, vector in enumerate(vectors):
            for key, value in vector.items():
                by_coordinate[key][k] = value
        gram = [
            combination((value, by_coordinate[key]) for key, value in vector.items())
            for vector in vectors
        ]
        if not all(map(is_variable, field.parameters)):
            written = [{k: shortest(v) for k, v in field.write(row).items()} for row in gram]
            field = field_of({v for row in written for v in row.values()}, opaque=True)
            gram = [field.read(row.items()) for row in written]
        return list(map(field.write, invert(gram, field)))

    def _nearest(self, y: Element | MatrixTuple) -> Element:
        coordinates, sums = real_coordinates(y), defaultdict(list)
        for b, row in zip(self.basis, self._inverse_gram):
            pairing = sp.Add(*(v * coordinates[key] for key, v in b.items() if key in coordinates))
            for k, value in row.items() if pairing != 0 else ():
                sums[k].append(value * pairing)
        x = tidy_element(self._map.algebra, {k: sp.Add(*terms) for k, terms in sums.items()})
        if not any(value.has(sp.sin, sp.sinh) for b in self.basis for value in b.values()):
            return x
        return tidy_element(x.algebra, {k: shortest(value) for k, value in terms_of(x).items()})

    def preimage(self, value: object) -> Element:
        one = self._map.one
        if isinstance(one, Element):
            given = one.algebra(cast(ElementLike, value))
        else:
            given = _read_matrices(value, one)
        y = mapped_values(given, without_floats)
        x = self._nearest(y)
        if rest := y + self._map(-x):
            raise _outside(rest, _holds_floats(value))
        # As on an isomorphism, SymPy's floats stay floats and Python's become exact.
        return self._nearest(given) if any(v.has(sp.Float) for v in values_in(given)) else x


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
