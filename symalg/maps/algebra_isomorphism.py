"""Isomorphisms between two algebras."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..base.errors import NotIsomorphicError, UndecidedError
from ..blocks.typesetting import blocks_text
from ..core.algebra import Algebra, require_algebra, require_no_parameters
from ..core.element import Element
from ..exact.sparse import Span
from ..proof.matrix_tuples import MatrixTuple
from ..proof.report import Claim, MapReport, claim
from ..structure.center import center_vectors
from ..structure.radical import radical_vectors, semisimple_quotient
from .homomorphism import Homomorphism
from .isomorphism import Isomorphism, wedderburn


class AlgebraIsomorphism(Homomorphism):
    """A `Homomorphism` between two algebras that has an `inverse`. See `isomorphism`."""

    def __init__(self, algebra: Algebra, sides: tuple[Isomorphism, Isomorphism] | None) -> None:
        """`sides` map both algebras onto the same blocks. Without them this is the identity."""
        self._algebra, self._sides = algebra, sides
        self._target = sides[1].algebra if sides else algebra
        super().__init__(algebra, [self._image(x) for x in algebra.generators], self._target.one)

    def __reduce__(self) -> tuple[Any, ...]:
        return AlgebraIsomorphism, (self._algebra, self._sides)

    def _image(self, x: Element) -> Element:
        return _through_blocks(x, *self._sides) if self._sides else x

    def inverse(self, y: Any) -> Element:
        """The preimage of an element of the codomain."""
        y = self._target(y)
        return _through_blocks(y, *self._sides[::-1]) if self._sides else y

    def verify(self) -> MapReport:
        """Prove both algebras' maps onto the blocks, and that the images agree there."""
        if not self._sides:
            return super().verify()
        left, right = self._sides
        reports = left.verify(), right.verify()

        def fault(name: str) -> str | None:
            return next((r[name].witness or r[name].proof for r in reports if not r[name]), None)

        disagreements = (
            f"the image of {name} has other matrices than {name}"
            for name, x, y in zip(
                self._algebra.generator_names, self._algebra.generators, self._images
            )
            if MatrixTuple(left(x), False) != MatrixTuple(right(y), False)
        )
        both = f"both algebras are proved isomorphic to {blocks_text(left.blocks)}"
        claims = (
            claim("unit", "1 goes to the identity of the blocks on both sides", fault("unit")),
            claim(
                "products",
                "each generator and its image have the same matrices",
                fault("products") or next(disagreements, None),
            ),
            claim("bijectivity", both, fault("bijectivity")),
        )
        if not all(claims):
            involution = Claim("involution", None, "not reached", None, False)
        elif fault("involution") is None:
            involution = claim("involution", "both stars are the conjugate transpose", None, False)
        else:
            involution = self._involution()
        return MapReport(self._headline(), (*claims, involution))

    def _headline(self) -> str:
        return f"{self._algebra} ≅ {self.codomain}"


def _through_blocks(x: Element, source: Isomorphism, target: Isomorphism) -> Element:
    return target._exact.inverse(source._exact.forward(x, source._sites))


def _radical_power_dimensions(algebra: Algebra) -> list[int]:
    table, radical = algebra._table, radical_vectors(algebra)
    dimensions, power = [], radical
    while power:
        dimensions.append(len(power))
        span = Span(table.field)
        for times_y in map(table.right_multiplier, radical):
            for x in power:
                span.add(times_y(x))
        power = span.vectors
    return dimensions


def _invariants(algebra: Algebra) -> Iterator[tuple[str, Any]]:
    yield "dimension", algebra.dim
    yield "dimension of the radical", len(radical_vectors(algebra))
    blocks = wedderburn(semisimple_quotient(algebra)).blocks
    name = "blocks of the semisimple quotient" if radical_vectors(algebra) else "blocks"
    yield name, blocks
    if radical_vectors(algebra):
        yield "dimension of the centre", len(center_vectors(algebra._table))
        yield "dimensions of the radical's powers", _radical_power_dimensions(algebra)


def isomorphism(A: Algebra, B: Algebra) -> AlgebraIsomorphism:
    """An explicit isomorphism from `A` to `B`, through their blocks.

    Parameters
    ----------
    A, B : Algebra

    Raises
    ------
    NotIsomorphicError
        Naming the invariant that differs.
    UndecidedError
        If the algebras are not semisimple and none of the invariants differs.

    Examples
    --------
    >>> bool(sa.isomorphism(sa.quad_quaternions(), sa.clifford(3, 1)).verify())
    True
    """
    for algebra in (A, B):
        require_no_parameters(require_algebra(algebra, "isomorphism"), "Being isomorphic")
    if A != B:
        for (name, ours), (_, theirs) in zip(_invariants(A), _invariants(B)):
            if ours != theirs:
                shown = map(blocks_text if name.startswith("blocks") else str, (ours, theirs))
                raise NotIsomorphicError(
                    f"{A} and {B} are not isomorphic: they differ in the {name}, "
                    f"{' against '.join(shown)}.",
                    invariant=name,
                )
        if radical_vectors(A):
            raise UndecidedError(
                f"Whether {A} and {B} are isomorphic is undecided: they are not semisimple, and "
                "their dimensions, radicals, centres and semisimple quotients agree. Check a "
                "candidate map with homomorphism(A, images, codomain=B)."
            )
    return AlgebraIsomorphism(A, None if A == B else (wedderburn(A), wedderburn(B)))
