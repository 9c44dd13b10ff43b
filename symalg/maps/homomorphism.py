"""Maps given by the images of the generators: a user's claim, and its check."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import sympy as sp

from ..base.errors import InputError, InputTypeError, InvolutionError, UndecidedError
from ..base.messages import listing, shortened
from ..core.algebra import Algebra, require_algebra
from ..core.element import Element, tidy_element
from ..core.words import Polynomial, WordValues
from ..exact.number_text import brief
from ..exact.symbols import renaming
from ..proof.injectivity import COMPLEX_SYMBOLS, kernel_vector
from ..proof.matrix_tuples import MatrixTuple, read_matrix_tuple
from ..proof.report import Claim, MapReport, claim
from ..scalars.floats import without_floats
from ..scalars.reading import require_real_somewhere
from ..scalars.sampling import cuts_in, is_real_somewhere, stand_for_reals
from ..structure.radical import semisimple_quotient
from ..text.latex import latex_map, latex_scalar
from ..text.printing import monomial_text

_SHOWN = 8


class Homomorphism:
    """A claimed homomorphism. `homomorphism`, `isomorphism` and `quotient_map` return one.

    Calling it on an element gives an element of the codomain, or matrices in the form in which
    the images were given. That is only meaningful once `verify` has said yes.
    """

    def __init__(
        self,
        algebra: Algebra,
        images: Sequence[Any],
        one: Element | MatrixTuple,
        extra: Mapping[str, Any] | None = None,
    ) -> None:
        self._algebra, self._images, self._one = algebra, tuple(images), one
        self._extra = dict(extra or {})  # images claimed for named basis elements, such as k

    @property
    def algebra(self) -> Algebra:
        """The domain."""
        return self._algebra

    @property
    def codomain(self) -> Algebra | None:
        """The algebra that holds the images, or None for matrices."""
        return self._one.algebra if isinstance(self._one, Element) else None

    @property
    def images(self) -> dict[str, Any]:
        """Generator name → image."""
        return dict(zip(self._algebra.generator_names, map(_for_user, self._images)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._algebra, self._images, self._one, self._extra)

    @cached_property
    def _words(self) -> WordValues[Any]:
        return WordValues(self._one, lambda g, tail: self._images[g] * tail)

    def _polynomial(self, polynomial: Polynomial) -> Any:
        terms = self._algebra._table.field.write(polynomial).items()
        return sum((self._words[word] * value for word, value in terms), self._one * sp.S.Zero)

    @cached_property
    def _basis_images(self) -> list[Any]:
        return [
            self._polynomial(self._algebra._table.spelling(k)) for k in range(self._algebra.dim)
        ]

    def _image(self, x: Element) -> Any:
        spelling = self._algebra._table.spelling
        terms = (self._polynomial(spelling(k)) * value for k, value in x._terms.items())
        return sum(terms, self._one * sp.S.Zero)

    def __call__(self, x: Any) -> Any:
        return _for_user(self._image(self._algebra(x)))

    def verify(self) -> MapReport:
        """Check the claim exactly. The report is true when the map is a homomorphism.

        It also has `injective` and `preserves_involution`, which do not affect its truth.
        """
        if any(value.has(sp.Float) for value in self._values()):
            return self._without_floats()._check(
                ". The floats in the images were read as exact decimals"
            )
        return self._check("")

    def _values(self) -> list[sp.Expr]:
        return [
            value for image in (*self._images, *self._extra.values()) for value in _values(image)
        ]

    def _without_floats(self) -> Homomorphism:
        images = [_applied(image, without_floats) for image in self._images]
        extra = {name: _applied(image, without_floats) for name, image in self._extra.items()}
        return Homomorphism(self._algebra, images, self._one, extra)

    def _check(self, remark: str) -> MapReport:
        algebra, relations = self._algebra, self._algebra._relations
        fault = self._product_fault()
        unit = None if self._image(algebra.one) == self._one else "1 does not go to the identity"
        checked = (
            "each generator times the basis"
            if relations is None
            else f"all {len(relations)} relations"
        )
        if (cuts := cuts_in(self._values())) and is_real_somewhere(cuts):
            checked += f", wherever {listing(sorted(map(brief, cuts)), 4)} is real"
        claims = [
            claim("unit", "1 goes to the identity", unit),
            claim("products", f"{checked}, in exact arithmetic", fault and fault + remark),
        ]
        if all(claims):
            claims += [self._injective(), self._involution()]
        else:
            claims += [
                Claim(name, None, "not reached", None, False)
                for name in ("injective", "involution")
            ]
        return MapReport(self._headline(), tuple(claims))

    def _product_fault(self) -> str | None:
        algebra, table = self._algebra, self._algebra._table
        residues = [(r.text, self._polynomial(r.polynomial)) for r in algebra._relations or ()]
        if broken := [(text, residue) for text, residue in residues if residue]:
            text, residue = broken[0]
            others = "; ".join(text for text, _ in broken[1:_SHOWN])
            return f"the relation {text} is broken: {_describe(residue)}" + (
                others and f". Also broken: {others}"
            )
        for g, name in enumerate(algebra.generator_names if algebra._relations is None else ()):
            is_essential = g in table.essential_generators
            generator = algebra._element(table.generator(g))
            if residue := self._images[g] + self._image(-generator):
                return f"the relation {name} = {generator} is broken: {_describe(residue)}"
            for k, image in enumerate(self._basis_images if is_essential else ()):
                product = algebra._element(table.act(g, k))
                if residue := self._images[g] * image + self._image(-product):
                    left = f"{name}*{monomial_text(algebra._basis_name(k))}"
                    return f"the relation {left} = {product} is broken: {_describe(residue)}"
        for name, image in self._extra.items():
            if residue := self._image(-algebra(name)) + image:
                return f"the image of {name} disagrees with the generators: {_describe(residue)}"
        return None

    def _injective(self) -> Claim:
        try:
            witness = kernel_vector(self._algebra, lambda: self._basis_images, self._one)
        except UndecidedError as error:
            return Claim("injective", None, str(error), None, False)
        return claim("injective", "the images of the basis are independent over ℝ", witness, False)

    def _involution(self) -> Claim:
        algebra = self._algebra
        if not stand_for_reals(self._values()):
            return Claim("involution", None, COMPLEX_SYMBOLS, None, False)
        try:
            for name, x, image in zip(algebra.generator_names, algebra.generators, self._images):
                if self._image(x.star()) != image.star():
                    return claim(
                        "involution",
                        "",
                        f"the star of {name} does not go to the star of its image",
                        False,
                    )
        except (InvolutionError, UndecidedError) as error:
            return Claim("involution", None, str(error), None, False)
        return claim(
            "involution", "each generator's star goes to the star of its image", None, False
        )

    def _target_text(self) -> str:
        if isinstance(self._one, Element):
            return str(self._one.algebra)
        return " ⊕ ".join(f"{m.rows} × {m.rows}" for m in self._one.matrices) + " matrices"

    def _headline(self) -> str:
        return f"{self._algebra} → {self._target_text()}"

    def __repr__(self) -> str:
        lines = [f"{name} ↦ {brief(image)}" for name, image in list(self.images.items())[:_SHOWN]]
        return "\n".join([self._headline(), *lines] + ["…"] * (len(self._images) > _SHOWN))

    def _repr_latex_(self) -> str:
        def show(image: Any) -> str:
            if isinstance(image, Element):
                return image._repr_latex_()[1:-1]
            return r" \oplus ".join(
                latex_scalar(m) if m.rows <= _SHOWN else r"(\dots)" for m in image.matrices
            )

        images = list(zip(self._algebra.generator_names, map(show, self._images[:_SHOWN])))
        note = f"({len(images)} of {len(self._images)} shown)" * (len(self._images) > _SHOWN)
        return latex_map(self._headline(), images, note)


def _values(image: Element | MatrixTuple) -> list[sp.Expr]:
    if isinstance(image, Element):
        return list(image._terms.values())
    return [value for matrix in image.matrices for value in matrix.todok().values()]


def _applied(
    image: Element | MatrixTuple, function: Callable[[sp.Expr], sp.Expr]
) -> Element | MatrixTuple:
    if isinstance(image, Element):
        return tidy_element(image.algebra, {k: function(c) for k, c in image._terms.items()})
    return MatrixTuple([matrix.applyfunc(function) for matrix in image.matrices], image.is_bare)


def _for_user(image: Any) -> Any:
    return image if isinstance(image, Element) else image.as_given()


def _describe(residue: Any) -> str:
    if isinstance(residue, Element):
        return f"left minus right is {shortened(repr(residue), 80)}"
    return f"left minus right is {residue.first_nonzero()}"


def homomorphism(A: Algebra, images: Any, *, codomain: Algebra | None = None) -> Homomorphism:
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
    names = require_algebra(A, "homomorphism").generator_names
    if isinstance(images, list | tuple) and len(images) == len(names):
        images = dict(zip(names, images))
    if not isinstance(images, Mapping):
        raise InputTypeError(f"Give a dict with an image for each of {', '.join(names)}.")
    by_element = {x: name for name, x in reversed(list(zip(names, A.generators)))}
    given = {
        by_element.get(k, str(k)) if isinstance(k, Element) else str(k): v
        for k, v in images.items()
    }
    if len(given) < len(images):
        raise InputError("A generator is given two images. Keep one.")
    if missing := [name for name in names if name not in given]:
        raise InputError(
            f"No image is given for {', '.join(missing)}; each of {', '.join(names)} needs one."
        )
    if unknown := [name for name in given if name not in names and name not in A._vocabulary]:
        raise InputError(f"{unknown[0]!r} is no generator; the generators are {', '.join(names)}.")
    if codomain is None:
        codomain = next((x.algebra for x in given.values() if isinstance(x, Element)), None)
    read: dict[str, Any]
    one: Element | MatrixTuple
    if codomain is not None:
        one = require_algebra(codomain, "codomain").one
        read = {name: codomain(image) for name, image in given.items()}
    else:
        read = {
            name: read_matrix_tuple(image, f"The image of {name}") for name, image in given.items()
        }
        sizes = {name: [m.rows for m in image.matrices] for name, image in read.items()}
        if len({tuple(size) for size in sizes.values()}) > 1:
            raise InputError(f"All images must have the same size; got {sizes}.")
        one = next(iter(read.values()), MatrixTuple([sp.eye(1)], True)).identity()
    # A symbol means the same in every image, and one set of values must make them all real.
    values = [value for image in read.values() for value in _values(image)]
    own = codomain.parameters if codomain else ()
    changes = renaming([*values, *A.parameters, *own], [*A.parameters, *own])
    if codomain is not None:
        require_real_somewhere(value.xreplace(changes) for value in values)
    if changes:
        read = {name: _applied(x, lambda v: v.xreplace(changes)) for name, x in read.items()}
    return Homomorphism(
        A, [read[name] for name in names], one, {n: x for n, x in read.items() if n not in names}
    )


def quotient_map(A: Algebra) -> Homomorphism:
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
    return Homomorphism(A, quotient.generators, quotient.one)
