"""Whether the images of a basis are independent over ℝ."""

from __future__ import annotations

from collections.abc import Hashable, Mapping

import sympy as sp
from flint import arb_mat

from ..base.errors import UndecidedError
from ..base.messages import shortened
from ..core.algebra import Algebra
from ..core.element import Element, terms_of, tidy_element
from ..exact.atoms import atoms_of, is_variable, replaced
from ..exact.balls import NoEnclosure, enclose
from ..exact.conjugates import real_and_imaginary
from ..exact.fields.construction import field_of
from ..exact.matrices.sparse import kernel
from ..exact.precision import working_precision
from ..scalars.reading import to_real_scalar
from ..scalars.sampling import Point, real_points, stand_for_reals
from .generator_images import GeneratorImages, Target
from .matrix_tuples import MatrixTuple

_BITS = 512
COMPLEX_SYMBOLS = "the symbols, or their roots, are not all real; substitute values for them"


def _coordinates(image: Element | MatrixTuple) -> Mapping[Hashable, sp.Expr]:
    """Key an element's coefficients by basis index, or entries by matrix, row and column."""
    if isinstance(image, Element):
        return {k: value for k, value in terms_of(image).items()}
    return {
        (number, *position): value
        for number, matrix in enumerate(image.matrices)
        for position, value in matrix.todok().items()
    }


def _real_coordinates(coordinates: Mapping[Hashable, sp.Expr]) -> Mapping[Hashable, sp.Expr]:
    """Split each coordinate into its real and its imaginary part."""
    return {
        (key, n): part
        for key, value in coordinates.items()
        for n, part in enumerate(map(to_real_scalar, real_and_imaginary(value)))
        if part != 0
    }


def injectivity_fault(f: GeneratorImages[Target]) -> str | None:
    """Say why a map is not injective, or return None if it is, for generic values of any symbols.

    Raise `UndecidedError` if neither can be proved.
    """
    algebra, one = f.algebra, f.one
    room = one.algebra.dim if isinstance(one, Element) else sum(2 * m.rows**2 for m in one.matrices)
    if algebra.dim > room:
        return f"dimension {algebra.dim} does not fit into dimension {room}"
    images = [_coordinates(image) for image in f.of_basis]
    values = {value for image in images for value in image.values()}
    is_rational = all(atom is sp.I for atom in atoms_of(*values))
    if not is_rational and any(_is_independent_at(images, p) for p in real_points(values)):
        return None
    if not stand_for_reals(values):
        raise UndecidedError(COMPLEX_SYMBOLS)
    return _dependency(algebra, list(map(_real_coordinates, images)))


def _dependency(algebra: Algebra, images: list[Mapping[Hashable, sp.Expr]]) -> str | None:
    """Describe a linear dependency among the real images of the basis, by exact elimination."""
    keys = dict.fromkeys(key for image in images for key in image)
    rows = {key: n for n, key in enumerate(keys)}
    if algebra.dim > len(rows):
        return f"dimension {algebra.dim} does not fit into the {len(rows)} real entries in use"
    field = field_of({value for image in images for value in image.values()}, opaque=True)
    columns = [field.read((rows[key], value) for key, value in image.items()) for image in images]
    if dependencies := kernel(columns, len(rows), field):
        x = tidy_element(algebra, field.write(dependencies[0]))
        return f"{shortened(repr(x), 80)} goes to 0"
    if not all(map(is_variable, field.parameters)):
        # To the field cos(t) and sin(t) are independent, so it may have missed a dependency.
        raise UndecidedError("no proof either way was found; substitute values for the symbols")
    return None


def _is_independent_at(images: list[Mapping[Hashable, sp.Expr]], point: Point) -> bool:
    """Return whether balls prove the images independent at these values of the symbols.

    It is enough that the real Gram determinant's ball excludes 0, which needs no field to be built.
    """
    keys = dict.fromkeys(key for image in images for key in image)
    try:
        balls = [
            [enclose(replaced(image.get(key, sp.S.Zero), point), _BITS) for key in keys]
            for image in images
        ]
    except NoEnclosure:
        return False
    with working_precision(_BITS):
        matrix = arb_mat([[part for z in row for part in (z.real, z.imag)] for row in balls])
        return not (matrix * matrix.transpose()).det().contains(0)
