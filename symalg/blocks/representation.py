"""Holds a user's matrices as exact data, apart from SymPy."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

from ..exact.fields.block_field import BlockField, ground_embedding
from ..exact.fields.embedding import Embedding
from ..exact.fields.interface import Field
from ..exact.matrices.operators import Operator
from ..exact.matrices.over_fields import Cells, transposed
from ..exact.polynomials import ONE


def _negated(cells: Cells) -> Cells:
    return {position: -value for position, value in cells.items()}


def _shifted(cells: Cells, down: int, right: int) -> Cells:
    return {(i + down, j + right): value for (i, j), value in cells.items()}


@dataclass(frozen=True, eq=False)
class Representation:
    """Named square matrices, each held as its real and its imaginary part.

    The entries of both are polynomials in the primitive element of `field`.
    """

    names: Sequence[str]
    size: int
    field: Field
    real: Sequence[Cells]
    imaginary: Sequence[Cells]

    @property
    def is_complex(self) -> bool:
        return any(self.imaginary)

    @cached_property
    def ground(self) -> Embedding[BlockField]:
        """The real numbers in the entries, as a block's field."""
        return ground_embedding(self.field.numbers)

    @cached_property
    def adjoint(self) -> Representation:
        """The conjugate transposes, under the same names."""
        imaginary = [_negated(transposed(cells)) for cells in self.imaginary]
        return replace(self, real=list(map(transposed, self.real)), imaginary=imaginary)

    def selected(self, numbers: Sequence[int]) -> Representation:
        """Return the representation by only the matrices with these numbers."""
        return Representation(
            [self.names[n] for n in numbers],
            self.size,
            self.field,
            [self.real[n] for n in numbers],
            [self.imaginary[n] for n in numbers],
        )

    def with_adjoints(self) -> Representation:
        """Return the matrices followed by their adjoints."""
        return replace(
            self,
            names=[*self.names, *(f"{name}†" for name in self.names)],
            real=[*self.real, *self.adjoint.real],
            imaginary=[*self.imaginary, *self.adjoint.imaginary],
        )

    def realified(self) -> Representation:
        """Return the real matrices that act on a vector's real parts, then its imaginary parts."""
        n = self.size
        real = [
            a | _shifted(_negated(b), 0, n) | _shifted(b, n, 0) | _shifted(a, n, n)
            for a, b in zip(self.real, self.imaginary)
        ]
        return replace(self, size=2 * n, real=real, imaginary=[{} for _ in real])

    def direct_sum(self, other: Representation) -> Representation:
        n = self.size
        return replace(
            self,
            size=n + other.size,
            real=[a | _shifted(b, n, n) for a, b in zip(self.real, other.real)],
            imaginary=[a | _shifted(b, n, n) for a, b in zip(self.imaginary, other.imaginary)],
        )

    @cached_property
    def _parts(self) -> list[list[Operator]]:
        """The real part of each matrix, followed by its imaginary part unless that is zero."""
        found = []
        for real, imaginary in zip(self.real, self.imaginary):
            parts = [real, imaginary] if imaginary else [real]
            found.append([Operator.from_cells(cells, self.size) for cells in parts])
        return found

    @cached_property
    def operators(self) -> Callable[[BlockField], list[Operator]]:
        """A function that returns, and keeps, the matrices over a field that holds the entries."""
        return cache(self._operators_over)

    def _operators_over(self, field: BlockField) -> list[Operator]:
        found = []
        for parts in self._parts:
            terms = []
            for part, unit in zip(parts, (ONE, field.i)):
                moved = part.substituted(field.ground, field)
                terms += [(field.multiply(scalar, unit), m) for scalar, m in moved.terms]
            found.append(Operator(terms))
        return found

    def cells(self, field: BlockField) -> list[Cells]:
        """Return the entries of each matrix as numbers of a field that holds them."""
        if field.i is None and field.modulus == self.field.numbers.modulus:
            return list(self.real)
        found = []
        for real, imaginary in zip(self.real, self.imaginary):
            sums = {key: field.from_ground(value) for key, value in real.items()}
            for key, value in imaginary.items():
                sums[key] = sums.get(key, 0) + field.multiply(field.from_ground(value), field.i)
            found.append(sums)
        return found
