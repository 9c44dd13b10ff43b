"""Exact preimages under an injective map, by linear algebra on the images of a basis.

An image, be it an element or a tuple of matrices, is read as a vector of real coordinates. Any
such vector y is f(x) + rest, where the rest lies in a fixed complement of the image of f. So y is
in the image exactly if its rest is zero, and x is then its preimage. `_Projection` solves for both,
on behalf of `ImageSpace` for a user's own map and of `InclusionImage` for an inclusion.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Generic, Literal, TypeAlias, cast

import numpy as np
import sympy as sp

from ..base.arguments import as_list
from ..base.errors import InputError
from ..base.messages import shortened
from ..core.algebra import Algebra, ElementLike
from ..core.definition import imaginary_names
from ..core.element import Element, provenance_of, terms_of, tidy_element, with_provenance
from ..core.terms import Terms
from ..exact.atoms import is_variable
from ..exact.fields.construction import field_of
from ..exact.matrices.sparse import (
    Span,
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
Coordinates: TypeAlias = Mapping[Hashable, sp.Expr]
Complement: TypeAlias = Literal["orthogonal", "echelon"]


class _Projection:
    """The projection onto the span of independent real vectors, along a complement.

    The complement is the common kernel of one linear form per vector. The coefficients of a
    projection solve the square system which says that the forms vanish on the rest.

    For the "orthogonal" complement, the forms are the inner products with the vectors. The system
    is then the Gram matrix, whose determinant is non-zero wherever the vectors are independent.

    For the "echelon" complement, the forms read the first independent coordinates. That is cheaper
    and divides by less. But a pivot could be zero in disguise if the vectors hold functions, since
    to a field cos(t) and sin(t) are unrelated.
    """

    def __init__(self, basis: Sequence[Coordinates], complement: Complement) -> None:
        self._basis, self._complement = basis, complement
        # Such things as cos(t) become parameters of this field.
        self._field = field_of({value for b in basis for value in b.values()}, opaque=True)
        has_functions = not all(map(is_variable, self._field.parameters))
        self._uses_identities = has_functions and complement == "orthogonal"
        self._read_basis()
        system = list(map(self._values_of_forms, self._vectors))
        if self._uses_identities:
            system = self._shortened(system)
        self._inverse_system = invert(system, self._field)

    def _read_basis(self) -> None:
        """Put the vectors into the field, and find each coordinate's coefficients in the forms."""
        self._vectors = [self._field.read(b.items()) for b in self._basis]
        rows: dict[Hashable, Vector] = defaultdict(dict)
        for k, vector in enumerate(self._vectors):
            for key, value in vector.items():
                rows[key][k] = value
        self._forms = rows if self._complement == "orthogonal" else self._pivot_forms(rows)

    def _pivot_forms(self, rows: Mapping[Hashable, Vector]) -> dict[Hashable, Vector]:
        """Give the k-th of the first independent coordinates the coefficient 1 in the k-th form."""
        span, forms = Span(self._field), dict[Hashable, Vector]()
        for key in sorted(cast(Mapping[int, Vector], rows)):
            if span.add(rows[key]) is None:  # so it was independent
                forms[key] = {len(forms): self._field.one}
            if len(forms) == len(self._vectors):
                return forms
        raise InputError("The map is not injective, so it has no inverse. See its verify().")

    def _shortened(self, system: Sequence[Vector]) -> list[Vector]:
        """Use sin² + cos² = 1 and the like in the system, and enlarge the field to hold it."""
        written = [{k: shortest(v) for k, v in self._field.write(row).items()} for row in system]
        values = {value for row in written for value in row.values()}
        self._field = field_of(values, self._field, opaque=True)
        self._read_basis()
        return [self._field.read(row.items()) for row in written]

    def _values_of_forms(self, vector: Vector) -> Vector:
        return combination((v, self._forms.get(key, {})) for key, v in vector.items())

    def _by_factor(self, coordinates: Coordinates) -> dict[sp.Expr, Vector]:
        """Write coordinates as Σ factor · vector, where only the factors lie outside the field.

        Arithmetic in the field is far quicker than in SymPy.
        """
        field, parts = self._field, defaultdict[sp.Expr, Vector](dict)

        def is_in_field(factor: sp.Expr) -> bool:
            return not factor.has(sp.Float) and field.contains(factor)

        for key, value in coordinates.items():
            for term in sp.Add.make_args(value):
                inside, outside = sp.sift(sp.Mul.make_args(term), is_in_field, binary=True)
                number = math.prod(map(field.from_sympy, inside), start=field.one)
                add_scaled(parts[sp.Mul(*outside)], number, {key: field.one})
        return parts

    def _split(self, vector: Vector) -> tuple[Vector, Vector]:
        """Return the coefficients of the projection of a vector over the field, and the rest."""
        solution = apply_matrix(self._inverse_system, self._values_of_forms(vector))
        return solution, difference(vector, apply_matrix(self._vectors, solution))

    def split_unit_vector(self, key: Hashable) -> tuple[Terms, Terms]:
        """Return the coefficients and the rest for the vector with a single 1 at this key."""
        solution, rest = self._split({key: self._field.one})
        return self._field.write(solution), self._field.write(rest)

    def project(self, coordinates: Coordinates) -> tuple[Terms, bool]:
        """Return the coefficients of a projection, and whether the field proves the rest zero.

        If it does not, the rest may still vanish by an identity that the field does not know.
        """
        summands, is_inside = defaultdict(list), True
        for factor, vector in self._by_factor(coordinates).items():
            solution, rest = self._split(vector)
            if rest:
                is_inside = False
            for k, value in self._field.write(solution).items():
                summands[k].append(factor * value)
        terms = {k: sp.Add(*values) for k, values in summands.items()}
        if self._uses_identities:
            terms = {k: shortest(tidy(unified(value))) for k, value in terms.items()}
        return terms, is_inside


