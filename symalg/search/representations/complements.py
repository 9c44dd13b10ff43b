"""Finds an invariant subspace with no invariant complement, to show why matrices do not split.

The radical of their algebra, applied to the space, is always one. Where that algebra is large, it
is cheaper to try the subspaces that a few eigenvectors generate first.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...base.progress import heartbeat
from ...blocks.representation import Representation
from ...core.definition import table_of
from ...exact.matrices.elimination import echelon, null_columns
from ...exact.matrices.operators import Operator
from ...exact.matrices.over_fields import Cells, FieldMatrix
from ...exact.polynomials import ONE, THETA
from .acting import ActingAlgebra, is_table_exact
from .real_parts import table_form
from .spinning import orbit


class NoComplement(Exception):
    """An invariant subspace of the realified matrices has no invariant complement.

    The rows of `spanning` span it.
    """

    def __init__(self, spanning: FieldMatrix) -> None:
        self.spanning = spanning


def radical_image(acting: ActingAlgebra, real: Representation) -> FieldMatrix:
    """Return rows that span the radical times the space.

    If that subspace had an invariant complement, the radical would not be nilpotent.
    """
    field, size = real.ground.field, real.size
    assert is_table_exact(acting, size, field)
    radical = null_columns(table_form(table_of(acting.algebra))).substituted(THETA, field)
    found: list[FieldMatrix] = []
    for k in range(size):
        values = orbit(acting.operators, acting.words, FieldMatrix.units(field, size, [k]))
        images = radical.T @ values
        if images:
            found = [echelon(FieldMatrix.stacked([*found, images]))[1]]
    return found[0]


def _eigenvectors(operators: Sequence[Operator], identity: FieldMatrix) -> Iterator[FieldMatrix]:
    """Yield a vector that each rational factor of a few elements' minimal polynomials kills."""
    matrices = [g @ identity for g in operators]
    mixture = sum((m * k for k, m in enumerate(matrices, 2)), matrices[0])
    for x in [*matrices[:3], mixture]:
        for factor, _ in x.over_rationals(x.field.degree).to_flint().minpoly().factor()[1]:
            heartbeat()
            value = identity * (ONE * factor.leading_coefficient())
            for coefficient in factor.coeffs()[-2::-1]:
                value = x @ value + identity * (ONE * coefficient)
            yield null_columns(value).columns([0])


def _submodule(operators: Sequence[Operator], vector: FieldMatrix) -> FieldMatrix:
    """Return columns that span the smallest invariant subspace with this vector."""
    basis = vector
    while True:
        images = FieldMatrix.side_by_side([basis, *(g @ basis for g in operators)])
        larger = echelon(images.T)[1].T
        if larger.width == basis.width:
            return larger
        basis = larger


def _has_complement(
    basis: FieldMatrix, commuting: Sequence[Operator], identity: FieldMatrix
) -> bool:
    """Say whether some commuting matrix fixes the subspace and maps everything into it."""
    outside = null_columns(basis.T).T
    columns = [
        FieldMatrix.stacked(
            [(c @ basis).reshaped(-1, 1), (outside @ (c @ identity)).reshaped(-1, 1)]
        )
        for c in commuting
    ]
    goal = FieldMatrix.stacked([basis.reshaped(-1, 1), (outside * 0).reshaped(-1, 1)])
    system = FieldMatrix.side_by_side(columns)
    return len(echelon(system)[0]) == len(echelon(FieldMatrix.side_by_side([system, goal]))[0])


def look_for_submodule(
    real: Representation, commuting: Sequence[Operator], is_complex: bool
) -> None:
    """Raise `NoComplement` if an eigenvector happens to generate such a subspace.

    That saves finding the radical of a large algebra. Returning proves nothing.
    """
    field, half = real.ground.field, real.size // 2
    operators = real.operators(field)
    identity = FieldMatrix.identity(field, real.size)
    closing = list(operators)
    if is_complex:  # the subspace must then be closed under i too
        times_i: Cells = {(k + half, k): ONE for k in range(half)}
        times_i |= {(k, k + half): -ONE for k in range(half)}
        closing.append(Operator.from_cells(times_i, real.size))
    for vector in _eigenvectors(operators, identity):
        basis = _submodule(closing, vector)
        if basis.width < real.size and not _has_complement(basis, commuting, identity):
            raise NoComplement(basis.T)
