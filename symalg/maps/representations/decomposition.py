"""`decompose` splits a representation into irreducible parts, and returns a `Decomposition`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import overload

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from ...blocks.block import Block
from ...blocks.copies import Part
from ...blocks.representation import Representation
from ...families.generating_matrices import MatrixLike
from ...proof.decomposition_claims import verify_parts
from ...proof.report import Report
from ...scalars.rounded import warns_of_rounding
from .adapted_basis import AdaptedBasis
from .display import decomposition_html, decomposition_latex, decomposition_text, headline
from .reading import RepresentationLike, in_one_field, read_generators
from .reduction import reduced
from .splitting import proved_parts


class Decomposition:
    """A representation as a sum of irreducible ones, with a symmetry-adapted basis P.

    P⁻¹ρ(x)P is block diagonal, with ``multiplicities[k]`` equal copies of ``blocks[k]`` for each k
    in order. A copy of an ℝ, ℂ or ℍ block of size n has n, 2n or 4n rows if the matrices are real,
    and n, n or 2n if not. See `decompose`.
    """

    def __init__(self, given: Representation, parts: Sequence[Part]) -> None:
        self._adapted = AdaptedBasis(given, parts)

    def __reduce__(self) -> tuple[object, ...]:
        given, parts = self._adapted.given, self._adapted.parts
        # `replace` makes a copy without what was cached.
        bare = {part.copies: replace(part.copies) for part in parts}
        return Decomposition, (replace(given), [Part(bare[p.copies], p.root) for p in parts])

    @property
    def blocks(self) -> tuple[Block, ...]:
        """The distinct irreducible parts: by field (R, C, H), then size, then falling traces."""
        return tuple(part.copies.block for part in self._adapted.parts)

    @property
    def multiplicities(self) -> tuple[int, ...]:
        """How many copies there are of each of `blocks`."""
        return tuple(part.multiplicity for part in self._adapted.parts)

    @property
    def basis(self) -> sp.Matrix:
        """P, exactly. It is made on first use; each access gives a new copy."""
        return self._adapted.exact.copy()

    @property
    def float_basis(self) -> np.ndarray:
        """P in floats, rounded from the exact data without making `basis`."""
        return self._adapted.floats.copy()

    @cached_property
    def irreducibles(self) -> tuple[tuple[sp.ImmutableMatrix, ...], ...]:
        """For each block, the exact matrix of each generator on one copy."""
        return tuple(map(self._adapted.images, self._adapted.parts))

    @overload
    def reduce(
        self, H: NDArray[np.inexact], *, tol: float | None = None
    ) -> tuple[np.ndarray, ...]: ...
    @overload
    def reduce(self, H: MatrixLike, *, tol: float | None = None) -> tuple[sp.Matrix, ...]: ...
    def reduce(
        self, H: MatrixLike, *, tol: float | None = None
    ) -> tuple[sp.Matrix | np.ndarray, ...]:
        """The small matrices of an H that commutes with the representation, one per block.

        Entry (j, k) is the number by which H takes copy k to copy j. The small matrices have all
        the eigenvalues of H, and sums and products carry over to them. With real matrices, a ℂ
        block's eigenvalues count with their conjugates, and an ℍ block of multiplicity m comes as
        2m x 2m complex, as in ``iso(x)``. With complex matrices, each is m x m complex.

        Parameters
        ----------
        H : matrix
            Exact or symbolic entries give SymPy matrices, and floats give NumPy arrays. Symbols
            stand for real numbers, and floats beside them are read exactly.
        tol : float, optional
            For floats: the noise in H, relative to its largest entry. By default it may be the
            precision of H to the power 2/3, about 4e-11, of the entries in each row and column.

        Raises
        ------
        InputError
            If H does not commute. The `witness` is the name of a generator that shows it.

        Examples
        --------
        >>> t = sp.Symbol("t")
        >>> ring = sa.decompose([[[0, 1, 0], [0, 0, 1], [1, 0, 0]]])
        >>> ring.reduce([[0, t, t], [t, 0, t], [t, t, 0]])
        (Matrix([[2*t]]), Matrix([[-t]]))
        """
        return reduced(self._adapted, H, tol)

    def verify(self) -> Report:
        """Prove the basis, the equal copies, irreducibility and distinctness from the exact data.

        ``report["unitary"]`` says whether P is unitary.
        """
        adapted = self._adapted
        return Report(headline(adapted), verify_parts(adapted.given, adapted.parts))

    def __repr__(self) -> str:
        return decomposition_text(self._adapted)

    def _repr_html_(self) -> str:
        return decomposition_html(self._adapted)

    def _latex(self, printer: object) -> str:
        return decomposition_latex(self._adapted)


def adapted_basis_of(d: Decomposition) -> AdaptedBasis:
    return d._adapted


@warns_of_rounding
def decompose(rep: RepresentationLike) -> Decomposition:
    """Split a representation into irreducible parts, exactly. The result has passed its proof.

    The basis is real for real matrices, and unitary if the real algebra that the matrices
    generate holds their adjoints, as for unitary, Hermitian or other normal matrices. The fields
    of the blocks are those of that algebra.

    Parameters
    ----------
    rep : Homomorphism, list of matrices or PermutationGroup
        Square matrices of one size with algebraic entries, also as a dict by name. A permutation g
        stands for the matrix with ``M[i, g(i)] = 1``.

    Raises
    ------
    NotSemisimpleError
        If it is not completely reducible. The columns of `witness` span an invariant subspace with
        no invariant complement.
    LimitError
        Past ``max_matrix_size``, or if the algebra and its commutant both pass ``max_split_dim``.

    Examples
    --------
    >>> from sympy.combinatorics import SymmetricGroup
    >>> d = sa.decompose(SymmetricGroup(4))
    >>> d.blocks, d.multiplicities
    ((Block(field='R', size=1), Block(field='R', size=3)), (1, 1))
    """
    (given,) = in_one_field(read_generators(rep))
    return Decomposition(given, proved_parts(given))
