"""The base class of every map, inclusions, and the making of a map from its images."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar, cast, overload

import sympy as sp

from ..base.errors import InputError, InputTypeError, UndecidedError
from ..base.messages import shortened
from ..core.algebra import Algebra, ByGenerator, ElementLike, require_algebra, vocabulary_of
from ..core.definition import definition_of
from ..core.element import Element, all_generators
from ..exact.symbols import renaming
from ..exact.writing.text import brief
from ..families.generating_matrices import MatrixLike
from ..proof.generator_images import GeneratorImages, Target
from ..proof.image_claims import verify_images
from ..proof.matrix_tuples import MatrixTuple, read_matrix_tuple
from ..proof.report import MapReport
from ..scalars.reading import require_real_somewhere
from ..scalars.rounded import warns_of_rounding
from ..structure.radical import semisimple_quotient
from ..text.latex import latex_images, latex_map, latex_scalar
from .float_images import lambdified
from .float_maps import FloatImage, Lambdified
from .image_space import ImageSpace, InclusionImage

_SHOWN = 8


Matrices: TypeAlias = sp.Matrix | tuple[sp.Matrix, ...]
Value = TypeVar("Value")
_Images: TypeAlias = ByGenerator[Value] | Sequence[Value]

if TYPE_CHECKING:  # the default needs Python 3.13
    import typing_extensions

    Image = typing_extensions.TypeVar("Image", covariant=True, default=Element | Matrices)
else:
    Image = TypeVar("Image", covariant=True)


class Homomorphism(Generic[Image]):
    """A map out of an algebra, into another algebra or into matrices. Every map in symalg is one.

    Calling it on an element gives an element of the codomain, or matrices in the form in which
    the images were given. A map that you made with `homomorphism`, or loaded from a file, is only
    a claim until `verify` has said yes.
    """

    def __init__(self, images: GeneratorImages[Any]) -> None:
        self._map = images

    def __getstate__(self) -> dict[str, object]:
        return {"_map": self._map}  # what is cached holds fields, and is proved anew

    @property
    def algebra(self) -> Algebra:
        """The domain."""
        return self._map.algebra

    @property
    def codomain(self) -> Algebra | None:
        """The algebra that holds the images, or None for matrices."""
        return self._map.one.algebra if isinstance(self._map.one, Element) else None

    @property
    def images(self) -> dict[str, Image]:
        """The image of each generator, by the generator's name."""
        return dict(zip(self.algebra.generator_names, map(self._for_user, self._map.images)))

    @property
    def preserves_involution(self) -> bool | None:
        """Whether `star` goes to the conjugate transpose, or to the codomain's `star`.

        This is the verdict of `verify`, which it runs. It is None if that is undecided, as where
        an algebra has no involution.
        """
        return self.verify().preserves_involution

    def _for_user(self, image: Element | MatrixTuple) -> Image:
        return cast(Image, image if isinstance(image, Element) else image.as_given())

    def __call__(self, x: ElementLike) -> Image:
        return self._for_user(self._map(self.algebra(x)))

    def verify(self) -> MapReport:
        """Check the claim exactly. The report is true when the map is a homomorphism.

        It also has `injective` and `preserves_involution`, which do not affect its truth.
        """
        return MapReport(self._headline(), verify_images(self._map))

    def _require_injective(self) -> None:
        """Verify the map, and refuse it unless it is proved to be an injective homomorphism."""
        report = self.verify()
        if not report:
            raise InputError(f"The map is no homomorphism, so it cannot be used.\n{report}")
        if not report.injective:
            claim = report["injective"]
            if claim.holds is None:
                raise UndecidedError(f"Whether the map is injective is undecided: {claim.proof}.")
            raise InputError(
                f"The map is not injective, so it has no inverse: {claim.witness}. "
                "Divide its kernel out with quotient(A, elements), or add blocks to the images."
            )

    @cached_property
    def _image_space(self) -> ImageSpace[Any]:
        self._require_injective()
        return ImageSpace(self._map)

    def inverse(self, y: ElementLike | MatrixLike | Sequence[MatrixLike]) -> Element:
        """The element whose image is `y`. The map is verified first, once.

        Parameters
        ----------
        y : matrix, tuple of matrices or element
            In the form of the images. Symbols stand for real numbers, and a float for the decimal
            that it prints as. Rounded matrices belong in ``lambdify().inverse``.

        Raises
        ------
        InputError
            If the map is no injective homomorphism, or `y` is outside its image. Then the
            `witness` is `y` minus the nearest image.

        Examples
        --------
        >>> rep = sa.homomorphism(sa.complexes(), {"i": [[0, -1], [1, 0]]})
        >>> rep.inverse([[3, -4], [4, 3]])
        3 + 4*i
        """
        return self._image_space.preimage(y)

    @cached_property
    def _floats(self) -> Lambdified[Any]:
        symbols = {symbol for value in self._map.values() for symbol in value.free_symbols}
        if symbols:
            raise InputError(
                f"The images hold the symbols {', '.join(sorted(map(str, symbols)))}. "
                "Substitute values to compute in floats."
            )
        return lambdified(self._image_space.basis, self._map.one)

    @overload
    def lambdify(self: Homomorphism[Element]) -> Lambdified[FloatImage]: ...
    @overload
    def lambdify(self) -> Lambdified[FloatImage | tuple[FloatImage, ...]]: ...
    def lambdify(self) -> Lambdified[FloatImage | tuple[FloatImage, ...]]:
        """The float maps ``forward, inverse`` of an injective map, which is verified first.

        `forward` takes coefficients ``(..., dim)`` to the form of the images: an array
        ``(..., n, n)``, a tuple of those, or coefficients in the codomain. `inverse` goes back. It
        refuses what is further from the image than 1e-8 times the largest entry of the whole
        batch, or 1e-3 times in single precision, and takes less for rounding.

        Raises
        ------
        InputError
            If the map is no injective homomorphism, or its images hold symbols.

        Examples
        --------
        >>> forward, inverse = sa.homomorphism(sa.complexes(), [[[0, -1], [1, 0]]]).lambdify()
        >>> forward([3, 4]).tolist()
        [[3.0, -4.0], [4.0, 3.0]]
        """
        return self._floats

    def _target_text(self) -> str:
        if isinstance(self._map.one, Element):
            return str(self._map.one.algebra)
        return self._map.one.sizes_text()

    def _headline(self) -> str:
        return f"{self._map.algebra} → {self._target_text()}"

    def __repr__(self) -> str:
        lines = [f"{name} ↦ {brief(image)}" for name, image in list(self.images.items())[:_SHOWN]]
        if len(self._map.images) > _SHOWN:
            lines.append("…")
        return "\n".join([self._headline(), *lines])

    def _latex(self, printer: object = None) -> str:
        """Give ``sympy.latex`` every image in full, and that of the scalar i unless it is i."""

        def show(image: Element | MatrixTuple) -> str:
            if isinstance(image, Element):
                return image._latex()
            return r" \oplus ".join(map(latex_scalar, image.matrices))

        definition, one, images = definition_of(self.algebra), self._map.one, self._map.images
        if definition.is_complex and _has_complex_scalars(one) and images[-1] == one * sp.I:
            images = images[:-1]
        return latex_images(list(zip(definition.generator_names, map(show, images))))

    def _repr_latex_(self) -> str:
        def show(image: Element | MatrixTuple) -> str:
            if isinstance(image, Element):
                return image._repr_latex_()[1:-1]
            return r" \oplus ".join(
                latex_scalar(m) if m.rows <= _SHOWN else r"(\dots)" for m in image.matrices
            )

        images = list(zip(self.algebra.generator_names, map(show, self._map.images[:_SHOWN])))
        count = len(self._map.images)
        note = f"({len(images)} of {count} shown)" if count > _SHOWN else ""
        return latex_map(self._headline(), images, note)


