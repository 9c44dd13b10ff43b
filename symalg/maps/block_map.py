"""The map onto blocks as the library uses it. `Isomorphism` is its public face."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from functools import cached_property

import sympy as sp

from ..blocks.block import Block, BlockEntries, to_matrix
from ..blocks.component import Component, Site
from ..blocks.exact_maps import ExactMaps
from ..blocks.typesetting import blocks_text
from ..core.algebra import Algebra
from ..core.definition import definition_of, table_of
from ..core.element import Element, all_generators, terms_of
from ..proof.block_claims import verify_sites
from ..proof.matrix_tuples import MatrixTuple
from ..proof.report import MapReport
from ..scalars.provenance import domain_of
from ..search.abelian import fourier_sites, recognise_abelian
from ..search.derivation import derived_sites
from .float_maps import FloatMaps, FourierMaps
from .rounding import dense_maps, sparse_maps

# Up to this dimension one dense matrix product beats both the FFT and a sparse map.
LARGEST_DENSE_DIM = 32
# Above this dimension, a basis of blades gets sparse maps where it can.
_LARGEST_DENSE_BLADES = 128


class BlockMap:
    """The sites of an algebra's blocks, with the exact and the float maps that they give."""

    def __init__(
        self, algebra: Algebra, sites: Sequence[Site], is_simplified: bool = False
    ) -> None:
        self.algebra, self.sites = algebra, tuple(sites)
        self.blocks = tuple(Block(site.field, site.component.size) for site in sites)
        self.exact = ExactMaps(definition_of(algebra), self.sites, is_simplified)

    @property
    def headline(self) -> str:
        return f"{self.algebra} ≅ {blocks_text(self.blocks)}"

    def forward(self, x: Element) -> list[BlockEntries]:
        return self.exact.forward(terms_of(x), self.sites)

    def matrices(self, x: Element) -> tuple[sp.Matrix, ...]:
        return tuple(map(to_matrix, self.blocks, self.forward(x)))

    def inverse(self, blocks: Sequence[BlockEntries]) -> Element:
        entries = (value for block in blocks for value in block.values())
        return Element(self.algebra, self.exact.inverse(blocks), domain_of(entries))

    def generator_images(
        self, most: int | None, shown: Sequence[int]
    ) -> list[tuple[str, list[BlockEntries]]]:
        """Return the first `most` generators' names, with their images in the `shown` blocks."""
        if not shown:
            return []
        table, sites = table_of(self.algebra), [self.sites[n] for n in shown]
        return [
            (name, self.exact.forward(table.field.write(table.generator(g)), sites))
            for g, name in enumerate(self.algebra.generator_names[:most])
        ]

    @cached_property
    def floats(self) -> FloatMaps:
        """The quickest float maps that fit: the FFT, sparse matrices or dense ones."""
        table = table_of(self.algebra)
        if table.dim > LARGEST_DENSE_DIM:
            grid = recognise_abelian(table)
            if grid and _same_sites(self.sites, fourier_sites(table, grid)):
                return FourierMaps(grid)
        if table.dim > _LARGEST_DENSE_BLADES:
            sparse = sparse_maps(self.exact, self.blocks)
            if sparse is not None:
                return sparse
        return dense_maps(self.exact, self.blocks)

    def verify(self) -> MapReport:
        claims = verify_sites(definition_of(self.algebra), self.sites, self._pulled_back_fault)
        return MapReport(self.headline, claims)

    def _pulled_back_fault(self) -> str | None:
        """Check a star that is defined by the blocks of `wedderburn`, as these may be others."""
        if _same_sites(self.sites, derived_sites(self.algebra)):
            return None
        names = definition_of(self.algebra).generator_names
        for name, x in zip(names, all_generators(self.algebra)):
            image, starred = (MatrixTuple(self.matrices(y), False) for y in (x, x.star()))
            if starred != image.star():
                return f"the star of {name} is not the conjugate transpose"
        return None


def _same_sites(left: Sequence[Site], right: Sequence[Site]) -> bool:
    """Compare sites by their data. Components themselves are equal only if they are one object."""

    def keys(sites: Sequence[Site]) -> list[tuple[object, ...]]:
        return [
            (site.root, *(getattr(site.component, f.name) for f in fields(Component)))
            for site in sites
        ]

    return keys(left) == keys(right)
