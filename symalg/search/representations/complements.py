"""Invariant subspaces that have no invariant complement."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq_poly

from ...base.progress import heartbeat
from ...blocks.representation import Representation
from ...core.definition import table_of
from ...exact.matrices.elimination import echelon, null_columns
from ...exact.matrices.operators import Operator
from ...exact.matrices.over_fields import FieldMatrix
from ...exact.polynomials import ONE, THETA
from .acting import ActingAlgebra, is_table_exact
from .real_parts import table_form
from .spinning import orbit


class NoComplement(Exception):
    """The rows of `spanning` span such a subspace of the realified matrices."""

    def __init__(self, spanning: FieldMatrix) -> None:
        self.spanning = spanning


def radical_image(acting: ActingAlgebra, real: Representation) -> FieldMatrix:
    """The radical times the space. Were there a complement, the radical would not be nilpotent."""
    field, size = real.ground.field, real.size
    assert is_table_exact(acting, size, field)
    radical = null_columns(table_form(table_of(acting.algebra))).substituted(THETA, field)
    found: list[FieldMatrix] = []
    for k in range(size):
        values = orbit(acting.operators, acting.words, FieldMatrix.units(field, size, [k]))
        if images := radical.T @ values:
            found = [echelon(FieldMatrix.stacked([*found, images]))[1]]
    return found[0]


def _eigenvectors(operators: Sequence[Operator], identity: FieldMatrix) -> Iterator[FieldMatrix]:
    """For a few elements, one vector that each rational factor of the minimal polynomial kills."""
    matrices = [g @ identity for g in operators]
    for x in [*matrices[:3], sum((m * k for k, m in enumerate(matrices, 2)), matrices[0])]:
        for factor, _ in x.over_rationals(x.field.degree).to_flint().minpoly().factor()[1]:
            heartbeat()
            value = identity * (ONE * factor.leading_coefficient())
            for coefficient in factor.coeffs()[-2::-1]:
                value = x @ value + identity * (ONE * coefficient)
            yield null_columns(value).columns([0])


def _submodule(operators: Sequence[Operator], vector: FieldMatrix) -> FieldMatrix:
    basis = vector
    while True:
        images = FieldMatrix.side_by_side([basis, *(g @ basis for g in operators)])
        if (larger := echelon(images.T)[1].T).width == basis.width:
            return larger
        basis = larger


def _has_complement(
    basis: FieldMatrix, commuting: Sequence[Operator], identity: FieldMatrix
) -> bool:
    """Whether some commuting matrix fixes the subspace and maps everything into it."""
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
    """Raises `NoComplement` if it is lucky, which saves finding a large algebra's radical."""
    field, half = real.ground.field, real.size // 2
    operators = real.operators(field)
    identity = FieldMatrix.identity(field, real.size)
    times_i: dict[tuple[int, int], fmpq_poly] = {(k + half, k): ONE for k in range(half)}
    times_i |= {(k, k + half): -ONE for k in range(half)}
    closing = operators + [Operator.from_cells(times_i, real.size)] * is_complex
    for vector in _eigenvectors(operators, identity):
        basis = _submodule(closing, vector)
        if basis.width < real.size and not _has_complement(basis, commuting, identity):
            raise NoComplement(basis.T)