class Inclusion(Homomorphism[Element]):
    """The `Homomorphism` from a subalgebra into its algebra, with the way back as `inverse`."""

    @property
    def codomain(self) -> Algebra:
        """The algebra that holds the images."""
        return cast(Algebra, super().codomain)

    @cached_property
    def _image(self) -> InclusionImage:
        """The image, which is found without `verify`, since a proof would cost far more."""
        return InclusionImage(self._map)

    def inverse(self, y: ElementLike) -> Element:
        """An element of the codomain as one of the subalgebra.

        Raises
        ------
        InputError
            If it does not lie in the subalgebra. The `witness` is its part outside.
        """
        element = self.codomain(y)
        x, rest = self._image.split(element)
        if rest:
            raise InputError(
                f"{shortened(repr(element), 80)} does not lie in {self.algebra}, so it has no "
                f"preimage. It would after subtracting {shortened(repr(rest), 80)}.",
                witness=rest,
            )
        return x


def _has_complex_scalars(image: Element | MatrixTuple) -> bool:
    return isinstance(image, MatrixTuple) or definition_of(image.algebra).is_complex


def images_of(f: Homomorphism) -> GeneratorImages[Any]:
    """Return the data of a map. For an `Isomorphism`, the first call computes all its matrices."""
    return f._map


