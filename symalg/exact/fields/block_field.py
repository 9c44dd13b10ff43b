"""The number field of a block's entries. It holds the user's real numbers, and grows by roots."""

from __future__ import annotations

from functools import partial
from typing import Literal, NamedTuple

from flint import acb, fmpq_poly

from ...base.limits import check_limit
from ..polynomials import THETA
from ..precision import working_precision
from .adjoining import Extension, adjoin, factor_at, weighted_sum
from .embedding import Embedding, embedding_at
from .generated import GeneratedField
from .number_field import NumberField


class BlockField(NumberField):
    """A number field that knows where the user's numbers and i lie in it.

    It does not say which root θ is, so conjugate blocks share one.

    Attributes
    ----------
    conjugate_theta
        The complex conjugate of θ, or None if that is outside the field or not needed.
    ground
        The primitive element of the user's real numbers.
    i
        The imaginary unit, if the user's matrices are complex.
    roots
        What else was adjoined. Numbers are written in these.
    """

    def __init__(
        self,
        modulus: fmpq_poly,
        ground: fmpq_poly,
        conjugate_theta: fmpq_poly | None,
        i: fmpq_poly | None = None,
        roots: tuple[fmpq_poly, ...] = (),
    ) -> None:
        super().__init__(modulus, conjugate_theta)
        self.ground, self.i, self.roots = ground, i, roots

    def _data(self) -> tuple[object, ...]:
        return self.modulus, self.ground, self.conjugate_theta, self.i, self.roots

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BlockField) and self._data() == other._data()

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        return f"BlockField{self._data()}"

    def from_ground(self, value: fmpq_poly) -> fmpq_poly:
        """Return one of the user's real numbers as a number of this field."""
        return self.evaluate(value, self.ground)


class Enlargement(NamedTuple):
    """A block's field after a root was adjoined, with the old θ and that root in it."""

    embedding: Embedding[BlockField]
    old: fmpq_poly
    new: fmpq_poly

    @property
    def field(self) -> BlockField:
        return self.embedding.field

    def include(self, value: fmpq_poly) -> fmpq_poly:
        """Return a number of the smaller field as one of the larger."""
        return self.field.evaluate(value, self.old)


def ground_embedding(numbers: GeneratedField) -> Embedding[BlockField]:
    """Return the user's real numbers as a block's field, with θ the number that they wrote."""
    field = BlockField(numbers.modulus, numbers.theta, numbers.theta)
    return Embedding(field, numbers.embedding.index)


def _joined(first: Embedding[NumberField], second: Embedding[NumberField]) -> tuple[Extension, int]:
    """Return the field that both generate, and the index of the embedding that extends both."""
    small, other = first.field, second.field
    if other.degree == 1:
        return Extension(small, 0, small.theta, other.theta), first.index
    if small.degree == 1:  # the new θ is then the root itself, whatever rational the old one was
        return Extension(other, 1, small.theta, THETA), second.index
    check_limit("max_field_degree", small.degree * other.degree, "The degree of a block's field")
    extension = adjoin(small, first.root, other.modulus, second.root, least_weight=False)
    theta = partial(weighted_sum, first.root, extension.weight, second.root)
    return extension, embedding_at(extension.field, theta).index


def with_number(
    embedding: Embedding[BlockField],
    number: Embedding[NumberField],
    role: Literal["i", "ground", "root"],
) -> Enlargement:
    """Adjoin the θ of `number`, which is real unless it is i, to a block's field.

    As the "ground" it replaces the old one, which it must generate. As a "root" it is only listed.
    """
    small = embedding.field
    (larger, weight, old, new), index = _joined(embedding, number)

    def included(value: fmpq_poly) -> fmpq_poly:
        return larger.evaluate(value, old)

    conjugate_new = -new if role == "i" else new
    # The new θ is old + weight · new, or just new over the rationals; conjugate each term.
    if small.degree == 1 and larger.degree > 1:
        conjugate_theta = conjugate_new
    elif small.conjugate_theta is None:
        conjugate_theta = None
    else:
        conjugate_theta = included(small.conjugate_theta) + weight * conjugate_new
    ground, roots = included(small.ground), tuple(map(included, small.roots))
    i = None if small.i is None else included(small.i)
    if role == "i":
        i = new
    elif role == "ground":
        ground = new
    else:
        roots += (new,)
    field = BlockField(larger.modulus, ground, conjugate_theta, i, roots)
    return Enlargement(Embedding(field, index), old, new)


def with_i(embedding: Embedding[BlockField]) -> Enlargement:
    return with_number(embedding, embedding_at(NumberField(THETA**2 + 1), lambda _: acb(0, 1)), "i")


def with_square_root(embedding: Embedding[BlockField], value: fmpq_poly) -> Enlargement:
    """Adjoin the positive square root of a positive number."""

    def root(bits: int) -> acb:
        with working_precision(bits):
            return acb(embedding.enclose(value, bits).real.sqrt())

    minimal, _ = factor_at(embedding.field.minimal_polynomial(value)(THETA**2), root)
    return with_number(embedding, embedding_at(NumberField(minimal), root), "root")
