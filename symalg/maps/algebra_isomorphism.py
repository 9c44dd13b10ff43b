"""Isomorphisms between two algebras."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TypeAlias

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
from ..proof.report import Claim, MapReport, claim, explanation
from ..search.matching import matched_basis
from ..structure.center import center_vectors
from ..structure.radical import radical_vectors, semisimple_quotient
from .float_images import through_blocks
from .float_maps import FloatImage, Lambdified
from .homomorphism import Inclusion
from .isomorphism import Isomorphism, block_map_of
from .wedderburn import wedderburn

# The maps of a domain and of a codomain onto the same blocks.
Sides: TypeAlias = tuple[Isomorphism, Isomorphism]


class AlgebraIsomorphism(Inclusion):
    """A `Homomorphism` between two algebras that has an `inverse`. See `isomorphism`."""

    def __init__(
        self, algebra: Algebra, sides: Sides | None, matched: GeneratorImages[Element] | None = None
    ) -> None:
        """Make the map through the blocks of `sides`, or the one with the `matched` images.

        With neither, this is the identity.
        """
        self._sides, self._matched = sides, matched
        if matched is not None:
            super().__init__(matched)
        elif sides is not None:
            images = [_across(*sides, x) for x in all_generators(algebra)]
            super().__init__(GeneratorImages(algebra, images, sides[1].algebra.one))
        else:
            super().__init__(GeneratorImages(algebra, all_generators(algebra), algebra.one))

    def __reduce__(self) -> tuple[object, ...]:
        return AlgebraIsomorphism, (self.algebra, self._sides, self._matched)

    def __call__(self, x: ElementLike) -> Element:
        if self._matched is not None:
            return super().__call__(x)
        if self._sides is None:
            return self.algebra(x)
        left, right = self._sides
        return _across(left, right, self.algebra(x))

    def inverse(self, y: ElementLike) -> Element:
        """The preimage of an element of the codomain."""
        if self._matched is not None:
            return super().inverse(y)
        if self._sides is None:
            return self.codomain(y)
        left, right = self._sides
        return _across(right, left, self.codomain(y))

    @cached_property
    def _floats(self) -> Lambdified[FloatImage]:
        if self._sides is None:
            return super()._floats
        self._require_injective()
        left, right = self._sides
        return through_blocks(block_map_of(left).floats, block_map_of(right).floats)

    def verify(self) -> MapReport:
        """Prove that the map is a bijective homomorphism.

        Through blocks, that is both algebras' maps onto them, and that the images agree there.
        """
        if self._matched is not None:
            return MapReport(self._headline(), _claims_by_images(self._map))
        if self._sides is None:
            return super().verify()
        return MapReport(self._headline(), _claims_through_blocks(self._map, *self._sides))

    def _headline(self) -> str:
        return f"{self.algebra} ≅ {self.codomain}"


def _across(source: Isomorphism, target: Isomorphism, x: Element) -> Element:
    """Return the element that has the same matrices under `target` as `x` has under `source`."""
    image = block_map_of(target).inverse(block_map_of(source).forward(x))
    return Element(image.algebra, terms_of(image), provenance_of(x))


def _claims_by_images(f: GeneratorImages[Element]) -> tuple[Claim, ...]:
    """Check a homomorphism's claims, with bijectivity in the place of injectivity."""
    unit, products, injective, involution = verify_images(f)
    ours, theirs = f.algebra.dim, f.one.algebra.dim
    if ours != theirs:
        bijectivity = claim("bijectivity", "", f"the dimensions are {ours} and {theirs}")
    else:
        proof = injective.proof + (", and the dimensions agree" if injective else "")
        bijectivity = Claim("bijectivity", injective.holds, proof, injective.witness)
    return unit, products, bijectivity, involution


def _claims_through_blocks(
    f: GeneratorImages[Element], left: Isomorphism, right: Isomorphism
) -> tuple[Claim, ...]:
    """Verify both maps onto the blocks, and that each generator agrees there with its image."""
    reports = left.verify(), right.verify()

    def fault(name: str) -> str | None:
        failures = (report[name] for report in reports if not report[name])
        return next(map(explanation, failures), None)

    product_fault = fault("products")
    if product_fault is None:
        product_fault = _disagreement(f, left, right)
    both = f"both algebras are proved isomorphic to {blocks_text(left.blocks)}"
    claims = (
        claim("unit", "1 goes to the identity of the blocks on both sides", fault("unit")),
        claim("products", "each generator and its image have the same matrices", product_fault),
        claim("bijectivity", both, fault("bijectivity")),
    )
    if not all(claims):
        involution = Claim("involution", None, "not reached", required=False)
    elif fault("involution") is None:
        proof = "both stars are the conjugate transpose"
        involution = Claim("involution", True, proof, required=False)
    else:
        involution = involution_claim(f)
    return *claims, involution


def _disagreement(f: GeneratorImages[Element], left: Isomorphism, right: Isomorphism) -> str | None:
    """Name the first generator whose matrices differ from those of its image, if there is one."""
    names = definition_of(f.algebra).generator_names
    for name, x, y in zip(names, all_generators(f.algebra), f.images):
        if MatrixTuple(left(x), is_bare=False) != MatrixTuple(right(y), is_bare=False):
            return f"the image of {name} has other matrices than {name}"
    return None


def sides_of(f: AlgebraIsomorphism) -> Sides | None:
    """Return both maps onto the blocks, or None for the identity and for a map given by images."""
    return f._sides


def is_identity(f: AlgebraIsomorphism) -> bool:
    return f._sides is None and f._matched is None


def isomorphism_from_images(images: GeneratorImages[Element]) -> AlgebraIsomorphism:
    """Claim that a map is an isomorphism. Nothing checks that before its `verify`."""
    return AlgebraIsomorphism(images.algebra, None, images)


def _matched_isomorphism(A: Algebra, B: Algebra) -> AlgebraIsomorphism:
    """Search for a map that sends the generators of either algebra to ± basis elements."""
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
    """Return the dimensions of J, J², J³, … for the radical J, as long as they are not zero."""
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
    """Yield named values that isomorphic algebras share, the cheapest first."""
    yield "dimension", algebra.dim
    yield "dimension of the radical", len(radical_vectors(algebra))
    blocks = wedderburn(semisimple_quotient(algebra)).blocks
    name = "blocks of the semisimple quotient" if radical_vectors(algebra) else "blocks"
    yield name, blocks
    if radical_vectors(algebra):
        yield "dimension of the centre", len(center_vectors(table_of(algebra)))
        yield "dimensions of the radical's powers", _radical_power_dimensions(algebra)


def _require_equal_invariants(A: Algebra, B: Algebra) -> None:
    def show(value: object) -> str:
        return blocks_text(value) if isinstance(value, tuple) else str(value)

    for (name, ours), (_, theirs) in zip(_invariants(A), _invariants(B)):
        if ours != theirs:
            raise NotIsomorphicError(
                f"{A} and {B} are not isomorphic: they differ in the {name}, "
                f"{show(ours)} against {show(theirs)}.",
                invariant=name,
            )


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
    if A == B:
        return AlgebraIsomorphism(A, None)
    _require_equal_invariants(A, B)
    if radical_vectors(A):
        return _matched_isomorphism(A, B)
    return AlgebraIsomorphism(A, (wedderburn(A), wedderburn(B)))