class ImageSpace(Generic[Target]):
    """The image of a user's injective map, with the orthogonal projection onto it."""

    def __init__(self, f: GeneratorImages[Target]) -> None:
        self._map: GeneratorImages[Target] = f.with_each_value(without_floats)
        self.basis = list(map(_exact_coordinates, self._map.of_basis))

    @cached_property
    def _projection(self) -> _Projection:
        return _Projection(self.basis, "orthogonal")

    def nearest(self, coordinates: Coordinates) -> Terms:
        """Return the element whose image is nearest to these real coordinates."""
        terms, _ = self._projection.project(coordinates)
        return terms_of(tidy_element(self._map.algebra, terms))

    def preimage(self, value: object) -> Element:
        """Return the preimage of a user's value, whose floats are judged as exact decimals."""
        one, algebra = self._map.one, self._map.algebra
        if isinstance(one, Element):
            given = one.algebra(cast(ElementLike, value))
            relied_on = provenance_of(given)
        else:
            given = _read_matrices(value, one)
            relied_on = domain_of(values_in(given))
        has_floats = any(entry.has(sp.Float) for entry in values_in(given))
        y = mapped_values(given, without_floats) if has_floats else given
        terms, is_inside = self._projection.project(_exact_coordinates(y))
        x = tidy_element(algebra, terms)
        if not is_inside:
            rest = y + self._map(-x)
            if rest:
                raise _outside_error(rest, _holds_floats(value))
        # Python's floats became exact as they were read. SymPy's were exact only for the test
        # above, so solve again with them as floats.
        if has_floats:
            x = Element(algebra, self.nearest(_real_coordinates(given)))
        return with_provenance(x, relied_on)


class InclusionImage:
    """The image of an inclusion, with the projection onto it along the echelon complement.

    Each basis element of the codomain is split once. After that any coefficients serve, symbols
    and floats too, for the price of a linear combination.
    """

    def __init__(self, f: GeneratorImages[Element]) -> None:
        self._domain = f.algebra
        self._projection = _Projection(list(map(_real_coordinates, f.of_basis)), "echelon")
        # Both are by basis index of the codomain, and are filled as elements need them.
        self._preimages: dict[int, Terms] = {}
        self._rests: dict[int, Terms] = {}

    def split(self, y: Element) -> tuple[Element, Element]:
        """Return x and the rest, such that y is the image of x plus the rest."""
        for k in terms_of(y).keys() - self._rests.keys():
            self._preimages[k], self._rests[k] = self._projection.split_unit_vector(k)
        x = linear_image(self._domain, self._preimages, y)
        return x, linear_image(y.algebra, self._rests, y)

    def find(self, y: Element) -> Element | None:
        """Return the preimage of an element, or None if it is outside the image."""
        x, rest = self.split(y)
        return None if rest else x


