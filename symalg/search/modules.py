"""Writes the algebra's action on the left ideal Ae as matrices over the ring D.

D lies in eAe, so it multiplies Ae from the right and commutes with the algebra's action. A basis
over D is chosen one line v·D at a time. With an involution the lines are orthogonal, and their
squared lengths become the component's weights.
"""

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
    """Return Ae on a basis that keeps the entries small, and whether it is nearly orthonormal."""
    rows, _ = corner.ideal.basis.T.to_flint().numer_denom()
    ideal = Subspace(RationalMatrix.from_flint(fmpq_mat(rows.lll())).T)
    change = balancing_basis([ideal.coordinates(a @ ideal.basis) for a in corner.algebra.actions])
    return (ideal, False) if change is None else (Subspace(ideal.vectors(change)), True)


class _RightModule:
    """The ideal Ae as a right vector space over D. Vectors are coordinates on its basis over ℚ."""

    def __init__(self, corner: Corner, ring: ScalarRing) -> None:
        self._corner, self._degree = corner, ring.field.degree
        if corner.algebra.star:
            self.ideal, self._is_balanced = corner.ideal, False
        else:
            self.ideal, self._is_balanced = _conditioned_ideal(corner)
        self._theta = self._on_right(ring.field.x) if self._degree > 1 else None
        self._units = [self._on_right(unit) for unit in ring.units]
        self._gram = self._inner_product()

    def _on_right(self, x: RationalMatrix) -> fmpq_mat:
        return self.ideal.coordinates(self._corner.algebra.right(x) @ self.ideal.basis)

    def _inner_product(self) -> fmpq_mat:
        """Return the Gram matrix of trace(x* y), or the identity if there is no involution."""
        algebra, basis = self._corner.algebra, self.ideal.basis
        if algebra.star is None:
            return identity(self.ideal.dim)
        return ((algebra.trace_form @ (algebra.star @ basis)).T @ basis).to_flint()

    def _times_field(self, vector: fmpq_mat) -> fmpq_mat:
        """Return the vector times each power of θ, as columns."""
        multiples = [vector]
        while len(multiples) < self._degree:
            multiples.append(self._theta * multiples[-1])
        return hstack(multiples)

    def _line(self, vector: fmpq_mat) -> fmpq_mat:
        """Return the vector times each element of the basis of D over ℚ, as columns."""
        line = self._times_field(vector)
        if not self._units:
            return line
        i, j = self._units
        return hstack([line, i * line, j * line, j * (i * line)])

    def basis(self) -> tuple[list[fmpq_mat], list[fmpq_mat]]:
        """Return a basis over D, and the line of each of its vectors."""
        dim = self.ideal.dim
        complement = identity(dim)  # projects away from the lines chosen so far
        starts = flint_columns(identity(dim))
        vectors, lines = [], []
        while remaining := [k for k in range(dim) if complement[k, k]]:
            if self._corner.algebra.star:
                # This is Gram-Schmidt without normalising, which would need square roots.
                vector = _primitive(complement * starts[remaining[0]])
            elif self._is_balanced:
                farthest = max(remaining, key=lambda k: complement[k, k])
                vector = starts[farthest]
            else:
                vector = starts[remaining[0]]
            line = self._line(vector)
            fresh = complement * line
            pairing = fresh.transpose() * self._gram
            complement -= fresh * (pairing * fresh).solve(pairing)
            vectors.append(vector)
            lines.append(line)
        return vectors, lines

    def weights(self, vectors: list[fmpq_mat]) -> list[fmpq_poly]:
        """Return the vectors' squared lengths as numbers of L, or ones without an involution."""
        if self._corner.algebra.star is None:
            return [ONE] * len(vectors)
        powers = self._times_field(self.ideal.coordinates(self._corner.one))
        field_gram = powers.transpose() * self._gram * powers
        traces = (self._times_field(v).transpose() * self._gram * v for v in vectors)
        return [column_polynomial(field_gram.solve(column)) for column in traces]


def module_component(corner: Corner, ring: ScalarRing, count: int, ground: fmpq_poly) -> Component:
    """Return the matrices over the ring by which the first `count` generators act on Ae."""
    module = _RightModule(corner, ring)
    algebra, field, ideal = corner.algebra, ring.field, module.ideal
    vectors, lines = module.basis()
    to_lines, chosen = hstack(lines).inv(), ideal.vectors(hstack(vectors))
    is_real = field.degree == 1 or bool(ring.units)
    conjugate_theta = field.numbers.theta if is_real else ring.conjugate
    return Component(
        size=len(vectors),
        number_field=BlockField(field.modulus, ground, conjugate_theta),
        squares=ring.squares,
        images=tuple(to_lines * ideal.coordinates(a @ chosen) for a in algebra.actions[:count]),
        weights=tuple(module.weights(vectors)),
    )


def _primitive(vector: fmpq_mat) -> fmpq_mat:
    """Scale a vector to coprime integers."""
    integers, _ = vector.numer_denom()
    return fmpq_mat(integers) * fmpq(1, fmpq_poly(integers.entries()).numer().content())
