"""The `Isomorphism` class."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, cast, overload

import numpy as np
import sympy as sp

from ..base.arguments import as_list
from ..base.errors import InputError, InputTypeError
from ..base.limits import limit
from ..blocks.block import Block, BlockEntries, from_matrix
from ..blocks.component import Site
from ..blocks.short_numbers import LARGEST_NAMED_DEGREE
from ..blocks.typesetting import blocks_text, image_latex, image_text
from ..core.algebra import Algebra, ElementLike
from ..core.definition import definition_of
from ..core.element import Element
from ..exact.writing.size import is_long
from ..families.generating_matrices import MatrixLike
from ..proof.report import MapReport
from ..search.simpler.selection import simpler_sites
from ..text.latex import latex_images, latex_map
from .block_map import BlockMap
from .float_maps import Lambdified, from_matrices, to_matrices
from .float_matrices import FloatBlocks, float_matrices

if TYPE_CHECKING:
    from ..numeric.matrix import Matrix

_SHOWN_GENERATORS, _SHOWN_BLOCKS, _SHOWN_SIZE, _SHOWN_DEGREE = 8, 10, 8, 12
SIMPLIFY_HINT = "iso.simplify() looks for shorter entries"


class Isomorphism:
    """An exact isomorphism onto a sum of matrix algebras over ℝ, ℂ and ℍ. See `wedderburn`.

    ``iso(x)`` is a tuple of SymPy matrices, one per block. A quaternion block of size n comes as
    2n x 2n complex, with a+bi+cj+dk as ``[[a+bI, c+dI], [-c+dI, a-bI]]``.

    For a float m x n `Matrix` or a batch, ``iso(M)`` is a tuple of arrays ``(..., m·s, n·s)``, in
    which each entry has become its s x s image.

    Examples
    --------
    >>> iso = sa.wedderburn(sa.complexes())
    >>> iso("2 + i")
    (Matrix([[2 + I]]),)
    """

    def __init__(
        self,
        algebra: Algebra,
        sites: Sequence[Site],
        is_derived: bool = False,
        is_simplified: bool = False,
    ) -> None:
        self._map = BlockMap(algebra, sites, is_simplified)
        self._simplified: dict[int, Isomorphism] = {}  # by the limit on rows
        self._is_derived = is_derived  # by `wedderburn` in this process, rather than loaded

    def __reduce__(self) -> tuple[object, ...]:
        return Isomorphism, (self.algebra, self._map.sites, False, self._map.exact.is_simplified)

    @property
    def algebra(self) -> Algebra:
        """The domain."""
        return self._map.algebra

    @property
    def blocks(self) -> tuple[Block, ...]:
        """The summands, ordered by field (R, C, H) and then by size."""
        return self._map.blocks

    @property
    def preserves_involution(self) -> bool:
        """Whether ``iso(x.star())`` is the conjugate transpose of ``iso(x)``."""
        if self._is_derived:
            return definition_of(self.algebra).star_is_positive
        return self.verify().preserves_involution is True  # always decided, for blocks

    @overload
    def __call__(self, x: Matrix) -> FloatBlocks: ...
    @overload
    def __call__(self, x: ElementLike) -> tuple[sp.Matrix, ...]: ...
    def __call__(self, x: ElementLike | Matrix) -> tuple[sp.Matrix, ...] | FloatBlocks:
        if isinstance(x, float_matrices().kind):
            return float_matrices().to_blocks(self._map, x)
        return self._map.matrices(self.algebra(cast(ElementLike, x)))

    @overload
    def inverse(self, matrices: FloatBlocks) -> Matrix: ...  # type: ignore[overload-overlap]
    @overload
    def inverse(self, matrices: MatrixLike | Iterable[MatrixLike]) -> Element: ...
    def inverse(self, matrices: MatrixLike | Iterable[MatrixLike]) -> Element | Matrix:
        """The element with these matrices, one per block and laid out as ``iso(x)``.

        Arrays laid out as ``iso(M)`` give the float `Matrix`. If they have the sizes of a single
        element they give that element, unless they are the very tuple that ``iso(M)`` returned.

        Raises
        ------
        InputError
            If a matrix is outside the image: not real, or not of the quaternion pattern. Arrays
            of floats may miss it by rounding errors.
        """
        if isinstance(matrices, float_matrices().kind):
            raise InputTypeError("inverse takes the blocks, as iso(M) gives them, not a matrix M.")
        is_single = getattr(matrices, "is_Matrix", False) or getattr(matrices, "ndim", 0) == 2
        given = [matrices] if is_single else as_list(matrices, "The matrices")
        if len(given) != len(self._map.blocks):
            raise InputError(
                f"Expected {len(self._map.blocks)} matrices, for {blocks_text(self._map.blocks)}; "
                f"got {len(given)}."
            )
        blocks, arrays = self._map.blocks, cast(list[np.ndarray], given)
        are_arrays = all(map(_is_numeric_array, given))
        if are_arrays and (
            isinstance(matrices, FloatBlocks)
            or not all(isinstance(a, np.ndarray) for a in given)
            or any(a.shape != (b.side, b.side) for a, b in zip(arrays, blocks))
        ):
            return float_matrices().from_blocks(self._map, arrays)
        try:
            return self._map.inverse(list(map(from_matrix, blocks, given, range(len(given)))))
        except InputError:
            if are_arrays and any(a.dtype.kind == "c" for a in arrays):
                with suppress(InputError):  # rounding alone may have broken the pattern
                    return float_matrices().from_blocks(self._map, arrays)[0, 0]
            raise

    def verify(self) -> MapReport:
        """Prove unit, products, bijectivity and involution afresh, from the stored exact data."""
        return self._map.verify()

    def lambdify(self) -> Lambdified:
        """The float maps ``forward, inverse``, on arrays of shape ``(..., dim)``."""
        floats = self._map.floats
        return Lambdified(partial(to_matrices, floats), partial(from_matrices, floats))

    def simplify(self) -> Isomorphism:
        """Another verified isomorphism onto the same blocks, with entries as short as it can find.

        Each block is this one's on another orthonormal basis, so it has the same character, and
        the involution is preserved if it was. A block keeps its basis if none better is found.

        Raises
        ------
        InputError
            If this map, loaded from a file, is not an isomorphism.

        Examples
        --------
        >>> A = sa.from_name("R[D7]")
        >>> sa.wedderburn(A).simplify()("g1")[2]
        Matrix([
        [cos(2*pi/7), -sin(2*pi/7)],
        [sin(2*pi/7),  cos(2*pi/7)]])
        """
        if self._map.exact.is_simplified:
            return self
        if (most := limit("max_simplify_rows")) not in self._simplified:
            require_proved(self, "Only an isomorphism can be simplified.")
            sites = simpler_sites(definition_of(self.algebra), self._map.sites)
            simplified = Isomorphism(self.algebra, sites, self._is_derived, is_simplified=True)
            if not (report := simplified.verify()):
                raise AssertionError(f"A change of basis broke the isomorphism. {report}")
            self._simplified[most] = simplified
        return self._simplified[most]

    def _abridged(self) -> tuple[list[Block], list[tuple[str, list[BlockEntries]]], str]:
        """The blocks and images that are small enough to show, and a note on the rest."""
        is_simplified = self._map.exact.is_simplified
        degree = LARGEST_NAMED_DEGREE if is_simplified else _SHOWN_DEGREE
        shown = [
            n
            for n, site in enumerate(self._map.sites[:_SHOWN_BLOCKS])
            if site.component.size <= _SHOWN_SIZE and site.component.degree <= degree
        ]
        images = self._map.generator_images(_SHOWN_GENERATORS, shown)
        count, note = len(self._map.algebra.generator_names), ""
        if count and (len(shown) < len(self._map.sites) or len(images) < count):
            note = (
                f"({len(images)} of {count} generators on {len(shown)} of {len(self._map.sites)} "
                "blocks shown; iso(x) gives any image in full)"
            )
        numbers = (x for _, image in images for entries in image for x in entries.values())
        is_hidden = any(
            site.component.size > 1 and degree < site.component.degree <= LARGEST_NAMED_DEGREE
            for site in self._map.sites
        )
        if is_hidden or (not is_simplified and any(map(is_long, numbers))):
            note = f"{note[:-1]}; {SIMPLIFY_HINT})" if note else f"({SIMPLIFY_HINT})"
        return [self._map.blocks[n] for n in shown], images, note

    def __repr__(self) -> str:
        blocks, images, note = self._abridged()
        lines = [line for name, image in images for line in image_text(name, blocks, image)]
        return "\n".join(filter(None, [self._map.headline, *lines, note]))

    def _repr_latex_(self) -> str:
        blocks, images, note = self._abridged()
        matrices = [(name, image_latex(blocks, image)) for name, image in images]
        return latex_map(self._map.headline, matrices, note)

    def _latex(self, printer: object) -> str:
        """For ``sympy.latex``: every generator on every block, with nothing left out."""
        blocks = self._map.blocks
        images = self._map.generator_images(None, range(len(blocks)))
        return latex_images([(name, image_latex(blocks, image)) for name, image in images])


def _is_numeric_array(value: object) -> bool:
    is_array = isinstance(value, np.ndarray) or hasattr(value, "__dask_graph__")
    dtype = getattr(value, "dtype", None) if is_array else None
    return dtype is not None and dtype.kind in "fciu" and getattr(value, "ndim", 0) >= 2


def block_map_of(iso: Isomorphism) -> BlockMap:
    return iso._map


def require_proved(iso: Isomorphism, reason: str) -> None:
    """One that was loaded or unpickled is only a claim."""
    if not iso._is_derived and not (report := iso.verify()):
        raise InputError(f"{reason}\n{report}")
