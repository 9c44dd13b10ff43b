"""What follows from singular values and eigenvalues: the values, rank, polar form, low rank."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..base.arguments import integer, one_per_axis
from ..base.errors import InputError
from ..maps.float_maps import FloatArray, FloatMaps
from ..numeric.creation import Sizes
from ..numeric.lazy import run
from ..numeric.matrix import Matrix
from .by_blocks import factors, spectral
from .operands import (
    Finite,
    GivenMap,
    Operand,
    as_matrix,
    in_form_of,
    non_negative,
    require_square,
    star_maps,
)
from .results import Info, PolarResult


def per_block(stacks: Sequence[np.ndarray], axis: int) -> tuple[np.ndarray, ...]:
    """Split stacks of like blocks along this axis, which leaves one array per block."""
    # The ellipsis keeps a single number an array.
    return tuple(np.moveaxis(s, axis, 0)[n, ...] for s in stacks for n in range(s.shape[axis]))


def svdvals(M: Finite, *, isomorphism: GivenMap | None = None) -> tuple[FloatArray, ...]:
    """The singular values, descending: one real array per block, each quaternionic value once.

    Parameters
    ----------
    M : Matrix
    isomorphism : optional
        As in `svd`.

    Examples
    --------
    >>> sa.linalg.svdvals(sa.matrix(sa.clifford(1), [["3 + e1"]]))
    (array([4.]), array([2.]))
    """
    X = as_matrix(M, "svdvals")
    maps = star_maps(X, "svdvals", isomorphism)
    return per_block(run(partial(factors.singular_values, maps), X.coefficients), -2)


def eigvalsh(M: Finite, *, isomorphism: GivenMap | None = None) -> tuple[FloatArray, ...]:
    """The eigenvalues of a Hermitian matrix, ascending: one real array per block.

    Parameters
    ----------
    M : Matrix
    isomorphism : optional
        As in `svd`.

    Raises
    ------
    LinearAlgebraError
        If `M` is not Hermitian.
    """
    X = as_matrix(M, "eigvalsh")
    maps = star_maps(X, "eigvalsh", isomorphism)
    require_square(X, "eigvalsh")
    return per_block(run(partial(factors.eigenvalues, maps), X.coefficients), -2)


def matrix_rank(M: Finite, rtol: float | None = None) -> tuple[int, ...]:
    """The rank of each block, over its own ℝ, ℂ or ℍ.

    Unlike NumPy's, it returns a tuple, and its second argument is a relative cut-off.

    Parameters
    ----------
    M : Matrix
    rtol : float, optional
        Values up to this times the largest singular value of all blocks count as zero. By
        default just above what rounding leaves of a zero: a few rounding units of `M`, which in
        float32 does not grow with the number of rows. For NumPy's absolute ``tol``, pass
        ``tol / norm(M, 2)``.

    Examples
    --------
    >>> sa.linalg.matrix_rank(sa.matrix(sa.clifford(1), [["1 + e1"]]))
    (1, 0)
    """
    X = as_matrix(M, "matrix_rank")
    kernel = partial(spectral.ranks, star_maps(X, "matrix_rank"), rtol=non_negative(rtol, "rtol"))
    ranks = per_block(run(kernel, X.coefficients), -1)
    # Typed for a single matrix: a batch gives arrays.
    return tuple(
        int(r) if isinstance(r, np.ndarray) and not r.ndim else cast(int, r) for r in ranks
    )


def polar(M: Operand) -> PolarResult[Operand]:
    """``U, P`` with ``M = U @ P``: P positive semi-definite, U with orthonormal columns or rows.

    Parameters
    ----------
    M : Matrix
    """
    X = as_matrix(M, "polar")
    arrays = run(partial(spectral.polar, star_maps(X, "polar")), X.coefficients)
    return PolarResult(
        [in_form_of(M, Matrix(X.algebra, array)) for array in arrays], Info("wedderburn")
    )


def _block_ranks(maps: FloatMaps, rank: Sizes | None) -> np.ndarray:
    """Return the rank that each block may keep, given a list of them or a rank over the algebra."""
    sizes = np.repeat([r.block.size for r in maps.runs], [r.repeats for r in maps.runs])
    if not np.ndim(cast(ArrayLike, rank)):
        return integer(rank, "rank") * sizes
    counts = np.array([integer(n, "A rank") for n in one_per_axis(rank, len(sizes))])
    if len(counts) != len(sizes):
        raise InputError(f"Give one rank for each of the {len(sizes)} blocks; got {len(counts)}.")
    return counts


def low_rank(M: Operand, rank: Sizes | None = None, *, terms: int | None = None) -> Operand:
    """The best approximation of lower rank, in the norm Re tr(XᴴX).

    Under the paper's A3 with an orthonormal basis, that is the norm of the coefficients.

    Parameters
    ----------
    M : Matrix
    rank : int or list of int
        An integer k gives a product of m x k and k x n matrices over the algebra. A list gives
        the rank of each block, as `matrix_rank` counts it.
    terms : int
        In place of `rank`: keep this many singular values in all, those that hold most energy
        once the blocks are weighted.

    Examples
    --------
    >>> M = sa.random_matrix(sa.clifford(3), (5, 4), rng=0)
    >>> sa.linalg.matrix_rank(sa.linalg.low_rank(M, 1))
    (2,)
    """
    X = as_matrix(M, "low_rank")
    maps = star_maps(X, "low_rank")
    if (rank is None) == (terms is None):
        raise InputError("low_rank needs either rank or terms=.")
    if terms is not None:
        kernel = partial(spectral.keep_best, maps, terms=integer(terms, "terms"))
    else:
        kernel = partial(spectral.truncate, maps, counts=_block_ranks(maps, rank))
    return in_form_of(M, Matrix(X.algebra, run(kernel, X.coefficients)))
