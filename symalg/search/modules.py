"""Writes the algebra's action on the left ideal Ae as matrices over the ring D."""

from __future__ import annotations

from flint import fmpq, fmpq_mat, fmpq_poly

from ..blocks.component import Component
from ..exact.fields.block_field import BlockField
from ..exact.matrices.rational import RationalMatrix, Subspace, flint_columns, hstack, identity
from ..exact.polynomials import ONE, column_polynomial
from .balancing import balancing_basis
from .corner import Corner
from .scalar_rings import ScalarRing


def _conditioned_ideal(corner: Corner) -> tuple[Subspace, bool]:
    """Ae on a basis that keeps the entries small, and whether that basis is nearly orthonormal."""
    rows, _ = corner.ideal.basis.T.to_flint().numer_denom()
    ideal = Subspace(RationalMatrix.from_flint(fmpq_mat(rows.lll())).T)
    change = balancing_basis([ideal.coordinates(a @ ideal.basis) for a in corner.algebra.actions])
    return (ideal, False) if change is None else (Subspace(ideal.vectors(change)), True)


def module_component(corner: Corner, ring: ScalarRing, count: int, ground: fmpq_poly) -> Component:
    """The component for the first `count` generators."""
    algebra, star, field = corner.algebra, corner.algebra.star, ring.field
    ideal, is_balanced = (corner.ideal, False) if star else _conditioned_ideal(corner)

    def on_right(x: RationalMatrix) -> fmpq_mat:
        return ideal.coordinates(algebra.right(x) @ ideal.basis)

    theta = on_right(field.x) if field.degree > 1 else None
    units = [on_right(unit) for unit in ring.units]

    def times_field(vector: fmpq_mat) -> fmpq_mat:
        multiples = [vector]
        while len(multiples) < field.degree:
            multiples.append(theta * multiples[-1])
        return hstack(multiples)

    def times_ring(vector: fmpq_mat) -> fmpq_mat:
        line = times_field(vector)
        if not units:
            return line
        i, j = units
        return hstack([line, i * line, j * line, j * (i * line)])

    gram = identity(ideal.dim)
    if star:
        gram = ((algebra.trace_form @ (star @ ideal.basis)).T @ ideal.basis).to_flint()
    one_line = times_field(ideal.coordinates(corner.one))
    field_gram = one_line.transpose() * gram * one_line
    complement = identity(ideal.dim)  # projects away from the lines chosen so far
    vectors, lines, weights = [], [], []
    starts = flint_columns(identity(ideal.dim))
    while remaining := [k for k in range(ideal.dim) if complement[k, k]]:
        if star:
            # Gram-Schmidt without normalising: the squared lengths stay behind as weights in L.
            vector = _primitive(complement * starts[remaining[0]])
        else:
            # In a balanced basis, the start that is farthest from the lines so far.
            vector = starts[
                max(remaining, key=lambda k: complement[k, k]) if is_balanced else remaining[0]
            ]
        line = times_ring(vector)
        fresh = complement * line
        pairing = fresh.transpose() * gram
        complement -= fresh * (pairing * fresh).solve(pairing)
        vectors.append(vector)
        lines.append(line)
        length = times_field(vector).transpose() * gram * vector
        weights.append(column_polynomial(field_gram.solve(length)) if star else ONE)
    to_lines, chosen = hstack(lines).inv(), ideal.vectors(hstack(vectors))
    is_real = field.degree == 1 or bool(ring.units)
    conjugate_theta = field.numbers.theta if is_real else ring.conjugate
    return Component(
        size=len(vectors),
        number_field=BlockField(field.modulus, ground, conjugate_theta),
        squares=ring.squares,
        images=tuple(to_lines * ideal.coordinates(a @ chosen) for a in algebra.actions[:count]),
        weights=tuple(weights),
    )


def _primitive(vector: fmpq_mat) -> fmpq_mat:
    integers, _ = vector.numer_denom()
    return fmpq_mat(integers) * fmpq(1, fmpq_poly(integers.entries()).numer().content())
