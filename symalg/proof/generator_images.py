"""A map given by the images of the generators, which is what a homomorphism claims to be."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Generic, TypeVar, cast

import sympy as sp

from ..core.algebra import Algebra
from ..core.definition import table_of
from ..core.element import Element, provenance_of, terms_of, tidy_element, with_provenance
from ..core.words import Polynomial, WordValues
from .matrix_tuples import MatrixTuple

Target = TypeVar("Target", Element, MatrixTuple)


def values_in(image: Target) -> list[sp.Expr]:
    """Return the coefficients of an element, or the entries of matrices, without the zeros."""
    if isinstance(image, Element):
        return list(terms_of(image).values())
    return [value for matrix in image.matrices for value in matrix.todok().values()]


def mapped_values(image: Target, function: Callable[[sp.Expr], sp.Expr]) -> Target:
    """Apply a function to each coefficient of an element, or to each entry of matrices."""
    if isinstance(image, Element):
        terms = {k: function(c) for k, c in terms_of(image).items()}
        return tidy_element(image.algebra, terms, provenance_of(image))
    return MatrixTuple([matrix.applyfunc(function) for matrix in image.matrices], image.is_bare)


class GeneratorImages(Generic[Target]):
    """The linear map that sends each basis element to its spelling, evaluated on the images.

    `images` has one image per generator, the scalar i of a complex algebra last, and `one` is the
    identity of the codomain. `extra` holds images that a user claimed for other named elements,
    such as the quaternion k. They are checked, and not used.
    """

    def __init__(
        self,
        algebra: Algebra,
        images: Sequence[Target],
        one: Target,
        extra: Mapping[str, Target] | None = None,
    ) -> None:
        self.algebra = algebra
        self.images: Sequence[Target] = tuple(images)
        self.one: Target = one
        self.extra: Mapping[str, Target] = dict(extra or {})

    def __reduce__(self) -> tuple[object, ...]:
        return GeneratorImages, (self.algebra, self.images, self.one, self.extra)

    @cached_property
    def _words(self) -> WordValues[Target]:
        return WordValues(self.one, lambda g, tail: self.images[g] * tail)

    def of_polynomial(self, polynomial: Polynomial) -> Target:
        """Evaluate a polynomial in the generators on their images."""
        terms = table_of(self.algebra).field.write(polynomial).items()
        return sum((self._words[word] * value for word, value in terms), self.one * sp.S.Zero)

    @cached_property
    def of_basis(self) -> list[Target]:
        """The image of each basis element."""
        table = table_of(self.algebra)
        return [self.of_polynomial(table.spelling(k)) for k in range(table.dim)]

    def __call__(self, x: Element) -> Target:
        spelling = table_of(self.algebra).spelling
        terms = (self.of_polynomial(spelling(k)) * value for k, value in terms_of(x).items())
        image = sum(terms, self.one * sp.S.Zero)
        if isinstance(image, Element):
            return cast(Target, with_provenance(image, provenance_of(x)))
        return image

    def values(self) -> list[sp.Expr]:
        """Return the non-zero coefficients or entries of all the images."""
        return [value for x in (*self.images, *self.extra.values()) for value in values_in(x)]

    def with_each_value(self, function: Callable[[sp.Expr], sp.Expr]) -> GeneratorImages[Target]:
        """Return the map with a function applied to each coefficient or entry of its images."""
        images = [mapped_values(image, function) for image in self.images]
        extra = {name: mapped_values(image, function) for name, image in self.extra.items()}
        return GeneratorImages(self.algebra, images, self.one, extra)
