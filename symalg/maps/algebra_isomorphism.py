"""Isomorphisms between two algebras."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..base.errors import NotIsomorphicError, UndecidedError
from ..blocks.typesetting import blocks_text
from ..core.algebra import Algebra, ElementLike, require_algebra, require_no_parameters
from ..core.definition import table_of
from ..core.element import Element
from ..exact.sparse import Span
from ..proof.generator_images import GeneratorImages
from ..proof.image_claims import involution_claim
from ..proof.matrix_tuples import MatrixTuple
from ..proof.report import Claim, MapReport, claim
from ..structure.center import center_vectors
from ..structure.radical import radical_vectors, semisimple_quotient
from .homomorphism import Homomorphism, images_of
from .isomorphism import Isomorphism, block_map_of
from .wedderburn import wedderburn


class AlgebraIsomorphism(Homomorphism[Element]):
    """A `Homomorphism` between two algebras that has an `inverse`. See `isomorphism`."""

    def __init__(self, algebra: Algebra, sides: tuple[Isomorphism, Isomorphism] | None) -> None:
        """`sides` map both algebras onto the same blocks. Without them this is the identity."""
        self._sides, self._target = sides, sides[1].algebra if sides else algebra
        images = [self._through(x, sides) for x in algebra.generators]
        super().__init__(GeneratorImages(algebra, images, self._target.one))

    def __reduce__(self) -> tuple[object, ...]:
        return AlgebraIsomorphism, (self.algebra, self._sides)

    @property
    def codomain(self) -> Algebra:
        """The algebra that holds the images."""
        return self._target

    @staticmethod
    def _through(x: Element, sides: Sequence[Isomorphism] | None) -> Element:
        return block_map_of(sides[1]).inverse(block_map_of(sides[0]).forward(x)) if sides else x

    def __call__(self, x: ElementLike) -> Element:
        return self._through(self.algebra(x), self._sides)

    def inverse(self, y: ElementLike) -> Element:
        """The preimage of an element of the codomain."""
        return self._through(self._target(y), self._sides and self._sides[::-1])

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
                self.algebra.generator_names, self.algebra.generators, images_of(self).images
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
            involution = involution_claim(images_of(self))
        return MapReport(self._headline(), (*claims, involution))

    def _headline(self) -> str:
        return f"{self.algebra} ≅ {self.codomain}"


def sides_of(f: AlgebraIsomorphism) -> tuple[Isomorphism, Isomorphism] | None:
    return f._sides


def _radical_power_dimensions(algebra: Algebra) -> list[int]:
    table, radical = table_of(algebra), radical_vectors(algebra)
    dimensions, power = [], radical
    while power:
        dimensions.append(len(power))
        span = Span(table.field)
        for times_y in map(table.right_multiplier, radical):
            for x in power:
                span.add(times_y(x))
        power = span.vectors
    return dimensions


def _invariants(algebra: Algebra) -> Iterator[tuple[str, object]]:
    yield "dimension", algebra.dim
    yield "dimension of the radical", len(radical_vectors(algebra))
    blocks = wedderburn(semisimple_quotient(algebra)).blocks
    name = "blocks of the semisimple quotient" if radical_vectors(algebra) else "blocks"
    yield name, blocks
    if radical_vectors(algebra):
        yield "dimension of the centre", len(center_vectors(table_of(algebra)))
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
                shown = (blocks_text(v) if isinstance(v, tuple) else str(v) for v in (ours, theirs))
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
