"""This module makes an algebra from matrices that generate it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import sympy as sp

from ..base.arguments import as_list
from ..base.errors import InputError
from ..base.limits import check_limit
from ..base.messages import listing
from ..core.action_table import spin
from ..core.algebra import Algebra
from ..core.definition import Definition, GivenMatrices
from ..core.involution import transpose_involution
from ..exact.conjugates import real_and_imaginary
from ..exact.fields.construction import field_of
from ..exact.fields.interface import Field
from ..exact.matrices.sparse import Vector, combination
from ..scalars.reading import ScalarLike, to_exact_real
from ..scalars.rounded import warns_of_rounding
from ..text.tokens import Names, read_names
from .structure_constants import read_entry

# An exact matrix: SymPy's, NumPy's, or rows of numbers and text.
MatrixLike: TypeAlias = sp.MatrixBase | np.ndarray | Sequence[Sequence[ScalarLike | str]]


def read_square_matrix(matrix: MatrixLike, what: str) -> sp.Matrix:
    if isinstance(matrix, sp.MatrixExpr):
        matrix = matrix.as_explicit()
    rows = [as_list(row, f"A row of {what}") for row in as_list(matrix, what)]
    if not rows or any(len(row) != len(rows) for row in rows):
        raise InputError(f"{what} must be a square matrix with at least one row.")
    return sp.Matrix([[read_entry(value) for value in row] for row in rows])


def realified(matrices: list[sp.Matrix]) -> tuple[Field, list[Vector]]:
    """Write each matrix as a real one of twice the size, and return their field with them.

    The results are sparse, with keys (row, column).
    """
    real_forms = []
    for matrix in matrices:
        entries: dict[tuple[int, int], sp.Expr] = {}
        for (i, j), value in matrix.todok().items():
            a, b = map(to_exact_real, real_and_imaginary(value))
            entries |= {(2 * i, 2 * j): a, (2 * i + 1, 2 * j + 1): a}
            entries |= {(2 * i + 1, 2 * j): b, (2 * i, 2 * j + 1): -b}
        real_forms.append(entries)
    field = field_of(value for entries in real_forms for value in entries.values())
    return field, [field.read(entries.items()) for entries in real_forms]


def sparse_product(left: Vector, right: Vector) -> Vector:
    """Multiply two sparse matrices whose keys are (row, column)."""
    columns: dict[int, Vector] = {}
    for (i, k), value in left.items():
        columns.setdefault(k, {})[i] = value
    return combination(
        (value, {(i, j): entry for i, entry in columns.get(k, {}).items()})
        for (k, j), value in right.items()
    )


@warns_of_rounding
def from_matrices(
    matrices: Iterable[MatrixLike] | Mapping[str, MatrixLike], *, names: Names | None = None
) -> Algebra:
    """Return the real algebra that exact real or complex matrices generate with the identity.

    The basis is the shortest independent words. The involution is the paper's if that exists,
    else the conjugate transpose if the algebra is closed under it. Call the algebra on a matrix
    to get its element.

    Parameters
    ----------
    matrices : list or dict
        Square matrices of one size, or a dict from name to matrix.
    names : str or list of str, optional
        Generator names for a list; by default ``m1 … mn``.

    Examples
    --------
    >>> from sympy import I
    >>> sa.from_matrices([[[I, 0], [0, -I]], [[0, 1], [-1, 0]]], names="i j").basis
    (1, i, j, i*j)
    """
    if isinstance(matrices, Mapping):
        return from_matrices(list(matrices.values()), names=list(matrices))
    given = as_list(matrices, "The matrices")
    squares = [read_square_matrix(m, f"matrices[{k}]") for k, m in enumerate(given)]
    if len({m.rows for m in squares}) != 1:
        raise InputError(f"Give matrices of one size; got sizes {[m.rows for m in squares]}.")
    if not names:
        names = [f"m{k + 1}" for k in range(len(squares))]
    labels = read_names(names, "generators")
    if len(labels) != len(squares):
        raise InputError(f"Got {len(labels)} names for {len(squares)} matrices.")
    field, generators = realified(squares)
    if field.parameters:
        raise InputError(
            f"The matrices hold the symbols {field.parameters}. Substitute values, or use "
            "from_relations or from_table, which take parameters."
        )
    products = 0

    def apply(generator: int, matrix: Vector) -> Vector:
        nonlocal products
        products += 1
        check_limit("max_dim", products // len(generators), "The dimension of this algebra")
        return sparse_product(generators[generator], matrix)

    identity = {(k, k): field.one for k in range(2 * squares[0].rows)}
    table, span = spin(field, identity, apply, len(generators))
    adjoints = [span.coordinates({(j, i): v for (i, j), v in m.items()}) for m in generators]
    images = [image for image in adjoints if image is not None]
    use_adjoint = len(images) == len(adjoints) and transpose_involution(table) is None
    kept = GivenMatrices([m.as_immutable() for m in squares], as_group=False)
    declared = images if use_adjoint else None
    return Algebra(
        Definition(table, labels, f"⟨{listing(labels)}⟩", declared=declared, matrices=kept)
    )
