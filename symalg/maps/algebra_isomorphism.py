"""Isomorphisms between two algebras."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from ..base.errors import LimitError, NotIsomorphicError, UndecidedError
from ..base.limits import limit_advice
from ..base.progress import progress
from ..blocks.typesetting import blocks_text
from ..core.algebra import Algebra, ElementLike, require_algebra, require_no_parameters
from ..core.definition import definition_of, table_of
from ..core.element import Element, all_generators, provenance_of, terms_of
from ..exact.fields.construction import field_of
from ..exact.matrices.sparse import Span, apply_matrix, invert
from ..proof.generator_images import GeneratorImages
from ..proof.image_claims import involution_claim, verify_images
from ..proof.matrix_tuples import MatrixTuple
from ..proof.report import Claim, MapReport, claim
from ..search.matching import matched_basis
from ..structure.center import center_vectors
from ..structure.radical import radical_vectors, semisimple_quotient
from .float_images import through_blocks
from .float_maps import FloatImage, Lambdified
from .homomorphism import Homomorphism, images_of
from .isomorphism import Isomorphism, block_map_of
from .preimages import Preimages
from .wedderburn import wedderburn


class AlgebraIsomorphism(Homomorphism[Element]):
    """A `Homomorphism` between two algebras that has an `inverse`. See `isomorphism`."""

    def __init__(
        self,
        algebra: Algebra,
        sides: tuple[Isomorphism, Isomorphism] | None,
        matched: GeneratorImages[Element] | None = None,
    ) -> None:
        """`sides` map both algebras onto the same blocks, or else `matched` is the map itself.

        With neither, this is the identity.
        """
        self._sides, self._matched = sides, matched
        if matched is None:
            images = [self._through(x, sides) for x in all_generators(algebra)]
            matched = GeneratorImages(algebra, images, (sides[1].algebra if sides else algebra).one)
        super().__init__(matched)

    def __reduce__(self) -> tuple[object, ...]:
        return AlgebraIsomorphism, (self.algebra, self._sides, self._matched)

    @property
    def codomain(self) -> Algebra:
        """The algebra that holds the images."""
        return images_of(self).one.algebra

    @staticmethod
    def _through(x: Element, sides: Sequence[Isomorphism] | None) -> Element:
        if not sides:
            return x
        image = block_map_of(sides[1]).inverse(block_map_of(sides[0]).forward(x))
        return Element(image.algebra, terms_of(image), provenance_of(x))

    def __call__(self, x: ElementLike) -> Element:
        if self._matched:
            return self._matched(self.algebra(x))
        return self._through(self.algebra(x), self._sides)

    @cached_property
    def _preimages(self) -> Preimages:
        return Preimages(images_of(self))

    def inverse(self, y: ElementLike) -> Element:
        """The preimage of an element of the codomain."""
        if self._matched:
            return self._preimages(y)
        return self._through(self.codomain(y), self._sides and self._sides[::-1])

    @cached_property
    def _floats(self) -> Lambdified[FloatImage]:
        if not self._sides:
            return super()._floats
        self._require_injective()
        return through_blocks(*(block_map_of(side).floats for side in self._sides))

    def _verify_matched(self) -> MapReport:
        unit, products, injective, involution = verify_images(images_of(self))
        ours, theirs = self.algebra.dim, self.codomain.dim
        if ours != theirs:
            bijectivity = claim("bijectivity", "", f"the dimensions are {ours} and {theirs}")
        else:
            proof = injective.proof + (", and the dimensions agree" if injective else "")
            bijectivity = Claim("bijectivity", injective.holds, proof, injective.witness)
        return MapReport(self._headline(), (unit, products, bijectivity, involution))

    def verify(self) -> MapReport:
        """Prove that the map is a bijective homomorphism.

        Through blocks, that is both algebras' maps onto them, and that the images agree there.
        """
        if self._matched:
            return self._verify_matched()
        if not self._sides:
            return super().verify()
        left, right = self._sides
        reports = left.verify(), right.verify()

        def fault(name: str) -> str | None:
            return next((r[name].witness or r[name].proof for r in reports if not r[name]), None)

        disagreements = (
            f"the image of {name} has other matrices than {name}"
            for name, x, y in zip(
                definition_of(self.algebra).generator_names,
                all_generators(self.algebra),
                images_of(self).images,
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
    """None for the identity, and for a map that is given by its images."""
    return f._sides


def is_identity(f: AlgebraIsomorphism) -> bool:
    return f._sides is None and f._matched is None


def isomorphism_from_images(images: GeneratorImages[Element]) -> AlgebraIsomorphism:
    """A claim, which nothing checks before its `verify`."""
    return AlgebraIsomorphism(images.algebra, None, images)


def _matched_isomorphism(A: Algebra, B: Algebra) -> AlgebraIsomorphism:
    field = field_of([], table_of(A).field, table_of(B).field)
    ours, theirs = table_of(A).over(field), table_of(B).over(field)
    fixes_i = definition_of(A).is_complex and definition_of(B).is_complex
    outcome = "no matching of the generators of one with ± basis elements of the other exists."
    for source, target in [(ours, theirs), (theirs, ours)]:
        try:
            with progress("Matching generators", "steps"):
                columns = matched_basis(source, target, fixes_i)
        except LimitError:
            outcome = (
                "the search for a matching of generators with ± basis elements stopped at "
                + limit_advice("max_completion_steps")
            )
            continue
        if columns:
            forward = columns if source is ours else invert(columns, field)
            images = (apply_matrix(forward, ours.generator(g)) for g in range(ours.generator_count))
            elements = [Element(B, field.write(image)) for image in images]
            return isomorphism_from_images(GeneratorImages(A, elements, B.one))
    raise UndecidedError(
        f"Whether {A} and {B} are isomorphic is undecided: they are not semisimple, their "
        f"dimensions, radicals, centres and semisimple quotients agree, and {outcome} "
        "Check a candidate map with homomorphism(A, images, codomain=B)."
    )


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

    With a radical, it is found if the generators of either algebra can be matched with basis
    elements of the other, or their negatives.

    Parameters
    ----------
    A, B : Algebra

    Raises
    ------
    NotIsomorphicError
        Naming the invariant that differs.
    UndecidedError
        If the algebras are not semisimple, no invariant differs, and no matching is found within
        ``max_completion_steps``.

    Examples
    --------
    >>> bool(sa.isomorphism(sa.quad_quaternions(), sa.clifford(3, 1)).verify())
    True
    >>> sa.isomorphism(sa.from_relations("x", "x^2 = 0"), sa.clifford(0, 0, 1)).images
    {'x': e1}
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
            return _matched_isomorphism(A, B)
    return AlgebraIsomorphism(A, None if A == B else (wedderburn(A), wedderburn(B)))