def linear_image(
    codomain: Algebra, columns: Sequence[Terms] | Mapping[int, Terms], x: Element
) -> Element:
    """Apply to `x` the linear map that sends basis element j to ``columns[j]``."""
    summands = defaultdict(list)
    for j, scale in terms_of(x).items():
        for k, value in columns[j].items():
            summands[k].append(scale * value)
    terms = {k: sp.Add(*values) for k, values in summands.items()}
    return tidy_element(codomain, terms, provenance_of(x))


def _real_coordinates(image: Element | MatrixTuple) -> Coordinates:
    if isinstance(image, Element):
        return cast(Coordinates, terms_of(image))
    return {
        (number, *position, n): part
        for number, matrix in enumerate(image.matrices)
        for position, value in matrix.todok().items()
        for n, part in enumerate(real_parts_of(value))
        if part != 0
    }


def _exact_coordinates(image: Element | MatrixTuple) -> Coordinates:
    return {key: to_exact_real(value) for key, value in _real_coordinates(image).items()}


def _read_matrices(given: object, like: MatrixTuple) -> MatrixTuple:
    """Read a user's matrix or matrices, which must have the sizes of `like`."""

    def rows_of(matrix: object) -> list[list[object]]:
        if isinstance(matrix, sp.MatrixExpr):
            matrix = matrix.as_explicit()
        return [as_list(row, "A row of a matrix") for row in as_list(matrix, "A matrix")]

    def read_entry(value: object) -> sp.Expr:
        if isinstance(value, str):
            value = parse_value(value, imaginary_names(()))
        return to_matrix_entry(value)

    is_list = is_matrix_list(given) or getattr(given, "ndim", 0) == 3
    listed = as_list(given, "The matrices") if is_list else [given]
    grids = list(map(rows_of, listed))
    row_lengths = [list(map(len, rows)) for rows in grids]
    if row_lengths != [[m.rows] * m.rows for m in like.matrices]:
        shapes = shortened(" ⊕ ".join(map(_shape_text, row_lengths)))
        raise InputError(f"Expected {like.sizes_text()}, as the images are; got {shapes}.")
    matrices = [sp.Matrix([list(map(read_entry, row)) for row in rows]) for rows in grids]
    return MatrixTuple(matrices, like.is_bare)


def _shape_text(row_lengths: Sequence[int]) -> str:
    """Describe a shape as "2 × 3", or as "2 × 1/2" if the rows differ in length."""
    widths = sorted(set(row_lengths)) if row_lengths else [0]
    return f"{len(row_lengths)} × {'/'.join(map(str, widths))}"


def _holds_floats(value: object) -> bool:
    """Return whether a user's value, before it is read, has a float of any kind anywhere."""
    if isinstance(value, Element):
        return any(map(_holds_floats, values_in(value)))
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
        return any(map(_holds_floats, as_list(value, "A matrix")))
    if isinstance(value, sp.Basic | sp.MatrixBase):
        return bool(value.has(sp.Float))
    return isinstance(value, float | complex | np.inexact)


def _outside_error(rest: Element | MatrixTuple, has_floats: bool) -> InputError:
    shown = shortened(repr(rest), 80) if isinstance(rest, Element) else rest.first_nonzero()
    message = (
        "This is outside the image of the map, so it has no preimage. It differs from the nearest "
        f"image by {shown}; the whole difference is this error's witness."
    )
    if has_floats:
        message += " Floats are read exactly here; lambdify().inverse allows for rounding."
    return InputError(message, witness=rest if isinstance(rest, Element) else rest.as_given())
