"""The Artin–Wedderburn isomorphism."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from functools import cached_property, lru_cache, partial
from typing import Any

import sympy as sp

from ..base.arguments import as_list
from ..base.errors import InputError, InvolutionError
from ..base.limits import check_limit
from ..blocks.block import Block, BlockEntries, from_matrix, to_matrix
from ..blocks.component import Component, Site
from ..blocks.exact_maps import ExactMaps
from ..blocks.typesetting import blocks_text, image_latex, image_text
from ..core.algebra import Algebra, require_algebra, require_no_parameters
from ..core.element import Element
from ..exact.conjugates import conjugate
from ..exact.fields import Field
from ..proof.isomorphisms import verify_sites
from ..proof.matrix_tuples import MatrixTuple
from ..proof.report import MapReport
from ..search.abelian import fourier_sites, recognise_abelian
from ..search.anticommuting import blade_sites, inverts_blades, recognise_blades
from ..search.general import find_sites
from ..structure.radical import radical_vectors, require_semisimple
from ..text.latex import latex_map
from .float_maps import FloatMaps, FourierMaps, Lambdified, from_matrices, to_matrices
from .rounding import dense_maps, sparse_maps

# Up to this dimension one dense matrix product beats both the FFT and a sparse map.
LARGEST_DENSE_DIM = 32
_LARGEST_DENSE_BLADES = 128
_SHOWN_GENERATORS, _SHOWN_BLOCKS, _SHOWN_SIZE = 8, 10, 8


class Isomorphism:
    """An exact isomorphism onto a sum of matrix algebras over ℝ, ℂ and ℍ. See `wedderburn`.

    ``iso(x)`` is a tuple of SymPy matrices, one per block. A quaternion block of size n comes as
    2n x 2n complex, with a+bi+cj+dk as ``[[a+bI, c+dI], [-c+dI, a-bI]]``.

    Examples
    --------
    >>> iso = sa.wedderburn(sa.complexes())
    >>> iso("2 + i")
    (Matrix([[2 + I]]),)
    """

    def __init__(self, algebra: Algebra, sites: Sequence[Site], is_derived: bool = False) -> None:
        self._algebra, self._sites = algebra, tuple(sites)
        self._is_derived = is_derived  # by `wedderburn` in this process, rather than loaded
        self._blocks = tuple(Block(site.field, site.component.size) for site in sites)
        self._exact = ExactMaps(algebra, self._sites)

    def __reduce__(self) -> tuple[Any, ...]:
        return Isomorphism, (self._algebra, self._sites)

    @property
    def algebra(self) -> Algebra:
        """The domain."""
        return self._algebra

    @property
    def blocks(self) -> tuple[Block, ...]:
        """The summands, ordered by field (R, C, H) and then by size."""
        return self._blocks

    @property
    def preserves_involution(self) -> bool:
        """Whether ``iso(x.star())`` is the conjugate transpose of ``iso(x)``."""
        if self._is_derived:
            return self._algebra._star_is_positive
        return self.verify().preserves_involution

    def __call__(self, x: Any) -> tuple[sp.Matrix, ...]:
        images = self._exact.forward(self._algebra(x), self._sites)
        return tuple(map(to_matrix, self._blocks, images))

    def inverse(self, matrices: Any) -> Element:
        """The element with these matrices, one per block and laid out as ``iso(x)``.

        Raises
        ------
        InputError
            If a matrix is outside the image: not real, or not of the quaternion pattern.
        """
        is_single = getattr(matrices, "is_Matrix", False) or getattr(matrices, "ndim", 0) == 2
        given = [matrices] if is_single else as_list(matrices, "The matrices")
        if len(given) != len(self._blocks):
            raise InputError(
                f"Expected {len(self._blocks)} matrices, for {blocks_text(self._blocks)}; "
                f"got {len(given)}."
            )
        return self._exact.inverse(list(map(from_matrix, self._blocks, given, range(len(given)))))

    def verify(self) -> MapReport:
        """Prove unit, products, bijectivity and involution afresh, from the stored exact data."""
        return MapReport(
            self._headline(), verify_sites(self._algebra, self._sites, self._pulled_back_fault)
        )

    def _pulled_back_fault(self) -> str | None:
        """Where star is defined by the blocks of `wedderburn`, these may be other blocks."""
        algebra = self._algebra
        if _same_sites(self._sites, _cached_sites(algebra, algebra._table.field)):
            return None
        for name, x in zip(algebra.generator_names, algebra.generators):
            if MatrixTuple(self(x.star()), False) != MatrixTuple(self(x), False).star():
                return f"the star of {name} is not the conjugate transpose"
        return None

    def lambdify(self) -> Lambdified:
        """The float maps ``forward, inverse``, on arrays of shape ``(..., dim)``."""
        return Lambdified(partial(to_matrices, self._maps), partial(from_matrices, self._maps))

    @cached_property
    def _maps(self) -> FloatMaps:
        table = self._algebra._table
        grid = recognise_abelian(table) if table.dim > LARGEST_DENSE_DIM else None
        if grid and _same_sites(self._sites, fourier_sites(table, grid)):
            return FourierMaps(grid)
        sparse = (
            sparse_maps(self._exact, self._blocks) if table.dim > _LARGEST_DENSE_BLADES else None
        )
        return sparse or dense_maps(self._exact, self._blocks)

    def _headline(self) -> str:
        return f"{self._algebra} ≅ {blocks_text(self._blocks)}"

    def _generator_images(
        self, most: int | None, shown: Sequence[int]
    ) -> list[tuple[str, list[BlockEntries]]]:
        algebra, sites = self._algebra, [self._sites[n] for n in shown]
        return [
            (name, self._exact.forward(algebra._element(algebra._table.generator(g)), sites))
            for g, name in enumerate(algebra.generator_names[:most] if shown else ())
        ]

    def _abridged(self) -> tuple[list[Block], list[tuple[str, list[BlockEntries]]], str]:
        """The blocks and images that are small enough to show, and a note on the rest."""
        shown = [
            n
            for n, site in enumerate(self._sites[:_SHOWN_BLOCKS])
            if site.component.size <= _SHOWN_SIZE and site.component.degree <= 12
        ]
        images = self._generator_images(_SHOWN_GENERATORS, shown)
        count, note = len(self._algebra.generator_names), ""
        if count and (len(shown) < len(self._sites) or len(images) < count):
            note = (
                f"({len(images)} of {count} generators on {len(shown)} of {len(self._sites)} "
                "blocks shown; iso(x) gives any image in full)"
            )
        return [self._blocks[n] for n in shown], images, note

    def __repr__(self) -> str:
        blocks, images, note = self._abridged()
        lines = [line for name, image in images for line in image_text(name, blocks, image)]
        return "\n".join(filter(None, [self._headline(), *lines, note]))

    def _repr_latex_(self) -> str:
        blocks, images, note = self._abridged()
        matrices = [(name, image_latex(blocks, image)) for name, image in images]
        return latex_map(self._headline(), matrices, note)


def _same_sites(left: Sequence[Site], right: Sequence[Site]) -> bool:
    def keys(sites: Sequence[Site]) -> list[tuple[Any, ...]]:
        return [
            (site.root, *(getattr(site.component, f.name) for f in fields(Component)))
            for site in sites
        ]

    return keys(left) == keys(right)


def wedderburn(A: Algebra) -> Isomorphism:
    """Find the exact isomorphism from `A` onto matrices over ℝ, ℂ and ℍ.

    The result is deterministic and cached. It sends `star` to the conjugate transpose, unless a
    declared involution is not positive.

    Parameters
    ----------
    A : Algebra

    Raises
    ------
    NotSemisimpleError
        With the radical; use `semisimple_quotient`.
    LimitError
        At once, past ``max_search_dim``.

    Examples
    --------
    >>> sa.wedderburn(sa.quad_quaternions()).blocks
    (Block(field='R', size=4),)
    """
    require_no_parameters(require_algebra(A, "wedderburn"), "The isomorphism")
    return _cached_isomorphism(
        A, A._table.field, (str(A), *(r.text for r in A._relations or ())), A._source
    )


@lru_cache(maxsize=128)
def _cached_isomorphism(
    algebra: Algebra, field: Field, texts: tuple[str, ...], source: Any
) -> Isomorphism:
    """Equal algebras share an isomorphism unless they print or convert differently."""
    return Isomorphism(algebra, _cached_sites(algebra, field), is_derived=True)


@lru_cache(maxsize=128)
def _cached_sites(algebra: Algebra, field: Field) -> tuple[Site, ...]:
    sites = _derive(algebra)
    return tuple(sorted(sites, key=lambda site: ("RCH".index(site.field), site.component.size)))


def _derive(algebra: Algebra) -> list[Site]:
    table = algebra._table
    blades = recognise_blades(table)
    if blades is None:
        size = table.dim * table.field.degree
        check_limit("max_search_dim", size, f"The dimension {size} over ℚ of {algebra}")
    if grid := recognise_abelian(table):
        return fourier_sites(table, grid)
    declared = algebra._involution if algebra._declared is not None else None
    if blades and (not declared or inverts_blades(declared, blades) or not declared.is_positive):
        return blade_sites(blades)
    require_semisimple(algebra)
    involution = algebra._involution if algebra._star_is_positive else algebra._derived_involution
    return find_sites(table, involution)


def pulled_back_star(x: Element) -> Element:
    algebra = x.algebra
    if algebra.parameters or radical_vectors(algebra):
        reason = "has free parameters" if algebra.parameters else "is not semisimple"
        raise InvolutionError(
            f"{algebra} {reason}, and no involution could be derived. Declare one with "
            "A.with_involution({generator: image, ...})."
        )
    iso = wedderburn(algebra)
    return iso._exact.inverse(
        [
            {(c, r, u): -value if u else conjugate(value) for (r, c, u), value in entries.items()}
            for entries in iso._exact.forward(x, iso._sites)
        ]
    )
