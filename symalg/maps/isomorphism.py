"""The map from a semisimple algebra onto its blocks, as users see it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple, cast, overload

import numpy as np
import sympy as sp

from ..base.arguments import as_list
from ..base.errors import InputError, InputTypeError
from ..base.limits import limit
from ..blocks.block import Block, BlockEntries, from_matrix
from ..blocks.component import Site
from ..blocks.typesetting import blocks_text, image_latex, image_text
from ..core.algebra import Algebra, ElementLike
from ..core.definition import definition_of
from ..core.element import Element, all_generators
from ..exact.writing.size import is_long
from ..exact.writing.styles import LARGEST_NAMED_DEGREE
from ..families.generating_matrices import MatrixLike
from ..proof.generator_images import GeneratorImages
from ..proof.matrix_tuples import MatrixTuple
from ..proof.report import MapReport
from ..search.simpler.selection import simpler_sites
from ..text.latex import latex_images, latex_map
from .block_map import BlockMap
from .float_maps import Lambdified, from_matrices, to_matrices
from .homomorphism import Homomorphism

if TYPE_CHECKING:
    from ..numeric.block_matrices import FloatBlocks
    from ..numeric.matrix import Matrix

_SHOWN_GENERATORS, _SHOWN_BLOCKS, _SHOWN_SIZE, _SHOWN_DEGREE = 8, 10, 8, 12
SIMPLIFY_HINT = "iso.simplify() looks for shorter entries"


class _Excerpt(NamedTuple):
    """The blocks and generators that are small enough to show, and a note on the rest."""

    blocks: list[Block]
    images: list[tuple[str, list[BlockEntries]]]
    note: str


class Isomorphism(Homomorphism[tuple[sp.Matrix, ...]]):
    """An exact isomorphism onto a sum of matrix algebras over ℝ, ℂ and ℍ. See `wedderburn`.

    It is a `Homomorphism`, and ``iso(x)`` is a tuple of SymPy matrices, one per block. A quaternion
    block of size n comes as 2n x 2n complex, with a+bi+cj+dk as ``[[a+bI, c+dI], [-c+dI, a-bI]]``.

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
        # The base class is not initialised: it would need the costly `_map` at once.
        self._block_map = BlockMap(algebra, sites, is_simplified)
        self._simplified: dict[int, Isomorphism] = {}  # by the limit on rows
        self._is_derived = is_derived  # by `wedderburn` in this process, rather than loaded

    def __reduce__(self) -> tuple[object, ...]:
        block_map = self._block_map
        return Isomorphism, (self.algebra, block_map.sites, False, block_map.exact.is_simplified)

    @cached_property
    def _map(self) -> GeneratorImages[MatrixTuple]:  # type: ignore[override]
        """The generators' exact matrices, which only `images` and `images_of` need."""
        images = [MatrixTuple(self(x), is_bare=False) for x in all_generators(self.algebra)]
        one = MatrixTuple([sp.eye(block.side) for block in self.blocks], is_bare=False)
        return GeneratorImages(self.algebra, images, one)

    @property
    def algebra(self) -> Algebra:
        """The domain."""
        return self._block_map.algebra

    @property
    def codomain(self) -> None:
        """None, as for every map into matrices. `blocks` says which matrices."""
        return None

    @property
    def blocks(self) -> tuple[Block, ...]:
        """The summands, ordered by field (R, C, H) and then by size."""
        return self._block_map.blocks

    @property
    def preserves_involution(self) -> bool:
        """Whether ``iso(x.star())`` is the conjugate transpose of ``iso(x)``.

        On blocks this is always decided.
        """
        if self._is_derived:
            return definition_of(self.algebra).star_is_positive
        return cast(bool, super().preserves_involution)

    @overload
    def __call__(self, x: Matrix) -> FloatBlocks: ...
    @overload
    def __call__(self, x: ElementLike) -> tuple[sp.Matrix, ...]: ...
    def __call__(self, x: ElementLike | Matrix) -> tuple[sp.Matrix, ...] | FloatBlocks:
        from ..numeric.block_matrices import is_matrix, to_blocks

        if is_matrix(x):
            return to_blocks(self._block_map, x)
        return self._block_map.matrices(self.algebra(cast(ElementLike, x)))

    @overload  # type: ignore[override]  # the released name of the argument is not `y`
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
        from ..numeric.block_matrices import FloatBlocks, from_blocks, is_matrix

        if is_matrix(matrices):
            raise InputTypeError("inverse takes the blocks, as iso(M) gives them, not a matrix M.")
        given = self._one_per_block(matrices)
        if not all(map(_is_numeric_array, given)):
            return self._exact_inverse(given)
        arrays = cast(list[np.ndarray], given)
        fits_an_element = all(
            isinstance(array, np.ndarray) and array.shape == (block.side, block.side)
            for array, block in zip(arrays, self.blocks)
        )
        if isinstance(matrices, FloatBlocks) or not fits_an_element:
            return from_blocks(self._block_map, arrays)
        try:
            return self._exact_inverse(arrays)
        except InputError:
            if any(array.dtype.kind == "c" for array in arrays):
                with suppress(InputError):  # rounding alone may have broken the pattern
                    return from_blocks(self._block_map, arrays)[0, 0]
            raise

    def _one_per_block(self, matrices: object) -> list[object]:
        """List a user's matrices, of which a single one need not be in a tuple."""
        is_single = getattr(matrices, "is_Matrix", False) or getattr(matrices, "ndim", 0) == 2
        given = [matrices] if is_single else as_list(matrices, "The matrices")
        if len(given) != len(self.blocks):
            raise InputError(
                f"Expected {len(self.blocks)} matrices, for {blocks_text(self.blocks)}; "
                f"got {len(given)}."
            )
        return given

    def _exact_inverse(self, matrices: Sequence[object]) -> Element:
        """Return a preimage by the trace formula, which needs no linear system."""
        entries = [from_matrix(block, matrices[n], n) for n, block in enumerate(self.blocks)]
        return self._block_map.inverse(entries)

    def verify(self) -> MapReport:
        """Prove unit, products, bijectivity and involution afresh, from the stored exact data."""
        return self._block_map.verify()

    def lambdify(self) -> Lambdified:
        """The float maps ``forward, inverse``, on arrays of shape ``(..., dim)``."""
        floats = self._block_map.floats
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
        if self._block_map.exact.is_simplified:
            return self
        most_rows = limit("max_simplify_rows")
        if most_rows not in self._simplified:
            require_proved(self, "Only an isomorphism can be simplified.")
            sites = simpler_sites(definition_of(self.algebra), self._block_map.sites)
            simplified = Isomorphism(self.algebra, sites, self._is_derived, is_simplified=True)
            if not (report := simplified.verify()):
                raise AssertionError(f"A change of basis broke the isomorphism. {report}")
            self._simplified[most_rows] = simplified
        return self._simplified[most_rows]

    def _excerpt(self) -> _Excerpt:
        sites, is_simplified = self._block_map.sites, self._block_map.exact.is_simplified
        most_degree = LARGEST_NAMED_DEGREE if is_simplified else _SHOWN_DEGREE
        shown = [
            n
            for n, site in enumerate(sites[:_SHOWN_BLOCKS])
            if site.component.size <= _SHOWN_SIZE and site.component.degree <= most_degree
        ]
        images = self._block_map.generator_images(_SHOWN_GENERATORS, shown)
        count, notes = len(self.algebra.generator_names), []
        if count and (len(shown) < len(sites) or len(images) < count):
            notes.append(
                f"{len(images)} of {count} generators on {len(shown)} of {len(sites)} "
                "blocks shown; iso(x) gives any image in full"
            )
        numbers = (x for _, image in images for entries in image for x in entries.values())
        simplify_shows_more = any(
            site.component.size > 1 and most_degree < site.component.degree <= LARGEST_NAMED_DEGREE
            for site in sites
        )
        if simplify_shows_more or (not is_simplified and any(map(is_long, numbers))):
            notes.append(SIMPLIFY_HINT)
        note = f"({'; '.join(notes)})" if notes else ""
        return _Excerpt([self.blocks[n] for n in shown], images, note)

    def _headline(self) -> str:
        return self._block_map.headline

    def __repr__(self) -> str:
        blocks, images, note = self._excerpt()
        lines = [line for name, image in images for line in image_text(name, blocks, image)]
        return "\n".join(filter(None, [self._headline(), *lines, note]))

    def _repr_latex_(self) -> str:
        blocks, images, note = self._excerpt()
        matrices = [(name, image_latex(blocks, image)) for name, image in images]
        return latex_map(self._headline(), matrices, note)

    def _latex(self, printer: object = None) -> str:
        """Give ``sympy.latex`` every generator on every block, with nothing left out."""
        images = self._block_map.generator_images(None, range(len(self.blocks)))
        return latex_images([(name, image_latex(self.blocks, image)) for name, image in images])


def _is_numeric_array(value: object) -> bool:
    """Return whether a value is a NumPy or Dask array of numbers with at least two axes."""
    if not (isinstance(value, np.ndarray) or hasattr(value, "__dask_graph__")):
        return False
    dtype = getattr(value, "dtype", None)
    return dtype is not None and dtype.kind in "fciu" and getattr(value, "ndim", 0) >= 2


def block_map_of(iso: Isomorphism) -> BlockMap:
    """Return the data of an isomorphism: its blocks, with the exact and the float maps."""
    return iso._block_map


def require_proved(iso: Isomorphism, reason: str) -> None:
    """Refuse a loaded or unpickled isomorphism, which is only a claim, if it fails `verify`."""
    if iso._is_derived:
        return
    if not (report := iso.verify()):
        raise InputError(f"{reason}\n{report}")