@overload
def homomorphism(
    A: Algebra, images: _Images[ElementLike], *, codomain: Algebra
) -> Homomorphism[Element]: ...
@overload
def homomorphism(
    A: Algebra, images: _Images[Element], *, codomain: None = None
) -> Homomorphism[Element]: ...
@overload
def homomorphism(
    A: Algebra, images: _Images[MatrixLike], *, codomain: None = None
) -> Homomorphism[sp.Matrix]: ...
@overload
def homomorphism(
    A: Algebra, images: _Images[object], *, codomain: Algebra | None = None
) -> Homomorphism: ...
@warns_of_rounding
def homomorphism(
    A: Algebra, images: _Images[Any], *, codomain: Algebra | None = None
) -> Homomorphism:
    """Your own claimed map out of `A`, to check with ``.verify()``.

    Parameters
    ----------
    A : Algebra
    images : dict or list
        For each generator, by name or in order: a square matrix with exact entries, a tuple of
        such matrices (one per block), or an element of `codomain`.
    codomain : Algebra, optional

    Examples
    --------
    >>> report = sa.homomorphism(sa.complexes(), {"i": [[0, -1], [1, 0]]}).verify()
    >>> bool(report), report.injective, report.preserves_involution
    (True, True, True)
    """
    given = _images_by_name(require_algebra(A, "homomorphism"), images)
    if codomain is None:
        codomain = next((x.algebra for x in given.values() if isinstance(x, Element)), None)
    if codomain is not None:
        one = require_algebra(codomain, "codomain").one
        f = _generator_images(A, {name: codomain(x) for name, x in given.items()}, one)
        require_real_somewhere(f.values())
        return Homomorphism(f)
    read = {name: read_matrix_tuple(x, f"The image of {name}") for name, x in given.items()}
    sizes = {name: [m.rows for m in image.matrices] for name, image in read.items()}
    if len({tuple(size) for size in sizes.values()}) > 1:
        raise InputError(f"All images must have the same size; got {sizes}.")
    identity = next(iter(read.values()), MatrixTuple([sp.eye(1)], True)).identity()
    return Homomorphism(_generator_images(A, read, identity))


def _images_by_name(A: Algebra, images: _Images[Value]) -> dict[str, Value]:
    """Key a user's images by name, and check that each generator has exactly one."""
    names = A.generator_names
    listed = ", ".join(names)
    if isinstance(images, list | tuple) and len(images) == len(names):
        return dict(zip(names, images))
    if not isinstance(images, Mapping):
        raise InputTypeError(f"Give a dict with an image for each of {listed}.")
    # Of equal generators, the first one lends its name.
    by_element = {x: name for name, x in reversed(list(zip(names, A.generators)))}

    def name_of(key: object) -> str:
        return by_element.get(key, str(key)) if isinstance(key, Element) else str(key)

    given = {name_of(key): image for key, image in images.items()}
    if len(given) < len(images):
        raise InputError("A generator is given two images. Keep one.")
    if missing := [name for name in names if name not in given]:
        raise InputError(f"No image is given for {', '.join(missing)}; each of {listed} needs one.")
    if unknown := [name for name in given if name not in names and name not in vocabulary_of(A)]:
        raise InputError(f"{unknown[0]!r} is no generator; the generators are {listed}.")
    return given


def _image_of_i(A: Algebra, read: Mapping[str, Target], one: Target) -> Target:
    """Return the image of a complex algebra's scalar i, which is i unless another is given."""
    own_name = definition_of(A).generator_names[-1]
    aliases: list[str] = [name for name, value in vocabulary_of(A).items() if value is sp.I]
    for name in (own_name, *aliases):
        if name in read:
            return read[name]
    if isinstance(one, Element) and not _has_complex_scalars(one):
        raise InputError(
            f"{one.algebra} has no complex scalars, so give an image for {own_name} too."
        )
    return one * sp.I


def _generator_images(
    A: Algebra, read: Mapping[str, Target], one: Target
) -> GeneratorImages[Target]:
    """Assemble a map in which a symbol means the same in every image, and in both algebras."""
    names = definition_of(A).generator_names
    if definition_of(A).is_complex:
        read = {**read, names[-1]: _image_of_i(A, read, one)}
    extra = {name: image for name, image in read.items() if name not in names}
    f: GeneratorImages[Target] = GeneratorImages(A, [read[name] for name in names], one, extra)
    parameters: list[sp.Symbol] = list(A.parameters)
    if isinstance(one, Element):
        parameters += one.algebra.parameters
    changes = renaming([*f.values(), *parameters], parameters)
    return f.with_each_value(lambda value: value.xreplace(changes)) if changes else f


def quotient_map(A: Algebra) -> Homomorphism[Element]:
    """The map from `A` onto ``semisimple_quotient(A)``.

    Parameters
    ----------
    A : Algebra

    Examples
    --------
    >>> sa.quotient_map(sa.clifford(1, 0, 1))("3 + e1 + e2")
    3 + e1
    """
    quotient = semisimple_quotient(A)
    return Homomorphism(GeneratorImages(A, all_generators(quotient), quotient.one))
