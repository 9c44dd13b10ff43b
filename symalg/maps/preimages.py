"""The way back along an injective map between two algebras."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import sympy as sp

from ..base.errors import InputError
from ..base.messages import shortened
from ..core.algebra import Algebra, ElementLike
from ..core.element import Element, provenance_of, terms_of, tidy_element
from ..core.terms import Terms
from ..exact.fields.construction import field_of
from ..exact.matrices.sparse import coordinates_in, difference, span_of
from ..proof.generator_images import GeneratorImages
from .homomorphism import Homomorphism, images_of


def linear_image(algebra: Algebra, columns: Sequence[Terms], x: Element) -> Element:
    """Of `x`, under the linear map that sends its algebra's basis to `columns`."""
    sums = defaultdict(list)
    for j, scale in terms_of(x).items():
        for k, value in columns[j].items():
            sums[k].append(scale * value)
    terms = {k: sp.Add(*summands) for k, summands in sums.items()}
    return tidy_element(algebra, terms, provenance_of(x))


class Preimages:
    """The codomain splits into the image and the rest, once; after that any coefficients serve."""

    def __init__(self, f: GeneratorImages[Element]) -> None:
        self._domain, self._codomain = f.algebra, f.one.algebra
        images = [terms_of(x) for x in f.of_basis]
        field = field_of([value for x in images for value in x.values()], opaque=True)
        span = span_of((field.read(x.items()) for x in images), field)
        if len(span.vectors) < len(images):
            raise InputError("The map is not injective, so it has no inverse. See its verify().")
        basis = [{k: field.one} for k in range(self._codomain.dim)]
        rests = [span.residue(x) for x in basis]
        self._rests = [field.write(rest) for rest in rests]
        self._columns = [
            field.write(coordinates_in(span, difference(x, rest))) for x, rest in zip(basis, rests)
        ]

    def find(self, y: Element) -> Element | None:
        if linear_image(self._codomain, self._rests, y):
            return None
        return linear_image(self._domain, self._columns, y)

    def __call__(self, value: ElementLike) -> Element:
        y = self._codomain(value)
        if (x := self.find(y)) is None:
            rest = linear_image(self._codomain, self._rests, y)
            raise InputError(
                f"{shortened(repr(y), 80)} does not lie in {self._domain}, so it has no preimage. "
                f"It would after subtracting {shortened(repr(rest), 80)}.",
                witness=rest,
            )
        return x


class Inclusion(Homomorphism[Element]):
    """The `Homomorphism` from a subalgebra into its algebra, with the way back as `inverse`."""

    def __reduce__(self) -> tuple[object, ...]:
        return Inclusion, (images_of(self),)

    @property
    def codomain(self) -> Algebra:
        """The algebra that holds the images."""
        return images_of(self).one.algebra

    @cached_property
    def _preimages(self) -> Preimages:
        return Preimages(images_of(self))

    def inverse(self, y: ElementLike) -> Element:
        """An element of the codomain as one of the subalgebra.

        Raises
        ------
        InputError
            If it does not lie in the subalgebra. The `witness` is its part outside.
        """
        return self._preimages(y)
